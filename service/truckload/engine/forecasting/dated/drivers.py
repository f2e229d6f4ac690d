"""From a request's events, own forecast and holidays to arrays by period."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from truckload.contract.errors import InvalidRequest
from truckload.contract.forecast import DemandDrivers, Event
from truckload.engine.forecasting.dated.panel import Drivers, Flags, Floats
from truckload.engine.forecasting.history_span import day_number, day_text

# Each of the names with the most days has an effect of its own. The others share one.
MOST_NAMES = 12
_UNNAMED = ""
_PLACE = re.compile(r"([A-Za-z]{2,3})(?:[-_](.+))?")

_day = lru_cache(maxsize=4096)(day_number)


class Grid(NamedTuple):
    first_day: int
    days_per_period: int
    periods: int


class SiteDrivers:
    """One site's events and own forecast, by SKU. Events under None are those of every SKU."""

    def __init__(self, request: DemandDrivers) -> None:
        self.holidays = request.holidays
        self.events: dict[str | None, list[Event]] = defaultdict(list)
        self.own: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for at, event in enumerate(request.events):
            if event.until and event.until < event.date:
                message = f"The event of {event.date} ends on {event.until}, before it begins."
                raise InvalidRequest.at(f"/events/{at}/until", message, event.sku)
            self.events[event.sku].append(event)
        for row in request.own_forecast:
            self.own[row["sku"]].append((_day(row["date"]), row["quantity"]))
        holiday_names(self.holidays, range(0))


def tabulate(sites: Sequence[tuple[SiteDrivers, Sequence[str]]], grid: Grid, today: str) -> Drivers:
    """The drivers of these SKUs at these sites, side by side."""
    lists = [site.events.get(sku, []) for site, skus in sites for sku in (None, *skus)]
    names = _chief_names([event for events in lists for event in events], today)
    tables = [_paint(site, skus, grid, names) for site, skus in sites]
    price, promotion, *named = (np.hstack(parts) for parts in zip(*tables, strict=True))
    own = np.hstack([own_figures(site, skus, grid) for site, skus in sites])
    days = range(grid.first_day, grid.first_day + grid.periods * grid.days_per_period)
    return Drivers(
        periods=grid.periods,
        price=None if np.isnan(price).all() else price.astype(float),
        promotion=promotion.astype(float) if promotion.any() else None,
        named={name: one for name, one in zip([*names, None], named, strict=True) if one.any()},
        own=None if np.isnan(own).all() else own,
        holidays=holiday_names(sites[0][0].holidays, days),
    )


def explained(site: SiteDrivers, skus: Sequence[str], grid: Grid) -> Flags | None:
    """The periods whose high sales have a known cause: an event, or the user foresaw them."""
    if not site.events and not site.own:
        return None
    price, promotion, named = _paint(site, skus, grid, [])
    given = ~np.isnan(price)
    usual = np.nanmedian(np.where(given.any(axis=0), price, 0), axis=0)
    on_offer = given & ((price < 0.95 * usual) | (given.mean(axis=0) < 0.5))
    own = own_figures(site, skus, grid)
    named_often = (~np.isnan(own)).mean(axis=0) > 0.5
    foreseen = np.nan_to_num(own) > 2 * np.nan_to_num(own).mean(axis=0) * named_often
    causes: Flags = (promotion > 0) | (named > 0) | on_offer | foreseen
    return causes


def holiday_names(place: str | None, days: range) -> dict[int, str]:
    if place is None:
        return {}
    import holidays  # It takes a while to load, and most requests name no place.

    parts = _PLACE.fullmatch(place)
    country, region = (parts[1].upper(), parts[2]) if parts else ("", None)
    try:
        regions = holidays.country_holidays(country).subdivisions
    except NotImplementedError:
        message = f"No holidays are known for {place}. Give an ISO 3166 code, such as US or DE-BY."
        raise InvalidRequest.at("/holidays", message) from None
    spelt = {known.upper(): known for known in regions}
    if region and region.upper() not in spelt:
        choices = f"one of {', '.join(regions)}, or none" if regions else "none"
        raise InvalidRequest.at("/holidays", f"{country} has no region {region}: give {choices}.")
    years = range(int(day_text(days.start)[:4]), int(day_text(days.stop)[:4]) + 1) if days else []
    found = holidays.country_holidays(country, subdiv=region and spelt[region.upper()], years=years)
    return {date.toordinal(): name for date, name in found.items()}


def _name(event: Event) -> str | None:
    """An event that gives nothing but its dates still counts, as one of a kind."""
    if event.name is None and event.price is None and event.promotion is None:
        return _UNNAMED
    return event.name


def _chief_names(events: Iterable[Event], today: str) -> list[str]:
    """The names with a past to learn from. Those that will come again go first."""
    days: Counter[str] = Counter()
    coming = set()
    for event in events:
        if (name := _name(event)) is not None:
            last = event.until or event.date
            days[name] += max(min(_day(last) + 1, _day(today)) - _day(event.date), 0)
            if last >= today:
                coming.add(name)
    return sorted(+days, key=lambda name: (name not in coming, -days[name], name))[:MOST_NAMES]


def _paint(site: SiteDrivers, skus: Sequence[str], grid: Grid, names: list[str]) -> Floats:
    """The price, the promotion, each name and the other names: (3 + names, periods, SKUs)."""
    layers = {name: 2 + at for at, name in enumerate(names)}
    blank = np.zeros((3 + len(names), grid.periods * grid.days_per_period), np.float32)
    blank[0] = np.nan
    shared = _paint_days(blank, site.events.get(None, []), grid, layers)
    table = np.empty((len(blank), grid.periods, len(skus)), np.float32)
    table[:] = _by_period(shared, grid)[..., None]
    for column, sku in enumerate(skus):
        if events := site.events.get(sku):
            table[..., column] = _by_period(_paint_days(shared.copy(), events, grid, layers), grid)
    return table


def _paint_days(days: Floats, events: list[Event], grid: Grid, layers: dict[str, int]) -> Floats:
    """Where events overlap, the strongest promotion holds, and the price of the shortest."""
    spans = [(*_days_of(event, grid), event) for event in events]
    spans.sort(key=lambda span: (span[0] - span[1], -(span[2].price or 0)))
    for first, end, event in spans:
        within = slice(max(first, 0), max(end, 0))
        if event.price is not None:
            days[0, within] = event.price
        if event.promotion:
            np.maximum(days[1, within], event.promotion, out=days[1, within])
        if (name := _name(event)) is not None:
            days[layers.get(name, -1), within] = 1
    return days


def _days_of(event: Event, grid: Grid) -> tuple[int, int]:
    """An event's first day on the grid, and the day after its last."""
    first, length = _day(event.date) - grid.first_day, grid.days_per_period
    last = _day(event.until) - grid.first_day if event.until else first
    # Dates that are whole weeks apart name weeks, as the rows of weekly sales do.
    if (last - first) % length == 0:
        return first - first % length, last - last % length + length
    return first, last + 1


def _by_period(days: Floats, grid: Grid) -> Floats:
    if grid.days_per_period == 1:
        return days
    weeks = days.reshape(len(days), grid.periods, -1)
    counts = (~np.isnan(weeks)).sum(axis=2)
    return np.where(counts > 0, np.nansum(weeks, axis=2) / counts.clip(min=1), np.nan)


def own_figures(site: SiteDrivers, skus: Sequence[str], grid: Grid) -> Floats:
    """Rows of one period add up, as sales do. A period without a row has no figure."""
    table = np.full((grid.periods, len(skus)), np.nan)
    for column, sku in enumerate(skus):
        if rows := site.own.get(sku):
            days, quantities = np.array(rows).T
            periods = (days.astype(np.int64) - grid.first_day) // grid.days_per_period
            within = (periods >= 0) & (periods < grid.periods)
            sums = np.bincount(periods[within], quantities[within], grid.periods)
            table[periods[within], column] = sums[periods[within]]
    return table
