"""Odd, reversed and lost sales, from a request's rows to the rates, the trucks and the warnings."""

from pathlib import Path

import numpy as np
import pytest

import truckload
from tests.operations.test_fit import rates, request, rows, warned
from truckload.contract.requests import OptimizeRequest
from truckload.engine.forecasting.cleaning import clean
from truckload.engine.forecasting.sales import read_sales
from truckload.operations.fit import fit
from truckload.operations.optimize import optimize

CASES = Path(__file__).parents[1] / "cases"
STEADY = rows([6] * 112)
SALE_DAY = rows([0], first=90)[0]["date"]


def plan(case, capacity=400, **options):
    files = {path.stem: path for name in ("base", case) for path in (CASES / name).glob("*.csv")}
    truck = {"cost": 20, "capacity": capacity}
    return truckload.plan(files, lead_time=2, truck=truck, policies=["sQ"], **options)


def notice(answer, code):
    (found,) = (notice for notice in answer.warnings if notice.code == code)
    return found


@pytest.mark.parametrize(
    ("case", "code"), [("one-off-order", "odd_sale"), ("reversed-invoice", "reversed_sale")]
)
def test_one_huge_invoice_sends_no_truck_and_is_named(case, code):
    answer = plan(case)
    named = notice(answer, code)
    assert not answer.dispatch
    assert rates(answer)["TONIC"] == pytest.approx(6, abs=0.5)
    assert (named.sku, named.date, named.quantity) == ("TONIC", "2026-12-08", 1500)
    assert all(part in named.message for part in ("TONIC", "2026-12-08", "1,500"))


def test_a_kept_sale_counts_and_the_last_look_objects_to_its_trucks():
    answer = plan("one-off-order", keep_sales=[{"sku": "TONIC", "date": "2026-12-08"}])
    assert rates(answer)["TONIC"] > 15
    assert (answer.warnings[0].code, answer.warnings[0].severity) == ("many_trucks", "grave")
    assert notice(answer, "high_cover").sku == "TONIC"


def test_an_item_that_is_sold_out_keeps_its_rate():
    answer = plan("stockout-history")
    assert rates(answer)["LAGER"] == pytest.approx(20, rel=0.1)
    assert (notice(answer, "sold_out").sku, answer.dispatch) == ("LAGER", True)


@pytest.mark.parametrize(("left", "code"), [(2, "sold_out"), (60, "stopped_selling")])
def test_a_remnant_is_no_stock_and_silence_despite_stock_is_named(left, code):
    files = {"items": CASES / "base/items.csv", "sales": CASES / "stockout-history/sales.csv"}
    stock = f"sku,on_hand,on_order\nLAGER,{left},0\nCOLA,120,0\nTONIC,70,0".encode()
    answer = truckload.plan(files, stock=stock, lead_time=2, truck={"cost": 20}, policies=["sQ"])
    assert notice(answer, code).sku == "LAGER"
    assert (rates(answer)["LAGER"] > 18) == (code == "sold_out")


def test_a_truck_that_no_pack_fits_is_refused():
    with pytest.raises(truckload.InvalidRequest, match="units may be mixed") as refusal:
        plan("moq", capacity=2)
    assert refusal.value.errors[0].pointer == "/truck/capacity"


@pytest.mark.parametrize("time_unit", ["day", "week"])
@pytest.mark.parametrize("credited", [None, 90, 91, 111])
def test_a_sale_that_is_set_aside_leaves_the_fit_as_without_it(time_unit, credited):
    extra = rows([1500], first=90) + (rows([-1500], first=credited) if credited else [])
    answer = fit(request(STEADY + extra, time_unit=time_unit))
    assert answer.problem == fit(request(STEADY, time_unit=time_unit)).problem
    assert [(notice.code, notice.date, notice.quantity) for notice in answer.warnings] == [
        ("reversed_sale" if credited else "odd_sale", SALE_DAY, 1500)
    ]


def test_a_reversal_is_found_in_daily_totals_and_among_recurring_orders():
    sold = np.full(112, 6.0)
    sold[::14] += 300
    booked = sold.copy()
    booked[[90, 93]] += 400, -400
    answer = fit(request(rows(booked.tolist())))
    assert warned(answer) == [("reversed_sale", "A")]
    assert rates(answer) == pytest.approx(rates(fit(request(rows(sold.tolist())))), rel=0.02)


@pytest.mark.parametrize(
    ("choice", "codes"),
    [
        ({"keep_odd_sales": True}, []),
        ({"keep_sales": [{"sku": "A"}]}, []),
        ({"keep_sales": [{"sku": "A", "date": SALE_DAY}]}, []),
        ({"keep_sales": [{"sku": "A", "date": "2025-01-06"}]}, ["odd_sale"]),
        ({"keep_sales": [{"sku": "A", "date": "2031-01-01"}]}, ["kept_sale_not_found", "odd_sale"]),
        ({"keep_sales": [{"sku": "Z"}]}, ["kept_sale_not_found", "odd_sale"]),
    ],
)
def test_a_sale_can_be_kept(choice, codes):
    answer = fit(request(STEADY + rows([1500], first=90), **choice))
    assert [notice.code for notice in answer.warnings] == codes
    assert (rates(answer)["A"] > 10) == (not codes)


def test_rows_marked_out_of_stock_count_as_at_least_the_usual():
    short = [row | {"in_stock": False} for row in rows([1, 0, 2] * 7, first=112)]
    answer = fit(request(STEADY + short))
    assert (rates(answer), warned(answer)) == ({"A": 6}, [("sold_out", "A")])


@pytest.mark.parametrize(("empty", "code"), [(["A"], "sold_out"), ([], "stopped_selling")])
def test_the_stock_tells_sold_out_from_stopped(empty, code):
    answer = fit(request(STEADY + rows([3] * 154, "B"), "AB", out_of_stock=empty))
    assert warned(answer) == [(code, "A")]
    assert rates(answer)["A"] == pytest.approx(6 if empty else 0, abs=1)


def test_cleaning_the_start_of_a_history_reads_nothing_of_the_rest():
    history = STEADY + rows([60, 900], first=50, every=20) + rows([60] * 9, first=80, every=3)
    history += rows([-60], first=60) + rows([-900], first=100)
    whole = read_sales(request(history))
    for days in (55, 61, 75, 100, 101):
        past = read_sales(request(history, until=whole.date(days - 1)))
        seen = clean(whole.demand[:days], 7, whole.flags)
        assert seen.demand.tolist() == clean(past.demand, 7, past.flags).demand.tolist()


@pytest.mark.parametrize("seed", range(6))
def test_one_added_sale_on_a_steady_item_moves_the_decision_by_a_truck_at_most(seed):
    random = np.random.default_rng(seed)
    usual = dict(zip("ABC", 10 ** random.uniform(-1, 2, 3), strict=True))
    days = int(random.integers(28, 200))
    history = [
        row for sku, rate in usual.items() for row in rows(random.poisson(rate, days).tolist(), sku)
    ]
    items = [{"sku": sku, "holding_cost": 0.01, "fill_rate_target": 0.98} for sku in usual]
    truck = {"cost": 30, "capacity": round(sum(usual.values()) * random.uniform(1, 8)) + 3}
    problem = {"lead_time": 2, "review_period": 1, "truck": truck, "items": items}
    stock = [{"sku": sku, "on_hand": round(usual[sku] * random.uniform(0, 8))} for sku in usual]

    def trucks(history):
        fitted = truckload.fit(problem=problem, history=history).problem
        search = OptimizeRequest(problem=fitted, policies=["QS"])
        policy = optimize(search, effort=0.1, with_bound=False).results["QS"].policy
        return len(truckload.dispatch(problem=fitted, stock=stock, policy=policy).trucks)

    before = trucks(history)
    for times in (1, 2, 3, 6, 30, 1e6):
        sku, day = str(random.choice(list(usual))), random.choice([days - 1, random.integers(days)])
        added = rows([float(np.ceil(times * max(usual[sku], 1)))], sku, int(day))
        assert abs(trucks(history + added) - before) <= 1
