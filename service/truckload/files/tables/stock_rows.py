"""A SKU's several stock rows: refused as a mistake, or added up as its bins, lots and orders."""

from typing import Any

from truckload.files.formats.sheets import MESSAGE_FORMATS, quoted
from truckload.files.tables.context import Context, Place, how_to_pick
from truckload.files.tables.table import Table, listed
from truckload.files.tables.words import is_among, key

# The cells of one row that hold anything, by field, and its number under "row".
StockRow = dict[str, Any]

_OF_A_LOT = ("site", "bin", "batch", "expires", "status", "unit")
_OF_A_RECEIPT = ("site", "bin", "due_date", "order_number")
_OF_AN_ORDER = ("site", "bin", "ship_date", "order_number")
# What tells apart the rows over which a figure may be split.
_SPLIT_BY = {
    **dict.fromkeys(("on_hand", "unavailable", "free", "position"), _OF_A_LOT),
    **dict.fromkeys(("on_order", "in_transit"), _OF_A_RECEIPT),
    **dict.fromkeys(("backorders", "committed"), _OF_AN_ORDER),
}
_DAY_OF_COUNT = (
    "date, day, snapshot date, as of, as of date, stock date, count date, Datum, Stichtag"
)
_PARTS = tuple({*_OF_A_LOT, *_OF_A_RECEIPT, *_OF_AN_ORDER})


def settle_repeats(groups: dict[Place, list[StockRow]], table: Table, context: Context) -> None:
    """Leave each figure in just the rows over which it is to be added up."""
    is_message = table.layout.sheet.format in MESSAGE_FORMATS
    counted_once: dict[str, list[str]] = {}
    for (_, sku), rows in groups.items():
        if len(rows) == 1 or context.options.sum_repeated_stock:
            continue
        # A shop lists every item at every location, whether it is stocked there or not.
        stocked = [row for row in rows if not row.get("not_stocked")] or rows[:1]
        if len({row.get("site") for row in stocked}) > 1:
            _refuse_sites(stocked, sku, table)
            return
        if is_message:
            continue
        first_rows: dict[tuple[object, ...], int] = {}
        for row in stocked:
            first = first_rows.setdefault(tuple(map(row.get, _PARTS)), row["row"])
            if first != row["row"]:
                advice, option = _advice_on_repeats(table)
                message = f"SKU {sku} is already in row {first}: {advice}."
                table.fault(row["row"], "sku", message, option, sku)
        for field in _SPLIT_BY:
            if _drop_copies(stocked, field):
                counted_once.setdefault(field, []).append(sku)
    for field, skus in counted_once.items():
        table.warn(
            "repeated_figure",
            f"{quoted(table.header(field))} is the same on each row of {listed(skus)}, and was"
            " counted once. The option sum_repeated_stock adds it up instead.",
        )


def _advice_on_repeats(table: Table) -> tuple[str, str]:
    """Counts of different days must not be added up."""
    for header in table.layout.unread().values():
        if is_among(header, _DAY_OF_COUNT):
            return f"if these are counts of several days, pick the last {quoted(header)}", "only"
    return "keep one, or have them added up", "sum_repeated_stock"


def _drop_copies(rows: list[StockRow], field: str) -> bool:
    """A list of lots repeats what is on order on every line, and a list of orders the stock."""
    parts: dict[tuple[object, ...], list[StockRow]] = {}
    for row in rows:
        parts.setdefault(tuple(map(row.get, _SPLIT_BY[field])), []).append(row)
    copies = [
        row
        for first, *others in parts.values()
        if first.get(field) and all(row.get(field) == first[field] for row in others)
        for row in others
    ]
    for row in copies:
        del row[field]
    return bool(copies)


def _refuse_sites(rows: list[StockRow], sku: str, table: Table) -> None:
    header = table.header("site")
    sites = list(dict.fromkeys(row.get("site", "") for row in rows))
    message = (
        f"SKU {sku} has a row for each {header}: {listed(map(quoted, sites))}. One's stock does"
        f" not serve another. {how_to_pick(table, sites[0])}"
    )
    if key(header).startswith("location"):
        message += " If these are shelves of one warehouse, map the column to bin."
    table.fault(rows[1]["row"], "site", message, "only", sku)
