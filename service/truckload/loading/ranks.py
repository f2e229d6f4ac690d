"""The allocation rules: which item gets the next pack."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from truckload.compiled import inlined, kernel
from truckload.costs.demand import log_chance, log_far_tail
from truckload.costs.site import Site
from truckload.costs.table import Floats, Ints, Table, blank_table, look_up
from truckload.model.policy import Allocation, Policy, RiskPolicy, SQPolicy

BY_COVER, BY_TAIL, BY_GAIN = range(3)
# The logarithm of zero, yet above the rank of an item that is out of the running.
_HOPELESS = -1e300


class Ranks(NamedTuple):
    kind: int
    table: Table
    rate: Floats  # BY_COVER: what the position is divided by. BY_TAIL: mean lead-time demand
    dispersion: Floats
    log_price: Floats


class CycleGains(NamedTuple):
    """What one more pack saves over the coming cycle, and the lowest level that gains nothing."""

    table: Table
    target: Ints

    def shifted(self, units: Ints) -> "CycleGains":
        return CycleGains(self.table.shifted(units), self.target + units)


# A search tries many candidates on each horizon. The entries go when their site does.
_RECENT_GAINS: WeakKeyDictionary[Site, dict[float, CycleGains]] = WeakKeyDictionary()


@inlined
def rank(ranks: Ranks, item: int, level: int) -> float:
    """The item that ranks highest at its level gets the next pack."""
    value: float
    table = ranks.table
    if ranks.kind == BY_COVER:
        value = -level / ranks.rate[item]
    elif (
        ranks.kind == BY_TAIL
        and level - table.first[item] >= table.start[item + 1] - table.start[item]
        and ranks.rate[item] > 0
    ):
        tail = log_far_tail(ranks.rate[item], ranks.dispersion[item], level)
        value = ranks.log_price[item] + tail
    else:
        value = look_up(table, item, level)
    return value


def ranks_for(site: Site, rule: Allocation, gains: CycleGains) -> Ranks:
    ones = np.ones(len(site))
    if rule == "cycle_cost":
        return Ranks(BY_GAIN, gains.table, ones, ones, ones)
    if rule == "equalize":
        return Ranks(BY_COVER, gains.table, ones, ones, ones)
    if rule == "days_of_cover":
        return Ranks(BY_COVER, gains.table, np.maximum(site.rate, 1e-30), ones, ones)
    price = np.where(site.backorder_cost, site.backorder_cost, site.shortage_cost * site.lead_time)
    log_price = np.log(price, out=np.full(len(site), _HOPELESS), where=price > 0)
    table = blank_table(site.curves.cost.first, site.curves.cost.last)
    ranks = Ranks(BY_TAIL, table, site.rate * site.lead_time, site.dispersion, log_price)
    _fill_log_tails(ranks)
    return ranks


@kernel
def _fill_log_tails(ranks: Ranks) -> None:
    """log(π · P(D > y)). A truck pushes y to where the chance itself underflows."""
    table = ranks.table
    for item in range(len(ranks.rate)):
        mean, dispersion, price = ranks.rate[item], ranks.dispersion[item], ranks.log_price[item]
        low, high = table.start[item], table.start[item + 1] - 1
        level = table.first[item] + high - low
        tail = log_far_tail(mean, dispersion, level) if mean > 0 else _HOPELESS
        for cell in range(high, low, -1):
            table.values[cell] = max(_HOPELESS, price + min(tail, 0.0))
            if mean > 0:
                tail += math.log1p(math.exp(log_chance(mean, dispersion, level) - tail))
            level -= 1
        table.values[low] = price


def policy_gains(site: Site, policy: Policy) -> CycleGains:
    """The gains over a policy's own horizon, with its safety stock."""
    cycle = min(site.cycle_time(policy.order_quantity), site.longest_cycle)
    if not isinstance(policy, SQPolicy | RiskPolicy):
        return cycle_gains(site, cycle)
    gains = cycle_gains(site, policy.horizon or cycle)
    return gains.shifted(site.levels(policy.safety_stock)) if policy.safety_stock else gains


def cycle_gains(site: Site, horizon: float) -> CycleGains:
    horizon = max(horizon, site.review_period)
    recent = _RECENT_GAINS.setdefault(site, {})
    gains = recent.pop(horizon) if horizon in recent else _cycle_gains(site, horizon)
    recent[horizon] = gains
    if len(recent) > 3:
        del recent[next(iter(recent))]
    return gains


def _cycle_gains(site: Site, horizon: float) -> CycleGains:
    cost = site.curves_over(horizon).cost
    demand = site.rate * horizon
    table = blank_table(cost.first - site.pack, cost.last + demand.astype(np.int64) + 1)
    table.above[:] = -site.pack * site.holding_cost / np.maximum(site.rate, 1e-9)
    return CycleGains(table, _fill_gains(table, cost, site.pack, demand, horizon))


@kernel
def _fill_gains(gains: Table, cost: Table, packs: Ints, demand: Floats, horizon: float) -> Ints:
    targets = np.zeros(len(packs), np.int64)
    passed = np.zeros(len(gains.values) + 1)
    for item in range(len(packs)):
        row, first = gains.values[gains.start[item] : gains.start[item + 1]], gains.first[item]
        target = 1 - packs[item]
        for cell in range(len(row)):
            now = look_up(cost, item, first + cell)
            row[cell] = horizon * (now - look_up(cost, item, first + cell + packs[item]))
            if row[cell] > 1e-12 * horizon * now:
                target = first + cell + 1
        targets[item] = target
        # A surplus pack costs again in every cycle that passes before it is wanted. Without
        # that, surplus would pile up for ever on the item that is cheapest to hold.
        surplus = max(0, target - first)
        lag = min(demand[item], (demand[item] + 1) / 2)
        for step in range(len(row) - surplus):
            passed[step + 1] = passed[step] + row[surplus + step]
            if step + 1 > lag > 0:
                whole, part = int(step + 1 - lag), (step + 1 - lag) % 1
                later = passed[whole] + part * (passed[min(whole + 1, step + 1)] - passed[whole])
                row[surplus + step] += later / demand[item]
        # G is not convex, and a deep backlog must not rank below a shallow one.
        for cell in range(len(row) - 2, -1, -1):
            row[cell] = max(row[cell], row[cell + 1])
    return targets
