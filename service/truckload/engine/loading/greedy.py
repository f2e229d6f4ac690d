"""One greedy pass over a truck: packs go on in order of rank while they fit.

`simulation/priority_list.py` is a short cut to the same loads: change their order in both files.
"""

from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inlined, inner
from truckload.engine.costs.position_table import Floats, Ints
from truckload.engine.loading.ranks import BY_GAIN, rank
from truckload.engine.loading.rules import Loading, packs_within

NOTHING, SPACE, WEIGHT = range(3)
_ITEM_BITS = 16
_ITEM_MASK = (1 << _ITEM_BITS) - 1


class Workspace(NamedTuple):
    """Room to work in, so that packing allocates nothing. `after` holds the last truck's result."""

    after: Ints  # each item's position with the load
    best: Ints  # the same, for the best mix so far
    cut_short: Ints  # and for the last mix that the other limit stopped
    filled: Ints  # and for the last that it did not
    reserved: Ints  # a level to load up to out of turn, just after the urgent packs
    tried: Ints  # 1 for an item whose pack has already been tried out of turn
    top: Ints  # the highest position that this stage of the load may reach
    scale: Floats  # rank per share of the truck
    keys: Floats  # a binary tree: item i's rank is node n + i, and node 1 is the best of all
    ties: Ints  # and of what settles a tie: the position before loading, then the item


class Packed(NamedTuple):
    space: float
    weight: float
    stopped_by: int  # the limit that first turned a pack away
    turned_away: int  # the first item not yet tried whose pack did not fit, or -1
    gap: float  # the share of the truck that was free just then


def workspace_for(items: int) -> Workspace:
    after, best, cut_short, filled, reserved, tried, top = np.zeros((7, items), np.int64)
    keys, ties = np.zeros(2 * items), np.zeros(2 * items, np.int64)
    return Workspace(
        after, best, cut_short, filled, reserved, tried, top, np.ones(items), keys, ties
    )


@inlined
def copy_levels(source: Ints, target: Ints) -> None:
    for item in range(len(source)):
        target[item] = source[item]


@inlined
def priority(loading: Loading, item: int, level: int, scale: float) -> float:
    """A pack's rank. A gain counts with the room that it spares, and per share of the truck."""
    key = rank(loading.ranks, item, level)
    if loading.ranks.kind == BY_GAIN:
        key = (key + loading.room_value * loading.tight_share[item]) * scale
    return key


@inlined
def _key(loading: Loading, work: Workspace, item: int) -> float:
    if work.after[item] + loading.pack[item] > work.top[item]:
        return -np.inf
    return priority(loading, item, work.after[item], work.scale[item])


@inlined
def _better(key: float, tie: int, other_key: float, other_tie: int) -> tuple[float, int]:
    # Without short-circuits this compiles to no branch, and its outcome is a coin toss.
    beaten = (other_key > key) | ((other_key == key) & (other_tie < tie))
    return max(key, other_key), other_tie if beaten else tie


@inlined
def _rerank(work: Workspace, item: int, key: float) -> None:
    """Give an item a new key, and update each node above it in the tree."""
    node = len(work.after) + item
    work.keys[node], tie = key, work.ties[node]
    while node > 1:
        key, tie = _better(key, tie, work.keys[node ^ 1], work.ties[node ^ 1])
        node >>= 1
        work.keys[node], work.ties[node] = key, tie


@inner
def _hand_out(loading: Loading, positions: Ints, work: Workspace, packed: Packed) -> Packed:
    """Add packs in order of rank, up to `work.top`, while any fits."""
    count = len(positions)
    space, weight, stopped_by, turned_away, gap = packed
    all_space, all_weight = space, weight
    for item in range(count):
        packs = packs_within(work.top[item] - work.after[item], loading.pack[item])
        all_space += packs * loading.pack_space[item]
        all_weight += packs * loading.pack_weight[item]
        if all_space > loading.space_limit:
            break
    if all_space <= loading.space_limit and all_weight <= loading.weight_limit:
        for item in range(count):
            pack = loading.pack[item]
            work.after[item] += pack * packs_within(work.top[item] - work.after[item], pack)
        return Packed(all_space, all_weight, stopped_by, turned_away, gap)

    if count == 1:
        # With one item, all but the last packs need no ranking.
        by_space = (loading.space_limit - space) / loading.pack_space[0]
        by_weight = (loading.weight_limit - weight) / max(loading.pack_weight[0], 1e-300)
        packs = max(0, int(min(by_space, by_weight)) - 1)
        work.after[0] += packs * loading.pack[0]
        space += packs * loading.pack_space[0]
        weight += packs * loading.pack_weight[0]
    keys, ties = work.keys, work.ties
    for item in range(count):
        keys[count + item] = _key(loading, work, item)
        ties[count + item] = (positions[item] << _ITEM_BITS) + item
    for node in range(count - 1, 0, -1):
        left, right = 2 * node, 2 * node + 1
        keys[node], ties[node] = _better(keys[left], ties[left], keys[right], ties[right])

    while keys[1] > -np.inf:
        item = ties[1] & _ITEM_MASK
        after = work.after[item] + loading.pack[item]
        too_big = space + loading.pack_space[item] > loading.space_limit
        if too_big or weight + loading.pack_weight[item] > loading.weight_limit:
            if stopped_by == NOTHING:
                stopped_by = SPACE if too_big else WEIGHT
            if turned_away < 0 and not work.tried[item]:
                turned_away = item
                gap = 1 - max(space / loading.space_limit, weight / loading.weight_limit)
            if space + loading.least_space > loading.space_limit:
                break
            if weight + loading.least_weight > loading.weight_limit:
                break
            _rerank(work, item, -np.inf)
        elif stopped_by != NOTHING and after > loading.top_up[item]:
            _rerank(work, item, -np.inf)
        else:
            space += loading.pack_space[item]
            weight += loading.pack_weight[item]
            work.after[item] = after
            _rerank(work, item, _key(loading, work, item))
    return Packed(space, weight, stopped_by, turned_away, gap)


@inner
def pack_greedily(loading: Loading, positions: Ints, work: Workspace, blend: float) -> Packed:
    """Load in three stages: the urgent packs, the reserved ones, and then any by rank.

    `positions` is (items,), and the result is left in `work.after`. A pack's size is
    (1 - blend) · its share of the tight limit + blend · its share of the other one.
    """
    copy_levels(positions, work.after)
    any_urgent = any_reserved = False
    for item in range(len(positions)):
        any_urgent |= positions[item] <= loading.reorder_point[item]
        any_reserved |= positions[item] < work.reserved[item]
    for item in range(len(positions)):
        size = (1 - blend) * loading.tight_share[item] + blend * loading.other_share[item]
        work.scale[item] = 1 / size
    packed = Packed(0.0, 0.0, NOTHING, -1, 0.0)
    if any_urgent:
        for item in range(len(positions)):
            work.top[item] = min(
                loading.reorder_point[item] + loading.pack[item], loading.ceiling[item]
            )
        packed = _hand_out(loading, positions, work, packed)
    if any_reserved:
        copy_levels(work.reserved, work.top)
        packed = _hand_out(loading, positions, work, packed)
    copy_levels(loading.ceiling, work.top)
    return _hand_out(loading, positions, work, packed)
