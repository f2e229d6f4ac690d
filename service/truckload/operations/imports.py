"""From export files to the items, history and stock that the other operations take."""

from collections.abc import Callable
from typing import TypeVar

from truckload.contract.errors import InvalidRequest
from truckload.contract.imports import (
    FileFault,
    FileTooLarge,
    ImportAnswer,
    ImportRequest,
    InvalidFile,
    Spelling,
    TableName,
    TableOptions,
    Upload,
)
from truckload.contract.limits import MAX_HISTORY_ROWS, MAX_ITEMS, MAX_STOCK_LINES
from truckload.contract.watch import UNWATCHED, Watch
from truckload.files.formats.sheets import PastLimit, Unreadable
from truckload.files.tables.items_file import read_items
from truckload.files.tables.sales_file import read_sales
from truckload.files.tables.skus import Catalogue
from truckload.files.tables.stock_file import read_stock
from truckload.files.tables.table import MOST_FAULTS, Table, file_fault

Line = TypeVar("Line")

_MOST_ROWS = {"items": MAX_ITEMS, "sales": MAX_HISTORY_ROWS, "stock": MAX_STOCK_LINES}


def import_files(request: ImportRequest, watch: Watch = UNWATCHED) -> ImportAnswer:
    """Read the files, or refuse with the faults of all of them."""
    if not (request.items or request.sales or request.stock):
        raise InvalidRequest.at("", "There is no file to read: give items, sales or stock.")
    options, reader = request.options, _Reader(request)
    items = reader.read("items", Catalogue(), watch.part(0, 0.05), lambda t: read_items(t, options))
    listed = Catalogue(item["sku"] for item in items)
    stock = reader.read(
        "stock", listed, watch.part(0.05, 0.1), lambda t: read_stock(t, listed, options)
    )
    known = listed if items else Catalogue(line.sku for line in stock)
    history = reader.read("sales", known, watch.part(0.1, 1), lambda t: read_sales(t, known))
    files = {table.name: table.report() for table in reader.tables}
    if faults := reader.faults:
        more = f" There are {len(faults)} faults in all." if len(faults) > 1 else ""
        if len(faults) >= MOST_FAULTS:
            more = f" Only the first {len(faults)} faults are listed."
        refusal = FileTooLarge if reader.past_limit else InvalidFile
        raise refusal(faults[0].message + more, faults, files)
    watch.report(1)
    warnings = [notice for table in reader.tables for notice in table.warnings]
    # Every row has been checked, and validating would copy a million of them.
    return ImportAnswer.model_construct(
        items=items, history=history, stock=stock, files=files, warnings=warnings
    )


class _Reader:
    """Reads one file after another, and keeps their faults."""

    def __init__(self, request: ImportRequest) -> None:
        self._request = request
        self.tables: list[Table] = []
        self.faults: list[FileFault] = []
        self.past_limit = False

    def read(
        self, name: TableName, known: Catalogue, watch: Watch, lines: Callable[[Table], list[Line]]
    ) -> list[Line]:
        upload: Upload | None = getattr(self._request, name)
        if upload is None:
            return []
        try:
            table = Table(name, upload, self._options(name))
            self.tables.append(table)
            skip_blank = self._request.options.skip_blank_skus
            found = lines(table) if table.load(known, _MOST_ROWS[name], skip_blank, watch) else []
        except Unreadable as error:
            self.faults.append(file_fault(name, error))
            self.past_limit |= isinstance(error, PastLimit)
            return []
        self.faults += sorted(table.faults, key=lambda fault: (fault.row or 0, fault.column or 0))
        return found

    def _options(self, name: TableName) -> TableOptions:
        shared = self._request.options
        own: TableOptions = getattr(shared, name)
        spelling = {key: getattr(own, key) or getattr(shared, key) for key in Spelling.model_fields}
        return own.model_copy(update=spelling)
