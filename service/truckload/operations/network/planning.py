"""Planning a network: part by part, and within a part lane by lane."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from truckload.contract.answers import Notice
from truckload.contract.errors import Cancelled, ErrorDocument, InvalidRequest, TruckloadError
from truckload.contract.network import FailedLane, NetworkAnswer, NetworkRequest, PlannedLane
from truckload.contract.notice_limit import at_most
from truckload.contract.parsing import parse
from truckload.contract.watch import UNWATCHED, Watch
from truckload.operations.fractional_requests import answer_in_own_units, shared_by_successors
from truckload.operations.fractional_units import Scales, choose_scales
from truckload.operations.network.forecasts import forecast_lanes
from truckload.operations.network.lane import LaneProblem
from truckload.operations.network.parts import join, split_network
from truckload.operations.network.routing import (
    TABLES,
    Body,
    Route,
    find_routes,
    name_in,
    rows_of,
    with_rows,
)
from truckload.operations.network.scarcity import Rationing

# Rows of these that no lane carries would be orders or stock that the plan knows nothing of.
_REPORTED_TABLES = ("stock", "history", "history_series", "receipts", "orders")
_FORECAST_SHARE = 0.3


def network(request: NetworkRequest, watch: Watch = UNWATCHED) -> NetworkAnswer:
    layout, parts = split_network(dict(request))
    count = 1 + max(place.part for place in layout.lanes)
    answers = (
        plan_part(part, watch.part(at / count, (at + 1) / count)) for at, part in enumerate(parts)
    )
    lanes, rest = join(layout, answers, lambda lane: lane)
    return rest.model_copy(update={"lanes": lanes})


def plan_part(body: Body, watch: Watch = UNWATCHED) -> NetworkAnswer:
    """`body` need not have been checked: each lane checks its own rows, and fails alone."""
    routes, warnings = find_routes(body)
    failures = _Failures()
    lanes: list[LaneProblem] = []
    for route, rows in zip(routes, _rows_by_lane(body, routes, warnings), strict=True):
        with failures.of(route):
            lanes.append(LaneProblem(route, parse(NetworkRequest, with_rows(body, [route], rows))))
    scales = _count_in_steps(lanes)
    for lane, refusal in forecast_lanes(lanes, watch.part(0, _FORECAST_SHARE)):
        failures.add(lane.route, refusal)

    rationing, planned = Rationing(lanes), dict[str, PlannedLane]()
    # A lane that draws on a limited supply is planned twice: without the limit, then within it.
    steps = [(lane, True) for lane in lanes if rationing.limits(lane)]
    steps += [(lane, False) for lane in lanes]
    for step, (lane, unlimited) in enumerate(steps):
        watch.part(_FORECAST_SHARE, 1).report(step / len(steps))
        if lane.route.id in failures.errors:
            continue
        if unlimited:
            with failures.of(lane.route):
                rationing.note_wants(lane, watch)
            continue
        allotted = rationing.allotted(lane)
        with failures.of(lane.route):
            answer = lane.answer(lane.schedule(watch, allotted))
            planned[lane.route.id] = answer_in_own_units(answer, scales)
    watch.report(1)
    shortfalls, notices = rationing.shortfalls(planned, scales)
    return NetworkAnswer(
        lanes=[planned.get(route.id) or failures.lane(route) for route in routes],
        shortfalls=shortfalls,
        warnings=warnings + notices,
    )


def _count_in_steps(lanes: list[LaneProblem]) -> Scales:
    """A SKU counted in fractions has the same steps on every lane, since they share its supply."""
    if not lanes:
        return Scales({}, {})
    items = [item for lane in lanes for item in lane.items.values()]
    history = [row for lane in lanes for row in lane.rows.history or ()]
    largest = max((lane.terms.truck for lane in lanes), key=lambda truck: truck.capacity or 0)
    scales = shared_by_successors(choose_scales(items, history, largest), items)
    for lane in lanes if scales.steps else ():
        lane.count_in_steps(scales)
    return scales


class _Failures:
    def __init__(self) -> None:
        self.errors: dict[str, ErrorDocument] = {}

    @contextmanager
    def of(self, route: Route) -> Iterator[None]:
        try:
            yield
        except Cancelled:
            raise
        except TruckloadError as refusal:
            self.add(route, refusal)

    def add(self, route: Route, refusal: TruckloadError) -> None:
        """A fault points into the lane's own rows, so only its list is the request's too."""
        faults = []
        for fault in refusal.errors:
            steps = fault.pointer.split("/")[1:]
            if steps[:1] == ["problem"]:
                steps = ["items" if steps[1:2] == ["items"] else "lanes"]
            faults.append(fault.model_copy(update={"pointer": "/".join(["", *steps[:1]])}))
        sku = faults[0].sku if faults else None
        detail = (
            refusal.detail if not sku or sku in refusal.detail else f"SKU {sku}: {refusal.detail}"
        )
        self.errors[route.id] = refusal.document().model_copy(
            update={"errors": faults, "detail": detail}
        )

    def lane(self, route: Route) -> FailedLane:
        error = self.errors[route.id]
        return FailedLane(id=route.id, supplier=route.supplier, sites=route.sites, error=error)


def _rows_by_lane(
    body: Body, routes: list[Route], warnings: list[Notice]
) -> list[dict[str, list[Any]]]:
    """A row goes to every lane that it may be about: one without a site or SKU to several."""
    lanes_of: dict[tuple[str | None, str | None], set[int]] = defaultdict(set)
    for at, route in enumerate(routes):
        for site, sku in route.carries:
            for about in ((site, sku), (None, sku), (site, None), (None, None)):
                lanes_of[about].add(at)
    rows: list[dict[str, list[Any]]] = [{table: [] for table in TABLES} for _ in routes]
    unknown: dict[tuple[str | None, str | None], str] = {}
    for table in TABLES:
        for row in rows_of(body, table):
            key = name_in(row, "site"), name_in(row, "sku")
            for at in (found := lanes_of.get(key, ())):
                rows[at][table].append(row)
            if not found and table == "locks":
                where = f" at site {key[0]}" if key[0] else ""
                message = f"SKU {key[1]} is locked{where}, but no lane carries it there."
                raise InvalidRequest.at("/locks", message, key[1])
            if not found and table in _REPORTED_TABLES:
                unknown.setdefault(key, table)
    notices = [
        Notice(
            code="unknown_sku",
            sku=sku,
            site=site,
            message=f"SKU {sku} is not an item{f' at site {site}' if site else ''}, so its rows in "
            f"{table} were ignored.",
        )
        for (site, sku), table in unknown.items()
    ]
    warnings += at_most(notices, "The rows of {:,} more SKUs that are not items were ignored.")
    return rows
