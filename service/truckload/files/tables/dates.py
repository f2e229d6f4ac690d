"""Dates as ERPs and spreadsheets write them."""

import datetime
import re
from collections.abc import Collection

from truckload.contract.imports import DateOrder
from truckload.files.formats.sheets import EXCEL_EPOCH, Cell, text_of
from truckload.files.tables.words import folded

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")

# What a cell means under each order that makes it a date.
Readings = dict[DateOrder, datetime.date]

_MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "jan january januar janner janv janvier ene enero gen gennaio januari janeiro",
            "feb february februar fev fevr fevrier febrero febbraio februari fevereiro",
            "mar march marz mrz maerz mars marzo mrt maart marco",
            "apr april avr avril abr abril aprile",
            "may mai mayo mag maggio mei maio maj",
            "jun june juni juin junio giu giugno junho",
            "jul july juli juil juillet julio lug luglio julho",
            "aug august aout ago agosto augustus",
            "sep sept september septembre septiembre set settembre setembro",
            "oct october okt oktober octobre octubre ott ottobre out outubro",
            "nov november novembre noviembre novembro",
            "dec december dez dezember decembre dic diciembre dicembre dezembro",
        ],
        1,
    )
    for name in names.split()
}
_TIME = re.compile(
    r"(?:T|,? +(?:at +)?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)?"
    r" ?(?:Z|UTC|GMT|[A-Z]{2,3}T)? ?(?:[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_FILLER = re.compile(r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|of|de")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. 年]) ?(\d{1,2}) ?(?:\2|月) ?(\d{1,4})[.日]?")
_COMPACT = re.compile(r"(\d{8})(?:T?\d{6}Z?|\.0)?")
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_PLACEHOLDER = re.compile(r"[0./-]+|9999\D?12\D?31|.*\D9999|(?:0001|1753|1899|1900)-.*")
_WEEK = re.compile(r"(\d{4})-?W(\d\d)(?:-?([1-7]))?")


def is_placeholder(cell: Cell) -> bool:
    """How ERPs write that there is no date: all zeros, the year 9999, or their first day."""
    return bool(_PLACEHOLDER.fullmatch(str(without_time(cell))))


def without_time(cell: Cell, epoch: datetime.date = EXCEL_EPOCH) -> Cell:
    """The day as it is written: a time zone never moves a sale to another day."""
    if isinstance(cell, datetime.date):
        return cell
    if epoch != EXCEL_EPOCH and not isinstance(cell, str) and 0 < cell < 100_000:
        cell += (epoch - EXCEL_EPOCH).days
    return _TIME.sub("", " ".join(text_of(cell)[:80].split()), count=1)


def readings(day: Cell) -> Readings:
    """`day` comes from `without_time`."""
    if isinstance(day, datetime.date):
        return _certain(_date(day.year, day.month, day.day))
    text = str(day)
    if match := _NUMERIC.fullmatch(text):
        return _by_order(match[1], match[3], match[4])
    if match := _COMPACT.fullmatch(text):
        digits = match[1]
        year_first = _by_order(digits[:4], digits[4:6], digits[6:])
        return year_first or _by_order(digits[:2], digits[2:4], digits[4:])
    if match := _SERIAL.fullmatch(text):
        # A spreadsheet's own count of days, for 1982 to 2064.
        days = int(match[1])
        return _certain(EXCEL_EPOCH + datetime.timedelta(days)) if 30_000 <= days < 60_000 else {}
    if match := _WEEK.fullmatch(text):
        try:
            year, week, weekday = int(match[1]), int(match[2]), int(match[3] or 1)
            return readings(datetime.date.fromisocalendar(year, week, weekday))
        except ValueError:
            return {}
    return _with_month_name(text)


def likely_orders(days: Collection[Cell], meanings: Collection[Readings]) -> list[DateOrder]:
    """The orders that fit a column best. More than one: it is ambiguous."""
    open_days = [day for day, each in zip(days, meanings, strict=True) if is_open(each, ORDERS)]
    fits = {
        order: sum(order in each for each in meanings if is_open(each, ORDERS)) for order in ORDERS
    }
    most = max(fits["dmy"], fits["mdy"])
    orders = [order for order in ORDERS[:2] if fits[order] == most]
    if not most:
        return ["ymd"]
    # Nobody writes the month first with dots.
    if all(re.match(r"\d+ ?\.", str(day)) for day in open_days):
        orders = orders[:1]
    # Days taken for two-digit years scatter a history over decades. A count of the dates that fit
    # would not tell, since one mistyped date could tip it.
    if 2 * fits["ymd"] > most and _span(meanings, "ymd") < _span(meanings, orders[0]):
        orders.append("ymd")
    return orders if any(is_open(meaning, orders) for meaning in meanings) else orders[:1]


def is_open(meaning: Readings, orders: Collection[DateOrder]) -> bool:
    """Whether the order matters to this date."""
    return len({meaning.get(order) for order in orders}) > 1


def half_converted(days: Collection[Cell], meanings: Collection[Readings]) -> bool:
    """Whether a spreadsheet opened day-first dates as month-first, or the reverse.

    It then swaps those that it can and leaves the rest, all past the 12th, as text.
    """
    converted = [day for day in days if isinstance(day, datetime.date)]
    left = [
        meaning
        for day, meaning in zip(days, meanings, strict=True)
        if isinstance(day, str) and is_open(meaning, ORDERS)
    ]
    return (
        bool(left)
        and all(not {"dmy", "mdy"} <= meaning.keys() for meaning in left)
        and all(day.day <= 12 for day in converted)
        and any(day.day != day.month for day in converted)
    )


def _span(meanings: Collection[Readings], order: DateOrder) -> datetime.timedelta:
    days = [meaning[order] for meaning in meanings if order in meaning]
    return max(days) - min(days)


def _certain(day: datetime.date | None) -> Readings:
    return dict.fromkeys(ORDERS, day) if day else {}


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if 1950 <= year <= 2150 else None
    except ValueError:
        return None


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 70 else 1900)
    return int(digits)


def _by_order(first: str, second: str, third: str) -> Readings:
    if len(first) == 4:
        return _certain(_date(int(first), int(second), int(third)))
    days: dict[DateOrder, datetime.date | None] = {
        "dmy": _date(_year(third), int(second), int(first)),
        "mdy": _date(_year(third), int(first), int(second)),
        "ymd": _date(_year(first), int(second), int(third)),
    }
    return {order: day for order, day in days.items() if day}


def _with_month_name(text: str) -> Readings:
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b", "", folded(text)))
    words = [word for word in words if not _FILLER.fullmatch(word)]
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    numbers = [word for word in words if word.isdecimal()]
    if (len(words), len(months), len(numbers)) != (3, 1, 2) or max(map(len, numbers)) > 4:
        return {}
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    usual = _certain(_date(_year(year), months[0], int(day)))
    if len(day) == len(year) == 2 and words[1] in _MONTHS:
        # 26-Jan-05 may have its year first.
        year_first = _date(_year(day), months[0], int(year))
        return usual | {"ymd": year_first} if year_first else usual
    return usual
