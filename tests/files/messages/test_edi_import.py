"""EDI through the whole of import, and the public samples, which are not in this repository."""

import csv
import os
import random
from collections import Counter
from pathlib import Path

import pytest

import truckload
from tests.files.exports import codes, read, refusal
from tests.files.messages.reports import WEEK, edifact, x12
from tests.files.messages.test_edi_syntax import INVRPT, X12, damaged
from truckload.files.formats.edi_segments import decode, segments, standard_of

SAMPLES = Path(os.environ.get("EDI_SAMPLES", Path(__file__).parents[4] / "shared" / "edi"))
BY_SITE = {"by_site": True}

with_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="EDI_SAMPLES is not a folder")


def sold(answer, *keys):
    sums = Counter()
    for row in answer.history:
        sums[tuple(row[key] for key in keys)] += row["quantity"]
    return dict(sums)


def test_one_852_is_both_stock_and_sales():
    report = x12(
        f"{WEEK} N1*RL**92*001 LIN**UP*012345678905*VN*TOTAL ZA*QA*15*CA ZA*QS*70*CA ZA*QO*3*CA"
        " ZA*QM*90*CA ZA*QP*6*CA*017*20261223*PO*0047 ZA*QP*4*CA*017*20261230"
    )
    answer = read(BY_SITE, items="sku,name,holding_cost\nTOTAL,Oil,1\n", stock=report, sales=report)
    where = {"site": "001", "sku": "TOTAL"}
    assert [(s.site, s.sku, s.on_hand, s.on_order) for s in answer.stock] == [
        ("001", "TOTAL", 15, 10)
    ]
    assert answer.receipts == [
        where | {"date": "2026-12-23", "quantity": 6},
        where | {"date": "2026-12-30", "quantity": 4},
    ]
    assert answer.receipt_numbers == ["0047", None]
    assert answer.history[0] == where | {"date": "2026-12-14", "quantity": 10, "in_stock": False}
    terms = {name: value for item in answer.items for name, value in item.items()}
    assert (terms["unit"], terms["max_stock"]) == ("case", 90)
    assert (answer.files["stock"].format, answer.files["stock"].as_of) == ("x12", "2026-12-21")


def test_lots_reach_the_stock_line():
    line = next(line for line in read(BY_SITE, stock=INVRPT).stock if line.sku == "BRÄU")
    assert (line.on_hand, [(lot.quantity, lot.expires) for lot in line.lots]) == (
        15,
        [(9, "2027-01-01")],
    )


def test_cases_and_bottles_are_not_added_up():
    report = x12(f"{WEEK} LIN**VN*A ZA*QA*10*EA ZA*QP*2*CA")
    assert "unit_factors" in refusal(stock=report).detail
    [line] = read({"unit_factors": {"case": 24}}, stock=report).stock
    assert (line.on_hand, line.on_order) == (10, 48)


@pytest.mark.parametrize("po4", ["PO4*24", "PO4*4*************6"])
def test_a_po4_gives_the_case(po4):
    report = x12(f"{WEEK} LIN**VN*A {po4} ZA*QA*50*CA ZA*QS*168*EA")
    assert sold(read(stock=report, sales=report), "sku") == {("A",): 7}
    in_bottles = read(items="sku,unit\nA,bottle\n", stock=report)
    assert in_bottles.stock[0].on_hand == 1200


def test_the_users_own_factor_holds_over_a_po4():
    report = x12(f"{WEEK} LIN**VN*A PO4*4 ZA*QA*10*EA ZA*QP*2*CA")
    assert read({"unit_factors": {"case": 24}}, stock=report).stock[0].on_order == 48
    assert (
        read(items="sku,unit\nA,Case of 24\n", stock=x12(f"{WEEK} LIN**VN*A PO4*4 ZA*QA*2*CA"))
        .stock[0]
        .on_hand
        == 2
    )


def test_an_invrpt_gives_the_case():
    report = edifact("INVRPT", "DTM+366:20261220:102 LIN+1++A:SA QTY+145:2:CS QTY+59:12")
    assert read(items="sku,unit\nA,each\n", stock=report).stock[0].on_hand == 24


def test_a_refusal_names_the_sku_and_the_message():
    line = f"{WEEK} N1*RL**92*001 LIN**VN*A"
    report = x12(f"{line} PO4*24 ZA*QA*50*CA", f"{line} PO4*12 ZA*QS*168*EA")
    [fault] = refusal(stock=report, sales=report).errors
    assert (fault.sku, fault.row, fault.column, fault.option) == ("A", None, None, "unit_factors")
    assert 'SKU A at 001 in the 852 "0002" from "DEPOTS" on 2026-12-21:' in fault.message


def test_the_stock_of_two_sites_is_not_added_up():
    assert "N2" in refusal(stock=X12).detail
    [line] = read({"stock": {"only": {"site": ["N2"]}}}, stock=X12).stock
    assert (line.sku, line.on_hand) == ("B", 5)


def test_damaged_files_raise_nothing_but_refusals():
    draw, refused = random.Random(3), 0
    for _ in range(300):
        content = damaged(draw.choice([X12, INVRPT]), draw)
        try:
            read(BY_SITE, stock=content, sales=content).model_dump_json()
        except truckload.InvalidFile as error:
            refused += 1
            assert error.detail.startswith(("The stock file", "The sales file"))
            error.document().model_dump_json()
    assert 50 < refused < 280


@with_samples
def test_the_sample_of_store_sales():
    answer = read(BY_SITE, sales=(SAMPLES / "slsrpt_stores.edi").read_bytes())
    expected = Counter()
    for row in csv.DictReader((SAMPLES / "slsrpt_stores.expected.csv").read_text().splitlines()):
        expected[row["site"], row["sku"], row["from"]] += float(row["sold"])
    assert sold(answer, "site", "sku", "date") == dict(expected)
    assert (sum(expected.values()), len(sold(answer, "site"))) == (276, 50)
    assert codes(answer) == {"edi_test_skipped"}


@with_samples
def test_the_sample_of_two_depots():
    content = (SAMPLES / "852_two_depots.edi").read_bytes()
    answer = read(BY_SITE, stock=content, sales=content)
    assert {(s.site, s.sku): (s.on_hand, s.on_order) for s in answer.stock} == {
        ("NORTH", "LAGER"): (115, 0),
        ("SOUTH", "LAGER"): (40, 0),
        ("NORTH", "COLA"): (0, 60),
    }
    assert answer.receipts == [
        {"site": "NORTH", "sku": "COLA", "date": "2026-12-23", "quantity": 60}
    ]
    assert sold(answer, "site", "sku") == {
        ("NORTH", "LAGER"): 140,
        ("SOUTH", "LAGER"): 90,
        ("NORTH", "COLA"): 31,
    }
    assert sorted(sold(answer, "date")) == [(f"2026-12-{day}",) for day in range(14, 21)]


@with_samples
@pytest.mark.parametrize(
    ("name", "kind", "tag", "place", "first_quantities"),
    [
        ("850_order.edi", "X12 850", "PO1", (2,), ["1"]),
        ("855_vmi_reverse_po.edi", "X12 855", "PO1", (2,), ["102", "90", "204"]),
        ("orders_eancom.edi", "EDIFACT ORDERS", "QTY", (1, 1), ["8", "8"]),
    ],
)
def test_the_samples_of_orders(name, kind, tag, place, first_quantities):
    content = (SAMPLES / name).read_bytes()
    found = segments(decode(content, None)[0], standard_of(content))
    assert [each.get(*place) for each in found if each.tag == tag][:3] == first_quantities
    assert kind in refusal(stock=content).detail
