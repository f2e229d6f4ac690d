"""The messages in a file of segments, with what their envelopes say of them."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from truckload.files.formats.edi_segments import Segment, Standard
from truckload.files.formats.sheets import Unreadable, quoted


class _Level(NamedTuple):
    """A header, the element that holds its control number, and its trailer."""

    header: str
    control_at: int
    trailer: str


# Interchange, group and message. Every trailer gives a count, and then the control number.
_LEVELS = {
    "x12": (_Level("ISA", 13, "IEA"), _Level("GS", 6, "GE"), _Level("ST", 2, "SE")),
    "edifact": (_Level("UNB", 5, "UNZ"), _Level("UNG", 5, "UNE"), _Level("UNH", 1, "UNT")),
}
# An interchange's acknowledgement stands outside any message.
_ACKNOWLEDGEMENT = "TA1"


@dataclass
class Message:
    """Its body can be walked once, and only until the next message is asked for."""

    kind: str
    sender: str
    # CCYYMMDDHHMM, or "" without an envelope.
    sent: str
    is_test: bool
    # EDIFACT's directory, such as 96A.
    version: str = ""
    # Its control number, from ST or UNH.
    number: str = ""
    body: Iterator[Segment] = field(init=False)
    # Of the body, once that has been walked.
    digest: bytes = b""


@dataclass
class _Open:
    header: Segment
    contents: int = 0


class EnvelopeReader:
    """`miscounted` is told of each trailer that disagrees, and `unclosed` of each missing one."""

    def __init__(
        self,
        standard: Standard,
        miscounted: Callable[[str], None],
        unclosed: Callable[[str], None],
    ) -> None:
        self._standard, self._miscounted, self._unclosed = standard, miscounted, unclosed
        *self._outer, self._message = _LEVELS[standard]
        self._envelope_tags = {tag for level in _LEVELS[standard] for tag in level[::2]}
        # The open interchange and group, by their headers' tags.
        self._open: dict[str, _Open] = {}

    def messages(self, segments: Iterator[Segment]) -> Iterator[Message]:
        for segment in segments:
            if segment.tag == self._message.header:
                self._count_content()
                message = self._describe(segment)
                message.number = segment.get(self._message.control_at)
                message.version = segment.get(2, 2)
                message.body = self._body(message, segment, segments)
                yield message
                for _ in message.body:
                    pass
            elif segment.tag != _ACKNOWLEDGEMENT:
                self._open_or_close(segment)
        self._abandon(self._outer)

    def _count_content(self) -> None:
        if self._open:
            next(reversed(self._open.values())).contents += 1

    def _open_or_close(self, segment: Segment) -> None:
        for depth, level in enumerate(self._outer):
            if segment.tag == level.header:
                self._abandon(self._outer[depth:])
                self._count_content()
                self._open[level.header] = _Open(segment)
                return
            if segment.tag == level.trailer:
                self._abandon(self._outer[depth + 1 :])
                if not (opened := self._open.pop(level.header, None)):
                    raise segment.fault(f"has lost a part: no {level.header} comes before its end")
                self._check(level, opened.header, segment, opened.contents)
                return
        raise segment.fault(f"has lost a part: there is data with no {self._message.header} before")

    def _abandon(self, levels: list[_Level]) -> None:
        for level in levels:
            if opened := self._open.pop(level.header, None):
                self._unclosed(f"segment {opened.header.number:,} has no {level.trailer}")

    def _check(self, level: _Level, header: Segment, trailer: Segment, count: int) -> None:
        where = f"{trailer.tag} in segment {trailer.number:,}"
        if trailer.get(1).lstrip("0") != str(count).lstrip("0"):
            self._miscounted(f"{where} counts {quoted(trailer.get(1))} where there are {count}")
        opening, closing = header.get(level.control_at), trailer.get(2)
        if opening.lstrip("0") != closing.lstrip("0"):
            self._miscounted(f"{where} closes {quoted(closing)}, but {quoted(opening)} was open")

    def _describe(self, header: Segment) -> Message:
        kind = header.get(1 if self._standard == "x12" else 2)
        interchange, group = (self._open.get(level.header) for level in self._outer)
        if self._standard == "edifact" and interchange:
            unb = interchange.header
            sent = _with_century(unb.get(4)) + unb.get(4, 1)
            return Message(kind, unb.get(2), sent, is_test=unb.get(11) == "1")
        if self._standard == "x12" and (interchange or group):
            isa, gs = interchange and interchange.header, group and group.header
            sender = (gs and gs.get(2)) or (isa and isa.get(6)) or ""
            day, time = (
                (gs.get(4), gs.get(5)) if gs else (isa.get(9), isa.get(10)) if isa else ("", "")
            )
            return Message(
                kind, sender, _with_century(day) + time, bool(isa and isa.get(15) == "T")
            )
        return Message(kind, "", "", is_test=False)

    def _body(
        self, message: Message, header: Segment, segments: Iterator[Segment]
    ) -> Iterator[Segment]:
        digest = hashlib.sha256()
        for count, segment in enumerate(segments, 2):
            if segment.tag == self._message.trailer:
                self._check(self._message, header, segment, count)
                message.digest = digest.digest()
                return
            if segment.tag in self._envelope_tags:
                break
            digest.update(("\0".join(segment.elements) + "\n").encode(errors="surrogatepass"))
            yield segment
        raise Unreadable(
            f"was cut off: the message that starts in segment {header.number:,} has no "
            f"{self._message.trailer} to end it. Ask for it to be sent again."
        )


def _with_century(day: str) -> str:
    return f"20{day}" if len(day) == 6 else day
