"""A function of the stock position for every item, in one flat array."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from truckload.compiled import inlined, kernel
from truckload.model.errors import TooLarge
from truckload.model.limits import MAX_TABLE_LEVELS

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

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
        return self.first + np.diff(self.start) - 1

    def row(self, item: int) -> Floats:
        return self.values[self.start[item] : self.start[item + 1]]

    def shifted(self, units: Ints) -> "Table":
        return self._replace(first=self.first + units)

    def between(self, item: int, low: int, high: int) -> Floats:
        """One item's values from `low` to `high`, both included."""
        return _between(self, item, low, high)


def blank_table(first: Ints, last: Ints) -> Table:
    start = np.zeros(len(first) + 1, np.int64)
    np.cumsum(last - first + 1, out=start[1:])
    if start[-1] > MAX_TABLE_LEVELS:
        raise TooLarge.at(
            "/problem/items",
            f"The items' stock ranges over {start[-1]:,} levels in all, and the limit is "
            f"{MAX_TABLE_LEVELS:,}: count in cases, not units, or plan fewer items at once.",
        )
    return Table(np.zeros(start[-1]), start, first, np.zeros(len(first)), np.zeros(len(first)))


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
    """Add `weight` at a level.

    Past the table's end it goes to the two end cells, in the shares that keep its mean. That
    prices it exactly, because every cost is a straight line out there.
    """
    low, high = table.start[item], table.start[item + 1] - 1
    cell = low + level - table.first[item]
    if cell < low:
        table.values[low] += weight * (1 + low - cell)
        table.values[low + 1] -= weight * (low - cell)
    elif cell > high:
        table.values[high] += weight * (1 + cell - high)
        table.values[high - 1] -= weight * (cell - high)
    else:
        table.values[cell] += weight


@kernel
def expected(table: Table, law: Table) -> Floats:
    """Each item's mean value, when its level follows `law`."""
    means = np.zeros(len(law.first))
    for item in range(len(means)):
        for cell in range(law.start[item], law.start[item + 1]):
            if law.values[cell] != 0:
                level = law.first[item] + cell - law.start[item]
                means[item] += law.values[cell] * look_up(table, item, level)
    return means


@kernel
def _between(table: Table, item: int, low: int, high: int) -> Floats:
    values = np.zeros(high - low + 1)
    for level in range(low, high + 1):
        values[level - low] = look_up(table, item, level)
    return values
