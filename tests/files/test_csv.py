import contextlib
import csv
import io
import random

import pytest

import truckload
from tests.files.exports import codes, places, read, refusal, stock_of, workbook
from truckload.operations import imports

CLEAN = "sku,on_hand\nCafé,5\n007,2\n"
STOCK = {"Café": (5, 0, 0), "007": (2, 0, 0)}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(("separator", "ending"), [(";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_encodings_and_separators(encoding, separator, ending):
    answer = read(stock=CLEAN.replace(",", separator).replace("\n", ending).encode(encoding))
    assert stock_of(answer) == STOCK
    assert answer.files["stock"].separator == separator
    assert ("encoding_guessed" in codes(answer)) == (encoding == "cp1252")


def test_another_script_needs_its_encoding():
    stock = "sku,on_hand\nВода,5".encode("cp1251")  # noqa: RUF001
    assert places(refusal(stock=stock)) == [("stock", 2, None, "encoding")]
    assert read({"encoding": "windows-1251"}, stock=stock).stock[0].sku == "Вода"


@pytest.mark.parametrize("encoding", ["klingon", "hex", "unicode_escape", "ascii", "a\0"])
def test_an_encoding_that_does_not_fit(encoding):
    assert refusal({"encoding": encoding}, stock=CLEAN).errors[0].option == "encoding"


@pytest.mark.parametrize(
    "text",
    [
        "Stock report\nItem:,all\n\nSKU,On Hand\n\nCafé,5\n,\n007,2\nTotal,7\n",
        "sku,on_hand\nCafé,5\nSubtotal,5\nsku,on_hand\n007,2\n,7\n",
        "sku,on_hand\nCafé,5\n007,2\n\nPrinted on 2026-01-01\n2 rows\n\x1a",
        'sep=:\nsku:on_hand\nCafé:5\n="007":2\n',
        "-------\n| Material | Unrestricted |\n|-----|\n| Café | 5 |\n| 007 | 2 |\n| * | 7 |\n",
        ' sku , "on_hand",\n Cafe\u0301\u00a0, "5",\n\'007,2,\n',
        'sku,Note,on_hand\nCafé,"two\nlines",5\n007,12" wide,2\n',
        "Row,sku,on_hand\n1,Café,5\n2,007,2\nGrand total,,7\n",
    ],
)
def test_titles_totals_and_notes_change_nothing(text):
    assert stock_of(read(stock=text)) == STOCK


def test_rows_passed_over_are_reported():
    sales = "Sales\ndate,sku,qty\n2026-01-01,A,2\nTotal January,,2\n2026-02-01,A,1\n,Total,3"
    answer = read(sales=sales)
    assert [row["quantity"] for row in answer.history] == [2, 1]
    skipped = [(row.row, row.reason) for row in answer.files["sales"].skipped]
    assert skipped == [(1, "title"), (4, "total"), (6, "total")]


def test_an_item_that_may_be_a_summary_is_kept_with_a_warning():
    answer = read(items="sku,name,cost\nTotal 9,Oil,5\n1,,5\nTotal Drinks,,10\nAverage,,5")
    assert len(answer.items) == 4
    [warning] = [notice for notice in answer.warnings if notice.code == "summary_row_suspected"]
    assert "2 items" in warning.message
    assert "Total Drinks" in warning.message
    assert "Average" in warning.message


def test_an_item_called_total_is_an_item():
    items = "sku,name,cost\nTOTAL,Engine oil,5\nTotal 5W30,,6\n"
    answer = read(items=items, stock="sku,on_hand\nTOTAL,1\nTotal 5W30,2\nSum,3")
    assert (
        list(stock_of(answer)) == [item["sku"] for item in answer.items] == ["TOTAL", "Total 5W30"]
    )


def test_a_row_without_a_sku_is_refused_unless_skipped():
    stock = "sku,on_hand\nCafé,5\n,9\n007,2"
    assert places(refusal(stock=stock)) == [("stock", 3, 1, "skip_blank_skus")]
    assert stock_of(read({"skip_blank_skus": True}, stock=stock)) == STOCK


def test_slipped_cells_and_open_quotes_are_refused():
    assert places(refusal(stock="sku,on_hand\nA,1\nB,2,5")) == [("stock", 3, None, None)]
    open_quote = 'sku,name,on_hand\nA,"Big,1\nB,"Small,2\nC,Tiny,3\n'
    assert places(refusal(stock=open_quote)) == [("stock", 2, None, None)]


def test_rows_of_several_warehouses_are_told_of_and_can_be_chosen():
    sales = "sku,date,qty,Warehouse\nA,2026-01-01,1,North\nA,2026-01-01,2,South"
    assert "mixed_rows" in codes(read(sales=sales))
    answer = read({"sales": {"only": {"warehouse": ["south"]}}}, sales=sales)
    assert ([row["quantity"] for row in answer.history], answer.warnings) == ([2], [])


def test_the_faults_of_all_files_come_at_once():
    error = refusal(items="sku,cost\nA,x", stock="", sales="sku,date,qty\nA,x,y")
    assert [place[:3] for place in places(error)] == [
        ("items", 2, 2),
        ("stock", None, None),
        ("sales", 2, 2),
        ("sales", 2, 3),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"sku,on_hand\n", "no rows"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "HTML"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0", "not text"),
    ],
)
def test_other_files_are_named_for_what_they_are(content, cause):
    assert cause in refusal(stock=content).detail


def test_limits(monkeypatch):
    monkeypatch.setitem(imports._MOST_ROWS, "stock", 2)
    assert len(read(stock=CLEAN + "Total,7").stock) == 2
    for content in (CLEAN + "C,1", "sku,on_hand\n" + "," * 200_000, bytes(128 * 2**20 + 1)):
        error = refusal(stock=content)
        assert isinstance(error, truckload.TooLarge)
        assert error.code == "too_large"


def test_a_flood_of_faults_is_cut():
    error = refusal(sales="sku,date,qty\n" + "".join(f"A,2026-01-01,x{n}\n" for n in range(5000)))
    assert [fault.row for fault in error.errors] == list(range(2, 302))


def test_any_text_survives_the_csv_module_and_back():
    rng = random.Random(1)
    for separator in ",;\t|" * 10:
        names = ["x" + "".join(rng.choices('ab ,;|\t"\né', k=8)) + "x" for _ in range(5)]
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows([("sku", "name"), *enumerate(names)])
        assert [item["name"] for item in read(items=text.getvalue()).items] == names


def test_damaged_files_are_read_or_refused_and_never_crash():
    rng = random.Random(2)
    rows = [
        ["sku", "date", "qty", "cost", "pack", "PEINH", "max"],
        *(["A", "1/13/26", 1, 2.5, 6, 1, 9], ["B", "2026-01-01", -2, 3, 0, 10, 0]),
    ]
    seeds = ["\n".join(";".join(map(str, row)) for row in rows).encode(), workbook(Data=rows)]
    outcomes = 0
    for attempt in range(450):
        content = bytearray(seeds[attempt % 5 == 0])
        for _ in range(rng.randint(1, 4)):
            content[rng.randrange(len(content))] = rng.choice(b'019e-.,;"\n\r /\0\xe9')
        with contextlib.suppress(truckload.InvalidFile):
            read(**{rng.choice(["items", "sales", "stock"]): bytes(content)}).model_dump_json()
            outcomes += 1
    assert 20 < outcomes < 430


@pytest.mark.parametrize(
    "text",
    [
        "sku,name,cost\n1,Cola,5\nTotal,1 item,5",
        "sku,name,cost\n1,Cola,5\nTotals for report,,5",
        "name,sku,cost\nCola,1,5\nTotal,9,5",
    ],
)
def test_a_total_is_no_item(text):
    assert [item["name"] for item in read(items=text).items] == ["Cola"]


@pytest.mark.parametrize("text", ["sku,on_hand,\nA,1,5\nB,2,", "sku,on_hand,on_order\nA,1\nB,2,3"])
def test_rows_that_do_not_line_up_are_told_of(text):
    assert "rows 2 " in read(stock=text).warnings[0].message
