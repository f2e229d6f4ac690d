"""Fill rate targets on a tight truck, as a dispatcher meets them."""

from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import truckload
from truckload.contract.policy import POLICY_TYPES
from truckload.contract.requests import OptimizeRequest
from truckload.contract.watch import UNWATCHED
from truckload.engine.simulation.figures import Figures, Measured
from truckload.operations.optimize import _best, optimize_site
from truckload.operations.replaying.replayed_policies import EFFORT
from truckload.operations.solvable import site_for

CASES = Path(__file__).parents[1] / "cases"


@cache
def plan(case, truck_cost, capacity, review_period):
    files = {name: CASES / case / f"{name}.csv" for name in ("items", "sales", "stock")}
    files = {
        name: path if path.exists() else CASES / "base" / path.name for name, path in files.items()
    }
    truck = {"cost": truck_cost, "capacity": capacity}
    return truckload.plan(files, lead_time=2, truck=truck, review_period=review_period)


def loaded(problem, policy, positions):
    stock = [{"sku": sku, "on_hand": level} for sku, level in positions.items()]
    return units(truckload.dispatch(problem=problem, policy=policy, stock=stock).trucks)


def units(trucks):
    return sum(
        (Counter({line.sku: line.quantity for line in truck.lines}) for truck in trucks), Counter()
    )


def test_waiting_customers_send_a_truck():
    assert units(plan("out-of-stock-waits", 20, 400, 1).trucks)["TONIC"] > 120


def test_qs_waits_for_its_order_quantity_and_says_so():
    answer = plan("out-of-stock-waits", 20, 400, 1)
    stock = [{"sku": sku, "on_hand": level} for sku, level in answer.positions.items()]
    policy = answer.optimization.results["QS"].policy
    decision = truckload.dispatch(problem=answer.problem, policy=policy, stock=stock)
    assert not decision.trucks and "QS, unlike the other policies, hurries" in decision.reason
    assert (decision.warnings[0].severity, decision.warnings[0].sku) == ("grave", "TONIC")


@pytest.mark.parametrize("kind", ["QSs", "sQ", "risk"])
@pytest.mark.parametrize("position", [-120, -10, 0])
def test_an_item_that_is_out_does_not_wait_for_the_others(kind, position):
    answer = plan("out-of-stock-waits", 20, 400, 1)
    policy = answer.optimization.results[kind].policy
    load = loaded(answer.problem, policy, answer.positions | {"TONIC": position})
    assert load["TONIC"] > 40 - position


def test_the_van_takes_the_cola():
    answer = plan("pub-van", 40, 50, 14)
    assert units(answer.trucks)["P5"] >= 5


@pytest.mark.parametrize("kind", POLICY_TYPES)
@pytest.mark.parametrize("position", [4, -5])
def test_every_policy_takes_the_cola_that_sells_until_the_next_van_leaves(kind, position):
    answer = plan("pub-van", 40, 50, 14)
    result, cola = answer.optimization.results[kind], answer.problem.items[4]
    load = loaded(answer.problem, result.policy, answer.positions | {cola.sku: position})
    assert position + load[cola.sku] >= 14 * cola.demand_rate
    assert min(item.fill_rate for item in result.items) > 0.979


def tight_site(random):
    """Holding costs up to a hundredfold apart, on a truck that is smaller than is economic."""
    items = [
        {
            "sku": f"S{index}",
            "demand_rate": (rate := round(random.uniform(0.5, 6), 2)),
            "demand_variance": rate * float(random.choice([1, 3])),
            "holding_cost": 0.005 * 100 ** random.random(),
            "pack_size": int(random.choice([1, 1, 4, 6])),
            "unit_weight": float(random.choice([2, 5, 12])),
            "fill_rate_target": float(random.choice([0.95, 0.98])),
        }
        for index in range(random.integers(7, 12))
    ]
    review = int(random.choice([0, 1, 7]))
    time = max(review, 3) * random.uniform(1, 1.5)
    truck = {"cost": 2000, "capacity": round(time * sum(item["demand_rate"] for item in items))}
    if random.random() < 0.5:
        weight = sum(item["demand_rate"] * item["unit_weight"] for item in items)
        truck["max_weight"] = 0.9 * time * weight
    return {"lead_time": 2, "review_period": review, "truck": truck, "items": items}


@pytest.mark.parametrize("seed", range(6))
def test_the_cheapest_item_is_not_left_out_of_stock_for_surplus_of_others(seed):
    random = np.random.default_rng([seed, 10])
    problem = tight_site(random)
    request = OptimizeRequest(problem=problem, time_limit=600)
    answer = optimize_site(site_for(request.problem), request, UNWATCHED, EFFORT)
    cheapest = min(problem["items"], key=lambda item: item["holding_cost"])
    sku, span = cheapest["sku"], problem["lead_time"] + problem["review_period"]
    sent = 0
    for result in answer.results.values():
        for position in (0, -1, -8):
            positions = {
                item["sku"]: round(item["demand_rate"] * span * random.uniform(0.5, 1.5))
                for item in problem["items"]
            }
            if load := loaded(problem, result.policy, positions | {sku: position}):
                sent += 1
                assert position + load[sku] >= max(1, 0.8 * span * cheapest["demand_rate"])
    assert sent >= 9


@pytest.mark.parametrize(("lead", "best"), [(0.05, "risk"), (0.2, "QS")])
def test_order_up_to_wins_under_targets_only_by_more_than_its_interval(lead, best):
    site = site_for(plan("out-of-stock-waits", 20, 400, 1).problem)
    all_filled = Measured(Figures(0.1, *np.zeros((3, 3)), site.rate), np.full(6, 0.1))
    outcomes = dict.fromkeys(["QS", "risk"], (None, all_filled, "local"))
    assert _best(site, outcomes, {"QS": 4.0, "risk": 4.0 + lead}) == best
