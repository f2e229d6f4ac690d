"""Rows that were exported twice. Two equal sales on one day are ordinary, and prove nothing."""

import re
from array import array
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from truckload.files.formats.sheets import Cell, text_of
from truckload.files.tables import numbers
from truckload.files.tables.mapping import Layout
from truckload.files.tables.words import words

_DOCUMENT = re.compile(
    r"(?:(?:sale|purchase|purchasing|billing|material) )?"
    r"(?:invoice|document|doc|order|receipt|voucher|delivery|transaction|ticket|po|so)"
    r"(?: number| id| reference)?|number|vbeln|mblnr|ebeln"
    r"|(?:beleg|rechnungs?|auftrags?|bestell)(?: ?(?:nummer|nr|number))?"
)
_LINE = re.compile(
    r"(?:(?:invoice|document|order|po) )?(?:line|line item|item|pos|position)(?: number| id)?"
    r"|posnr|zeile|zeilennr|ebelp|idx"
)
# A ledger numbers its lines through, whatever their document.
_ENTRY = re.compile(r"entry number|(?:order |invoice )line id|lfd number")
# One line of a document may have a row for each of these.
_PART_OF_A_LINE = re.compile(r"\b(?:batch|lot|serial|charge?|bin|location|schedule|shipment)\b")

# How many different rows must come again, in order, before chance is no explanation: over several
# dates or as a whole day, within a part of one day, and as the whole of one document.
_FEWEST_OVER_DAYS, _FEWEST_IN_A_DAY, _FEWEST_IN_A_DOCUMENT = 5, 25, 4
# The same for rows that each come an even number of times, as in a doubled file that was sorted.
_FEWEST_PAIRED, _FEWEST_PAIRED_IN_ALL = 30, 8


class Fingerprints:
    """A hash of each row, so that its unread cells need not be kept."""

    def __init__(self, layout: Layout) -> None:
        named = {at: " ".join(words(header)) for at, header in layout.unread().items()}

        def columns(pattern: re.Pattern[str]) -> list[int]:
            return [at for at, name in named.items() if pattern.fullmatch(name)]

        self._document = columns(_DOCUMENT)
        if "order_number" in layout.columns:
            self._document.append(layout.columns["order_number"])
        self._line = columns(_ENTRY) or (columns(_LINE) if self._document else [])
        parts = [at for at, name in named.items() if _PART_OF_A_LINE.search(name)]
        self._telling = [*self._document, *self._line, *parts, *layout.columns.values()]
        self.rows, self.documents = array("q"), array("q")
        # The places of the rows that have a line number.
        self.numbered = array("l")

    def add(self, cells: list[Cell]) -> None:
        if self._document:
            document = [cells[at] for at in self._document]
            self.documents.append(hash(tuple(document)) if any(document) else 0)
        if (
            self._line
            and (not self._document or self.documents[-1])
            and any(text_of(cells[at]).isdigit() for at in self._line)
        ):
            self.numbered.append(len(self.rows))
            cells = [cells[at] for at in self._telling]
        self.rows.append(hash(tuple(cells)))

    def add_periods(self, cells: list[Cell], columns: list[int]) -> None:
        whole = hash(tuple(cells))
        self.rows.extend(hash((whole, column)) for column in columns)


def repeated_rows(
    prints: Fingerprints, dates: Sequence[Cell], quantities: Sequence[Cell]
) -> dict[int, int]:
    """For the place of each row that seems to be a copy, the place of its original."""
    _, firsts, kinds, counts = np.unique(
        np.asarray(prints.rows), return_index=True, return_inverse=True, return_counts=True
    )
    if len(firsts) == len(kinds):
        return {}
    is_zero = {cell: not cell or _is_zero(cell) for cell in set(quantities)}
    first_of = firsts[kinds]
    originals = {
        at: int(first_of[at])
        for at in np.flatnonzero(first_of != np.arange(len(kinds))).tolist()
        if not is_zero[quantities[at]]
    }
    copies = {at: originals[at] for at in prints.numbered if at in originals}
    groups: Sequence[Hashable] = prints.documents if any(prints.documents) else dates
    sizes = Counter(groups)
    for start, source, length in _blocks(prints.rows, originals):
        block = [at for at in range(start, start + length) if at in originals]
        different = len({prints.rows[at] for at in block})
        is_whole = 2 * length == sizes[groups[start]]
        spans_groups = len({groups[at] for at in block}) > 1
        if groups is prints.documents and groups[start]:
            is_apart = source + length < start
            is_copy = spans_groups or (
                is_whole and (is_apart or different >= _FEWEST_IN_A_DOCUMENT)
            )
        else:
            is_copy = (spans_groups or is_whole) and different >= _FEWEST_OVER_DAYS
        is_whole_file = 2 * length == len(kinds) and spans_groups
        if is_copy or is_whole_file or different >= _FEWEST_IN_A_DAY:
            copies |= {at: at - start + source for at in block}
    in_order = np.argsort(firsts)
    sold = [not is_zero[quantities[at]] for at in firsts[in_order].tolist()]
    paired = _paired(firsts[in_order][sold].tolist(), counts[in_order][sold].tolist())
    return {at: first for at, first in originals.items() if first in paired} | copies


def _is_zero(cell: Cell) -> bool:
    return numbers.is_blank(text := text_of(cell)) or 0 in numbers.readings(text).values()


def _blocks(rows: Sequence[int], originals: dict[int, int]) -> Iterator[tuple[int, int, int]]:
    """Each run of rows that stood earlier in the same order: its start, theirs, and its length."""
    end = 0
    for start, source in originals.items():
        if start < end:
            continue
        length, longest = 1, min(start - source, len(rows) - start)
        while length < longest and rows[start + length] == rows[source + length]:
            length += 1
        end = start + length
        yield start, source, length


def _paired(firsts: list[int], counts: list[int]) -> set[int]:
    """The long runs of different rows of which each comes an even number of times."""
    odd = [-1, *(at for at, count in enumerate(counts) if count % 2), len(counts)]
    fewest = _FEWEST_PAIRED_IN_ALL if len(odd) == 2 else _FEWEST_PAIRED
    runs = (
        firsts[before + 1 : after] for before, after in pairwise(odd) if after - before > fewest
    )
    return {first for run in runs for first in run}
