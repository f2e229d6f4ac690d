"""Headers by their words, columns by their cells, and a warning for what may matter."""

import pytest

from tests.files.exports import alarms, places, read, refusal, said, sold, stock_of


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        *(
            (h, (7, 0, 0))
            for h in ("Total Qty On-Hand", "CurrentStock", "Stock Level", "Cases on hand")
        ),
        *((f"Stock,{h}", (7, 7, 0)) for h in ("Units On Order", "Qty Incoming", "Total On PO")),
        *((f"Stock,{h}", (7, 0, 7)) for h in ("Qty Allocated", "Reserved Stock", "Committed Qty")),
        *((f"Stock,{h}", (0, 0, 0)) for h in ("Damaged Qty", "Stock on hold")),
        *(
            (f"Stock,{h}", (7, 0, 0))
            for h in ("Stock Value", "Safety Stock", "Reorder Qty", "Qty In")
        ),
    ],
)
def test_a_header_is_known_by_its_words(header, expected):
    answer = read(stock=f"Item Nr,{header}\nA{',7' * (header.count(',') + 1)}")
    assert stock_of(answer) == {"A": expected}
    assert alarms(answer) <= {"nothing_on_order"}


def test_words_that_change_the_meaning_are_not_filler():
    items = "Product SKU,Vendor SKU,Total Cost,Unit Price,Max Order Qty,Min Stock\nA,B,9,9,9,9"
    assert read(items=items).items == [{"sku": "A", "fill_rate_target": 0.98}]


@pytest.mark.parametrize("flags", [("1", "0"), ("Yes", "No"), ("TRUE", "TRUE")])
def test_a_flag_never_passes_for_a_count(flags):
    stock = "sku,In stock,Qty\nA,{},20\nB,{},0".format(*flags)
    assert stock_of(read(stock=stock)) == {"A": (20, 0, 0), "B": (0, 0, 0)}
    assert refusal(stock="sku,In stock?\nA,{}\nB,{}".format(*flags)).errors[0].option == "columns"


def test_statuses_and_units_are_seen_under_any_header():
    sales = "sku,date,qty,Stage,Sold as\nA,2026-01-01,1,Shipped,Dozen\nA,2026-01-02,9,Voided,Each"
    answer = read(sales=sales + "\nA,2026-01-03,2,Shipped,Each")
    assert sold(answer) == [("A", "2026-01-01", 12), ("A", "2026-01-03", 2)]


def test_other_figures_and_labels_of_a_sale_are_left_alone():
    answer = read(
        sales="Date,SKU,Items sold,Orders,Stock,Sales,Type,Category\n"
        "2026-01-01,A,3,2,50,9,Draft,Draft\n2026-01-01,B,4,1,60,9,Cider,Bottle"
    )
    assert ([quantity for *_, quantity in sold(answer)], answer.warnings) == ([3, 4], [])


def test_units_that_were_cancelled_do_not_cancel_their_line():
    answer = read(sales="Date,SKU,Qty,Cancelled\n2026-01-01,A,10,0\n2026-01-02,A,20,3")
    assert (len(answer.history), alarms(answer)) == (2, {"unread_column"})


def test_a_stock_of_only_ones_may_be_a_flag():
    assert alarms(read(stock="sku,In stock,Incoming\nA,1,0\nB,0,0")) == {"flag_suspected"}


def test_cases_beside_stock_without_a_unit_are_pointed_out():
    answer = read(
        stock="sku,on_hand,on_order\nA,480,0", sales="sku,date,qty,UoM\nA,2026-01-01,1,Case of 24"
    )
    assert alarms(answer) == {"unit_not_converted"}
    assert alarms(read(stock="sku,On hand,Incoming (cases)\nA,480,2")) == {"unit_not_converted"}


def test_a_quantity_that_grows_past_the_limit_is_refused():
    sales = "sku,date,qty,Conversion factor\nA,2026-01-01,1e9,24"
    assert places(refusal(sales=sales)) == [("sales", 2, 3, None)]


def test_the_callers_choice_of_rows_stands():
    sales = "sku,date,qty,Status\nA,2026-01-01,1,Draft\nA,2026-01-02,2,Cancelled"
    assert refusal(sales=sales).errors[0].option == "only"
    assert len(read({"sales": {"only": {"Status": ["Draft"]}}}, sales=sales).history) == 1
    assert len(read({"sales": {"columns": {"status": None}}}, sales=sales).history) == 2


def test_a_status_that_is_not_known_is_read_and_named():
    answer = read(sales="sku,date,qty,Status\nA,2026-01-01,1,Paid\nA,2026-01-02,2,Z9")
    assert (len(answer.history), '"Z9"' in said(answer, "mixed_rows")) == (2, True)


def test_a_credit_note_counts_against_the_sales_whatever_its_sign():
    for credit in (2, -2):
        sales = f"sku,date,qty,Type\nA,2026-01-01,9,Invoice\nA,2026-01-02,{credit},Credit Note"
        assert [quantity for *_, quantity in sold(read(sales=sales))] == [9, -2]


@pytest.mark.parametrize(
    ("table", "header", "cell", "harmless"),
    [
        ("items", "Supplier minimum per drop", "150", "0"),
        ("items", "Mfg lead time", "21", ""),
        ("items", "Phase-out flag", "yes", "no"),
        ("items", "Replaces / replaced with", "B", ""),
        ("items", "Shelf life", "short", ""),
        ("stock", "Reserved for web shop", "4", "0"),
        ("stock", "Container arrives", "2027-01-31", ""),
        ("stock", "First lot expiring", "2027-01-31", ""),
        ("items", "Purchase UoM", "Case", ""),
        ("stock", "Blocked", "1", "0"),
        ("stock", "MOQ", "150", "0"),
        ("sales", "Cancel reason", "fraud", ""),
        ("sales", "Returned qty", "3", "0"),
    ],
)
def test_a_column_that_may_matter_is_not_passed_over_in_silence(table, header, cell, harmless):
    start = {"items": "sku,cost,{}\nA,1,{}", "stock": "sku,on_hand,on_order,{}\nA,1,0,{}"}
    text = start.get(table, "sku,date,qty,{}\nA,2026-01-01,1,{}")
    assert header in said(read(**{table: text.format(header, cell)}), "unread_column")
    assert alarms(read(**{table: text.format(header, harmless)})) == set()


def test_a_file_that_serves_twice_is_not_warned_of_the_other_files_columns():
    both = "sku,cost,on_hand,on_order,MOQ\nA,1,1,0,150"
    assert alarms(read(items=both, stock=both)) == set()


def test_a_doubt_in_a_further_column_is_a_grave_warning_unless_it_was_mapped():
    stock = "sku,on_hand,on_order,ETA\nA,1,5,03/04/2027"
    answer = read(stock=stock)
    assert (answer.receipts, answer.warnings[0].severity) == ([], "grave")
    assert read({"date_order": "dmy"}, stock=stock).receipts[0]["date"] == "2027-04-03"
    mapped = {"stock": {"columns": {"due_date": "ETA"}}}
    assert places(refusal(mapped, stock=stock)) == [("stock", 2, 4, "date_order")]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Blocked", "No,Yes"),
        ("Can be Purchased", "TRUE,FALSE"),
        ("Item Status", "Active,Obsolete"),
        ("Lifecycle", "New,Discontinued"),
    ],
)
def test_the_ways_to_say_that_an_item_is_no_longer_bought(header, cells):
    items = "sku,cost,{}\nA,1,{}\nB,1,{}".format(header, *cells.split(","))
    assert [item.get("discontinued") for item in read(items=items).items] == [None, True]


def test_an_end_of_life_is_held_against_the_last_sale():
    items = "sku,cost,End of Life\nA,1,2026-01-01\nB,1,2026-02-01\nC,1,2030-01-01\nD,1,0000-00-00"
    answer = read(items=items, sales="sku,date,qty\nA,2026-01-10,1")
    assert [item["sku"] for item in answer.items if item.get("discontinued")] == ["A"]
    assert "SKU B" in said(answer, "end_of_life")


def test_lengths_of_time_take_the_time_unit():
    items = "sku,cost,Shelf Life In Days,Lead Time Calculation\nA,1,28,2W"
    (item,) = read({"by_site": True, "time_unit": "week"}, items=items).items
    assert (item["shelf_life"], item["lead_time"]) == (4, 2)
    items = read(items="sku;Shelf life\nA;1.095\nB;30,000").items
    assert [item["shelf_life"] for item in items] == [1095, 30]


@pytest.mark.parametrize(
    ("in_sales", "in_stock", "factor"),
    [
        ("Box (12)", "pcs", 12),
        ("Each", "24-pack", 1 / 24),
        ("Keg 50 l", "hl", 0.5),
        ("Case 24 x 0,33 l", "Bottles", 24),
        ("g", "KG", 0.001),
        ("Cases", "CS", 1),
        ("Case of 24", "Case", 1),
        ("Unit(s)", "Nos", 1),
    ],
)
def test_a_plain_factor_is_applied(in_sales, in_stock, factor):
    answer = read(
        stock=f"sku;on_hand;on_order;UoM\nA;1;0;{in_stock}",
        sales=f"sku;date;qty;UoM\nA;2026-01-01;48;{in_sales}",
    )
    assert (answer.history[0]["quantity"], alarms(answer)) == (pytest.approx(48 * factor), set())


def test_units_in_headers_are_compared_too():
    files = {
        "stock": "sku,On hand (bottles),Incoming (cases)\nA,5,2",
        "sales": "sku,date,Cases sold\nA,2026-01-01,3",
    }
    assert {fault.option for fault in refusal(**files).errors} == {"unit_factors"}
    answer = read(items="sku,cost,Units per case,MOQ (cases)\nA,1,12,10", **files)
    assert (stock_of(answer), answer.history[0]["quantity"]) == ({"A": (5, 24, 0)}, 36)
    assert (answer.items[0]["pack_size"], answer.items[0]["min_order"]) == (12, 120)


def test_a_figure_that_every_lot_repeats_counts_once():
    answer = read(stock="sku,Lot,On Hand,Incoming\nA,L1,5,60\nA,L2,5,60")
    assert (stock_of(answer), alarms(answer)) == ({"A": (10, 60, 0)}, {"repeated_figure"})
    answer = read(stock="sku,On Hand,Incoming,Due,PO\nA,5,60,2027-01-01,P1\nA,5,60,2027-02-01,P2")
    assert (stock_of(answer), answer.receipt_numbers) == ({"A": (5, 120, 0)}, ["P1", "P2"])


def test_stock_with_a_status_that_bars_its_sale_is_not_on_hand():
    stock = "sku,Inventory status,Qty\nA,Available,5\nA,Quarantine,60\nB,Damaged,2"
    assert stock_of(read(stock=stock)) == {"A": (5, 0, 0), "B": (0, 0, 0)}


def test_what_is_committed_is_part_of_sales_orders_but_not_of_backorders():
    for header, owed in (("Qty. on Sales Order", 8), ("Back Ordered", 13)):
        answer = read(stock=f"sku,On Hand,Committed,{header}\nA,5,5,8")
        assert stock_of(answer) == {"A": (5, 0, owed)}
