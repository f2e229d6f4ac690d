"""Exact values from separate solvers, for the cases of Tanrikulu (2006) and of stockpyl."""

import pytest

import truckload
from tests.problems import problem_of, reference

CLASSIC = ["QS", "QSs", "sQ"]


def rows(*names):
    return [
        pytest.param(row, id=f"{name}-{n}")
        for name in names
        for n, row in enumerate(reference(name))
    ]


@pytest.mark.parametrize("row", rows("two_items", "four_items", "capacity"))
def test_identical_items(row):
    request = {"problem": problem_of(row), "policies": CLASSIC, "time_limit": 600}
    if row["status"] == "no_finite_optimum":
        with pytest.raises(truckload.NoFiniteOptimum):
            truckload.optimize(request)
        return
    results = truckload.optimize(request).results
    assert {result.method for result in results.values()} == {"exact"}
    plain, both, points = (results[name] for name in CLASSIC)
    assert plain.cost.total == pytest.approx(row["QS"], abs=1e-6)
    assert (plain.policy.order_quantity, plain.search) == (row["QS_Q"], "proven")
    assert set(plain.policy.order_up_to.values()) == {row["QS_S"]}
    assert points.cost.total == pytest.approx(row["sQ"], abs=1e-5)
    assert points.policy.order_quantity == row["sQ_Q"]
    assert set(points.policy.reorder_points.values()) == {row["sQ_s"]}
    assert both.cost.total <= row["QSs"] + 1e-6


@pytest.mark.parametrize("row", rows("unlike_backorder_costs"))
def test_items_that_differ_in_backorder_cost(row):
    problem, rule = problem_of(row), "lead_time_backorders"
    policy = {"type": "sQ", "order_quantity": row["sQ_Q"], "allocation": rule}
    policy["reorder_points"] = {"A": row["sQ_s1"], "B": row["sQ_s2"]}
    given = truckload.evaluate(problem=problem, policy=policy)
    assert given.cost.total == pytest.approx(row["sQ_at_these_parameters"], abs=1e-5)
    results = truckload.optimize(problem=problem, policies=CLASSIC, allocation=rule).results
    assert results["sQ"].cost.total <= given.cost.total + 1e-6
    assert results["QS"].cost.total == pytest.approx(row["QS"], abs=1e-6)
    assert results["QS"].policy.order_up_to == {"A": row["QS_S1"], "B": row["QS_S2"]}


@pytest.mark.parametrize("row", rows("single_item"))
def test_for_one_item_every_policy_is_the_reorder_point_optimum(row):
    answer = truckload.optimize(problem=problem_of(row))
    assert answer.lower_bound == pytest.approx(row["total"], rel=1e-9)
    assert answer.results["sQ"].policy.reorder_points == {"A": row["reorder_point"]}
    for result in answer.results.values():
        assert result.cost.total == pytest.approx(row["total"], rel=1e-9)
        assert (result.policy.order_quantity, result.search) == (row["order_quantity"], "proven")


@pytest.mark.parametrize("row", rows("unlike_pairs"))
def test_unlike_pairs(row):
    answer = truckload.optimize(problem=problem_of(row))
    assert answer.results["QS"].cost.total == pytest.approx(row["QS"], abs=1e-6)
    assert answer.results["QSs"].cost.total <= row["QSs"] + 1e-6
    assert answer.lower_bound == pytest.approx(row["true_optimum"], rel=1e-6)
    assert answer.lower_bound_method == "true_optimum"
    assert answer.results[answer.best].cost.total < 1.0025 * row["true_optimum"]


def test_the_thesis_s_own_parameters_cost_less_than_it_printed():
    policy = {"type": "QSs", "order_quantity": 21, "order_up_to": {"A": 18, "B": 18}}
    policy["reorder_points"] = {"A": 7, "B": 7}
    answer = truckload.evaluate(problem=problem_of(reference("two_items")[4]), policy=policy)
    assert answer.cost.total == pytest.approx(174.099, abs=5e-4)
