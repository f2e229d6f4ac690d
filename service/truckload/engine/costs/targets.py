"""The backorder cost that a fill rate target stands for.

Every policy is charged the same cost, so that their totals compare and one bound serves them all.
It is the least at which (Q,S), on the economic cycle, meets the target of its own accord.
"""

import math
from dataclasses import replace

import numpy as np

from truckload.engine.costs.position_table import Floats, expected
from truckload.engine.costs.stock_levels import deficit_laws, mean_at_levels
from truckload.engine.site import Site


def economic_cycle(site: Site) -> float:
    """The time between trucks that would be best if demand were certain."""
    cycle = math.sqrt(2 * site.truck_cost / site.holding_rate)
    return min(cycle, site.cycle_time(site.capacity), site.longest_cycle)


def with_implied_costs(site: Site) -> Site:
    """The site with each target's backorder cost in place, where the given one is lower."""
    if not site.fill_target[site.moving].any():
        return site
    moving = site.only(site.moving)
    curves, laws = moving.curves, deficit_laws(moving, economic_cycle(moving))
    backorder_cost, places = site.backorder_cost.copy(), np.flatnonzero(site.moving)
    lowest, highest, tops = curves.cost.first, curves.cost.last, laws.last
    for item in np.flatnonzero(moving.fill_target).tolist():
        deficits = laws.row(item)[::-1]
        high = int(min(highest[item] + len(deficits), moving.max_stock[item] + tops[item]))
        low = int(min(lowest[item], high))
        cost = mean_at_levels(curves.cost, item, deficits, low, high)
        unfilled = mean_at_levels(curves.unfilled, item, deficits, low, high)
        extra = _least_price(cost, unfilled, 1 - moving.fill_target[item])
        backorder_cost[places[item]] += extra / moving.rate[item]
    return replace(site, backorder_cost=backorder_cost, fill_aim=_aims(site))


def best_fill(site: Site, item: int) -> float:
    """An item's fill rate if every pack were replaced at once, within its max_stock."""
    most = site.max_stock[item]
    return float(1 - site.curves.unfilled.between(item, most - site.pack[item] + 1, most).mean())


def fills_at_max_stock(site: Site) -> Floats:
    """Each item's fill rate if trucks on the economic cycle filled it to its max_stock."""
    laws = deficit_laws(site, max(economic_cycle(site), site.review_period))
    return 1 - expected(site.curves.unfilled, laws.shifted(site.max_stock))


def _aims(site: Site) -> Floats:
    """An unreachable target buys no extra trucks, but its item is still kept well stocked."""
    aims, moving = site.fill_target.copy(), site.only(site.moving)
    capped = np.flatnonzero(moving.capped_targets).tolist()
    if barred := [item for item in capped if best_fill(moving, item) < moving.fill_target[item]]:
        fills = fills_at_max_stock(moving)[barred]
        # A little under that, which every kind of policy can reach.
        aims[np.flatnonzero(site.moving)[barred]] = fills - 0.15 * np.minimum(fills, 1 - fills)
    return aims


def _least_price(cost: Floats, unfilled: Floats, allowed: float) -> float:
    """The least price at which the level that minimises cost + price · unfilled is good enough."""
    good = unfilled <= max(allowed, unfilled.min())
    price = 0.0
    # Each round raises the price until a good level beats the current choice.
    for _ in range(100):
        choice = int(np.argmin(cost + price * unfilled))
        gained = unfilled[choice] - unfilled[good]
        if good[choice] or gained.max() < 1e-12:
            break
        break_even = (cost[good] - cost[choice]) / np.maximum(gained, 1e-12)
        price = max(price, float(break_even.min()), 1e-12) * (1 + 1e-6)
    return price
