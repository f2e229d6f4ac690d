"""One file as named columns, with its faults and its warnings."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import TypeVar

from truckload.contract.answers import Notice, Severity
from truckload.contract.fields import MAX_SKU_LENGTH
from truckload.contract.imports import FileFault, TableName, TableOptions
from truckload.contract.watch import Watch
from truckload.files.formats.sheets import Cell, Sheet, Unreadable, quoted, text_of
from truckload.files.tables import headers
from truckload.files.tables.layout import find_layout
from truckload.files.tables.mapping import field_of
from truckload.files.tables.rows import Gathered, gather
from truckload.files.tables.site_headings import find_headings
from truckload.files.tables.skus import Catalogue, read_sku
from truckload.files.tables.spellings import is_extra
from truckload.files.tables.unread import watched_columns
from truckload.files.tables.words import folded, key

Value = TypeVar("Value")

MOST_FAULTS = 300


def file_fault(table: TableName, error: Unreadable) -> FileFault:
    where = f", row {error.row}," if error.row else ""
    return FileFault(
        pointer=f"/{table}",
        file=table,
        row=error.row,
        option=error.option,
        message=f"The {table} file{where} {error}{_settled_by(error.option)}",
    )


def _settled_by(option: str | None) -> str:
    return f" The option {option} settles it." if option else ""


def listed(things: Iterable[object]) -> str:
    """The first few, for a message."""
    first = [str(thing) for thing in islice(things, 6)]
    return ", ".join(first[:5]) + (" and more" if len(first) > 5 else "")


class Table:
    def __init__(self, name: TableName, sheets: list[Sheet], options: TableOptions) -> None:
        self.name = name
        self.options = options
        self.faults: list[FileFault] = []
        self.warnings: list[Notice] = []
        # What there is to say about how each field was read.
        self.notes: dict[str, list[str]] = {}
        self.rows = Gathered()
        self.sheets = sheets
        self.layout = find_layout(name, sheets, options)
        self._doubted: set[str] = set()

    def __contains__(self, field: str) -> bool:
        return field in self.layout.columns or field in self.rows.cells

    def header(self, field: str) -> str:
        if self.layout.periods and field in ("date", "quantity"):
            return self.layout.headers[min(self.layout.periods.starts)]
        return self.layout.header(field)

    def columns_of(self, field: str) -> list[str]:
        """The names under which a field's several columns are read."""
        return [name for name in self.layout.columns if field_of(name) == field]

    def load(self, catalogue: Catalogue, most_rows: int, skip_blank: bool, watch: Watch) -> bool:
        """Gather the rows, and say whether there are any to read."""
        for complaint in self.layout.complaints:
            complaint.row = self.layout.header_row or None
            self.faults.append(file_fault(self.name, complaint))
        if self.faults:
            data = (row for row in self.layout.sheet.rows() if row[0] > self.layout.header_row)
            self.rows.samples = [cells for _, cells in islice(data, 3)]
            return False
        if "site" in headers.fields(self.name) and "site" not in self.options.columns:
            find_headings(self.layout, catalogue, most_rows)
        watched = watched_columns(self.layout)
        self.rows = gather(self.layout, self._filter(), watched, catalogue, most_rows, watch)
        for row in self.rows.overlong:
            self.fault(row, None, "it has more cells than the header. Is a separator unquoted?")
        if skip_blank and self.rows.without_sku:
            self.warn("rows_without_sku", f"rows {listed(self.rows.without_sku)} have no SKU.")
        elif self.rows.without_sku:
            for row in self.rows.without_sku:
                self.fault(row, "sku", "the SKU is missing.", "skip_blank_skus")
        if unnumbered := self.rows.unnumbered:
            rows = listed(f"{row} ({quoted(name)})" for row, name in unnumbered)
            self.warn("rows_without_sku", f"rows {rows} have no SKU, and were left out.")
        # To have nothing on order, or no event ahead, is no fault.
        may_be_empty = self.name in ("receipts", "orders", "events", "own_forecast", "supply")
        if not self.rows.numbers and not self.faults and not may_be_empty:
            option = "only" if self.options.only else None
            raise Unreadable("has a header, but no rows to read.", option=option)
        self._refuse_row_counter()
        return bool(self.rows.numbers)

    def _refuse_row_counter(self) -> None:
        """To one ERP "No." is the SKU, and to a hand-made list it is the line's number."""
        if "sku" in self.options.columns or key(self.header("sku")) not in ("no", "nr"):
            return
        rivals = [
            header
            for header in self.layout.headers
            if header != self.header("sku") and "sku" in headers.meanings(self.name, header)
        ]
        cells = self.rows.cells["sku"]
        if rivals and len(cells) > 1 and all(text_of(c) == str(n) for n, c in enumerate(cells, 1)):
            message = f"it counts the rows, so the SKU may be {quoted(rivals[0])}: say which it is."
            self.fault(self.layout.header_row, "sku", message, "columns")

    def _filter(self) -> dict[int, set[str]]:
        only = {}
        for header, values in self.options.only.items():
            if len(found := self.layout.find(header)) != 1:
                raise Unreadable(f"has no single column {quoted(header)}.", option="only")
            only[found[0]] = {folded(value.strip()) for value in values}
        return only

    def fault(
        self,
        row: int,
        field: str | None,
        message: str,
        option: str | None = None,
        sku: str | None = None,
        column: int | None = None,
    ) -> None:
        if len(self.faults) >= MOST_FAULTS:
            return
        if origin := self.layout.sheet.origin:
            # The rows and columns of a sheet that was made from messages are not the user's.
            own_sku, place = origin(row)
            fault = file_fault(self.name, Unreadable(message, option=option))
            text = f"The {self.name} file{place and ', '}{place}: {message}{_settled_by(option)}"
            self.faults.append(fault.model_copy(update={"message": text, "sku": sku or own_sku}))
            return
        if column is None and field in self.layout.columns:
            column = self.layout.columns[field] + 1
        header = self.layout.headers[column - 1] if column else None
        where = f", column {column}" if column else ""
        where += f" ({header})" if header else ""
        self.faults.append(
            FileFault(
                pointer=f"/{self.name}",
                sku=sku,
                file=self.name,
                row=row,
                column=column,
                header=header,
                option=option,
                message=f"The {self.name} file, row {row}{where}: {message}{_settled_by(option)}",
            )
        )

    def bad_cell(
        self,
        row: int,
        field: str,
        message: str,
        option: str | None = None,
        column: int | None = None,
    ) -> None:
        """A fault, or only a warning if the column is an extra that the caller did not ask for."""
        if not is_extra(self.name, field_of(field)) or field in self.options.columns:
            self.fault(row, field, message, option, column=column)
        elif field not in self._doubted:
            self._doubted.add(field)
            where = f"cells under {quoted(self.header(field))} were not used, first in row {row}"
            self.warn("unread_cells", f"{where}: {message}{_settled_by(option)}", "grave")

    def warn(self, code: str, message: str, severity: Severity = "warning") -> None:
        message = f"The {self.name} file: {message}"
        self.warnings.append(Notice(code=code, message=message, severity=severity))

    def note(self, field: str, note: str) -> None:
        self.notes.setdefault(field, []).append(note)

    def distinct(self, field: str) -> list[Cell]:
        return list(dict.fromkeys(self.rows.cells[field]))

    def first_row(self, field: str, cell: Cell) -> int:
        return self.rows.numbers[self.rows.cells[field].index(cell)]

    def convert(self, field: str, read: Callable[[Cell], Value]) -> list[Value | None]:
        """Each row's value. `read` sees each distinct cell once, and may raise ValueError."""
        if field not in self:
            return [None] * len(self.rows.numbers)
        values: dict[Cell, Value] = {}
        complaints: dict[Cell, str] = {}
        for cell in self.distinct(field):
            try:
                values[cell] = read(cell)
            except ValueError as error:
                shown = quoted(cell) if text_of(cell) else "the cell"
                complaints[cell] = f"{shown} {error}."
                if len(complaints) == MOST_FAULTS and not is_extra(self.name, field_of(field)):
                    break
        cells = self.rows.cells[field]
        is_wide = field not in self.layout.columns
        for at, cell in enumerate(cells if complaints else ()):
            if cell in complaints:
                column = self.rows.period_columns[at] + 1 if is_wide else None
                self.bad_cell(self.rows.numbers[at], field, complaints[cell], column=column)
        return list(map(values.get, cells))

    def texts(self, field: str) -> list[str | None]:
        """Each row's cell as text, or None where it is blank."""
        return self.convert(field, lambda cell: text_of(cell)[:MAX_SKU_LENGTH] or None)

    def skus(self, catalogue: Catalogue, field: str = "sku") -> list[str | None]:
        """Each row's SKU, as the catalogue spells it."""
        respelt: dict[str, str] = {}

        def read(cell: Cell) -> str | None:
            if not (sku := read_sku(cell)):
                return None
            if sku != text_of(cell) and field not in self.notes:
                self.note(field, f"{quoted(cell)} is {sku}, and so on")
            if (known := catalogue.spelling(sku)) != sku:
                respelt[sku] = known
            return known

        skus = self.convert(field, read)
        if respelt:
            pairs = listed(f"{sku} as {known}" for sku, known in respelt.items())
            self.warn("sku_respelt", f"SKUs were matched despite their spelling: {pairs}.")
        return skus
