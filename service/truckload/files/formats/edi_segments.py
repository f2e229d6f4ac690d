"""X12 and EDIFACT text as segments. Each interchange may have separators of its own."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from truckload.files.formats.csv_reader import BYTE_ORDER_MARKS
from truckload.files.formats.edi_writing import EDIFACT_ENCODINGS
from truckload.files.formats.sheets import PastLimit, Unreadable, quoted

Standard = Literal["x12", "edifact"]

MAX_SEGMENTS = 5_000_000
MAX_SEGMENT_CHARACTERS = 10_000

_MARK = r"[^\w\s]"
_BETWEEN = r"[\s\ufeff\x00\x1a]*+"
# \s also matches the control characters that some partners use as separators.
_SEPARATOR = r"(?P<element>[^\w \t\r\n])"
_ISA = rf"ISA{_SEPARATOR}\d\d(?P=element).{{0,10}}(?P=element)\d\d(?P=element)"
_BARE_X12 = re.compile(
    r"(?:GS(?=.[A-Z]{2}\W)|ST(?=.[89]\d\d\W))(?P<element>[*|^\x1c-\x1f])\w+(?P=element)"
    r"(?:[\w .-]|(?P=element))+(?P<terminator>[^\w ])\s*(?:ST|XQ|B\w\w?|AK1)(?P=element)"
)
_SERVICE_STRING = re.compile(r"UNA([^\w \r\n]{2}[.,][\W]{3})")
_STARTS: dict[Standard, re.Pattern[str]] = {
    "x12": re.compile(rf"{_BETWEEN}(?:{_ISA})"),
    "edifact": re.compile(rf"{_BETWEEN}(?:{_SERVICE_STRING.pattern}|UN[BH]\+\w)"),
}
# Without a UNA of its own, such an interchange has the default marks, whatever came before it.
_PLAIN_UNB = re.compile(r"UNB\+UNO.:[^']{1,300}'\s*UN[GH]\+")
_GAP = re.compile(_BETWEEN)
_TAG = re.compile(r"[A-Z][A-Z0-9]{1,2}")
_CHARSET = re.compile(rb"UNB\W(UNO[D-F])")
_ISA_ELEMENTS = 16
_LONGEST_ISA = 200
_TRAILERS = ("SE", "GE", "IEA", "UNT", "UNE", "UNZ")
# An escaped mark is hidden among the surrogates while a segment is split. No decoded text has them.
_HIDDEN = 0xD800


class Marks(NamedTuple):
    element: str
    terminator: str
    component: str = ""
    escape: str = ""
    decimal: str = "."


_EDIFACT_MARKS = Marks("+", "'", ":", "?")


class Segment(NamedTuple):
    """`elements` starts with the tag, so that ZA02 is at 2. `number` counts through the file."""

    number: int
    tag: str
    elements: list[str]
    marks: Marks

    def get(self, element: int, component: int = 0) -> str:
        """An element or one of its components, or "" if the segment stops before it."""
        if element >= len(self.elements):
            return ""
        text, marks = self.elements[element], self.marks
        if not marks.component:
            return text.strip()
        parts = text.split(marks.component)
        text = parts[component] if component < len(parts) else ""
        if not text.isascii():
            text = text.translate({_HIDDEN + at: mark for at, mark in enumerate(marks)})
        return text.strip()

    def fault(self, complaint: str, option: str | None = None) -> Unreadable:
        return Unreadable(f"{complaint}, in segment {self.number:,} ({self.tag}).", option=option)


def standard_of(content: bytes) -> Standard | None:
    """The standard that the file's first characters show."""
    start = content[:2_000].decode(_marked_encoding(content) or "latin-1", "replace")
    if _BARE_X12.match(start.lstrip("\ufeff \t\r\n")):
        return "x12"
    return next((name for name, pattern in _STARTS.items() if pattern.match(start)), None)


def _marked_encoding(content: bytes) -> str | None:
    marked = next((name for mark, name in BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if marked is None and content[:6].count(0) == 3:
        return "utf-16-le" if content[0] else "utf-16-be"
    return marked


def decode(content: bytes, given: str | None) -> tuple[str, str]:
    """The text and its encoding. Gateways often recode to UTF-8, whatever UNB declares."""
    declared = _CHARSET.search(content[:2_000])
    fallback = EDIFACT_ENCODINGS[declared[1].decode() if declared else "UNOC"]
    certain = _marked_encoding(content) or given
    for encoding in [certain] if certain else ["utf-8", fallback]:
        try:
            return content.decode(encoding), encoding
        except UnicodeError:
            continue
    raise Unreadable(f"is not {encoding} text: give its encoding.", option="encoding")


def segments(text: str, standard: Standard) -> Iterator[Segment]:
    marks, at, is_advised = _EDIFACT_MARKS, 0, False
    if standard == "x12" and (bare := _BARE_X12.match(text, _skip_gap(text, 0))):
        marks = _x12_marks(bare["element"], bare["terminator"], text, bare.end())
    for number in range(1, MAX_SEGMENTS + 1):
        at = _skip_gap(text, at)
        if at == len(text):
            return
        if standard == "x12" and text.startswith("ISA", at):
            marks = _marks_of_isa(text, at)
        elif standard == "edifact" and (advice := _SERVICE_STRING.match(text, at)):
            marks, at, is_advised = _marks_of_una(advice[1]), advice.end(), True
            continue
        elif standard == "edifact" and _PLAIN_UNB.match(text, at) and not is_advised:
            marks = _EDIFACT_MARKS
        is_advised = False
        end = _end_of_segment(text, at, marks, number)
        segment = _split(text[at:end], number, marks)
        if end == len(text) and segment.tag not in _TRAILERS:
            shown = quoted(text[at:end])
            raise Unreadable(f"was cut off, or has other text at its end: it stops at {shown}.")
        at = min(end + 1, len(text))
        if _TAG.fullmatch(segment.tag):
            yield segment
        elif segment.elements != [""]:
            shown = quoted(text[end - len("".join(segment.elements)) : end].strip() or "?")
            raise Unreadable(f"is damaged: segment {number:,}, near {shown}, starts with no tag.")
    raise PastLimit(f"has over {MAX_SEGMENTS:,} segments: give fewer messages at once.")


def _skip_gap(text: str, at: int) -> int:
    gap = _GAP.match(text, at)
    return gap.end() if gap else at


def _marks_of_isa(text: str, at: int) -> Marks:
    """Some senders do not pad ISA, so its separators are counted."""
    element = text[at + 3 : at + 4]
    pieces = text[at : at + _LONGEST_ISA].split(element or "*", _ISA_ELEMENTS)
    last = pieces[-1].lstrip("\r\n")
    if len(pieces) <= _ISA_ELEMENTS or len(last) < 2:
        raise Unreadable("was cut off or damaged: an ISA segment lacks some of its 16 elements.")
    # In a file that is wrapped at a fixed width, a line may break just before the terminator.
    after = last[1:].lstrip("\r\n ")[:1]
    terminator = after if re.fullmatch(_MARK, after) else last[1]
    if element.isalnum() or terminator.isalnum() or terminator in (element, " "):
        raise Unreadable("is damaged: its ISA segment does not end in two separators.")
    return _x12_marks(element, terminator, text, at)


def _x12_marks(element: str, terminator: str, text: str, at: int) -> Marks:
    if terminator == "\r" and "\n" in text[at : at + _LONGEST_ISA]:
        terminator = "\n"
    return Marks(element, terminator)


def _marks_of_una(advice: str) -> Marks:
    component, element, decimal, escape, _, terminator = list(advice)
    marks = Marks(element, terminator, component, escape.strip(), decimal)
    if len(set(marks)) < len(marks) or terminator == " ":
        raise Unreadable(f"is damaged: {quoted('UNA' + advice)} does not give distinct separators.")
    return marks


def _end_of_segment(text: str, at: int, marks: Marks, number: int) -> int:
    limit = at + MAX_SEGMENT_CHARACTERS
    end = text.find(marks.terminator, at, limit)
    while end > at and marks.escape and _is_escaped(text, at, end, marks.escape):
        end = text.find(marks.terminator, end + 1, limit)
    if end < 0 and limit < len(text):
        message = f"is damaged: segment {number:,} runs past {MAX_SEGMENT_CHARACTERS:,} characters"
        raise Unreadable(f"{message} without the terminator {marks.terminator!r}.")
    return len(text) if end < 0 else end


def _is_escaped(text: str, start: int, at: int, escape: str) -> bool:
    escapes = 0
    while at > start and text[at - 1] in (escape, "\r", "\n"):
        at -= 1
        escapes += text[at] == escape
    return escapes % 2 == 1


def _split(text: str, number: int, marks: Marks) -> Segment:
    # A line break that is not the terminator is only wrapping.
    text = text.replace("\r", "").replace("\n", "")
    if marks.escape and marks.escape in text:
        hidden = {mark: chr(_HIDDEN + at) for at, mark in enumerate(marks)}
        text = re.sub(f"{re.escape(marks.escape)}(.)", lambda m: hidden.get(m[1], m[1]), text)
    elements = text.split(marks.element)
    return Segment(number, elements[0].strip(), elements, marks)
