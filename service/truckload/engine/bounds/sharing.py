"""A lower bound for any number of items, from sharing out the truck's cost.

Pick a cost rate gᵢ for each item, and let αᵢ be the charge per order at which the item, on its own,
can do no better than gᵢ. No item orders more often than trucks leave. So a policy that sends n
trucks per time costs at least Σgᵢ + (K - Σαᵢ)·n, whatever the gᵢ: each choice gives a line in n.
The useful choices are those at which every item would order about once in the same cycle.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inner, kernel
from truckload.engine.costs.demand import burst_law, demand_laws
from truckload.engine.costs.position_table import Floats, Ints, Table, blank_table, look_up
from truckload.engine.costs.targets import economic_cycle
from truckload.engine.site import Site

_MOST_STEPS = 3e7


class Line(NamedTuple):
    base: float
    slope: float

    def at(self, trucks_per_time: float) -> float:
        return self.base + self.slope * trucks_per_time


class CostSharing:
    def __init__(self, site: Site) -> None:
        self._site = site

    def line(self, cycle: float) -> Line:
        return self._line(self._site.rate * cycle, cycle)

    def _line(self, demand: Floats, cycle: float) -> Line:
        site, (jumps, rates) = self._site, self._demands
        levels = np.ceil(demand * (1 - 1e-12)).astype(np.int64)
        curves = site.curves
        base, charges = _share(
            curves.cost, curves.cheapest, site.max_stock, site.pack, levels, jumps, rates, cycle
        )
        return Line(base, site.truck_cost - charges)

    def at_cycle(self, cycle: float) -> float:
        """No policy whose trucks leave once a `cycle`, on average, costs less."""
        return self.line(cycle).at(1 / cycle)

    def never_stocking_is_best(self) -> bool:
        """With no limit on a truck and no cost of waiting, it can pay to order ever more rarely."""
        site = self._site
        if (
            site.cycle_time(site.capacity) < math.inf
            or site.shortage_cost.any()
            or site.has_targets
        ):
            return False
        # So long a cycle that each item is as well off never stocked, unless it is past the limits.
        line = self._line(2 * site.rate * site.longest_cycle + 1e6 / len(site), math.inf)
        unstocked = line.base >= site.backorder_cost @ site.rate * (1 - 1e-9)
        return bool(unstocked and line.slope > 0)

    def bound(self) -> float:
        site = self._site
        fewest_trucks = 1 / site.cycle_time(site.capacity)
        longest = min(site.cycle_time(site.capacity), 2 * site.longest_cycle)
        # The best two lines are the ones on either side of flat.
        short, rising = 0.0, Line(self.line(1e-300).base, site.truck_cost)
        long = min(max(1.5 * economic_cycle(site), 1 / site.total_rate), longest)
        while (falling := self.line(long)).slope >= 0:
            if long == longest:
                return falling.at(fewest_trucks)
            short, rising, long = long, falling, min(2 * long, longest)
        while long - short > max(0.5 / site.total_rate, 1e-5 * long):
            middle = (short + long) / 2
            if (line := self.line(middle)).slope >= 0:
                short, rising = middle, line
            else:
                long, falling = middle, line
        crossing = (falling.base - rising.base) / (rising.slope - falling.slope)
        return rising.at(max(crossing, fewest_trucks))

    @cached_property
    def _demands(self) -> tuple[Table, Floats]:
        """The law of what each item loses between two decisions, and how often it loses any."""
        site = self._site
        rates, period = site.burst_rate, site.review_period
        if period:
            rates = -np.expm1(-rates * period) / period
        if not site.unit_demands:
            jumps = _period_demands(site) if period else _bursts(site)
            cycle = min(site.cycle_time(site.capacity), 2 * site.longest_cycle)
            widths = np.diff(jumps.start)
            if np.minimum(site.rate * cycle, 20 * widths) @ widths < _MOST_STEPS:
                return jumps, rates
        # Unit steps are exact for unit demands. For others they weaken the bound, and keep it true.
        jumps = blank_table(np.ones(len(site), np.int64), np.ones(len(site), np.int64))
        jumps.values[:] = 1.0
        return jumps, rates


def _period_demands(site: Site) -> Table:
    means = site.rate * site.review_period
    return demand_laws(means, means, site.dispersion)


def _bursts(site: Site) -> Table:
    laws = [burst_law(dispersion) for dispersion in site.dispersion]
    jumps = blank_table(np.zeros(len(site), np.int64), np.array([len(law) - 1 for law in laws]))
    np.concatenate(laws, out=jumps.values)
    return jumps


@inner
def _cheapest_run(cost: Table, item: int, start: int, most: int, count: int) -> tuple[int, int]:
    """The `count` cheapest levels up to `most`. It stops early where G has gone flat for good."""
    low = high = min(start, most)
    while high - low + 1 < count:
        below = look_up(cost, item, low - 1)
        if high < most and look_up(cost, item, high + 1) < below:
            high += 1
        elif low <= cost.first[item] - 1 and cost.below[item] == 0:
            break
        else:
            low -= 1
    return low, high


@kernel
def _share(
    cost: Table,
    cheapest: Ints,
    max_stock: Ints,
    packs: Ints,
    levels: Ints,
    jumps: Table,
    rates: Floats,
    cycle: float,
) -> tuple[float, float]:
    """Σgᵢ and Σαᵢ, where gᵢ is the dearest of the item's `levels` cheapest positions.

    `jumps` is the law of what an item loses between decisions, at `rates` per time. All but the
    tables are (items,). Over those positions, from the lowest up,

        saved(y) = (gᵢ - G(y)) / rate + Σ jump(d) · saved(y - d),    αᵢ = max saved(y)
    """
    base = charges = 0.0
    for item in range(len(levels)):
        low, high = _cheapest_run(cost, item, cheapest[item], max_stock[item], levels[item])
        rate = max(look_up(cost, item, low), look_up(cost, item, high))
        law, first = jumps.values[jumps.start[item] : jumps.start[item + 1]], jumps.first[item]
        least, moves = max(1, first), 0.0
        for size in range(least, first + len(law)):
            moves += law[size - first]
        # What is saved, against paying gᵢ, from each level until it is best to order again.
        saved, charge = np.zeros(high - low + 1), 0.0
        for step in range(len(saved)):
            later = 0.0
            for size in range(least, min(first + len(law), step + 1)):
                later += law[size - first] * saved[step - size]
            now = (rate - look_up(cost, item, low + step)) / rates[item]
            saved[step] = now + later / max(moves, 1e-300)
            charge = max(charge, saved[step])
        # Whole packs spread a position evenly over a pack's width, however often trucks leave.
        low, high = _cheapest_run(cost, item, cheapest[item], max_stock[item], packs[item])
        in_packs = 0.0
        for level in range(high - packs[item] + 1, high + 1):
            in_packs += look_up(cost, item, level) / packs[item]
        if packs[item] > 1 and in_packs > rate - charge / cycle:
            rate, charge = in_packs, 0.0
        base += rate
        charges += charge
    return base, charges
