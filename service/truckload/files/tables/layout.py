"""Which sheet holds the table, where its header is, and which column is which field."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from truckload.contract.imports import MAX_COLUMNS, MAX_FILE_BYTES, TableName, TableOptions
from truckload.files.formats.csv_reader import csv_sheets
from truckload.files.formats.sheets import PastLimit, Row, Sheet, Unreadable, quoted, text_of
from truckload.files.tables import headers, numbers

_ROWS_SEARCHED = 50
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass
class Layout:
    """Columns count from 0 here, and rows from 1."""

    sheet: Sheet
    header_row: int
    headers: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    # For a column that spells a field which another column supplies: that field.
    passed_over: dict[int, str] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)
    other_sheets: list[str] = field(default_factory=list)

    def find(self, choice: str | int) -> list[int]:
        """The columns that have this header or number."""
        if isinstance(choice, int):
            return [choice - 1] if 1 <= choice <= len(self.headers) else []
        exact = [index for index, header in enumerate(self.headers) if header == choice.strip()]
        name = headers.key(choice)
        return exact or [i for i, h in enumerate(self.headers) if name and headers.key(h) == name]


def open_sheets(content: bytes, options: TableOptions) -> list[Sheet]:
    """The content tells the format: names lie, as when a text file is called .xls."""
    if len(content) > MAX_FILE_BYTES:
        raise PastLimit(f"is larger than {MAX_FILE_BYTES // 2**20} MiB: export less.")
    if content.startswith(_OLD_EXCEL):
        message = "is an old .xls workbook, or has a password: save it as plain XLSX or as CSV."
        raise Unreadable(message)
    if content.startswith((b"%PDF", b"\x1f\x8b")):
        raise Unreadable("is a PDF or a compressed file: give the CSV or XLSX itself.")
    if content.startswith(b"PK\x03\x04"):
        from truckload.files.formats.xlsx_reader import xlsx_sheets  # openpyxl is slow to import

        return xlsx_sheets(content)
    return csv_sheets(content, options.encoding, options.separator)


def find_layout(table: TableName, sheets: list[Sheet], options: TableOptions) -> Layout:
    for name in options.columns.keys() - headers.fields(table):
        known = ", ".join(headers.fields(table))
        message = f"has no field {quoted(name)} to map. Its fields are {known}."
        raise Unreadable(message, option="columns")
    layouts: list[Layout] = []
    refusal = Unreadable("is empty.")
    if options.header_row:
        refusal = Unreadable("has no headers in that row.", options.header_row, "header_row")
    for sheet in _wanted(sheets, options.sheet):
        tried: list[Layout] = []
        try:
            for layout in _possible_layouts(table, sheet, options):
                tried.append(layout)
        except Unreadable as error:
            # The wrong separator can upset quotes. With the right one, reading fails again later.
            if sheet.format == "xlsx":
                raise
            refusal = error
        layouts += [max(tried, key=_merit)] if tried else []
    if not layouts:
        raise refusal
    best = max(layouts, key=_merit)
    labels = [best.headers[index] for index in best.columns.values()]
    if options.header_row is None and any(map(numbers.readings, labels)):
        message = "has a figure where a header should be. If it has no header, give row 0."
        raise Unreadable(message, best.header_row, "header_row")
    return _choose_sheet(table, layouts) if best.sheet.name and not best.complaints else best


def _merit(layout: Layout) -> tuple[bool, int, int]:
    labels = sum(any(map(str.isalpha, header)) for header in layout.headers)
    return not layout.complaints, len(layout.columns), labels


def _wanted(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None or not sheets or sheets[0].format == "csv":
        return [sheet for sheet in sheets if not sheet.hidden] or sheets
    if named := [sheet for sheet in sheets if str(sheet.name).casefold() == name.casefold()]:
        return named
    names = ", ".join(quoted(str(sheet.name)) for sheet in sheets)
    raise Unreadable(f"has no sheet {quoted(name)}. It has {names}.", option="sheet")


def _choose_sheet(table: TableName, layouts: list[Layout]) -> Layout:
    fitting = [layout for layout in layouts if not layout.complaints]
    # Any sheet with SKUs could list items, but one with nothing else does not.
    fitting = [layout for layout in fitting if len(layout.columns) > 1] or fitting
    named = [each for each in fitting if table.rstrip("s") in str(each.sheet.name).casefold()]
    if len(named or fitting) > 1:
        names = ", ".join(quoted(str(layout.sheet.name)) for layout in fitting)
        raise Unreadable(f"has several sheets that fit: choose among {names}.", option="sheet")
    chosen = (named or fitting)[0]
    chosen.other_sheets = [
        str(other.sheet.name)
        for other in fitting
        if other is not chosen and other.columns.keys() == chosen.columns.keys()
    ]
    return chosen


def _possible_layouts(table: TableName, sheet: Sheet, options: TableOptions) -> Iterator[Layout]:
    for count, row in enumerate(sheet.rows(), 1):
        number, cells = row
        if options.header_row == 0:
            yield _mapped(table, sheet, (0, [""] * len(cells)), options)
            return
        if options.header_row in (None, number) and any(map(text_of, cells[:MAX_COLUMNS])):
            layout = _mapped(table, sheet, row, options)
            yield layout
            # Columns chosen by number fit any row, the data too.
            by_number = any(isinstance(choice, int) for choice in options.columns.values())
            if by_number and not layout.complaints:
                return
        if number >= options.header_row if options.header_row else count >= _ROWS_SEARCHED:
            return


def _mapped(table: TableName, sheet: Sheet, row: Row, options: TableOptions) -> Layout:
    names = [" ".join(text_of(cell)[:200].split()) for cell in row[1][:MAX_COLUMNS]]
    layout = Layout(sheet, row[0], names)
    for name, choice in options.columns.items():
        if choice is None:
            continue
        if len(found := layout.find(choice)) == 1:
            layout.columns[name] = found[0]
        elif found:
            layout.complaints.append(f"has {quoted(choice)} twice: give {name} a column number.")
        else:
            layout.complaints.append(f"has no column {quoted(choice)} to read as {name}.")
    meanings = [headers.meanings(table, name) if name else {} for name in names]
    for name in headers.fields(table):
        if name not in options.columns and not _is_unsafe(name, layout):
            _take_best(name, meanings, layout)
    for name in headers.REQUIRED[table]:
        stood_in_for = name == "on_hand" and "position" in layout.columns
        if name not in layout.columns and not stood_in_for and options.columns.get(name) is None:
            present = ", ".join([quoted(header) for header in names if header][:30]) or "none"
            layout.complaints.append(
                f"has no column for {name}: say which one it is. Its headers are {present}."
            )
    return layout


def _is_unsafe(name: str, layout: Layout) -> bool:
    """Whether a field's usual headers may mean something else, so that only a mapping reads it."""
    if name == "position":
        return {"on_hand", "on_order", "backorders"} <= layout.columns.keys()
    if name == "available":
        # To an ERP it is stock less reservations, not what the supplier can ship.
        own = "on_hand" in map(str.lower, layout.headers)
        return not own and not {"supplieravailable", "supplierstock"} & set(
            map(headers.key, layout.headers)
        )
    return name == "units_per_pallet"


def _take_best(name: str, meanings: list[dict[str, float]], layout: Layout) -> None:
    ranked = sorted(
        (meaning[name], index)
        for index, meaning in enumerate(meanings)
        if name in meaning and index not in layout.columns.values()
    )
    if not ranked:
        return
    (rank, first), *others = ranked
    layout.columns[name] = first
    layout.passed_over.pop(first, None)
    layout.passed_over |= {index: name for _, index in others}
    if others and others[0][0] == rank:
        layout.complaints.append(
            f"has {name} in both column {first + 1} and column {others[0][1] + 1}:"
            " say which one to read."
        )
