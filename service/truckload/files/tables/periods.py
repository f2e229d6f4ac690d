"""Headers that are periods, in a file with a column for each day, week or month."""

import datetime
import re
from itertools import pairwise
from typing import Literal, NamedTuple

from truckload.contract.imports import TableOptions
from truckload.files.formats.sheets import Unreadable, quoted
from truckload.files.tables import dates
from truckload.files.tables.multipliers import without_multiplier
from truckload.files.tables.words import folded

Length = Literal["day", "week", "month"]

_FEWEST_NUMBERED = 3
_SHORTEST_MONTH = 28
_LAST_CLOSING_PERIOD = 16
_WEEK = r"(?:w|wk|week|kw|cw)"
_SOLD = re.compile(r"\b(?:qty|quantity|units?|sales|sold|forecast|demand|menge)\b|\(.*\)")
_WEEK_OF = re.compile(r"(?:week|wk)(?: of| starting| commencing| beginning)? |w/?c ")
_WEEK_ENDING = re.compile(r"(?:week|wk) ending |w/?e ")
_YEAR_AND_WEEK = re.compile(rf"(?P<year>\d{{4}})[-/ ]?{_WEEK} ?(?P<week>\d\d?)")
_WEEK_AND_YEAR = re.compile(rf"{_WEEK} ?(?P<week>\d\d?)[-/., ]+(?P<year>\d{{4}})")
_NUMBER_AND_YEAR = re.compile(r"(?P<number>[0-5]\d)[-/.](?P<year>20\d\d)")
_YEAR_AND_NUMBER = re.compile(r"(?P<year>20\d\d)[-/.]?(?P<number>[0-5]\d)")
_WEEKDAY = re.compile(r"^(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*[.,]* (?=\d+[-/.]\d)")
# QuickBooks: "Oct 12 - 18, 2026".
_DAY_RANGE = re.compile(r"([a-z]+ \d\d?) ?- ?([a-z]+ )?(\d\d?),? (\d{4}|\d\d)")
_YEARLESS = re.compile(r"\d\d?[-. ]+[a-z]{3,9}|[a-z]{3,9}(?:[-. ]+\d\d?)?")
_NUMBERED = re.compile(rf"({_WEEK}|d|day|m|month) ?(\d{{1,4}})")


class Periods(NamedTuple):
    length: Length
    # The first day of each column's period.
    starts: dict[int, datetime.date]


def month_after(day: datetime.date, months: int = 1) -> datetime.date:
    """The first day of a later month."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return datetime.date(year, month + 1, 1)


def find_periods(headers: dict[int, str], options: TableOptions) -> Periods | None:
    """Raises Unreadable if the headers are periods whose dates are in doubt."""
    texts = {
        index: " ".join(_SOLD.sub("", folded(without_multiplier(header)).replace("_", " ")).split())
        for index, header in headers.items()
    }
    texts |= _weeks_by_number(texts) | _months_by_name(texts)
    if yearless := _without_years(texts, headers, options.first_date):
        return yearless
    dated = {index: found for index, text in texts.items() if (found := _period(text))[1]}
    if len(dated) < 2:
        return _numbered(texts, headers, options.first_date)
    meanings = [meaning for _, meaning in dated.values()]
    likely = dates.likely_orders([texts[index] for index in dated], meanings)
    order, *rivals = [options.date_order] if options.date_order else likely
    for index, (_, meaning) in dated.items():
        if order not in meaning or (rivals and dates.is_open(meaning, likely)):
            message = f"has the header {quoted(headers[index])}, whose day and month are in doubt."
            raise Unreadable(message, option="date_order")
    starts = {index: meaning[order] for index, (_, meaning) in dated.items()}
    gaps = [(later - earlier).days for earlier, later in pairwise(sorted(starts.values()))]
    if 0 in gaps:
        raise Unreadable("has two columns for one period: keep only those with quantities.")
    lengths = {length for length, _ in dated.values()}
    if "week" in lengths:
        return Periods("week", starts)
    if "month" in lengths or min(gaps) >= _SHORTEST_MONTH:
        return Periods("month", {index: day.replace(day=1) for index, day in starts.items()})
    return Periods("day" if any(gap % 7 for gap in gaps) else "week", starts)


def _weeks_by_number(texts: dict[int, str]) -> dict[int, str]:
    """ "09.2026" is a month, unless a column such as "13.2026" shows that all are weeks."""
    found = {
        index: match
        for index, text in texts.items()
        if (match := _NUMBER_AND_YEAR.fullmatch(text) or _YEAR_AND_NUMBER.fullmatch(text))
    }
    # Ledgers have up to four closing periods after the twelfth.
    numbers = [int(match["number"]) for match in found.values()]
    are_weeks = max(numbers, default=0) > _LAST_CLOSING_PERIOD
    mark = "w" if are_weeks else ""
    return {index: f"{match['year']}-{mark}{match['number']}" for index, match in found.items()}


def _months_by_name(texts: dict[int, str]) -> dict[int, str]:
    """ "Nov 26, Dec 26, Jan 27" are months, since each follows the last."""
    found = {
        index: meaning["dmy"]
        for index, text in texts.items()
        if re.fullmatch(r"[a-z]+\.? '?\d\d", text) and (meaning := dates.readings(f"1 {text}"))
    }
    follow = all(later == month_after(earlier) for earlier, later in pairwise(found.values()))
    return {index: f"{day:%Y-%m}" for index, day in found.items() if follow and len(found) > 1}


def first_of_month(text: str) -> datetime.date | None:
    """Of a text such as "2026-10" or "Oct 2026"."""
    length, meaning = _period(folded(text[:40]))
    return meaning.get("dmy") if length == "month" else None


def _period(text: str) -> tuple[Length, dates.Readings]:
    """A plain date counts as a day until its neighbours show otherwise."""

    def days(written: str, earlier: int = 0) -> dates.Readings:
        readings = dates.readings(dates.without_time(written.upper()))
        return {order: day - datetime.timedelta(earlier) for order, day in readings.items()}

    if match := _YEAR_AND_WEEK.fullmatch(text) or _WEEK_AND_YEAR.fullmatch(text):
        return "week", days(f"{match['year']}-W{int(match['week']):02}")
    if match := _WEEK_ENDING.match(text):
        return "week", days(text[match.end() :], earlier=6)
    if match := _WEEK_OF.match(text):
        return "week", days(text[match.end() :])
    if match := _DAY_RANGE.fullmatch(text):
        month = match[2] or match[1].split()[0]
        return "week", days(f"{month} {match[3]} {match[4]}", earlier=6)
    if re.fullmatch(r"\d{4}[-/]\d\d", text):
        return "month", days(f"{text[:4]}-{text[5:]}-01")
    if re.fullmatch(r"\d\d[-/.]\d{4}", text):
        return "month", days(f"{text[3:]}-{text[:2]}-01")
    # "Oct 26" may be a month or a day, so only a full year or a dash makes it a month.
    if re.fullmatch(r"[a-z]+\.?(?:[- ]\d{4}|-\d\d)", text):
        return "month", days(f"1 {text}")
    return "day", days(_WEEKDAY.sub("", text))


def _without_years(
    texts: dict[int, str], headers: dict[int, str], first: str | None
) -> Periods | None:
    """Days such as "12 Oct" and "Oct-12", or months such as "Oct"."""
    leap_year = 2000
    found = {
        index: meaning["dmy"]
        for index, text in texts.items()
        if _YEARLESS.fullmatch(text)
        and (meaning := dates.readings(f"{'1 ' * text.isalpha()}{text} {leap_year}"))
    }
    are_months = all(texts[index].isalpha() for index in found)
    # "Oct-26, Nov-26" are months of one year, and "Oct-26, Oct-27" days of one month.
    have_years = all(re.fullmatch(r"[a-z]+-\d\d", texts[index]) for index in found) and all(
        earlier.month != later.month for earlier, later in pairwise(found.values())
    )
    if len(found) < _FEWEST_NUMBERED or have_years:
        return None
    starts, day = {}, _first_day(first, headers[min(found)], "no years")
    year = day.year
    for (_, before), (index, date) in pairwise([(0, min(found.values())), *found.items()]):
        year += date < before
        starts[index] = date.replace(year=year, day=1) + datetime.timedelta(date.day - 1)
    is_weekly = not any((later - earlier).days % 7 for earlier, later in pairwise(starts.values()))
    return Periods("month" if are_months else "week" if is_weekly else "day", starts)


def _first_day(given: str | None, header: str, lack: str) -> datetime.date:
    if given is None:
        message = (
            f"has a column for each period, but {lack}: give the first day of {quoted(header)}."
        )
        raise Unreadable(message, option="first_date")
    day = datetime.date.fromisoformat(given)
    if not dates.readings(day):
        raise Unreadable(f"cannot begin in the year {day.year}.", option="first_date")
    return day


def _numbered(texts: dict[int, str], headers: dict[int, str], first: str | None) -> Periods | None:
    matches = {index: m for index, text in texts.items() if (m := _NUMBERED.fullmatch(text))}
    letters = {match[1][0] for match in matches.values()}
    if len(matches) < _FEWEST_NUMBERED or len(letters) > 1:
        return None
    length: Length = "day" if letters == {"d"} else "month" if letters == {"m"} else "week"
    steps = [0]
    for before, number in pairwise(int(match[2]) for match in matches.values()):
        is_new_year = number == 1 and before in {"week": (52, 53), "month": (12,)}.get(length, ())
        if number <= before and not is_new_year:
            return None
        steps.append(steps[-1] + (1 if is_new_year else number - before))
    day = _first_day(first, headers[min(matches)], "no dates")
    starts = (
        month_after(day, step)
        if length == "month"
        else day + datetime.timedelta(step * (7 if length == "week" else 1))
        for step in steps
    )
    return Periods(length, dict(zip(matches, starts, strict=True)))
