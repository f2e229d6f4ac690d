import datetime
import io
import signal
import struct
import zipfile
from pathlib import Path

from tests.files.exports import read, refusal, sold, stock_of

# Written with xlwt: a hidden sheet, then "Sales" with a title, a gap, and two dated lines.
XLS = Path(__file__).with_name("sales.xls")
_SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)


def cell(value):
    if isinstance(value, str):
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
    kind, at = ("date", "date-value") if isinstance(value, datetime.date) else ("float", "value")
    return f'<table:table-cell office:value-type="{kind}" office:{at}="{value}"/>'


def ods(rows, end=""):
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {_SPACES}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{table}{end}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def test_xls():
    answer = read(sales=XLS)
    assert sold(answer) == [("Café", "2026-03-02", 1.5), ("410", "2026-03-03", 4)]
    report = answer.files["sales"]
    assert (report.format, report.sheet, report.header_row) == ("xls", "Sales", 3)


def test_ods():
    content = ods([["sku", "date", "qty"], ["007", datetime.date(2026, 3, 2), 1.5]])
    assert sold(read(sales=content)) == [("007", "2026-03-02", 1.5)]


def test_the_empty_rows_that_end_an_ods_sheet_cost_nothing():
    empty = '<table:table-cell table:number-columns-repeated="16384"/>'
    end = f'<table:table-row table:number-rows-repeated="1048000">{empty}</table:table-row>'
    assert stock_of(read(stock=ods([["sku", "on_hand"], ["A", 2]], end))) == {"A": (2, 0, 0)}


def test_a_sheet_that_would_take_gigabytes_is_refused(request):
    # As in a solver process, which never learns how a child ended.
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    request.addfinalizer(lambda: signal.signal(signal.SIGCHLD, before))
    full = cell(1).replace("/>", ' table:number-columns-repeated="90"/>')
    end = f'<table:table-row table:number-rows-repeated="1000000">{full}</table:table-row>'
    assert "save it as" in refusal(stock=ods([["sku", "on_hand"]], end)).detail


def test_a_damaged_xls_is_refused():
    content = bytearray(XLS.read_bytes())
    assert "damaged" in refusal(sales=bytes(content[:700])).detail
    struct.pack_into("<I", content, 44, 2**31)
    assert "save it as" in refusal(sales=bytes(content[:2000])).detail
