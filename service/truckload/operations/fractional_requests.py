"""schedule, network and forecast for items that are counted in fractions.

A request goes into whole steps, as `fractional_units` chooses them, and its answer comes back in
the items' own units. Sentences keep the steps, and say so.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

from pydantic import BaseModel

from truckload.contract.forecast import ForecastAnswer, ForecastRequest, ItemForecast, ItemOutlook
from truckload.contract.problem import Truck
from truckload.contract.schedule import ScheduleItem, ScheduleRequest
from truckload.contract.schedule_answer import ScheduleAnswer, ScheduledItem
from truckload.contract.watch import UNWATCHED, Watch
from truckload.operations.forecast import forecast
from truckload.operations.fractional_units import Scales, choose_scales
from truckload.operations.schedule import schedule

Part = TypeVar("Part", bound=BaseModel)
Answer = TypeVar("Answer", bound=ScheduleAnswer)

_ROW_TABLES = ("history", "own_forecast", "receipts", "orders", "supply")
_DIGITS = 9


def schedule_in_own_units(request: ScheduleRequest, watch: Watch = UNWATCHED) -> ScheduleAnswer:
    problem = request.problem
    items = [item.model_dump(exclude_unset=True, exclude_none=True) for item in problem.items]
    scales = choose_scales(items, request.history or (), problem.truck)
    if not scales.steps and all(item.get("max_stock", 0) % 1 == 0 for item in items):
        return schedule(request, watch)
    scales = shared_by_successors(scales, items)
    stepped = [ScheduleItem.model_construct(**item) for item in scales.items(items)]
    update = {"problem": problem.model_copy(update={"items": stepped})}
    answer = schedule(rows_in_steps(request, scales).model_copy(update=update), watch)
    return answer_in_own_units(answer, scales)


def forecast_in_own_units(request: ForecastRequest, watch: Watch = UNWATCHED) -> ForecastAnswer:
    """In whole steps, sales of a hectolitre a day are not taken to scatter as single units do."""
    items = [{"sku": row["sku"]} for row in request.history if row["quantity"] % 1]
    items = list({item["sku"]: item for item in items}.values())
    if not items or not (scales := choose_scales(items, request.history, Truck(cost=0))).steps:
        return forecast(request, watch)
    answer = forecast(rows_in_steps(request, scales), watch)
    made = [_forecast_times(one, 1 / scales.steps.get(one.sku, 1)) for one in answer.forecast.items]
    return answer.model_copy(
        update={
            "forecast": answer.forecast.model_copy(update={"items": made}),
            "items": [_outlook_back(item, scales) for item in answer.items],
            "warnings": list(map(scales.notice_back, answer.warnings)),
        }
    )


def shared_by_successors(scales: Scales, items: Sequence[dict[str, Any]]) -> Scales:
    """An item's stock and sales count for its successor, so the two need the same steps."""
    steps = dict(scales.steps)
    pairs = [(item["sku"], item["replaced_by"]) for item in items if item.get("replaced_by")]
    while unlike := [pair for pair in pairs if steps.get(pair[0], 1) != steps.get(pair[1], 1)]:
        for old, new in unlike:
            steps[old] = steps[new] = math.lcm(steps.get(old, 1), steps.get(new, 1))
    return Scales(steps, scales.units)


def rows_in_steps(request: Part, scales: Scales) -> Part:
    """All of a request but its items."""
    fields, steps = dict(request), scales.steps
    update = {table: scales.rows(fields[table]) for table in _ROW_TABLES if fields.get(table)}
    if "stock" in fields:
        update["stock"] = scales.stock(fields["stock"])
        update["locks"] = [
            _times(one, steps.get(one.sku, 1), "quantity") for one in fields["locks"]
        ]
    if given := fields.get("forecast"):
        items = [_forecast_times(item, steps.get(item.sku, 1)) for item in given.items]
        update["forecast"] = given.model_copy(update={"items": items})
    return request.model_copy(update=update)


def answer_in_own_units(answer: Answer, scales: Scales) -> Answer:
    if not scales.steps:
        return answer

    def trucks_back(trucks: Sequence[Any]) -> list[Any]:
        return list(map(scales.load_back, trucks))

    outlook = [one.model_copy(update={"trucks": trucks_back(one.trucks)}) for one in answer.outlook]
    return answer.model_copy(
        update={
            "trucks": trucks_back(answer.trucks),
            "outlook": outlook,
            "items": [_item_back(item, scales) for item in answer.items],
            "warnings": list(map(scales.notice_back, answer.warnings)),
        }
    )


def _item_back(item: ScheduledItem, scales: Scales) -> ScheduledItem:
    if item.sku not in scales.steps:
        return item
    factor, line, projection = 1 / scales.steps[item.sku], item.sum, item.projection
    return item.model_copy(
        update={
            "quantity": scales.back(item.sku, item.quantity),
            "why": f"{item.why} These quantities are in {scales.step_name(item.sku)}.",
            "sum": line and _times(line, factor, *dict(line).keys() - {"cover_until"}),
            "projection": _times(projection, factor, *dict(projection)),
        }
    )


def _outlook_back(item: ItemOutlook, scales: Scales) -> ItemOutlook:
    factor = 1 / scales.steps.get(item.sku, 1)
    set_aside = [_times(sale, factor, "quantity", "counted_as") for sale in item.set_aside]
    return _times(item, factor, "mean", "low", "high").model_copy(update={"set_aside": set_aside})


def _forecast_times(item: ItemForecast, factor: float) -> ItemForecast:
    return _times(
        _times(item, factor, "mean", "later_mean"), factor**2, "variance", "later_variance"
    )


def _times(part: Part, factor: float, *fields: str) -> Part:
    """Each of the fields is a number, a list of them, or None."""
    if factor == 1:
        return part

    def scaled(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(scaled, value))
        return value and round(value * factor, _DIGITS)

    return part.model_copy(update={field: scaled(getattr(part, field)) for field in fields})
