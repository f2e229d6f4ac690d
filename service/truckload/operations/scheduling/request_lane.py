"""From a schedule's request to the planner's lane."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from truckload.contract.answers import Notice
from truckload.contract.limits import MAX_TRUCKS_PER_DISPATCH
from truckload.contract.schedule import ScheduleItem, ScheduleRequest
from truckload.engine.scheduling.lane import SLACK, Floats, Items, Kinds, Lane, OpenDays
from truckload.operations.orderable import is_retired
from truckload.operations.scheduling.dated_stock import FUZZ, DatedStock
from truckload.operations.scheduling.request_dates import WEEKDAYS, Dates
from truckload.operations.scheduling.request_demand import Demand

CALENDAR_PERIODS = 3_000


class Stops(NamedTuple):
    """The sites that share a truck."""

    of_sku: Mapping[str, str]
    cost: float  # for each truck that calls at one


def lane_for(
    request: ScheduleRequest,
    items: Sequence[ScheduleItem],
    heirs: list[int],
    demand: Demand,
    stops: Stops | None,
    supply: Mapping[str, Sequence[float]] | None,
) -> tuple[Lane, list[Notice]]:
    problem, days = request.problem, open_days(request)
    trucks = [problem.truck, *(problem.other_trucks or ())]
    rows = [
        (t.cost, t.capacity or math.inf, t.max_weight or math.inf, t.min_fill or 0) for t in trucks
    ]
    kinds = Kinds(*np.array(rows, dtype=float).T.copy())
    limited = np.isfinite(kinds.space) | np.isfinite(kinds.weight)
    kinds = kinds._replace(min_fill=kinds.min_fill * limited)
    stock = DatedStock(request, items, heirs, days)
    locks = {lock.sku: lock.quantity for lock in request.locks}
    most = request.calendar.max_trucks
    lane = Lane(
        items=_items(items, kinds, stops),
        kinds=kinds,
        max_trucks=min(math.inf if most is None else most, MAX_TRUCKS_PER_DISPATCH),  # type: ignore[arg-type]
        stop_cost=stops.cost if stops else 0.0,
        open_days=days,
        lead_time=float(problem.lead_time),
        lead_time_sd=float(problem.lead_time_sd or 0),
        review_period=review_period(request),
        lost_sales=request.unmet == "lost",
        closing_stock=request.count_stock == "closing",
        demand=demand,
        net_stock=stock.net,
        lots=stock.lots,
        receipts=stock.receipts,
        orders=stock.orders,
        supply=_supply(items, stock.available, supply or {}),
        locks=np.array([locks.get(item.sku, math.nan) for item in items]).round(),
        seed=request.seed,
    )
    return lane, stock.notices


def review_period(request: ScheduleRequest) -> int:
    return max(math.ceil((request.problem.review_period or 0) - 1e-9), 1)


def open_days(request: ScheduleRequest) -> OpenDays:
    dates, calendar = Dates.of(request), request.calendar
    days = CALENDAR_PERIODS * dates.per_period
    closed = [day for day in map(dates.days_to, calendar.closed) if 0 <= day < days]

    def among(names: Sequence[str] | None) -> np.ndarray:
        week = [names is None or name[:3].lower() in names for name in WEEKDAYS]
        flags = np.tile(np.roll(week, -dates.today.weekday()), days // 7 + 1)[:days]
        flags[closed] = False
        return flags

    return OpenDays(among(calendar.dispatch_days), among(calendar.receiving_days), dates.per_period)


def _items(items: Sequence[ScheduleItem], kinds: Kinds, stops: Stops | None) -> Items:
    def column(field: str, absent: float = 0.0) -> Floats:
        values = (getattr(item, field) for item in items)
        return np.array([absent if value is None else value for value in values], dtype=float)

    pack, space, weight = column("pack_size"), column("unit_space"), column("unit_weight")
    fits = (pack * space <= kinds.space[:, None] * SLACK) & (
        pack * weight <= kinds.weight[:, None] * SLACK
    )
    names = [stops.of_sku[item.sku] if stops else "" for item in items]
    numbers = {name: number for number, name in enumerate(sorted(set(names)))}
    return Items(
        holding_cost=column("holding_cost"),
        backorder_cost=column("backorder_cost"),
        shortage_cost=column("shortage_cost"),
        waste_cost=column("waste_cost"),
        line_cost=column("line_cost"),
        fill_target=column("fill_rate_target"),
        pack=pack,
        least_order=np.maximum(np.ceil(column("min_order") / pack - 1e-9), 1) * pack,
        unit_space=space,
        unit_weight=weight,
        max_stock=column("max_stock", math.inf),
        shelf_life=column("shelf_life", math.inf),
        loadable=fits.any(axis=0) & ~np.array([is_retired(item) for item in items]),
        stop=np.array([numbers[name] for name in names], np.int64),
    )


def _supply(
    items: Sequence[ScheduleItem], available: Floats, dated: Mapping[str, Sequence[float]]
) -> Floats:
    periods = max(map(len, dated.values()), default=1) or 1
    supply = np.repeat(available[:, None], periods, axis=1)
    for at, item in enumerate(items):
        if (limits := dated.get(item.sku)) is not None:
            padded = np.pad(limits if len(limits) else [0.0], (0, periods), mode="edge")
            supply[at] = np.minimum(supply[at], padded[:periods])
    return np.floor(supply + FUZZ)
