"""Making small exports, and reading them as a caller would."""

import io
import zipfile

import openpyxl
import pytest

import truckload

SHEET = "xl/worksheets/sheet1.xml"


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
