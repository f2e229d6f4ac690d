import numpy as np
import pytest

import truckload
from benchmarks.packing import random_truck, shortfall
from tests import oracle
from tests.problems import distributor


def positions_after(problem, before, **request):
    skus = [item["sku"] for item in problem["items"]]
    stock = [{"sku": sku, "on_hand": level} for sku, level in zip(skus, before, strict=True)]
    load = truckload.allocate(problem=problem, stock=stock[::-1], **request)
    after = {line.sku: line.position_after for line in load.lines}
    return [after.get(sku, level) for sku, level in zip(skus, before, strict=True)]


@pytest.mark.parametrize("rule", ["equalize", "days_of_cover", "lead_time_backorders"])
@pytest.mark.parametrize("seed", range(6))
def test_a_rule_hands_out_units_as_it_is_defined(rule, seed):
    random, problem = np.random.default_rng(seed), distributor(5, seed)
    problem["truck"]["capacity"] = None
    # High stock is where the chance of a backorder underflows.
    before = (random.integers(-4, 9, 5) + 900 * (seed % 2)).tolist()
    expected = oracle.hand_out(problem, rule, before, 37)
    assert positions_after(problem, before, quantity=37, allocation=rule) == expected


def test_ties_go_to_the_lowest_before_loading_and_then_to_the_first_sku():
    items = [{"sku": sku, "demand_rate": 1, "holding_cost": 1} for sku in "ABC"]
    problem = {"lead_time": 1, "truck": {"cost": 1}, "items": items}
    assert positions_after(problem, [3, 3, 1], quantity=3) == [3, 3, 4]
    assert positions_after(problem, [3, 3, 1], quantity=4) == [4, 3, 4]


def test_urgent_items_are_lifted_before_the_rule_has_its_say():
    problem = distributor(3, 0)
    points = {"S0000": 0, "S0001": 0, "S0002": 50}
    policy = {"type": "sQ", "order_quantity": 8, "reorder_points": points, "allocation": "equalize"}
    assert positions_after(problem, [1, 2, 46], policy=policy, quantity=8) == [3, 3, 51]


def test_cycle_cost_takes_the_units_that_lower_the_cycle_s_cost_most():
    problem = distributor(4, 1)
    quantity, items = problem["truck"]["capacity"], problem["items"]
    horizon = quantity / sum(item["demand_rate"] for item in items)
    before = [int(item["demand_rate"] * problem["lead_time"] * 1.1) + 1 for item in items]
    policy = {"type": "risk", "order_quantity": 6, "threshold": 1, "horizon": horizon}
    after = positions_after(problem, before, policy=policy, quantity=6)

    def saving(item, level):
        now, then = (
            oracle.cost_rate(item, problem["lead_time"], y, horizon) for y in (level, level + 1)
        )
        return now - then

    rows = list(zip(items, before, after, strict=True))
    least_taken = min(saving(item, y) for item, low, high in rows for y in range(low, high))
    assert least_taken >= max(saving(item, high) for item, _, high in rows)


def test_heavy_and_light_goods_are_mixed_to_fill_both_limits():
    common = {"demand_rate": 30, "holding_cost": 1, "shortage_cost": 5}
    items = [
        common | {"sku": "cans", "unit_weight": 1000, "backorder_cost": 100},
        common | {"sku": "kegs", "unit_weight": 200, "backorder_cost": 40},
    ]
    truck = {"cost": 500, "capacity": 26, "max_weight": 20_000}
    problem = {"lead_time": 2, "truck": truck, "items": items}
    assert positions_after(problem, [0, 0], allocation="cycle_cost") == [18, 8]


def test_loads_gain_within_one_percent_of_the_optimal_ones():
    gaps = [shortfall(*random_truck(seed)) for seed in range(1000, 1015)]
    assert min(gaps) > -1e-9
    assert np.mean(gaps) < 0.01


@pytest.mark.parametrize(("truck", "quantity"), [({}, None), ({"capacity": 5}, 6)])
def test_there_must_be_a_quantity_that_fits(truck, quantity):
    problem = distributor(2, 0) | {"truck": {"cost": 1} | truck}
    with pytest.raises(truckload.InvalidRequest) as refusal:
        positions_after(problem, [0, 0], quantity=quantity)
    assert refusal.value.errors[0].pointer == "/quantity"
