"""One file as named columns, with its faults, its warnings and the report of how it was read."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import TypeVar

from truckload.contract.answers import Notice
from truckload.contract.crosschecks import printable
from truckload.contract.imports import (
    ColumnReport,
    FileFault,
    TableName,
    TableOptions,
    TableReport,
    Upload,
)
from truckload.contract.watch import Watch
from truckload.files.formats.sheets import Cell, Unreadable, quoted, text_of
from truckload.files.tables import headers
from truckload.files.tables.layout import find_layout, open_sheets
from truckload.files.tables.rows import Gathered, gather
from truckload.files.tables.skus import Catalogue, read_sku

Value = TypeVar("Value")

MOST_FAULTS = 300

_WHY_UNREAD = {
    "position": "not read: it already includes stock on order and backorders",
    "available": "not read: map it to available only if it is what the supplier can ship",
    "units_per_pallet": "not read: map it to count the truck's capacity in pallets",
}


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
    def __init__(self, name: TableName, upload: Upload, options: TableOptions) -> None:
        self.name = name
        self.options = options
        self.faults: list[FileFault] = []
        self.warnings: list[Notice] = []
        # What there is to say about how each field was read.
        self.notes: dict[str, list[str]] = {}
        self.rows = Gathered()
        self._file_name = printable(upload.name)
        self._sheets = open_sheets(upload.content, options)
        self.layout = find_layout(name, self._sheets, options)

    def __contains__(self, field: str) -> bool:
        return field in self.layout.columns

    def header(self, field: str) -> str:
        return self.layout.headers[self.layout.columns[field]]

    def load(self, catalogue: Catalogue, most_rows: int, skip_blank: bool, watch: Watch) -> bool:
        """Gather the rows, and say whether there are any to read."""
        for complaint in self.layout.complaints:
            error = Unreadable(complaint, self.layout.header_row or None, "columns")
            self.faults.append(file_fault(self.name, error))
        if self.faults:
            data = (row for row in self.layout.sheet.rows() if row[0] > self.layout.header_row)
            self.rows.samples = [cells for _, cells in islice(data, 3)]
            return False
        self.rows = gather(self.layout, self._filter(), catalogue.skus, most_rows, watch)
        for row in self.rows.overlong:
            self.fault(row, None, "it has more cells than the header. Is a separator unquoted?")
        if skip_blank and self.rows.without_sku:
            self.warn("rows_without_sku", f"rows {listed(self.rows.without_sku)} have no SKU.")
        elif self.rows.without_sku:
            for row in self.rows.without_sku:
                self.fault(row, "sku", "the SKU is missing.", "skip_blank_skus")
        if not self.rows.numbers and not self.faults:
            option = "only" if self.options.only else None
            raise Unreadable("has a header, but no rows to read.", option=option)
        self._refuse_split_header()
        self._refuse_row_counter()
        self._warn_of_doubts()
        return bool(self.rows.numbers)

    def _refuse_split_header(self) -> None:
        """Under a merged "Quantity", the first column need not be the one that is wanted."""
        below = self.layout.header_row + 1
        if self.options.header_row is not None or not any(
            row.row == below for row in self.rows.skipped
        ):
            return
        cells = next(cells for number, cells in self.layout.sheet.rows() if number == below)
        for cell, above in zip(cells, [*self.layout.headers, *[""] * len(cells)], strict=False):
            if not above and headers.meanings(self.name, text_of(cell)).keys() - {"sku", "name"}:
                message = f"{quoted(cell)} is in a second row of headers: name the row to use."
                self.fault(below, None, message, "header_row")
                return

    def _refuse_row_counter(self) -> None:
        """To one ERP "No." is the SKU, and to a hand-made list it is the line's number."""
        if "sku" in self.options.columns or headers.key(self.header("sku")) != "no":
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
            only[found[0]] = {headers.folded(value.strip()) for value in values}
        return only

    def _warn_of_doubts(self) -> None:
        layout = self.layout
        if layout.sheet.encoding_is_guess:
            message = "it is not UTF-8, and was read as Windows-1252. If names look wrong,"
            self.warn("encoding_guessed", f"{message} set the option encoding.")
        if layout.other_sheets:
            message = f"only the sheet {layout.sheet.name} was read, not"
            self.warn("other_sheets", f"{message} {listed(layout.other_sheets)}.")
        if self.rows.uneven:
            message = "have more or fewer cells than the header. Check that none has slipped."
            self.warn("uneven_rows", f"rows {listed(self.rows.uneven)} {message}")
        if row := self.rows.unlabelled_total:
            self.warn("total_assumed", f"row {row} has figures but no SKU, and passed for a total.")
        for index, field in layout.passed_over.items():
            if field != "name":
                read, unread = quoted(self.header(field)), quoted(layout.headers[index])
                self.warn("column_choice", f"{field} was read from {read}, not from {unread}.")
        for index, header in enumerate(layout.headers):
            if index in layout.columns.values() or index in layout.passed_over:
                continue
            for field in headers.near_misses(self.name, header)[:1]:
                if field not in (*layout.columns, *self.options.columns, "position"):
                    why = _WHY_UNREAD.get(field, f"not read: map it if it is {field}")
                    self.warn("unread_column", f"{quoted(header)} was {why}.")
        for index, cells in self.rows.divisions.items():
            values = sorted(set(map(quoted, cells)) - {'""'})
            if len(values) > 1 and self.name != "items":
                self.warn(
                    "mixed_rows",
                    f"rows of every {layout.headers[index]} were read alike: {listed(values)}."
                    " The option only reads just some of them.",
                )

    def fault(
        self,
        row: int,
        field: str | None,
        message: str,
        option: str | None = None,
        sku: str | None = None,
    ) -> None:
        if len(self.faults) >= MOST_FAULTS:
            return
        column = self.layout.columns[field] + 1 if field and field in self else None
        header = self.header(field) if field and column else None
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

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code=code, message=f"The {self.name} file: {message}"))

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
                if len(complaints) == MOST_FAULTS:
                    break
        cells = self.rows.cells[field]
        for row, cell in zip(self.rows.numbers, cells, strict=True) if complaints else ():
            if cell in complaints:
                self.fault(row, field, complaints[cell])
        return list(map(values.get, cells))

    def skus(self, catalogue: Catalogue) -> list[str | None]:
        """Each row's SKU, as the catalogue spells it."""
        respelt: dict[str, str] = {}

        def read(cell: Cell) -> str:
            sku = read_sku(cell)
            if sku != text_of(cell) and "sku" not in self.notes:
                self.note("sku", f"{quoted(cell)} is {sku}, and so on")
            if (known := catalogue.spelling(sku)) != sku:
                respelt[sku] = known
            return known

        skus = self.convert("sku", read)
        if respelt:
            pairs = listed(f"{sku} as {known}" for sku, known in respelt.items())
            self.warn("sku_respelt", f"SKUs were matched despite their spelling: {pairs}.")
        return skus

    def report(self) -> TableReport:
        sheet = self.layout.sheet
        return TableReport(
            name=self._file_name,
            format=sheet.format,
            encoding=sheet.encoding,
            separator=sheet.separator,
            sheet=sheet.name,
            sheets=[each.name for each in self._sheets if each.name],
            header_row=self.layout.header_row,
            fields=headers.fields(self.name),
            columns=[
                column
                for column in map(self._column_report, range(len(self.layout.headers)))
                if column.header or column.field or any(column.samples)
            ],
            rows=len(self.rows.numbers),
            skipped=self.rows.skipped,
            as_of=sheet.as_of,
        )

    def _column_report(self, index: int) -> ColumnReport:
        header = self.layout.headers[index]
        field = next((name for name, at in self.layout.columns.items() if at == index), None)
        if field:
            source = "as mapped" if field in self.options.columns else "by its header"
            how = "; ".join([source, *self.notes.get(field, [])])
        elif other := self.layout.passed_over.get(index):
            how = f"not read: {other} comes from {quoted(self.header(other))}"
        else:
            how = _WHY_UNREAD.get(next(iter(headers.meanings(self.name, header)), ""), "not read")
        return ColumnReport(
            column=index + 1,
            header=header,
            field=field,
            how=how,
            candidates=headers.candidates(self.name, header),
            samples=[text_of(row[index])[:100] for row in self.rows.samples if index < len(row)],
        )
