"""Packing one truck."""

from typing import NamedTuple

import numpy as np

from truckload.compiled import inlined, inner
from truckload.costs.table import Floats, Ints
from truckload.loading.ranks import BY_GAIN, rank
from truckload.loading.rules import Loading, packs_within

NOTHING, SPACE, WEIGHT = range(3)
_ITEM_BITS = 16
_ITEM_MASK = (1 << _ITEM_BITS) - 1
_BLEND_STEPS = 6


class Dock(NamedTuple):
    """Room to work in, so that packing allocates nothing. `after` holds the last truck's result."""

    after: Ints  # each item's position with the load
    top: Ints  # the highest position that this stage of the load may reach
    scale: Floats  # rank per share of the truck
    keys: Floats  # a knockout tournament of the items' ranks
    ties: Ints  # and of what settles a draw: the position before loading, then the item


class Packed(NamedTuple):
    space: float
    weight: float
    stopped_by: int  # the limit that first turned a pack away


def dock_for(items: int) -> Dock:
    levels, nodes = np.zeros(items, np.int64), 2 * items
    return Dock(levels, levels.copy(), np.ones(items), np.zeros(nodes), np.zeros(nodes, np.int64))


@inlined
def _key(loading: Loading, dock: Dock, item: int) -> float:
    if dock.after[item] + loading.pack[item] > dock.top[item]:
        return -np.inf
    key = rank(loading.ranks, item, dock.after[item])
    if loading.ranks.kind == BY_GAIN:
        key = (key + loading.truck_cost * loading.tight_share[item]) * dock.scale[item]
    return key


@inlined
def _better(key: float, tie: int, rival_key: float, rival_tie: int) -> tuple[float, int]:
    # Without short-circuits this compiles to no branch, and its outcome is a coin toss.
    beaten = (rival_key > key) | ((rival_key == key) & (rival_tie < tie))
    return max(key, rival_key), rival_tie if beaten else tie


@inlined
def _replay(dock: Dock, item: int, key: float) -> None:
    """Give an item a new key, and replay its matches up to the final at node 1."""
    node = len(dock.after) + item
    dock.keys[node], tie = key, dock.ties[node]
    while node > 1:
        key, tie = _better(key, tie, dock.keys[node ^ 1], dock.ties[node ^ 1])
        node >>= 1
        dock.keys[node], dock.ties[node] = key, tie


@inner
def _hand_out(loading: Loading, positions: Ints, dock: Dock, packed: Packed) -> Packed:
    """Add packs in order of rank, up to `dock.top`, while any fits."""
    count = len(positions)
    space, weight, stopped_by = packed
    all_space, all_weight, least_space, least_weight = space, weight, np.inf, np.inf
    for item in range(count):
        packs = packs_within(dock.top[item] - dock.after[item], loading.pack[item])
        all_space += packs * loading.pack_space[item]
        all_weight += packs * loading.pack_weight[item]
    if all_space <= loading.space_limit and all_weight <= loading.weight_limit:
        for item in range(count):
            pack = loading.pack[item]
            dock.after[item] += pack * packs_within(dock.top[item] - dock.after[item], pack)
        return Packed(all_space, all_weight, stopped_by)

    keys, ties = dock.keys, dock.ties
    for item in range(count):
        keys[count + item] = _key(loading, dock, item)
        ties[count + item] = (positions[item] << _ITEM_BITS) + item
        least_space = min(least_space, loading.pack_space[item])
        least_weight = min(least_weight, loading.pack_weight[item])
    for node in range(count - 1, 0, -1):
        left, right = 2 * node, 2 * node + 1
        keys[node], ties[node] = _better(keys[left], ties[left], keys[right], ties[right])

    while keys[1] > -np.inf:
        item = ties[1] & _ITEM_MASK
        after = dock.after[item] + loading.pack[item]
        too_big = space + loading.pack_space[item] > loading.space_limit
        if too_big or weight + loading.pack_weight[item] > loading.weight_limit:
            if stopped_by == NOTHING:
                stopped_by = SPACE if too_big else WEIGHT
            if space + least_space > loading.space_limit:
                break
            if weight + least_weight > loading.weight_limit:
                break
            _replay(dock, item, -np.inf)
        elif stopped_by != NOTHING and after > loading.top_up[item]:
            _replay(dock, item, -np.inf)
        else:
            space += loading.pack_space[item]
            weight += loading.pack_weight[item]
            dock.after[item] = after
            _replay(dock, item, _key(loading, dock, item))
    return Packed(space, weight, stopped_by)


@inner
def _pack_greedily(loading: Loading, positions: Ints, dock: Dock, blend: float) -> Packed:
    """`blend`, from 0 to 1, is how much a pack's size counts by the limit that is not tight."""
    any_urgent = False
    for item in range(len(positions)):
        dock.after[item] = positions[item]
        dock.top[item] = min(loading.lift[item] + loading.pack[item], loading.ceiling[item])
        any_urgent |= positions[item] <= loading.lift[item]
        size = (1 - blend) * loading.tight_share[item] + blend * loading.other_share[item]
        dock.scale[item] = 1 / size
    packed = Packed(0.0, 0.0, NOTHING)
    if any_urgent:
        packed = _hand_out(loading, positions, dock, packed)
    for item in range(len(positions)):
        dock.top[item] = loading.ceiling[item]
    return _hand_out(loading, positions, dock, packed)


@inner
def _worth(loading: Loading, positions: Ints, dock: Dock) -> float:
    """What a load gains: its packs' savings, and the part of a later truck that they spare."""
    total = 0.0
    for item in range(len(positions)):
        spared = loading.truck_cost * loading.tight_share[item]
        for level in range(positions[item], dock.after[item], loading.pack[item]):
            total += rank(loading.ranks, item, level) + spared
    return total


@inner
def pack_truck(loading: Loading, positions: Ints, dock: Dock) -> Packed:
    """Load one truck, leaving the positions that it leads to in `dock.after`.

    In the long run trucks carry demand's own mix, so only its tighter limit can be filled every
    time. When the other limit cuts this load short, search for the blend of the two that mixes
    heavy and light goods best.
    """
    packed = _pack_greedily(loading, positions, dock, 0.0)
    other_limit = SPACE if loading.weight_is_tight else WEIGHT
    if packed.stopped_by != other_limit or loading.ranks.kind != BY_GAIN:
        return packed
    low, high, best, best_worth = 0.0, 1.0, 0.0, _worth(loading, positions, dock)
    for _ in range(_BLEND_STEPS):
        blend = (low + high) / 2
        if _pack_greedily(loading, positions, dock, blend).stopped_by == other_limit:
            low = blend
        else:
            high = blend
        worth = _worth(loading, positions, dock)
        if worth > best_worth:
            best, best_worth = blend, worth
    return _pack_greedily(loading, positions, dock, best)
