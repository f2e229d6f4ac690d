"""The prices of running short that a fill rate target stands for.

Every policy is charged the same prices, so that their totals compare and one bound serves them all.
They are the least at which (Q,S), on the economic cycle, meets the target of its own accord, with
two provisions:

- On a tight truck an item must pay for its room, which could have carried the site's other goods.
  Priced by its own holding cost alone, a cheap item would lose its place to surplus of dear ones.
- About half of the price is for the wait. Were waiting free, a backlog would be no reason to hurry.
"""

import math
from dataclasses import replace

import numpy as np

from truckload.engine.costs.curves import Curves
from truckload.engine.costs.position_table import Flags, Floats, expected
from truckload.engine.costs.stock_levels import deficit_laws, mean_at_levels
from truckload.engine.site import Site

# As a share of the longest wait. It keeps the price of waiting finite where nobody ever waits.
_LEAST_WAIT = 0.05


def economic_cycle(site: Site) -> float:
    """The time between trucks that would be best if demand were certain."""
    return min(_unlimited_cycle(site), site.cycle_time(site.capacity), site.longest_cycle)


def _unlimited_cycle(site: Site) -> float:
    return math.sqrt(2 * site.truck_cost / site.holding_rate)


def with_implied_costs(site: Site) -> Site:
    """The site with each target's prices in place, where the given costs would not meet it."""
    if not site.fill_target[site.moving].any():
        return site
    moving = site.moving_part
    cycle = economic_cycle(moving)
    laws, for_room = deficit_laws(moving, cycle), _room_cost(moving) - moving.holding_cost
    longest_wait = site.lead_time + max(cycle, site.review_period, 1 / site.total_rate)
    backorder_cost, shortage_cost = site.backorder_cost.copy(), site.shortage_cost.copy()
    places, tops = np.flatnonzero(site.moving), moving.max_stock + laws.last
    for item in np.flatnonzero(moving.fill_target).tolist():
        cost, on_hand, backlog, unfilled = _means(moving.curves, item, laws.row(item), tops[item])
        good = unfilled <= max(1 - moving.fill_target[item], unfilled.min())
        missed = moving.rate[item] * unfilled
        # Little's law gives the usual wait of a unit that is missed, just short of the target.
        short = max(0, int(good.argmax()) - 1)
        wait = max(backlog[short] / max(missed[short], 1e-300), _LEAST_WAIT * longest_wait)
        # A shortage_cost that was given says what waiting costs.
        per_time = 0.0 if moving.shortage_cost[item] else 1 / wait
        cost += max(for_room[item], 0.0) * on_hand
        price = _least_price(cost, missed + per_time * backlog, good)
        backorder_cost[places[item]] += price
        shortage_cost[places[item]] += price * per_time
    return replace(
        site, backorder_cost=backorder_cost, shortage_cost=shortage_cost, fill_aim=_aims(site)
    )


def _room_cost(site: Site) -> Floats:
    """The holding cost of the site's average goods that would fit in the room of one unit.

    It counts in full where the site would send a whole truck or more at once, and in proportion
    where its loads are smaller.
    """
    if (full := site.cycle_time(site.capacity)) == math.inf:
        return np.zeros(len(site))
    by_weight = site.weight_rate / site.max_weight > site.space_rate / site.capacity
    share = site.unit_weight / site.max_weight if by_weight else site.unit_space / site.capacity
    load = min(full, max(_unlimited_cycle(site), site.review_period))
    return share * site.holding_rate * load


def _means(curves: Curves, item: int, law: Floats, highest: int) -> list[Floats]:
    """An item's mean cost, stock, backlog and unfilled share, for each S up to `highest`."""
    first = curves.cost.first[item]
    high = int(min(first + len(curves.cost.row(item)) - 1 + len(law), highest))
    tables = (curves.cost, curves.on_hand, curves.backlog, curves.unfilled)
    return [mean_at_levels(table, item, law[::-1], int(min(first, high)), high) for table in tables]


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
    aims, moving = site.fill_target.copy(), site.moving_part
    capped = np.flatnonzero(moving.capped_targets).tolist()
    if barred := [item for item in capped if best_fill(moving, item) < moving.fill_target[item]]:
        fills = fills_at_max_stock(moving)[barred]
        # A little under that, which every kind of policy can reach.
        aims[np.flatnonzero(site.moving)[barred]] = fills - 0.15 * np.minimum(fills, 1 - fills)
    return aims


def _least_price(cost: Floats, shortfall: Floats, good: Flags) -> float:
    """The least price at which a `good` level minimises cost + price · shortfall."""
    price = 0.0
    # Each round raises the price until a good level beats the current choice.
    for _ in range(100):
        choice = int(np.argmin(cost + price * shortfall))
        gained, negligible = shortfall[choice] - shortfall[good], 1e-12 * shortfall.max()
        if good[choice] or gained.max() <= negligible:
            break
        break_even = (cost[good] - cost[choice]) / np.maximum(gained, negligible)
        price = max(price, float(break_even.min()), 1e-12) * (1 + 1e-6)
    return price
