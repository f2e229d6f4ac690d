"""Files that can be read to the end in more than one way."""

import pytest

from tests.files.exports import codes, places, read, refusal, stock_of
from truckload import InvalidFile


def test_a_stock_file_without_orders_says_so():
    stock = "Item,On Hand,Due\nA,3,400"
    assert codes(read(stock=stock)) == {"nothing_on_order"}
    for choice, on_order in (("Due", 400), (None, 0)):
        answer = read({"stock": {"columns": {"on_order": choice}}}, stock=stock)
        assert (stock_of(answer), codes(answer)) == ({"A": (3, on_order, 0)}, set())


def test_a_line_number_is_not_taken_for_the_sku():
    items = "No.,Item,Cost\n1,A,3\n2,B,4"
    assert places(refusal(items=items)) == [("items", 1, 1, "columns")]
    for header, sku in (("Item", "A"), ("No.", "1")):
        assert read({"items": {"columns": {"sku": header}}}, items=items).items[0]["sku"] == sku
    assert read(items="No.,Item,Cost\n1000,A,3\n1001,B,4").items[0]["sku"] == "1000"
    assert read(items="No.,Description,Cost\n1,A,3\n2,B,4").items[0]["sku"] == "1"


def test_a_short_year_may_come_before_a_months_name():
    def days(*cells, **options):
        sales = "sku,date,qty\n" + "".join(f"A,{cell},1\n" for cell in cells)
        return [row["date"] for row in read(options, sales=sales).history]

    with pytest.raises(InvalidFile, match="ambiguous"):
        days("26-Jan-05", "26-Jan-17")
    assert days("26-Jan-05", "26-Jan-17", date_order="ymd") == ["2026-01-05", "2026-01-17"]
    assert days("05-Jan-26", "17-Jan-26") == ["2026-01-05", "2026-01-17"]
    assert days("05-Jan-26", "17-Jan-26", date_order="mdy") == ["2026-01-05", "2026-01-17"]
    assert days("30-Dec-25", "02-Jan-26") == ["2025-12-30", "2026-01-02"]


def test_a_count_that_may_have_a_thousands_point_gets_a_warning():
    assert codes(read(stock="sku,on_hand,on_order\nA,1.200,0\nB,15,0")) == {"decimal_assumed"}
    assert codes(read(stock="sku,on_hand,on_order\nA,1.200,0\nB,0.000,0")) == set()
    assert "decimal_assumed" not in codes(read(items="sku,cost\nA,1.200"))


def test_a_weight_unit_in_the_header_is_not_taken_for_kilograms():
    assert "weight_unit" in codes(read(items="sku,cost,Weight (lb)\nA,1,5"))
    assert "weight_unit" not in codes(read(items="sku,cost,Weight (kg)\nA,1,5"))


def test_a_holding_rate_in_percent_gets_a_warning():
    assert "holding_rate_high" in codes(read({"holding_rate": 25}, items="sku,cost\nA,1"))
    assert "holding_rate_high" not in codes(read({"holding_rate": 0.25}, items="sku,cost\nA,1"))


def test_a_last_date_far_after_the_rest_is_pointed_out():
    daily = "sku,date,qty\n" + "".join(f"A,2026-01-{day:02},4\n" for day in range(1, 21))
    (warning,) = read(sales=daily + "A,2026-11-21,4\nA,2026-01-22,4\n").warnings
    assert "row 22 is dated 2026-11-21, 303 days after" in warning.message
    assert codes(read(sales=daily + "A,2026-01-30,4\n")) == set()
    monthly = "sku,date,qty\n" + "".join(f"A,2026-{month:02}-01,4\n" for month in range(1, 13))
    assert codes(read(sales=monthly)) == set()
