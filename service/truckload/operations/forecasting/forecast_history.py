"""Reads a request's sales for a forecast. Rows dated today or later are never looked at."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Protocol, cast

import numpy as np

from truckload.contract.errors import InvalidRequest
from truckload.contract.forecast import DatedQuantity, DemandDrivers, ForecastRequest, SiteSalesRow
from truckload.contract.history import SalesRow, TimeUnit
from truckload.engine.forecasting.dated.drivers import Grid, SiteDrivers, explained
from truckload.engine.forecasting.dated.panel import Flags
from truckload.engine.forecasting.dated.site_history import SiteHistory
from truckload.engine.forecasting.history_span import REMEMBERED_WEEKS, day_number, day_text
from truckload.engine.forecasting.sales import read_history

# A forecast looks years ahead and back, and dates end with the year 9999.
_FIRST_TODAY, _LAST_TODAY = "0010-01-01", "9950-01-01"


class SalesRequest(Protocol):
    """A request with these, and with the other fields of DemandDrivers."""

    @property
    def today(self) -> str: ...
    @property
    def time_unit(self) -> TimeUnit | None: ...
    @property
    def history(self) -> Sequence[SalesRow] | None: ...
    @property
    def own_forecast(self) -> Sequence[DatedQuantity]: ...


def read_site(
    request: SalesRequest, skus: Sequence[str], out_of_stock: Sequence[bool] | Flags | None = None
) -> SiteHistory:
    """`out_of_stock` says of each of `skus` whether it has no stock today, where that is known."""
    today, given = request.today, cast(DemandDrivers, request)
    if not _FIRST_TODAY <= today <= _LAST_TODAY:
        raise InvalidRequest.at(
            "/today", f"today must lie between {_FIRST_TODAY} and {_LAST_TODAY}."
        )
    drivers = SiteDrivers(given)
    rows = [row for row in request.history or [] if row["date"] < today]
    if not rows:
        message = f"The history has no row before today, {today}, and later sales are not read."
        raise InvalidRequest.at("/today", message)
    last = max(row["date"] for row in rows)
    if day_number(today) - day_number(last) >= 7 * REMEMBERED_WEEKS:
        message = f"The history ends on {last}, over three years before today, {today}."
        raise InvalidRequest.at("/today", message)
    yesterday = day_text(day_number(today) - 1)
    sales = read_history(rows, skus, request.time_unit or "day", yesterday, choices=given)
    empty = None
    if out_of_stock is not None:
        by_sku = dict(zip(skus, out_of_stock, strict=True))
        empty = np.array([by_sku[sku] for sku in sales.skus], bool)
    causes = explained(
        drivers, sales.skus, Grid(sales.first_day, sales.days_per_period, sales.known)
    )
    return SiteHistory.of(sales, drivers, sales.demand, sales.flags, causes, empty)


def by_site(request: ForecastRequest) -> dict[str | None, ForecastRequest]:
    """A request for each site of the history. Other rows that name no site go to every site."""
    histories: dict[str | None, list[SiteSalesRow]] = defaultdict(list)
    for row in request.history:
        if row["date"] < request.today:
            histories[row.get("site")].append(row)
    if None in histories and len(histories) > 1:
        at = request.history.index(histories[None][0])
        message = "Other rows of the history name their site, so this one must too."
        raise InvalidRequest.at(f"/history/{at}/site", message, histories[None][0]["sku"])
    sites = sorted(histories, key=str) or [None]
    parts: dict[str | None, dict[str, list[object]]] = {
        site: {"history": [*histories[site]]} for site in sites
    }
    for field in ("events", "own_forecast", "keep_sales"):
        rows: dict[str | None, list[object]] = defaultdict(list)
        for at, one in enumerate(getattr(request, field)):
            site = one.get("site") if isinstance(one, dict) else one.site
            if site is not None and site not in parts and histories:
                message = f"The history has no row of site {site} before today."
                raise InvalidRequest.at(f"/{field}/{at}/site", message)
            rows[site].append(one)
        for site, part in parts.items():
            part[field] = rows[None] + rows[site] if site else rows[None]
    return {site: request.model_copy(update=part) for site, part in parts.items()}
