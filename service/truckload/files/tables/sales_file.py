"""The sales file. Returns, signs and repeated days are left as they are, for `fit` to judge."""

import datetime
from itertools import pairwise
from typing import Any

from truckload.contract.forecast import SiteSalesRow
from truckload.files.tables.columns import read_flags
from truckload.files.tables.context import Context
from truckload.files.tables.dated_files import dated_rows
from truckload.files.tables.quantities import Figures
from truckload.files.tables.statuses import leave_out_void_rows, rows_judged
from truckload.files.tables.table import Table
from truckload.files.tables.totals import days_to_spread, period_starts

_MOST_STRAY_DAYS = 3
_FEWEST_DAYS = 10
_SHORTEST_GAP = 14
# A last period that sold under this share of the least of these few before it may not be over.
_LOW_SHARE, _PERIODS_COMPARED = 0.8, 3


def read_sales(table: Table, context: Context) -> list[SiteSalesRow]:
    leave_out_void_rows(table)
    skus, days = table.skus(context.catalogue), period_starts(table)
    figures = context.units.read(table, skus, ["quantity"])
    _sign_returns(table, figures["quantity"])
    _warn_of_stray_end(table, days)
    further: dict[str, list[Any]] = {}
    if "in_stock" in table:
        further["in_stock"] = read_flags(table, "in_stock")
    elif "out_of_stock" in table:
        flags = read_flags(table, "out_of_stock")
        further["in_stock"] = [None if is_out is None else not is_out for is_out in flags]
    if sites := context.sites(table):
        further["site"] = sites
    lengths = days_to_spread(table, days, context.options)
    if lengths:
        _warn_of_unfinished_period(table, days, figures["quantity"], lengths)
    return dated_rows(skus, days, figures["quantity"], further, lengths)


def _sign_returns(table: Table, quantities: Figures) -> None:
    """Some exports write a credit note's quantity with the sign of a sale."""
    is_return, reasons = rows_judged(table, "return")
    if not reasons:
        return
    sold, returned = (
        sum(
            quantity or 0
            for quantity, was in zip(quantities, is_return, strict=True)
            if was == side
        )
        for side in (False, True)
    )
    if sold * returned > 0:
        for at, quantity in enumerate(quantities):
            if is_return[at] and quantity and quantity * sold > 0:
                quantities[at] = -quantity
        table.warn("returns_negated", f"these rows count against the sales: {reasons}.", "info")


def _warn_of_unfinished_period(
    table: Table, starts: list[str | None], quantities: Figures, lengths: list[int]
) -> None:
    """A report run in mid-month has a column for the whole month."""
    daily: dict[str, float] = {}
    for start, quantity, length in zip(starts, quantities, lengths, strict=True):
        if start and length > 1:
            daily[start] = daily.get(start, 0) + (quantity or 0) / length
    rates = [abs(daily[start]) for start in sorted(daily)[-_PERIODS_COMPARED - 1 :]]
    if len(rates) > 2 and rates[-1] < _LOW_SHARE * min(rates[:-1]):
        table.warn(
            "unfinished_period",
            f"the last period, from {max(daily)}, sold {rates[-1] / rates[-2]:.0%} as much a day as"
            " the one before. If it is not over yet, it lowers every forecast: leave it out.",
        )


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
