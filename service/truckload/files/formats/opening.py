"""Telling a file's format by its content. Names lie, as when a text file is called .xls."""

from truckload.contract.imports import MAX_FILE_BYTES, Spelling
from truckload.files.formats.csv_reader import csv_sheets
from truckload.files.formats.sheets import PastLimit, Sheet, Unreadable
from truckload.files.formats.xls_ods_reader import xls_ods_sheets

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"


def check_size(content: bytes) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise PastLimit(f"is larger than {MAX_FILE_BYTES // 2**20} MiB: export less.")


def open_sheets(content: bytes, spelling: Spelling) -> list[Sheet]:
    if content.startswith(_OLD_EXCEL):
        return xls_ods_sheets(content, "xls")
    if content.startswith((b"%PDF", b"\x1f\x8b")):
        raise Unreadable("is a PDF or a compressed file: give the CSV or XLSX itself.")
    if not content.startswith(_ZIP):
        return csv_sheets(content, spelling.encoding, spelling.separator)
    # openpyxl is slow to import.
    from truckload.files.formats.archive import Archive
    from truckload.files.formats.xlsx_reader import xlsx_sheets

    archive = Archive(content)
    return xls_ods_sheets(content, "ods") if "content.xml" in archive else xlsx_sheets(content)
