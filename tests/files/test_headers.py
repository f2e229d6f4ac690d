import pytest

from tests.files.exports import codes, places, read, refusal, stock_of


def spellings(text):
    return [case(name) for name in text.split(", ") for case in (str, str.upper, str.lower)]


@pytest.mark.parametrize(
    "header",
    spellings(
        "Internal Reference, default_code, Item Code, Item, MATNR, Material, No., Item No., itemid"
    ),
)
def test_sku(header):
    assert stock_of(read(stock=f"On Hand,{header}\n3,A")) == {"A": (3, 0, 0)}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("Incoming, incoming_qty, Ordered Qty, Qty. on Purch. Order, Location On Order", (1, 7, 0)),
        (
            "Outgoing, outgoing_qty, Reserved Qty, Qty. on Sales Order, Location Back Ordered",
            (1, 0, 7),
        ),
    ],
)
def test_on_order_and_backorders(names, expected):
    for header in spellings(names):
        assert stock_of(read(stock=f"sku,on_hand,{header}\nA,1,7")) == {"A": expected}, header


def test_on_hand():
    names = "Quantity On Hand, On Hand, qty_available, Actual Qty, Balance Qty, Unrestricted"
    for header in spellings(names + ", Frei verwendbar, Inventory"):
        assert stock_of(read(stock=f"sku,{header}\nA,7")) == {"A": (7, 0, 0)}, header


def test_sales():
    sold = "Quantity, qty, product_uom_qty, Out Qty, stock_qty, Invoiced Quantity, ERFMG"
    for quantity in spellings(sold):
        for date in ("Date", "Posting Date", "posting_date", "BUDAT"):
            history = read(sales=f"{quantity},{date},sku\n4,20261231,A").history
            assert history == [{"sku": "A", "date": "2026-12-31", "quantity": 4}]


@pytest.mark.parametrize(
    ("names", "field", "value"),
    [
        ("Cost, standard_price, Valuation Rate, Unit Cost, VERPR", "holding_cost", 6 * 0.25 / 365),
        ("qty_multiple, Order Multiple, reorderMultiple, Units per Parcel", "pack_size", 6),
        ("Weight, weight_per_unit, Gross Weight, BRGEW, Weight (kg)", "unit_weight", 6),
    ],
)
def test_items(names, field, value):
    for header in spellings(names):
        assert read(items=f"sku,{header}\nA,6").items[0][field] == pytest.approx(value), header


def test_the_more_exact_of_two_spellings_is_read_and_the_choice_is_told():
    answer = read(sales="Item,Item Code,Date,qty,stock_qty\nCola,A,2026-01-01,1,24")
    assert answer.history == [{"sku": "A", "date": "2026-01-01", "quantity": 24}]
    assert "column_choice" in codes(answer)
    unread = answer.files["sales"].columns[3]
    assert (unread.field, unread.candidates, unread.samples) == (None, ["quantity"], ["1"])


def test_a_header_given_twice_needs_a_column_number():
    stock = "sku,On Hand,On Hand\nA,1,2"
    assert places(refusal(stock=stock)) == [("stock", 1, None, "columns")]
    assert stock_of(read({"stock": {"columns": {"on_hand": 3}}}, stock=stock)) == {"A": (2, 0, 0)}


def test_a_refusal_reports_the_columns_so_that_they_can_be_mapped():
    sales = "Wochenbericht\nWare;Tag;Abgang\nA;2026-01-01;5"
    report = refusal(sales=sales).document().model_dump()["files"]["sales"]
    assert [(c["header"], c["samples"]) for c in report["columns"]] == [
        ("Ware", ["A"]),
        ("Tag", ["2026-01-01"]),
        ("Abgang", ["5"]),
    ]
    for mapping in (["ware", "Tag", "Abgang"], [1, 2, 3]):
        columns = dict(zip(["sku", "date", "quantity"], mapping, strict=True))
        assert read({"sales": {"columns": columns}}, sales=sales).history[0]["quantity"] == 5


def test_a_mapping_can_leave_a_column_unread():
    answer = read({"stock": {"columns": {"backorders": None}}}, stock="sku,Stock,Reserved\nA,5,2")
    assert stock_of(answer) == {"A": (5, 0, 0)}


@pytest.mark.parametrize("columns", [{"on_order": "Nope"}, {"on_order": 9}, {"onhand": 2}])
def test_a_mapping_that_misses_is_refused(columns):
    error = refusal({"stock": {"columns": columns}}, stock="sku,on_hand\nA,1")
    assert error.errors[0].option == "columns"


def test_a_file_without_headers():
    options = {"stock": {"header_row": 0, "columns": {"sku": 1, "on_hand": 2}}}
    assert stock_of(read(options, stock="A;1\nB;2")) == {"A": (1, 0, 0), "B": (2, 0, 0)}


def test_a_misspelt_header_is_pointed_out():
    answer = read(stock="sku,on_hand,on_ordr\nA,1,2")
    assert "unread_column" in codes(answer)
    assert answer.files["stock"].columns[2].candidates == ["on_order"]


def test_a_first_row_of_data_is_not_lost_as_a_header():
    error = refusal({"stock": {"columns": {"sku": 1, "on_hand": 2}}}, stock="A;1\nB;2")
    assert places(error) == [("stock", 1, None, "header_row")]
