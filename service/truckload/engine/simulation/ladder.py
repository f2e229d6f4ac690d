"""A short cut for the position simulator, where demand and trucks only count units.

A truck then takes a fixed number of units, in an order that never changes. So each unit that an
item could lack is sorted once, onto a rung of a ladder. A demand opens its rung, a truck fills the
first open ones, and neither looks at the other items. The loads are those of `pack_truck`.

A run is given up, to be made on the dock, when an item leaves the table of positions, when the
last places on a truck end in a long tie, or when a truck that is due finds nothing to load.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from truckload.engine.compiled import inlined, inner, kernel
from truckload.engine.costs.position_table import Floats, Ints, Table
from truckload.engine.loading.greedy import priority
from truckload.engine.loading.rules import Rules
from truckload.engine.loading.trigger import is_due, pull, summed_pull
from truckload.engine.site import Site

# The stages of a load, in order: up from a reorder point, up to a ceiling, and never loaded.
_URGENT, _WANTED, _NO_ROOM = range(3)
# Among more units that rank the same, the dock's tournament settles a tie sooner.
_LONGEST_TIE = 64
# A running sum gathers rounding, with time and with its size. `is_due` allows for only so much.
_TRUCKS_BETWEEN_SUMS = 32
_MOST_OVERSHOOT = 100  # times the threshold

# Unsigned, so that indexing with one needs no test for a negative number.
Indexes = NDArray[np.uint32]


class Ladder(NamedTuple):
    """A cell is a position of an item in a table. Its rung is the unit that raises it by one."""

    rung: Indexes  # of each cell. The other arrays are by rung
    item: Indexes
    pressure: Floats  # that opening the rung adds to the trigger
    urgent: Ints  # 1 where opening it takes the item to its reorder point
    tie_start: Ints  # the first rung that ranks the same
    tie_end: Ints  # and the first that ranks lower
    loadable: int  # the rungs from here on are above their item's ceiling
    truckload: int


class _Shelves(NamedTuple):
    """The state of a run."""

    cell: Indexes  # where each item stands
    opened: Ints  # a bit for each rung, so that a search passes 64 filled ones at a step
    open_time: Ints  # for each rung: the times of its fillings, less those of its openings
    load: Indexes  # the rungs that a truck fills


def ladder_for(site: Site, rules: Rules, laws: Table) -> Ladder | None:
    """None where the short cut does not hold."""
    if not site.classic or site.max_weight < math.inf:
        return None
    stages, ranks, pressure, urgent = _describe_cells(rules, laws)
    cells = np.lexsort((-ranks, stages))
    rungs = np.empty_like(cells)
    rungs[cells] = np.arange(len(cells))
    items = np.repeat(np.arange(len(site)), np.diff(laws.start))
    # Rounding in a far tail can rank a unit above the one below it.
    if ((np.diff(rungs) < 0) & (np.diff(items) == 0)).any():
        return None
    stages, ranks = stages[cells], ranks[cells]
    changes = (stages[1:] != stages[:-1]) | (ranks[1:] != ranks[:-1])
    edges = np.flatnonzero(np.concatenate(([True], changes, [True])))
    return Ladder(
        rung=rungs.astype(np.uint32),
        item=items[cells].astype(np.uint32),
        pressure=pressure[cells],
        urgent=urgent[cells],
        tie_start=np.repeat(edges[:-1], np.diff(edges)),
        tie_end=np.repeat(edges[1:], np.diff(edges)),
        loadable=int(np.searchsorted(stages, _NO_ROOM)),
        truckload=int(min(rules.loading.space_limit / site.unit_space[0], len(cells))),
    )


@kernel
def _describe_cells(rules: Rules, laws: Table) -> tuple[Ints, Floats, Floats, Ints]:
    loading, count = rules.loading, len(laws.values)
    stages, urgent = np.full(count, _NO_ROOM), np.zeros(count, np.int64)
    ranks, pressure = np.zeros(count), np.zeros(count)
    for item in range(len(laws.first)):
        for cell in range(laws.start[item], laws.start[item + 1]):
            level = laws.first[item] + cell - laws.start[item]
            here, above = pull(rules, item, level), pull(rules, item, level + 1)
            pressure[cell], urgent[cell] = here[0] - above[0], here[2] and not above[2]
            if level < loading.ceiling[item]:
                stages[cell] = _URGENT if level <= loading.lift[item] else _WANTED
                ranks[cell] = priority(loading, item, level, 1 / loading.tight_share[item])
    return stages, ranks, pressure, urgent


@kernel
def climb(
    rules: Rules, ladder: Ladder, demands: Indexes, positions: Ints, time_at: Table
) -> tuple[int, int]:
    """The trucks and their units. -1 for both gives up, and spoils `positions` and `time_at`."""
    low, high, rungs = time_at.start[:-1], time_at.start[1:], len(ladder.rung)
    cells = low + positions - time_at.first
    opened, load = np.zeros(rungs // 64 + 1, np.int64), np.zeros(rungs + 1, np.uint32)
    shelves = _Shelves(np.zeros(len(cells), np.uint32), opened, np.zeros(rungs, np.int64), load)
    # One more rung, which is always open, ends every search.
    _flip(opened, rungs)
    for item in range(len(cells)):
        if not low[item] <= cells[item] < high[item]:
            return -1, -1
        shelves.cell[item] = cells[item]
        for cell in range(cells[item], high[item]):
            _flip(opened, ladder.rung[cell])
    trucks, units = _serve(rules, ladder, shelves, demands, positions, time_at)
    # A rung is open while its item is at or below its cell.
    for item in range(len(cells)):
        below = 0
        for cell in range(low[item], high[item]):
            still_open = cell >= shelves.cell[item]
            at_or_below = shelves.open_time[ladder.rung[cell]] + len(demands) * still_open
            time_at.values[cell], below = at_or_below - below, at_or_below
    return trucks, units


@inner
def _serve(
    rules: Rules, ladder: Ladder, shelves: _Shelves, demands: Indexes, positions: Ints, table: Table
) -> tuple[int, int]:
    cells, opened, open_time, load = shelves
    trucks = units = urgent = 0
    search_from = 0  # no earlier rung is open
    pressure = summed_pull(rules, positions)[0]
    for item in range(len(positions)):
        urgent += pull(rules, item, positions[item])[2]
    for now in range(1, len(demands) + 1):
        item = demands[now - 1]
        if cells[item] == table.start[item]:
            return -1, -1
        cells[item] -= 1
        positions[item] -= 1
        rung = ladder.rung[cells[item]]
        _flip(opened, rung)
        open_time[rung] -= now
        search_from = min(search_from, rung)
        pressure, urgent = pressure + ladder.pressure[rung], urgent + ladder.urgent[rung]
        while is_due(rules, positions, pressure, 0.0, urgent > 0):
            count = _load_truck(ladder, shelves, positions, search_from)
            if count <= 0:
                return -1, -1
            search_from = ladder.tie_start[load[count - 1]]
            overshot = pressure > _MOST_OVERSHOOT * rules.trigger.threshold
            for line in range(count):
                rung = load[line]
                item = ladder.item[rung]
                cells[item] += 1
                positions[item] += 1
                if cells[item] == table.start[item + 1]:
                    return -1, -1
                _flip(opened, rung)
                open_time[rung] += now
                pressure, urgent = pressure - ladder.pressure[rung], urgent - ladder.urgent[rung]
            trucks, units = trucks + 1, units + count
            if trucks % _TRUCKS_BETWEEN_SUMS == 0 or overshot:
                pressure = summed_pull(rules, positions)[0]
    return trucks, units


@inlined
def _load_truck(ladder: Ladder, shelves: _Shelves, positions: Ints, start: int) -> int:
    """List the rungs that a truck fills, and count them. -1 if they end in too long a tie."""
    opened, load = shelves.opened, shelves.load
    count = _list_open(opened, start, ladder.loadable, load, 0, ladder.truckload)
    if count < ladder.truckload:
        return count
    last = load[count - 1]
    tie_start, tie_end = ladder.tie_start[last], ladder.tie_end[last]
    # Open rungs that rank with the last one are its rivals. They are listed behind the load.
    rivals_end = _list_open(opened, last + 1, tie_end, load, count, len(load))
    if rivals_end > count and tie_end - tie_start > _LONGEST_TIE:
        return -1
    # As on the dock, a tie for the last places goes to the lowest positions.
    for rival in range(count, rivals_end):
        loser, line = rival, count - 1
        while line >= 0 and load[line] >= tie_start:
            ours, theirs = positions[ladder.item[load[line]]], positions[ladder.item[load[loser]]]
            if (ours, load[line]) > (theirs, load[loser]):
                loser = line
            line -= 1
        load[loser] = load[rival]
    return count


@inlined
def _list_open(opened: Ints, start: int, end: int, load: Indexes, count: int, most: int) -> int:
    """Add the open rungs from `start` up to `end` to a load of `count`, until it has `most`."""
    word = start >> 6
    bits = opened[word] & (-1 << (start & 63))
    while count < most:
        while bits == 0:
            word += 1
            bits = opened[np.uint32(word)]
        rung = (word << 6) + trailing_zeros(bits)
        if rung >= end:
            break
        load[np.uint32(count)] = rung
        count, bits = count + 1, bits & (bits - 1)
    return count


@inlined
def _flip(opened: Ints, rung: int) -> None:
    opened[np.uint32(rung >> 6)] ^= 1 << (rung & 63)
