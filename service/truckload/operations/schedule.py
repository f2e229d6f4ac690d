"""schedule: today's trucks for a real calendar, and what is expected to follow."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.schedule import ScheduleItem, ScheduleRequest
from truckload.contract.schedule_answer import (
    ExpectedDeparture,
    Projection,
    ScheduleAnswer,
    ScheduleCost,
    ScheduledItem,
    ScheduledTruck,
)
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.scheduling import simulation as rows
from truckload.engine.scheduling.lane import Floats
from truckload.engine.scheduling.lane_plan import Plan
from truckload.engine.scheduling.outlook import Outlook, look_ahead
from truckload.engine.scheduling.planner import Decision, average_flow, decide, plan_reaching
from truckload.operations.cores import free_cores
from truckload.operations.scheduling import refusals
from truckload.operations.scheduling.explanation import Explanation
from truckload.operations.scheduling.first_compile import compile_on_two_cores
from truckload.operations.scheduling.request_dates import Dates
from truckload.operations.scheduling.request_demand import (
    Demand,
    demand_for,
    heirs_of,
    short_forecast_notices,
)
from truckload.operations.scheduling.request_lane import Stops, lane_for
from truckload.operations.scheduling.trucks import TruckWriter
from truckload.operations.scheduling.warnings import plan_notices, second_opinion

__all__ = ["Demand", "Stops", "Supply", "schedule", "todays_trucks"]

# For each SKU, the most that may have been loaded by period 0, 1 and so on. The last entry holds.
Supply = Mapping[str, Sequence[float]]


class _Decided(NamedTuple):
    items: list[ScheduleItem]  # in SKU order
    sites: list[str | None]
    decision: Decision
    writer: TruckWriter
    trucks: list[ScheduledTruck]
    notices: list[Notice]


def todays_trucks(
    request: ScheduleRequest,
    watch: Watch = UNWATCHED,
    *,
    demand: Demand | None = None,
    stops: Stops | None = None,
    supply: Supply | None = None,
) -> list[ScheduledTruck]:
    """The trucks of `schedule`, without the work of the outlook and the explanations."""
    return _decide(request, watch, demand, stops, supply).trucks


def schedule(
    request: ScheduleRequest,
    watch: Watch = UNWATCHED,
    *,
    demand: Demand | None = None,
    stops: Stops | None = None,
    supply: Supply | None = None,
    draft: bool = False,
) -> ScheduleAnswer:
    """`demand` stands in for the request's, with rows in SKU order. The rest is for networks.

    A `draft` is quicker on a small site: its loads are the rule's own, and its outlook is rougher.
    """
    decided = _decide(request, watch.part(0, 0.8), demand, stops, supply, draft)
    items, load, periods = decided.items, decided.decision.load, request.horizon
    dates, skus = Dates.of(request), [item.sku for item in decided.items]
    plan = plan_reaching(decided.decision.plan, periods, watch)
    outlook = look_ahead(plan, load, periods)
    watch.report(0.95)
    following = outlook.departures[0] if outlook.departures else None
    explanation = Explanation(plan, items, dates, load, following, periods)
    scheduled = _items(decided, plan, outlook, explanation)
    spare = np.array(
        [item.sum.safety_stock + item.sum.rounding if item.sum else 0 for item in scheduled]
    )
    notices = [
        *second_opinion(request, skus, decided.decision),
        *plan_notices(plan, items, load, outlook, spare),
        *short_forecast_notices(request, set(skus), explanation.until),
        *decided.notices,
    ]
    return ScheduleAnswer(
        dispatch=bool(decided.trucks),
        reason=explanation.reason(len(decided.trucks)),
        today=request.today,
        time_unit=dates.unit,
        trucks=decided.trucks,
        next_dispatch=dates.iso(plan.times.leaves[following.chance]) if following else None,
        outlook=[
            ExpectedDeparture(
                date=dates.iso(plan.times.leaves[later.chance]),
                trucks=decided.writer.trucks(plan, *later),
            )
            for later in outlook.departures
            if plan.times.leaves[later.chance] < periods
        ],
        dates=[dates.iso(period) for period in range(periods)],
        items=scheduled,
        cost=_cost(plan, outlook, sum(truck.cost for truck in decided.trucks), periods),
        fill_rate=float(_fill_rates(outlook.books.sum(axis=1))),
        warnings=gravest_first(notices),
    )


def _decide(
    request: ScheduleRequest,
    watch: Watch,
    demand: Demand | None,
    stops: Stops | None,
    supply: Supply | None,
    draft: bool = False,
) -> _Decided:
    refusals.check_request(request, demand_is_given=demand is not None)
    items = sorted(request.problem.items, key=lambda item: item.sku)
    heirs, notices = heirs_of(items), list[Notice]()
    if demand is None:
        demand, notices = demand_for(request, items, heirs, watch.part(0, 0.6))
    lane, stock_notices = lane_for(request, items, heirs, demand, stops, supply)
    refusals.check_lane(request, items, lane)
    flow = average_flow(lane)
    refusals.check_flow(items, lane, flow)
    compile_on_two_cores()
    decision = decide(
        replace(lane, draft=draft, two_cores=free_cores() > 1), flow, watch.part(0.6, 1)
    )
    refusals.check_locks_kept(decision)
    sites = [stops.of_sku[item.sku] if stops else None for item in items]
    writer = TruckWriter(request, [item.sku for item in items], sites)
    trucks = writer.trucks(decision.plan, 0, decision.trucks, lane.position)
    return _Decided(items, sites, decision, writer, trucks, stock_notices + notices)


def _items(
    decided: _Decided, plan: Plan, outlook: Outlook, explanation: Explanation
) -> list[ScheduledItem]:
    times, load, periods = plan.times, decided.decision.load, outlook.stock.shape[2]
    deliveries = np.zeros_like(times.slots.mean)
    deliveries[:, times.arrival_slot[0]] = load
    for later in outlook.departures:
        deliveries[:, times.arrival_slot[later.chance]] += sum(
            truck.units for truck in later.trucks
        )
    flows = (times.slots.mean + times.slots.orders, times.slots.receipts, deliveries)
    series = np.stack([*(times.by_period(flow, periods) for flow in flows), *outlook.stock], axis=1)
    fill_rates, found = _fill_rates(outlook.books).tolist(), []
    for at, lists in enumerate((series.round(2) + 0.0).tolist()):
        line = explanation.line_sum(at)
        found.append(
            ScheduledItem(
                sku=decided.items[at].sku,
                site=decided.sites[at],
                quantity=load[at],
                runs_out=explanation.runs_out(at),
                why=explanation.why(at, line),
                sum=line,
                fill_rate=fill_rates[at],
                projection=Projection(**dict(zip(Projection.model_fields, lists, strict=True))),
            )
        )
    return found


def _fill_rates(books: Floats) -> Floats:
    return np.asarray(1 - books[rows.SHORT] / np.maximum(books[rows.DEMAND], 1e-100)).round(4)


def _cost(plan: Plan, outlook: Outlook, todays_trucks: float, periods: int) -> ScheduleCost:
    """At the given costs. The price that a fill rate target stands for is not cash."""
    terms, books = plan.lane.items, outlook.books
    parts = {
        "ordering": todays_trucks + outlook.truck_cost,
        "lines": books[rows.LINES] @ terms.line_cost,
        "holding": books[rows.ON_HAND] @ terms.holding_cost,
        "backorder": books[rows.SHORT] @ terms.backorder_cost,
        "shortage": books[rows.WAITING] @ terms.shortage_cost,
        "waste": books[rows.EXPIRED] @ terms.waste_cost,
    }
    parts = {name: float(cost) / periods for name, cost in parts.items()}
    return ScheduleCost(**parts, total=sum(parts.values()))
