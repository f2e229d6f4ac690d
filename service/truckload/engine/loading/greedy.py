"""One greedy pass over a truck: packs go on in order of rank while they fit.

`simulation/priority_list.py` is a short cut to the same loads: change their order in both files.
"""

from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inlined
from truckload.engine.costs.position_table import Ints
from truckload.engine.loading.margin import admitted_any, released_any
from truckload.engine.loading.rules import Loading, key_scale, pack_value, packs_within
from truckload.engine.loading.workspace import Workspace

NOTHING, SPACE, WEIGHT = range(3)
_URGENT, _RESERVED, _ANY = range(3)
_PLACE_BITS = 16
_PLACE_MASK = (1 << _PLACE_BITS) - 1
# The share of a truck whose packs are likely to go on in every pass.
_SURE_SHARE = 0.7
ABOVE_ALL = 1e308


class Packed(NamedTuple):
    space: float
    weight: float
    stopped_by: int  # the limit that first turned a pack away
    turned_away: int  # the first item not yet tried whose pack did not fit, or -1
    gap: float  # the share of the truck that was free just then


class Depth(NamedTuple):
    """The keys of three packs, which say how far down the ranking a pass went."""

    sure: float  # the last within `_SURE_SHARE`
    stopped_at: float  # the first that was turned away: `ABOVE_ALL` if it was urgent or reserved
    lowest: float  # the last that was looked at: -∞ if all were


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


@inlined
def _hand_out(
    loading: Loading, positions: Ints, work: Workspace, top: Ints, packed: Packed
) -> tuple[Packed, Depth]:
    """Add packs in order of rank, up to the positions `top`, while any fits."""
    space, weight, stopped_by, turned_away, gap = packed
    count = 0
    for item in work.contenders[: work.counts[0]]:
        work.listed[np.uint32(count)] = item
        count += work.after[item] + loading.pack[item] <= top[item]
    all_fit, all_space, all_weight = _add_all(loading, work, top, count, space, weight)
    if all_fit:
        packed = Packed(all_space, all_weight, stopped_by, turned_away, gap)
        return packed, Depth(-np.inf, -np.inf, -np.inf)

    keys, ties = work.keys, work.ties
    if stopped_by == NOTHING and space + 2 * count * loading.least_space < loading.space_limit:
        space, weight = _add_in_bulk(loading, positions, work, top, count, space, weight)
    for place in range(count):
        item = work.listed[place]
        value = work.next_value[item]
        if work.after[item] != work.start[item]:
            value = _next_value(loading, work, top, item)
        keys[np.uint32(count + place)] = value * work.scale[item]
        ties[np.uint32(count + place)] = (positions[item] << _PLACE_BITS) + place
    for node in range(count - 1, 0, -1):
        left, right, here = np.uint32(2 * node), np.uint32(2 * node + 1), np.uint32(node)
        keys[here], ties[here] = _better(keys[left], ties[left], keys[right], ties[right])

    key, tie = keys[1], ties[1]
    sure, stopped_at = key, -np.inf
    sure_space, sure_weight = _SURE_SHARE * loading.space_limit, _SURE_SHARE * loading.weight_limit
    while key > -np.inf:
        place, value = tie & _PLACE_MASK, -np.inf
        item = work.listed[place]
        after = work.after[item] + loading.pack[item]
        too_big = space + loading.pack_space[item] > loading.space_limit
        if too_big or weight + loading.pack_weight[item] > loading.weight_limit:
            if stopped_by == NOTHING:
                stopped_by, stopped_at = SPACE if too_big else WEIGHT, key
            if turned_away < 0 and not work.tried[item]:
                turned_away = item
                gap = 1 - max(space / loading.space_limit, weight / loading.weight_limit)
            if space + loading.least_space > loading.space_limit:
                break
            if weight + loading.least_weight > loading.weight_limit:
                break
        elif stopped_by == NOTHING or after <= loading.top_up[item]:
            sure = key if (space < sure_space) & (weight < sure_weight) else sure
            space += loading.pack_space[item]
            weight += loading.pack_weight[item]
            work.after[item] = after
            value = _next_value(loading, work, top, item)
        key, tie = _rerank(work, count + place, value * work.scale[item])
    depth = Depth(max(sure, stopped_at), stopped_at, key)
    return Packed(space, weight, stopped_by, turned_away, gap), depth


@inlined
def _next_value(loading: Loading, work: Workspace, top: Ints, item: int) -> float:
    if work.after[item] + loading.pack[item] > top[item]:
        return -np.inf
    return pack_value(loading, item, work.after[item])


@inlined
def _begin_pass(loading: Loading, work: Workspace, blend: float) -> tuple[bool, bool]:
    """Go back to the start. Returns whether any urgent pack is left, and any reserved one."""
    any_urgent = any_reserved = False
    for item in work.contenders[: work.counts[0]]:
        work.after[item], work.scale[item] = work.start[item], key_scale(loading, item, blend)
        any_urgent |= work.start[item] <= loading.reorder_point[item]
        any_reserved |= work.start[item] < work.reserved[item]
    for item in range(len(work.after) if any_urgent else 0):
        above = loading.reorder_point[item] + loading.pack[item]
        work.urgent_top[item] = min(above, loading.ceiling[item])
    return any_urgent, any_reserved


@inlined
def pack_greedily(
    loading: Loading, positions: Ints, work: Workspace, blend: float
) -> tuple[Packed, Depth]:
    """Load in three stages: the urgent packs, the reserved ones, and then any by rank.

    `positions` is (items,), and the result is left in `work.after`. A pack's size is
    (1 - blend) · its share of the tight limit + blend · its share of the other one.
    """
    while True:
        any_urgent, any_reserved = _begin_pass(loading, work, blend)
        packed = Packed(work.start_size[0], work.start_size[1], NOTHING, -1, 0.0)
        # A loop, so that `_hand_out` is compiled in once.
        for stage in range(_ANY + 1):
            if (stage == _URGENT and not any_urgent) or (stage == _RESERVED and not any_reserved):
                continue
            top = work.urgent_top if stage == _URGENT else work.reserved
            top = loading.ceiling if stage == _ANY else top
            stopped_early = packed.stopped_by != NOTHING
            packed, depth = _hand_out(loading, positions, work, top, packed)
        if stopped_early:
            depth = Depth(ABOVE_ALL, ABOVE_ALL, depth.lowest)
        if released_any(loading, positions, work, depth.stopped_at):
            continue
        if not admitted_any(loading, work, blend, depth.lowest):
            return packed, depth
