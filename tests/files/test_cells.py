import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files.exports import codes, places, read, refusal


def on_hand(*cells):
    return "sku;on_hand\n" + "".join(f"S{i};{cell}\n" for i, cell in enumerate(cells))


def sold_on(*cells):
    return "sku;date;quantity\n" + "".join(f"A;{cell};1\n" for cell in cells)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,56-", "1,234.56"], [-1234.56, 1234.56]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1.234", "2.5"], [1.234, 2.5]),
        (["1,234", "1,234,567", "1,23,456"], [1234, 1234567, 123456]),
        (["1\u00a0234,5", "1'234.5", "0,125"], [1234.5, 1234.5, 0.125]),
        (["(4)", "\u22124", "+4", "4 pcs", "1e3"], [-4, -4, 4, 4, 1000]),
        (["$1,200.50", "-$3", "12 €"], [1200.5, -3, 12]),
        (["", "-", "007"], [0, 0, 7]),
    ],
)
def test_numbers(cells, values):
    assert [line.on_hand for line in read(stock=on_hand(*cells)).stock] == values


@pytest.mark.parametrize(
    "cell",
    ["NaN", "inf", "1e999", "#N/A", "true", "1-2", "12 or so", "1,2,3", "1_0", "5%", "9" * 12],
)
def test_what_is_not_a_number_is_refused_at_its_place(cell):
    assert places(refusal(stock=on_hand(1, cell))) == [("stock", 3, 2, None)]


def test_an_ambiguous_number_is_refused_until_settled():
    stock = on_hand(5, "1.250")
    assert places(refusal(stock=stock)) == [("stock", 3, 2, "decimal")]
    assert read({"decimal": ","}, stock=stock).stock[1].on_hand == 1250
    assert read({"decimal": ",", "stock": {"decimal": "."}}, stock=stock).stock[1].on_hand == 1.25
    assert read(stock="sku;on_hand;on_order\nA;1.250;0,5").stock[0].on_hand == 1250
    assert places(refusal({"decimal": "."}, stock=on_hand("2,5"))) == [("stock", 2, 2, None)]


def test_with_commas_between_cells_a_point_is_decimal():
    answer = read(stock='sku,on_hand,on_order\nA,1.250,"1,250"')
    assert (answer.stock[0].on_hand, answer.stock[0].on_order) == (1.25, 1250)
    assert "decimal_assumed" in codes(answer)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=5),
    st.sampled_from([",.", ".,", " ,", "'."]),
)
def test_money_reads_back_in_any_convention(cents, marks):
    cells = [f"{n / 100:,.2f}".translate(str.maketrans(",.", marks)) for n in cents]
    assert [line.on_hand for line in read(stock=on_hand(*cells)).stock] == [n / 100 for n in cents]


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-04", "2026/3/4", "20260304", "04.03.2026", "4.3.26", "46085", "2026-W10-3"),
        *("2026-03-04T23:30:00-05:00", "2026-03-04 00:00:00.000", "2026年3月4日", "04-MAR-26"),
        *("March 4th, 2026 1:05 PM", "Wed, 4 Mar 2026", "4. März 2026", "4 de marzo de 2026"),
    ],
)
def test_dates(cell):
    assert read(sales=sold_on(cell)).history[0]["date"] == "2026-03-04"


@pytest.mark.parametrize("cell", ["", "2026-02-30", "00000000", "2026-03", "03/04", "soon", "7"])
def test_what_is_not_a_date_is_refused_at_its_place(cell):
    assert places(refusal(sales=sold_on("2026-01-01", cell))) == [("sales", 3, 2, None)]


def test_an_ambiguous_date_is_refused_until_settled():
    sales = sold_on("01/01/2026", "03/04/2026")
    error = refusal(sales=sales)
    assert places(error) == [("sales", 3, 2, "date_order")]
    assert "2026-04-03 (dmy) or 2026-03-04 (mdy)" in error.detail
    assert read({"date_order": "mdy"}, sales=sales).history[1]["date"] == "2026-03-04"
    assert read(sales=sales + "A;13/04/2026;1").history[1]["date"] == "2026-04-03"


def test_dates_in_both_orders_are_refused():
    sales = sold_on("13/04/2026", "14/04/2026", "04/15/2026")
    assert places(refusal(sales=sales)) == [("sales", 4, 2, None)]


def test_a_year_first_with_two_digits_is_not_taken_for_a_day():
    sales = sold_on("26-01-05", "26-01-20", "26-02-11")
    assert refusal(sales=sales).errors[0].option == "date_order"
    assert read({"date_order": "ymd"}, sales=sales).history[0]["date"] == "2026-01-05"


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    st.dates(datetime.date(2000, 1, 1), datetime.date(2040, 1, 1)),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%d%m%Y"]),
)
def test_a_month_of_dates_settles_its_own_order(first, spelling):
    days = [first + datetime.timedelta(n) for n in range(32)]
    history = read(sales=sold_on(*(f"{day:{spelling}}" for day in days))).history
    assert [row["date"] for row in history] == [day.isoformat() for day in days]


def test_one_mistyped_date_does_not_move_the_year():
    assert places(refusal(sales=sold_on("01/02/26", "13/02/26", "31/02/26"))) == [
        ("sales", 4, 2, None)
    ]
    assert (
        refusal(sales=sold_on("26-02-01", "26-02-13", "26-02-31")).errors[0].option == "date_order"
    )
