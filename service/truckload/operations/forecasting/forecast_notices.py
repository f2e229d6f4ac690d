"""What a reader should know of the sales and events that a forecast was made from."""

from collections.abc import Iterator

import numpy as np

from truckload.contract.answers import Notice
from truckload.contract.history import Pattern
from truckload.contract.notice_limit import at_most
from truckload.engine.forecasting.cleaning_notices import cleaning_notices
from truckload.engine.forecasting.dated.drivers import Grid, own_figures
from truckload.engine.forecasting.dated.opening_days import closed_periods
from truckload.engine.forecasting.dated.panel import Floats
from truckload.engine.forecasting.dated.site_history import SiteHistory, joint_panel

_NEW_WEEKS = 4
# The mean gap between sales past which Syntetos and Boylan call demand intermittent.
_INTERMITTENT_GAP = 1.32
# A site that has sold nothing for more days is not just closed for a long weekend.
_LONG_WEEKEND_DAYS = 4
_EVENT_WEEKS = 8
_PLANNED_DAYS = 28
# A week's forecast overrules the user's if it is this many times more or less, and by these units.
_OVERRULED_RATIO, _OVERRULED_UNITS = 1.5, 5


def site_notices(site: SiteHistory, mean: Floats) -> list[Notice]:
    """`mean` is the site's forecast, shaped (items, periods)."""
    missing = list(_missing_sales(site))
    read = [one for one in site.sales.warnings if not (missing and one.code == missing[0].code)]
    return [
        *read,
        *missing,
        *cleaning_notices(site.sales, site.cleaned),
        *_item_notices(site),
        *at_most(list(_stopped(site)), "{:,} more SKUs have stopped selling."),
        *_driver_notices(site),
        *_own_forecast_notices(site),
        *_overruled(site, mean),
    ]


def patterns(site: SiteHistory) -> list[Pattern]:
    selling, new = site.sold > 0, _NEW_WEEKS * site.sales.periods_per_week
    trading = selling.any(axis=1, keepdims=True) if selling.shape[1] > 2 else True
    since_first = np.logical_or.accumulate(selling)
    open_periods = (since_first & trading & ~site.sold_out).sum(axis=0)
    return [
        "never_sold"
        if not sales
        else "new"
        if age < new <= len(selling)
        else "intermittent"
        if periods > _INTERMITTENT_GAP * sales
        else "regular"
        for sales, age, periods in zip(
            selling.sum(0), since_first.sum(0), open_periods, strict=True
        )
    ]


def _missing_sales(site: SiteHistory) -> Iterator[Notice]:
    sales = site.sales
    silent = int((site.sold.sum(axis=1) > 0)[::-1].argmax())
    if silent * sales.days_per_period <= _LONG_WEEKEND_DAYS:
        return
    panel = joint_panel([(site, range(len(sales.skus)))])
    if site.missing or closed_periods(panel)[-silent:].all():
        since = sales.date(len(site.sold) - silent)
        message = (
            f"The history has no sale from {since} on. That time is taken as closed or missing, "
            "and not as a fall in demand. If there are later sales, send them."
        )
        yield Notice(code="no_recent_sales", date=since, message=message)


def _item_notices(site: SiteHistory) -> Iterator[Notice]:
    never, new = [], []
    for item, (sku, pattern) in enumerate(zip(site.sales.skus, patterns(site), strict=True)):
        if pattern == "never_sold" and sku not in site.drivers.own:
            message = (
                f"SKU {sku} has no sales in the history, so no demand is forecast. "
                "If it is new, give its expected sales in own_forecast."
            )
            never.append(Notice(code="never_sold", sku=sku, message=message))
        elif pattern == "new":
            date = site.sales.date(int((site.sold[:, item] > 0).argmax()))
            message = f"SKU {sku} was first sold on {date}: its forecast is uncertain."
            new.append(
                Notice(code="new_item", sku=sku, date=date, severity="info", message=message)
            )
    yield from at_most(never, "{:,} more SKUs have no sales in the history.")
    yield from at_most(new, "{:,} more SKUs are new.")


def _stopped(site: SiteHistory) -> Iterator[Notice]:
    """Items that fell silent in the last half year while others sold, and are not sold out."""
    selling, week = site.sold > 0, site.sales.periods_per_week
    latest = selling.nonzero()[0].max(initial=0)
    sales, first = selling.sum(axis=0), selling.argmax(axis=0)
    last = len(selling) - 1 - selling[::-1].argmax(axis=0)
    usual_gap, silence = (last - first) / (sales - 1).clip(min=1), latest - last
    stopped = (sales >= 5) & (silence >= np.maximum(2 * week, 10 * usual_gap))
    for item in np.flatnonzero(stopped & (silence <= 26 * week) & ~site.sold_out[-1]):
        sku, date = site.sales.skus[item], site.sales.date(last[item])
        message = (
            f"SKU {sku} has not sold since {date}, so little is forecast. If it was out of stock, "
            "mark those periods with in_stock false. If it is discontinued, say so in the items."
        )
        yield Notice(code="stopped_selling", sku=sku, date=date, message=message)


def _driver_notices(site: SiteHistory) -> Iterator[Notice]:
    sales, drivers, known = site.sales, site.drivers, len(site.sold)
    unknown = sorted({sku for sku in [*drivers.events, *drivers.own] if sku} - set(sales.skus))
    message = "SKU {} is not among the items, so its events and own forecast were ignored."
    yield from at_most(
        [Notice(code="unknown_sku", sku=sku, message=message.format(sku)) for sku in unknown],
        "Those of {:,} more SKUs that are not among the items were ignored too.",
    )
    today, lately = sales.date(known), sales.date(known - _EVENT_WEEKS * sales.periods_per_week)
    ends = {event.until or event.date for events in drivers.events.values() for event in events}
    if sum(end >= lately for end in ends) >= _EVENT_WEEKS / 2 and max(ends) < today:
        message = (
            f"The events end on {max(ends)}, so the forecast is for regular prices and no "
            "promotion. If more are planned, send them too."
        )
        yield Notice(code="no_coming_events", date=max(ends), message=message)


def _own_forecast_notices(site: SiteHistory) -> Iterator[Notice]:
    sales, own = site.sales, site.drivers.own
    days = sorted({day for rows in own.values() for day, _ in rows})
    if sales.days_per_period == 1 and len(days) >= 3 and set(np.diff(days).tolist()) == {7}:
        message = (
            "The rows of own_forecast are a week apart, and each was read as one day's sales. "
            "If they are weekly totals, spread them over their days, or set time_unit to week."
        )
        yield Notice(code="weekly_own_forecast", severity="grave", message=message)
    today, ending = sales.first_day + len(site.sold) * sales.days_per_period, []
    for sku, sold in zip(sales.skus, site.sold.sum(axis=0), strict=True):
        if sku in own and not sold:
            end = max(own[sku])[0] + sales.days_per_period
            if end < today + _PLANNED_DAYS:
                date = sales.date(0, max(end, today) - sales.first_day)
                message = (
                    f"SKU {sku} has never sold, and has no own forecast from {date} on, "
                    "so no demand is forecast from then."
                )
                ending.append(Notice(code="own_forecast_ends", sku=sku, date=date, message=message))
    yield from at_most(ending, "The own forecasts of {:,} more new SKUs end soon too.")


def _overruled(site: SiteHistory, mean: Floats) -> Iterator[Notice]:
    """A planner who raises a week must not find out from the shelf that it was not followed."""
    if not site.drivers.own:
        return
    sales, week, known = site.sales, site.sales.periods_per_week, len(site.sold)
    weeks = min(_PLANNED_DAYS // 7, mean.shape[1] // week)
    today = sales.first_day + known * sales.days_per_period
    own = own_figures(site.drivers, sales.skus, Grid(today, sales.days_per_period, weeks * week))
    theirs, ours = (
        np.where(np.isnan(own), 0, units).reshape(weeks, week, -1).sum(axis=1)
        for units in (own, mean[:, : len(own)].T)
    )
    less, more = np.minimum(theirs, ours), np.maximum(theirs, ours)
    gap = (more - less) * (more > _OVERRULED_RATIO * less)
    if items := np.count_nonzero(gap.max(axis=0) >= _OVERRULED_UNITS):
        at, item = np.unravel_index(gap.argmax(), gap.shape)
        sku, date = sales.skus[item], sales.date(known + int(at) * week)
        others = f" So it is with {items - 1:,} more SKUs." if items > 1 else ""
        message = (
            f"For SKU {sku} in the week from {date} you expect {theirs[at, item]:,.0f}, and "
            f"{ours[at, item]:,.0f} are forecast, since your figures are weighed by their record."
            f"{others} To have a SKU's figures taken as given, send none of its past ones."
        )
        yield Notice(
            code="own_forecast_overruled", severity="info", sku=sku, date=date, message=message
        )
