"""One forecast for all the sites of a part, so that each learns from the others."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from truckload.contract.errors import InvalidRequest, TruckloadError
from truckload.contract.schedule import ScheduleItem, ScheduleProblem, ScheduleRequest
from truckload.contract.watch import Watch
from truckload.operations.forecast import site_forecasts
from truckload.operations.forecasting.forecast_history import read_site
from truckload.operations.network.lane_problem import LaneProblem
from truckload.operations.scheduling.refusals import check_request
from truckload.operations.scheduling.request_demand import SalesToForecast, forecast_periods

_BY_SITE = ("history", "own_forecast", "events", "keep_sales", "stock")


def forecast_lanes(
    lanes: Sequence[LaneProblem], watch: Watch
) -> Iterator[tuple[LaneProblem, TruckloadError]]:
    """Gives each lane its forecasts. Yields those that have a site whose sales are refused."""
    serving: dict[str, list[LaneProblem]] = defaultdict(list)
    for lane in lanes:
        for site in dict.fromkeys(site for site, _ in lane.names):
            serving[site].append(lane)
    read = {}
    for site in sorted(serving):
        try:
            if (request := _site_request(site, serving[site])).history:
                check_request(request, demand_is_given=False)
                sales = SalesToForecast.of(request)
                read[site] = sales, read_site(sales.request, sales.skus, sales.out_of_stock)
        except TruckloadError as refusal:
            refusal.detail = f"At site {site}: {refusal.detail}"
            yield from ((lane, refusal) for lane in serving[site])
    if not read:
        return
    periods = max(forecast_periods(lane.time_unit, lane.terms.lead_time) for lane in lanes)
    made = site_forecasts([(known, sales.skus) for sales, known in read.values()], periods, watch)
    for (site, (sales, _)), result in zip(read.items(), made, strict=True):
        forecast, notices = sales.without_rated(*result)
        for lane in serving[site]:
            lane.forecasts |= {
                (site, item.sku): item for item in forecast.items if (site, item.sku) in lane.names
            }
            lane.warnings += [
                lane.about_site(notice, site)
                for notice in notices
                if notice.sku is None or (site, notice.sku) in lane.names
            ]


def _site_request(site: str, lanes: Sequence[LaneProblem]) -> ScheduleRequest:
    """The site's items and sales on all its lanes. Each lane has checked its own."""
    first = lanes[0].rows
    items = [
        ScheduleItem.model_construct(**item)
        for lane in lanes
        for (at, _), item in lane.items.items()
        if at == site
    ]
    rows: dict[str, Any] = {
        table: [
            row
            for lane in lanes
            for row in getattr(lane.rows, table) or ()
            if _is_about(row, site, lane)
        ]
        for table in _BY_SITE
    }
    if rows["history"] and first.forecast:
        raise InvalidRequest.at("/forecast", "Give either a history or a forecast, not both.")
    if first.forecast and (rows["events"] or rows["own_forecast"] or first.holidays):
        message = "A ready forecast takes no events, own_forecast or holidays: send the history."
        raise InvalidRequest.at("/forecast", message)
    # An event for every item has reached each of the site's lanes.
    rows["events"] = list(dict.fromkeys(rows["events"]))
    shared = {
        name: getattr(first, name) for name in ("today", "time_unit", "holidays", "keep_odd_sales")
    }
    problem = ScheduleProblem.model_construct(items=items, lead_time=0, truck=first.lanes[0].truck)
    return ScheduleRequest.model_construct(problem=problem, **shared, **rows)


def _is_about(row: Any, site: str, lane: LaneProblem) -> bool:
    at, sku = (row.get("site"), row["sku"]) if type(row) is dict else (row.site, row.sku)
    return at in (None, site) and (sku is None or (site, sku) in lane.names)
