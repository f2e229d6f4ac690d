"""Packing one truck: a greedy pass, and more of them where it leaves room to do better."""

import numpy as np

from truckload.engine.compiled import inner
from truckload.engine.costs.position_table import Ints
from truckload.engine.loading.greedy import (
    SPACE,
    WEIGHT,
    Packed,
    Workspace,
    begin_truck,
    copy_levels,
    list_loaded,
    pack_greedily,
    pack_value,
)
from truckload.engine.loading.ranks import BY_GAIN
from truckload.engine.loading.rules import Loading

_PRICE_STEPS = 6
_PACKS_OUT_OF_TURN = 4
# Shares of a truck that are too small to be worth another pass.
_NO_WASTE, _NO_GAP = 0.001, 0.01


@inner
def pack_truck(loading: Loading, positions: Ints, work: Workspace) -> Packed:
    """Load one truck, leaving the positions that it leads to in `work.after`."""
    begin_truck(loading, positions, work)
    best, blend = pack_greedily(loading, positions, work, 0.0), 0.0
    # With packs of one size the greedy load is the best one.
    if loading.ranks.kind != BY_GAIN or not loading.mixed_sizes:
        return best
    if best.stopped_by == _other_limit(loading) and _spare(loading, best)[0] > _NO_WASTE:
        best, blend = _balance_limits(loading, positions, work, best)
    if best.gap > _NO_GAP:
        best = _make_room(loading, positions, work, best, blend)
    return best


@inner
def _balance_limits(
    loading: Loading, positions: Ints, work: Workspace, best: Packed
) -> tuple[Packed, float]:
    """Mix heavy and light goods. Returns the best load, and the `blend` that gave it.

    In the long run trucks carry demand's own mix, so only its tighter limit can be filled every
    time. When the other limit cuts a load short, put a price on that one too. Packs then rank by

        gain ÷ (share of the tight limit + odds · share of the other)

    and blend = odds / (1 + odds). `odds` is bisected between a value at which the other limit
    still stops the load (`low`) and one at which it does not (`high`).
    """
    best_worth, best_blend, waste = _worth(loading, positions, work), 0.0, _spare(loading, best)[0]
    copy_levels(work.after, work.best)
    copy_levels(work.after, work.cut_short)
    odds, low, high = 4 * waste, 0.0, np.inf
    for _ in range(_PRICE_STEPS):
        packed = pack_greedily(loading, positions, work, odds / (1 + odds))
        worth = _worth(loading, positions, work)
        if worth > best_worth:
            best, best_worth, best_blend = packed, worth, odds / (1 + odds)
            copy_levels(work.after, work.best)
        if packed.stopped_by == _other_limit(loading):
            low = odds
            copy_levels(work.after, work.cut_short)
        else:
            high = odds
            copy_levels(work.after, work.filled)
        tight, other = _spare(loading, packed)
        if (tight < _NO_WASTE and other < _NO_GAP) or high < 1.5 * low or low > 50:
            break
        odds = 5 * low if high == np.inf else high / 5 if low == 0 else np.sqrt(low * high)
    # Deep in a shortage an item's packs all gain alike, so no price splits the truck.
    if high < np.inf and max(_spare(loading, best)) > _NO_GAP:
        _reserve_between(loading, work)
        packed = pack_greedily(loading, positions, work, high / (1 + high))
        if _worth(loading, positions, work) > best_worth:
            return packed, high / (1 + high)
        copy_levels(positions, work.reserved)
    copy_levels(work.best, work.after)
    return best, best_blend


@inner
def _reserve_between(loading: Loading, work: Workspace) -> None:
    """Reserve what two loads share, and such parts of the rest of each as fill both limits.

    Let A be the packs that only `work.cut_short` has, and B those that only `work.filled` has.
    The parts a (`own`) and b (`their`) solve two linear equations, and are then held to 0 to 1:

        a · space(A)  + b · space(B)  = max(space(A), space(B))
        a · weight(A) + b · weight(B) = max(weight(A), weight(B))
    """
    own_space = own_weight = their_space = their_weight = 0.0
    for item in range(len(work.after)):
        more = (work.cut_short[item] - work.filled[item]) // loading.pack[item]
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
    for item in range(len(work.after)):
        more = (work.cut_short[item] - work.filled[item]) // loading.pack[item]
        packs = int(max(0.0, own * more if more > 0 else -their * more))
        shared = min(work.cut_short[item], work.filled[item])
        work.reserved[item] = shared + packs * loading.pack[item]


@inner
def _make_room(
    loading: Loading, positions: Ints, work: Workspace, best: Packed, blend: float
) -> Packed:
    """A large pack that just failed to fit may be worth more than the ones that it would oust."""
    best_worth, item = _worth(loading, positions, work), best.turned_away
    copy_levels(work.after, work.best)
    for _ in range(_PACKS_OUT_OF_TURN):
        one_more, reserved = work.best[item] + loading.pack[item], work.reserved[item]
        work.tried[item] = 1
        work.reserved[item] = one_more if one_more <= loading.ceiling[item] else reserved
        packed = pack_greedily(loading, positions, work, blend)
        worth = _worth(loading, positions, work)
        if worth > best_worth:
            best, best_worth = packed, worth
            copy_levels(work.after, work.best)
        else:
            work.reserved[item] = reserved
        item = packed.turned_away
        if item < 0:
            break
    copy_levels(work.best, work.after)
    return best


@inner
def _worth(loading: Loading, positions: Ints, work: Workspace) -> float:
    """What a load gains: its packs' savings, and the room that they spare on later trucks."""
    total = 0.0
    for place in range(list_loaded(positions, work)):
        item = work.listed[place]
        total += work.first_value[item]
        level = positions[item] + loading.pack[item]
        while level < work.after[item]:
            total += pack_value(loading, item, level)
            level += loading.pack[item]
    return total


@inner
def _other_limit(loading: Loading) -> int:
    return SPACE if loading.weight_is_tight else WEIGHT


@inner
def _spare(loading: Loading, packed: Packed) -> tuple[float, float]:
    """The unused shares of the tight limit and of the other one."""
    space, weight = 1 - packed.space / loading.space_limit, 1 - packed.weight / loading.weight_limit
    return (weight, space) if loading.weight_is_tight else (space, weight)
