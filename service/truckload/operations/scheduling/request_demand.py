"""A schedule's demand: from its history, its forecast or its items' rates."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from truckload.contract.answers import Notice
from truckload.contract.forecast import Forecast, ItemForecast
from truckload.contract.history import TimeUnit
from truckload.contract.notice_limit import at_most
from truckload.contract.schedule import ScheduleItem, ScheduleRequest
from truckload.contract.watch import Watch
from truckload.engine.dated_demand import DatedDemand
from truckload.operations.empty_shelves import out_of_stock
from truckload.operations.forecast import demand_forecast
from truckload.operations.scheduling.request_dates import Dates

Demand = Callable[[int], DatedDemand]

# Beyond the lead time. It is fixed, so that the horizon cannot change today's trucks.
_FORECAST_PERIODS = {"day": 112, "week": 52}
_STALE_DAYS = 14
_AHEAD = 64  # periods that are made beyond those asked for, since more are asked for next


def heirs_of(items: Sequence[ScheduleItem]) -> list[int]:
    """For each item, its last successor, or itself."""
    index = {item.sku: at for at, item in enumerate(items)}
    heirs = np.array([index[item.replaced_by or item.sku] for item in items])
    while (heirs != heirs[heirs]).any():
        heirs = heirs[heirs]
    return list(heirs.tolist())


def forecast_periods(unit: TimeUnit, lead_time: float) -> int:
    """How far a forecast is made for a schedule."""
    return _FORECAST_PERIODS[unit] + math.ceil(lead_time)


def demand_for(
    request: ScheduleRequest, items: Sequence[ScheduleItem], heirs: list[int], watch: Watch
) -> tuple[Demand, list[Notice]]:
    """`heirs` has, for each item, the one that takes its demand: itself, or its last successor."""
    dates, notices, first = Dates.of(request), list[Notice](), 0
    forecast = request.forecast
    if request.history is not None:
        sales = SalesToForecast.of(request)
        periods = forecast_periods(dates.unit, request.problem.lead_time)
        forecast, notices = sales.without_rated(
            *demand_forecast(sales.request, sales.skus, periods, watch, sales.out_of_stock)
        )
    elif forecast is not None:
        first = -dates.days_to(forecast.start) // dates.per_period
        notices = _forecast_notices(forecast, items, heirs, dates)
    given = {item.sku: item for item in forecast.items} if forecast else {}
    rows = []
    for at, item in enumerate(items):
        # A forecast of the successor has counted its forerunner's sales, or stands in for them.
        rated = not forecast or (heirs[at] == at and item.sku not in given)
        rows.append(given.get(item.sku) or _steady(item if rated else None))
    made: list[DatedDemand] = []

    def demand(periods: int) -> DatedDemand:
        if not made or made[0].mean.shape[1] < periods:
            whole = DatedDemand.of(rows, first, periods + _AHEAD, 7 // dates.per_period)
            made[:] = [_inherited(whole, heirs)]
        mean, variance = made[0].mean[:, :periods], made[0].variance[:, :periods]
        return made[0]._replace(mean=mean, variance=variance)

    return demand, notices


def _steady(item: ScheduleItem | None) -> ItemForecast:
    rate = (item.demand_rate or 0.0) if item else 0.0
    # As for the policies, a demand_variance below the rate means Poisson demand.
    variance = max(rate, (item.demand_variance or 0.0) if item and rate else 0.0)
    return ItemForecast.model_construct(sku="", mean=[rate], variance=[variance])


def _inherited(demand: DatedDemand, heirs: list[int]) -> DatedDemand:
    """A successor's level errs as that of the larger of the two does."""
    for item, heir in enumerate(heirs):
        if heir != item:
            if demand.mean[item, :1].sum() > demand.mean[heir, :1].sum():
                demand.level_sd[heir] = demand.level_sd[item]
                demand.persistence[heir] = demand.persistence[item]
            for series in (demand.mean, demand.variance):
                series[heir] += series[item]
                series[item] = 0
    return demand


class SalesToForecast(NamedTuple):
    """A request's sales as the forecast is to see them: a successor has its forerunners'."""

    request: ScheduleRequest
    skus: list[str]
    out_of_stock: list[bool]

    @staticmethod
    def of(request: ScheduleRequest) -> "SalesToForecast":
        items = sorted(request.problem.items, key=lambda item: item.sku)
        new = {item.sku: items[heir].sku for item, heir in zip(items, heirs_of(items), strict=True)}
        new = {old: sku for old, sku in new.items() if old != sku}
        update: dict[str, Any] = {"time_unit": Dates.of(request).unit}
        if new:
            update["history"] = [_handed_on(row, new) for row in request.history or ()]
            update["own_forecast"] = [_handed_on(row, new) for row in request.own_forecast]
            update["events"] = [
                event.model_copy(update={"sku": new[event.sku]}) if event.sku in new else event
                for event in request.events
            ]
        skus = [item.sku for item in items if item.sku not in new]
        on_hand = defaultdict[str, float](float)
        for line in request.stock:
            on_hand[new.get(line.sku, line.sku)] += line.on_hand
        request = request.model_copy(update=update)
        # Later sales are not read, here either.
        past = (row for row in request.history or () if row["date"] < request.today)
        empty = out_of_stock(past, {sku: on_hand[sku] for sku in skus})
        return SalesToForecast(request, skus, [sku in empty for sku in skus])

    def without_rated(
        self, forecast: Forecast, notices: list[Notice]
    ) -> tuple[Forecast, list[Notice]]:
        """An item that has never sold is planned by its demand_rate, if it was given one."""
        request = self.request
        if rated := {item.sku for item in request.problem.items if item.demand_rate}:
            rated -= {row["sku"] for row in [*(request.history or ()), *request.own_forecast]}
        kept = [item for item in forecast.items if item.sku not in rated]
        notices = [notice for notice in notices if notice.sku not in rated]
        return forecast.model_copy(update={"items": kept}), notices


def _handed_on(row: Any, new: dict[str, str]) -> Any:
    """A forerunner that is out of stock does not make its successor so."""
    if row["sku"] not in new:
        return row
    return {"sku": new[row["sku"]], "date": row["date"], "quantity": row["quantity"]}


def _forecast_notices(
    forecast: Forecast, items: Sequence[ScheduleItem], heirs: list[int], dates: Dates
) -> list[Notice]:
    given, notices = {item.sku for item in forecast.items}, []
    covered = {heirs[at] for at, item in enumerate(items) if item.sku in given}
    for at, item in enumerate(items):
        if heirs[at] == at and at not in covered and not item.discontinued:
            rated = item.demand_rate is not None
            taken = "is planned by its demand_rate" if rated else "is taken not to sell"
            message = f"The forecast has no SKU {item.sku}, so it {taken}."
            severity = "info" if rated else "warning"
            notices.append(
                Notice(code="no_forecast", severity=severity, sku=item.sku, message=message)
            )
    notices = at_most(notices, "The forecast lacks {:,} more SKUs.")
    if (age := -dates.days_to(forecast.start)) > _STALE_DAYS:
        message = f"The forecast starts {age:,} days before today, so it knows no sale since."
        notices.append(Notice(code="stale_forecast", date=forecast.start, message=message))
    return notices


def short_forecast_notices(request: ScheduleRequest, skus: set[str], until: float) -> list[Notice]:
    """`until` is the time that today's decision must cover."""
    if request.forecast is None:
        return []
    dates = Dates.of(request)
    items = [item for item in request.forecast.items if item.sku in skus and not item.later_mean]
    lengths = [len(item.mean) for item in items]
    end = min(lengths, default=math.inf) + dates.time_of(request.forecast.start)
    if end >= until:
        return []
    last, needed = dates.day(end, -1), dates.day(until, -1)
    message = (
        f"The forecast ends on {last}, but today's decision covers the time to {needed}. Its last "
        "week is taken to repeat."
    )
    severity = "grave" if end <= 0 else "warning"
    return [Notice(code="short_forecast", severity=severity, date=str(last), message=message)]
