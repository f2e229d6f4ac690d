"""Multipliers in headers, and units in cells."""

import pytest

from tests.files.exports import alarms, codes, places, read, refusal, said, sold, stock_of


def sales(*quantities, header="Quantity"):
    rows = (f"A;2026-10-{day:02};{each}\n" for day, each in enumerate(quantities, 1))
    return f"sku;date;{header}\n" + "".join(rows)


def amounts(answer):
    return [quantity for *_, quantity in sold(answer)]


def graves(answer):
    return {notice.code for notice in answer.warnings if notice.severity == "grave"}


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Quantity ('000)", 1500),
        ("Qty in thousands", 1500),
        ("Qty x1000", 1500),
        ("Units sold (000s)", 1500),
        ("Menge (Tsd.)", 1500),
        ("Menge (in 1.000 Stück)", 1500),
        ("Qty (k)", 1500),
        ("Quantity (millions)", 1_500_000),
        ("Quantity (1000 ml)", 1.5),
    ],
)
def test_a_multiplier_is_applied(header, expected):
    answer = read(sales=sales("1.5", header=header))
    assert amounts(answer) == [expected]
    assert ("multiplier_applied" in alarms(answer)) == (expected != 1.5)
    assert not graves(answer)


def test_a_multiplier_holds_for_its_column_and_goes_with_a_unit():
    answer = read(
        items="sku,unit,holding_cost,MOQ ('000)\nA,l,1,2\n",
        stock="sku,On hand ('000 hl),On order (hl)\nA,0.5,3\n",
    )
    assert stock_of(answer) == {"A": (50_000, 300, 0)}
    assert answer.items[0]["min_order"] == 2000


def test_a_multiplier_under_its_header_or_beside_a_period():
    assert amounts(read(sales="sku,date,Quantity\n,,('000)\nA,2026-10-01,2\n")) == [2000]
    wide = "sku,2026-10-01 ('000),2026-10-02 ('000)\nA,2,3\n"
    assert amounts(read(sales=wide)) == [2000, 3000]


@pytest.mark.parametrize(
    "files",
    [
        {"sales": "All figures in thousands\n" + sales(2)},
        {"stock": "sku,Stock (1000)\nA,2\n"},
        {"items": "sku,Cost (per 1000)\nA,2\n"},
        {"items": "sku,Cost ('000)\nA,2\n"},
    ],
)
def test_a_multiplier_in_doubt_is_a_grave_warning(files):
    answer = read(**files)
    assert graves(answer) == {"multiplier_not_applied"}
    assert "multiplier_applied" not in codes(answer)


def test_units_in_cells_are_converted():
    answer = read(
        items="sku,unit,holding_cost,Units per case\nA,kg,1,\nB,bottle,1,24\n",
        stock="sku,on_hand,on_order\nA,1.5 kg,500g\nB,10 cases,6 pcs\n",
        sales=sales("250 g", "-1,5 kg", 0),
    )
    assert stock_of(answer) == {"A": (1.5, 0.5, 0), "B": (240, 6, 0)}
    assert amounts(answer) == [0.25, -1.5, 0]
    assert not {"unit_assumed", "unread_column"} & codes(answer)


def test_a_unit_in_a_cell_needs_a_factor_like_any_other():
    files = {"stock": "sku,on_hand,unit\nA,5,bottle\n", "sales": sales(3, "10 cases")}
    assert places(refusal(**files)) == [("sales", 3, 3, "unit_factors")]
    answer = read({"unit_factors": {"case": 12}}, **files)
    assert amounts(answer) == [3, 120]
    assert "unit_assumed" in alarms(answer) - graves(answer)


def test_cases_beside_figures_of_no_known_unit_are_grave():
    assert graves(read(sales=sales(3, "10 cases"))) == {"unit_assumed"}
    answer = read(stock="sku,on_hand\nA,5\n", sales=sales("10 cases"))
    assert "A" in said(answer, "unit_assumed")


@pytest.mark.parametrize("cell", ["2 cases 5 bottles", "3 or so", "6 x 330 ml"])
def test_other_words_in_a_quantity_are_refused(cell):
    assert "is not a number" in refusal(sales=sales(cell)).detail
