"""From rows of sales to a table of demand by period and item."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from truckload.contract.answers import Notice
from truckload.contract.errors import InvalidRequest, TooLarge
from truckload.contract.history import HistoryRequest

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

REMEMBERED_WEEKS = 160
MAX_REPLAYED_PERIODS = 1_100
_SILENCE_DAYS = 366
_SHORT_DAYS = 56
_STRAY_SHARE = 0.1
_LISTED_SKUS = 20


@dataclass(frozen=True)
class Sales:
    """Demand, shaped (periods, items), with the items in SKU order."""

    demand: Floats
    first_day: int
    days_per_period: int
    known: int
    """The periods before the first decision."""
    warnings: list[Notice]

    @property
    def periods_per_week(self) -> int:
        return 7 // self.days_per_period

    def date(self, period: int, days_later: int = 0) -> str:
        return _text(self.first_day + int(period) * self.days_per_period + days_later)


def whole_units(demand: Floats) -> Ints:
    """Fractions of a unit are carried over to the following periods."""
    totals: Ints = np.floor(demand.cumsum(axis=0) + 0.5).astype(np.int64)
    return np.diff(totals, axis=0, prepend=0)


def read_sales(request: HistoryRequest, start: str | None = None) -> Sales:
    """Tabulate the history. Only rows before `start` have a say in how the others are read."""
    rows = request.history
    columns = {sku: at for at, sku in enumerate(sorted(item.sku for item in request.problem.items))}
    numbers = {text: _day(text) for text in {row["date"] for row in rows}}
    day = np.array([numbers[row["date"]] for row in rows])
    column = np.array([columns.get(row["sku"], -1) for row in rows])
    quantity = np.array([row["quantity"] for row in rows], dtype=float)

    last = _last_day(day, request.until)
    decision = _day(start) if start else last + 1
    if not day.min() < decision <= last + (start is None):
        raise InvalidRequest.at(
            "/start",
            f"start must be after the history's first day, {_text(day.min())}, "
            f"and no later than its last, {_text(last)}.",
        )
    warnings = _unlisted({row["sku"] for row in rows} - columns.keys())
    first = _first_day(day[day < decision], decision, warnings)
    if (silence := last - day[day <= last].max()) >= 14:
        message = f"The {silence} days up to {_text(last)} have no rows, and count as no demand."
        warnings.append(Notice(code="no_recent_sales", message=message))

    length = 7 if request.time_unit == "week" else 1
    past = np.unique(day[(day >= first) & (day < decision)])
    weekly_totals = bool(np.all(np.diff(past) % 7 == 0))
    if weekly_totals and length == 1 and len(past) >= 8 and np.median(np.diff(past)) == 7:
        message = "All rows fall on one weekday. If they are weekly totals, set time_unit to week."
        warnings.append(Notice(code="weekly_totals", message=message))
    if len(past) >= 4 and 28 <= np.diff(past).min() <= np.diff(past).max() <= 31:
        message = "Rows are a month apart. Monthly totals pass for bursts, and cause overstock."
        warnings.append(Notice(code="monthly_totals", message=message))
    # A part of a week would look like a slow week, unless its one date stands for all of it.
    slack = length - 1 if weekly_totals else 0
    known = (decision - first + slack) // length
    ahead = (last + 1 - decision + slack) // length
    _check_span(known, ahead, start)
    if known * length < _SHORT_DAYS:
        message = "There is under eight weeks of history to learn from: forecasts are uncertain."
        warnings.append(Notice(code="short_history", message=message))
    if any(item.demand_rate or item.demand_variance for item in request.problem.items):
        message = "The rates and variances given in the problem were replaced by the history's."
        warnings.append(Notice(code="demand_replaced", message=message))

    first_day = decision - known * length
    kept = (column >= 0) & (day >= max(first, first_day))
    kept &= day <= min(last, decision + ahead * length - 1)
    day, column, quantity = day[kept], column[kept], quantity[kept]
    quantity *= _sign(quantity[day < decision], warnings)
    warnings += _returns(quantity)
    demand = _tabulate(day - first_day, column, quantity, (known + ahead, len(columns)), length)
    return Sales(demand, first_day, length, known, warnings)


def _day(text: str) -> int:
    return datetime.date.fromisoformat(text).toordinal()


def _text(day: int) -> str:
    return datetime.date.fromordinal(min(max(day, 1), datetime.date.max.toordinal())).isoformat()


def _last_day(day: Ints, until: str | None) -> int:
    if until:
        if not np.any((day <= _day(until)) & (day > _day(until) - 7 * REMEMBERED_WEEKS)):
            raise InvalidRequest.at(
                "/until",
                f"The history has no row in the three years up to {until}: it runs from "
                f"{_text(day.min())} to {_text(day.max())}. Set until within it.",
            )
        return _day(until)
    ordered = np.sort(day)
    for at in np.flatnonzero(np.diff(ordered) > _SILENCE_DAYS) + 1:
        forgets_all = ordered[at] - ordered[at - 1] > 7 * REMEMBERED_WEEKS
        if len(day) - at <= len(day) * (0.5 if forgets_all else _STRAY_SHARE):
            raise InvalidRequest.at(
                f"/history/{np.argmax(day == ordered[at])}/date",
                f"The date {_text(ordered[at])} is over a year after the one before it, "
                f"{_text(ordered[at - 1])}. Mend it, or set until to the history's last day.",
            )
    _check_last_rows(day, ordered)
    return int(ordered[-1])


def _check_last_rows(day: Ints, ordered: Ints) -> None:
    """A mistyped year would add months without demand, and bring every rate down to nothing."""
    gaps = np.diff(ordered)
    for at in range(max(30, len(gaps) - 3), len(gaps)):
        if gaps[at] > max(60, 8 * gaps[:at].max()):
            raise InvalidRequest.at(
                f"/history/{np.argmax(day == ordered[at + 1])}/date",
                f"The date {_text(ordered[at + 1])} is {gaps[at]} days after the one before it, "
                f"{_text(ordered[at])}. Mend it, or set until to the history's last day.",
            )


def _first_day(day: Ints, decision: int, warnings: list[Notice]) -> int:
    """Where the history begins, without what is too old and the stray dates of typing slips."""
    ordered = np.sort(day)
    after_silence = np.flatnonzero(np.diff(ordered) > _SILENCE_DAYS) + 1
    strays = after_silence[after_silence <= len(day) * _STRAY_SHARE].max(initial=0)
    dropped = max(strays, np.searchsorted(ordered, decision - 7 * REMEMBERED_WEEKS))
    if dropped == len(day):
        raise InvalidRequest.at("/start", "The history has no row in the three years before start.")
    first = int(ordered[dropped])
    if dropped:
        message = f"Rows before {_text(first)} are too old to use, and were ignored: {dropped:,}."
        warnings.append(Notice(code="old_sales_ignored", message=message))
    return first


def _check_span(known: int, ahead: int, start: str | None) -> None:
    if known == 0:
        message = "There is less than a whole week of sales to learn from: set time_unit to day."
        raise InvalidRequest.at("/time_unit", message)
    if start and ahead == 0:
        message = "There is less than a whole week of sales to replay: start earlier."
        raise InvalidRequest.at("/start", message)
    if ahead > MAX_REPLAYED_PERIODS:
        raise TooLarge.at(
            "/start",
            f"A replay covers at most {MAX_REPLAYED_PERIODS:,} time units, and this one has "
            f"{ahead:,}: start later, or set until.",
        )


def _unlisted(skus: set[str]) -> list[Notice]:
    messages = [
        (sku, f"SKU {sku} is not an item of the problem, so its sales were ignored.")
        for sku in sorted(skus)[:_LISTED_SKUS]
    ]
    notices = [Notice(code="unknown_sku", message=message, sku=sku) for sku, message in messages]
    if (more := len(skus) - _LISTED_SKUS) > 0:
        message = f"The sales of {more:,} more SKUs that are not items were ignored too."
        notices.append(Notice(code="unknown_sku", message=message))
    return notices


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
    warnings.append(Notice(code="negative_sales", message=message))
    return -1


def _returns(quantity: Floats) -> list[Notice]:
    if not (returns := np.count_nonzero(quantity < 0)):
        return []
    message = f"Rows read as returns: {returns:,}. They only offset that SKU's sales on that day."
    if returns > np.count_nonzero(quantity > 0):
        message += " They outnumber the sales: if this is a stock ledger, send only its issues."
    return [Notice(code="returns", message=message)]


def _tabulate(
    day: Ints, column: Ints, quantity: Floats, shape: tuple[int, int], length: int
) -> Floats:
    # Whole millionths add up exactly, in any order, and 0.1 + 0.2 - 0.3 is then no sale.
    cells, cell = np.unique(day * shape[1] + column, return_inverse=True)
    net = np.bincount(cell, np.rint(quantity * 1e6)).clip(min=0)
    demand = np.zeros(shape)
    np.add.at(demand, (cells // shape[1] // length, cells % shape[1]), net)
    return demand / 1e6
