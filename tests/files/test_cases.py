"""The case files that import once misread."""

import pytest

from tests.files.exports import (
    CASES,
    alarms,
    case,
    codes,
    places,
    read,
    refusal,
    said,
    sold,
    stock_of,
)


def totals(answer):
    found = {}
    for row in answer.history:
        found[row["sku"]] = found.get(row["sku"], 0) + row["quantity"]
    return found


def test_the_base_gives_no_alarm():
    assert alarms(read(**case("base"))) == set()


def test_cancelled_lines_and_quotations_are_left_out():
    answer = read(**case("cancelled-orders"))
    assert totals(answer) == totals(read(**case("base")))
    assert '16 "Cancelled", 16 "Quotation" under "Order Status"' in said(answer, "rows_left_out")


def test_a_yes_or_no_column_is_not_the_stock():
    answer = read(**case("woocommerce-in-stock"))
    assert [line.on_hand for line in answer.stock] == [200, 120, 70]
    assert alarms(answer) == {"nothing_on_order"}


def test_what_is_committed_or_unavailable_is_not_there_to_sell():
    answer = read(**case("shopify-inventory"))
    assert (stock_of(answer)["LAGER"], alarms(answer)) == ((190, 0, 185), set())
    answer = read(stock=CASES / "shopify-inventory/stock-not-stocked.csv")
    assert (stock_of(answer)["MUG"], alarms(answer)) == ((0, 0, 0), set())


def test_cases_and_bottles_are_not_added_up():
    error = refusal(**case("mixed-unit-lines"))
    assert places(error) == [("sales", 4, 4, "unit_factors")]
    assert all(word in error.detail for word in ('"Case"', '"Bottle"', "unit_factors"))
    in_cases = totals(read(**case("base")))
    assert (
        totals(read({"unit_factors": {"Bottle": 1 / 24}}, **case("mixed-unit-lines"))) == in_cases
    )
    in_bottles = read({"unit_factors": {"cases": 24}}, **case("mixed-unit-lines"))
    assert totals(in_bottles) == {sku: 24 * cases for sku, cases in in_cases.items()}
    assert "stock file names no unit" in said(in_bottles, "units_converted")


def test_sales_take_the_unit_of_the_stock():
    answer = read(**case("unit-differs-between-files"))
    assert (sold(answer)[0], alarms(answer)) == (("LAGER", "2026-08-31", 17 * 24), set())


def test_fractions_are_reported_as_they_are():
    answer = read(**case("hectolitres"))
    assert [(item["pack_size"], item["unit"]) for item in answer.items][:2] == [
        (0.5, "hl"),
        (0.3, "hl"),
    ]
    assert stock_of(answer)["TONIC"] == (0.9, 0, 0)


def test_a_disabled_item_is_discontinued():
    items = read(**case("disabled-item")).items
    assert [item["sku"] for item in items if item.get("discontinued")] == ["TONIC"]


def test_warehouses_are_not_added_up():
    files = case("warehouse-rows")
    error = refusal(**files)
    assert places(error) == [("stock", 3, 3, "only")]
    assert '--only "stock.Warehouse=North - X"' in error.detail
    assert "sum_repeated_stock" not in error.detail
    north = {"only": {"Warehouse": ["North - X"]}}
    assert read({"stock": north}, **files).warnings[0].severity == "grave"
    answer = read({"stock": north, "sales": north}, **files)
    assert (stock_of(answer)["LAGER"], alarms(answer)) == ((10, 0, 0), set())


def test_a_currency_code_is_read_and_an_item_without_a_sku_reported():
    answer = read(items=case("zoho-items")["items"])
    assert [item["unit_cost"] for item in answer.items] == [14, 11]
    assert '3 ("Cola")' in said(answer, "rows_without_sku")


def test_a_column_for_each_week():
    dated = read(sales=CASES / "wide-weeks/sales-dated.csv")
    assert (len(dated.history), sold(dated)[11]) == (20, ("COLA", "2026-10-19", 83))
    assert codes(dated) == {"weekly_totals"}
    numbered = CASES / "wide-weeks/sales.csv"
    assert places(refusal(sales=numbered)) == [("sales", 1, None, "first_date")]
    assert read({"sales": {"first_date": "2026-10-12"}}, sales=numbered).history == dated.history


def test_a_sku_that_heads_its_lines():
    assert sold(read(sales=case("quickbooks-grouped")["sales"])) == [
        ("LAGER", "2026-12-14", 10),
        ("LAGER", "2026-12-15", -2),
        ("COLA", "2026-12-14", 5),
    ]


def test_workbooks():
    def opened(name):
        return {name.partition("-")[0]: CASES / "workbooks" / f"{name}.xlsx"}

    assert "formula without a result" in refusal(**opened("stock-uncalculated")).detail
    assert stock_of(read(**opened("stock-inline-text"))) == {"A1": (12, 0, 0)}
    assert [item["sku"] for item in read(**opened("items-padded")).items] == ["00410", "00411"]
    assert [item["sku"] for item in read(**opened("items-escapes")).items] == [
        "Café",
        "BOX_x0041_B",
    ]
    assert read(**opened("sales-1904")).history[0]["date"] == "2026-03-02"
    assert "rows 4 are hidden" in said(read(**opened("sales-filtered")), "hidden_rows")


def test_dates_in_a_stock_file_become_receipts_orders_and_lots():
    late, future = read(**case("late-po")), read(**case("future-sales-order"))
    assert late.receipts == [{"sku": "LAGER", "date": "2027-03-15", "quantity": 600}]
    assert future.orders == [{"sku": "LAGER", "date": "2027-06-01", "quantity": 1500}]
    assert (stock_of(late)["LAGER"], stock_of(future)["LAGER"]) == ((5, 600, 0), (200, 0, 1500))
    lager = read(**case("expired-lots")).stock[0]
    assert lager.on_hand == 200
    assert [(lot.quantity, lot.expires) for lot in lager.lots] == [
        (195, "2026-11-30"),
        (5, "2027-05-31"),
    ]


@pytest.mark.parametrize(
    ("name", "options", "index", "fields"),
    [
        ("moq", {}, 2, {"min_order": 150, "pack_size": 3}),
        ("superseded", {}, 0, {"replaced_by": "LAGER-NEW"}),
        ("item-lead-time", {"by_site": True}, 2, {"supplier": "Importer B", "lead_time": 21}),
    ],
)
def test_an_items_further_terms(name, options, index, fields):
    answer = read(options, **case(name))
    assert fields.items() <= answer.items[index].items()
    assert alarms(answer) == set()
