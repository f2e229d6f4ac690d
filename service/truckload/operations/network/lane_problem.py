"""One lane as a request to schedule, and schedule's answer as the lane's.

To schedule, the same SKU at two sites of a round is two items.
"""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

from pydantic import BaseModel

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.errors import InvalidRequest, TooLarge
from truckload.contract.fields import MAX_SKU_LENGTH
from truckload.contract.forecast import Forecast, ItemForecast
from truckload.contract.history import TimeUnit
from truckload.contract.limits import MAX_HISTORY_ROWS, MAX_SERIES_PERIODS
from truckload.contract.network import NetworkRequest, PlannedLane, SalesSeries
from truckload.contract.parsing import parse
from truckload.contract.schedule import Calendar, ScheduleProblem, ScheduleRequest
from truckload.contract.schedule_answer import ScheduleAnswer, ScheduledTruck
from truckload.contract.watch import Watch
from truckload.engine.forecasting.history_span import day_text
from truckload.operations.fractional_requests import rows_in_steps
from truckload.operations.fractional_units import Scales
from truckload.operations.network.routes import Route, SiteSku
from truckload.operations.schedule import Stops, Supply, schedule

Row = dict[str, Any]

_PASSED_ON = ("today", "time_unit", "horizon", "seed", "unmet", "count_stock")
_ROOM_FOR_A_NUMBER = 12


class LaneProblem:
    """`rows` is the network's request with only this lane, and only the rows about it."""

    def __init__(self, route: Route, rows: NetworkRequest) -> None:
        if not route.carries:
            message = "The lane carries no item: check its sites and its supplier."
            raise InvalidRequest.at("/lanes", message)
        self.route, self.rows, self.terms = route, rows, rows.lanes[0]
        self.names = _item_names(route)
        self.pairs = {name: pair for pair, name in self.names.items()}
        for lock in rows.locks:
            if not any(self._placed([lock])):
                where = f" at site {lock.site}" if lock.site else ""
                message = f"SKU {lock.sku} is locked{where}, but no lane carries it there."
                raise InvalidRequest.at("/locks", message, lock.sku)
        self.warnings: list[Notice] = []
        self.time_unit = rows.time_unit or (rows.forecast.time_unit if rows.forecast else "day")
        if rows.history_series:
            history = [*(rows.history or ()), *_as_rows(rows.history_series, self.time_unit)]
            self.rows = rows.model_copy(update={"history": history})
        self.items = self._items()
        self.forecasts = self._given_forecasts()

    def count_in_steps(self, scales: Scales) -> None:
        self.rows = rows_in_steps(self.rows, scales)
        self.items = dict(zip(self.items, scales.items(self.items.values()), strict=True))
        self.forecasts = self._given_forecasts()

    @cached_property
    def request(self) -> ScheduleRequest:
        rows, terms = self.rows, self.terms
        problem = {
            name: getattr(terms, name) for name in ScheduleProblem.model_fields if name != "items"
        }
        body = {name: getattr(rows, name) for name in _PASSED_ON} | {
            "problem": problem | {"items": [self._named(*item) for item in self.items.items()]},
            "stock": [self._named(*line) for line in self._one_each(rows.stock, "/stock").items()],
            "calendar": _within(terms.calendar, rows.calendar),
        }
        for table in ("receipts", "orders", "locks"):
            body[table] = [self._named(*row) for row in self._placed(getattr(rows, table))]
        if self.forecasts:
            body["forecast"] = Forecast(
                start=rows.forecast.start if rows.forecast else rows.today,
                time_unit=rows.forecast.time_unit if rows.forecast else self.time_unit,
                items=[
                    item.model_copy(update={"sku": self.names[pair]})
                    for pair, item in self.forecasts.items()
                ],
            )
        return parse(ScheduleRequest, body)

    def schedule(
        self, watch: Watch, supply: Supply | None = None, draft_of: int | None = None
    ) -> ScheduleAnswer:
        """Its answer, or a quick draft of so many periods. `watch` can only cancel it."""
        request = self.request.model_copy(update={"horizon": draft_of or self.request.horizon})
        sites = {name: site for name, (site, _) in self.pairs.items()}
        stops = (
            Stops(sites, self.terms.stop_cost)
            if len(self.route.sites) > 1 or self.terms.stop_cost
            else None
        )
        return schedule(
            request,
            Watch(cancelled=watch.cancelled),
            stops=stops,
            supply=supply,
            draft=bool(draft_of),
        )

    def answer(self, planned: ScheduleAnswer) -> PlannedLane:
        outlook = [
            later.model_copy(update={"trucks": [self._by_stop(truck) for truck in later.trucks]})
            for later in planned.outlook
        ]
        items = [self._at_site(item) for item in planned.items]
        warnings = [self._at_site(notice) for notice in planned.warnings]
        fields = dict(planned) | {
            "trucks": [self._by_stop(truck) for truck in planned.trucks],
            "outlook": outlook,
            "items": sorted(items, key=self._order),
            "warnings": gravest_first(warnings + self.warnings),
        }
        route = self.route
        return PlannedLane(**fields, id=route.id, supplier=route.supplier, sites=route.sites)

    def about_site(self, notice: Notice, site: str) -> Notice:
        """On a round, its wording must name the site too."""
        opening = f"At {site}: " if len(self.route.sites) > 1 else ""
        return notice.model_copy(update={"site": site, "message": opening + notice.message})

    def _given_forecasts(self) -> dict[SiteSku, ItemForecast]:
        given = self._one_each(self.rows.forecast.items if self.rows.forecast else [], "/forecast")
        return {pair: ItemForecast.model_construct(**row) for pair, row in given.items()}

    def _items(self) -> dict[SiteSku, Row]:
        items = self._one_each(self.rows.items, "/items", merged=True)
        for (site, sku), item in items.items():
            item.pop("supplier", None)
            if (own := item.pop("lead_time", self.terms.lead_time)) != self.terms.lead_time:
                message = (
                    f"SKU {sku} has a lead time of {own:g}, but was planned with its lane's, "
                    f"{self.terms.lead_time:g}. If that is wrong, give it a lane of its own."
                )
                self.warnings.append(
                    self.about_site(
                        Notice(code="lead_time_differs", sku=sku, message=message), site
                    )
                )
        return items

    def _placed(self, rows: Iterable[Any]) -> Iterable[tuple[SiteSku, Row]]:
        """Each row at its site, or at every site if it names none."""
        for row in rows:
            fields = {name: value for name, value in _given(row).items() if value is not None}
            for site in [fields.pop("site")] if "site" in fields else self.route.sites:
                if (site, fields["sku"]) in self.names:
                    yield (site, fields["sku"]), fields

    def _one_each(
        self, rows: Sequence[Any], pointer: str, merged: bool = False
    ) -> dict[SiteSku, Row]:
        """A site's own row takes the place of the SKU's general one, or is `merged` into it."""
        found: dict[SiteSku, Row] = {}
        for general in (True, False):
            seen: set[SiteSku] = set()
            for pair, row in self._placed(row for row in rows if (row.site is None) == general):
                if pair in seen:
                    site, sku = pair
                    message = (
                        f"SKU {sku} has two rows in {pointer[1:]} for site {site}: merge them."
                    )
                    raise InvalidRequest.at(pointer, message, sku)
                seen.add(pair)
                found[pair] = (found.get(pair, {}) if merged else {}) | row
        return found

    def _named(self, pair: SiteSku, row: Row) -> Row:
        named = row | {"sku": self.names[pair]}
        if successor := row.get("replaced_by"):
            named["replaced_by"] = self.names.get((pair[0], successor), successor)
        return named

    def _at_site(self, row: Any) -> Any:
        site, sku = self.pairs.get(row.sku, (None, row.sku))
        return row.model_copy(update={"site": site, "sku": sku})

    def _order(self, row: Any) -> tuple[int, str]:
        return self.route.sites.index(row.site), row.sku

    def _by_stop(self, truck: ScheduledTruck) -> ScheduledTruck:
        lines = sorted(map(self._at_site, truck.lines), key=self._order)
        return truck.model_copy(update={"lines": lines})


def _within(own: Calendar | None, general: Calendar) -> Calendar:
    """A lane's calendar replaces only the fields that it gives, and opens no closed day."""
    fields = own.model_dump(exclude_none=True) if own else {}
    return general.model_copy(update=fields | {"closed": general.closed + fields.get("closed", [])})


def _as_rows(series: Sequence[SalesSeries], unit: TimeUnit) -> Iterator[Row]:
    if sum(len(one.quantities) for one in series) > MAX_HISTORY_ROWS:
        message = f"A lane's history may hold at most {MAX_HISTORY_ROWS:,} quantities: send less."
        raise TooLarge.at("/history_series", message)
    for one in series:
        about = {"sku": one.sku} | ({"site": one.site} if one.site else {})
        for date, quantity in zip(_dates(one.start, unit), one.quantities, strict=False):
            if quantity is not None:
                yield {**about, "date": date, "quantity": quantity}


@lru_cache(maxsize=64)
def _dates(start: str, unit: TimeUnit) -> list[str]:
    first, step = datetime.date.fromisoformat(start).toordinal(), 7 if unit == "week" else 1
    return [day_text(first + step * period) for period in range(MAX_SERIES_PERIODS)]


def _given(row: BaseModel | Row) -> Row:
    return (
        {name: getattr(row, name) for name in row.model_fields_set}
        if isinstance(row, BaseModel)
        else row
    )


def _item_names(route: Route) -> dict[SiteSku, str]:
    """Schedule's sentences use these names, so they read as a planner would say them."""
    if len(route.sites) == 1:
        return {pair: pair[1] for pair in route.carries}
    names = {(site, sku): f"{sku} at {site}" for site, sku in route.carries}
    if len(set(names.values())) == len(names) and max(map(len, names.values())) <= MAX_SKU_LENGTH:
        return names
    longest = MAX_SKU_LENGTH - _ROOM_FOR_A_NUMBER
    return {pair: f"{name[:longest]} ({at})" for at, (pair, name) in enumerate(names.items(), 1)}
