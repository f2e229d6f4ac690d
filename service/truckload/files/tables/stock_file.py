"""The stock file, with the receipts, orders and lots that its dates give."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from truckload.contract.errors import TruckloadError
from truckload.contract.limits import MAX_NETWORK_LINES
from truckload.contract.network import SiteStock
from truckload.contract.parsing import parse
from truckload.files.formats.sheets import PastLimit, quoted, text_of
from truckload.files.tables.columns import read_dates
from truckload.files.tables.context import Context, Place
from truckload.files.tables.dated_files import OpenLines
from truckload.files.tables.quantities import tidy
from truckload.files.tables.statuses import rows_judged, warn_of_unknown_statuses
from truckload.files.tables.stock_rows import StockRow, settle_repeats
from truckload.files.tables.table import Table, listed
from truckload.files.tables.unread import WHY_UNREAD
from truckload.files.tables.words import key, words

_ADDED = ("on_hand", "on_order", "in_transit", "backorders", "position", "committed", "free")
# The same stock and the same limit, whichever of our bins the row is for.
_LIMITS = ("available", "max_stock")
# SAP's stock under these headers has what is blocked taken out already.
_NET_OF_UNAVAILABLE = ("unrestricted", "labst", "freiverwendbar")
_FUZZ = 1e-6


@dataclass
class Stock:
    lines: list[SiteStock] = field(default_factory=list)
    receipts: OpenLines = field(default_factory=OpenLines)
    orders: OpenLines = field(default_factory=OpenLines)
    max_stock: dict[Place, float] = field(default_factory=dict)


def read_stock(table: Table, context: Context) -> Stock:
    groups = _groups(table, context)
    settle_repeats(groups, table, context)
    _say_how_figures_count(table)
    stock, unexplained = Stock(), []
    for place, rows in groups.items():
        total = _total(rows)
        line = _line(total, table)
        if "free" in total and "on_hand" in table and not _explains_free(line, total):
            unexplained.append(place[1])
        if "max_stock" in total:
            stock.max_stock[place] = total["max_stock"]
        _add_dated(stock, place, rows, table)
        named = {"site": place[0], "sku": place[1], "lots": _lots(rows, line["on_hand"])}
        try:
            stock.lines.append(parse(SiteStock, {k: v for k, v in named.items() if v} | line))
        except TruckloadError as refusal:
            table.fault(rows[0]["row"], None, refusal.detail, sku=place[1])
    if unexplained and "available" not in table.options.columns:
        table.warn(
            "unread_column",
            f"{quoted(table.header('free'))} was {WHY_UNREAD['available']}. For"
            f" {listed(unexplained)} it is not the stock less what is promised, so a column may"
            " be missing.",
        )
    stock.lines += _missing(groups, table, context)
    return stock


def _groups(table: Table, context: Context) -> dict[Place, list[StockRow]]:
    skus = table.skus(context.catalogue)
    held_columns = table.columns_of("unavailable")
    figures = context.units.read(table, skus, [*_ADDED, *_LIMITS, *held_columns])
    is_net = key(table.header("on_hand")).startswith(_NET_OF_UNAVAILABLE) or "on_hand" not in table
    is_held, reasons = rows_judged(table, "out")
    warn_of_unknown_statuses(table)
    if reasons:
        table.warn("stock_not_for_sale", f"these rows do not count as on hand: {reasons}.", "info")
    labels = ("site", "bin", "batch", "status", "unit", "order_number")
    columns: dict[str, list[Any]] = {
        "row": list(table.rows.numbers),
        **figures,
        **{name: table.texts(name) for name in labels},
        **{name: read_dates(table, name, True) for name in ("due_date", "ship_date", "expires")},
        "not_stocked": table.convert(
            "on_hand" if "on_hand" in table else "free",
            lambda cell: text_of(cell).lower() == "not stocked",
        ),
    }
    columns = {
        name: values for name, values in columns.items() if any(v is not None for v in values)
    }
    sites = context.sites(table)
    groups: dict[Place, list[StockRow]] = {}
    for at, sku in enumerate(skus):
        row = {name: values[at] for name, values in columns.items() if values[at] is not None}
        held = sum(max(row.pop(name, 0), 0) for name in held_columns)
        row["unavailable"] = row.get("on_hand", 0) if is_held[at] else 0 if is_net else held
        if "site" in row:
            row["site"] = context.spelling(row["site"])
        if sku:
            groups.setdefault((sites[at] if sites else None, sku), []).append(row)
    for name in held_columns:
        table.note(name, "not part of on_hand" if is_net else "taken from on_hand")
    return groups


def _say_how_figures_count(table: Table) -> None:
    for name, note in (
        ("in_transit", "added to on_order"),
        ("committed", "counted in backorders" if "on_hand" in table else "taken out already"),
        ("free", "only compared" if "on_hand" in table else "stands in for on_hand"),
    ):
        if name in table:
            table.note(name, note)
    may_be_flag = (
        key(table.header("on_hand")) == "instock" and "on_hand" not in table.options.columns
    )
    if may_be_flag and {*map(text_of, table.distinct("on_hand"))} - {"0", ""} == {"1"}:
        message = "holds only 0 and 1, and was read as units. If it means yes or no, map on_hand."
        table.warn("flag_suspected", f"{quoted(table.header('on_hand'))} {message}", "grave")
    if "position" in table:
        message = "is the whole position, so the figures that the file lacks were derived from it."
        table.warn("position_derived", f"{quoted(table.header('position'))} {message}")
    elif not {"on_order", "in_transit"} & {*table.layout.columns, *table.options.columns}:
        table.warn(
            "nothing_on_order",
            "no column was read as on_order, so nothing counts as on its way. If a truck is, its"
            " load will be ordered again: map the column that holds it, or give a receipts file.",
        )


def _total(rows: list[StockRow]) -> dict[str, float]:
    total = {}
    for name in (*_ADDED, "unavailable", *_LIMITS):
        if values := [row[name] for row in rows if name in row]:
            total[name] = min(values) if name in _LIMITS else sum(values)
    return total


def _line(total: dict[str, float], table: Table) -> dict[str, Any]:
    on_hand, on_order, backorders = (total.get(f, 0) for f in ("on_hand", "on_order", "backorders"))
    if in_transit := total.get("in_transit"):
        # An over-receipt on one order does not take from what is on the road.
        on_order = max(on_order, 0) + in_transit
    if "on_hand" not in table and "position" not in table:
        # What is free has what is promised taken out, which must not be taken twice.
        on_hand = total.get("free", 0) + (0 if _is_backlog(table) else backorders)
    else:
        backorders = _promised(total, table)
    if "position" in table:
        unexplained = total.get("position", 0) - (on_hand + on_order - backorders)
        if "on_hand" not in table:
            on_hand = unexplained
        elif unexplained > 0:
            on_order += unexplained
        else:
            backorders -= unexplained
    if total.get("unavailable"):
        on_hand = tidy(on_hand - total["unavailable"])
    return {
        "on_hand": on_hand,
        "on_order": on_order,
        "backorders": backorders,
        "available": total.get("available"),
    }


def _promised(figures: dict[str, float], table: Table) -> float:
    """Sales orders include what is committed to them. Backorders are the rest of them."""
    backorders, committed = figures.get("backorders", 0), figures.get("committed")
    if not committed or "on_hand" not in table:
        return backorders
    return backorders + committed if _is_backlog(table) else max(backorders, committed)


def _is_backlog(table: Table) -> bool:
    return any(word.startswith("back") for word in words(table.header("backorders")))


def _explains_free(line: dict[str, Any], total: dict[str, float]) -> bool:
    """Whether an ERP's "Available" is one of the figures that it is taken to be."""
    net = line["on_hand"] - line["backorders"]
    figures = (
        net,
        max(net, 0),
        net + line["on_order"],
        line["on_hand"] - total.get("committed", 0),
    )
    return any(abs(figure - total["free"]) < _FUZZ for figure in figures)


def _add_dated(stock: Stock, place: Place, rows: list[StockRow], table: Table) -> None:
    # In a file with nothing on order, a due date can only be the customer's.
    is_outgoing = not ("on_order" in table or "in_transit" in table)
    for row in rows:
        incoming = max(row.get("on_order", 0), 0) + row.get("in_transit", 0)
        if incoming > 0 and "due_date" in row:
            stock.receipts.add(place, row["due_date"], incoming, row.get("order_number"))
        leaves = row.get("ship_date") or (is_outgoing and row.get("due_date"))
        if leaves and (outgoing := _promised(row, table)) > 0:
            stock.orders.add(place, leaves, outgoing)


def _lots(rows: list[StockRow], on_hand: float) -> list[dict[str, Any]]:
    by_date = Counter[str]()
    for row in rows:
        if "expires" in row:
            by_date[row["expires"]] += row.get("on_hand", row.get("free", 0)) - row.get(
                "unavailable", 0
            )
    lots = []
    # Lots are parts of on_hand, and a negative row has taken from the oldest.
    for expires in sorted(by_date, reverse=True):
        if (quantity := tidy(min(by_date[expires], on_hand))) > 0:
            lots.append({"quantity": quantity, "expires": expires})
            on_hand -= quantity
    return lots[::-1]


def _missing(
    groups: dict[Place, list[StockRow]], table: Table, context: Context
) -> list[SiteStock]:
    """Lines for the items without one, if those are to count as out of stock."""
    skus = sorted(context.catalogue.skus)
    if context.options.missing_stock_is_zero:
        sites = dict.fromkeys(site for site, _ in groups)
        if len(sites) * len(skus) > MAX_NETWORK_LINES:
            raise PastLimit(f"would have over {MAX_NETWORK_LINES:,} lines with the missing ones.")
        places = [(site, sku) for site in sites for sku in skus if (site, sku) not in groups]
        if places:
            names = listed(f"{sku} at {site}" if site else sku for site, sku in places)
            table.warn("stock_assumed_zero", f"{names} have no row, and so no stock.")
        return [SiteStock(site=site, sku=sku, on_hand=0) for site, sku in places]
    if missing := sorted(set(skus) - {sku for _, sku in groups}):
        message = "If they are out of stock, set the option missing_stock_is_zero."
        table.warn("stock_missing", f"it has no row for {listed(missing)}. {message}")
    return []
