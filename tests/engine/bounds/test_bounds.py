import itertools
import math

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.optimize import linprog

import truckload
from tests import oracle
from tests.problems import problem_of, reference, with_options
from truckload.contract.problem import Problem
from truckload.engine.bounds.optimum import true_optimum
from truckload.engine.bounds.sharing import CostSharing
from truckload.engine.site import Site


def demand_moves(problem):
    """(rate, units taken of each item), for every demand that a decision can follow."""
    items, period = problem["items"], problem.get("review_period")
    if period:
        laws = [oracle.demand_law(item, period, np.arange(14)) for item in items]
        for taken in itertools.product(range(14), repeat=len(items)):
            yield math.prod(law[n] for law, n in zip(laws, taken, strict=True)) / period, taken
        return
    for index, item in enumerate(items):
        ratio = item.get("demand_variance", 0) / item["demand_rate"]
        sizes = stats.logser(1 - 1 / ratio) if ratio > 1 else stats.binom(1, 1)
        for size in range(1, 14):
            rate = item["demand_rate"] / sizes.mean() * sizes.pmf(size)
            yield rate, tuple(size * (index == other) for other in range(len(items)))


def optimum_by_linear_program(problem, levels):
    """The greatest cost g for which some relative values satisfy Bellman's inequalities."""
    items, truck = problem["items"], problem["truck"]
    packs = [item.get("pack_size", 1) for item in items]
    states = {state: n for n, state in enumerate(itertools.product(levels, repeat=len(items)))}
    period = problem.get("review_period", 0)
    costs = [
        {y: oracle.cost_rate(item, problem["lead_time"], y, period) for y in levels}
        for item in items
    ]
    loads = [
        load
        for load in itertools.product(*(range(0, 9, pack) for pack in packs))
        if sum(n * item.get("unit_space", 1) for n, item in zip(load, items, strict=True))
        <= truck["capacity"]
        and sum(n * item.get("unit_weight", 0) for n, item in zip(load, items, strict=True))
        <= truck.get("max_weight", 0)
    ]
    moves = [move for move in demand_moves(problem) if move[0] > 1e-9]
    cells, limits = [], []
    for state, number in states.items():
        cells.append((1, len(limits), len(states)))
        for rate, taken in moves:
            then = tuple(
                max(y - n, levels[0] + (y - n - levels[0]) % pack)
                for y, n, pack in zip(state, taken, packs, strict=True)
            )
            cells += [(rate, len(limits), number), (-rate, len(limits), states[then])]
        limits.append(sum(cost[y] for cost, y in zip(costs, state, strict=True)))
        for load in loads:
            if (then := tuple(np.add(state, load))) in states:
                cells += [(1, len(limits), number), (-1, len(limits), states[then])]
                limits.append(truck["cost"])
    values, rows, columns = zip(*cells, strict=True)
    goal = -np.eye(1, len(states) + 1, len(states))[0]
    return -linprog(
        goal, sparse.coo_array((values, (rows, columns))), limits, bounds=(None, None)
    ).fun


def pair(first=(), second=(), truck=(), **problem):
    common = {"holding_cost": 3, "backorder_cost": 8, "shortage_cost": 12}
    items = [
        common | {"sku": "A", "demand_rate": 1.2} | dict(first),
        common | {"sku": "B", "demand_rate": 0.6} | dict(second),
    ]
    return {
        "lead_time": 0.5,
        "truck": {"cost": 12, "capacity": 4} | dict(truck),
        "items": items,
    } | problem


@pytest.mark.parametrize(
    "problem",
    [
        pair(),
        pair(
            {"pack_size": 2, "unit_weight": 3},
            {"unit_space": 1.5, "unit_weight": 1},
            {"max_weight": 9},
        ),
        pair({"demand_variance": 1.6}),
        pair(review_period=0.5),
    ],
    ids=["plain", "packs and weight", "lumpy", "periodic"],
)
def test_value_iteration_equals_a_linear_program(problem):
    site = Site.of(Problem(**problem))
    expected = optimum_by_linear_program(problem, range(-9, 10))
    assert true_optimum(site, 30.0, 2.0, lambda: False) == pytest.approx(expected, rel=1e-5)
    assert 0.8 * expected < CostSharing(site).bound() <= expected


def test_three_items_have_a_true_optimum_too():
    problem = pair(truck={"capacity": 3})
    problem["items"].append(problem["items"][1] | {"sku": "C", "holding_cost": 5})
    answer = truckload.optimize(problem=problem, policies=["QS"])
    assert answer.lower_bound_method == "true_optimum"
    assert answer.lower_bound == pytest.approx(
        optimum_by_linear_program(problem, range(-3, 7)), rel=1e-5
    )


def test_cost_sharing_is_below_every_known_optimum():
    for row in reference("unlike_pairs"):
        bound = CostSharing(Site.of(Problem(**problem_of(row)))).bound()
        assert 0.75 * row["true_optimum"] < bound <= row["true_optimum"]


@pytest.mark.parametrize("seed", range(20, 26))
def test_cost_sharing_is_below_a_good_policy_with_any_options(seed):
    """An answer never shows a bound above its costs, so this asks the bound itself."""
    problem = with_options(seed, count=1 + seed % 2 * 3, chance=0.7)
    for item in problem["items"]:
        item.pop("fill_rate_target", None)
    result = truckload.optimize(problem=problem, policies=["QS"], time_limit=600).results["QS"]
    bound = CostSharing(Site.of(Problem(**problem))).bound()
    assert 0.6 * result.cost.total < bound <= result.cost.total + 2 * result.ci95 + 1e-9


def test_the_bound_ships_an_item_that_is_not_worth_stocking():
    problem = pair({"backorder_cost": 0.01, "shortage_cost": 0}, truck={"cost": 60})
    answer = truckload.optimize(problem=problem, policies=["QS"])
    assert answer.lower_bound > 60 * (1.2 + 0.6) / 4
