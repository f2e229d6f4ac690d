"""The sales file. Returns, signs and repeated days are left as they are, for `fit` to judge."""

import datetime
from itertools import pairwise

from truckload.contract.history import SalesRow
from truckload.files.tables.columns import read_dates, read_numbers
from truckload.files.tables.skus import Catalogue
from truckload.files.tables.table import Table

_MOST_STRAY_DAYS = 3
_FEWEST_DAYS = 10
_SHORTEST_GAP = 14


def read_sales(table: Table, catalogue: Catalogue) -> list[SalesRow]:
    skus, days = table.skus(catalogue), read_dates(table, "date")
    quantities = read_numbers(table, ["quantity"])["quantity"]
    _warn_of_stray_end(table, days)
    return [
        {"sku": sku, "date": day, "quantity": quantity or 0.0}
        for sku, day, quantity in zip(skus, days, quantities, strict=True)
        if sku and day
    ]


def _warn_of_stray_end(table: Table, days: list[str | None]) -> None:
    """The last date ends the history, so a mistyped one makes it look as if all sales stopped."""
    dates = sorted(datetime.date.fromisoformat(day) for day in set(days) if day)
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)]
    for at in range(max(len(gaps) - _MOST_STRAY_DAYS, _FEWEST_DAYS), len(gaps)):
        if gaps[at] > max(_SHORTEST_GAP, 3 * max(gaps[:at])):
            row = table.rows.numbers[days.index(dates[at + 1].isoformat())]
            table.warn(
                "stray_date",
                f"row {row} is dated {dates[at + 1]}, {gaps[at]:,} days after the sales before it."
                " The days between count as no demand, which lowers every forecast: check it.",
            )
            return
