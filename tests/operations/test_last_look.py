import numpy as np
import pytest

import truckload
from tests.engine.loading.test_properties import random_request
from truckload.contract.parsing import parse
from truckload.contract.requests import OptimizeRequest
from truckload.operations.last_look import Situation, last_look
from truckload.operations.optimize import optimize

POLICIES = ["QS", "QSs", "sQ", "risk"]


def look(on_hand=100, on_order=0, loaded=0, target=True, items=1, **changes):
    """Items that sell 10 a day. Today's truck takes 2 days, and one comes about every 7."""
    fields = {
        "skus": [f"S{item}" for item in range(items)],
        "on_hand": np.full(items, on_hand),
        "position": np.full(items, on_hand + on_order),
        "loaded": np.full(items, loaded),
        "pack": np.ones(items),
        "trucks": int(loaded > 0),
        "trucks_per_period": 1 / 7,
        "cycle": 7,
        "arrival": 2,
        "next_arrival": 3,
        "review": 1,
        "expected": np.full(items, 10.0),
        "has_target": np.full(items, target),
    }
    return last_look(Situation(**fields | changes))


@pytest.mark.parametrize(
    ("situation", "warnings"),
    [
        ({}, []),
        ({"on_hand": 30, "loaded": 70}, []),
        ({"loaded": 400}, [("high_cover", "warning")]),
        ({"loaded": 900}, [("high_cover", "grave")]),
        ({"loaded": 900, "pack": np.array([900])}, []),
        ({"loaded": 900, "min_order": np.array([900])}, []),
        ({"loaded": 900, "variance": np.array([3000])}, []),
        ({"loaded": 9000, "variance": np.array([1e9])}, [("high_cover", "grave")]),
        ({"on_hand": 9000}, []),
        ({"loaded": 70, "trucks": 3}, [("many_trucks", "warning")]),
        ({"loaded": 70, "trucks": 9}, [("many_trucks", "grave")]),
        ({"loaded": 70, "trucks": 9, "trucks_per_period": 6}, []),
        ({"on_hand": 25}, [("runs_out", "warning")]),
        ({"on_hand": 5}, [("runs_out", "grave")]),
        ({"on_hand": 5, "target": False}, [("runs_out", "warning")]),
        ({"on_hand": -200, "target": False}, [("runs_out", "grave")]),
        ({"on_hand": 5, "loaded": 70}, [("short_until_delivery", "warning")]),
        ({"on_hand": 0, "on_order": 70}, [("out_of_stock", "info")]),
        ({"on_hand": 0, "expected": np.array([0.01])}, [("runs_out", "warning")]),
        ({"on_hand": 0, "expected": np.array([0.01]), "target": False}, []),
    ],
)
def test_what_is_said_and_how_gravely(situation, warnings):
    assert [(notice.code, notice.severity) for notice in look(**situation)] == warnings


def test_dated_demand_and_receipts_give_the_day_and_the_units():
    expected, receipts = np.array([[10.0, 10, 10, 60, 10, 10, 10, 10]]), np.zeros((1, 8))
    dated = {"expected": expected, "next_arrival": 6, "today": "2026-12-21", "days_per_period": 1}
    receipts[0, 6] = 500
    (late,) = look(40, 500, receipts=receipts, **dated)
    assert (late.code, late.date, late.quantity) == ("runs_out", "2026-12-24", 70)
    assert "on 2026-12-24" in late.message
    assert "on 2026-12-27" in late.message
    (gap,) = look(40, 500, receipts=np.roll(receipts, -2), **dated)
    assert (gap.code, gap.date, gap.quantity) == ("short_until_delivery", "2026-12-24", 50)
    assert look(40, 500, receipts=np.roll(receipts, -3), **dated) == []


def test_a_flood_is_summed_up_and_still_names_each_item():
    notices = look(on_hand=0, items=50)
    assert len(notices) == 21
    assert notices[-1].message.startswith("30 more SKUs")
    assert notices[-1].message.endswith("S48, S49.")


def test_an_item_with_a_target_that_is_out_of_stock_is_loaded_or_named():
    unloaded = 0
    for seed in range(120):
        request = random_request(seed)
        at = seed % len(request["stock"])
        item = request["problem"]["items"][at]
        item |= {"fill_rate_target": 0.95, "backorder_cost": 0}
        request["stock"][at] |= {"on_hand": -(seed % 3), "on_order": 40 * (seed % 5 == 0)}
        answer = truckload.dispatch(request)
        loaded = {line.sku for load in answer.trucks for line in load.lines}
        assert item["sku"] in loaded | {notice.sku for notice in answer.warnings}
        unloaded += item["sku"] not in loaded
    assert unloaded > 20


def site(**terms):
    common = {"holding_cost": 0.01, "backorder_cost": 2, "shortage_cost": 0.1}
    items = [
        common | {"sku": sku, "demand_rate": rate, "demand_variance": 3 * rate}
        for sku, rate in (("A", 20), ("B", 6), ("C", 0.3))
    ]
    items[0] |= terms
    truck = {"cost": 20, "capacity": 120}
    return {"lead_time": 2, "review_period": 1, "truck": truck, "items": items}


@pytest.fixture(scope="module")
def policies():
    results = optimize(
        parse(OptimizeRequest, {"problem": site()}), effort=0.1, with_bound=False
    ).results
    return {name: result.policy for name, result in results.items()}


@pytest.mark.parametrize("name", POLICIES)
def test_ordinary_days_bring_no_grave_warning(policies, name):
    random, rates = np.random.default_rng(3), np.array([20, 6, 0.3])
    on_hand, coming, said = np.array([150, 50, 4]), np.zeros((2, 3), int), []
    for _ in range(150):
        stock = [
            {"sku": sku, "on_hand": int(held), "on_order": int(due)}
            for sku, held, due in zip("ABC", on_hand, coming.sum(axis=0), strict=True)
        ]
        answer = truckload.dispatch(problem=site(), stock=stock, policy=policies[name])
        said += [notice.severity for notice in answer.warnings]
        lines = [line for load in answer.trucks for line in load.lines]
        sent = [sum(line.quantity for line in lines if line.sku == sku) for sku in "ABC"]
        on_hand += coming[0] - random.negative_binomial(rates / 2, 1 / 3)
        coming = np.array([coming[1], sent])
    assert "grave" not in said
    assert len(said) <= 8


@pytest.mark.parametrize("terms", [{"discontinued": True}, {"replaced_by": "B"}])
@pytest.mark.parametrize("name", POLICIES)
def test_a_retired_item_is_never_loaded_and_calls_no_truck(policies, name, terms):
    def ask(operation, others):
        stock = [{"sku": "A", "on_hand": -300}, *({"sku": sku, "on_hand": others} for sku in "BC")]
        return operation(problem=site(**terms), stock=stock, policy=policies[name])

    waiting = ask(truckload.dispatch, 200)
    assert not waiting.dispatch
    assert ("not_loaded", "A") in [(notice.code, notice.sku) for notice in waiting.warnings]
    for load in [*ask(truckload.dispatch, -60).trucks, ask(truckload.allocate, -60)]:
        assert load.lines
        assert "A" not in {line.sku for line in load.lines}


def test_the_best_policy_is_sought_without_a_retired_item():
    problem = site(discontinued=True)
    del problem["items"][2]
    answer = truckload.dispatch(problem=problem, stock=[{"sku": sku, "on_hand": 0} for sku in "AB"])
    assert {line.sku for load in answer.trucks for line in load.lines} == {"B"}
    assert "unused_field" not in {notice.code for notice in answer.warnings}


@pytest.mark.parametrize("operation", [truckload.dispatch, truckload.allocate])
def test_a_truck_that_carries_no_pack_is_refused(operation):
    problem = site()
    problem["truck"]["max_weight"] = 2
    for item in problem["items"]:
        item["unit_weight"] = 900
    with pytest.raises(truckload.InvalidRequest, match="weighs 900") as refusal:
        operation(problem=problem, stock=[{"sku": sku, "on_hand": 0} for sku in "ABC"])
    assert refusal.value.errors[0].pointer == "/problem/truck/max_weight"


def test_sales_lost_before_the_truck_arrives_take_nothing_from_its_load():
    (waiting,), (lost,) = (look(0, loaded=15, lost_sales=lost) for lost in (False, True))
    assert (waiting.code, waiting.quantity) == ("runs_out", 15)
    assert (lost.code, lost.quantity) == ("short_until_delivery", 20)
