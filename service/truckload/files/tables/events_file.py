"""The events file: prices, promotions and named events."""

from typing import Any

from truckload.contract.errors import TruckloadError
from truckload.contract.forecast import SiteEvent
from truckload.contract.parsing import parse
from truckload.files.formats.sheets import Cell, text_of
from truckload.files.tables import cell_kinds, numbers
from truckload.files.tables.columns import read_dates, read_numbers
from truckload.files.tables.context import Context
from truckload.files.tables.statuses import leave_out_void_rows
from truckload.files.tables.table import Table


def read_events(table: Table, context: Context) -> list[SiteEvent]:
    leave_out_void_rows(table)
    columns: dict[str, list[Any]] = {
        "date": read_dates(table, "date"),
        "until": read_dates(table, "until", may_be_blank=True),
        "sku": table.skus(context.catalogue),
        "name": table.texts("name"),
        # A price of 0 is one that was not recorded.
        "price": [price or None for price in read_numbers(table, ["price"])["price"]],
    }
    if "promotion" in table and not _holds_strengths(table) and "name" not in table:
        columns["name"] = table.texts("promotion")
        table.note("promotion", "as the event's name")
    else:
        columns["promotion"] = table.convert("promotion", _strength)
    if sites := context.sites(table, may_be_blank=True):
        columns["site"] = sites
    events, priced_alike = [], []
    for row, *values in (
        [] if table.faults else zip(table.rows.numbers, *columns.values(), strict=True)
    ):
        event = {name: v for name, v in zip(columns, values, strict=True) if v is not None}
        if event.get("until", event["date"]) < event["date"]:
            table.fault(row, "until", f"it ends on {event['until']}, before it starts.")
        if "price" in event and "sku" not in event:
            priced_alike.append(row)
        try:
            events.append(parse(SiteEvent, event))
        except TruckloadError as refusal:
            table.fault(row, refusal.errors[0].pointer.lstrip("/"), refusal.detail)
    if priced_alike:
        message = (
            f"a price without a SKU, first in row {priced_alike[0]}, is taken as the price of "
            "every item. Name the SKU if it is only that of one."
        )
        table.warn("price_without_sku", message)
    return events


def _holds_strengths(table: Table) -> bool:
    cells = table.distinct("promotion")
    return cell_kinds.fits("flag", cells) or cell_kinds.fits("exact", cells)


def _strength(cell: Cell) -> float | None:
    if cell_kinds.is_empty(cell) and cell_kinds.flag_of(cell) is None:
        return None
    if (flag := cell_kinds.flag_of(cell)) is not None:
        return float(flag)
    text = text_of(cell)
    values = numbers.readings(text.removesuffix("%")).values()
    share = min(values, default=-1) / (100 if text.endswith("%") else 1)
    if not 0 <= share <= 1:
        raise ValueError("is neither yes, no, nor a share from 0 to 1")
    return share
