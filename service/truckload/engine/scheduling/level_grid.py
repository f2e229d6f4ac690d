"""The stock levels at which each item's costs are tabled.

An item's *level* is its stock now, plus what the planner has loaded, less the forecast demand
that has come to pass. Receipts, firm orders and the expiries expected today are not in it. They are
*known* flows, so that the stock in a later slot is the level, plus what is known by then, less the
demand until then. That is why a receipt in twelve weeks is no cover for Friday.
"""

from typing import NamedTuple

import numpy as np

from truckload.engine.scheduling.fleets import LONGEST_CYCLE, Flow
from truckload.engine.scheduling.lane import Floats, Lane
from truckload.engine.scheduling.timetable import Timetable, running_sum, slot_at

_DEVIATIONS_BELOW = 4.0
_LEAST_DEVIATIONS_ABOVE, _MOST_DEVIATIONS_ABOVE = 2.0, 6.0
_FEWEST_CELLS = 8
_DEVIATIONS_LATE = 1.3  # nine trucks in ten come sooner


class Levels(NamedTuple):
    """Cell c of an item at a chance is the level low + c * step. Two axes are (items, chances)."""

    cells: int
    step: Floats  # (items,), in whole units
    low: Floats
    empty: Floats  # the level at which mean demand leaves nothing as that chance's trucks arrive
    ceiling: Floats  # the highest level that a load may reach: the last cell, or max_stock
    max_stock: Floats  # the highest that max_stock alone allows
    unsold: Floats  # what mean demand leaves of today's stock and the receipts, as a level
    known: Floats  # (items, slots): receipts less firm orders and expiries, as each slot opens
    expired: Floats  # (items, slots + 1): the expiries in that, before each slot
    lot_size: Floats  # (items,): the order that its line cost and minimum make economic

    @staticmethod
    def of(
        lane: Lane, flow: Flow, times: Timetable, prices: Floats, most_cover: int, cells: int
    ) -> "Levels":
        """`prices` is the most that a unit short may cost, and so how far the tails matter."""
        items, slots = lane.items, times.slots
        expired = expected_expiries(lane, times)
        orders = planned_orders(lane, times)
        known = np.cumsum(slots.receipts - orders, axis=1) - expired[:, :-1]
        mean, noise = running_sum(slots.mean), running_sum(slots.variance)
        leave, arrive = times.leave_slot, times.arrival_slot
        end = arrive[np.minimum(np.arange(len(leave)) + most_cover, len(leave) - 1)] + 1

        def moments(until: np.ndarray) -> tuple[Floats, Floats]:
            """Roughly, since they only set the range."""
            span = mean[:, until] - mean[:, leave]
            length = np.maximum(slots.bounds[until] - slots.bounds[leave], 1)
            memory = (1 + slots.persistence) / np.maximum(1 - slots.persistence, 1e-9)
            shared = np.minimum(memory[:, None] / length, 1) * (slots.level_sd[:, None] * span) ** 2
            return span, noise[:, until] - noise[:, leave] + shared

        lead, lead_variance = moments(arrive)
        span, variance = moments(end)
        scatter = (lane.lead_time_sd * slots.mean.max(axis=1)[:, None]) ** 2
        empty = lead - known[:, arrive]
        used = mean[:, 1:] - known
        needed = [used[:, first:last].max(axis=1) for first, last in zip(arrive, end, strict=True)]

        line = items.line_cost + flow.stop_share
        economic = np.sqrt(2 * line * flow.rate / items.holding_cost)
        lot_size = np.maximum(
            np.minimum(economic, 2 * LONGEST_CYCLE * flow.rate), items.least_order
        )
        odds = np.log1p(prices / items.holding_cost)
        tail = np.sqrt(2 * odds).clip(_LEAST_DEVIATIONS_ABOVE, _MOST_DEVIATIONS_ABOVE)[:, None]
        # The second term is the Cornish-Fisher allowance for the skew of lumpy demand.
        skew = (tail**2 - 1) / 3 * variance / np.maximum(span, 1e-9)
        deviation = np.sqrt(variance + scatter)
        safety = tail * deviation + np.minimum(skew, 4 * tail * deviation)
        top = np.array(needed).T - mean[:, leave] + safety + (lot_size + items.pack)[:, None]

        owed = np.cumsum(slots.orders, axis=1)[:, np.append(arrive[1:] - 1, arrive[-1]).clip(min=0)]
        max_stock = (items.max_stock - lane.receipts.totals(len(lane)))[:, None] + owed
        capped = max_stock + expired[:, leave]
        if np.isfinite(items.shelf_life).any():
            capped = np.minimum(
                capped, empty + _most_worth_expiring(lane, times, prices * flow.cycle)
            )
        below = np.minimum(lead, _DEVIATIONS_BELOW * np.sqrt(lead_variance))
        below += _DEVIATIONS_BELOW / 2 * np.sqrt(scatter)
        backlog = lot_size * items.holding_cost / (items.holding_cost + prices / flow.cycle)
        # The cells go down to where a firm order that falls due on arrival is wholly missed.
        below += orders[:, arrive]
        bottom = np.minimum(empty - below, capped - items.least_order[:, None])
        bottom -= backlog[:, None] + 1
        top = np.minimum(top, np.maximum(capped, bottom) + (top - bottom) / 4)

        width = (top - bottom).max(axis=1) * items.loadable
        cells = int(np.clip(width.max() + 3, _FEWEST_CELLS, cells))
        step = np.maximum(np.ceil(width / (cells - 2)), 1)
        # Cells move with the mean demand, so that only its noise is rounded to them.
        drift = mean[:, leave].round()
        if lane.independent:
            # Each window is bought alone, so a cell lies on its demand, which may be certain.
            window = used[:, np.append(arrive[1:] - 1, arrive[-1]).clip(min=0)] - mean[:, leave]
            drift = np.where(line[:, None] > 0, drift, -np.ceil(window.round(6)))
        low = np.floor((bottom + drift) / step[:, None]) * step[:, None] - drift
        ceiling = np.minimum(low + (cells - 1) * step[:, None], np.minimum(np.ceil(top), capped))
        kept = np.maximum(empty + mean[:, leave], lane.net_stock[:, None])
        unsold = np.maximum.accumulate(kept, axis=1) - mean[:, leave]
        arrays = (step, low, empty, ceiling, max_stock, unsold, known, expired, lot_size)
        return Levels(cells, *(np.ascontiguousarray(array) for array in arrays))


def planned_orders(lane: Lane, times: Timetable) -> Floats:
    """(items, slots): firm orders, brought forward by as much as a truck may well be late."""
    bounds, orders = times.slots.bounds, lane.orders
    sooner = np.maximum(orders.time - round(_DEVIATIONS_LATE * lane.lead_time_sd), times.arrives[0])
    return orders._replace(time=np.minimum(orders.time, sooner)).within(bounds, len(lane))


def _most_worth_expiring(lane: Lane, times: Timetable, price: Floats) -> Floats:
    """(items, chances): what sells within a load's life, where a minimum order wastes too much.

    That is where the waste costs more than going short. Elsewhere there is no such limit.
    """
    items, slots = lane.items, times.slots
    demand = running_sum(slots.mean + slots.orders)
    ends = expiry_slots(lane, slots.bounds, times.arrives).clip(max=len(slots.bounds) - 1)
    sells = np.take_along_axis(demand, ends, axis=1) - demand[:, times.arrival_slot]
    waste = (items.least_order[:, None] - sells) * items.waste_cost[:, None]
    lives_on = times.arrives + items.shelf_life[:, None] > slots.bounds[-1]
    return np.where((waste > sells * price[:, None]) & ~lives_on, sells, np.inf)


def expiry_slots(lane: Lane, bounds: Floats, arrivals: Floats) -> np.ndarray:
    """(items, arrivals): the slot before which units that arrive at those times expire."""
    ends = np.ceil((arrivals + lane.items.shelf_life[:, None]).round(9))
    return slot_at(bounds, ends.clip(max=bounds[-1] + 1))


def expected_expiries(lane: Lane, times: Timetable) -> Floats:
    """(items, slots + 1): the running sum of lots and receipts that mean demand lets expire.

    The first to expire is sold first, so the waste by any time is the most by which the units that
    had expired by some earlier time were more than the demand until then.
    """
    slots = times.slots
    expiring = np.zeros((len(lane), len(slots.bounds) + 1))
    if not lane.perishable.any():
        return expiring[:, :-1]
    np.add.at(expiring, (lane.lots.item, slot_at(slots.bounds, lane.lots.time)), lane.lots.quantity)
    rows = np.arange(len(lane))[:, None]
    np.add.at(expiring, (rows, expiry_slots(lane, slots.bounds, slots.bounds[:-1])), slots.receipts)
    # Demand that comes before a receipt cannot take from it, unless it waits.
    demand = running_sum(slots.mean + slots.orders) - np.minimum(lane.net_stock, 0)[:, None]
    if lane.lost_sales:
        supplied = np.maximum(lane.net_stock, 0)[:, None] + running_sum(slots.receipts)
        demand -= np.maximum.accumulate((demand - supplied).clip(min=0), axis=1)
    return np.maximum.accumulate((expiring[:, :-1].cumsum(axis=1) - demand).clip(min=0), axis=1)
