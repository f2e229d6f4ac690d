"""A request of a job that is too large for one task, as parts that run side by side."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from truckload.contract.errors import ErrorDocument

# A part's summary as JSON, or its refusal.
PartOutcome = bytes | ErrorDocument
_FASTEST = 1
# Compact JSON never holds one.
_LINE_END = b"\n"


@dataclass(frozen=True)
class SplitRequest:
    """What `calls.split_job` gives in place of a request's body.

    Each part is the body of a request of the job's kind, and is solved as a task of its own. When
    all have ended, `calls.merge_job` makes the request's one answer from `merge_notes` and their
    outcomes, in the parts' order. The runtime only carries the notes.

    A part answers with lines of JSON: a summary, and then any number of *passages*. The merge reads
    only the summaries, and quotes passages by their place. Quotes are filled in as the answer is
    sent, so no process ever holds the whole of it.
    """

    packed_parts: tuple[bytes, ...]
    merge_notes: bytes

    @classmethod
    def of(cls, parts: Iterable[bytes], merge_notes: bytes) -> Self:
        """Rows of sales shrink about tenfold, and a generator's parts are never all held whole."""
        return cls(tuple(zlib.compress(part, _FASTEST) for part in parts), merge_notes)


def unpack(part: bytes) -> bytes:
    return zlib.decompress(part)


def part_answer(summary: bytes, passages: Iterable[bytes]) -> bytes:
    return _LINE_END.join([summary, *passages])


def summary_and_passages(part: int, answer: bytes) -> tuple[bytes, dict[str, bytes]]:
    """The passages are keyed by their place."""
    summary, *passages = answer.split(_LINE_END)
    return summary, {_place(part, number): one for number, one in enumerate(passages)}


def quote(part: int, number: int) -> bytes:
    return _LINE_END + _place(part, number).encode() + _LINE_END


def text_and_quotes(merged: bytes) -> Iterator[bytes | str]:
    """A merged answer, as its own text and the places of the passages that go between."""
    for at, piece in enumerate(merged.split(_LINE_END)):
        yield piece.decode() if at % 2 else piece


def _place(part: int, number: int) -> str:
    return f"{part}:{number}"
