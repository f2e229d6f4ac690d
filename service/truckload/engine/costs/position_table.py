"""A function of the stock position for every item, in one flat array."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from truckload.contract.errors import TooLarge
from truckload.contract.limits import MAX_TABLE_LEVELS
from truckload.engine.compiled import inlined, kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Unsigned, so that indexing with one needs no test for a negative number.
Indexes = NDArray[np.uint32]

# Stands for "no limit" among positions. Far beyond any input, and safe to add to.
UNLIMITED = 2**45


class Table(NamedTuple):
    """Item i's values for levels first[i], first[i] + 1, ... are values[start[i]:start[i + 1]].

    Outside them the function goes on as a straight line, with slope `below` or `above`.
    """

    values: Floats
    start: Ints
    first: Ints
    below: Floats
    above: Floats

    @property
    def last(self) -> Ints:
        return self.first + (self.start[1:] - self.start[:-1]) - 1

    def row(self, item: int) -> Floats:
        return self.values[self.start[item] : self.start[item + 1]]

    def shifted(self, units: Ints) -> "Table":
        return self._replace(first=self.first + units)

    def times(self, factor: float) -> "Table":
        values, below, above = self.values * factor, self.below * factor, self.above * factor
        return self._replace(values=values, below=below, above=above)

    def plus(self, other: "Table") -> "Table":
        """The sum of two laws, each of which is 0 outside its own levels."""
        both = blank_table(np.minimum(self.first, other.first), np.maximum(self.last, other.last))
        for law in (self, other):
            _add(law, both, False)
        return both

    def between(self, item: int, low: int, high: int) -> Floats:
        """One item's values from `low` to `high`, both included."""
        return _between(self, item, low, high)


def blank_table(first: Ints, last: Ints) -> Table:
    start = np.zeros(len(first) + 1, np.int64)
    (last - first + 1).cumsum(out=start[1:])
    if start[-1] > MAX_TABLE_LEVELS:
        raise TooLarge.at(
            "/problem/items",
            f"The items' stock ranges over {start[-1]:,} levels in all, and the limit is "
            f"{MAX_TABLE_LEVELS:,}: count in cases, not units, or plan fewer items at once.",
        )
    return Table(np.zeros(start[-1]), start, first, np.zeros(len(first)), np.zeros(len(first)))


def zero_table(items: int) -> Table:
    return blank_table(np.zeros(items, np.int64), np.zeros(items, np.int64))


def taken_out(law: Table, lowest: Ints, highest: Ints) -> Table:
    """Move a law into a table of just the levels that it uses, and leave `law` blank.

    A tally must have room for a lumpy item's whole range, and uses a small part of it.
    """
    first, last = law.first, law.last
    used = blank_table(*(np.minimum(np.maximum(ends, first), last) for ends in (lowest, highest)))
    _add(law, used, True)
    return used


@kernel
def _add(source: Table, target: Table, clear: bool) -> None:
    """Add one law to another, at the levels that both have and past their ends."""
    for item in range(len(source.first)):
        given = source.values[source.start[item] : source.start[item + 1]]
        summed = target.values[target.start[item] : target.start[item + 1]]
        higher = target.first[item] - source.first[item]
        given, summed = given[max(higher, 0) :], summed[max(-higher, 0) :]
        for cell in range(min(len(given), len(summed))):
            summed[cell] += given[cell]
            if clear:
                given[cell] = 0.0
        target.below[item] += source.below[item]
        target.above[item] += source.above[item]
        if clear:
            source.below[item] = source.above[item] = 0.0


@inlined
def look_up(table: Table, item: int, level: int) -> float:
    low, high = table.start[item], table.start[item + 1] - 1
    cell = low + level - table.first[item]
    if cell < low:
        return float(table.values[low] + (cell - low) * table.below[item])
    if cell > high:
        return float(table.values[high] + (cell - high) * table.above[item])
    return float(table.values[cell])


@inlined
def tally(table: Table, item: int, level: int, weight: float) -> None:
    """Add `weight` at a level of a law.

    Past the table's end it goes to the end cell, and `below` or `above` keeps how far past. That
    prices it exactly, because every cost is a straight line out there.
    """
    low, high = table.start[item], table.start[item + 1] - 1
    cell = low + level - table.first[item]
    if cell < low:
        table.below[item] += weight * (cell - low)
        cell = low
    elif cell > high:
        table.above[item] += weight * (cell - high)
        cell = high
    table.values[cell] += weight


@inlined
def past_the_ends(table: Table, law: Table, item: int) -> float:
    """What a law's weight past its ends adds to an item's mean value."""
    return float(law.below[item] * table.below[item] + law.above[item] * table.above[item])


@kernel
def expected(table: Table, law: Table) -> Floats:
    """Σ law(y) · table(y) over the levels y, for each item: (items,)."""
    means = np.zeros(len(law.first))
    for item in range(len(means)):
        means[item] = past_the_ends(table, law, item)
        for cell in range(law.start[item], law.start[item + 1]):
            if law.values[cell] != 0:
                level = law.first[item] + cell - law.start[item]
                means[item] += law.values[cell] * look_up(table, item, level)
    return means


@kernel
def _between(table: Table, item: int, low: int, high: int) -> Floats:
    """`look_up` at each level: (high - low + 1,)."""
    values = np.zeros(high - low + 1)
    for level in range(low, high + 1):
        values[level - low] = look_up(table, item, level)
    return values
