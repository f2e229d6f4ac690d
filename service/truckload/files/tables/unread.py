"""Columns that were not read, and might have changed the answer."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from truckload.contract.answers import Severity
from truckload.contract.imports import TableName
from truckload.files.formats.sheets import Cell, quoted, text_of
from truckload.files.tables import cell_kinds, headers, numbers
from truckload.files.tables.mapping import Layout, field_of
from truckload.files.tables.rows import Gathered
from truckload.files.tables.spellings import (
    BASE_QUANTITIES,
    FIELDS,
    OPEN_QUANTITIES,
    Kind,
    is_extra,
)
from truckload.files.tables.words import is_among, key, words

WHY_UNREAD = {
    "position": "not read: it already includes stock on order and backorders",
    "available": "not read: map it to available only if it is what the supplier can ship",
    "units_per_pallet": "not read: map it to count the truck's capacity in pallets",
}


class Concern(NamedTuple):
    """Words of a header that hint at a field, if the cells are of its kind."""

    pattern: str
    kind: Kind
    table: TableName
    field: str


_OF_ITEMS = (
    Concern(
        r"moq|minimum (?!stock|inventory|level|price|sal|shelf|rem)|minimum$",
        "count",
        "items",
        "min_order",
    ),
    Concern(r"(?<!customer )(?<!sale )lead ?(time|day)", "span", "items", "lead_time"),
    Concern(r"shelf ?life|best before|expir", "span", "items", "shelf_life"),
    Concern(
        r"discontinu|disabled|obsolete|inactive|delist|phase|^blocked$",
        "flag",
        "items",
        "discontinued",
    ),
    Concern(
        r"discontinu|end of life|phase|delist|stop date|valid (to|until)",
        "date",
        "items",
        "end_of_life",
    ),
    Concern(
        r"successor|supersed|replace(?!ment (cost|value|price))", "label", "items", "replaced_by"
    ),
    Concern(r"multiple|(pack|case) (size|quantity)", "count", "items", "pack_size"),
)
_OF_STOCK = (
    Concern(
        r"commit|allocat|reserv|back ?order(?! (allowed|cost))|sale order|promised|not shipped"
        r"|open order|for assembl",
        "count",
        "stock",
        "committed",
    ),
    Concern(
        r"unavailable|damage|quarantin|blocked|\bhold\b|expired|\bqc\b",
        "count",
        "stock",
        "unavailable",
    ),
    Concern(
        r"incoming|inbound|transit|on order|\bpo\b(?! number)|purchase order(?! number)",
        "count",
        "stock",
        "on_order",
    ),
    Concern(r"expir|best before|use by", "date", "stock", "expires"),
    Concern(r"\bdue\b|\beta\b|arriv|expected|(?<!last )delivery", "date", "stock", "due_date"),
    Concern(r"(?<!last )\bship|promis", "date", "stock", "ship_date"),
)
_PURCHASE_UNIT = Concern(r"(purchas\w*|order|buying) (uom|unit)", "unit", "items", "unit")
_OF_SALES = (
    Concern(r"cancel|void", "label", "sales", "cancelled"),
    Concern(r"stock ?out|out of stock|sold out|in stock", "count", "sales", "in_stock"),
    Concern(r"(return|refund)\w* quantity|quantity (return|refund)", "count", "sales", ""),
)
_CONCERNS: dict[TableName, tuple[Concern, ...]] = {
    "items": (*_OF_ITEMS, _PURCHASE_UNIT),
    "stock": _OF_STOCK + _OF_ITEMS,
    "sales": _OF_SALES,
    "receipts": (Concern(r"(?<!to be )received|cancel", "count", "receipts", "delivered"),),
    "orders": (Concern(r"(?<!to be )(shipped|delivered)|cancel", "count", "orders", "delivered"),),
}
_CURRENCY = ("currency", "currencycode", "wahrung", "waers")
_MONEY = {"value", "val", "amount", "cost", "price", "account", "fee"}
# Of two such columns, either would do, or the better one is plain.
_NO_CHOICE = ("name", "site", "bin", "batch", "supplier", "order_number", "unit", "free", "id")
_SURE_SKUS = "sku, internal reference, default_code, item code, item no., MATNR, material"


def _concerns(layout: Layout, header: str) -> list[Concern]:
    if _MONEY & {*words(header)}:
        return []
    text = " ".join(words(header))
    # The minimum of a min-max rule is a reorder point, which the plan takes the place of.
    is_min_max = re.fullmatch("(product )?minimum( quantity)?", text) and any(
        "maximum" in words(other) for other in layout.headers
    )
    if is_min_max or re.match("reorder (pt|point|level)", text):
        return []
    return [each for each in _CONCERNS.get(layout.table, ()) if re.search(each.pattern, text)]


def watched_columns(layout: Layout) -> list[int]:
    """The unread columns whose cells decide whether a warning is due."""
    return [
        index
        for index, header in layout.unread().items()
        if layout.passed_over.get(index) not in _NO_CHOICE
        and (
            index in layout.passed_over
            or key(header) in ("company", *_CURRENCY)
            or _concerns(layout, header)
            or headers.meanings(layout.table, header)
            or headers.near_misses(layout.table, header)
        )
    ]


def unread_warnings(
    layout: Layout, rows: Gathered, mapped: Container[str], read_elsewhere: Container[int]
) -> Iterator[tuple[str, str, Severity]]:
    """`read_elsewhere` holds the columns that were read when the same file served as another."""
    for index, cells in rows.watched.items():
        header = quoted(layout.headers[index])
        if index in read_elsewhere or not any(map(_says_something, cells)):
            continue
        if field := layout.passed_over.get(index):
            if _is_a_choice(layout, field, cells, rows):
                message = (
                    f"{field} was read from {quoted(layout.header(field))}, not from {header}."
                )
                yield (
                    "column_choice",
                    message,
                    "info" if _is_plain(layout, field, index) else "warning",
                )
        elif _PURCHASE_UNIT in _concerns(layout, header):
            if cell_kinds.fits("unit", cells) and not cells <= {"", *rows.cells.get("unit", ())}:
                message = "was not read: costs, packs and minimums were taken per unit of stock."
                yield "unread_column", f"{header} {message}", "warning"
        elif key(header) == "company":
            if len(cells) > 1 and layout.table != "items":
                message = f"rows of every {header} were read alike. The option only picks one."
                yield "mixed_rows", message, "warning"
        elif key(header) in _CURRENCY:
            if len(cells - {""}) > 1 and "unit_cost" in layout.columns:
                message = "was not read: all costs were taken to be in the truck's currency."
                yield "unread_column", f"{header} {message}", "warning"
        elif why := _why_it_matters(layout, layout.headers[index], cells, mapped):
            yield "unread_column", f"{header} was {why}.", "warning"


def _is_plain(layout: Layout, field: str, passed_over: int) -> bool:
    """Whether the column that was read is surely the one meant."""
    is_exact = is_among(layout.header(field), f"{BASE_QUANTITIES}, {OPEN_QUANTITIES}")
    return field in ("sku", "date") or is_exact or "entry" in words(layout.headers[passed_over])


def _says_something(cell: Cell) -> bool:
    is_zero = 0 in numbers.readings(text_of(cell)).values()
    return not (is_zero or cell_kinds.is_empty(cell) or cell_kinds.flag_of(cell) is False)


def _is_a_choice(layout: Layout, field: str, cells: set[Cell], rows: Gathered) -> bool:
    if field not in layout.columns:
        return False
    header = layout.header(field)
    if field == "sku" and (is_among(header, _SURE_SKUS) or "sku" in words(header)):
        return False
    if all(cell_kinds.flag_of(cell) is not None for cell in cells) and field == "on_hand":
        return False
    return not cells <= set(rows.cells[field])


def _why_it_matters(layout: Layout, header: str, cells: set[Cell], mapped: Container[str]) -> str:
    table = layout.table
    read = set(map(field_of, layout.columns))
    for concern in _concerns(layout, header):
        if concern.field in mapped or not cell_kinds.fits(concern.kind, cells):
            continue
        if concern.table != table:
            return f"not read: {concern.field} comes from the {concern.table} file"
        if not concern.field:
            return "not read: give returns as rows with a negative quantity"
        if concern.field in read:
            return f"not read: {concern.field} comes from {quoted(layout.header(concern.field))}"
        return f"not read: map it if it is {concern.field}"
    spelt = [
        field for field, rank in headers.meanings(table, header).items() if rank < headers.BY_WORDS
    ]
    for field in spelt or headers.near_misses(table, header)[:1]:
        kind = FIELDS[table][field].kind
        if (
            field in mapped
            or field in read
            or field in ("position", "unit_factor", "quantity", "date")
        ):
            continue
        if cell_kinds.fits(kind, cells):
            if kind not in ("name", "label", "status", "unit"):
                return WHY_UNREAD.get(field, f"not read: map it if it is {field}")
        elif spelt and is_extra(table, field) and kind in ("span", "flag"):
            return f"not read: its cells do not look like {field}"
    return ""
