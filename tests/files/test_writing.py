import csv
import io

import openpyxl

from tests.files.exports import read
from truckload.files.formats.writing import csv_bytes, xlsx_bytes

SKUS = ["=1+1", "+A", "-B", "@SUM(A1)", "00123", "Café, 2 l"]
ROWS = [["sku", "on_hand"], *([sku, -3] for sku in SKUS)]


def test_xlsx_text_stays_text():
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes("Load", [*ROWS, ["#N/A", None]]))).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        (sku, "s") for sku in [*SKUS, "#N/A"]
    ]
    assert sheet["B2"].value == -3


def test_csv_text_is_no_formula_and_numbers_stay_numbers():
    rows = list(csv.reader(io.StringIO(csv_bytes(ROWS).decode("utf-8-sig"))))
    assert [row[0] for row in rows[1:]] == ["'=1+1", "'+A", "'-B", "'@SUM(A1)", *SKUS[4:]]
    assert rows[1][1] == "-3"


def test_what_is_written_reads_back():
    rows = [*ROWS, ["bell\x07", 1]]
    for content in (csv_bytes(rows), xlsx_bytes("Load", rows)):
        assert [line.sku for line in read(stock=content).stock] == [*SKUS, "bell\x07"]


def test_a_text_that_looks_like_an_escape_is_escaped():
    skus = ["Caf_x00E9_", "_x005F_x0041_", "a\uffff"]
    content = xlsx_bytes("Load", [["sku", "on_hand"], *([sku, 1] for sku in skus)])
    assert [line.sku for line in read(stock=content).stock] == skus
