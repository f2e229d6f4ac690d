"""Orders as files, read back by other people's parsers."""

import csv
import io
import random
from collections import Counter
from decimal import Decimal

import openpyxl
import pytest

import truckload
from tests.files.messages.outside_parsers import edifact_segments, tagged, x12_segments

EDI_FORMATS = ("x12_855", "x12_850", "edifact_orders")
GTIN, GLN = "4006381333931", "5412345000013"
TERMS = {
    "today": "2026-12-21",
    "sender": "BREWERY",
    "receiver": "DEPOTS",
    "control_number": 18,
    "order_number": "PO-0099",
    "unit": "case",
}


def truck(*lines, **fields):
    keys = ("sku", "quantity", "site")
    lines = [dict(zip(keys, line, strict=False)) for line in lines]
    return {"lines": lines, "arrives": "2026-12-23", **fields}


ROUND = truck(("LAGER", 120, "NORTH"), ("COLA", 48, "NORTH"), ("LAGER", 60, "SOUTH"))
LANES = [{"id": "hills", "supplier": "Brewery", "trucks": [ROUND, truck(("KEG", 7, "NORTH"))]}]


def write(format, **fields):
    plan = {} if "lanes" in fields else {"trucks": [truck(("LAGER", 120))]}
    return truckload.write_orders(TERMS | plan | fields, format=format)


def refused(format, **fields):
    with pytest.raises(truckload.InvalidRequest) as caught:
        write(format, **fields)
    return caught.value


def codes(answer):
    return [notice.code for notice in answer.warnings]


def lines_read_back(answer, format):
    """Order number, site, SKU and quantity."""
    lines = []
    is_x12 = format != "edifact_orders"
    for tag, *at in x12_segments(answer.content) if is_x12 else edifact_segments(answer.to_bytes()):
        if tag in ("BAK", "BEG", "BGM"):
            number = at[2 if is_x12 else 1]
        elif tag in ("N1", "NAD") and at[0] in ("ST", "DP"):
            site = at[3] if is_x12 else at[1][0]
        elif tag == "PO1":
            lines.append((number, site, at[6], Decimal(at[1])))
        elif tag == "LIN":
            sku = at[2][0]
        elif tag == "QTY":
            lines.append((number, site, sku, Decimal(at[0][1])))
    return lines


@pytest.mark.parametrize("format", EDI_FORMATS)
def test_each_truck_and_stop_is_one_order(format):
    answer = write(format, lanes=LANES)
    assert lines_read_back(answer, format) == [
        ("PO-0099", "NORTH", "LAGER", 120),
        ("PO-0099", "NORTH", "COLA", 48),
        ("PO-0100", "SOUTH", "LAGER", 60),
        ("PO-0101", "NORTH", "KEG", 7),
    ]
    assert [(each.number, each.truck, each.stop, each.site) for each in answer.orders] == [
        ("PO-0099", 1, 1, "NORTH"),
        ("PO-0100", 1, 2, "SOUTH"),
        ("PO-0101", 2, 1, "NORTH"),
    ]
    assert (answer.next_order_number, answer.next_control_number) == ("PO-0102", 19)
    assert answer.warnings == []


def test_an_855_has_the_shape_of_a_reverse_purchase_order():
    answer = write(
        "x12_855",
        trucks=[truck(("LAGER", 120), ("KEG", 7), weight=1850.5)],
        time="05:30",
        ship_to={"id": "0091372092902", "id_type": "duns4", "name": "North depot"},
        items=[
            {"sku": "LAGER", "name": "Lager", "unit_cost": 14.5, "gtin": GTIN, "buyer_sku": "007"},
            {"sku": "KEG", "unit": "Kegs 50 l", "holding_cost": 0.1},
        ],
        weight_unit="kg",
    )
    x12_segments(answer.content)
    assert answer.content.splitlines() == [
        "ISA*00*          *00*          *ZZ*BREWERY        *ZZ*DEPOTS         *261221*0530*U*00401"
        "*000000018*0*P*>~",
        "GS*PR*BREWERY*DEPOTS*20261221*0530*18*X*004010~",
        "ST*855*0001~",
        "BAK*00*AP*PO-0099*20261221~",
        "DTM*067*20261223~",
        "DTM*068*20261221~",
        "N1*ST*North depot*9*0091372092902~",
        "N1*VN**ZZ*BREWERY~",
        f"PO1*1*120*CA*14.5**VN*LAGER*EN*{GTIN}*IN*007~",
        "PID*F****Lager~",
        "PO1*2*7*KE***VN*KEG~",
        "CTT*2*127*1850.5*KG~",
        "SE*11*0001~",
        "GE*1*18~",
        "IEA*1*000000018~",
    ]


def test_an_850_comes_from_the_buyer():
    options = {"version": "5010", "separators": "|:!^"}
    answer = write("x12_850", x12=options, test=True, line_breaks=False, currency="USD", buyer=GLN)
    segments = x12_segments(answer.content)
    assert answer.content[100:108] == "0|T|:!GS"
    assert tagged(segments, "GS")[0][::7] == ["PO", "005010"]
    assert tagged(segments, "BEG") == [["00", "SA", "PO-0099", "", "20261221"]]
    assert tagged(segments, "DTM") == [["002", "20261223"], ["010", "20261221"]]
    assert tagged(segments, "N1") == [
        ["BY", "", "UL", GLN],
        ["ST", "", "UL", GLN],
        ["VN", "", "ZZ", "DEPOTS"],
    ]
    assert tagged(segments, "PO1") == [["1", "120", "CA", "", "", "IN", "LAGER"]]


@pytest.mark.parametrize(
    ("options", "kind", "gtin_code", "buyer"),
    [
        ({}, ["22E", "", "9"], "EN", ["DEPOTS", "", "ZZZ"]),
        ({"raised_by": "buyer", "version": "01B"}, "220", "SRV", [GLN, "", "9"]),
    ],
)
def test_edifact_orders_follow_eancom(options, kind, gtin_code, buyer):
    items = [{"sku": "LAGER", "gtin": GTIN, "unit_cost": 14.5}]
    answer = write(
        "edifact_orders", sender=GLN, edifact=options, items=items, currency="EUR", test=True
    )
    segments = edifact_segments(answer.to_bytes())
    [unb] = tagged(segments, "UNB")
    assert (unb[1], unb[4], unb[10]) == ([GLN, "14"], "18", "1")
    assert tagged(segments, "BGM") == [[kind, "PO-0099", "9"]]
    assert tagged(segments, "NAD")[0] == ["BY", buyer]
    assert tagged(segments, "LIN") == [["1", "", [GTIN, gtin_code]]]
    assert tagged(segments, "PRI") == [[["AAA", "14.5"]]]
    assert tagged(segments, "CNT") == [[["2", "1"]]]
    assert tagged(segments, "UNT") == [[str(len(segments) - 3), "1"]]
    assert tagged(segments, "UNZ") == [["1", "18"]]


def test_the_parsers_would_notice_a_wrong_count():
    with pytest.raises(AssertionError):
        x12_segments(write("x12_855").content.replace("GE*1", "GE*2"))
    with pytest.raises(AssertionError):
        edifact_segments(write("edifact_orders").to_bytes().replace(b"UNT+", b"UNT+1"))


def test_a_separator_in_a_name_is_dropped_from_x12_with_a_warning():
    items = [{"sku": "LAGER", "name": "Weißbräu 6*4 ~IEA*1\n>" + "x" * 90}]
    answer = write("x12_855", items=items)
    [[*_, name]] = tagged(x12_segments(answer.content), "PID")
    assert name == ("Weissbrau 6 4 IEA 1 " + "x" * 90)[:80]
    assert codes(answer) == ["name_changed"]


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"trucks": [truck(("6*4", 1))]}, "/trucks/0/lines/0/sku"),
        ({"trucks": [truck(("BRÄU", 1))]}, "/trucks/0/lines/0/sku"),
        ({"trucks": [truck(("A" * 49, 1))]}, "/trucks/0/lines/0/sku"),
        ({"trucks": [truck(("A ", 1))]}, "/trucks/0/lines/0/sku"),
        ({"trucks": [truck(("A", 1, "N~1"))]}, "/trucks/0/lines/0/site"),
        ({"sender": "A" * 16}, "/sender/id"),
        ({"order_number": "PO>1"}, "/order_number"),
        ({"order_number": "9" * 22, "lanes": LANES}, "/order_number"),
        ({"items": [{"sku": "LAGER", "buyer_sku": "a\nb"}]}, "/items/0/buyer_sku"),
        ({"items": [{"sku": "LAGER", "unit": "firkin"}]}, "/items/0"),
        ({"sku_type": "gtin"}, "/trucks/0/lines/0/sku"),
    ],
)
def test_an_identifier_is_never_altered(fields, pointer):
    assert {fault.pointer for fault in refused("x12_855", **fields).errors} == {pointer}


def test_the_remedies_for_an_identifier_work():
    trucks = [truck(("6*4", 1))]
    answer = write("x12_855", trucks=trucks, x12={"separators": "|>~^"})
    assert lines_read_back(answer, "x12_855")[0][2] == "6*4"
    answer = write("x12_855", trucks=trucks, items=[{"sku": "6*4", "supplier_sku": "6X4"}])
    assert lines_read_back(answer, "x12_855")[0][2] == "6X4"


def test_edifact_escapes_its_separators_and_keeps_to_its_character_set():
    sku, name = "A+B:C'D?", "Bräu's 6+4: why? " + "'" * 30
    fields = {"trucks": [truck((sku, 2))], "items": [{"sku": sku, "name": name}]}
    answer = write("edifact_orders", **fields)
    segments = edifact_segments(answer.to_bytes())
    assert (answer.encoding, answer.warnings) == ("base64", [])
    assert tagged(segments, "LIN")[0][2][0] == sku
    assert "".join(tagged(segments, "IMD")[0][2]) == name
    assert "BRAU?'S" in write("edifact_orders", edifact={"charset": "UNOA"}, **fields).content
    assert "UNOC" in refused("edifact_orders", trucks=[truck(("ПИВО", 1))]).detail


@pytest.mark.parametrize("format", EDI_FORMATS)
def test_random_loads_come_back_whole(format):
    draw = random.Random(14)
    marks = "ab1 -/.,+:'?" + "*~>" * (format == "edifact_orders")
    skus = [f"{n}{''.join(draw.choices(marks, k=6))}z" for n in range(12)]
    names = ["".join(draw.choices("aé北*~>^+:'?\n\x00 ", k=draw.randrange(99))) for _ in skus]
    loads = [
        [
            (draw.choice(skus), draw.choice([0, 1, 480, 0.1, 0.2, 1e-5, 12.345]), site)
            for site in draw.choices(["N1", "N2", "S1"], k=9)
        ]
        for _ in range(6)
    ]
    items = [{"sku": sku, "name": name} for sku, name in zip(skus, names, strict=True)]
    answer = write(format, trucks=[truck(*lines) for lines in loads], items=items)
    sent, read = Counter(), Counter()
    for number, lines in enumerate(loads, 1):
        for sku, quantity, site in lines:
            sent[number, site, sku] += Decimal(str(quantity))
    truck_of = {order.number: order.truck for order in answer.orders}
    for number, site, sku, quantity in lines_read_back(answer, format):
        read[truck_of[number], site, sku] = quantity
    assert read == +sent


def test_no_supplier_sees_anothers_orders():
    lanes = [
        {"id": name, "supplier": name, "trucks": [truck((f"{name}-1", 5, "NORTH"))]}
        for name in ("beer", "soda")
    ]
    assert refused("x12_850", lanes=lanes).errors[0].pointer == "/suppliers"
    suppliers = [{"supplier": "soda", "mailbox": {"id": "123456789", "qualifier": "01"}}]
    answer = write("x12_850", lanes=lanes, suppliers=suppliers, control_number=999_999_999)
    first, second = (x12_segments("ISA" + part) for part in answer.content.split("ISA")[1:])
    assert [tagged(each, "PO1")[0][6] for each in (first, second)] == ["beer-1", "soda-1"]
    assert tagged(second, "N1")[1] == ["VN", "soda", "1", "123456789"]
    assert [order.control_number for order in answer.orders] == [999_999_999, 1]
    assert answer.next_control_number == 2


def test_reserved_numbers_are_used_in_turn():
    fields = {"lanes": LANES, "order_number": None}
    answer = write("x12_855", order_numbers=["A", 77, "C", "D"], **fields)
    assert [order.number for order in answer.orders] == ["A", "77", "C"]
    assert answer.next_order_number == "D"
    assert "3 orders" in refused("x12_855", order_numbers=["A", "B"], **fields).detail
    assert "repeats" in refused("x12_855", order_numbers=["A", "B", "A"], **fields).detail


def test_a_day_without_trucks_uses_no_number():
    failed = {"id": "coast", "error": {"code": "invalid_request"}, "trucks": []}
    answer = write("x12_855", lanes=[failed])
    assert (answer.content, answer.orders) == ("", [])
    assert (answer.next_order_number, answer.next_control_number) == ("PO-0099", 18)
    assert codes(answer) == ["lane_without_orders", "no_orders"]


def test_doubtful_units_and_gtins_are_warned_of():
    answer = write("x12_855", unit=None, items=[{"sku": "LAGER", "gtin": "4006381333932"}])
    assert codes(answer) == ["unit_assumed", "gtin_check_digit"]


def test_a_request_that_cannot_be_an_order_is_refused():
    missing = refused("x12_855", sender=None, control_number=None, order_number=None)
    assert [f.pointer for f in missing.errors] == ["/sender", "/control_number", "/order_number"]
    assert "before today" in refused("csv", today="2026-12-28").detail
    assert "either trucks" in refused("csv", trucks=None).detail
    assert "Did you mean gtin" in refused("csv", items=[{"sku": "A", "gtn": GTIN}]).detail


def test_spreadsheets_keep_text_as_text():
    fields = {
        "trucks": [truck(("00410", 2.5, "NORTH"))],
        "items": [
            {"sku": "00410", "name": "=1+1", "unit_cost": 9},
            {"sku": "00410", "site": "NORTH", "unit_cost": 0.33},
        ],
    }
    [row] = csv.DictReader(io.StringIO(write("csv", **fields).to_bytes().decode("utf-8-sig")))
    assert (row["order"], row["sku"], row["name"]) == ("PO-0099", "00410", "'=1+1")
    assert (row["quantity"], row["unit_cost"], row["value"]) == ("2.5", "0.33", "0.83")
    answer = write("xlsx", prices=False, **fields)
    headers, cells = openpyxl.load_workbook(io.BytesIO(answer.to_bytes())).active.rows
    row = {h.value: (cell.value, cell.data_type) for h, cell in zip(headers, cells, strict=True)}
    assert (row["sku"], row["name"], row["quantity"]) == (("00410", "s"), ("=1+1", "s"), (2.5, "n"))
    assert "unit_cost" not in row
