"""What a dispatcher should know about a schedule."""

import math
from collections.abc import Sequence

import numpy as np

from truckload.contract.answers import Notice
from truckload.contract.notice_limit import at_most
from truckload.contract.schedule import ScheduleItem, ScheduleRequest
from truckload.engine.scheduling import simulation as rows
from truckload.engine.scheduling.lane import Floats
from truckload.engine.scheduling.lane_plan import Plan
from truckload.engine.scheduling.outlook import Outlook
from truckload.engine.scheduling.planner import Decision
from truckload.operations.last_look import Situation, last_look
from truckload.operations.orderable import is_retired
from truckload.operations.scheduling.request_dates import Dates
from truckload.operations.scheduling.trucks import held_back

# A target counts as missed from this many times its allowed shortage, or this far below it. Both
# are well past the noise.
_MISSED_TIMES, _MISSED_BY = 2.5, 0.1
_NOTABLE_WASTE = 0.1


def second_opinion(
    request: ScheduleRequest, skus: Sequence[str], decision: Decision
) -> list[Notice]:
    """The last look, which is given only the request's own figures and the load."""
    lane, flow, times = decision.plan.lane, decision.plan.flow, decision.plan.times
    later = int(times.leaves[0] == 0)
    next_arrival = math.ceil(times.arrives[later])
    periods = min(next_arrival + math.ceil(2 * flow.cycle) + 7, int(times.slots.bounds[-1]))
    expected = times.by_period(times.slots.mean + times.slots.orders, periods)
    # A receipt after the last period must still be known to be late.
    receipts = lane.receipts.within(np.append(np.arange(periods + 1.0), np.inf), len(lane))
    situation = Situation(
        skus=skus,
        on_hand=lane.net_stock,
        position=lane.net_stock + receipts.sum(axis=1),
        loaded=decision.load,
        pack=lane.items.pack,
        trucks=len(decision.trucks),
        trucks_per_period=float(flow.rate @ flow.unit_room / flow.kind_room.min()),
        cycle=max(flow.cycle, float(np.diff(times.leaves[:6]).mean()) if flow.cycle < 7 else 0),
        arrival=math.ceil(times.arrives[0]),
        next_arrival=next_arrival,
        review=float(times.leaves[later]),
        expected=expected * lane.items.loadable[:, None],
        has_target=(lane.items.fill_target > 0) & lane.items.loadable,
        variance=times.by_period(times.slots.variance, periods).mean(axis=1),
        receipts=receipts,
        min_order=np.maximum(lane.items.least_order, decision.plan.rule.levels.lot_size),
        lost_sales=lane.lost_sales,
        today=request.today,
        days_per_period=Dates.of(request).per_period,
    )
    return last_look(situation)


def plan_notices(
    plan: Plan, items: Sequence[ScheduleItem], load: Floats, outlook: Outlook, spare: Floats
) -> list[Notice]:
    """`spare` is each item's expected stock as the next truck arrives."""
    lane, terms, books = plan.lane, plan.lane.items, outlook.books
    by_supply, by_max_stock = held_back(plan, load)
    sells, short = books[rows.DEMAND] > 0, spare < -0.5
    retired = np.array([is_retired(item) for item in items])
    unpriced = (terms.backorder_cost + terms.fill_target == 0) & (
        lane.lost_sales | (terms.shortage_cost == 0)
    )
    allowed = 1 - terms.fill_target
    noticed = np.minimum(_MISSED_TIMES * allowed, allowed + _MISSED_BY) * books[rows.DEMAND] + 1
    missed = (books[rows.SHORT] > noticed) & (terms.fill_target > 0) & terms.loadable
    fill = 1 - books[rows.SHORT] / np.maximum(books[rows.DEMAND], 1e-9)
    # An item that is short although trucks could bring it, and that most paths never load.
    given_up = missed & (fill < terms.fill_target / 2) & (books[rows.LINES] < 0.5)
    given_up &= ~(by_supply | by_max_stock) & (plan.times.arrives[0] < outlook.stock.shape[2])
    expired = books[rows.EXPIRED]
    wasted = expired > np.maximum(_NOTABLE_WASTE * books[rows.DEMAND], 1)
    after = lane.receipts.time >= plan.times.arrives[1]
    late = np.bincount(lane.receipts.item, lane.receipts.quantity * after, len(lane))
    figures = {"fill": fill, "lost": expired, "late": late, "owed": -lane.position}
    kinds = (
        (
            "left_off_fits_no_truck",
            "grave",
            sells & ~terms.loadable & ~retired,
            "is never loaded: one pack is more than any truck's capacity or max_weight",
        ),
        (
            "left_off_unavailable",
            "warning",
            by_supply & short,
            "is left short: the supplier has no more available",
        ),
        (
            "left_off_max_stock",
            "warning",
            by_max_stock & short & (late == 0),
            "is left short: one more pack would take its position above its max_stock",
        ),
        (
            "max_stock_taken_by_receipt",
            "grave",
            by_max_stock & short & (late > 0),
            "is kept off the truck by its max_stock, which counts {late:,.0f} on order that come "
            "too late to help: bring them forward, cancel them, or raise max_stock",
        ),
        (
            "order_unmet",
            "grave",
            ~terms.loadable & (lane.position < 0),
            "cannot be loaded, and customers have ordered {owed:,.0f} more than there will be",
        ),
        (
            "no_shortage_cost",
            "warning",
            unpriced & sells & terms.loadable,
            "costs nothing when it runs out, so it gets little or no stock: "
            "give it a backorder_cost or a fill_rate_target",
        ),
        (
            "fill_rate_missed",
            "grave",
            given_up,
            "is on no truck within the horizon, and is expected to fill only {fill:.0%} of its "
            "demand, far below its target: lock a quantity, or give it a backorder_cost",
        ),
        (
            "fill_rate_missed",
            "warning",
            missed & ~given_up,
            "is expected to fill {fill:.0%} of its demand over the horizon, below its target",
        ),
        (
            "will_expire",
            "warning",
            wasted,
            "is expected to have {lost:,.0f} expire within the horizon",
        ),
        ("not_loaded", "info", retired & sells, "is not loaded, as it is discontinued"),
    )
    notices = []
    for code, severity, flags, news in kinds:
        found = [
            Notice(
                code=code,
                severity=severity,
                sku=items[at].sku,
                message=f"SKU {items[at].sku} "
                + news.format(**{name: row[at] for name, row in figures.items()})
                + ".",
            )
            for at in np.flatnonzero(flags).tolist()
        ]
        notices += at_most(found, "The same holds for {:,} more SKUs.")
    return notices + _truck_notices(plan, load, outlook, bool((short & terms.loadable).any()))


def _truck_notices(plan: Plan, load: Floats, outlook: Outlook, short: bool) -> list[Notice]:
    lane, flow, leaves = plan.lane, plan.flow, plan.times.leaves
    notices = []
    needed = flow.rate @ flow.unit_room / flow.kind_room.max() * np.diff(leaves).mean()
    if needed > lane.max_trucks and flow.cycle <= np.diff(leaves).mean():
        message = (
            f"Demand fills about {needed:,.1f} trucks for each dispatch day, but max_trucks is "
            f"{lane.max_trucks:,}. Stock will keep falling."
        )
        notices.append(
            Notice(code="too_few_trucks", severity="grave" if short else "warning", message=message)
        )
    if short and lane.kinds.min_fill.all() and not load.any() and not outlook.departures:
        message = "Items run out, but no load that is worth sending reaches a truck's min_fill."
        notices.append(Notice(code="min_fill_unreachable", severity="grave", message=message))
    return notices
