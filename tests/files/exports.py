"""Making small exports, and reading them as a caller would."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

import truckload

SHEET = "xl/worksheets/sheet1.xml"
CASES = Path(__file__).parents[1] / "cases"


def case(name):
    """A case's files. Its folder holds only those that differ from the base."""
    paths = {table: CASES / name / f"{table}.csv" for table in ("items", "sales", "stock")}
    return {t: path if path.exists() else CASES / "base" / path.name for t, path in paths.items()}


def read(options=None, **files):
    files = {name: f.encode() if isinstance(f, str) else f for name, f in files.items()}
    return truckload.import_files(files, options=options or {})


def refusal(options=None, **files):
    with pytest.raises(truckload.InvalidFile) as caught:
        read(options, **files)
    return caught.value


def places(error):
    return [(fault.file, fault.row, fault.column, fault.option) for fault in error.errors]


def codes(answer):
    return {notice.code for notice in answer.warnings}


def alarms(answer):
    """The warnings that a user would have to read."""
    return {notice.code for notice in answer.warnings if notice.severity != "info"}


def said(answer, code):
    return " ".join(notice.message for notice in answer.warnings if notice.code == code)


def sold(answer):
    return [(row["sku"], row["date"], row["quantity"]) for row in answer.history]


def stock_of(answer):
    return {line.sku: (line.on_hand, line.on_order, line.backorders) for line in answer.stock}


def workbook(change=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def rewritten(content, change, part=SHEET):
    """A workbook with one part's XML changed."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == part else old.read(name))
    return result.getvalue()
