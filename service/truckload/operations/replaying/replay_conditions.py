"""From a backtest's request to the conditions that all its plans are replayed under."""

import datetime
import math
from typing import get_args

import numpy as np

from truckload.contract.backtest import BacktestRequest
from truckload.contract.errors import InvalidRequest
from truckload.contract.history import UnfittedProblem
from truckload.contract.limits import MAX_FORECAST_PERIODS, MAX_HORIZON
from truckload.contract.schedule import Calendar, Weekday
from truckload.engine.forecasting.fitting import items_by_sku
from truckload.engine.forecasting.sales import Flags, Sales
from truckload.engine.replay.books import ShelfRules
from truckload.engine.replay.conditions import Conditions
from truckload.engine.replay.truck_times import TruckTimes


def conditions_of(request: BacktestRequest, sales: Sales) -> Conditions:
    problem, calendar, items = request.problem, request.calendar, items_by_sku(request.problem)
    sends = _open(calendar, calendar.dispatch_days, sales)
    receives = _open(calendar, calendar.receiving_days, sales)
    if not sends[sales.known : len(sales.demand)].any() or calendar.max_trucks == 0:
        raise InvalidRequest.at("/calendar", "The calendar lets no truck leave during the replay.")
    # No replay is long enough for a longer life to matter.
    life = np.array([min(item.shelf_life or 0, 2 * MAX_FORECAST_PERIODS) for item in items])
    return Conditions(
        truck_times=TruckTimes(
            sends, receives, problem.lead_time, problem.lead_time_sd or 0, request.seed
        ),
        lead_time=problem.lead_time,
        review=max(1, round(problem.review_period or 0)),
        max_trucks=calendar.max_trucks,
        rules=ShelfRules(
            lost=request.unmet == "lost",
            closing=request.count_stock == "closing",
            shelf_life=np.ceil(life).astype(np.int64) if life.any() else None,
        ),
        line_cost=np.array([item.line_cost or 0.0 for item in items]),
        waste_cost=np.array([item.waste_cost or 0.0 for item in items]),
        seed=request.seed,
    )


def _open(calendar: Calendar, weekdays: list[Weekday] | None, sales: Sales) -> Flags:
    """For each period of the history, and a year beyond: whether it has a day that is open."""
    length = sales.days_per_period
    days = sales.first_day + np.arange((len(sales.demand) + MAX_HORIZON) * length)
    allowed = [get_args(Weekday).index(day) for day in weekdays or get_args(Weekday)]
    closed = [datetime.date.fromisoformat(day).toordinal() for day in calendar.closed]
    # The first ordinal is a Monday.
    is_open = np.isin((days - 1) % 7, allowed) & ~np.isin(days, closed)
    return np.asarray(is_open.reshape(-1, length).any(axis=1))


def undated_problem(
    request: BacktestRequest, conditions: Conditions, sales: Sales
) -> UnfittedProblem:
    """For the plans that know no dates: the calendar's average lead time and review period."""
    update: dict[str, float] = {"review_period": conditions.review}
    truck_times, end = conditions.truck_times, len(sales.demand)
    decisions = np.flatnonzero(truck_times.decisions(sales.known, conditions.review)[:end])
    if request.calendar.dispatch_days and len(decisions) > 1:
        update["review_period"] = math.ceil(np.diff(decisions).mean() - 0.5)
    if request.calendar.receiving_days:
        update["lead_time"] = float(
            np.mean([truck_times.promised_time(at) for at in decisions.tolist()])
        )
    return request.problem.model_copy(update=update)
