"""One greedy pass over a truck: packs go on in order of rank while they fit.

`simulation/priority_list.py` is a short cut to the same loads: change their order in both files.
"""

from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inlined, inner
from truckload.engine.costs.position_table import Floats, Indexes, Ints
from truckload.engine.loading.ranks import BY_GAIN, rank
from truckload.engine.loading.rules import Loading, packs_within

NOTHING, SPACE, WEIGHT = range(3)
_PLACE_BITS = 16
_PLACE_MASK = (1 << _PLACE_BITS) - 1


class Workspace(NamedTuple):
    """Room to work in, so that packing allocates nothing. `after` holds the last truck's result."""

    after: Ints  # each item's position with the load
    best: Ints  # the same, for the best mix so far
    cut_short: Ints  # and for the last mix that the other limit stopped
    filled: Ints  # and for the last that it did not
    reserved: Ints  # a level to load up to out of turn, just after the urgent packs
    urgent_top: Ints  # the highest position that an urgent pack may reach
    tried: Ints  # 1 for an item whose pack has already been tried out of turn
    first_value: Floats  # the `pack_value` of each item's first pack, which every pass needs
    listed: Indexes  # the items that a stage of the load may add to. An index here is a place
    scale: Floats  # each item's `key_scale` in this pass
    keys: Floats  # a binary tree: of n places, place i is node n + i, and node 1 is the best
    ties: Ints  # and what settles a tie: the position before loading, then the place


class Packed(NamedTuple):
    space: float
    weight: float
    stopped_by: int  # the limit that first turned a pack away
    turned_away: int  # the first item not yet tried whose pack did not fit, or -1
    gap: float  # the share of the truck that was free just then


def workspace_for(items: int) -> Workspace:
    after, best, cut_short, filled, reserved, urgent_top, tried = np.zeros((7, items), np.int64)
    first_value, listed, scale = np.zeros(items), np.zeros(items, np.uint32), np.zeros(items)
    keys, ties = np.zeros(2 * items), np.zeros(2 * items, np.int64)
    levels = after, best, cut_short, filled, reserved, urgent_top
    return Workspace(*levels, tried, first_value, listed, scale, keys, ties)


@inlined
def copy_levels(source: Ints, target: Ints) -> None:
    for item in range(len(source)):
        target[item] = source[item]


@inlined
def list_loaded(positions: Ints, work: Workspace) -> int:
    """Put the items on the truck in `work.listed`, and count them.

    A loop over that list is quicker than one over all items, whose test is hard to predict.
    """
    count = 0
    for item in range(len(positions)):
        work.listed[np.uint32(count)] = item
        count += work.after[item] > positions[item]
    return count


@inlined
def pack_value(loading: Loading, item: int, level: int) -> float:
    """A pack's rank. A gain counts with the room that the pack spares on later trucks."""
    value = rank(loading.ranks, item, level)
    if loading.ranks.kind == BY_GAIN:
        value += loading.room_value * loading.tight_share[item]
    return value


@inlined
def key_scale(loading: Loading, item: int, blend: float) -> float:
    """Packs go on by value times this, so that a gain counts per share of the truck."""
    size: float = (1 - blend) * loading.tight_share[item] + blend * loading.other_share[item]
    return 1 / size if loading.ranks.kind == BY_GAIN else 1.0


@inlined
def _better(key: float, tie: int, other_key: float, other_tie: int) -> tuple[float, int]:
    # Without short-circuits this compiles to no branch, and its outcome is a coin toss.
    beaten = (other_key > key) | ((other_key == key) & (other_tie < tie))
    return max(key, other_key), other_tie if beaten else tie


@inlined
def _rerank(work: Workspace, leaf: int, key: float) -> tuple[float, int]:
    """Give a leaf a new key, update each node above it, and return the best of all."""
    work.keys[np.uint32(leaf)], tie, node = key, work.ties[np.uint32(leaf)], leaf
    while node > 1:
        other = np.uint32(node ^ 1)
        key, tie = _better(key, tie, work.keys[other], work.ties[other])
        node >>= 1
        work.keys[np.uint32(node)], work.ties[np.uint32(node)] = key, tie
    return key, tie


@inlined
def _add_all(
    loading: Loading, work: Workspace, top: Ints, count: int, space: float, weight: float
) -> tuple[bool, float, float]:
    """Fill every listed item to `top`, if it all fits. Returns that, and the size it would have."""
    for place in range(count):
        item = work.listed[place]
        packs = packs_within(top[item] - work.after[item], loading.pack[item])
        space += packs * loading.pack_space[item]
        weight += packs * loading.pack_weight[item]
        if space > loading.space_limit or weight > loading.weight_limit:
            return False, space, weight
    for place in range(count):
        item = work.listed[place]
        pack = loading.pack[item]
        work.after[item] += pack * packs_within(top[item] - work.after[item], pack)
    return True, space, weight


@inlined
def _add_in_bulk(
    loading: Loading,
    positions: Ints,
    work: Workspace,
    top: Ints,
    count: int,
    space: float,
    weight: float,
) -> tuple[float, float]:
    """Add many packs at a step, all of which would also go on one by one.

    Say that n more packs of every item would fit. Keys fall as an item gets more, so the item
    whose n-th pack ranks first gets all n before any other item gets that many.
    """
    all_space = all_weight = 1e-300
    for place in range(count):
        all_space += loading.pack_space[work.listed[place]]
        all_weight += loading.pack_weight[work.listed[place]]
    while True:
        each = min(
            (loading.space_limit - space) / all_space, (loading.weight_limit - weight) / all_weight
        )
        # A step ranks every item, which takes as long as adding count / 5 packs.
        if each < 2 + count / 5:
            return space, weight
        best_key, best_tie, best_packs, most = -np.inf, 0, 0, int(min(each * (1 - 1e-12), 2.0**40))
        for place in range(count):
            item = work.listed[place]
            packs = min(most, packs_within(top[item] - work.after[item], loading.pack[item]))
            last = work.after[item] + (packs - 1) * loading.pack[item]
            key = pack_value(loading, item, last) * work.scale[item]
            tie = (positions[item] << _PLACE_BITS) + place
            if packs and (not best_packs or _better(best_key, best_tie, key, tie)[1] == tie):
                best_key, best_tie, best_packs = key, tie, packs
        if not best_packs:
            return space, weight
        item = work.listed[best_tie & _PLACE_MASK]
        work.after[item] += best_packs * loading.pack[item]
        space += best_packs * loading.pack_space[item]
        weight += best_packs * loading.pack_weight[item]


@inner
def _hand_out(
    loading: Loading, positions: Ints, work: Workspace, top: Ints, packed: Packed
) -> Packed:
    """Add packs in order of rank, up to the positions `top`, while any fits."""
    space, weight, stopped_by, turned_away, gap = packed
    count = 0
    for item in range(len(positions)):
        work.listed[np.uint32(count)] = item
        count += work.after[item] + loading.pack[item] <= top[item]
    all_fit, all_space, all_weight = _add_all(loading, work, top, count, space, weight)
    if all_fit:
        return Packed(all_space, all_weight, stopped_by, turned_away, gap)

    keys, ties = work.keys, work.ties
    if stopped_by == NOTHING and space + 2 * count * loading.least_space < loading.space_limit:
        space, weight = _add_in_bulk(loading, positions, work, top, count, space, weight)
    for place in range(count):
        item = work.listed[place]
        value = work.first_value[item]
        if work.after[item] != positions[item]:
            value = _next_value(loading, work, top, item)
        keys[np.uint32(count + place)] = value * work.scale[item]
        ties[np.uint32(count + place)] = (positions[item] << _PLACE_BITS) + place
    for node in range(count - 1, 0, -1):
        left, right, here = np.uint32(2 * node), np.uint32(2 * node + 1), np.uint32(node)
        keys[here], ties[here] = _better(keys[left], ties[left], keys[right], ties[right])

    key, tie = keys[1], ties[1]
    while key > -np.inf:
        place, value = tie & _PLACE_MASK, -np.inf
        item = work.listed[place]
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
        elif stopped_by == NOTHING or after <= loading.top_up[item]:
            space += loading.pack_space[item]
            weight += loading.pack_weight[item]
            work.after[item] = after
            value = _next_value(loading, work, top, item)
        key, tie = _rerank(work, count + place, value * work.scale[item])
    return Packed(space, weight, stopped_by, turned_away, gap)


@inlined
def _next_value(loading: Loading, work: Workspace, top: Ints, item: int) -> float:
    if work.after[item] + loading.pack[item] > top[item]:
        return -np.inf
    return pack_value(loading, item, work.after[item])


@inlined
def begin_truck(loading: Loading, positions: Ints, work: Workspace) -> None:
    """Set up what all passes over one truck share."""
    for item in range(len(positions)):
        work.reserved[item], work.tried[item] = positions[item], 0
        work.first_value[item] = pack_value(loading, item, positions[item])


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
        work.scale[item] = key_scale(loading, item, blend)
    packed = Packed(0.0, 0.0, NOTHING, -1, 0.0)
    if any_urgent:
        for item in range(len(positions)):
            above = loading.reorder_point[item] + loading.pack[item]
            work.urgent_top[item] = min(above, loading.ceiling[item])
        packed = _hand_out(loading, positions, work, work.urgent_top, packed)
    if any_reserved:
        packed = _hand_out(loading, positions, work, work.reserved, packed)
    return _hand_out(loading, positions, work, loading.ceiling, packed)
