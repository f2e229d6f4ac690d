"""A truck that is packed several times differs only at the margin of its load.

The best packs go on in every pass, and most items in none. So later passes *start* with the best
packs loaded, and every pass ranks only the *contenders*, leaving out the *outsiders*. Both are
guesses. A pass checks them when it ends and is made again if either was wrong, so its load is
that of a pass over every item, from an empty truck.
"""

import numpy as np

from truckload.engine.compiled import inlined
from truckload.engine.costs.position_table import Ints
from truckload.engine.loading.rules import Loading, pack_size, pack_value
from truckload.engine.loading.workspace import Workspace, list_changed


@inlined
def begin_truck(loading: Loading, positions: Ints, work: Workspace) -> None:
    """Start empty. An item contends if it is urgent, or a recent truck looked as low as its key."""
    work.start_size[0] = work.start_size[1] = 0.0
    for item in range(len(positions)):
        work.after[item] = work.start[item] = work.reserved[item] = positions[item]
    for item in range(len(positions)):
        work.tried[item], work.last_value[item], work.outsider_value[item] = 0, np.inf, -np.inf
    with_room, count, lowest = 0, 0, np.inf
    for key in work.recent_keys:
        lowest = min(lowest, key)
    for item in range(len(positions)):
        work.listed[np.uint32(with_room)] = item
        with_room += positions[item] + loading.pack[item] <= loading.ceiling[item]
    for item in work.listed[:with_room]:
        value = pack_value(loading, item, positions[item])
        work.next_value[item] = work.outsider_value[item] = value
        urgent = positions[item] <= loading.reorder_point[item]
        work.contenders[np.uint32(count)] = item
        count += urgent | (value >= lowest * loading.tight_share[item])
    for item in work.contenders[:count]:
        work.outsider_value[item] = -np.inf
    work.counts[0], work.counts[1] = count, with_room - count


@inlined
def remember(work: Workspace, lowest: float) -> None:
    """Note the lowest key that this truck looked at, for the next ones to guess by."""
    for age in range(len(work.recent_keys) - 1, 0, -1):
        work.recent_keys[age] = work.recent_keys[age - 1]
    work.recent_keys[0] = lowest


@inlined
def start_from_load(
    loading: Loading, positions: Ints, work: Workspace, space: float, weight: float, key: float
) -> None:
    """Start later passes with the load's urgent packs, and those that rank above `key`."""
    work.start_size[0], work.start_size[1] = space, weight
    for item in work.listed[: list_changed(positions, work)]:
        work.start[item] = work.after[item]
        work.next_value[item] = pack_value(loading, item, work.after[item])
        _lower_start(loading, positions, work, item, key)


@inlined
def _lower_start(loading: Loading, positions: Ints, work: Workspace, item: int, key: float) -> None:
    """Take an item's packs out of the start until the last is urgent, or ranks above `key`."""
    while work.start[item] > positions[item]:
        level = work.start[item] - loading.pack[item]
        work.last_value[item] = pack_value(loading, item, level)
        if level <= loading.reorder_point[item]:
            break
        if work.last_value[item] * work.scale[item] > key:
            return
        work.start[item], work.next_value[item] = level, work.last_value[item]
        work.start_size[0] -= loading.pack_space[item]
        work.start_size[1] -= loading.pack_weight[item]
    work.last_value[item] = np.inf


@inlined
def released_any(loading: Loading, positions: Ints, work: Workspace, stopped_at: float) -> bool:
    """Mend the start, if a pack in it does not rank above the first that was turned away."""
    released = False
    for item in work.contenders[: work.counts[0] if work.start_size[0] else 0]:
        if work.last_value[item] * work.scale[item] <= stopped_at:
            _lower_start(loading, positions, work, item, stopped_at)
            released = True
    return released


@inlined
def admitted_any(loading: Loading, work: Workspace, blend: float, lowest: float) -> bool:
    """Mend the contenders, if an outsider does not rank below the last pack that was looked at."""
    # A product here stands for a quotient in the pass, so leave room for rounding.
    lowest -= 1e-12 * abs(lowest) + 1e-100
    admitted = False
    for item in range(len(work.after) if work.counts[1] else 0):
        admitted |= work.outsider_value[item] > lowest * pack_size(loading, item, blend)
    for item in range(len(work.after) if admitted else 0):
        if work.outsider_value[item] > lowest * pack_size(loading, item, blend):
            index = work.counts[0]
            while index and work.contenders[index - 1] > item:
                work.contenders[index] = work.contenders[index - 1]
                index -= 1
            work.contenders[index], work.outsider_value[item] = item, -np.inf
            work.counts[0], work.counts[1] = work.counts[0] + 1, work.counts[1] - 1
    return admitted
