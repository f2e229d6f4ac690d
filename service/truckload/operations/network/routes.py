"""A request's lanes, by their names alone: id, supplier and sites."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import ConfigDict, Field

from truckload.contract.crosschecks import member
from truckload.contract.errors import ErrorDocument, InvalidRequest, TruckloadError
from truckload.contract.fields import MAX_SKU_LENGTH, Model
from truckload.contract.forecast import Code
from truckload.contract.limits import MAX_STOPS
from truckload.contract.network import ONLY_SITE
from truckload.contract.parsing import parse

SiteSku = tuple[str, str]


class Named(Model):
    model_config = ConfigDict(extra="ignore", from_attributes=True)


class _LaneNames(Named):
    id: Code
    supplier: Code | None = None
    sites: list[Code] | None = Field(default=None, min_length=1, max_length=MAX_STOPS)


@dataclass
class Route:
    """One lane, and the items that it carries."""

    id: str
    supplier: str | None
    sites: list[str]
    terms: Any  # its entry in the request's lanes
    stated: bool = True  # False if it was made for one site from a lane that names none
    carries: list[SiteSku] = field(default_factory=list)
    error: ErrorDocument | None = None  # what is wrong with its names
    any_supplier: bool = False  # its own is unreadable

    def fail(self, message: str) -> None:
        self.error = self.error or InvalidRequest.at("/lanes", message).document()


def read_routes(lanes: Sequence[Any], stocked: set[str]) -> tuple[list[Route], list[str]]:
    """The routes in the request's order, and all sites. A faulty one may be left without sites."""
    read = [_read(lane, number) for number, lane in enumerate(lanes, 1)]
    sites = sorted(stocked.union(*(route.sites for route in read))) or [ONLY_SITE]
    routes = []
    for route in read:
        if route.sites or route.error:
            routes.append(route)
            continue
        for site in sites:
            name = f"{route.id}/{site}" if len(sites) > 1 else route.id
            routes.append(Route(name, route.supplier, [site], route.terms, stated=len(sites) == 1))
    ids = Counter(route.id for route in routes)
    for route in routes:
        if ids[route.id] > 1:
            route.fail(f"Two lanes have the id {route.id}: rename one.")
        if len(route.id) > MAX_SKU_LENGTH:
            route.fail(f"With its site, the id has over {MAX_SKU_LENGTH} characters: shorten it.")
        if len(set(route.sites)) < len(route.sites):
            route.fail("The lane lists a site twice: a round calls at each site once.")
            route.sites = list(dict.fromkeys(route.sites))
    return routes, sites


def _read(lane: Any, number: int) -> Route:
    """A faulty lane keeps the names that can be read. Without an id, it goes by its number."""
    try:
        names = parse(_LaneNames, lane if isinstance(lane, dict | Model) else {})
        return Route(names.id, names.supplier, names.sites or [], lane)
    except TruckloadError as refusal:
        faulty = {fault.pointer.split("/")[1] for fault in refusal.errors}
        kept = {name: member(lane, name) for name in _LaneNames.model_fields.keys() - faulty}
        names = parse(_LaneNames, {"id": f"#{number}"} | kept)
        route = Route(names.id, names.supplier, names.sites or [], lane)
        route.any_supplier = "supplier" in faulty
        route.fail(refusal.detail if isinstance(lane, dict) else "A lane must be an object.")
        return route
