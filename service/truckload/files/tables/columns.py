"""Columns of numbers and dates. What one cell leaves open, the rest of its file may settle."""

import datetime
from collections.abc import Iterable

from truckload.contract.imports import DecimalMark
from truckload.contract.limits import MAX_NUMBER, MAX_UNITS
from truckload.files.formats.sheets import UNCALCULATED, Cell, quoted, text_of
from truckload.files.tables import dates, numbers
from truckload.files.tables.headers import stated_unit
from truckload.files.tables.table import Table

_MARK_NAMES = {".": "decimal point", ",": "decimal comma"}
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_NEVER_UNKNOWN = ("quantity", "on_hand", "position")


def read_numbers(table: Table, fields: Iterable[str]) -> dict[str, list[float | None]]:
    """Each field's value in each row, or None where it has none."""
    shown = {field: _marks_shown(table, field) if field in table else set() for field in fields}
    in_file: set[DecimalMark] = set().union(*shown.values())
    return {field: _number_column(table, field, marks or in_file) for field, marks in shown.items()}


def _readings(field: str, text: str) -> dict[DecimalMark, float]:
    if field != "fill_rate_target":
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
    largest = MAX_UNITS if table.name != "items" else MAX_NUMBER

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
    if unit := stated_unit(table.header(field)):
        table.note(field, f"in {unit}, not converted")
    if blanks:
        meaning = "none" if table.name == "items" or field == "available" else "0"
        table.note(field, f"{values.count(None):,} blank, read as {meaning}")
        if field in _NEVER_UNKNOWN:
            where = (
                f"{quoted(table.header(field))}, first in row {table.first_row(field, blanks[0])}"
            )
            table.warn("blank_cells", f"blank cells under {where}, were read as 0.")
    return values


def _say_what_is_open(table: Table, field: str, cells: list[Cell], by_custom: bool) -> None:
    # Weights and costs often have three decimals, but counts of units seldom do.
    is_count = table.name != "items"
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
        table.fault(table.first_row(field, cell), field, f"{message} decimal comma.", "decimal")


def read_dates(table: Table, field: str) -> list[str | None]:
    """Each row's date as ISO text."""
    day_of = {cell: dates.without_time(cell) for cell in table.distinct(field)}
    meanings = {day: dates.readings(day) for day in dict.fromkeys(day_of.values())}
    given = table.options.date_order
    order, *rivals = [given] if given else dates.likely_orders(meanings, meanings.values())

    def refuse(day: Cell, message: str, option: str | None) -> None:
        cell = next(cell for cell in day_of if day_of[cell] == day)
        table.fault(table.first_row(field, cell), field, f"{quoted(cell)} {message}", option)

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

    def read(cell: Cell) -> str:
        day = day_of[cell]
        if day in written:
            return written[day]
        if meanings[day]:
            raise ValueError(f"is not a date with the {_ORDER_NAMES[order]}, as the others are")
        raise ValueError("is not a date: write it like 2026-12-31" if day else "has no date")

    return table.convert(field, read)
