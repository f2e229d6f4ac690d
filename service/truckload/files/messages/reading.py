"""An EDI file as a sheet of stock or of sales, which is then read like any other."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from truckload.contract.answers import Notice
from truckload.contract.edi import EdiOptions
from truckload.contract.imports import ImportOptions, TableName
from truckload.files.formats.csv_reader import known_encoding
from truckload.files.formats.edi_envelopes import EnvelopeReader, Message
from truckload.files.formats.edi_segments import Standard, decode, segments, standard_of
from truckload.files.formats.sheets import Cell, Row, Sheet, Unreadable, quoted
from truckload.files.messages.edifact_report import read_edifact_report
from truckload.files.messages.findings import Findings
from truckload.files.messages.report import (
    SALES_CODES,
    STOCK_CODES,
    Day,
    Reading,
    Report,
    day_of,
)
from truckload.files.messages.reported_sales import SALES_HEADERS, sales_rows
from truckload.files.messages.reported_stock import STOCK_HEADERS, stock_rows
from truckload.files.messages.versions import current_figures
from truckload.files.messages.x12_report import read_852

_READERS = {
    ("x12", "852"): read_852,
    ("edifact", "INVRPT"): read_edifact_report,
    ("edifact", "SLSRPT"): read_edifact_report,
}
_KINDS = {
    "852": "an X12 852 (product activity)",
    "850": "an X12 850 (a purchase order)",
    "855": "an X12 855 (a supplier's order or acknowledgement)",
    "875": "an X12 875 (a grocery order)",
    "846": "an X12 846 (a supplier's stock advice)",
    "856": "an X12 856 (a ship notice)",
    "810": "an X12 810 (an invoice)",
    "997": "an X12 997 (a receipt for a message)",
    "INVRPT": "an EDIFACT INVRPT (an inventory report)",
    "SLSRPT": "an EDIFACT SLSRPT (a sales report)",
    "ORDERS": "an EDIFACT ORDERS (a purchase order)",
    "ORDRSP": "an EDIFACT ORDRSP (the answer to an order)",
    "DESADV": "an EDIFACT DESADV (a despatch advice)",
    "INVOIC": "an EDIFACT INVOIC (an invoice)",
}
_WANTED = {
    "stock": "stock on hand: give an 852 with QA, OH or QE, or an INVRPT with balances (145 or 17)",
    "sales": "sales: give an 852 with QS, Q1, TS or QW, or an SLSRPT",
}
_ALWAYS_SHOWN = ("sku", "on_hand", "date", "quantity")
_KINDS_SHOWN = 3


def is_edi(content: bytes) -> bool:
    return standard_of(content) is not None


def read_edi(
    table: TableName, content: bytes, options: ImportOptions, known_skus: Collection[str] = ()
) -> tuple[Sheet, list[Notice]]:
    """`known_skus` tell which of a line's ids is its SKU."""
    standard = standard_of(content)
    assert standard
    if table not in _WANTED:
        raise Unreadable("is EDI, which is read only as stock or as sales: give CSV or XLSX here.")
    given = getattr(options, table).encoding or options.encoding
    text, encoding = decode(content, given and known_encoding(given))
    findings = Findings(table)
    codes = STOCK_CODES if table == "stock" else SALES_CODES
    reading = Reading(codes, options.edi, known_skus, findings)
    mail = _Mail(standard, reading)
    reports = list(mail.reports(text))
    del text
    figures = current_figures(reports, findings)
    as_of = None
    if table == "stock":
        stock, last_day = stock_rows(figures, options.edi, findings)
        headers, rows = _table(STOCK_HEADERS, stock)
        as_of = _opening_day(last_day, reports).isoformat() if last_day else None
    else:
        sales = sales_rows(figures, options.edi, options.time_unit, findings)
        headers, rows = _table(SALES_HEADERS, list(sales))
    if not rows:
        raise mail.nothing_to_read(table, options.edi)
    sheet = Sheet(
        standard,
        partial(_numbered, headers, rows),
        encoding=encoding,
        as_of=as_of,
        case_sizes=reading.case_sizes(),
        origin=partial(_origin, headers, rows, _sources(reports)),
    )
    return sheet, findings.notices()


class _Mail:
    """Sorts a file's messages into reports to read, and tests, repeats and others to pass over."""

    def __init__(self, standard: Standard, reading: Reading) -> None:
        self._standard, self._reading = standard, reading
        self._kinds: Counter[str] = Counter()
        self._tests = self._read = 0

    def reports(self, text: str) -> Iterator[Report]:
        findings = self._reading.findings
        envelopes = EnvelopeReader(
            self._standard,
            miscounted=partial(findings.add, "edi_wrong_count"),
            unclosed=partial(findings.add, "edi_unclosed"),
        )
        seen: set[tuple[str, str, bytes]] = set()
        for message in envelopes.messages(segments(text, self._standard)):
            kind = _KINDS.get(message.kind, f"a message of the type {quoted(message.kind)}")
            if len(self._kinds) < _KINDS_SHOWN:
                self._kinds[kind] += 1
            if not (read := _READERS.get((self._standard, message.kind))):
                findings.add("edi_other_messages", kind)
            elif message.is_test and not self._reading.options.count_tests:
                self._tests += 1
                findings.add("edi_test_skipped", _described(message))
            else:
                report = read(message, self._reading)
                report.description = _described(message)
                self._read += 1
                if (identity := (message.sender, message.sent, message.digest)) in seen:
                    findings.add("edi_repeat_skipped", _described(message))
                else:
                    seen.add(identity)
                    yield report

    def nothing_to_read(self, table: str, options: EdiOptions) -> Unreadable:
        if not self._kinds:
            return Unreadable("was cut off, or is an empty envelope: it holds no message.")
        if self._tests and not self._read:
            message = "holds only test interchanges, whose figures need not be real."
            return Unreadable(message, option="edi.count_tests")
        holds = f"holds {' and '.join(self._kinds)}"
        if table == "sales" and options.sales_code and self._read:
            return Unreadable(f"{holds} without {options.sales_code}.", option="edi.sales_code")
        return Unreadable(f"{holds}, which reports no {_WANTED[table]}.")


def _described(message: Message) -> str:
    day = day_of(message.sent[:8])
    name = f"{message.kind} {quoted(message.number)}" if message.number else message.kind
    return f"{name} from {quoted(message.sender)}" + (f" on {day}" if day else "")


def _sources(reports: Sequence[Report]) -> dict[tuple[Cell, ...], str]:
    """The last message to report each site, SKU and unit."""
    return {
        (figure.site, figure.sku, figure.unit): report.description
        for report in sorted(reports, key=lambda report: report.sent)
        for figure in report.figures
    }


def _origin(
    headers: list[str], rows: list[list[Cell]], sources: dict[tuple[Cell, ...], str], number: int
) -> tuple[str | None, str]:
    """The SKU of a row of the sheet, and words for where it came from."""
    if number < 2:
        return None, ""
    row = dict(zip(headers, rows[number - 2], strict=True))
    site, sku, unit = (row.get(name, "") for name in ("site", "sku", "unit"))
    source = sources.get((site, sku, unit))
    return str(sku), f"SKU {sku}" + f" at {site}" * bool(site) + f" in the {source}" * bool(source)


def _opening_day(last_day: Day, reports: Sequence[Report]) -> Day:
    """Stock is counted as its day closes, unless the report was already sent that morning."""
    sent = max(report.sent for report in reports)
    is_morning = day_of(sent[:8]) == last_day and sent[8:] < "1200"
    return last_day if is_morning else last_day + datetime.timedelta(1)


def _table(headers: Sequence[str], rows: list[list[Cell]]) -> tuple[list[str], list[list[Cell]]]:
    """A column with nothing in it is left out, so that it reads as unknown and not as 0."""
    kept = list(headers)
    for at in reversed(range(len(headers))):
        if headers[at] not in _ALWAYS_SHOWN and all(row[at] == "" for row in rows):
            del kept[at]
            for row in rows:
                del row[at]
    return kept, rows


def _numbered(headers: list[str], rows: list[list[Cell]]) -> Iterator[Row]:
    yield 1, [*headers]
    for number, cells in enumerate(rows, 2):
        yield number, cells.copy()
