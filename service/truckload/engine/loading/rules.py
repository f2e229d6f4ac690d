"""A policy as arrays: one form of trigger and one of load, of which each policy is a case."""

import math
from typing import NamedTuple

import numpy as np

from truckload.contract.policy import Allocation
from truckload.engine.compiled import inlined
from truckload.engine.costs.position_table import UNLIMITED, Flags, Floats, Ints, Table, zero_table
from truckload.engine.loading.gains import CycleGains
from truckload.engine.loading.ranks import BY_GAIN, LOG_ZERO, Ranks, rank, ranks_for
from truckload.engine.site import SLACK, Site


class Trigger(NamedTuple):
    """A truck is due when any item is at its reorder point, or the items' summed need is enough.

    Need is in space for (Q,S) and (Q,S,s), and is a cost per time for `risk`.
    """

    reorder_point: Ints
    target: Ints  # below it, an item wants packs
    need_per_pack: Floats  # what each wanted pack adds to the need
    risk: Table  # below risk_from, the rise of this curve adds to the need too
    risk_from: Ints
    threshold: float  # for the need
    weight_threshold: float  # for the weight of the wanted packs


class Loading(NamedTuple):
    """A load lifts items above their reorder points, then adds packs by rank while they fit."""

    pack: Ints
    pack_space: Floats
    pack_weight: Floats
    least_space: float  # of any pack
    least_weight: float
    space_limit: float
    weight_limit: float
    reorder_point: Ints
    usual: Ints  # about where loads leave a position, if the trigger has no target of its own
    wanted: Ints  # the highest position that the policy would load to
    ceiling: Ints  # no pack takes a position above it: `wanted`, within the item's limits
    top_up: Ints  # nor above this, if it only fills the gap that a better pack left
    ranks: Ranks
    weight_is_tight: bool  # whether demand fills a truck's weight before its space
    tight_share: Floats  # of a truck that a pack takes, by the limit that demand fills first
    other_share: Floats  # and by the other one
    mixed_sizes: bool
    room_value: float  # of a whole truck's tight limit


class Rules(NamedTuple):
    trigger: Trigger
    loading: Loading

    def steady_start(self) -> Ints:
        """Positions that a site under these rules might have just after a truck."""
        trigger, loading = self.trigger, self.loading
        target = np.where(trigger.target > -UNLIMITED, trigger.target, loading.usual)
        start = np.maximum(target + loading.pack - 1, trigger.reorder_point + 1)
        return np.minimum(start, loading.ceiling)

    def in_need(self, positions: Ints) -> Flags:
        """The items that would add to the trigger, if no limit kept them off a truck."""
        trigger = self.trigger
        short_below = np.where(trigger.risk_from > -UNLIMITED, trigger.risk_from, trigger.target)
        return (positions <= trigger.reorder_point) | (positions < short_below)


@inlined
def packs_within(units: int, pack: int) -> int:
    # Division is slow, and most items in most problems need none.
    return max(0, units if pack == 1 else units // pack)


@inlined
def pack_value(loading: Loading, item: int, level: int) -> float:
    """A pack's rank. A gain counts with the room that the pack spares on later trucks."""
    value = rank(loading.ranks, item, level)
    if loading.ranks.kind == BY_GAIN:
        value += loading.room_value * loading.tight_share[item]
    return value


@inlined
def pack_size(loading: Loading, item: int, blend: float) -> float:
    """Packs go on by their key: value ÷ this. So a gain counts per share of the truck."""
    size: float = (1 - blend) * loading.tight_share[item] + blend * loading.other_share[item]
    return size if loading.ranks.kind == BY_GAIN else 1.0


@inlined
def key_scale(loading: Loading, item: int, blend: float) -> float:
    return 1 / pack_size(loading, item, blend)


def reorder_trigger(site: Site, reorder_points: Ints | None) -> Trigger:
    """The trigger with reorder points alone. An item that does not sell waits for a backlog."""
    never = np.full(len(site), -UNLIMITED)
    points = never if reorder_points is None else np.where(site.rate > 0, reorder_points, -1)
    no_risk = zero_table(len(site))
    return Trigger(points, never, np.zeros(len(site)), no_risk, never, math.inf, math.inf)


def _surplus_can_pile_up(site: Site, ranks: Ranks) -> bool:
    """Whether an item can call trucks that it cannot fill, so that the others get ever more."""
    capped = (site.max_stock[site.moving] < UNLIMITED).any()
    return bool(capped or (ranks.log_price[site.moving] == LOG_ZERO).any())


def _sold_out(site: Site, gains: CycleGains) -> Ints:
    """An item with a fill rate target that has nothing to sell goes first, whatever its price."""
    return np.where(site.fill_target > 0, np.minimum(gains.target - 1, 0), -UNLIMITED)


def loading_rule(
    site: Site,
    rule: Allocation,
    gains: CycleGains,
    space_limit: float,
    points: Ints | None = None,
    ceiling: Ints | None = None,
) -> Loading:
    sells = site.rate > 0
    points = np.where(sells, -UNLIMITED if points is None else points, -1)
    highest = np.where(sells, UNLIMITED if ceiling is None else ceiling, site.pack - 1)
    fits = site.fits_truck & (site.pack_space <= space_limit * SLACK)
    ranks = ranks_for(site, rule, gains)
    by_gain = ranks.kind == BY_GAIN
    space_share, weight_share = site.pack_space / space_limit, site.pack_weight / site.max_weight
    by_weight = site.weight_rate / site.max_weight > site.space_rate / space_limit
    tight, other = (weight_share, space_share) if by_weight else (space_share, weight_share)
    cycle = min(site.cycle_time(space_limit), site.longest_cycle)
    cycle_demand = np.minimum(site.rate * cycle, UNLIMITED).astype(np.int64)
    ample = np.maximum(gains.target, points) + cycle_demand + 2 * site.pack
    if ceiling is None and _surplus_can_pile_up(site, ranks):
        truckload = np.minimum(space_limit / site.unit_space, UNLIMITED).astype(np.int64)
        highest = np.where(sells, ample + truckload, highest)
    return Loading(
        pack=site.pack,
        pack_space=site.pack_space,
        pack_weight=site.pack_weight,
        least_space=float(site.pack_space.min()),
        least_weight=float(site.pack_weight.min()),
        space_limit=space_limit * SLACK,
        weight_limit=site.max_weight * SLACK,
        reorder_point=np.maximum(points, _sold_out(site, gains)) if by_gain else points,
        usual=points + 1 if site.identical else gains.target,
        wanted=highest,
        ceiling=np.where(fits, np.minimum(highest, site.max_stock), -UNLIMITED),
        top_up=ample if ceiling is None else highest,
        ranks=ranks,
        weight_is_tight=bool(by_weight),
        tight_share=np.maximum(tight, 1e-3 * other + 1e-15),
        other_share=np.maximum(other, 1e-3 * tight + 1e-15),
        mixed_sizes=bool(np.ptp(space_share) or np.ptp(weight_share)),
        # Room that is filled now spares a later truck, but only if what fills it is soon sold.
        # Valued at the whole truck's cost, it buys surplus that later trucks cannot shed.
        room_value=min(site.truck_cost, site.holding_rate * cycle**2),
    )
