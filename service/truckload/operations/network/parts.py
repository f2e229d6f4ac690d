"""Splitting a network into parts that can be planned apart.

A part is the request, cut down to some of its sites. Sites stay together where they share a truck
or a limited supply. A call and a job split alike, so they give the same answer.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.crosschecks import member
from truckload.contract.errors import ErrorDocument
from truckload.contract.fields import Model
from truckload.contract.notice_limit import at_most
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

# The sites of a part learn from each other's sales. Its size bounds a worker's memory.
_SITES_IN_A_PART = 20
_SITE_ITEMS_IN_A_PART = 3_000
# A row of these that names no site is more likely a slip than meant for every site.
_COUNTED_TABLES = (
    "stock",
    "history",
    "history_series",
    "receipts",
    "orders",
    "locks",
    "own_forecast",
)


class LanePlace(Model):
    id: str
    supplier: str | None
    sites: list[str]
    part: int | ErrorDocument  # or why it is in none


class Layout(Model):
    """All that joining needs beside the parts' answers. A queued job stores it."""

    lanes: list[LanePlace]
    warnings: list[Notice]


def split_network(body: Body) -> tuple[Layout, Iterator[Body]]:
    routes, _ = find_routes(body)
    sound = [route for route in routes if not route.error]
    withheld = {pair for route in routes if route.error for pair in route.carries}
    served = {site for route in routes for site in route.sites}
    part_of = _parts_of_sites(sound, {name_in(row, "sku") for row in rows_of(body, "supply")})
    count = max(part_of.values(), default=-1) + 1
    rows: list[dict[str, list[Any]]] = [{table: [] for table in TABLES} for _ in range(count)]
    strays: Counter[tuple[str, str | None]] = Counter()
    for table in TABLES:
        for row in rows_of(body, table):
            site = name_in(row, "site")
            if site not in served:
                strays[table, site] += 1
                for part in rows if site is None else ():
                    part[table].append(row)
            elif site in part_of and not (withheld and (site, name_in(row, "sku")) in withheld):
                rows[part_of[site]][table].append(row)
    places = [
        LanePlace(
            id=one.id,
            supplier=one.supplier,
            sites=one.sites,
            part=one.error or part_of[one.sites[0]],
        )
        for one in routes
    ]
    parts = (
        {
            **with_rows(body, [one for one in sound if part_of[one.sites[0]] == part], rows[part]),
            WITHHELD: sorted(pair for pair in withheld if part_of.get(pair[0]) == part),
        }
        for part in range(count)
    )
    warnings = _stray_notices(strays, len(served)) + _supply_notices(body, routes)
    return Layout(lanes=places, warnings=warnings), parts


def _parts_of_sites(routes: list[Route], limited: set[str | None]) -> dict[str, int]:
    sharing = [route.sites for route in routes]
    sharing.append([site for route in routes for site, sku in route.carries if sku in limited])
    group_of = {site: {site} for route in routes for site in route.sites}
    for sites in sharing:
        group = set().union(*(group_of[site] for site in set(sites)))
        group_of |= dict.fromkeys(group, group)
    items = Counter(site for route in routes for site, _ in route.carries)
    part_of: dict[str, int] = {}
    part = sites_in_part = items_in_part = 0
    for site in sorted(group_of):
        if site in part_of:
            continue
        group = group_of[site]
        size = sum(items[member] for member in group)
        sites_in_part, items_in_part = sites_in_part + len(group), items_in_part + size
        if part_of and (sites_in_part > _SITES_IN_A_PART or items_in_part > _SITE_ITEMS_IN_A_PART):
            part, sites_in_part, items_in_part = part + 1, len(group), size
        part_of |= dict.fromkeys(group, part)
    return part_of


def _stray_notices(strays: Counter[tuple[str, str | None]], sites: int) -> list[Notice]:
    notices = []
    for (table, site), rows in strays.items():
        if site is not None:
            message = f"No lane serves site {site}, so its rows in {table} were ignored: {rows:,}."
            notices.append(Notice(code="unknown_site", site=site, message=message))
        elif sites > 1 and table in _COUNTED_TABLES:
            message = f"Rows in {table} without a site were counted at every site: {rows:,}."
            notices.append(Notice(code="row_without_site", message=message, severity="grave"))
    return at_most(gravest_first(notices), "The rows of {:,} more unknown sites were ignored.")


def _supply_notices(body: Body, routes: list[Route]) -> list[Notice]:
    """Limits that look shared, and are not."""
    sites = Counter(sku for route in routes for _, sku in route.carries)
    limited = {name_in(row, "sku") for row in rows_of(body, "supply")}
    news = "is in supply, but no lane carries it. If it is misspelt, the real one has no limit"
    found = {sku: ("unknown_supply", news) for sku in limited if sku not in sites}
    figures: Counter[tuple[str | None, float]] = Counter()
    for row in rows_of(body, "stock"):
        sku, units = name_in(row, "sku"), member(row, "available")
        if isinstance(units, int | float) and units > 0 and sku not in limited:
            figures[sku, units] += 1 if name_in(row, "site") else sites[sku or ""]
    news = (
        "has the same available at several sites, and each may take it all: to share it, use supply"
    )
    found |= {sku: ("available_not_shared", news) for (sku, _), rows in figures.items() if rows > 1}
    notices = [
        Notice(code=code, sku=sku, severity="grave", message=f"SKU {sku} {news}.")
        for sku, (code, news) in found.items()
        if sku
    ]
    notices.sort(key=lambda notice: notice.message)
    return at_most(notices, "The limits on {:,} more SKUs are in doubt.")
