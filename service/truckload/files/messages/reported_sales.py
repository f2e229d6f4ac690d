"""Sales by day or by week, from reports that give totals for periods."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from truckload.contract.edi import EdiOptions
from truckload.contract.limits import MAX_HISTORY_ROWS
from truckload.files.formats.sheets import Cell, PastLimit
from truckload.files.messages.findings import Findings
from truckload.files.messages.report import (
    SOLD,
    UNMET,
    Day,
    Figure,
    Period,
    by_item,
    first_given,
    total,
)

SALES_HEADERS = ("site", "sku", "unit", "date", "quantity", "in_stock")

_WEEK = 7
# Fewer single dates than this, a week apart, may well be single days.
_FEWEST_WEEKLY_REPORTS = 3
# After a longer silence, the site or its reporting has stopped.
_LONGEST_GAP_DAYS = 366

# Days are counted as ordinals here, so a period is a range.
Days = range


class _Sales(NamedTuple):
    """Of one item at one site in one period."""

    by_unit: dict[str, float]
    ran_short: bool


Series = dict[Days, _Sales]


def sales_rows(
    figures: Sequence[Figure], options: EdiOptions, time_unit: str, findings: Findings
) -> Iterator[list[Cell]]:
    """Rows under SALES_HEADERS, item by item, so that a long history is held only once."""
    codes = [options.sales_code] if options.sales_code else SOLD
    if not any(figure.code in codes for figure in figures):
        return
    days_of = _days_of_periods(figures, options, findings)
    gaps = _missing_reports(days_of, findings)
    periods = {days for own in days_of.values() for days in own.values()}
    weekdays = {edge % _WEEK for days in periods for edge in (days.start, days.stop)}
    step = _WEEK if time_unit == "week" and len(weekdays) == 1 else 1
    for days in sorted(periods, key=len):
        if len(days) > (_WEEK if time_unit == "week" else 1):
            findings.add("edi_totals_spread", str(len(days)))
    count, date_of = 0, cache(Day.fromordinal)
    for own in by_item(figures):
        site, sku, unit = own[0].site, own[0].sku, own[0].unit
        series = _series(own, days_of[site], codes, options, findings)
        first = min((days.start for days in series), default=Day.max.toordinal())
        series |= {gap: _Sales({unit: 0}, True) for gap in gaps[site] if gap.start > first}
        count += sum(len(days) // step * len(sales.by_unit) for days, sales in series.items())
        if count > MAX_HISTORY_ROWS:
            message = f"comes to over {MAX_HISTORY_ROWS:,} rows, one for each item, site and day"
            raise PastLimit(f"{message}: give fewer weeks or sites, or set time_unit to week.")
        rows = _by_date(series, step, own[0].label, findings)
        for (day, unit), (quantity, ran_short) in sorted(rows.items()):
            yield [site, sku, unit, date_of(day), quantity, "no" if ran_short else ""]


def _series(
    figures: list[Figure],
    days_of: dict[Period, Days],
    codes: Sequence[str],
    options: EdiOptions,
    findings: Findings,
) -> Series:
    by_days: dict[Days, list[Figure]] = {}
    for figure in figures:
        by_days.setdefault(days_of[figure.period], []).append(figure)
    series = {}
    for days, own in by_days.items():
        sold, unmet = first_given(own, codes), first_given(own, UNMET)
        ran_short = bool(unmet) and total(unmet) > 0
        if ran_short and options.unmet == "add":
            sold, ran_short = sold + unmet, False
        elif ran_short:
            sold = sold or [unmet[0]._replace(quantity=0)]
            if options.unmet is None:
                case = f"{total(unmet):g} {own[0].label} by {own[0].period[1]}"
                findings.add("edi_lost_sales", case)
        by_unit: dict[str, float] = {}
        for figure in sold:
            by_unit[figure.unit] = by_unit.get(figure.unit, 0) + figure.quantity
        if sold:
            series[days] = _Sales(by_unit, ran_short)
    return series


def _days_of_periods(
    figures: Sequence[Figure], options: EdiOptions, findings: Findings
) -> dict[str, dict[Period, Days]]:
    """For each site, the days that each of its periods stands for. One date may end a week."""
    periods: dict[str, set[Period]] = {}
    for figure in figures:
        periods.setdefault(figure.site, set()).add(figure.period)
    days_of: dict[str, dict[Period, Days]] = {site: {} for site in periods}
    for site, own in periods.items():
        length = options.period_days or 1
        if options.period_days is None and _are_weekly([a for a, b in own if a == b]):
            length = _WEEK
            findings.add("edi_weeks_assumed", site or "the site")
        for first, last in own:
            stop = last.toordinal() + 1
            start = stop - length if first == last else first.toordinal()
            days_of[site][first, last] = range(start, stop)
    return days_of


def _are_weekly(dates: list[Day]) -> bool:
    gaps = {(later - earlier).days for earlier, later in pairwise(sorted(dates))}
    are_enough = len(dates) >= _FEWEST_WEEKLY_REPORTS
    return are_enough and _WEEK in gaps and not any(gap % _WEEK for gap in gaps)


def _missing_reports(
    days_of: dict[str, dict[Period, Days]], findings: Findings
) -> dict[str, list[Days]]:
    """A history reads a day without a row as no sales, but a lost report says nothing of them.

    Gaps of under a week between daily reports are taken for days on which the site was closed.
    """
    end = max(days.stop for own in days_of.values() for days in own.values())
    gaps: dict[str, list[Days]] = {site: [] for site in days_of}
    for site, own in days_of.items():
        reported = sorted((days.start, days.stop) for days in own.values())
        covered = reported[0][0]
        for start, stop in [*reported, (end, end)]:
            gap, covered = range(covered, start), max(covered, stop)
            if _WEEK <= len(gap) <= _LONGEST_GAP_DAYS:
                span = f"{Day.fromordinal(gap[0])} to {Day.fromordinal(gap[-1])}"
                findings.add("edi_reports_missing", f"{site} from {span}" if site else span)
                gaps[site].append(gap)
    return gaps


def _by_date(
    series: Series, step: int, label: str, findings: Findings
) -> dict[tuple[int, str], tuple[float, bool]]:
    """For each date and unit: the quantity, and whether demand may have been more."""
    rows: dict[tuple[int, str], tuple[float, bool]] = {}
    covered: set[int] = set()
    for days in sorted(series, key=lambda days: (len(days), days.start)):
        dates, sales = days[::step], series[days]
        free = [day for day in dates if day not in covered]
        if len(free) < len(dates):
            findings.add("edi_periods_overlap", label)
        for unit, quantity in sales.by_unit.items() if free else ():
            if len(free) < len(dates):
                counted = sum(rows.get((day, unit), (0, False))[0] for day in dates)
                quantity = max(quantity - counted, 0)
            for day, share in zip(free, _shares(quantity, len(free), days.start), strict=True):
                rows[day, unit] = share, sales.ran_short
        covered.update(free)
    return rows


def _shares(quantity: float, count: int, first_day: int) -> list[float]:
    """Even shares that add up to `quantity`, and are whole if it is."""
    if count == 1:
        return [round(quantity, 9)]
    if quantity != int(quantity):
        sums = [round(quantity * done / count, 6) for done in range(count + 1)]
    else:
        # The odd units move from week to week, lest they pass for a busy weekday.
        turn = first_day // _WEEK * 3 % count
        sums = [(int(quantity) * done + turn) // count for done in range(count + 1)]
    return [round(float(after - before), 6) for before, after in pairwise(sums)]
