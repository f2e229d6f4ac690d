"""Files of a SKU, a date and a quantity: receipts, orders, the user's forecast, and supply."""

from dataclasses import dataclass, field
from typing import Any

from truckload.contract.forecast import SiteQuantity
from truckload.files.formats.sheets import quoted
from truckload.files.tables.columns import read_dates
from truckload.files.tables.context import Context, Place
from truckload.files.tables.quantities import Figures, tidy
from truckload.files.tables.spellings import OPEN_QUANTITIES
from truckload.files.tables.statuses import leave_out_void_rows
from truckload.files.tables.table import Table, listed
from truckload.files.tables.totals import days_to_spread, period_starts, spread
from truckload.files.tables.words import is_among, key, words

_STILL_OPEN = {"outstanding", "open", "remaining", "pending", "balance", "backordered"}


@dataclass
class OpenLines:
    """Lines of purchase orders, or of customers' orders."""

    rows: list[SiteQuantity] = field(default_factory=list)
    order_numbers: list[str | None] = field(default_factory=list)
    # Dated or not.
    totals: dict[Place, float] = field(default_factory=dict)

    def add(
        self, place: Place, date: str | None, quantity: float, number: str | None = None
    ) -> None:
        site, sku = place
        self.totals[place] = self.totals.get(place, 0) + quantity
        if date:
            row: SiteQuantity = {"sku": sku, "date": date, "quantity": quantity}
            self.rows.append({**row, "site": site} if site else row)
            self.order_numbers.append(number)

    def fill_from(self, other: "OpenLines") -> None:
        """Take the other's lines of the SKUs that have none here: the rest are the same orders."""
        own = set(self.totals)
        for row, number in zip(other.rows, other.order_numbers, strict=True):
            if (place := (row.get("site"), row["sku"])) not in own:
                self.add(place, row["date"], row["quantity"], number)


def read_open_lines(table: Table, context: Context) -> OpenLines:
    leave_out_void_rows(table)
    skus, days = table.skus(context.catalogue), read_dates(table, "date", may_be_blank=True)
    figures = context.units.read(table, skus, ["quantity", "delivered"])
    is_net = is_among(table.header("quantity"), OPEN_QUANTITIES) or bool(
        _STILL_OPEN & {*words(table.header("quantity"))}
    )
    if "delivered" in table:
        table.note("delivered", "taken out already" if is_net else "taken from quantity")
    if key(table.header("date")) == "date" and any(
        "date" in key(h) for h in table.layout.unread().values()
    ):
        message = "was taken for the day that each line is due. Map date if another column is."
        table.warn("column_choice", f"{quoted(table.header('date'))} {message}")
    sites, numbers = context.sites(table), table.texts("order_number")
    lines, undated = OpenLines(), []
    for at, (sku, day) in enumerate(zip(skus, days, strict=True)):
        delivered = 0 if is_net else abs(figures["delivered"][at] or 0)
        if sku and (left := tidy((figures["quantity"][at] or 0) - delivered)) > 0:
            lines.add((sites[at] if sites else None, sku), day, left, numbers[at])
            undated += [] if day else [table.rows.numbers[at]]
    if undated:
        figure = "on_order" if table.name == "receipts" else "backorders"
        message = f"have no date, and so count only in the stock's {figure}."
        table.warn("undated_lines", f"rows {listed(undated)} {message}")
    return lines


def read_quantities(table: Table, context: Context) -> list[Any]:
    """A forecast, or supply. A blank cell says nothing, where a 0 says that there is none."""
    skus, days = table.skus(context.catalogue), period_starts(table)
    figures = context.units.read(table, skus, ["quantity"])
    for at, quantity in enumerate(figures["quantity"]):
        if quantity is None:
            skus[at] = None
        elif quantity < 0:
            table.fault(table.rows.numbers[at], "quantity", f"{quantity:g} is below 0.")
    if table.name == "supply":
        _warn_of_shared_supply(table)
        return dated_rows(skus, days, figures["quantity"], {}, None)
    further = {"site": sites} if (sites := context.sites(table)) else {}
    lengths = days_to_spread(table, days, context.options)
    return dated_rows(skus, days, figures["quantity"], further, lengths)


def _warn_of_shared_supply(table: Table) -> None:
    if sites := sorted({site for site in table.texts("site") if site}):
        table.note("site", "not used: all sites share the supply")
        table.warn(
            "mixed_rows",
            f"{quoted(table.header('site'))} names {listed(map(quoted, sites))}, but all rows are"
            " one supply, which any site may get. If the column says where the goods come from,"
            " map site to null.",
            "grave" if len(sites) > 1 else "warning",
        )


def dated_rows(
    skus: list[str | None],
    days: list[str | None],
    quantities: Figures,
    further: dict[str, list[Any]],
    lengths: list[int] | None,
) -> list[Any]:
    """`further` holds more fields of each row, and `lengths` the days to spread it over."""
    rows: list[dict[str, Any]] = [
        {"sku": sku, "date": day, "quantity": quantity or 0.0}
        for sku, day, quantity in zip(skus, days, quantities, strict=True)
    ]
    for name, values in further.items():
        for row, value in zip(rows, values, strict=True):
            if value is not None:
                row[name] = value
    if lengths:
        rows = [
            row | {"date": day, "quantity": quantity}
            for row, length in zip(rows, lengths, strict=True)
            if row["date"]
            for day, quantity in spread(row["date"], row["quantity"], length)
        ]
    return rows if all(skus) and all(days) else [r for r in rows if r["sku"] and r["date"]]
