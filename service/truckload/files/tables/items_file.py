"""The items file."""

import statistics
from collections import defaultdict
from typing import Any, cast

from truckload.contract.errors import TruckloadError
from truckload.contract.history import UnfittedItem
from truckload.contract.imports import ImportedItem, ImportOptions
from truckload.contract.parsing import parse
from truckload.files.formats.sheets import quoted, text_of
from truckload.files.tables import headers
from truckload.files.tables.columns import read_numbers
from truckload.files.tables.rows import may_be_summary
from truckload.files.tables.skus import Catalogue
from truckload.files.tables.table import Table, listed

DEFAULT_FILL_RATE = 0.98

_TEXT_FIELDS = ("sku", "name", "weight_unit")
_PER_TIME = ("holding_cost", "shortage_cost", "demand_rate", "demand_variance")
# ERPs write 0 where these have no value.
_ZERO_IS_NONE = ("unit_cost", "price_unit", "pack_size", "units_per_pallet", "fill_rate_target")
_PERIODS_A_YEAR = {"day": 365, "week": 365 / 7}
_KILOGRAMS = {
    name: kilograms
    for names, kilograms in {
        "kg kgs kgm kilogram kilograms": 1,
        "g gr grm gram grams": 0.001,
        "t to tne tonne tonnes": 1000,
        "lb lbs lbr pound pounds": 0.45359237,
        "oz onz ounce ounces": 0.028349523125,
    }.items()
    for name in names.split()
}
_WARNINGS = {
    "max_stock_zero": "a maximum stock of 0 was read as no maximum",
    "summary_row_suspected": "the row may be a total or an average. It was read as an item:"
    " delete it if it is none",
    "no_space": "no space is given, so a unit takes 1 of the capacity",
    "no_weight": "no weight is given, so the weight limit does not see them",
    "fill_rate_assumed": "running short has no cost, so the fill rate target is"
    f" {DEFAULT_FILL_RATE:.0%}. The options fill_rate_target and backorder_cost change that",
}

Values = dict[str, Any]


def read_items(table: Table, options: ImportOptions) -> list[ImportedItem]:
    figures = [field for field in headers.fields("items") if field not in _TEXT_FIELDS]
    columns: dict[str, list[Any]] = {
        "sku": table.skus(Catalogue()),
        "name": table.convert("name", lambda cell: text_of(cell)[:500] or None),
        "weight_unit": table.convert("weight_unit", lambda cell: text_of(cell).lower() or None),
        **read_numbers(table, figures),
    }
    if table.faults:
        return []
    items = [
        {field: value for field, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]
    affected: dict[str, list[str]] = defaultdict(list)
    for item in items:
        for code in _tidy(item, table) + _price_shortage(item, options):
            affected[code].append(item["sku"])
    for code, skus in affected.items():
        table.warn(code, f"for {_some(skus)}, {_WARNINGS[code]}.")
    for field in _PER_TIME:
        if field in table and headers.stated_unit(table.header(field)):
            message = f"was taken to be per {options.time_unit}, and not converted."
            table.warn("unit_not_converted", f"{quoted(table.header(field))} {message}")
    _convert_weights(items, table)
    _price_holding(items, table, options)
    return _checked(items, table)


def _some(skus: list[str]) -> str:
    return f"SKU {skus[0]}" if len(skus) == 1 else f"{len(skus):,} items ({listed(skus)})"


def _tidy(item: Values, table: Table) -> list[str]:
    """Turn an ERP's conventions into a problem's, and give the codes of the warnings due."""
    codes = ["max_stock_zero"] if item.get("max_stock") == 0 else []
    if "name" not in item and may_be_summary(item["sku"]):
        codes.append("summary_row_suspected")
    for field in (*_ZERO_IS_NONE, "max_stock", "unit_space"):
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
    return codes


def _price_shortage(item: Values, options: ImportOptions) -> list[str]:
    for field in ("backorder_cost", "shortage_cost", "fill_rate_target"):
        if (default := getattr(options, field)) is not None:
            item.setdefault(field, default)
    if item.keys() & {"backorder_cost", "shortage_cost", "fill_rate_target"}:
        return []
    item["fill_rate_target"] = DEFAULT_FILL_RATE
    return ["fill_rate_assumed"]


def _convert_weights(items: list[Values], table: Table) -> None:
    """Weights in one unit stay as they are, since the truck's limit is given in that unit too."""
    weighed = [
        pair for pair in zip(table.rows.numbers, items, strict=True) if pair[1].get("unit_weight")
    ]
    units = sorted({item.get("weight_unit", "") for _, item in weighed} - {""})
    if weighed and not units:
        units = sorted({headers.stated_unit(table.header("unit_weight")).lower()} & {*_KILOGRAMS})
    if len(units) == 1 and _KILOGRAMS.get(units[0]) != 1:
        table.warn("weight_unit", f"weights are in {quoted(units[0])}: give max_weight in it too.")
    if len(units) < 2:
        return
    table.warn("weight_unit", f"weights in {listed(map(quoted, units))} were converted to kg.")
    table.note("unit_weight", "converted to kg")
    for row, item in weighed:
        if (unit := item.get("weight_unit", "")) in _KILOGRAMS:
            item["unit_weight"] *= _KILOGRAMS[unit]
        else:
            table.fault(row, "weight_unit", f"{quoted(unit)} is not one of kg, g, t, lb and oz.")


def _price_holding(items: list[Values], table: Table, options: ImportOptions) -> None:
    rate = options.holding_rate / _PERIODS_A_YEAR[options.time_unit]
    derived = [item for item in items if "holding_cost" not in item and "unit_cost" in item]
    for item in items:
        if "unit_cost" in item:
            item["unit_cost"] /= item.get("price_unit", 1)
    for item in derived:
        item["holding_cost"] = item["unit_cost"] * rate
    if "price_unit" in table:
        table.note("price_unit", "the unit cost is for this many units")
    if derived:
        basis = f"{options.holding_rate * 100:g}% of the unit cost a year"
        table.note("unit_cost", f"holding costs {basis}")
        table.warn(
            "holding_cost_derived",
            f"the holding cost per {options.time_unit} of {_some([i['sku'] for i in derived])}"
            f" comes from {basis}. The option holding_rate changes that.",
        )
    if derived and options.holding_rate > 1:
        message = f"a holding_rate of {options.holding_rate:g} is {options.holding_rate:.0%} a year"
        table.warn("holding_rate_high", f"{message}. It is a share: 0.25 is 25%.")
    known = [item["holding_cost"] for item in items if "holding_cost" in item]
    lacking = [item for item in items if "holding_cost" not in item]
    default = options.holding_cost or (statistics.median(known) if known else None)
    if lacking and not options.holding_cost:
        outcome = (
            f"the others' median, {default:.3g}, stands in" if default else "no plan can be made"
        )
        table.warn(
            "holding_cost_assumed" if default else "holding_cost_missing",
            f"for {_some([item['sku'] for item in lacking])} there is neither a holding cost nor a"
            f" unit cost, so {outcome}. Map a column, or set the option holding_cost.",
        )
    for item in lacking if default else ():
        item["holding_cost"] = default


def _checked(items: list[Values], table: Table) -> list[ImportedItem]:
    """Hold each item to a problem's rules here, where its row is still known."""
    sources = {"holding_cost": "unit_cost", "unit_space": "units_per_pallet"}
    first_rows: dict[str, int] = {}
    checked = []
    for row, values in zip(table.rows.numbers, items, strict=True):
        sku = values["sku"]
        if (first := first_rows.setdefault(sku, row)) != row:
            table.fault(row, "sku", f"SKU {sku} is already in row {first}: keep one.", sku=sku)
        fields = {name: values[name] for name in UnfittedItem.model_fields if name in values}
        try:
            item = parse(UnfittedItem, {"holding_cost": 1} | fields)
        except TruckloadError as refusal:
            for fault in refusal.errors:
                field = fault.pointer.lstrip("/")
                if field == "holding_cost" and values.get("unit_cost", 0) < 0:
                    continue  # It came from the unit cost, which has its own fault.
                source = field if field in table else sources.get(field)
                table.fault(row, source, fault.message, sku=sku)
        else:
            checked.append(cast(ImportedItem, item.model_dump(include=set(fields))))
    return checked
