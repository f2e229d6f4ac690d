"""Old Excel workbooks and OpenDocument spreadsheets.

calamine lays a whole sheet out in memory, so one far-away cell costs gigabytes, and it ends the
process when it cannot have them. It therefore runs in a process of its own, under limits.
"""

import datetime
import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, Literal

from truckload.contract.imports import MAX_COLUMNS
from truckload.files.formats.sheets import PastLimit, Row, Sheet, Unreadable

MAX_MEMORY_BYTES = 2**30
MAX_CELLS = 5_000_000
MAX_SECONDS = 60

_SCRIPT = Path(__file__).with_name("xls_ods_process.py")


def xls_ods_sheets(content: bytes, kind: Literal["xls", "ods"]) -> list[Sheet]:
    limits = (MAX_MEMORY_BYTES, MAX_SECONDS, MAX_CELLS, MAX_COLUMNS)
    # -P keeps this folder's modules from hiding the standard library's.
    command = [sys.executable, "-P", str(_SCRIPT), *map(str, limits)]
    ended = subprocess.run(command, input=content, capture_output=True, check=False)
    # Not by its exit status, which is lost to a process that ignores SIGCHLD, as the solvers do.
    if not ended.stdout.endswith(b"\n"):
        raise PastLimit(
            f"is an .{kind} workbook that is too large to open, or has a cell far from the rest:"
            " save it as XLSX or CSV."
        )
    sheets = json.loads(ended.stdout)
    if sheets is None:
        raise Unreadable(
            f"is a damaged .{kind} workbook, or has a password: save it as plain XLSX or as CSV."
        )
    return [Sheet(kind, partial(_rows, rows), name, hidden) for name, hidden, rows in sheets]


def _rows(rows: list[tuple[int, list[Any]]]) -> Iterator[Row]:
    for number, cells in rows:
        yield number, [datetime.date(*cell) if isinstance(cell, list) else cell for cell in cells]
