import datetime
import io
import random
import re
import struct

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.files.exports import places, read, refusal, rewritten, stock_of, workbook
from truckload.files.formats.xlsx_reader import xlsx_sheets

ROWS = [["sku", "on_hand"], ["A", 1.234], [1001, 2]]
STOCK = {"A": (1.234, 0, 0), "1001": (2, 0, 0)}
MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'


def test_cells_agree_with_openpyxl():
    rng = random.Random(3)
    makers = [
        lambda: None,
        lambda: rng.randint(-(10**12), 10**12),
        lambda: rng.uniform(-1, 1) * 10 ** rng.randint(-8, 8),
        lambda: datetime.date(2000, 1, 1) + datetime.timedelta(rng.randrange(20_000)),
        lambda: "".join(rng.choices("a <&>é\n水", k=6)),
    ]
    content = workbook(Data=[[rng.choice(makers)() for _ in range(30)] for _ in range(60)])
    expected = {
        (cell.row, cell.column): cell.value.date() if cell.is_date else cell.value
        for row in openpyxl.load_workbook(io.BytesIO(content)).active
        for cell in row
        if cell.value is not None
    }
    rows = xlsx_sheets(content)[0].rows()
    assert {(r, c): v for r, cells in rows for c, v in enumerate(cells, 1) if v != ""} == expected


def test_zeros_that_a_format_shows_are_part_of_the_sku():
    def pad(book):
        book.active["A3"].number_format = "000000"

    assert list(stock_of(read(stock=workbook(pad, Data=ROWS)))) == ["A", "001001"]


def test_dates_of_a_1904_workbook():
    rows = [["sku", "date", "qty"], ["A", datetime.datetime(2026, 3, 4, 23, 59), 1]]
    content = workbook(lambda book: setattr(book, "epoch", CALENDAR_MAC_1904), Data=rows)
    assert read(sales=content).history[0]["date"] == "2026-03-04"


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    rows = [["sku", "date", "qty"], ["A", datetime.date(2026, 12, 1), 1], ["A", "13/01/2026", 1]]
    assert "swapped" in refusal(sales=workbook(Data=rows)).detail


def test_a_formula_needs_its_result():
    content = workbook(Data=[["sku", "on_hand"], ["A", "=2+3"]])
    assert places(refusal(stock=content)) == [("stock", 2, 2, None)]
    saved = rewritten(
        content, lambda xml: xml.replace("<v />", "<v>5</v>").replace("<v/>", "<v>5</v>")
    )
    assert stock_of(read(stock=saved)) == {"A": (5, 0, 0)}


def test_inline_rich_text_without_cell_addresses():
    def text(*runs):
        return f'<c t="inlineStr"><is>{"".join(runs)}</is></c>'

    cola = text("<r><t>Co</t></r><r><t>la</t></r><rPh><t>ko-ra</t></rPh>")
    header = text("<t>sku</t>") + "<c/>" + text("<t>stock</t>")
    rows = f"<row>{header}</row><row>{cola}<c/><c><v>3</v></c></row>"
    xml = f"<worksheet {MAIN}><sheetData>{rows}</sheetData></worksheet>"
    assert stock_of(read(stock=rewritten(workbook(Data=ROWS), lambda _: xml))) == {
        "Cola": (3, 0, 0)
    }


def test_the_sheet_that_fits_is_found():
    content = workbook(Cover=[["Monthly report"]], Items=[["sku", "cost"], ["A", 2]], Data=ROWS)
    answer = read(items=content, stock=content)
    assert (answer.files["items"].sheet, stock_of(answer)) == ("Items", STOCK)


def test_two_sheets_that_fit_need_a_choice():
    content = workbook(North=[["sku", "on_hand"], ["A", 9]], South=ROWS)
    assert refusal(stock=content).errors[0].option == "sheet"
    assert stock_of(read({"stock": {"sheet": "south"}}, stock=content)) == STOCK
    assert '"North"' in refusal({"stock": {"sheet": "West"}}, stock=content).detail


def test_far_away_cells_are_passed_over():
    def stray(book):
        book.active["XFD1048576"] = book.active["F900000"] = book.active["XFD2"] = "x"

    assert stock_of(read(stock=workbook(stray, Data=ROWS))) == STOCK


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unopened():
    content = bytearray(workbook(Data=ROWS))
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, 600 * 2**20)
    assert refusal(stock=bytes(content)).code == "too_large"


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: '<!DOCTYPE x [<!ENTITY a "aaaa">]>' + xml,
        lambda xml: xml.replace('<row r="3"', '<row r="99999999999"'),
        lambda xml: xml.replace("<sheetData>", "<a>" * 100_000),
        lambda xml: xml.replace("<sheetData>", f'<sheetData a="{"a" * 3_000_000}">'),
        lambda xml: xml.replace("<v>2</v>", "<v>two</v>"),
        lambda xml: xml[:-150],
    ],
)
def test_damaged_xml_is_refused(change):
    assert "damaged" in refusal(stock=rewritten(workbook(Data=ROWS), change)).detail


def test_a_result_of_zero_stands_where_other_formulas_have_theirs():
    content = workbook(Data=[["sku", "on_hand"], ["A", "=2-2"], ["B", "=2+3"]])
    results = iter(["<v>0</v>", "<v>5</v>"])
    saved = rewritten(content, lambda xml: re.sub("<v ?/>|<v></v>", lambda _: next(results), xml))
    assert stock_of(read(stock=saved)) == {"A": (0, 0, 0), "B": (5, 0, 0)}
