"""Tables for a spreadsheet, in which text stays text."""

import csv
import io
import re
from collections.abc import Sequence

Rows = Sequence[Sequence[str | int | float | None]]

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
# What XML cannot hold, and the start of a text that would be taken for an escape.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def csv_bytes(rows: Rows) -> bytes:
    """With a byte-order mark, without which Excel does not read UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([_harmless(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _harmless(cell: object) -> object:
    looks_like_formula = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if looks_like_formula else cell


def xlsx_bytes(title: str, rows: Rows) -> bytes:
    """One sheet, whose first row is its header."""
    # openpyxl is slow to import.
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            if isinstance(value, str):
                cell.value = _NEEDS_ESCAPE.sub(lambda m: f"_x{ord(m[0]):04X}_", value)
                cell.data_type, cell.number_format = "s", "@"
            else:
                cell.value = value
    for column, values in enumerate(zip(*rows, strict=True), 1):
        sheet.cell(1, column).font = Font(bold=True)
        width = min(max(len(str(value)) for value in values) + 2, 50)
        sheet.column_dimensions[get_column_letter(column)].width = width
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
