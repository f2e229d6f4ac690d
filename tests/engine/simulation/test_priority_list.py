"""The priority list is only a short cut: every tally must be that of the code of dispatch."""

import numpy as np
import pytest

from tests.problems import distributor
from truckload.contract.policy import QSPolicy, QSsPolicy, RiskPolicy, SQPolicy
from truckload.contract.problem import Problem
from truckload.engine.policies.catalog import rules_for
from truckload.engine.simulation.positions import PositionSimulator
from truckload.engine.simulation.stream import draw_stream
from truckload.engine.site import Site

KINDS = ["QS", "QSs", "risk", "cycle_cost", "equalize", "days_of_cover", "lead_time_backorders"]


def site_with_twins(random, count):
    """Twins rank the same, so their loads end in ties."""
    problem = distributor(count, int(random.integers(1000)))
    space = float(random.choice([0.1, 1, 2.5]))
    items = [
        item | {"sku": f"{item['sku']}-{twin}", "unit_space": space}
        for item in problem["items"]
        for twin in range(random.integers(1, 4))
    ]
    for item in items:
        if random.random() < 0.15:
            item["max_stock"] = int(8 * item["demand_rate"]) + 4
    truck = problem["truck"] | {"capacity": space * problem["truck"]["capacity"]}
    return Site.of(Problem(**problem | {"items": items, "truck": truck}))


def some_policy(random, site, kind):
    quantity = site.capacity * random.uniform(0.5, 1)
    points = site.curves.cheapest - random.integers(1, 3)
    levels = points + 2 + (site.rate * site.cycle_time(quantity)).astype(np.int64)
    points, levels = site.by_sku(points), site.by_sku(levels)
    if kind == "QS":
        return QSPolicy(type=kind, order_quantity=quantity, order_up_to=levels)
    if kind == "QSs":
        return QSsPolicy(
            type=kind, order_quantity=quantity, order_up_to=levels, reorder_points=points
        )
    if kind == "risk":
        threshold = site.holding_rate * site.cycle_time(quantity) * random.uniform(0.2, 2)
        return RiskPolicy(
            type=kind, order_quantity=quantity, threshold=threshold, deficit_weight=random.random()
        )
    return SQPolicy(type="sQ", order_quantity=quantity, reorder_points=points, allocation=kind)


def runs_by_list(site, policy, random):
    """Compares three streams in a row, and counts those that the priority list could take."""
    rules, cycle = rules_for(site, policy), site.cycle_time(policy.order_quantity)
    quick, plain = (PositionSimulator(site, rules, cycle) for _ in range(2))
    count = 0
    for _ in range(3):
        stream = draw_stream(site, 6000, random)
        ours, theirs = quick.run_by_list(stream), plain.run_by_packing(stream)
        count += ours is not None
        ours = ours or quick.run(stream)
        assert (ours.decisions, ours.trucks) == (theirs.decisions, theirs.trucks)
        assert ours.carried == pytest.approx(theirs.carried, rel=1e-9)
        # Packing lists only the levels that it reached.
        difference = ours.time_at.plus(theirs.time_at.times(-1))
        assert not (difference.values.any() or difference.below.any() or difference.above.any())
    return count


@pytest.mark.parametrize("kind", KINDS)
def test_the_list_loads_as_packing_does(kind):
    counts = []
    for seed in range(20):
        random = np.random.default_rng(seed)
        site = site_with_twins(random, int(random.choice([1, 2, 5, 15])))
        counts.append(runs_by_list(site, some_policy(random, site, kind), random))
    assert counts.count(3) >= 5


def test_a_backlog_deeper_than_the_list_goes_on_from_where_it_stood():
    random = np.random.default_rng(0)
    site = Site.of(Problem(**distributor(3, 0)))
    points = site.by_sku(np.full(3, -5000))
    policy = SQPolicy(type="sQ", order_quantity=site.capacity, reorder_points=points)
    assert runs_by_list(site, policy, random) == 0


def test_a_tie_among_many_items_is_left_to_packing():
    item = {"demand_rate": 1, "holding_cost": 1, "backorder_cost": 20}
    items = [item | {"sku": str(number)} for number in range(200)]
    site = Site.of(Problem(lead_time=1, truck={"cost": 50, "capacity": 30}, items=items))
    policy = SQPolicy(type="sQ", order_quantity=30, reorder_points=site.by_sku(np.ones(200, int)))
    assert runs_by_list(site, policy, np.random.default_rng(0)) == 0


def test_rounding_in_a_huge_need_moves_no_later_truck():
    items = [
        {"sku": sku, "demand_rate": rate, "holding_cost": cost / 3, "backorder_cost": cost * 9}
        for sku, rate, cost in [("A", 3.3, 1e-6), ("B", 1.7, 2e-6), ("C", 0.2, 1e10)]
    ]
    site = Site.of(Problem(lead_time=1, truck={"cost": 1e8, "capacity": 4}, items=items))
    policy = RiskPolicy(type="risk", order_quantity=4, threshold=3e-6, deficit_weight=0)
    assert runs_by_list(site, policy, np.random.default_rng(0)) == 3
