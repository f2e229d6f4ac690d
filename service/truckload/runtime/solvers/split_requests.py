"""A request of a job that is too large for one task, as parts that run side by side."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from truckload.contract.errors import ErrorDocument

# A part's answer as JSON, or its refusal.
PartOutcome = bytes | ErrorDocument
_FASTEST = 1


@dataclass(frozen=True)
class SplitRequest:
    """What `calls.split_job` gives in place of a request's body.

    Each part is the body of a request of the job's kind, and is solved as a task of its own. When
    all have ended, `calls.merge_job` makes the request's one answer from `merge_notes` and their
    outcomes, in the parts' order. The runtime only carries the notes.
    """

    packed_parts: tuple[bytes, ...]
    merge_notes: bytes

    @classmethod
    def of(cls, parts: Iterable[bytes], merge_notes: bytes) -> Self:
        """Rows of sales shrink about tenfold, and a generator's parts are never all held whole."""
        return cls(tuple(zlib.compress(part, _FASTEST) for part in parts), merge_notes)


def unpack(part: bytes) -> bytes:
    return zlib.decompress(part)
