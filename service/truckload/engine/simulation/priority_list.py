"""A short cut for the position simulator, where demand and trucks only count units.

A truck then takes a fixed number of units, in an order that never changes. So every unit that an
item could lack is sorted once into a priority list, with one entry for each item and position. A
demand opens an entry, a truck fills the first open ones, and neither looks at the other items.
The loads are those of `pack_truck`.

A run is given up, and made again with `pack_truck`, when an item leaves the table of positions,
when the last places on a truck end in a long tie, or when a truck that is due has no load.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from truckload.engine.compiled import inlined, inner, kernel
from truckload.engine.costs.position_table import Floats, Indexes, Ints, Table
from truckload.engine.loading.rules import Rules, key_scale, pack_value
from truckload.engine.loading.trigger import is_due, item_need, total_need
from truckload.engine.site import Site

# The stages of a load, in order: up from a reorder point, up to a ceiling, and never loaded.
_URGENT, _WANTED, _NO_ROOM = range(3)
# Among more units that rank the same, `pack_truck` settles a tie sooner.
_LONGEST_TIE = 64
# A running sum gathers rounding, with time and with its size. `is_due` allows for only so much.
_TRUCKS_BETWEEN_SUMS = 32
_MOST_OVERSHOOT = 100  # times the threshold


class PriorityList(NamedTuple):
    """A cell is a position of an item in a table. Its entry is the unit that raises it by one."""

    entry: Indexes  # of each cell. The other arrays are by entry
    item: Indexes
    need: Floats  # that opening the entry adds to the trigger
    urgent: Ints  # 1 where opening it takes the item to its reorder point
    tie_start: Ints  # the first entry that ranks the same
    tie_end: Ints  # and the first that ranks lower
    loadable: int  # the entries from here on are above their item's ceiling
    truckload: int


class _Run(NamedTuple):
    """The state of a run."""

    cell: Indexes  # where each item stands
    opened: Ints  # a bit for each entry, so that a search passes 64 filled ones at a step
    open_time: Ints  # for each entry: the times of its fillings, less those of its openings
    load: Indexes  # the entries that a truck fills


def priority_list_for(site: Site, rules: Rules, laws: Table) -> PriorityList | None:
    """None where the short cut does not hold."""
    if not site.classic or site.max_weight < math.inf:
        return None
    stages, ranks, need, urgent = _describe_cells(rules, laws)
    cells = np.lexsort((-ranks, stages))
    entries = np.empty_like(cells)
    entries[cells] = np.arange(len(cells))
    items = np.repeat(np.arange(len(site)), np.diff(laws.start))
    # Rounding in a far tail can rank a unit above the one below it.
    if ((np.diff(entries) < 0) & (np.diff(items) == 0)).any():
        return None
    stages, ranks = stages[cells], ranks[cells]
    changes = (stages[1:] != stages[:-1]) | (ranks[1:] != ranks[:-1])
    edges = np.flatnonzero(np.concatenate(([True], changes, [True])))
    return PriorityList(
        entry=entries.astype(np.uint32),
        item=items[cells].astype(np.uint32),
        need=need[cells],
        urgent=urgent[cells],
        tie_start=np.repeat(edges[:-1], np.diff(edges)),
        tie_end=np.repeat(edges[1:], np.diff(edges)),
        loadable=int(np.searchsorted(stages, _NO_ROOM)),
        truckload=int(min(rules.loading.space_limit / site.unit_space[0], len(cells))),
    )


@kernel
def _describe_cells(rules: Rules, laws: Table) -> tuple[Ints, Floats, Floats, Ints]:
    """For the unit that raises each cell: its stage, its rank, and the need and urgency it ends.

    Each of the four is laid out as `laws.values`.
    """
    loading, count = rules.loading, len(laws.values)
    stages, urgent = np.full(count, _NO_ROOM), np.zeros(count, np.int64)
    ranks, need = np.zeros(count), np.zeros(count)
    for item in range(len(laws.first)):
        for cell in range(laws.start[item], laws.start[item + 1]):
            level = laws.first[item] + cell - laws.start[item]
            here, above = item_need(rules, item, level), item_need(rules, item, level + 1)
            need[cell], urgent[cell] = here[0] - above[0], here[2] and not above[2]
            if level < loading.ceiling[item]:
                stages[cell] = _URGENT if level <= loading.reorder_point[item] else _WANTED
                ranks[cell] = pack_value(loading, item, level) * key_scale(loading, item, 0.0)
    return stages, ranks, need, urgent


@kernel
def run_list(
    rules: Rules, listed: PriorityList, demands: Indexes, positions: Ints, time_at: Table
) -> tuple[int, int]:
    """Serve `demands`, one item's number each, and fill `time_at` as `positions._run` would.

    An entry is open while its item is at or below its cell, so the time at a cell is the time that
    its entry was open, less that of the cell below. Returns the trucks and their units. -1 for
    both gives up, and spoils `positions` (items,) and `time_at`.
    """
    low, high, entries = time_at.start[:-1], time_at.start[1:], len(listed.entry)
    cells = low + positions - time_at.first
    opened, load = np.zeros(entries // 64 + 1, np.int64), np.zeros(entries + 1, np.uint32)
    run = _Run(np.zeros(len(cells), np.uint32), opened, np.zeros(entries, np.int64), load)
    # One more entry, which is always open, ends every search.
    _flip(opened, entries)
    for item in range(len(cells)):
        if not low[item] <= cells[item] < high[item]:
            return -1, -1
        run.cell[item] = cells[item]
        for cell in range(cells[item], high[item]):
            _flip(opened, listed.entry[cell])
    trucks, units = _serve(rules, listed, run, demands, positions, time_at)
    for item in range(len(cells)):
        below = 0
        for cell in range(low[item], high[item]):
            still_open = cell >= run.cell[item]
            at_or_below = run.open_time[listed.entry[cell]] + len(demands) * still_open
            time_at.values[cell], below = at_or_below - below, at_or_below
    return trucks, units


@inner
def _serve(
    rules: Rules, listed: PriorityList, run: _Run, demands: Indexes, positions: Ints, table: Table
) -> tuple[int, int]:
    cells, opened, open_time, load = run
    trucks = units = urgent = 0
    search_from = 0  # no earlier entry is open
    need = total_need(rules, positions)[0]
    for item in range(len(positions)):
        urgent += item_need(rules, item, positions[item])[2]
    for now in range(1, len(demands) + 1):
        item = demands[now - 1]
        if cells[item] == table.start[item]:
            return -1, -1
        cells[item] -= 1
        positions[item] -= 1
        entry = listed.entry[cells[item]]
        _flip(opened, entry)
        open_time[entry] -= now
        search_from = min(search_from, entry)
        need, urgent = need + listed.need[entry], urgent + listed.urgent[entry]
        while is_due(rules, positions, need, 0.0, urgent > 0):
            count = _load_truck(listed, run, positions, search_from)
            if count <= 0:
                return -1, -1
            search_from = listed.tie_start[load[count - 1]]
            overshot = need > _MOST_OVERSHOOT * rules.trigger.threshold
            for line in range(count):
                entry = load[line]
                item = listed.item[entry]
                cells[item] += 1
                positions[item] += 1
                if cells[item] == table.start[item + 1]:
                    return -1, -1
                _flip(opened, entry)
                open_time[entry] += now
                need, urgent = need - listed.need[entry], urgent - listed.urgent[entry]
            trucks, units = trucks + 1, units + count
            if trucks % _TRUCKS_BETWEEN_SUMS == 0 or overshot:
                need = total_need(rules, positions)[0]
    return trucks, units


@inlined
def _load_truck(listed: PriorityList, run: _Run, positions: Ints, start: int) -> int:
    """List the entries that a truck fills, and count them. -1 if they end in too long a tie."""
    opened, load = run.opened, run.load
    count = _list_open(opened, start, listed.loadable, load, 0, listed.truckload)
    if count < listed.truckload:
        return count
    last = load[count - 1]
    tie_start, tie_end = listed.tie_start[last], listed.tie_end[last]
    # Open entries that rank with the last one tie with it. They are listed behind the load.
    tied_end = _list_open(opened, last + 1, tie_end, load, count, len(load))
    if tied_end > count and tie_end - tie_start > _LONGEST_TIE:
        return -1
    # As in `pack_truck`, a tie for the last places goes to the lowest positions.
    for tied in range(count, tied_end):
        loser, line = tied, count - 1
        while line >= 0 and load[line] >= tie_start:
            ours, theirs = positions[listed.item[load[line]]], positions[listed.item[load[loser]]]
            if (ours, load[line]) > (theirs, load[loser]):
                loser = line
            line -= 1
        load[loser] = load[tied]
    return count


@inlined
def _list_open(opened: Ints, start: int, end: int, load: Indexes, count: int, most: int) -> int:
    """Add the open entries from `start` up to `end` to a load of `count`, until it has `most`."""
    word = start >> 6
    bits = opened[word] & (-1 << (start & 63))
    while count < most:
        while bits == 0:
            word += 1
            bits = opened[np.uint32(word)]
        entry = (word << 6) + trailing_zeros(bits)
        if entry >= end:
            break
        load[np.uint32(count)] = entry
        count, bits = count + 1, bits & (bits - 1)
    return count


@inlined
def _flip(opened: Ints, entry: int) -> None:
    opened[np.uint32(entry >> 6)] ^= 1 << (entry & 63)
