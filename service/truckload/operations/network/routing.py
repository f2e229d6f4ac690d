"""Which lane carries each item to each site.

The rows are read before they are checked, forgiving any shape, so that a fault in one of them
fails only its own lane.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import Field

from truckload.contract.answers import Notice
from truckload.contract.crosschecks import member, printable
from truckload.contract.errors import Fault, InvalidRequest
from truckload.contract.fields import sku_text
from truckload.contract.forecast import Code
from truckload.contract.limits import MAX_LANES, MAX_NETWORK_LINES
from truckload.contract.parsing import MAX_FAULTS, parse, refusal
from truckload.operations.network.routes import Named, Route, SiteSku, read_routes

Body = Mapping[str, Any]

# The request's lists whose rows may have a site.
TABLES = (
    "items", "stock", "history", "history_series", "forecast", "receipts", "orders", "locks",
    "events", "own_forecast", "keep_sales",
)  # fmt: skip
# A part's list of the sites and SKUs that a faulty lane may be meant for. No other lane takes them.
WITHHELD = "withheld by a faulty lane"


class _ItemNames(Named):
    sku: Code
    site: Code | None = None
    supplier: Code | None = None
    replaced_by: Code | None = None


class _Names(Named):
    """All that must be right for the lanes to be told apart."""

    lanes: list[Any] = Field(min_length=1, max_length=MAX_LANES)
    items: list[_ItemNames] = Field(min_length=1, max_length=MAX_NETWORK_LINES)


def name_in(row: object, key: str) -> str | None:
    name = row.get(key) if type(row) is dict else member(row, key)
    if type(name) is str and name.isascii():
        return name
    # Half of a surrogate pair could not be written into a warning.
    return printable(name) if isinstance(name := sku_text(name), str) else None


def rows_of(body: Body, table: str) -> list[Any]:
    rows = member(body.get(table), "items") if table == "forecast" else body.get(table)
    return rows if isinstance(rows, list) else []


def with_rows(body: Body, routes: list[Route], rows: Mapping[str, list[Any]]) -> Body:
    """The request with only these lanes and rows. What is no list stays, to be refused."""
    lanes = [dict(route.terms) | {"id": route.id, "sites": route.sites} for route in routes]
    part = dict(body) | {table: rows[table] for table in TABLES if rows_of(body, table)}
    if rows_of(body, "forecast"):
        items = rows["forecast"]
        part["forecast"] = dict(body["forecast"]) | {"items": items} if items else None
    return part | {"lanes": lanes}


def find_routes(body: Body, withheld: Iterable[SiteSku] = ()) -> tuple[list[Route], list[Notice]]:
    """The lanes in the request's order, or a refusal that names each item without exactly one."""
    names = parse(_Names, {table: body[table] for table in ("lanes", "items") if table in body})
    named = {
        table: {(name_in(row, "site"), name_in(row, "sku")) for row in rows_of(body, table)}
        for table in ("items", "stock", "history", "history_series", "forecast")
    }
    stocked = {site for site, _ in named["items"] | named["stock"] if site}
    routes, sites = read_routes(names.lanes, stocked)
    anywhere = [route for route in routes if not route.sites]
    calling: dict[str, list[Route]] = defaultdict(list)
    for route in routes:
        for site in route.sites or sites:
            calling[site].append(route)

    items = {(item.site, item.sku): item for item in names.items}
    at_site: dict[str | None, set[str]] = defaultdict(set)
    for item in names.items:
        at_site[item.site].add(item.sku)
    known = named["stock"] | named["history"] | named["history_series"] | named["forecast"]
    # A successor is stocked wherever the item that it replaces is.
    known |= {
        (site, old.replaced_by)
        for site, sku in known
        if sku and (old := items.get((site, sku)) or items.get((None, sku)))
    }
    known |= {(None, name_in(row, "sku")) for row in body["items"] if _has_rate_everywhere(row)}
    faults, not_stocked = list[Fault](), []
    passed_over = set(withheld)
    for site in sites:
        for sku in sorted(at_site[None] | at_site[site]):
            if (site, sku) in passed_over:
                continue
            if not (sku in at_site[site] or (site, sku) in known or (None, sku) in known):
                not_stocked.append((site, sku))
                continue
            supplier = _supplier(items, site, sku)
            if len(found := _serving(calling[site], supplier)) == 1:
                found[0].carries.append((site, sku))
            elif len(faults) < MAX_FAULTS:
                faults.append(_no_single_lane(site, sku, supplier, found))
    if faults:
        raise refusal(InvalidRequest, faults)
    for route in anywhere:
        route.sites = list(dict.fromkeys(site for site, _ in route.carries))
    if not any(route.carries for route in routes):
        message = "No site has stock or sales of any of the items: check how the SKUs are written."
        raise InvalidRequest.at("/stock", message)
    return [route for route in routes if route.carries or route.stated], _not_stocked(not_stocked)


def _supplier(
    items: Mapping[tuple[str | None, str], _ItemNames], site: str, sku: str
) -> str | None:
    """A replaced item goes with its successor, for which its stock and sales count."""
    supplier, passed = None, set()
    while sku not in passed:
        passed.add(sku)
        rows = [items[key] for key in ((site, sku), (None, sku)) if key in items]
        supplier = next((row.supplier for row in rows if row.supplier), None if rows else supplier)
        sku = next((row.replaced_by for row in rows if row.replaced_by), sku)
    return supplier


def _has_rate_everywhere(item: object) -> bool:
    return member(item, "site") is None and member(item, "demand_rate") is not None


def _serving(routes: list[Route], supplier: str | None) -> list[Route]:
    """The supplier's own lanes, else those of no supplier. An item without one may take any.

    A faulty lane keeps what it may be meant for, or that would leave on a wrong truck.
    """
    own = [route for route in routes if route.supplier == supplier or route.any_supplier]
    general = [route for route in routes if route.supplier is None]
    found = own or general or (routes if supplier is None else [])
    return [route for route in found if not route.error] or found[:1]


def _no_single_lane(site: str, sku: str, supplier: str | None, found: list[Route]) -> Fault:
    if found:
        lanes = " and ".join(route.id for route in found[:3])
        mend = "remove the site from one" if supplier else "give the item its supplier"
        complaint = f"could travel on lanes {lanes}: {mend}"
    else:
        source = f" from {supplier}" if supplier else ""
        complaint = f"has no lane: add one{source} that calls at {site}"
    return Fault(pointer="/lanes", sku=sku, message=f"SKU {sku} at site {site} {complaint}.")


def _not_stocked(pairs: list[SiteSku]) -> list[Notice]:
    if not pairs:
        return []
    (site, sku), more = pairs[0], len(pairs) - 1
    message = f"Site {site} has neither stock nor sales of SKU {sku}, so it gets none."
    message += f" The same holds for {more:,} more pairs of site and SKU." if more else ""
    return [Notice(code="not_stocked", message=message, sku=sku, site=site, severity="info")]
