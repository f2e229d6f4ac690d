"""What one more pack saves an item over the coming cycle: the `cycle_cost` rule's measure."""

import threading
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from truckload.contract.policy import Policy, RiskPolicy, SQPolicy
from truckload.engine.compiled import kernel
from truckload.engine.costs.demand import demand_laws
from truckload.engine.costs.position_table import (
    Floats,
    Ints,
    Table,
    blank_table,
    look_up,
    zero_table,
)
from truckload.engine.costs.stock_levels import convolve
from truckload.engine.site import Site


class CycleGains(NamedTuple):
    """What one more pack saves over the coming cycle, and the lowest level that gains nothing."""

    table: Table
    target: Ints

    def shifted(self, units: Ints) -> "CycleGains":
        return CycleGains(self.table.shifted(units), self.target + units)


# A search tries many candidates on each horizon. The entries go when their site does.
_RECENT_GAINS: WeakKeyDictionary[Site, dict[tuple[float, float | None], CycleGains]] = (
    WeakKeyDictionary()
)
_KEEPING = threading.Lock()
_FEWEST_KEPT, _MOST_CELLS_KEPT = 3, 5_000_000


def no_gains(site: Site) -> CycleGains:
    """For a rule that reads none."""
    return CycleGains(zero_table(len(site)), np.zeros(len(site), np.int64))


def policy_gains(site: Site, policy: Policy) -> CycleGains:
    """The gains over a policy's own horizon, with its safety stock."""
    cycle = min(site.cycle_time(policy.order_quantity), site.longest_cycle)
    if not isinstance(policy, SQPolicy | RiskPolicy):
        return cycle_gains(site, cycle)
    gains = cycle_gains(site, policy.horizon or cycle, policy.risk_cap)
    return gains.shifted(site.levels(policy.safety_stock)) if policy.safety_stock else gains


def cycle_gains(site: Site, horizon: float, risk_cap: float | None = None) -> CycleGains:
    key = max(horizon, site.review_period), risk_cap
    with _KEEPING:
        recent = _RECENT_GAINS.setdefault(site, {})
        gains = recent.pop(key, None)
        if gains:
            recent[key] = gains
            return gains
    gains = _cycle_gains(site, *key)
    with _KEEPING:
        recent[key] = gains
        while len(recent) > max(_FEWEST_KEPT, _MOST_CELLS_KEPT / len(gains.table.values)):
            del recent[next(iter(recent))]
    return gains


def _capped_cycle_cost(site: Site, horizon: float, risk_cap: float) -> Table:
    """G's mean over the cycle, counting no more than `risk_cap` above its least.

    Among few items, one that runs low sends the next truck, so it never meets the worst of G.
    """
    cost, demand = site.curves.cost, site.rate * (horizon - site.review_period)
    laws = demand_laws(0 * demand, demand, site.dispersion)
    mean = blank_table(cost.first - 1, cost.last + laws.last)._replace(above=site.holding_cost)
    for item, (low, high) in enumerate(zip(mean.first.tolist(), mean.last.tolist(), strict=True)):
        law = laws.row(item)[1:]
        deepest = low - len(law) + 1
        rates = cost.between(item, deepest, high)
        lowest = max(0, site.curves.cheapest[item] - deepest)
        np.minimum(rates[:lowest], rates[lowest] + risk_cap, out=rates[:lowest])
        mean.row(item)[:] = convolve(rates, law)[len(law) - 1 : len(rates)]
        if rates[0] < rates[lowest] + risk_cap:
            mean.below[item] = cost.below[item]
    return mean


def _cycle_gains(site: Site, horizon: float, risk_cap: float | None) -> CycleGains:
    cost = _capped_cycle_cost(site, horizon, risk_cap) if risk_cap else site.mean_cost_over(horizon)
    demand = site.rate * horizon
    table = blank_table(cost.first - site.pack, cost.last + demand.astype(np.int64) + 1)
    table.above[:] = -site.pack * site.holding_cost / np.maximum(site.rate, 1e-9)
    return CycleGains(table, _fill_gains(table, cost, site.pack, demand, horizon))


@kernel
def _fill_gains(gains: Table, cost: Table, packs: Ints, demand: Floats, horizon: float) -> Ints:
    """Fill `gains`, and return each item's target: the lowest level from which no pack saves.

    `cost` is c(y), the mean cost rate over a cycle that starts at position y. `packs` and `demand`
    (the mean of one cycle) are (items,). Below the target, a pack of k units gains

        gain(y) = horizon · (c(y) - c(y + k))

    From the target up that is a loss, and it recurs in the next cycle, by when demand has lowered
    the position. So the losses of the levels from the target to about y - demand / 2 are added,
    each divided by `demand`. Last, each row is made to fall as y rises.
    """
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
                whole = int(step + 1 - lag)
                part = step + 1 - lag - whole
                later = passed[whole] + part * (passed[min(whole + 1, step + 1)] - passed[whole])
                row[surplus + step] += later / demand[item]
        # G is not convex, and a deep backlog must not rank below a shallow one.
        for cell in range(len(row) - 2, -1, -1):
            row[cell] = max(row[cell], row[cell + 1])
    return targets
