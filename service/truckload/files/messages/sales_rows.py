"""Sales by day or by week, from reports that give totals for periods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from truckload.contract.edi import EdiOptions
from truckload.contract.limits import MAX_HISTORY_ROWS
from truckload.files.formats.sheets import PastLimit
from truckload.files.messages.findings import Findings
from truckload.files.messages.report import SOLD, UNMET, Day, Figure, first_given, total
from truckload.files.messages.stock_rows import Cells

SALES_HEADERS = ("site", "sku", "unit", "date", "quantity", "in_stock")

_WEEK = 7
# Fewer single dates than this, a week apart, may well be single days.
_FEWEST_WEEKLY_REPORTS = 3
# After a longer silence, the site or its reporting has stopped.
_LONGEST_GAP_DAYS = 366

# Days are counted as ordinals here, so a period is a range.
Days = range


@dataclass
class _Sales:
    """Of one item at one site in one period."""

    by_unit: dict[str, float] = field(default_factory=dict)
    ran_short: bool = False


Series = dict[Days, _Sales]


def sales_rows(
    figures: Sequence[Figure], options: EdiOptions, time_unit: str, findings: Findings
) -> Iterator[Cells]:
    sites = _series_by_site(figures, options, findings)
    if not sites:
        return
    _mark_missing_reports(sites, findings)
    periods = {days for items in sites.values() for series in items.values() for days in series}
    are_weeks = len({days.start % _WEEK for days in periods}) == 1 and all(
        len(days) % _WEEK == 0 for days in periods
    )
    step = _WEEK if time_unit == "week" and are_weeks else 1
    _check_size(sum(len(days) // step for i in sites.values() for s in i.values() for days in s))
    for site, items in sites.items():
        for sku, series in items.items():
            label = f"{sku} at {site}" if site else sku
            for days, sales in series.items():
                if len(days) > max(step, _WEEK if time_unit == "week" else 1) and any(
                    sales.by_unit.values()
                ):
                    findings.add("edi_totals_spread", str(len(days)))
            for (day, unit), (quantity, ran_short) in sorted(
                _by_date(series, step, label, findings).items()
            ):
                yield {
                    "site": site,
                    "sku": sku,
                    "unit": unit,
                    "date": Day.fromordinal(day),
                    "quantity": quantity,
                    "in_stock": "no" if ran_short else None,
                }


def _check_size(rows: int) -> None:
    if rows > MAX_HISTORY_ROWS:
        message = f"comes to over {MAX_HISTORY_ROWS:,} rows, one for each item, site and day"
        raise PastLimit(f"{message}: give fewer weeks or sites, or set time_unit to week.")


def _series_by_site(
    figures: Sequence[Figure], options: EdiOptions, findings: Findings
) -> dict[str, dict[str, Series]]:
    lengths = _days_of_single_dates(figures, options, findings)
    grouped: dict[tuple[str, str, Days], list[Figure]] = {}
    for figure in figures:
        first, last = (day.toordinal() for day in figure.period)
        days = range(first if first < last else last + 1 - lengths[figure.site], last + 1)
        grouped.setdefault((figure.site, figure.sku, days), []).append(figure)
    codes = [options.sales_code] if options.sales_code else SOLD
    if not any(figure.code in codes for figure in figures):
        return {}
    sites: dict[str, dict[str, Series]] = {}
    for (site, sku, days), own in grouped.items():
        sold, unmet = first_given(own, codes), first_given(own, UNMET)
        sales = _Sales()
        if total(unmet) > 0 and options.unmet == "add":
            sold += unmet
        elif total(unmet) > 0:
            sales.ran_short = True
            sold = sold or [unmet[0]._replace(quantity=0)]
            if options.unmet is None:
                until = Day.fromordinal(days[-1])
                findings.add("edi_lost_sales", f"{total(unmet):g} {own[0].label} by {until}")
        for figure in sold:
            sales.by_unit[figure.unit] = sales.by_unit.get(figure.unit, 0) + figure.quantity
        if sold:
            sites.setdefault(site, {}).setdefault(sku, {})[days] = sales
    return sites


def _days_of_single_dates(
    figures: Sequence[Figure], options: EdiOptions, findings: Findings
) -> dict[str, int]:
    """For each site, how many days a sale with only one date stands for."""
    dates: dict[str, set[Day]] = {}
    for figure in figures:
        own = dates.setdefault(figure.site, set())
        if figure.period[0] == figure.period[1]:
            own.add(figure.period[0])
    lengths = dict.fromkeys(dates, options.period_days or 1)
    for site, days in dates.items() if options.period_days is None else ():
        gaps = {(later - earlier).days for earlier, later in pairwise(sorted(days))}
        is_weekly = _WEEK in gaps and not any(gap % _WEEK for gap in gaps)
        if is_weekly and len(days) >= _FEWEST_WEEKLY_REPORTS:
            lengths[site] = _WEEK
            findings.add("edi_weeks_assumed", site or "the site")
    return lengths


def _mark_missing_reports(sites: dict[str, dict[str, Series]], findings: Findings) -> None:
    """A history reads a day without a row as no sales, but a lost report says nothing of them.

    Gaps of under a week between daily reports are taken for days on which the site was closed.
    """
    periods = {
        site: sorted({(days.start, days.stop) for series in items.values() for days in series})
        for site, items in sites.items()
    }
    end = max(stop for own in periods.values() for _, stop in own)
    marked = 0
    for site, own in periods.items():
        covered = own[0][0]
        starts = [(min(days.start for days in series), series) for series in sites[site].values()]
        for start, stop in [*own, (end, end)]:
            gap, covered = range(covered, start), max(covered, stop)
            if not _WEEK <= len(gap) <= _LONGEST_GAP_DAYS:
                continue
            span = f"{Day.fromordinal(gap[0])} to {Day.fromordinal(gap[-1])}"
            findings.add("edi_reports_missing", f"{site} from {span}" if site else span)
            _check_size(marked := marked + len(starts))
            for first, series in starts:
                if first < gap.start:
                    unit = next(iter(next(iter(series.values())).by_unit))
                    series[gap] = _Sales({unit: 0}, ran_short=True)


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
    if quantity != int(quantity):
        sums = [round(quantity * done / count, 6) for done in range(count + 1)]
    else:
        # The odd units move from week to week, lest they pass for a busy weekday.
        turn = first_day // _WEEK * 3 % count
        sums = [(int(quantity) * done + turn) // count for done in range(count + 1)]
    return [round(float(after - before), 6) for before, after in pairwise(sums)]
