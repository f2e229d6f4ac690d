"""The flags of every command that reads exports: the files, and how to read them."""

import inspect
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

FileRequest = Callable[[], dict[str, Any]]

# The contract's TableName, which --help should not wait to import.
_TABLES = (
    "items", "sales", "stock", "receipts", "orders", "events", "own_forecast", "supply", "lanes",
)  # fmt: skip
_WORDS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "point": ".", "dot": "."}


def _flag(panel: str, metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


_file = partial(_flag, "Files (CSV, workbooks or EDI)", "FILE")
_reading = partial(_flag, "Reading. A value may be for one file, as in --sheet sales=2026")
_cost = partial(_flag, "Costs and service, where the items file has none", "NUMBER")

Many = list[str] | None


def _request(
    items: Annotated[Path | None, _file("SKUs, costs, packs and weights")] = None,
    sales: Annotated[Path | None, _file("A SKU, a date and a quantity in each row")] = None,
    stock: Annotated[Path | None, _file("On hand, on order and backorders")] = None,
    receipts: Annotated[Path | None, _file("Open purchase orders, with due dates")] = None,
    orders: Annotated[Path | None, _file("Customers' open orders, with ship dates")] = None,
    events: Annotated[Path | None, _file("Prices, promotions and other events")] = None,
    own_forecast: Annotated[Path | None, _file("The sales that you expect, by date")] = None,
    supply: Annotated[Path | None, _file("What the supplier can ship, by date")] = None,
    lanes: Annotated[Path | None, _file("A network's lanes, as a table or JSON")] = None,
    columns: Annotated[
        Many, _reading("FILE.FIELD=HEADER", "Read a field from this column", "--map", "--column")
    ] = None,
    only: Annotated[Many, _reading("FILE.HEADER=VALUE", "Read only such rows")] = None,
    sheet: Annotated[Many, _reading("NAME", "The sheet of a workbook")] = None,
    header_row: Annotated[Many, _reading("ROW", "From 1; 0 if there is none")] = None,
    encoding: Annotated[Many, _reading("NAME", "Such as cp1250")] = None,
    separator: Annotated[Many, _reading("CHARACTER", "Such as ; or tab")] = None,
    decimal: Annotated[Many, _reading("MARK", "point or comma")] = None,
    date_order: Annotated[Many, _reading("ORDER", "dmy, mdy or ymd")] = None,
    first_date: Annotated[Many, _reading("DATE", "Of the first of the columns W0, W1...")] = None,
    unit: Annotated[
        Many, _reading("NAME=FACTOR", "One of it in stock's unit, as Case=24 or Bottle=1/24")
    ] = None,
    edi: Annotated[Many, _reading("OPTION=VALUE", "A setting for EDI messages")] = None,
    by_site: Annotated[
        bool, _reading("", "Keep warehouses and suppliers apart", "--by-site")
    ] = False,
    spread_totals: Annotated[
        bool, _reading("", "Spread weekly totals over their days", "--spread-totals")
    ] = False,
    skip_blank_skus: Annotated[
        bool, _reading("", "Pass over rows without a SKU", "--skip-blank-skus")
    ] = False,
    sum_repeated_stock: Annotated[
        bool, _reading("", "Add up a SKU's stock rows", "--sum-repeated-stock")
    ] = False,
    missing_stock_is_zero: Annotated[
        bool, _reading("", "No stock row means no stock", "--missing-stock-is-zero")
    ] = False,
    options: Annotated[
        Path | None, _reading("FILE", "All of these, and the costs, as JSON")
    ] = None,
    time_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="day (the default) or week")
    ] = None,
    holding_rate: Annotated[float | None, _cost("Share of unit cost a year; default 0.25")] = None,
    holding_cost: Annotated[float | None, _cost("Per unit and time unit")] = None,
    backorder_cost: Annotated[float | None, _cost("Once per unit short")] = None,
    shortage_cost: Annotated[float | None, _cost("Per unit short and time unit")] = None,
    fill_rate_target: Annotated[
        float | None,
        _cost(
            "Share of demand to serve at once, such as 0.98", "--fill-rate", "--fill-rate-target"
        ),
    ] = None,
) -> dict[str, Any]:
    chosen = _saved_options(options)
    shared = {
        "time_unit": time_unit,
        "holding_rate": holding_rate,
        "holding_cost": holding_cost,
        "backorder_cost": backorder_cost,
        "shortage_cost": shortage_cost,
        "fill_rate_target": fill_rate_target,
        "by_site": by_site or None,
        "spread_totals": spread_totals or None,
        "skip_blank_skus": skip_blank_skus or None,
        "sum_repeated_stock": sum_repeated_stock or None,
        "missing_stock_is_zero": missing_stock_is_zero or None,
    }
    chosen |= {name: value for name, value in shared.items() if value is not None}
    for name, factor in map(_unit_factor, unit or ()):
        chosen.setdefault("unit_factors", {})[name] = factor
    for name, _, value in (text.partition("=") for text in edi or ()):
        chosen.setdefault("edi", {})[name] = {"true": True, "false": False}.get(value, value)
    files = (items, sales, stock, receipts, orders, events, own_forecast, supply, lanes)
    paths = {name: path for name, path in zip(_TABLES, files, strict=True) if path}
    for table in paths:
        chosen.setdefault(table, {})
    by_file = {
        "sheet": sheet,
        "header_row": header_row,
        "encoding": encoding,
        "separator": separator,
        "decimal": decimal,
        "date_order": date_order,
        "first_date": first_date,
    }
    for name, texts in by_file.items():
        for text in texts or ():
            table, _, value = text.partition("=")
            for each, setting in (
                [(table, value)] if table in _TABLES and value else [(t, text) for t in paths]
            ):
                chosen.setdefault(each, {})[name] = _value(name, setting)
    for table, field, header in map(partial(_split, "--map"), columns or ()):
        column = int(header) if header.isdecimal() else header or None
        chosen.setdefault(table, {}).setdefault("columns", {})[field] = column
    for table, header, value in map(partial(_split, "--only"), only or ()):
        chosen.setdefault(table, {}).setdefault("only", {}).setdefault(header, []).append(value)
    return {**paths, "options": chosen}


def _saved_options(path: Path | None) -> dict[str, Any]:
    from truckload.cli.running import read_json_file
    from truckload.contract.imports import ImportOptions
    from truckload.contract.parsing import parse

    saved = parse(ImportOptions, read_json_file(path) if path else {})
    return saved.model_dump(exclude_unset=True)


def _value(name: str, text: str) -> object:
    if name == "header_row" and text.isdecimal():
        return int(text)
    return _WORDS.get(text.lower(), text) if name in ("separator", "decimal") else text


def _unit_factor(text: str) -> tuple[str, float]:
    name, _, factor = text.rpartition("=")
    above, _, below = factor.partition("/")
    try:
        return name, float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        message = f"{json.dumps(text)} is not like Case=24 or Bottle=1/24"
        raise typer.BadParameter(message, param_hint="--unit") from None


def _split(flag: str, text: str) -> tuple[str, str, str]:
    left, equals, value = text.partition("=")
    table, _, name = left.partition(".")
    table = table.replace("-", "_")
    if table not in _TABLES or not name or not equals:
        example = "sales.quantity=Shipped" if flag == "--map" else "stock.Warehouse=North"
        raise typer.BadParameter(f"{json.dumps(text)} is not like {example}", param_hint=flag)
    return table, name, value


def with_file_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these flags in place of its first parameter, a `FileRequest`."""
    shared = inspect.signature(_request).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    def run(**flags: Any) -> None:
        command(partial(_request, **{name: flags.pop(name) for name in shared}), **flags)

    parameters = [*own, *shared.values()]
    run.__doc__ = command.__doc__
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
