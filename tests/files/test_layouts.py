"""Tables that are not one header over one row for each thing."""

import datetime

import pytest

from tests.files.exports import alarms, codes, places, read, refusal, sold, stock_of, workbook


@pytest.mark.parametrize(
    "rows",
    [
        [["Item", "Quantity", None], [None, "Incoming", "On Hand"], ["A", 40, 3]],
        [
            ["Item", "Stock", None, "Incoming", None],
            [None, "Value", "Qty", "Value", "Qty"],
            ["A", 9, 3, 9, 40],
        ],
        [["Item", "On", "On"], ["Code", "Hand", "Order"], ["A", 3, 40]],
        [
            ["Stock list"],
            [None, "Quantity", None],
            [None, "On", None],
            ["SKU", "Hand", "Order"],
            ["A", 3, 40],
        ],
        [["Depot:", "North"], ["SKU", "On Hand", "Incoming"], ["A", 3, 40]],
    ],
)
def test_a_header_on_several_rows(rows):
    assert stock_of(read(stock=workbook(Data=rows))) == {"A": (3, 40, 0)}


def test_a_row_of_units_under_the_header():
    answer = read(items="sku,cost\nA,1", stock="SKU,On Hand,Incoming\n,hl,l\nA,3,40")
    assert (stock_of(answer), answer.items[0]["unit"]) == ({"A": (300, 40, 0)}, "l")


def test_a_chosen_header_row_is_taken_alone():
    stock = "Item,Quantity,\n,Incoming,On Hand\nA,40,3"
    answer = read({"stock": {"header_row": 2, "columns": {"sku": 1}}}, stock=stock)
    assert stock_of(answer) == {"A": (3, 40, 0)}


@pytest.mark.parametrize(
    "headers",
    [
        "2026-10-12;2026-10-19",
        "12.10.2026;19.10.2026",
        "2026-W42;2026-W43",
        "KW 42/2026;KW 43/2026",
        "W/E 18 Oct 2026;W/E 25 Oct 2026",
        "Oct 12 - 18, 26;Oct 19 - 25, 26",
        "Qty 10/12/2026;Qty 10/19/2026",
    ],
)
def test_a_column_for_each_week(headers):
    sales = f"SKU;Description;{headers};Total Qty\nA;Ale;14;7;21\nB;Mild;;0;0\nTotal;;14;7;21"
    answer = read({"time_unit": "week"}, sales=sales)
    assert sold(answer) == [("A", "2026-10-12", 14), ("A", "2026-10-19", 7), ("B", "2026-10-19", 0)]
    assert codes(answer) == set()


def test_a_column_for_each_day_in_a_workbook_with_a_bad_cell():
    days = [datetime.date(2026, 3, day) for day in (2, 3, 4)]
    answer = read(sales=workbook(Data=[["Item", *days], ["A", 1, None, 3]]))
    assert (sold(answer), codes(answer)) == (
        [("A", "2026-03-02", 1), ("A", "2026-03-04", 3)],
        set(),
    )
    error = refusal(sales=workbook(Data=[["Item", *days], ["A", 1, 2, "many"]]))
    assert places(error) == [("sales", 2, 4, None)]


def test_periods_over_quantities_and_amounts():
    sales = ",2026-W42,,2026-W43,\nItem,Qty,Amount,Qty,Amount\nA,14,99,7,99"
    assert sold(read(sales=sales)) == [("A", "2026-10-12", 14), ("A", "2026-10-19", 7)]


def test_periods_in_doubt_are_refused():
    assert refusal(sales="sku,01/02/2026,01/03/2026\nA,1,2").errors[0].option == "date_order"


@pytest.mark.parametrize("headers", ["30-Dec,31-Dec,1-Jan", "Dec-30,Dec-31,Jan-01"])
def test_days_without_a_year_need_the_first_date(headers):
    sales = f"sku,Created at,{headers}\nA,2020-01-01,1,2,3"
    assert refusal(sales=sales).errors[0].option == "first_date"
    answer = read({"sales": {"first_date": "2025-12-30"}}, sales=sales)
    assert [day for _, day, _ in sold(answer)] == ["2025-12-30", "2025-12-31", "2026-01-01"]


def test_lots_under_their_sku():
    stock = "Item,Batch,Qty\nA,,\n,B1,5\n,B2,6\n,Total,11\nB,,\n,B3,1"
    assert stock_of(read(stock=stock)) == {"A": (11, 0, 0), "B": (1, 0, 0)}


def test_week_numbers_go_on_over_the_new_year():
    options = {"sales": {"first_date": "2025-12-22"}}
    days = [day for _, day, _ in sold(read(options, sales="sku,Wk 52,Wk 1,Wk 3\nA,1,2,3"))]
    assert days == ["2025-12-22", "2025-12-29", "2026-01-12"]


@pytest.mark.parametrize(
    ("sales", "options", "first", "days"),
    [
        ("sku,Jan 2026,Feb 2026\nA,100,30", {}, "2026-01-01", 59),
        ("sku,Start date,End date,qty\nA,2026-01-05,2026-01-14,130", {}, "2026-01-05", 10),
        ("sku,2026-W02,2026-W03\nA,100,30", {"spread_totals": True}, "2026-01-05", 14),
        ("sku,Week ending,qty\nA,2026-01-11,130", {"spread_totals": True}, "2026-01-05", 7),
    ],
)
def test_a_periods_total_is_spread_over_its_days(sales, options, first, days):
    answer = read(options, sales=sales)
    _, dates, quantities = zip(*sold(answer), strict=True)
    assert (dates[0], len(set(dates)), sum(quantities)) == (first, days, 130)
    assert max(quantities) <= 19
    assert alarms(answer) == set()


@pytest.mark.parametrize(
    "sales",
    [
        "Date,Qty\nItem: A - Ale,\n2026-01-01,1\n2026-01-02,2\n"
        "Subtotal,3\nItem: B - Mild,\n2026-01-01,3",
        "Item,Date,Qty\nA,,\n,2026-01-01,1\n,2026-01-02,2\nA Total,,3\nB,,\n,2026-01-01,3",
        ",,Date,Qty\nBeer,,,\n,A (Ale),,\n,,2026-01-01,1\n,,2026-01-02,2\n"
        ",Total A (Ale),,3\n,B,,\n,,2026-01-01,3",
    ],
)
def test_lines_under_their_sku(sales):
    expected = [("A", "2026-01-01", 1), ("A", "2026-01-02", 2), ("B", "2026-01-01", 3)]
    assert sold(read(sales=sales)) == expected


def test_a_sku_on_its_first_line_only_is_told_from_a_missing_one():
    pivot = (
        "sku,date,qty\nA,2026-01-01,1\n,2026-01-02,2\n,2026-01-03,2\nB,2026-01-01,3\n,2026-01-02,4"
    )
    answer = read(sales=pivot)
    assert ("".join(sku for sku, *_ in sold(answer)), alarms(answer)) == ("AAABB", {"grouped_rows"})
    gap = "sku,date,qty\nA,2026-01-01,1\n,2026-01-02,2\nA,2026-01-03,2"
    assert places(refusal(sales=gap)) == [("sales", 3, 1, "skip_blank_skus")]
