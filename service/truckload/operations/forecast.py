"""forecast: each item's demand by date, from its sales and what is known of the coming periods."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.errors import Fault, InvalidRequest, TooLarge
from truckload.contract.forecast import (
    DEFAULT_HORIZON,
    Forecast,
    ForecastAnswer,
    ForecastRequest,
    ItemForecast,
)
from truckload.contract.limits import MAX_ITEMS, MAX_NUMBER
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.dated.batches import demand_of, in_batches, joined
from truckload.engine.forecasting.dated.model import DatedModel
from truckload.engine.forecasting.dated.panel import Flags, Floats
from truckload.engine.forecasting.dated.site_history import SiteHistory
from truckload.engine.forecasting.dated.track_record import TrackRecord, track_record
from truckload.operations.forecasting.forecast_history import SalesRequest, by_site, read_site
from truckload.operations.forecasting.forecast_notices import site_notices
from truckload.operations.forecasting.forecast_outlook import accuracy, item_outlooks
from truckload.operations.forecasting.forecast_replay import ReplayForecaster

__all__ = ["ReplayForecaster", "demand_forecast", "forecast", "read_site", "site_forecasts"]

MAX_SERIES = 20_000
MAX_FORECAST_FIGURES = 2_000_000
# A forecast reaches at least this many periods, whatever is shown, so that it serves days later.
_LEAST_REACH = {7: 91, 1: 26}
_DECIMALS = 4


def forecast(request: ForecastRequest, watch: Watch = UNWATCHED) -> ForecastAnswer:
    horizon = request.horizon or DEFAULT_HORIZON
    parts = by_site(request)
    skus = {site: _skus(part) for site, part in parts.items()}
    _check_size([len(names) for names in skus.values()], horizon)
    sites = [_read(part, skus[site], site) for site, part in parts.items()]
    week = sites[0].sales.periods_per_week
    later = max(-(-(_LEAST_REACH[week] - horizon) // week), 1) * week
    demand = _demand(sites, horizon + later, watch.part(0.05, 0.5))
    record = _track_record(sites, watch.part(0.5, 0.95))

    items, outlooks, warnings = [], [], []
    for name, site, rows in zip(parts, sites, _rows(sites), strict=True):
        own = demand_of(demand, rows)
        items += _items(site.sales.skus, own, horizon, name)
        outlooks += item_outlooks(site, name, own, TrackRecord(*np.array(record)[:, rows]), horizon)
        notices = site_notices(site, own.mean)
        warnings += [one.model_copy(update={"site": name}) for one in notices]
    watch.report(1)
    sales = sites[0].sales
    return ForecastAnswer(
        forecast=Forecast(start=request.today, time_unit=request.time_unit, items=items),
        dates=[sales.date(sales.known + period) for period in range(horizon)],
        items=outlooks,
        accuracy=accuracy(np.sum(record, axis=1).tolist(), week),
        warnings=gravest_first(warnings),
    )


def demand_forecast(
    request: SalesRequest,
    skus: Sequence[str],
    periods: int,
    watch: Watch = UNWATCHED,
    out_of_stock: Sequence[bool] | Flags | None = None,
) -> tuple[Forecast, list[Notice]]:
    """The forecast of `skus`, in their order, for `periods` periods from the request's today."""
    return _forecasts([read_site(request, skus, out_of_stock)], [skus], periods, watch)[0]


def site_forecasts(
    sites: Sequence[tuple[SalesRequest | SiteHistory, Sequence[str]]],
    periods: int,
    watch: Watch = UNWATCHED,
) -> list[tuple[Forecast, list[Notice]]]:
    """As demand_forecast, for sites that learn from each other. They share today and time_unit.

    A site may come as `read_site` gave it, so that the caller can tell whose data are refused.
    """
    read = [one if isinstance(one, SiteHistory) else read_site(one, skus) for one, skus in sites]
    return _forecasts(read, [skus for _, skus in sites], periods, watch)


def _forecasts(
    sites: Sequence[SiteHistory], skus: Sequence[Sequence[str]], periods: int, watch: Watch
) -> list[tuple[Forecast, list[Notice]]]:
    sales, answers = sites[0].sales, []
    demand = _demand(sites, periods + sales.periods_per_week, watch)
    for site, order, rows in zip(sites, skus, _rows(sites), strict=True):
        own = demand_of(demand, rows)
        items = {item.sku: item for item in _items(site.sales.skus, own, periods, None)}
        made = Forecast(
            start=sales.date(sales.known),
            time_unit="day" if sales.days_per_period == 1 else "week",
            items=[items[sku] for sku in order],
        )
        answers.append((made, site_notices(site, own.mean)))
    return answers


def _demand(sites: Sequence[SiteHistory], periods: int, watch: Watch) -> DatedDemand:
    batches, parts = list(in_batches(sites)), []
    for at, batch in enumerate(batches):
        share = watch.part(at / len(batches), (at + 1) / len(batches))
        model = DatedModel(batch.panel(sites), batch.drivers(sites, periods), share)
        parts.append(model.predict(periods))
    return joined(batches, parts)


def _track_record(sites: Sequence[SiteHistory], watch: Watch) -> TrackRecord:
    batches = list(in_batches(sites))
    sums = np.zeros((len(TrackRecord._fields), sum(len(batch.rows) for batch in batches)))
    for at, batch in enumerate(batches):
        share = watch.part(at / len(batches), (at + 1) / len(batches))
        sums[:, batch.rows] = track_record(batch.panel(sites), batch.drivers(sites, 0), share)
    return TrackRecord(*sums)


def _rows(sites: Sequence[SiteHistory]) -> Iterator[slice]:
    first = 0
    for site in sites:
        yield slice(first, first := first + len(site.sales.skus))


def _items(
    skus: Sequence[str], demand: DatedDemand, shown: int, site: str | None
) -> list[ItemForecast]:
    fields = zip(skus, *(_figures(np.asarray(field)) for field in demand), strict=True)
    return [
        ItemForecast(
            sku=sku,
            site=site,
            mean=mean[:shown],
            variance=variance[:shown],
            level_sd=level_sd,
            persistence=persistence,
            tail=tail,
            shortfall=shortfall,
            later_mean=mean[shown:],
            later_variance=variance[shown:],
        )
        for sku, mean, variance, level_sd, persistence, tail, shortfall in fields
    ]


def _figures(values: Floats) -> Any:
    return values.clip(0, MAX_NUMBER).round(_DECIMALS).tolist()


def _skus(request: SalesRequest) -> list[str]:
    """Those with a row before today, and the new ones of which the user expects sales."""
    sold = {row["sku"] for row in request.history or [] if row["date"] < request.today}
    return sorted(sold | {row["sku"] for row in request.own_forecast})


def _check_size(sizes: list[int], horizon: int) -> None:
    if max(sizes) > MAX_ITEMS or sum(sizes) > MAX_SERIES:
        raise TooLarge.at(
            "/history",
            f"A forecast takes at most {MAX_ITEMS:,} SKUs at a site and {MAX_SERIES:,} over all "
            f"sites, and this one has {max(sizes):,} and {sum(sizes):,}: send them in parts.",
        )
    if sum(sizes) * horizon > MAX_FORECAST_FIGURES:
        most = MAX_FORECAST_FIGURES // sum(sizes)
        raise TooLarge.at("/horizon", f"For {sum(sizes):,} items, horizon is at most {most:,}.")


def _read(request: ForecastRequest, skus: list[str], site: str | None) -> SiteHistory:
    empty = {line.sku for line in request.out_of_stock or [] if line.site in (None, site)}
    out_of_stock = None if request.out_of_stock is None else [sku in empty for sku in skus]
    try:
        return read_site(request, skus, out_of_stock)
    except InvalidRequest as error:
        if site is None or error.errors[0].pointer == "/holidays":
            raise
        # The rows were numbered within the site, so only the list that holds them can be named.
        fault, message = error.errors[0], f"At site {site}: {error.detail}"
        pointer = "/" + fault.pointer.split("/")[1]
        raise InvalidRequest(
            message, [Fault(pointer=pointer, sku=fault.sku, message=message)]
        ) from None
