"""From export files to the lists that the other operations take."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, get_args

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.crosschecks import printable
from truckload.contract.errors import InvalidRequest
from truckload.contract.forecast import SiteEvent, SiteSalesRow
from truckload.contract.imports import (
    FileFault,
    FileTooLarge,
    ImportAnswer,
    ImportedItem,
    ImportRequest,
    InvalidFile,
    Spelling,
    TableName,
    TableOptions,
    TableReport,
    Upload,
)
from truckload.contract.limits import (
    MAX_DATED_LINES,
    MAX_HISTORY_ROWS,
    MAX_ITEMS,
    MAX_LANES,
    MAX_NETWORK_LINES,
    MAX_STOCK_LINES,
)
from truckload.contract.network import Lane, SiteStock
from truckload.contract.watch import UNWATCHED, Watch
from truckload.files.formats.opening import check_size, open_sheets
from truckload.files.formats.sheets import PastLimit, Unreadable
from truckload.files.messages.reading import is_edi, read_edi
from truckload.files.tables import item_terms, lanes_file
from truckload.files.tables.context import Context
from truckload.files.tables.dated_files import OpenLines, read_open_lines, read_quantities
from truckload.files.tables.events_file import read_events
from truckload.files.tables.file_report import json_report, table_report
from truckload.files.tables.item_terms import Values
from truckload.files.tables.items_file import read_items, whole_where_possible
from truckload.files.tables.row_warnings import warn_of_rows
from truckload.files.tables.sales_file import read_sales
from truckload.files.tables.skus import Catalogue
from truckload.files.tables.stock_file import Stock, read_stock
from truckload.files.tables.table import MOST_FAULTS, Table, file_fault
from truckload.files.tables.units import Units
from truckload.files.tables.unread import unread_warnings

Content = TypeVar("Content")

_MOST_ROWS = {
    "items": MAX_ITEMS,
    "sales": MAX_HISTORY_ROWS,
    "stock": MAX_STOCK_LINES,
    "receipts": MAX_DATED_LINES,
    "orders": MAX_DATED_LINES,
    "events": MAX_HISTORY_ROWS,
    "own_forecast": MAX_HISTORY_ROWS,
    "supply": MAX_DATED_LINES,
    "lanes": MAX_LANES,
}


def import_files(
    request: ImportRequest, watch: Watch = UNWATCHED, lead_time: float | None = None
) -> ImportAnswer:
    """Read the files, or refuse with the faults of all of them.

    `lead_time` is the one that will be planned with, to hold against the items' own.
    """
    if not any(getattr(request, name) for name in get_args(TableName)):
        raise InvalidRequest.at("", "There is no file to read: give items, sales or stock.")
    reader = _Reader(request, watch)
    context = reader.context
    items: list[Values] = reader.read("items", read_items, [])
    names = [(item["name"], item["sku"]) for item in items if "name" in item]
    context.catalogue = Catalogue((item["sku"] for item in items), names)
    stock = reader.read("stock", read_stock, Stock())
    if not items:
        context.catalogue = Catalogue(line.sku for line in stock.lines)
    history = reader.read("sales", read_sales, list[SiteSalesRow]())
    receipts = reader.read("receipts", read_open_lines, OpenLines())
    orders = reader.read("orders", read_open_lines, OpenLines())
    lists: dict[str, Any] = {
        "events": reader.read("events", read_events, list[SiteEvent]()),
        "own_forecast": reader.read("own_forecast", read_quantities, []),
        "supply": reader.read("supply", read_quantities, []),
        "lanes": reader.read_lanes(),
    }
    reader.refuse_faults()
    if table := reader.tables.get("items"):
        if "end_of_life" in table:
            last_sale = max((row["date"] for row in history), default=None)
            item_terms.settle_ends_of_life(items, table, last_sale)
        if not request.options.by_site:
            item_terms.warn_of_lanes(items, table, lead_time)
        item_terms.settle_units(items, table, context)
    _pass_on_maximums(stock, items, request.options.by_site)
    whole_where_possible(items)
    lines = stock.lines
    if request.options.raise_stock_totals:
        lines = [_covering(line, receipts, orders) for line in lines]
    receipts.fill_from(stock.receipts)
    orders.fill_from(stock.orders)
    watch.report(1)
    # Every row has been checked, and validating would copy a million of them.
    return ImportAnswer.model_construct(
        items=cast(list[ImportedItem], items),
        history=history,
        stock=lines,
        receipts=receipts.rows,
        receipt_numbers=receipts.order_numbers,
        orders=orders.rows,
        **lists,
        files=reader.reports(),
        warnings=reader.warnings(),
    )


def _covering(line: SiteStock, receipts: OpenLines, orders: OpenLines) -> SiteStock:
    """The line with totals that cover the open orders, which date them and are not added."""
    place = (line.site, line.sku)
    raised = {
        figure: lines.totals[place]
        for figure, lines in (("on_order", receipts), ("backorders", orders))
        if lines.totals.get(place, 0) > max(getattr(line, figure), 0)
    }
    return line.model_copy(update=raised) if raised else line


def _pass_on_maximums(stock: Stock, items: list[Values], by_site: bool) -> None:
    """A customer's own limit comes with its stock report. The items file's holds over it."""
    rows = {(item.get("site"), item["sku"]): item for item in items}
    for (site, sku), most in stock.max_stock.items():
        general = rows.get((None, sku))
        if most <= 0 or (general and "max_stock" in general):
            continue
        if item := rows.get((site, sku)):
            item.setdefault("max_stock", most)
        elif general and by_site:
            items.append({"site": site, "sku": sku, "max_stock": most})


class _Reader:
    """Reads one file after another, and keeps their faults."""

    def __init__(self, request: ImportRequest, watch: Watch) -> None:
        self._request, self._watch = request, watch
        self.context = Context(request.options, Units(request.options.unit_factors))
        self.tables: dict[TableName, Table] = {}
        self._json_reports: dict[TableName, TableReport] = {}
        self._faults: list[FileFault] = []
        self._past_limit = False
        uploads = (getattr(request, name) for name in get_args(TableName))
        self._bytes_in_all = sum(len(upload.content) + 1 for upload in uploads if upload)
        self._bytes_read = 0

    def read(
        self, name: TableName, content_of: Callable[[Table, Context], Content], nothing: Content
    ) -> Content:
        upload: Upload | None = getattr(self._request, name)
        if upload is None:
            return nothing
        options = self._request.options
        most_rows = _MOST_ROWS[name]
        if options.by_site and name in ("items", "stock"):
            most_rows = MAX_NETWORK_LINES
        found = nothing
        start, self._bytes_read = self._bytes_read, self._bytes_read + len(upload.content)
        watch = self._watch.part(start / self._bytes_in_all, self._bytes_read / self._bytes_in_all)
        try:
            table = self.tables[name] = self._open(name, upload.content)
            has_rows = table.load(self.context.catalogue, most_rows, options.skip_blank_skus, watch)
            warn_of_rows(table)
            if has_rows:
                found = content_of(table, self.context)
        except Unreadable as error:
            self._note(name, error)
            return nothing
        self._faults += sorted(table.faults, key=lambda fault: (fault.row or 0, fault.column or 0))
        return found

    def read_lanes(self) -> list[Lane]:
        upload = self._request.lanes
        if upload is None or not lanes_file.is_json(upload.content):
            return self.read("lanes", lanes_file.read_lanes, [])
        try:
            check_size(upload.content)
            lanes = lanes_file.read_json_lanes(upload.content)
        except Unreadable as error:
            self._note("lanes", error)
            return []
        self._json_reports["lanes"] = json_report(printable(upload.name), len(lanes))
        return lanes

    def _note(self, name: TableName, error: Unreadable) -> None:
        self._faults.append(file_fault(name, error))
        self._past_limit |= isinstance(error, PastLimit)

    def _open(self, name: TableName, content: bytes) -> Table:
        shared = self._request.options
        own: TableOptions = getattr(shared, name)
        check_size(content)
        if not is_edi(content):
            spelling = {
                key: getattr(own, key) or getattr(shared, key) for key in Spelling.model_fields
            }
            options = own.model_copy(update=spelling)
            return Table(name, open_sheets(content, options), options)
        sheet, notices = read_edi(name, content, shared, self.context.catalogue.skus)
        table = Table(name, [sheet], TableOptions(header_row=1, only=own.only, columns=own.columns))
        table.warnings += notices
        return table

    def refuse_faults(self) -> None:
        if faults := self._faults:
            more = f" There are {len(faults)} faults in all." if len(faults) > 1 else ""
            if len(faults) >= MOST_FAULTS:
                more = f" Only the first {len(faults)} faults are listed."
            refusal = FileTooLarge if self._past_limit else InvalidFile
            raise refusal(faults[0].message + more, faults, self.reports())

    def reports(self) -> dict[TableName, TableReport]:
        return {
            name: table_report(table, getattr(self._request, name).name)
            for name, table in self.tables.items()
        } | self._json_reports

    def warnings(self) -> list[Notice]:
        for name, table in self.tables.items():
            # One export often serves as both the items and the stock.
            read_elsewhere = {
                index
                for other in self.tables.values()
                if other.layout.headers == table.layout.headers and other.name != name
                for index in other.layout.columns.values()
            }
            for warning in unread_warnings(
                table.layout, table.rows, table.options.columns, read_elsewhere
            ):
                table.warn(*warning)
        return gravest_first(
            notice
            for table in self.tables.values()
            for notice in table.warnings
            if not (notice.code == "nothing_on_order" and self._request.receipts)
        )
