"""The exact methods and the searches, against plain enumeration on random problems."""

import itertools
from functools import partial

import numpy as np
import pytest

import truckload
from tests import oracle
from tests.problems import distributor, unlike_pair


def small(seed, count):
    random = np.random.default_rng([seed, count])
    items = [
        {"sku": sku, "demand_rate": random.uniform(0.5, 3), "holding_cost": random.uniform(1, 5)}
        | {"backorder_cost": random.uniform(5, 40), "shortage_cost": random.choice([0.0, 9.0])}
        for sku in "ABCDE"[:count]
    ]
    return {
        "lead_time": 0.8,
        "truck": {"cost": random.uniform(3, 25), "capacity": 9},
        "items": items,
    }


@pytest.mark.parametrize("count", [1, 2, 3, 5])
@pytest.mark.parametrize("kind", ["QS", "QSs"])
def test_order_up_to_formulas(kind, count):
    problem, random = small(1, count), np.random.default_rng(count)
    levels = {item["sku"]: int(random.integers(3, 9)) for item in problem["items"]}
    policy = {"type": kind, "order_quantity": 7, "order_up_to": levels}
    if kind == "QSs":
        policy["reorder_points"] = {
            sku: top - int(random.integers(2, 6)) for sku, top in levels.items()
        }
    step = partial(oracle.after_trucks, problem, policy)
    answer = truckload.evaluate(problem=problem, policy=policy)
    assert (answer.method, answer.ci95) == ("exact", 0)
    assert answer.cost.total == pytest.approx(
        oracle.long_run_cost(problem, step, tuple(levels.values())), rel=1e-10
    )


@pytest.mark.parametrize("identical", [False, True])
@pytest.mark.parametrize("rule", ["equalize", "days_of_cover", "lead_time_backorders"])
def test_the_chain(rule, identical):
    problem = small(2, 3)
    if identical:
        problem["items"] = [problem["items"][0] | {"sku": sku} for sku in "ABC"]
    points = dict(zip("ABC", (2, 2, 2) if identical else (1, 3, 2), strict=True))
    policy = {"type": "sQ", "order_quantity": 4, "reorder_points": points, "allocation": rule}
    expected = oracle.long_run_cost(
        problem, partial(oracle.after_trucks, problem, policy), (4, 4, 4)
    )
    answer = truckload.evaluate(problem=problem, policy=policy)
    assert (answer.method, answer.cost.total) == ("exact", pytest.approx(expected, rel=1e-9))


@pytest.mark.parametrize("kind", ["QS", "QSs", "sQ", "risk"])
def test_the_reported_cost_is_the_cost_of_what_dispatch_says(kind):
    problem = small(3, 2)
    problem["items"][0] |= {"pack_size": 2, "unit_weight": 3}
    problem["items"][1] |= {"max_stock": 5, "unit_weight": 1}
    problem["truck"] |= {"cost": 40, "max_weight": 16}
    result = truckload.optimize(problem=problem, policies=[kind]).results[kind]

    def step(positions):
        held = dict(zip("AB", positions, strict=True))
        stock = [{"sku": sku, "on_hand": level} for sku, level in held.items()]
        trucks = truckload.dispatch(problem=problem, stock=stock, policy=result.policy).trucks
        held |= {line.sku: line.position_after for truck in trucks for line in truck.lines}
        return tuple(held.values()), len(trucks)

    assert result.cost.total == pytest.approx(oracle.long_run_cost(problem, step, (4, 4)), rel=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_a_proven_search_finds_the_best_of_all_parameters(seed):
    problem = small(seed, 2)
    costs = [
        truckload.evaluate(
            problem=problem,
            policy={
                "type": "QS",
                "order_quantity": quantity,
                "order_up_to": {"A": first, "B": second},
            },
        ).cost.total
        for quantity, first, second in itertools.product(range(1, 10), range(12), range(12))
    ]
    result = truckload.optimize(problem=problem, policies=["QS"]).results["QS"]
    assert (result.search, result.cost.total) == ("proven", pytest.approx(min(costs), rel=1e-12))


def test_the_best_policy_for_a_pair_is_near_the_true_optimum():
    answers = [truckload.optimize(problem=unlike_pair(seed)) for seed in range(1000, 1025)]
    gaps = [answer.results[answer.best].cost.total / answer.lower_bound - 1 for answer in answers]
    assert np.mean(gaps) < 0.0025
    assert max(gaps) < 0.01


@pytest.mark.parametrize("count", [6, 60])
def test_risk_is_no_worse_than_order_up_to(count):
    results = truckload.optimize(
        problem=distributor(count, 50), policies=["QS", "risk"], time_limit=600
    ).results
    assert results["risk"].cost.total <= results["QS"].cost.total + results["risk"].ci95
