import datetime
import json
import random

import pytest

from truckload.contract.errors import Cancelled, InvalidRequest, TooLarge
from truckload.contract.history import FitRequest
from truckload.contract.parsing import parse
from truckload.contract.requests import OptimizeRequest
from truckload.contract.watch import Watch
from truckload.operations.fit import fit

MONDAY = datetime.date(2025, 1, 6)


def rows(quantities, sku="A", first=0, every=1):
    return [
        {"sku": sku, "date": str(MONDAY + datetime.timedelta(first + at * every)), "quantity": sold}
        for at, sold in enumerate(quantities)
    ]


def request(history, skus="A", **options):
    items = [{"sku": sku, "holding_cost": 0.01, "backorder_cost": 2} for sku in skus]
    problem = {"lead_time": 2, "truck": {"cost": 50, "capacity": 40}, "items": items}
    return parse(FitRequest, {"problem": problem, "history": history, **options})


def rates(answer):
    return {item.sku: item.demand_rate for item in answer.problem.items}


def warned(answer):
    return [(notice.code, notice.sku) for notice in answer.warnings]


def test_days_without_a_row_are_zero_demand():
    answer = fit(request(rows([14] * 20, every=7) + rows([1] * 140, "B"), "AB"))
    assert rates(answer) == {"A": 2, "B": 1}
    assert [item.pattern for item in answer.items] == ["intermittent", "regular"]
    assert answer.items[0].demand_variance > 2 * answer.items[0].demand_rate
    assert warned(answer) == []


def test_rows_of_one_day_are_summed():
    assert rates(fit(request(rows([3] * 70) + rows([4.5] * 70)))) == {"A": 7.5}


def test_returns_offset_only_their_day_and_are_counted():
    answer = fit(request(rows([5] * 70) + rows([-2, -500], first=30)))
    assert answer.items[0].units_sold == 350 - 2 - 5
    assert rates(answer)["A"] <= 5
    assert warned(answer) == [("returns", None)]
    assert "returns: 2." in answer.warnings[0].message


def test_a_ledger_of_issues_is_read_as_sales():
    answer = fit(request(rows([-5] * 70) + rows([0])))
    assert rates(answer) == {"A": 5}
    assert warned(answer) == [("negative_sales", None)]


def test_a_short_ledger_with_receipts_is_pointed_out():
    answer = fit(request(rows([-5] * 10, every=7) + rows([300]) + rows([0] * 70)))
    assert "stock ledger" in answer.warnings[0].message


@pytest.mark.parametrize(("first", "pattern"), [(70, "regular"), (135, "new")])
def test_a_late_item_has_the_rate_of_its_own_span(first, pattern):
    answer = fit(request(rows([1] * 140) + rows([10] * (140 - first), "B", first), "AB"))
    assert rates(answer)["B"] == pytest.approx(10)
    assert (answer.items[1].pattern, answer.items[1].periods) == (pattern, 140 - first)
    assert (("new_item", "B") in warned(answer)) == (pattern == "new")


def test_one_recent_sale_is_not_taken_for_a_daily_rate():
    assert rates(fit(request(rows([1] * 140) + rows([24], "B", 139), "AB")))["B"] == 3


def test_unsold_items_and_unlisted_skus_are_named():
    answer = fit(request(rows([5] * 70) + rows([9] * 70, "Z"), "AB"))
    assert rates(answer) == {"A": 5, "B": 0}
    assert warned(answer) == [("unknown_sku", "Z"), ("never_sold", "B")]


def test_a_flood_of_unlisted_skus_is_summed_up():
    strangers = [row for sku in range(500) for row in rows([1], f"Z{sku}")]
    answer = fit(request(rows([5] * 70) + strangers))
    assert len(answer.warnings) == 21
    assert "480 more" in answer.warnings[-1].message


def test_a_numeric_sku_is_its_text():
    assert rates(fit(request(rows([5] * 70, 1001), ["1001"]))) == {"1001": 5}


def test_until_cuts_the_history_or_extends_it_with_zeros():
    history = rows([5] * 70 + [50] * 30)
    assert fit(request(history, until="2025-03-16")) == fit(request(history[:70]))
    later = fit(request(history[:70], until="2025-06-30"))
    assert rates(later)["A"] < 1
    assert warned(later) == [("no_recent_sales", None)]


@pytest.mark.parametrize("history", [rows([10] * 73), rows([70] * 10, every=7)])
def test_weeks_are_whole_whether_rows_are_daily_or_weekly(history):
    answer = fit(request(history, time_unit="week"))
    assert rates(answer) == {"A": 70}
    assert answer.items[0].periods == 10


def test_weekly_totals_read_as_days_are_pointed_out():
    assert ("weekly_totals", None) in warned(fit(request(rows([70] * 10, every=7))))


def test_less_than_a_week_gives_no_weekly_rate():
    with pytest.raises(InvalidRequest, match="set time_unit to day"):
        fit(request(rows([1, 2, 3]), time_unit="week"))


@pytest.mark.parametrize("date", ["0001-01-01", "1900-01-01", "2023-01-06"])
def test_a_stray_early_date_is_ignored(date):
    answer = fit(request([*rows([5] * 70), {"sku": "A", "date": date, "quantity": 5}]))
    assert rates(answer) == {"A": 5}
    assert warned(answer) == [("old_sales_ignored", None)]


@pytest.mark.parametrize("date", ["9999-12-31", "2027-01-06"])
def test_a_stray_late_date_is_refused_unless_until_settles_it(date):
    history = [*rows([5] * 70), {"sku": "A", "date": date, "quantity": 5}]
    with pytest.raises(InvalidRequest) as refusal:
        fit(request(history))
    assert refusal.value.errors[0].pointer == "/history/70/date"
    assert rates(fit(request(history, until="2025-03-16"))) == {"A": 5}


@pytest.mark.parametrize("until", ["2020-01-01", "9999-12-31"])
def test_until_far_from_the_history_is_refused(until):
    with pytest.raises(InvalidRequest, match="Set until within it"):
        fit(request(rows([5] * 70), until=until))


@pytest.mark.parametrize("date", ["03/04/2025", "2025-02-30", "20250106", "", 20250106])
def test_a_bad_date_is_refused_at_its_row(date):
    history = rows([1] * 2500)
    history[2100]["date"] = date
    with pytest.raises(InvalidRequest) as refusal:
        request(history)
    assert [(fault.pointer, fault.sku) for fault in refusal.value.errors] == [
        ("/history/2100/date", "A")
    ]


def test_too_many_rows_are_refused():
    with pytest.raises(TooLarge, match="1,000,000"):
        request([{}] * 1_000_001)


def test_a_variance_past_the_limit_is_capped_with_a_warning():
    answer = fit(request(rows([0, 0, 1e6] * 30)))
    assert ("variance_capped", "A") in warned(answer)


@pytest.mark.parametrize("seed", range(25))
def test_any_history_fits_in_any_order_and_optimize_accepts_it(seed):
    draw = random.Random(seed)
    sizes = draw.sample([0, 1e-9, 0.1, 0.7, 1, 3, 40, -2, 1e9], 3)
    days = draw.choice([1, 2, 9, 60, 500])
    history = [
        rows([draw.choice(sizes)], draw.choice("ABC"), draw.randrange(days))[0]
        for _ in range(draw.choice([1, 5, 300]))
    ]
    options = {"time_unit": "week", "until": "2026-06-01"} if seed % 3 == 0 else {}
    answer = fit(request(history, "ABC", **options))
    assert answer == fit(request(history[::-1], "CBA", **options))
    body = {"problem": json.loads(answer.model_dump_json())["problem"]}
    assert parse(OptimizeRequest, body).problem == answer.problem
    assert all(item.demand_variance >= item.demand_rate for item in answer.items)


def test_a_fit_can_be_cancelled():
    with pytest.raises(Cancelled):
        fit(request(rows([5] * 70)), Watch(cancelled=lambda: True))


def test_a_last_row_with_a_mistyped_year_is_refused_unless_until_settles_it():
    history = rows([4] * 100) + rows([4], first=99 + 365)
    with pytest.raises(InvalidRequest, match="365 days after") as refusal:
        fit(request(history))
    assert refusal.value.errors[0].pointer == "/history/100/date"
    assert fit(request(history, until=history[99]["date"])).items[0].demand_rate == pytest.approx(4)


def test_a_ledger_with_a_receipt_in_it_is_refused():
    with pytest.raises(InvalidRequest, match="stock ledger"):
        fit(request(rows([-4] * 100 + [3])))


def test_monthly_totals_are_pointed_out():
    answer = fit(request(rows([270] * 12, every=30)))
    assert [notice.code for notice in answer.warnings] == ["monthly_totals"]


def test_an_item_that_stopped_selling_is_pointed_out():
    answer = fit(request(rows([4, 6] * 50) + rows([3] * 140, sku="B"), skus="AB"))
    assert [(notice.code, notice.sku) for notice in answer.warnings] == [("stopped_selling", "A")]
