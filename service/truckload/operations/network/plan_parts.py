"""Planning a network: part by part, and within a part lane by lane."""

from collections import defaultdict
from typing import Any

from truckload.contract.answers import Notice
from truckload.contract.network import NetworkAnswer, NetworkRequest, PlannedLane
from truckload.contract.notice_limit import at_most
from truckload.contract.parsing import parse
from truckload.contract.watch import UNWATCHED, Watch
from truckload.operations.fractional_requests import answer_in_own_units, shared_by_successors
from truckload.operations.fractional_units import Scales, choose_scales
from truckload.operations.network.failures import Failures
from truckload.operations.network.forecasts import forecast_lanes
from truckload.operations.network.joining import InPart, PartSummary, join
from truckload.operations.network.lane_problem import LaneProblem
from truckload.operations.network.parts import split_network
from truckload.operations.network.routes import Route
from truckload.operations.network.routing import (
    TABLES,
    WITHHELD,
    Body,
    find_routes,
    name_in,
    rows_of,
    with_rows,
)
from truckload.operations.network.scarcity import Rationing

# Rows of these that no lane carries would be orders or stock that the plan knows nothing of.
_REPORTED_TABLES = ("stock", "history", "history_series", "receipts", "orders")
_FORECAST_DONE, _SHARING_DONE = 0.3, 0.5


def network(request: NetworkRequest, watch: Watch = UNWATCHED) -> NetworkAnswer:
    layout, parts = split_network(dict(request))
    count = len({place.part for place in layout.lanes if isinstance(place.part, int)})
    answers = [
        plan_part(part, watch.part(at / count, (at + 1) / count)) for at, part in enumerate(parts)
    ]
    places, rest = join(layout, [PartSummary.of(answer) for answer in answers])
    lanes = [answers[at.part].lanes[at.number] if isinstance(at, InPart) else at for at in places]
    return rest.model_copy(update={"lanes": lanes})


def plan_part(part: Body, watch: Watch = UNWATCHED) -> NetworkAnswer:
    """`part` need not have been checked: each lane checks its own rows, and fails alone."""
    body = dict(part)
    routes, warnings = find_routes(body, map(tuple, body.pop(WITHHELD, ())))
    failures, lanes = Failures(), list[LaneProblem]()
    for route, rows in zip(routes, _rows_by_lane(body, routes, warnings), strict=True):
        with failures.of(route):
            lanes.append(LaneProblem(route, parse(NetworkRequest, with_rows(body, [route], rows))))
    if not lanes:
        return NetworkAnswer(
            lanes=list(map(failures.lane, routes)), shortfalls=[], warnings=warnings
        )
    scales = _count_in_steps(lanes)
    for lane, refusal in forecast_lanes(lanes, watch.part(0, _FORECAST_DONE)):
        failures.add(lane.route, refusal)
    rationing, planned = Rationing(lanes, failures), dict[str, PlannedLane]()
    rationing.share(watch.part(_FORECAST_DONE, _SHARING_DONE))
    for at, lane in enumerate(failures.without(lanes)):
        watch.part(_SHARING_DONE, 1).report(at / len(lanes))
        with failures.of(lane.route):
            answer = lane.answer(rationing.plan(lane, watch))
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
    items = [item for lane in lanes for item in lane.items.values()]
    history = [row for lane in lanes for row in lane.rows.history or ()]
    largest = max((lane.terms.truck for lane in lanes), key=lambda truck: truck.capacity or 0)
    scales = shared_by_successors(choose_scales(items, history, largest), items)
    for lane in lanes if scales.steps else ():
        lane.count_in_steps(scales)
    return scales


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
            found = lanes_of.get(key, ())
            # A lock cannot be passed over, so the lanes of its site refuse one that none carries.
            for at in found or (lanes_of[key[0], None] if table == "locks" else ()):
                rows[at][table].append(row)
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
