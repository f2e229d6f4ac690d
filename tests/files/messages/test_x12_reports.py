"""What an 852's codes mean."""

import pytest

from tests.files.messages.reports import WEEK, Read, refusal, x12


def item(activities, **options):
    return Read("stock", x12(f"{WEEK} N1*RL**92*NORTH LIN**VN*A {activities}"), **options)


def position(read):
    return tuple(read.sums(column).get("A", 0) for column in ("on_hand", "on_order", "backorders"))


@pytest.mark.parametrize(
    ("activities", "options", "expected", "warning"),
    [
        ("ZA*QA*50*CA ZA*OH*70*CA ZA*QH*5*CA", {}, (50, 0, 0), None),
        ("ZA*OH*70*CA ZA*QE*70*CA ZA*QH*5*CA ZA*DG*2*CA ZA*QC*9*CA", {}, (63, 0, 9), None),
        ("ZA*QA*50*CA ZA*QC*9*CA", {}, (50, 0, 0), "edi_committed"),
        ("ZA*QA*50*CA ZA*QC*9*CA", {"committed": "owed"}, (50, 0, 9), None),
        ("ZA*QA*0*CA ZA*OH*4*CA ZA*QC*9*CA", {"committed": "deducted"}, (0, 0, 5), None),
        ("ZA*QA*1*CA ZA*QP*60*CA ZA*QI*20*CA", {}, (1, 80, 0), "edi_in_transit"),
        ("ZA*QA*1*CA ZA*QP*60*CA ZA*QI*20*CA", {"in_transit": "included"}, (1, 60, 0), None),
        ("ZA*QA*1*CA ZA*QI*20*CA", {"in_transit": "included"}, (1, 20, 0), None),
        ("ZA*QA*1*CA ZA*QO*12*CA", {}, (1, 0, 0), "edi_out_of_stock"),
        ("ZA*QA*1*CA ZA*QD*12*CA", {}, (1, 0, 0), "edi_extra_demand"),
        ("ZA*QA*1*CA ZA*QX*12*CA", {}, (1, 0, 0), "edi_asked_for"),
        ("ZA*QA*1*CA ZA*QL*12*CA", {}, (1, 0, 0), "edi_partner_levels"),
        ("ZA*QA*1*CA ZA*Z9*12*CA", {}, (1, 0, 0), "edi_unknown_code"),
        ("ZA*QA*-2.5*CA ZA*QR*12*CA ZA*OQ*3*CA", {}, (-2.5, 0, 0), None),
        ("ZA*QA*1*CA ZA*QA*2*CA", {}, (3, 0, 0), "edi_stock_added"),
        ("ZA*QA*9*CA SDQ*CA*92*N1*4*N2*4", {}, (8, 0, 0), "edi_sites_disagree"),
    ],
)
def test_a_position(activities, options, expected, warning):
    read = item(activities, **options)
    assert (position(read), read.codes) == (expected, {warning} - {None})


def test_due_dates_order_numbers_units_and_the_maximum_are_kept():
    read = item(
        "ZA*QA*5*KE ZA*QM*90*KE ZA*QP*60*KE*017*20261223*PO*4711 ZA*QP*7*PL DTM*002*20270104"
        " ZA*QP*3*KE*004*20261201"
    )
    assert read.sums("on_order", "due", "po number", "unit") == {
        ("2026-12-23", "4711", "keg"): 60,
        ("2027-01-04", "", "pallet"): 7,
        ("", "", "keg"): 3,
    }
    assert (read.sums("max_stock"), read.sheet.as_of) == ({"A": 90}, "2026-12-21")


def test_what_is_in_transit_keeps_its_own_date():
    orders = "ZA*QA*1*CA ZA*QP*60*CA*017*20270110 ZA*QI*20*CA*017*20261222"
    read = item(orders, in_transit="included")
    assert read.sums("on_order", "due") == {"2026-12-22": 20, "2027-01-10": 40}


def test_stock_is_each_sites_latest_and_a_missing_code_is_not_zero():
    earlier = (
        "XQ*G*20261207*20261213 LIN**VN*A ZA*QA**CA SDQ*CA*92*N1*10*N2*20 ZA*QP**CA SDQ*CA*92*N1*99"
        " LIN**VN*B ZA*QA**CA SDQ*CA*92*N1*5"
    )
    later = f"{WEEK} N1*RL**92*N1 LIN**VN*A ZA*QA*7*CA LIN**VN*C ZA*QP*4*CA"
    read = Read("stock", x12(later) + x12(earlier, control=16))
    assert read.sums("on_hand", "site", "sku") == {("N1", "A"): 7, ("N2", "A"): 20}
    assert read.sums("on_order") == {}
    assert "N2 is of 2026-12-13" in read.said("edi_stock_old")
    assert "C at N1; B at N1" in read.said("edi_stock_unknown")


def test_the_sku_is_the_id_that_the_items_file_uses():
    report = x12(f"{WEEK} LIN*1*UP*012345678905***IN*77*VN*A ZA*QA*1*CA")
    assert Read("stock", report).sums("on_hand") == {"A": 1}
    assert Read("stock", report, skus={"12345678905"}).sums("on_hand") == {"012345678905": 1}
    assert Read("stock", report, item_id="buyer").sums("on_hand") == {"77": 1}
    bare = x12(f"{WEEK} LIN**VN*A ZA*QA*1*CA")
    assert refusal("stock", bare, item_id="gtin").option == "edi.item_id"


def test_reports_without_a_site_are_told_apart_by_their_senders():
    body = f"{WEEK} LIN**VN*A ZA*QA*1*CA"
    assert "site" not in Read("stock", x12(body)).rows[0]
    both = x12(body, sender="EAST") + x12(body, sender="WEST")
    assert Read("stock", both).sums("on_hand", "site") == {"EAST": 1, "WEST": 1}
    assert "not of others" in str(refusal("stock", x12(f"{body} ZA*QA**CA SDQ*CA*92*N1*3")))
    two = x12(f"{WEEK} N1*RL**92*N1 N1*RL**92*N2 LIN**VN*A ZA*QA*1*CA")
    assert "several sites" in str(refusal("stock", two))


def test_a_weeks_total_is_never_one_days_sale():
    report = x12(f"{WEEK} LIN**VN*A ZA*QS*31*CA*006*20261220 ZA*Q1*30*CA LIN**VN*B ZA*QW*0.7*H4")
    days = Read("sales", x12(f"{WEEK} LIN**VN*A ZA*QS*31*CA LIN**VN*B ZA*QW*0.7*H4"))
    assert days.sums("quantity", "sku", "unit") == {("A", "case"): 31, ("B", "hl"): 0.7}
    assert {row["quantity"] for row in days.rows} == {4, 5, 0.1}
    assert sorted(days.sums("quantity", "date")) == [f"2026-12-{day}" for day in range(14, 21)]
    assert days.codes == {"edi_totals_spread"}
    weeks = Read("sales", report, time_unit="week")
    assert weeks.sums("quantity", "sku", "date") == {
        ("A", "2026-12-14"): 31,
        ("B", "2026-12-14"): 0.7,
    }
    assert Read("sales", report, sales_code="Q1").sums("quantity") == {"A": 30}


def test_sales_with_their_own_dates_stay_on_them():
    report = x12(f"{WEEK} LIN**VN*A ZA*QS*3*CA*006*20261215 ZA*QS*9*CA*006*20261219")
    assert Read("sales", report).sums("quantity", "date") == {"2026-12-15": 3, "2026-12-19": 9}


def test_single_dates_a_week_apart_are_weeks():
    report = x12(*(f"XQ*H*202612{day} LIN**VN*A ZA*QS*70*CA" for day in ("06", "13", "20")))
    read = Read("sales", report)
    assert {row["quantity"] for row in read.rows} == {10}
    assert (len(read.rows), "edi_weeks_assumed" in read.codes) == (21, True)
    assert len(Read("sales", report, period_days=1).rows) == 3


def test_unmet_demand_marks_its_days_or_is_added():
    report = x12(f"{WEEK} LIN**VN*A ZA*QS*31*CA ZA*LS*12*CA ZA*QO*12*CA LIN**VN*B ZA*QS*7*CA")
    read = Read("sales", report)
    assert read.sums("quantity", "sku", "in_stock") == {("A", "no"): 31, ("B", ""): 7}
    assert "12 A" in read.said("edi_lost_sales")
    added = Read("sales", report, unmet="add")
    assert added.sums("quantity", "sku", "in_stock") == {("A", ""): 43, ("B", ""): 7}


def test_a_lost_report_is_not_a_week_without_sales():
    report = x12(*(f"{xq} LIN**VN*A ZA*QS*7*CA" for xq in ("XQ*G*20261130*20261206", WEEK)))
    read = Read("sales", report, time_unit="week")
    assert [(row["date"].day, row["quantity"], row.get("in_stock")) for row in read.rows] == [
        (30, 7, None),
        (7, 0, "no"),
        (14, 7, None),
    ]
    assert "2026-12-07 to 2026-12-13" in read.said("edi_reports_missing")


def test_days_within_a_week_are_not_counted_twice():
    read = Read(
        "sales", x12("XQ*H*20261215 LIN**VN*A ZA*QS*40*CA", f"{WEEK} LIN**VN*A ZA*QS*100*CA")
    )
    assert (read.sums("quantity"), read.sums("quantity", "date")["2026-12-15"]) == ({"A": 100}, 40)
    assert "edi_periods_overlap" in read.codes


def test_a_corrected_report_holds_wherever_it_stands_in_the_file():
    first = x12(f"{WEEK} LIN**VN*A ZA*QS*700*CA")
    corrected = x12(f"{WEEK} LIN**VN*A ZA*QS*70*CA", control=18, sent="20261221*0900")
    for content in (first + corrected, corrected + first):
        read = Read("sales", content)
        assert read.sums("quantity") == {"A": 70}
        assert "700 became 70" in read.said("edi_restated")
