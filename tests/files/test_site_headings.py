"""Stock under a heading for each warehouse, and tables with a column for each warehouse or SKU."""

import pytest

from tests.files.exports import codes, read, refusal, said, sold, stock_of

BY_SITE = {"by_site": True}


def by_site(answer):
    return {(line.site, line.sku): line.on_hand for line in answer.stock}


@pytest.mark.parametrize(
    "heading", ["Warehouse: {},", "{},", "Warehouse:,{}", "Lager: {},12", "{}"]
)
def test_headings_are_sites(heading):
    north, south = map(heading.format, ("North", "South"))
    stock = f"sku,on_hand\n{north}\nA,5\nB,7\nTotal North,12\n\n{south}\nA,1\nSouth total,1\n"
    expected = {("North", "A"): 5, ("North", "B"): 7, ("South", "A"): 1}
    assert by_site(read(BY_SITE, stock=stock)) == expected
    assert '--only "stock.Warehouse=North"' in refusal(stock=stock).detail
    south_only = read({"stock": {"only": {"Warehouse": ["South"]}}}, stock=stock)
    assert stock_of(south_only) == {"A": (1, 0, 0)}


def test_headings_in_a_column_of_their_own():
    stock = "Warehouse,sku,on_hand\nNorth,,\n,A,5\nSouth,,\n,A,1\n"
    assert by_site(read(BY_SITE, stock=stock)) == {("North", "A"): 5, ("South", "A"): 1}


def test_sales_under_labelled_headings():
    sales = "sku,date,qty\nStore: N\nA,2026-10-01,5\nStore: S\nA,2026-10-01,1\n"
    assert [row["site"] for row in read(BY_SITE, sales=sales).history] == ["N", "S"]


def test_other_headings_are_passed_over():
    answer = read(stock="sku,on_hand\nBeer,\nA,5\nSoft Drinks,\nB,1\n")
    assert stock_of(answer).keys() == {"A", "B"}
    assert '"Beer", "Soft Drinks"' in said(answer, "grouped_rows")


@pytest.mark.parametrize(("first", "items"), [("A", {}), ("Ale", {"items": "sku\nAle\nB\nC\nD\n"})])
def test_a_sku_with_blank_stock_is_no_heading(first, items):
    answer = read(stock=f"sku,on_hand\n{first},\nB,5\nC,\nD,1\n", **items)
    assert stock_of(answer).keys() == {first, "B", "C", "D"}
    assert "grouped_rows" not in codes(answer)


def test_the_advice_on_a_column_for_each_warehouse_works():
    stock = "sku,North,South\nA,5,1\n"
    assert '--map "stock.on_hand=North"' in refusal(stock=stock).detail
    answer = read({"stock": {"columns": {"on_hand": "North"}}}, stock=stock)
    assert stock_of(answer) == {"A": (5, 0, 0)}


def test_the_advice_on_a_column_for_each_sku_works():
    detail = refusal(sales="date,ALE,COLA\n2026-10-01,5,1\n2026-10-02,6,2\n").detail
    assert '"ALE" and "COLA" are SKUs' in detail
    assert "transpose the table and head its first column sku" in detail
    transposed = read(sales="sku,2026-10-01,2026-10-02\nALE,5,6\nCOLA,1,2\n")
    assert sold(transposed)[-1] == ("COLA", "2026-10-02", 2)
