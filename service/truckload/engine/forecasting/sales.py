"""From rows of sales to a table of demand by period and item."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from truckload.contract.answers import Notice
from truckload.contract.errors import InvalidRequest
from truckload.contract.history import HistoryRequest, OddSaleChoices, SalesRow, TimeUnit
from truckload.contract.notice_limit import at_most
from truckload.engine.forecasting.history_span import (
    check_span,
    day_number,
    day_text,
    first_day_of,
    last_day_of,
)
from truckload.engine.forecasting.reversals import Reversal, Rows, find_reversals

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_SHORT_DAYS = 56
# A row or a day that makes up this share of a period's excess is named as its cause.
_MAIN_SHARE = 0.75


@dataclass(frozen=True)
class SalesFlags:
    """What a request says beside the quantities. The arrays are shaped (periods, items)."""

    out_of_stock: Flags
    kept: Flags
    """Sales that count, however odd."""
    reversals: list[Reversal]


@dataclass(frozen=True)
class Sales:
    """Sales as they were booked, shaped (periods, items), with the items in SKU order."""

    demand: Floats
    first_day: int
    days_per_period: int
    known: int
    """The periods before the first decision."""
    warnings: list[Notice]
    skus: list[str]
    rows: Rows
    flags: SalesFlags

    @property
    def periods_per_week(self) -> int:
        return 7 // self.days_per_period

    def date(self, period: int, days_later: int = 0) -> str:
        return day_text(self.first_day + int(period) * self.days_per_period + days_later)

    def largest_sale(self, period: int, item: int, excess: float) -> tuple[str, float]:
        """The date and size of the row that makes up a period's `excess`, or of its day, or all."""
        first = period * self.days_per_period
        rows = self.rows.of(item, first, first + self.days_per_period - 1)
        days, sizes = self.rows.day[rows] - first, self.rows.quantity[rows]
        totals = np.bincount(days, sizes)
        day = int(totals.argmax())
        for size in (sizes[days == day].max(), totals[day]):
            if size >= _MAIN_SHARE * excess:
                return self.date(period, day), round(float(size), 6)
        return self.date(period), float(self.demand[period, item])


def whole_units(demand: Floats) -> Ints:
    """Fractions of a unit are carried over to the following periods."""
    totals: Ints = np.floor(demand.cumsum(axis=0) + 0.5).astype(np.int64)
    return np.diff(totals, axis=0, prepend=0)


def read_sales(request: HistoryRequest, start: str | None = None) -> Sales:
    """Tabulate the history of a problem's items."""
    items = request.problem.items
    skus = [item.sku for item in items]
    sales = read_history(request.history, skus, request.time_unit, request.until, start, request)
    if any(item.demand_rate or item.demand_variance for item in items):
        message = "The rates and variances given in the problem were replaced by the history's."
        sales.warnings.append(Notice(code="demand_replaced", severity="info", message=message))
    return sales


def read_history(
    rows: Sequence[SalesRow],
    skus: Sequence[str],
    time_unit: TimeUnit,
    until: str | None = None,
    start: str | None = None,
    choices: OddSaleChoices | None = None,
) -> Sales:
    """Tabulate the history. Only rows before `start` have a say in how the others are read."""
    columns = {sku: at for at, sku in enumerate(sorted(skus))}
    numbers = {text: day_number(text) for text in {row["date"] for row in rows}}
    day = np.array([numbers[row["date"]] for row in rows])
    column = np.array([columns.get(row["sku"], -1) for row in rows])
    quantity = np.array([row["quantity"] for row in rows], dtype=float)
    in_stock = np.array([row.get("in_stock", True) for row in rows])

    last = last_day_of(day, until)
    decision = day_number(start) if start else last + 1
    if not day.min() < decision <= last + (start is None):
        raise InvalidRequest.at(
            "/start",
            f"start must be after the history's first day, {day_text(day.min())}, "
            f"and no later than its last, {day_text(last)}.",
        )
    warnings = _unlisted({row["sku"] for row in rows} - columns.keys())
    first = first_day_of(day[day < decision], decision, warnings)
    if (silence := last - day[day <= last].max()) >= 14:
        message = f"The {silence} days up to {day_text(last)} have no rows, and count as no demand."
        warnings.append(Notice(code="no_recent_sales", message=message))

    length = 7 if time_unit == "week" else 1
    past = np.unique(day[(day >= first) & (day < decision)])
    weekly_totals = bool(np.all(np.diff(past) % 7 == 0))
    if weekly_totals and length == 1 and len(past) >= 8 and np.median(np.diff(past)) == 7:
        message = "All rows fall on one weekday. If they are weekly totals, set time_unit to week."
        warnings.append(Notice(code="weekly_totals", severity="grave", message=message))
    if len(past) >= 4 and 28 <= np.diff(past).min() <= np.diff(past).max() <= 31:
        message = "Rows are a month apart. Monthly totals pass for bursts, and cause overstock."
        warnings.append(Notice(code="monthly_totals", severity="grave", message=message))
    # A part of a week would look like a slow week, unless its one date stands for all of it.
    slack = length - 1 if weekly_totals else 0
    known = (decision - first + slack) // length
    ahead = (last + 1 - decision + slack) // length
    check_span(known, ahead, start)
    if known * length < _SHORT_DAYS:
        message = "There is under eight weeks of history to learn from: forecasts are uncertain."
        warnings.append(Notice(code="short_history", message=message))

    first_day = decision - known * length
    used = (column >= 0) & (day >= max(first, first_day))
    used &= day <= min(last, decision + ahead * length - 1)
    quantity *= _sign(quantity[used & (day < decision)], warnings)
    order = np.flatnonzero(used)[np.lexsort((quantity[used], day[used], column[used]))]
    table = Rows(column[order], day[order] - first_day, quantity[order])
    demand = _tabulate(table, (known + ahead, len(columns)), length)

    out_of_stock, marked = np.zeros(demand.shape, bool), ~in_stock[order]
    out_of_stock[table.day[marked] // length, table.item[marked]] = True
    kept = _kept(choices or OddSaleChoices(), columns, first_day, length, demand, warnings)
    flags = SalesFlags(out_of_stock, kept, find_reversals(table))
    warnings += _returns(table.quantity, len(flags.reversals))
    return Sales(demand, first_day, length, known, warnings, list(columns), table, flags)


def _kept(
    choices: OddSaleChoices,
    columns: dict[str, int],
    first_day: int,
    length: int,
    demand: Floats,
    warnings: list[Notice],
) -> Flags:
    kept, unmatched = np.full(demand.shape, choices.keep_odd_sales), []
    for sale in choices.keep_sales:
        item = columns.get(sale.sku)
        period = (day_number(sale.date) - first_day) // length if sale.date else None
        if item is not None and period is None:
            kept[:, item] = True
        elif item is not None and period in range(len(demand)) and demand[period, item]:
            kept[period, item] = True
        else:
            when = f" on {sale.date}" if sale.date else ""
            message = f"There is no sale of SKU {sale.sku}{when} to keep: check keep_sales."
            unmatched.append(
                Notice(code="kept_sale_not_found", sku=sale.sku, date=sale.date, message=message)
            )
    warnings += at_most(unmatched, "{:,} more of the sales to keep are not in the history.")
    return kept


def _unlisted(skus: set[str]) -> list[Notice]:
    message = "SKU {} is not an item of the problem, so its sales were ignored."
    notices = [
        Notice(code="unknown_sku", message=message.format(sku), sku=sku) for sku in sorted(skus)
    ]
    return at_most(notices, "The sales of {:,} more SKUs that are not items were ignored too.")


def _sign(quantity: Floats, warnings: list[Notice]) -> int:
    positive, negative = int((quantity > 0).sum()), int((quantity < 0).sum())
    if positive and negative >= max(20, 5 * positive):
        raise InvalidRequest.at(
            "/history",
            f"{negative:,} quantities are negative and {positive:,} positive, so neither kind can "
            "be taken for the sales. If this is a stock ledger, send only its issues.",
        )
    if positive or not negative:
        return 1
    message = "The quantities are negative, as a stock ledger's issues are, and were read as sales."
    warnings.append(Notice(code="negative_sales", severity="info", message=message))
    return -1


def _returns(quantity: Floats, reversals: int) -> list[Notice]:
    if not (returns := np.count_nonzero(quantity < 0) - reversals):
        return []
    message = f"Rows read as returns: {returns:,}. They only offset that SKU's sales on that day."
    if returns > np.count_nonzero(quantity > 0):
        message += " They outnumber the sales: if this is a stock ledger, send only its issues."
        return [Notice(code="returns", severity="grave", message=message)]
    return [Notice(code="returns", severity="info", message=message)]


def _tabulate(rows: Rows, shape: tuple[int, int], length: int) -> Floats:
    # Whole millionths add up exactly, in any order, and 0.1 + 0.2 - 0.3 is then no sale.
    cells, cell = np.unique(rows.day * shape[1] + rows.item, return_inverse=True)
    net = np.bincount(cell, np.rint(rows.quantity * 1e6)).clip(min=0)
    demand = np.zeros(shape)
    np.add.at(demand, (cells // shape[1] // length, cells % shape[1]), net)
    return demand / 1e6
