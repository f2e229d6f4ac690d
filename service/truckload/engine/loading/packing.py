"""Packing one truck: a greedy pass, and more of them where it leaves room to do better."""

import numpy as np

from truckload.engine.compiled import inner
from truckload.engine.costs.position_table import Ints
from truckload.engine.loading.greedy import SPACE, WEIGHT, Dock, Packed, copy_levels, pack_greedily
from truckload.engine.loading.ranks import BY_GAIN, rank
from truckload.engine.loading.rules import Loading

_PRICE_STEPS = 6
_PACKS_OUT_OF_TURN = 4
# Shares of a truck that are too small to be worth another pass.
_NO_WASTE, _NO_GAP = 0.001, 0.01


@inner
def pack_truck(loading: Loading, positions: Ints, dock: Dock) -> Packed:
    """Load one truck, leaving the positions that it leads to in `dock.after`."""
    for item in range(len(positions)):
        dock.promised[item], dock.tried[item] = positions[item], 0
    best, blend = pack_greedily(loading, positions, dock, 0.0), 0.0
    # With packs of one size the greedy load is the best one.
    if loading.ranks.kind != BY_GAIN or not loading.mixed_sizes:
        return best
    if best.stopped_by == _other_limit(loading) and _spare(loading, best)[0] > _NO_WASTE:
        best, blend = _mix(loading, positions, dock, best)
    if best.gap > _NO_GAP:
        best = _make_room(loading, positions, dock, best, blend)
    return best


@inner
def _mix(loading: Loading, positions: Ints, dock: Dock, best: Packed) -> tuple[Packed, float]:
    """Mix heavy and light goods.

    In the long run trucks carry demand's own mix, so only its tighter limit can be filled every
    time. When the other limit cuts a load short, search for the best price to put on that one.
    """
    best_worth, best_blend, waste = _worth(loading, positions, dock), 0.0, _spare(loading, best)[0]
    copy_levels(dock.after, dock.best)
    copy_levels(dock.after, dock.cut_short)
    odds, low, high = 4 * waste, 0.0, np.inf
    for _ in range(_PRICE_STEPS):
        packed = pack_greedily(loading, positions, dock, odds / (1 + odds))
        worth = _worth(loading, positions, dock)
        if worth > best_worth:
            best, best_worth, best_blend = packed, worth, odds / (1 + odds)
            copy_levels(dock.after, dock.best)
        if packed.stopped_by == _other_limit(loading):
            low = odds
            copy_levels(dock.after, dock.cut_short)
        else:
            high = odds
            copy_levels(dock.after, dock.filled)
        tight, other = _spare(loading, packed)
        if (tight < _NO_WASTE and other < _NO_GAP) or high < 1.5 * low or low > 50:
            break
        odds = 5 * low if high == np.inf else high / 5 if low == 0 else np.sqrt(low * high)
    # Deep in a shortage an item's packs all gain alike, so no price splits the truck.
    if high < np.inf and max(_spare(loading, best)) > _NO_GAP:
        _promise_between(loading, dock)
        packed = pack_greedily(loading, positions, dock, high / (1 + high))
        if _worth(loading, positions, dock) > best_worth:
            return packed, high / (1 + high)
        copy_levels(positions, dock.promised)
    copy_levels(dock.best, dock.after)
    return best, best_blend


@inner
def _promise_between(loading: Loading, dock: Dock) -> None:
    """Promise what two loads share, and such parts of the rest of each as fill both limits."""
    own_space = own_weight = their_space = their_weight = 0.0
    for item in range(len(dock.after)):
        more = (dock.cut_short[item] - dock.filled[item]) // loading.pack[item]
        own_space += max(more, 0) * loading.pack_space[item]
        own_weight += max(more, 0) * loading.pack_weight[item]
        their_space += max(-more, 0) * loading.pack_space[item]
        their_weight += max(-more, 0) * loading.pack_weight[item]
    space, weight = max(own_space, their_space), max(own_weight, their_weight)
    determinant = own_space * their_weight - their_space * own_weight
    own = their = 0.0
    if determinant != 0:
        own = min(1.0, (space * their_weight - weight * their_space) / determinant)
        their = min(1.0, (weight * own_space - space * own_weight) / determinant)
    for item in range(len(dock.after)):
        more = (dock.cut_short[item] - dock.filled[item]) // loading.pack[item]
        packs = int(max(0.0, own * more if more > 0 else -their * more))
        shared = min(dock.cut_short[item], dock.filled[item])
        dock.promised[item] = shared + packs * loading.pack[item]


@inner
def _make_room(loading: Loading, positions: Ints, dock: Dock, best: Packed, blend: float) -> Packed:
    """A large pack that just failed to fit may be worth more than the ones that it would oust."""
    best_worth, item = _worth(loading, positions, dock), best.turned_away
    copy_levels(dock.after, dock.best)
    for _ in range(_PACKS_OUT_OF_TURN):
        one_more, promised = dock.best[item] + loading.pack[item], dock.promised[item]
        dock.tried[item] = 1
        dock.promised[item] = one_more if one_more <= loading.ceiling[item] else promised
        packed = pack_greedily(loading, positions, dock, blend)
        worth = _worth(loading, positions, dock)
        if worth > best_worth:
            best, best_worth = packed, worth
            copy_levels(dock.after, dock.best)
        else:
            dock.promised[item] = promised
        item = packed.turned_away
        if item < 0:
            break
    copy_levels(dock.best, dock.after)
    return best


@inner
def _worth(loading: Loading, positions: Ints, dock: Dock) -> float:
    """What a load gains: its packs' savings, and the room that they spare on later trucks."""
    total = 0.0
    for item in range(len(positions)):
        spared = loading.room_value * loading.tight_share[item]
        for level in range(positions[item], dock.after[item], loading.pack[item]):
            total += rank(loading.ranks, item, level) + spared
    return total


@inner
def _other_limit(loading: Loading) -> int:
    return SPACE if loading.weight_is_tight else WEIGHT


@inner
def _spare(loading: Loading, packed: Packed) -> tuple[float, float]:
    """The unused shares of the tight limit and of the other one."""
    space, weight = 1 - packed.space / loading.space_limit, 1 - packed.weight / loading.weight_limit
    return (weight, space) if loading.weight_is_tight else (space, weight)
