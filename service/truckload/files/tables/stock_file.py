"""The stock file."""

from truckload.contract.errors import TruckloadError
from truckload.contract.imports import ImportOptions
from truckload.contract.network import SiteStock
from truckload.contract.parsing import parse
from truckload.files.formats.sheets import quoted
from truckload.files.tables.columns import read_numbers
from truckload.files.tables.skus import Catalogue
from truckload.files.tables.table import Table, listed

_FIGURES = ("on_hand", "on_order", "in_transit", "backorders", "position", "available")


def read_stock(table: Table, catalogue: Catalogue, options: ImportOptions) -> list[SiteStock]:
    skus, columns = table.skus(catalogue), read_numbers(table, _FIGURES)
    totals: dict[str, dict[str, float]] = {}
    first_rows: dict[str, int] = {}
    for row, sku, *values in zip(table.rows.numbers, skus, *columns.values(), strict=True):
        if sku is None:
            continue
        if (first := first_rows.setdefault(sku, row)) != row and not options.sum_repeated_stock:
            message = f"SKU {sku} is already in row {first}: keep one, or have them added up."
            table.fault(row, "sku", message, "sum_repeated_stock", sku)
        total = totals.setdefault(sku, {})
        for field, value in zip(columns, values, strict=True):
            if value is not None:
                # The supplier's stock is the same stock, whichever of our bins the row is for.
                combine = min if field == "available" else sum
                total[field] = combine((total[field], value)) if field in total else value
    if "in_transit" in table:
        table.note("in_transit", "added to on_order")
    if "position" in table:
        message = "is the whole position, so the figures that the file lacks were derived from it."
        table.warn("position_derived", f"{quoted(table.header('position'))} {message}")
    elif not {"on_order", "in_transit"} & {*table.layout.columns, *table.options.columns}:
        table.warn(
            "nothing_on_order",
            "no column was read as on_order, so nothing counts as on its way. If a truck is, its"
            " load will be ordered again: map the column that holds it.",
        )
    if missing := sorted(catalogue.skus - totals.keys()):
        if options.missing_stock_is_zero:
            table.warn("stock_assumed_zero", f"{listed(missing)} have no row, and so no stock.")
        else:
            message = "If they are out of stock, set the option missing_stock_is_zero."
            table.warn("stock_missing", f"it has no row for {listed(missing)}. {message}")
    lines = []
    for sku, total in totals.items():
        try:
            lines.append(parse(SiteStock, {"sku": sku} | _line(total, table)))
        except TruckloadError as refusal:
            table.fault(first_rows[sku], None, refusal.detail, sku=sku)
    if options.missing_stock_is_zero:
        lines += [SiteStock(sku=sku, on_hand=0) for sku in missing]
    return lines


def _line(total: dict[str, float], table: Table) -> dict[str, float | None]:
    on_hand, on_order, backorders = (total.get(f, 0) for f in ("on_hand", "on_order", "backorders"))
    if in_transit := total.get("in_transit"):
        # An over-receipt on one order does not take from what is on the road.
        on_order = max(on_order, 0) + in_transit
    if "position" in table:
        unexplained = total.get("position", 0) - (on_hand + on_order - backorders)
        if "on_hand" not in table:
            on_hand = unexplained
        elif unexplained > 0:
            on_order += unexplained
        else:
            backorders -= unexplained
    return {
        "on_hand": on_hand,
        "on_order": on_order,
        "backorders": backorders,
        "available": total.get("available"),
    }
