"""Segments as the text of an X12 or EDIFACT interchange, with its envelope and counts."""

import re
from collections.abc import Sequence
from typing import NamedTuple

# A tag and its elements. In EDIFACT an element may be a tuple of components.
X12Segment = tuple[str, ...]
EdifactSegment = tuple[str | tuple[str, ...], ...]

EDIFACT_ENCODINGS = {
    "UNOA": "ascii",
    "UNOB": "ascii",
    "UNOC": "iso8859-1",
    "UNOD": "iso8859-2",
    "UNOE": "iso8859-5",
    "UNOF": "iso8859-7",
}
_LEVEL_A = frozenset("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 .,-()/='+:?!\"%&*;<>")
_EDIFACT_MARK = re.compile(r"[:+?']")
_SERVICE_STRING = "UNA:+.? '"


class Address(NamedTuple):
    id: str
    qualifier: str
    application: str = ""


class Header(NamedTuple):
    sender: Address
    receiver: Address
    # CCYYMMDD and HHMM.
    date: str
    time: str
    control_number: int
    is_test: bool
    line_breaks: bool


def x12_interchange(
    header: Header, kind: str, version: str, separators: str, sets: Sequence[list[X12Segment]]
) -> str:
    """One group of sets of a `kind`, 850 or 855. `version` is like 004010UCS.

    X12 has no escape, so no element may hold one of the `separators`.
    """
    element, component, terminator, repeat = list(separators)
    sender, receiver, control = header.sender, header.receiver, header.control_number
    no_password = ("00", " " * 10) * 2
    addresses = (sender.qualifier, sender.id.ljust(15), receiver.qualifier, receiver.id.ljust(15))
    standard = ("U" if version.startswith("004010") else repeat, version[:5])
    usage = (f"{control:09}", "0", "T" if header.is_test else "P", component)
    group = ({"850": "PO", "855": "PR"}[kind], sender.application, receiver.application)
    segments = [
        ("ISA", *no_password, *addresses, header.date[2:], header.time, *standard, *usage),
        ("GS", *group, header.date, header.time, str(control), "X", version),
    ]
    for number, body in enumerate(sets, 1):
        segments += [("ST", kind, f"{number:04}"), *body]
        segments.append(("SE", str(len(body) + 2), f"{number:04}"))
    segments += [("GE", str(len(sets)), str(control)), ("IEA", "1", f"{control:09}")]
    end = terminator + "\n" * header.line_breaks
    return "".join(element.join(segment).rstrip(element) + end for segment in segments)


def x12_allows(character: str, separators: str) -> bool:
    return " " <= character <= "~" and character not in separators


def edifact_interchange(
    header: Header, kind: tuple[str, ...], charset: str, messages: Sequence[list[EdifactSegment]]
) -> str:
    """`kind` is the messages' type and version, as UNH gives them."""
    control = str(header.control_number)
    addresses = (header.sender[:2], header.receiver[:2])
    test = ("",) * 5 + ("1",) if header.is_test else ()
    segments: list[EdifactSegment] = [
        ("UNB", (charset, "3"), *addresses, (header.date[2:], header.time), control, *test)
    ]
    for number, body in enumerate(messages, 1):
        segments += [("UNH", str(number), kind), *body, ("UNT", str(len(body) + 2), str(number))]
    segments.append(("UNZ", str(len(messages)), control))
    lines = [_SERVICE_STRING, *map(_edifact_segment, segments), ""]
    return ("\n" * header.line_breaks).join(lines)


def _edifact_segment(segment: EdifactSegment) -> str:
    elements = [
        _joined(":", [_EDIFACT_MARK.sub(r"?\g<0>", part) for part in parts])
        for parts in ((each,) if isinstance(each, str) else each for each in segment)
    ]
    return _joined("+", elements) + "'"


def _joined(separator: str, parts: list[str]) -> str:
    # Stripping the separator from the result would also strip one that was escaped.
    while parts and not parts[-1]:
        parts.pop()
    return separator.join(parts)


def edifact_allows(character: str, charset: str) -> bool:
    if charset == "UNOA":
        return character in _LEVEL_A
    if charset == "UNOB":
        return character.isascii() and character.upper() in _LEVEL_A
    return character.isprintable() and bool(character.encode(EDIFACT_ENCODINGS[charset], "ignore"))
