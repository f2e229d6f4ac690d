"""Columns of typed cells. What one cell leaves open, the rest of its file may settle."""

import datetime
from collections.abc import Iterable

from truckload.contract.history import TimeUnit
from truckload.contract.imports import DecimalMark
from truckload.contract.limits import MAX_NUMBER, MAX_UNITS
from truckload.files.formats.sheets import MESSAGE_FORMATS, UNCALCULATED, Cell, quoted, text_of
from truckload.files.tables import cell_kinds, dates, numbers
from truckload.files.tables.table import Table
from truckload.files.tables.words import words

_MARK_NAMES = {".": "decimal point", ",": "decimal comma"}
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_DAYS = {"d": 1, "t": 1, "w": 7, "m": 365 / 12, "y": 365}
_SPANS = {
    word: unit
    for unit, spelt in {
        "day": "day tag tage tagen",
        "week": "week wk wks woche wochen semaine semana",
        "month": "month mth monat monate monaten moi mese",
        "year": "year yr yrs jahr jahre jahren",
    }.items()
    for word in spelt.split()
}
_NOT_COUNTS = ("items", "events", "lanes")
_NEVER_UNKNOWN = ("quantity", "on_hand", "position")


def read_numbers(table: Table, fields: Iterable[str]) -> dict[str, list[float | None]]:
    """Each field's value in each row, or None where it has none."""
    shown = {field: _marks_shown(table, field) if field in table else set() for field in fields}
    in_file: set[DecimalMark] = set().union(*shown.values())
    return {field: _number_column(table, field, marks or in_file) for field, marks in shown.items()}


def _readings(field: str, text: str) -> dict[DecimalMark, float]:
    if field not in ("fill_rate_target", "min_fill"):
        return numbers.readings(text)
    percent = text.endswith("%")
    values = numbers.readings(text.removesuffix("%"))
    # No target is over 100%, which settles 98.125 as well.
    return {mark: v / 100 if percent else v for mark, v in values.items() if v <= 100} or values


def _marks_shown(table: Table, field: str) -> set[DecimalMark]:
    texts = (text_of(cell) for cell in table.distinct(field) if isinstance(cell, str))
    meanings = (_readings(field, text) for text in texts if "." in text or "," in text)
    return {mark for meaning in meanings if len(meaning) == 1 for mark in meaning}


def _number_column(table: Table, field: str, shown: set[DecimalMark]) -> list[float | None]:
    given = table.options.decimal
    mark = given or (min(shown) if len(shown) == 1 else None)
    # Where decimals take a comma, spreadsheets separate with something else.
    by_custom = not mark and not shown and table.layout.sheet.separator == ","
    open_cells: list[Cell] = []
    blanks: list[Cell] = []
    largest = MAX_NUMBER if table.name in _NOT_COUNTS else MAX_UNITS

    def from_text(cell: Cell) -> float | None:
        text = text_of(cell)
        if numbers.is_blank(text) or (field not in _NEVER_UNKNOWN and numbers.means_nothing(text)):
            blanks.append(cell)
            return None
        meaning = _readings(field, text)
        if text == UNCALCULATED:
            raise ValueError("is a formula without a result: open the workbook, and save it again")
        if not meaning:
            raise ValueError("is not a number")
        if given and given not in meaning:
            raise ValueError(f"is not a number with a {_MARK_NAMES[given]}")
        if mark not in meaning and len(set(meaning.values())) > 1:
            open_cells.append(cell)
        return meaning[mark] if mark and mark in meaning else next(iter(meaning.values()))

    def read(cell: Cell) -> float | None:
        if isinstance(cell, datetime.date):
            raise ValueError("is a date, not a number: a spreadsheet may have changed it")
        value = from_text(cell) if isinstance(cell, str) else float(cell)
        if value is not None and not abs(value) <= largest:
            raise ValueError(f"is too large: the most is {largest:,.0f}")
        return value

    values = table.convert(field, read)
    if field not in table:
        return values
    if open_cells:
        _say_what_is_open(table, field, open_cells, by_custom)
    if mark and any(mark in text_of(cell) for cell in table.distinct(field)):
        table.note(field, _MARK_NAMES[mark])
    if blanks:
        meaning = "none" if table.name in _NOT_COUNTS or field == "available" else "0"
        table.note(field, f"{values.count(None):,} blank, read as {meaning}")
        if field in _NEVER_UNKNOWN and table.layout.sheet.format not in MESSAGE_FORMATS:
            where = (
                f"{quoted(table.header(field))}, first in row {table.first_row(field, blanks[0])}"
            )
            table.warn("blank_cells", f"blank cells under {where}, were read as 0.")
    return values


def _say_what_is_open(table: Table, field: str, cells: list[Cell], by_custom: bool) -> None:
    # Weights and costs often have three decimals, but counts of units seldom do.
    is_count = table.name not in _NOT_COUNTS
    doubtful = [cell for cell in cells if not by_custom or is_count or "," in str(cell)]
    if not doubtful:
        return
    cell = doubtful[0]
    with_point, with_comma = (f"{v:.10g}" for v in _readings(field, text_of(cell)).values())
    if by_custom:
        message = f"{quoted(cell)} was read as {with_point}. If it is {with_comma},"
        table.warn("decimal_assumed", f"{message} set the option decimal to a comma.")
    else:
        message = f"{quoted(cell)} is {with_point} with a decimal point, but {with_comma} with a"
        table.bad_cell(table.first_row(field, cell), field, f"{message} decimal comma.", "decimal")


def read_flags(table: Table, field: str) -> list[bool | None]:
    def read(cell: Cell) -> bool | None:
        if (flag := cell_kinds.flag_of(cell)) is None and not cell_kinds.is_empty(cell):
            raise ValueError("is neither yes nor no")
        return flag

    return table.convert(field, read)


def read_spans(table: Table, field: str, time_unit: TimeUnit) -> list[float | None]:
    """Lengths of time, in `time_unit`. A cell or its header may name another; ERPs mean days."""
    header = table.header(field)
    named = [_SPANS[word] for word in words(header) if word in _SPANS]
    usual = named[0] if named else time_unit if header == field else "day"

    def read(cell: Cell) -> float | None:
        if cell_kinds.is_empty(cell):
            return None
        span = cell_kinds.SPAN.fullmatch(text := text_of(cell))
        figure, unit = (span[1], span[2].lower()) if span else (text, usual)
        values = numbers.readings(figure)
        # 2.000 is likelier to be two days than 2,000, but 1,095 is likelier to be three years.
        value = min(values.values(), key=lambda each: (not each.is_integer(), each), default=-1)
        if not 0 <= value <= MAX_UNITS:
            raise ValueError("is not a length of time")
        return value * _DAYS[_SPANS.get(unit, unit)[0]] / _DAYS[time_unit[0]]

    if field in table and usual != time_unit:
        table.note(field, f"from {usual}s to {time_unit}s")
    return table.convert(field, read)


def read_dates(table: Table, field: str, may_be_blank: bool = False) -> list[str | None]:
    """Each row's date as ISO text."""
    if field not in table:
        return [None] * len(table.rows.numbers)
    day_of = {
        cell: dates.without_time(cell, table.layout.sheet.epoch)
        for cell in table.distinct(field)
        if not (may_be_blank and (cell_kinds.is_empty(cell) or dates.is_placeholder(cell)))
    }
    meanings = {day: dates.readings(day) for day in dict.fromkeys(day_of.values())}
    given = table.options.date_order
    order, *rivals = [given] if given else dates.likely_orders(meanings, meanings.values())

    def refuse(day: Cell, message: str, option: str | None) -> None:
        cell = next(cell for cell in day_of if day_of[cell] == day)
        table.bad_cell(table.first_row(field, cell), field, f"{quoted(cell)} {message}", option)

    if rivals:
        orders = [order, *rivals]
        day = next(day for day, meaning in meanings.items() if dates.is_open(meaning, orders))
        choices = [f"{meanings[day][each]} ({each})" for each in orders if each in meanings[day]]
        message = f"is ambiguous: it could be {' or '.join(choices)}, and no other date tells."
        refuse(day, message, "date_order")
    elif dates.half_converted(meanings, meanings.values()):
        refuse(
            next(day for day in meanings if isinstance(day, datetime.date)),
            "may have day and month swapped: a spreadsheet made dates of those up to the 12th"
            " and left the rest as text. Use the export as it was before it was opened.",
            None,
        )
    elif any(dates.is_open(meaning, dates.ORDERS) for meaning in meanings.values()):
        table.note(field, _ORDER_NAMES[order])
    written = {
        day: meaning[order].isoformat() for day, meaning in meanings.items() if order in meaning
    }
    if written and not rivals:
        table.note(field, f"{min(written.values())} to {max(written.values())}")

    def read(cell: Cell) -> str | None:
        if cell not in day_of:
            return None
        day = day_of[cell]
        if day in written:
            return None if rivals and dates.is_open(meanings[day], orders) else written[day]
        if meanings[day]:
            raise ValueError(f"is not a date with the {_ORDER_NAMES[order]}, as the others are")
        raise ValueError("is not a date: write it like 2026-12-31" if day else "has no date")

    return table.convert(field, read)
