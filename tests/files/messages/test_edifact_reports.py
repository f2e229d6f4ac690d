"""What INVRPT and SLSRPT mean."""

import pytest

from tests.files.messages.reports import Read, edifact, refusal

HEAD = "BGM+35+R1+9 DTM+137:20261221:102 DTM+366:20261220:102 NAD+GY+HQ::9 LIN+1++A:SA"


def stock(quantities, version="96A", **options):
    return Read("stock", edifact("INVRPT", f"{HEAD} {quantities}", version=version), **options)


def sales(number, function, lines, **envelope):
    head = f"BGM+73E+{number}+{function} LOC+162+S1::9 DTM+356:20261219:102"
    return edifact("SLSRPT", f"{head} {lines}", **envelope)


@pytest.mark.parametrize(
    ("quantities", "lots"),
    [
        (
            "QTY+145:300 QTY+145:150 DTM+361:20270217:102 QTY+145:100 DTM+361:20270407:102"
            " QTY+145:50 DTM+361:20270524:102",
            {"2027-02-17": 150, "2027-04-07": 100, "2027-05-24": 50},
        ),
        (
            "QTY+145:300 QTY+145:150 CPS+1 PAC+3 QTY+52:50 PCI+33E DTM+361:20270217:102"
            " QTY+17:100 CPS+2 PAC+2 PCI+33E DTM+361:20270407:102",
            {"": 50, "2027-02-17": 150, "2027-04-07": 100},
        ),
        ("QTY+145:300 QTY+145:200 GIN+BX+L1 QTY+145:100 GIN+BX+L2", {"": 300}),
        (
            "QTY+145:200 DTM+36:20270217:102 QTY+145:200 DTM+36:99991231:102",
            {"2027-02-17": 200, "": 200},
        ),
        ("DTM+361:20270217:102 QTY+145:30", {"2027-02-17": 30}),
    ],
)
def test_a_total_is_not_added_to_its_lots(quantities, lots):
    read = stock(quantities)
    assert (read.sums("on_hand", "expires"), read.codes) == (lots, set())


def test_the_innermost_site_holds_and_a_total_of_sites_is_dropped():
    read = stock(
        "QTY+145:30 QTY+145:10 LOC+14+N1::9 QTY+145:20 LOC+14+N2::9"
        " LIN+2++B:SA LOC+18+N1::9 QTY+145:4 LIN+3++C:SA QTY+145:5"
    )
    assert read.sums("on_hand", "site", "sku") == {
        ("N1", "A"): 10,
        ("N2", "A"): 20,
        ("N1", "B"): 4,
        ("HQ", "C"): 5,
    }


@pytest.mark.parametrize(
    ("version", "quantities"),
    [
        ("96A", "QTY+145:9 QTY+145:500 INV+2 QTY+198:6"),
        ("01B", "INV++1 QTY+145:9 INV+2 QTY+145:500 INV++1 QTY+198:6"),
        ("01B", "QTY+145:9 INV+2 QTY+145:500 INV++1 QTY+198:6"),
    ],
)
def test_a_movement_is_not_a_balance(version, quantities):
    read = stock(quantities, version)
    assert (read.sums("on_hand"), read.sums("on_order")) == ({"A": 9}, {"A": 6})
    assert read.codes == {"edi_movements"}


def test_a_report_of_movements_is_sales_but_not_stock():
    body = "BGM+78+M1+9 DTM+194:20261214:102 DTM+206:20261220:102 LIN+1++A:SA QTY+199:70 INV+1"
    assert "no stock on hand" in str(refusal("stock", edifact("INVRPT", body)))
    assert Read("sales", edifact("INVRPT", body)).sums("quantity") == {"A": 70}


def test_orders_promises_and_damage():
    read = stock(
        "QTY+17:50:PCE QTY+124:5:PCE QTY+66:8:PCE QTY+21:100:PCE"
        " QTY+73:40:PCE DTM+44:20261228:102 RFF+ON:4711 DTM+171:20261201:102 QTY+83:2"
    )
    assert (read.sums("on_hand", "unit"), read.sums("backorders")) == ({"each": 45}, {"A": 8})
    assert read.sums("on_order", "due", "po number") == {("2026-12-28", "4711"): 40}
    assert read.codes == {"edi_backordered"}


def test_consignment_stock_is_not_guessed():
    report = edifact("INVRPT", f"{HEAD} QTY+152:12")
    assert refusal("stock", report).option == "edi.consignment_is_stock"
    assert Read("stock", report, consignment_is_stock=True).sums("on_hand") == {"A": 12}
    assert stock("QTY+145:3 QTY+152:12").codes == {"edi_consignment"}


def test_a_sites_period_is_narrower_than_the_headers_and_prices_add_up():
    body = (
        "BGM+73E+1+9 DTM+90:20261214:102 DTM+91:20261220:102"
        " LOC+162+S1::9 DTM+356:20261215:102 LIN+1++A:SA QTY+153:3 LIN+2++A:SA QTY+153:-1"
        " LOC+162+S2::9 LIN+3++A:SA QTY+153:7"
    )
    sums = Read("sales", edifact("SLSRPT", body)).sums("quantity", "site", "date")
    assert sums == {("S1", "2026-12-15"): 2} | {("S2", f"2026-12-{d}"): 1 for d in range(14, 21)}


@pytest.mark.parametrize(
    ("period", "first", "days"),
    [("202651:616", 14, 7), ("2026121420261220:718", 14, 7), ("202612:610", 1, 31)],
)
def test_the_ways_to_write_a_period(period, first, days):
    body = f"BGM+73E+1+9 DTM+356:{period} LOC+162+S1::9 LIN+1++A:SA QTY+153:217"
    rows = Read("sales", edifact("SLSRPT", body)).rows
    assert (rows[0]["date"].day, [row["quantity"] for row in rows]) == (first, [217 / days] * days)


def test_a_sale_needs_its_period():
    body = "BGM+73E+1+9 DTM+137:20261221:102 LOC+162+S1::9 LIN+1++A:SA QTY+153:7"
    assert "without its day" in str(refusal("sales", edifact("SLSRPT", body)))


def test_lines_may_list_their_sites():
    body = (
        "BGM+73E+1+9 DTM+356:20261219:102 GIS+1 LIN+1++A:SA LOC+162+S1::9 QTY+153:3"
        " LOC+162+S2::9 QTY+153:4"
    )
    read = Read("sales", edifact("SLSRPT", body, version="01B"))
    assert read.sums("quantity", "site") == {"S1": 3, "S2": 4}


ORIGINAL = sales("R1", 9, "LIN+1++A:SA QTY+153:5 LIN+2++B:SA QTY+153:6")
LATER = {"control": 8, "sent": "261221:0900"}


@pytest.mark.parametrize("number", ["R1", "R2"])
def test_a_replacement_replaces_the_whole_report(number):
    replacement = sales(number, 5, "LIN+1++A:SA QTY+153:2", **LATER)
    for content in (ORIGINAL + replacement, replacement + ORIGINAL):
        read = Read("sales", content)
        assert (read.sums("quantity"), read.codes) == ({"A": 2}, {"edi_replaced"})


def test_a_copy_counts_only_without_its_original_and_a_cancelled_report_never():
    copy = sales("R1", 7, "LIN+1++A:SA QTY+153:5 LIN+2++B:SA QTY+153:6", **LATER)
    for content in (ORIGINAL + copy, copy):
        assert Read("sales", content).sums("quantity") == {"A": 5, "B": 6}
    other, cancellation = sales("R9", 9, "LIN+1++C:SA QTY+153:1"), sales("R1", 1, "", **LATER)
    assert Read("sales", ORIGINAL + other + cancellation).sums("quantity") == {"C": 1}
    assert "function" in str(refusal("sales", sales("R1", 2, "LIN+1++A:SA QTY+153:5")))
