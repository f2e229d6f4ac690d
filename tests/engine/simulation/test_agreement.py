"""The physical simulator knows nothing of G, and must agree with every reported figure."""

import math

import numpy as np
import pytest
from scipy import stats

import truckload
from tests.problems import distributor, problem_of, reference, with_options
from truckload.contract.parsing import parse
from truckload.contract.requests import OptimizeRequest
from truckload.engine.simulation.figures import student_975
from truckload.operations.optimize import optimize

PARTS = ("ordering", "holding", "backorder", "shortage", "total")
PROBLEMS = {
    "thesis": problem_of(reference("two_items")[4]),
    "unlike pair": problem_of(reference("unlike_pairs")[1]),
    "twelve items": distributor(12, 3),
    **{f"every option {seed}": with_options(seed, count=4) for seed in (1, 2, 3)},
    **{f"some options {seed}": with_options(seed, count=5, chance=0.4) for seed in (4, 5)},
}


def quickly_optimized(problem, **request):
    request = parse(OptimizeRequest, {"problem": problem, "time_limit": 600, **request})
    return optimize(request, effort=0.15)


def assert_agrees(problem, result):
    """Within two 95% half-widths, as hundreds of figures are compared."""
    duration = 20_000 / result.trucks_per_time
    seen = truckload.simulate(problem=problem, policy=result.policy, duration=duration, seed=9)
    for part in PARTS:
        width = math.hypot(getattr(seen.cost_ci95, part), getattr(result.cost_ci95, part))
        assert getattr(seen.cost, part) == pytest.approx(
            getattr(result.cost, part), abs=2 * width + 1e-9
        )
    width = math.hypot(seen.fill_rate_ci95, result.fill_rate_ci95)
    assert seen.fill_rate == pytest.approx(result.fill_rate, abs=2 * width + 1e-9)
    assert seen.ci95 < 0.02 * seen.cost.total
    for ours, theirs in zip(result.items, seen.items, strict=True):
        assert theirs.average_on_hand == pytest.approx(ours.average_on_hand, rel=0.08, abs=0.05)


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_policy_costs_what_it_says(name):
    answer = quickly_optimized(PROBLEMS[name])
    for result in answer.results.values():
        assert_agrees(PROBLEMS[name], result)
        assert sum(getattr(result.cost, part) for part in PARTS[:4]) == pytest.approx(
            result.cost.total
        )


@pytest.mark.parametrize("rule", ["equalize", "lead_time_backorders", "days_of_cover"])
def test_every_allocation_rule_costs_what_it_says(rule):
    problem = with_options(11, count=4)
    assert_agrees(
        problem, quickly_optimized(problem, policies=["sQ"], allocation=rule).results["sQ"]
    )


def test_intervals_cover_the_exact_cost_about_as_often_as_they_claim():
    problem = PROBLEMS["thesis"]
    policy = {"type": "QS", "order_quantity": 18, "order_up_to": {"A": 18, "B": 18}}
    runs = [
        truckload.simulate(problem=problem, policy=policy, duration=1500, seed=s)
        for s in range(120)
    ]
    covered = [abs(run.cost.total - 178.045912) <= run.ci95 for run in runs]
    assert 0.88 < np.mean(covered) < 1


def test_student_s_point():
    for freedom in (5, 7, 31):
        assert student_975(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=2e-3)


def test_a_trace_shows_each_truck_leave_and_arrive():
    problem = PROBLEMS["thesis"]
    policy = {"type": "sQ", "order_quantity": 19, "reorder_points": {"A": 7, "B": 7}}
    trace = truckload.simulate(problem=problem, policy=policy, duration=500, trace=True).trace
    assert len(trace.trucks) >= 8
    assert {sum(truck.quantities.values()) for truck in trace.trucks} == {19}
    for time, position, net in zip(
        trace.times, trace.position["A"], trace.net_stock["A"], strict=True
    ):
        coming = [truck for truck in trace.trucks if truck.leaves <= time < truck.arrives]
        assert position > 7
        assert time < 1 or position - net == sum(truck.quantities.get("A", 0) for truck in coming)


@pytest.mark.parametrize("operation", [truckload.evaluate, truckload.simulate])
def test_a_policy_that_never_settles_is_refused_not_guessed_at(operation):
    policy = {"type": "risk", "order_quantity": 10, "threshold": 1e12}
    with pytest.raises(truckload.TooLarge, match="does not settle"):
        operation(problem=PROBLEMS["twelve items"], policy=policy)


def test_a_capped_item_does_not_pile_endless_surplus_on_the_others():
    common = {"holding_cost": 1, "shortage_cost": 5}
    items = [
        common | {"sku": "A", "demand_rate": 9, "max_stock": 12},
        common | {"sku": "B", "demand_rate": 1},
    ]
    problem = {"lead_time": 1, "truck": {"cost": 9}, "items": items}
    policy = {"type": "sQ", "order_quantity": 20, "reorder_points": {"A": 8, "B": 2}}
    result = truckload.evaluate(problem=problem, policy=policy)
    assert result.items[1].average_on_hand < 40
    assert_agrees(problem, result)
