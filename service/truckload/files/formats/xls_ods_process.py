"""The process that `xls_ods_reader` starts: a workbook on its input, its cells as JSON on output.

The output is one line: a list of [name, hidden, rows], or null for a damaged workbook. A date is
[year, month, day]. Past a limit, it ends without that line.
"""

import contextlib
import datetime
import io
import json
import resource
import sys

_MAX_CELL_CHARACTERS = 1_000
_MAX_OUTPUT_CHARACTERS = 128 * 2**20


def _plain(cell: object) -> object:
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, datetime.date):
        return [cell.year, cell.month, cell.day]
    return cell if isinstance(cell, int | float) else str(cell)[:_MAX_CELL_CHARACTERS]


def _sheets(most_cells: int, most_columns: int) -> list[object]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets: list[object] = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        rows = []
        every_row = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        for number, row in enumerate(every_row, 1):
            cells = row[:most_columns] if row.count("") < len(row) else []
            while cells and cells[-1] == "":
                cells.pop()
            if (most_cells := most_cells - len(cells)) < 0:
                raise MemoryError
            rows += [(number, list(map(_plain, cells)))] if cells else []
        sheets.append((about.name[:200], about.visible != SheetVisibleEnum.Visible, rows))
    return sheets


def main(memory: int, seconds: int, most_cells: int, most_columns: int) -> None:
    limits = {resource.RLIMIT_AS: memory, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
    for limit, most in limits.items():
        # A lower limit may hold already, and macOS does not take the one on memory.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(limit, (most, most))
    try:
        output = json.dumps(_sheets(most_cells, most_columns))
    except (MemoryError, ImportError):
        raise
    except BaseException:  # A panic in Rust is no Exception.
        output = "null"
    if len(output) > _MAX_OUTPUT_CHARACTERS:
        raise MemoryError
    print(output)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
