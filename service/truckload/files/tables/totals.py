"""Rows that are the total of a week or a month, which must not pass for one day's."""

import datetime
from itertools import pairwise

from truckload.contract.imports import ImportOptions
from truckload.contract.limits import MAX_HISTORY_ROWS
from truckload.files.formats.sheets import PastLimit, text_of
from truckload.files.tables.columns import read_dates
from truckload.files.tables.periods import first_of_month, month_after
from truckload.files.tables.quantities import tidy
from truckload.files.tables.table import Table
from truckload.files.tables.words import words

_WEEK = 7
_LONGEST_PERIOD = 366
_day = datetime.date.fromisoformat


def period_starts(table: Table) -> list[str | None]:
    if _is_by_month(table):
        firsts = {cell: first_of_month(text_of(cell)) or cell for cell in table.distinct("date")}
        table.rows.cells["date"] = [firsts[cell] for cell in table.rows.cells["date"]]
    days = read_dates(table, "date")
    if _is_by_month(table) and len({day[:7] for day in days if day}) == len({*days} - {None}):
        return [day and f"{day[:8]}01" for day in days]
    if "ending" not in words(table.header("date")) or table.layout.periods:
        return days
    earlier = {day: str(_day(day) - datetime.timedelta(_WEEK - 1)) for day in set(days) if day}
    return [day and earlier[day] for day in days]


def days_to_spread(
    table: Table, starts: list[str | None], options: ImportOptions
) -> list[int] | None:
    """Over how many days each row is to be spread, or None if all stay as they are."""
    periods = table.layout.periods
    if "period_end" in table:
        lengths = _stated_lengths(table, starts)
    elif (periods and periods.length == "month") or (
        _is_by_month(table) and all(day.endswith("-01") for day in starts if day)
    ):
        of_month = {day: (month_after(_day(day)) - _day(day)).days for day in set(starts) if day}
        lengths = [of_month.get(day or "", 1) for day in starts]
    elif options.time_unit == "day" and _is_weekly(table, starts):
        if not options.spread_totals:
            message = "each row is a week's total, which days as the time unit take for one day's."
            table.warn("weekly_totals", f"{message} Set time_unit to week, or set spread_totals.")
            return None
        lengths = [_WEEK] * len(starts)
    else:
        return None
    if options.time_unit == "week":
        lengths = [1 if length == _WEEK else length for length in lengths]
    if sum(lengths) > MAX_HISTORY_ROWS:
        raise PastLimit(f"covers over {MAX_HISTORY_ROWS:,} days of items: export fewer periods.")
    if max(lengths, default=1) > 1:
        message = "each period's total was spread evenly over its days, which hides the weekdays."
        table.warn("totals_spread", message, "info")
    return lengths


def spread(start: str, quantity: float, days: int) -> list[tuple[str, float]]:
    """Whole units stay whole, and the days add up to the total."""
    shares = [quantity * day / days for day in range(days + 1)]
    if float(quantity).is_integer():
        shares = [round(share) for share in shares]
    return [
        (str(_day(start) + datetime.timedelta(day)), tidy(later - earlier))
        for day, (earlier, later) in enumerate(pairwise(shares))
    ]


def _is_by_month(table: Table) -> bool:
    return not table.layout.periods and bool({"month", "monat"} & {*words(table.header("date"))})


def _is_weekly(table: Table, starts: list[str | None]) -> bool:
    if periods := table.layout.periods:
        return periods.length == "week"
    cells = table.rows.cells["date"][:1]
    if "week" not in words(table.header("date")) and not any("W" in str(c)[4:6] for c in cells):
        return False
    return len({_day(day).weekday() for day in set(starts) if day}) == 1


def _stated_lengths(table: Table, starts: list[str | None]) -> list[int]:
    lengths = []
    ends = read_dates(table, "period_end", may_be_blank=True)
    for row, start, end in zip(table.rows.numbers, starts, ends, strict=True):
        length = (_day(end) - _day(start)).days + 1 if start and end else 1
        if not 1 <= length <= _LONGEST_PERIOD:
            table.bad_cell(row, "period_end", f"{end} is not within a year after {start}.")
            length = 1
        lengths.append(length)
    return lengths
