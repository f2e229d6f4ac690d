"""The items file."""

from collections import defaultdict
from typing import Any

from truckload.contract.errors import TruckloadError
from truckload.contract.network import NetworkItem
from truckload.contract.parsing import parse
from truckload.files.formats.sheets import quoted, text_of
from truckload.files.tables import cell_kinds, headers, item_terms
from truckload.files.tables.columns import read_numbers, read_spans
from truckload.files.tables.context import Context, how_to_pick
from truckload.files.tables.item_costs import price_holding, price_shortage
from truckload.files.tables.item_terms import Values, some
from truckload.files.tables.quantities import apply_multipliers, warn_of_multipliers
from truckload.files.tables.rows import may_be_summary
from truckload.files.tables.skus import Catalogue
from truckload.files.tables.spellings import FIELDS, is_extra
from truckload.files.tables.table import Table

_QUANTITIES = ("pack_size", "max_stock", "min_order", "demand_rate")
_PER_TIME = ("holding_cost", "shortage_cost", "demand_rate", "demand_variance")
# ERPs write 0 where these have no value.
_ZERO_IS_NONE = (
    "unit_cost price_unit pack_size units_per_pallet fill_rate_target max_stock unit_space"
    " min_order line_cost shelf_life lead_time"
)
_WARNINGS = {
    "max_stock_zero": "a maximum stock of 0 was read as no maximum",
    "summary_row_suspected": "the row may be a total or an average. It was read as an item:"
    " delete it if it is none",
    "no_space": "no space is given, so a unit takes 1 of the capacity",
    "no_weight": "no weight is given, so the weight limit does not see them",
    "unknown_successor": "the SKU that replaces it is not an item, so it only counts as"
    " discontinued",
}
# What a figure is derived from, where the file does not give it.
_SOURCES = {"holding_cost": "unit_cost", "unit_space": "units_per_pallet"}


def read_items(table: Table, context: Context) -> list[Values]:
    """Without by_site, `item_terms.warn_of_lanes` is still to take out suppliers and lead times."""
    items = _rows(table, context)
    if table.faults:
        return []
    skus = {item["sku"] for item in items}
    affected: dict[str, list[Values]] = defaultdict(list)
    for item in items:
        for code in _tidy(item, table, skus):
            affected[code].append(item)
    for code, group in affected.items():
        table.warn(code, f"for {some(group)}, {_WARNINGS[code]}.")
    options = context.options
    price_shortage(items, table, options)
    for field in _PER_TIME:
        if field in table and headers.stated_unit(table.header(field)):
            message = f"was taken to be per {options.time_unit}, and not converted."
            table.warn("unit_not_converted", f"{quoted(table.header(field))} {message}")
    item_terms.convert_weights(items, table)
    price_holding(items, table, options)
    item_terms.mark_discontinued(items, table)
    item_terms.note_units(items, table, context)
    _refuse_repeats(items, table)
    return [_checked(item, row, table) for row, item in zip(table.rows.numbers, items, strict=True)]


def _rows(table: Table, context: Context) -> list[Values]:
    figures = [
        name for name, (kind, *_) in FIELDS["items"].items() if kind in ("count", "money", "exact")
    ]
    skus = table.skus(Catalogue())
    values = read_numbers(table, figures)
    apply_multipliers(table, {name: values[name] for name in _QUANTITIES})
    # Money in thousands may be meant to stay so, as the truck's cost is given apart.
    warn_of_multipliers(table, (name for name in figures if name not in _QUANTITIES))
    columns: dict[str, list[Any]] = {
        "sku": skus,
        "name": table.convert("name", lambda cell: text_of(cell)[:500] or None),
        "weight_unit": table.convert("weight_unit", lambda cell: text_of(cell).lower() or None),
        **values,
        **{f: read_spans(table, f, context.options.time_unit) for f in ("shelf_life", "lead_time")},
        "unit": table.texts("unit"),
        "replaced_by": table.skus(Catalogue(filter(None, skus)), "replaced_by"),
        "supplier": [name and context.spelling(name) for name in table.texts("supplier")],
    }
    if sites := context.sites(table, may_be_blank=True):
        columns["site"] = sites
    return [
        {field: value for field, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]


def _tidy(item: Values, table: Table, skus: set[str]) -> list[str]:
    """Turn an ERP's conventions into a problem's, and give the codes of the warnings due."""
    codes = ["max_stock_zero"] if item.get("max_stock") == 0 else []
    if "name" not in item and may_be_summary(item["sku"]):
        codes.append("summary_row_suspected")
    for field in _ZERO_IS_NONE.split():
        if item.get(field) == 0:
            del item[field]
    if item.get("fill_rate_target", 0) > 1:
        item["fill_rate_target"] /= 100
    if "units_per_pallet" in item:
        item["unit_space"] = 1 / item["units_per_pallet"]
    if "unit_space" not in item and ("unit_space" in table or "units_per_pallet" in table):
        codes.append("no_space")
    if "unit_weight" in table and not item.get("unit_weight"):
        codes.append("no_weight")
    successor = item.pop("replaced_by", item["sku"])
    if successor != item["sku"] and successor in skus:
        item["replaced_by"] = successor
    elif successor != item["sku"] and not _says_none(successor):
        item["discontinued"] = True
        codes.append("unknown_successor")
    return codes


def _says_none(text: str) -> bool:
    return cell_kinds.is_empty(text) or cell_kinds.flag_of(text) is False


def _refuse_repeats(items: list[Values], table: Table) -> None:
    first_rows: dict[tuple[str | None, str], tuple[int, str | None]] = {}
    for row, item, site in zip(table.rows.numbers, items, table.texts("site"), strict=True):
        sku = item["sku"]
        first, first_site = first_rows.setdefault((item.get("site"), sku), (row, site))
        if first != row and site != first_site:
            message = f"SKU {sku} has a row for each {table.header('site')}."
            table.fault(row, "site", f"{message} {how_to_pick(table, first_site)}", "only", sku)
            return
        if first != row:
            table.fault(row, "sku", f"SKU {sku} is already in row {first}: keep one.", sku=sku)


def _checked(values: Values, row: int, table: Table) -> Values:
    """Hold an item to a problem's rules here, where its row is still known."""
    fields = {name: values[name] for name in NetworkItem.model_fields if name in values}
    try:
        parse(NetworkItem, fields)
    except TruckloadError as refusal:
        for fault in refusal.errors:
            field = fault.pointer.lstrip("/")
            if field == "holding_cost" and values.get("unit_cost", 0) < 0:
                continue  # It came from the unit cost, which has its own fault.
            source = field if field in table else _SOURCES.get(field)
            if source and is_extra("items", source):
                table.bad_cell(row, source, fault.message)
                del fields[field]
            else:
                table.fault(row, source, fault.message, sku=values["sku"])
    return fields | {name: values[name] for name in values.keys() & {"end_of_life"}}


def whole_where_possible(items: list[Values]) -> None:
    """A problem takes packs and limits as whole numbers."""
    for item in items:
        for field in item.keys() & {"pack_size", "max_stock", "min_order"}:
            if float(item[field]).is_integer():
                item[field] = int(item[field])
