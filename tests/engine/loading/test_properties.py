"""Whatever the stock and the policy, no load breaks a limit and dispatch ends."""

import math

import numpy as np
import pytest

import truckload
from tests.problems import with_options

RULES = ["equalize", "lead_time_backorders", "days_of_cover", "cycle_cost"]


def random_request(seed):
    random, problem = np.random.default_rng(seed), with_options(seed, chance=0.7)
    # A site where no item fits the truck is refused, so the first item is left as it is.
    for item in problem["items"][1:]:
        item |= random.choice([{}] * 6 + [{"demand_rate": 0}, {"pack_size": 500}, {"max_stock": 2}])
    skus = [item["sku"] for item in problem["items"]]
    points = {sku: int(random.integers(-10, 30)) for sku in skus}
    levels = {sku: points[sku] + int(random.integers(1, 40)) for sku in skus}
    policy = [
        {"type": "QS", "order_up_to": levels},
        {"type": "QSs", "order_up_to": levels, "reorder_points": points},
        {"type": "sQ", "reorder_points": points, "allocation": RULES[seed // 4 % 4]},
        {"type": "risk", "threshold": 10 ** random.uniform(-3, 3), "risk_cap": 10.0}
        | {"deficit_weight": float(random.choice([0, 2]))},
    ][seed % 4]
    policy["order_quantity"] = problem["truck"]["capacity"] * random.choice([0.1, 0.6, 1])
    stock = [
        {"sku": sku, "on_hand": int(random.integers(-150, 60))}
        | ({"available": int(random.integers(0, 90))} if random.random() < 0.3 else {})
        for sku in skus
    ]
    return {"problem": problem, "stock": stock, "policy": policy}


def take(load, request):
    """Check a load against every limit, and put it on order."""
    problem, space, weight = request["problem"], 0, 0
    items, stock = (
        {row["sku"]: row for row in rows} for rows in (problem["items"], request["stock"])
    )
    for line in load.lines:
        item, held = items[line.sku], stock[line.sku]
        assert line.quantity == line.packs * item.get("pack_size", 1) > 0
        assert line.position_before == held["on_hand"] + held.get("on_order", 0)
        assert line.position_after == line.position_before + line.quantity
        assert line.position_after <= item.get("max_stock", math.inf)
        assert item["demand_rate"] or line.position_after < item.get("pack_size", 1)
        held["on_order"] = held.get("on_order", 0) + line.quantity
        if "available" in held:
            held["available"] -= line.quantity
            assert held["available"] >= 0
        space += line.quantity * item.get("unit_space", 1)
        weight += line.quantity * item.get("unit_weight", 0)
    assert (load.space, load.weight) == pytest.approx((space, weight))
    assert space <= problem["truck"]["capacity"]
    assert weight <= problem["truck"].get("max_weight", math.inf)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_dispatch_keeps_every_limit_and_then_has_nothing_more_to_send(first):
    trucks = 0
    for seed in range(first, first + 100):
        request = random_request(seed)
        for load in truckload.dispatch(request).trucks:
            assert load.lines
            take(load, request)
            trucks += 1
        assert not truckload.dispatch(request).dispatch
    assert trucks > 300


def test_allocate_keeps_every_limit_whatever_the_order_of_the_items():
    for seed in range(200):
        request = random_request(seed) | {"allocation": RULES[seed % 4]}
        if seed % 3:
            del request["policy"]
        load = truckload.allocate(request)
        request["problem"]["items"].reverse()
        assert truckload.allocate(request) == load
        take(load, request)
