"""Packing one truck: a greedy pass, and more of them where it leaves room to do better."""

from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inlined
from truckload.engine.costs.position_table import Ints
from truckload.engine.loading.greedy import ABOVE_ALL, SPACE, WEIGHT, Packed, pack_greedily
from truckload.engine.loading.margin import begin_truck, remember, start_from_load
from truckload.engine.loading.ranks import BY_GAIN
from truckload.engine.loading.rules import Loading, pack_value
from truckload.engine.loading.workspace import Workspace, copy_levels, list_changed

_PRICE_STEPS = 6
_PACKS_OUT_OF_TURN = 4
# Shares of a truck that are too small to be worth another pass.
_NO_WASTE, _NO_GAP = 0.001, 0.01
# What a pass is for, in the order in which they come.
_GREEDY, _BALANCE, _SPLIT, _MAKE_ROOM, _DONE = range(5)


class _Trial(NamedTuple):
    """A pass that is to be made."""

    aim: int
    number: int  # among those with this aim, from 1
    odds: float  # the price of the other limit, where that of the tight one is 1
    low: float  # _BALANCE: the highest odds at which the other limit stopped a load
    high: float  # and the lowest at which it did not
    item: int  # _MAKE_ROOM: the one that gets a pack out of turn
    was_reserved: int  # and its `reserved` level without that pack


_FIRST_TRIAL = _Trial(_GREEDY, 1, 0.0, 0.0, np.inf, -1, 0)
_NO_TRIAL = _FIRST_TRIAL._replace(aim=_DONE)


@inlined
def pack_truck(loading: Loading, positions: Ints, work: Workspace) -> Packed:
    """Load one truck, leaving the positions that it leads to in `work.after`.

    All passes are made by one loop, so that their code is compiled in once. A call to it would
    copy the description of every array, which takes as long as adding five packs.
    """
    begin_truck(loading, positions, work)
    trial = _FIRST_TRIAL
    while trial.aim != _DONE:
        packed, depth = pack_greedily(loading, positions, work, trial.odds / (1 + trial.odds))
        # With packs of one size the greedy load is the best one.
        if loading.ranks.kind != BY_GAIN or not loading.mixed_sizes:
            return packed
        if trial.aim == _GREEDY or _beats_best(loading, work):
            best, best_odds = packed, trial.odds
            copy_levels(work.after, work.best)
        elif trial.aim == _SPLIT:
            copy_levels(positions, work.reserved)
        elif trial.aim == _MAKE_ROOM:
            work.reserved[trial.item] = trial.was_reserved

        following = _next_to_balance(loading, work, trial, packed, best)
        if following.aim == _DONE:
            following = _next_to_make_room(loading, work, trial, packed, best, best_odds)
        if trial.aim == _GREEDY:
            remember(work, depth.lowest)
            if following.aim != _DONE and depth.stopped_at < ABOVE_ALL:
                start_from_load(loading, positions, work, packed.space, packed.weight, depth.sure)
        trial = following
    copy_levels(work.best, work.after)
    return best


@inlined
def _next_to_balance(
    loading: Loading, work: Workspace, last: _Trial, packed: Packed, best: Packed
) -> _Trial:
    """Mix heavy and light goods. `packed` is what the `last` pass gave.

    In the long run trucks carry demand's own mix, so only its tighter limit can be filled every
    time. When the other limit cuts a load short, put a price on that one too. Packs then rank by

        gain ÷ (share of the tight limit + odds · share of the other)

    and `odds` is bisected between `low` and `high`.
    """
    cut_short = packed.stopped_by == (SPACE if loading.weight_is_tight else WEIGHT)
    tight, other = _spare(loading, packed)
    if last.aim == _GREEDY and cut_short and tight > _NO_WASTE:
        copy_levels(work.after, work.cut_short)
        return _Trial(_BALANCE, 1, 4 * tight, 0.0, np.inf, -1, 0)
    if last.aim == _BALANCE:
        copy_levels(work.after, work.cut_short if cut_short else work.filled)
        low, high = (last.odds, last.high) if cut_short else (last.low, last.odds)
        settled = (tight < _NO_WASTE and other < _NO_GAP) or high < 1.5 * low or low > 50
        if last.number < _PRICE_STEPS and not settled:
            odds = 5 * low if high == np.inf else high / 5 if low == 0 else np.sqrt(low * high)
            return _Trial(_BALANCE, last.number + 1, odds, low, high, -1, 0)
        # Deep in a shortage an item's packs all gain alike, so no price splits the truck.
        if high < np.inf and max(_spare(loading, best)) > _NO_GAP:
            _reserve_between(loading, work)
            return _Trial(_SPLIT, 1, high, low, high, -1, 0)
    return _NO_TRIAL


@inlined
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


@inlined
def _next_to_make_room(
    loading: Loading, work: Workspace, last: _Trial, packed: Packed, best: Packed, odds: float
) -> _Trial:
    """A large pack that just failed to fit may be worth more than the ones that it would oust."""
    number, item = last.number + 1, packed.turned_away
    if last.aim != _MAKE_ROOM:
        number, item = 1, best.turned_away if best.gap > _NO_GAP else -1
    if item < 0 or number > _PACKS_OUT_OF_TURN:
        return _NO_TRIAL
    one_more, reserved = work.best[item] + loading.pack[item], work.reserved[item]
    work.tried[item] = 1
    work.reserved[item] = one_more if one_more <= loading.ceiling[item] else reserved
    return _Trial(_MAKE_ROOM, number, odds, 0.0, np.inf, item, reserved)


@inlined
def _beats_best(loading: Loading, work: Workspace) -> bool:
    """Whether the packs that only `work.after` has gain more than those that only `best` has."""
    lead = at_stake = 0.0
    for item in work.listed[: list_changed(work.best, work)]:
        level, value = min(work.after[item], work.best[item]), 0.0
        while level < max(work.after[item], work.best[item]):
            value += pack_value(loading, item, level)
            level += loading.pack[item]
        lead += value if work.after[item] > work.best[item] else -value
        at_stake += abs(value)
    # Like items can swap their packs, and rounding must not decide that.
    return lead > 1e-12 * at_stake


@inlined
def _spare(loading: Loading, packed: Packed) -> tuple[float, float]:
    """The unused shares of the tight limit and of the other one."""
    space, weight = 1 - packed.space / loading.space_limit, 1 - packed.weight / loading.weight_limit
    return (weight, space) if loading.weight_is_tight else (space, weight)
