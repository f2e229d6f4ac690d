"""fit: each item's rate and variance for the period ahead, from its sales."""

from collections.abc import Iterator

import numpy as np

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.history import FitAnswer, FitRequest, ItemFit, Pattern
from truckload.contract.limits import MAX_VARIANCE_RATIO
from truckload.contract.notice_limit import at_most
from truckload.contract.problem import Item
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.forecasting.cleaning import Cleaned, clean
from truckload.engine.forecasting.cleaning_notices import cleaning_notices
from truckload.engine.forecasting.fitting import fit_problem
from truckload.engine.forecasting.sales import Sales, read_sales
from truckload.operations.orderable import retired_skus

_NEW_WEEKS = 4
# The mean gap between sales past which Syntetos and Boylan call demand intermittent.
_INTERMITTENT_GAP = 1.32
# An item with this many sales has stopped after so many silent weeks, and of its usual gaps.
_LEAST_SALES, _SILENT_WEEKS, _SILENT_GAPS = 5, 4, 10
_MORE = {
    "variance_capped": "{:,} more SKUs vary by more than can be planned for.",
    "never_sold": "{:,} more SKUs have no sales in the history.",
    "new_item": "{:,} more SKUs are new.",
    "stopped_selling": "{:,} more SKUs have stopped selling, and are still planned for.",
}


def fit(request: FitRequest, watch: Watch = UNWATCHED) -> FitAnswer:
    sales = read_sales(request)
    week = sales.periods_per_week
    empty = None if request.out_of_stock is None else np.isin(sales.skus, request.out_of_stock)
    cleaned = clean(sales.demand, week, sales.flags, out_of_stock=empty)
    problem, horizon = fit_problem(request.problem, cleaned.demand, week, watch)
    learned = [_learned(item, sales, column) for column, item in enumerate(problem.items)]
    retired = retired_skus(problem)
    doubts = [*_item_warnings(learned), *_stopped(learned, sales, cleaned)]
    warnings = cleaning_notices(sales, cleaned) + _summed_up(doubts)
    warnings = sales.warnings + [notice for notice in warnings if notice.sku not in retired]
    watch.report(1)
    return FitAnswer(
        problem=problem,
        items=learned,
        time_unit=request.time_unit,
        since=sales.date(0),
        until=sales.date(sales.known, days_later=-1),
        horizon=horizon,
        warnings=gravest_first(warnings),
    )


def _learned(item: Item, sales: Sales, column: int) -> ItemFit:
    demand = sales.demand[:, column]
    (sold,) = demand.nonzero()
    periods = len(demand) - sold[0] if len(sold) else 0
    pattern: Pattern = "regular"
    if not periods:
        pattern = "never_sold"
    elif periods < _NEW_WEEKS * sales.periods_per_week <= len(demand):
        pattern = "new"
    elif periods > _INTERMITTENT_GAP * len(sold):
        pattern = "intermittent"
    return ItemFit(
        sku=item.sku,
        pattern=pattern,
        demand_rate=item.demand_rate,
        demand_variance=item.demand_variance or 0,
        average_rate=demand.sum() / max(periods, 1),
        units_sold=demand.sum(),
        periods=periods,
        periods_with_sales=len(sold),
        first_sale=sales.date(sold[0]) if periods else None,
        last_sale=sales.date(sold[-1]) if periods else None,
    )


def _summed_up(notices: list[Notice]) -> list[Notice]:
    return [
        notice
        for code, rest in _MORE.items()
        for notice in at_most([notice for notice in notices if notice.code == code], rest)
    ]


def _stopped(items: list[ItemFit], sales: Sales, cleaned: Cleaned) -> Iterator[Notice]:
    """Items that fell silent while others went on selling."""
    latest = cleaned.demand.nonzero()[0].max(initial=0)
    for item, demand in zip(items, cleaned.demand.T, strict=True):
        (sold,) = demand.nonzero()
        if len(sold) < _LEAST_SALES:
            continue
        silence, usual_gap = latest - sold[-1], (sold[-1] - sold[0]) / (len(sold) - 1)
        # The rate of an item that sold nearly every day falls long before those weeks are over.
        weeks = _SILENT_WEEKS if usual_gap > _INTERMITTENT_GAP else 1
        if item.demand_rate and silence >= max(
            weeks * sales.periods_per_week, _SILENT_GAPS * usual_gap
        ):
            message = (
                f"SKU {item.sku} has not sold since {item.last_sale}, and is still planned for. "
                "If it is no longer sold, mark it as discontinued. If it was sold out, its rate is "
                "too low: give those days as sales of 0 with in_stock false."
            )
            yield Notice(code="stopped_selling", message=message, sku=item.sku)


def _item_warnings(items: list[ItemFit]) -> Iterator[Notice]:
    for item in items:
        if item.pattern == "never_sold":
            code, news = "never_sold", "has no sales in the history, so its rate is 0"
        elif item.demand_variance > 0.99 * MAX_VARIANCE_RATIO * item.demand_rate:
            code = "variance_capped"
            news = (
                f"varies by more than {MAX_VARIANCE_RATIO:,} times its rate, the most that can be "
                "planned for, so it will be understocked. Count it in cases or pallets"
            )
        elif item.pattern == "new":
            code, news = "new_item", f"was first sold on {item.first_sale}: its rate is uncertain"
        else:
            continue
        yield Notice(code=code, message=f"SKU {item.sku} {news}.", sku=item.sku)
