import pytest

import truckload
from truckload.contract.problem import Problem
from truckload.operations.solvable import site_for


def site(capacity=12, **terms):
    items = [
        {"sku": "A", "demand_rate": 9, "holding_cost": 2} | terms,
        {"sku": "B", "demand_rate": 3, "holding_cost": 1, "backorder_cost": 20},
    ]
    return {"lead_time": 2, "truck": {"cost": 80, "capacity": capacity}, "items": items}


def codes(answer):
    return [(notice.code, notice.sku) for notice in answer.warnings]


@pytest.mark.parametrize("target", [0.6, 0.9, 0.995])
def test_every_policy_meets_a_target_and_pays_the_same_price(target):
    results = truckload.optimize(problem=site(fill_rate_target=target)).results.values()
    for result in results:
        assert result.items[0].fill_rate >= target
        assert result.items[1].implied_backorder_cost is None
        missed = 9 * (1 - result.items[0].fill_rate)
        price = result.items[0].implied_backorder_cost
        assert result.items[0].backorder == pytest.approx(price * missed)
    assert len({result.items[0].implied_backorder_cost for result in results}) == 1


def test_the_implied_cost_is_the_least_that_meets_the_target():
    def best(**terms):
        return truckload.optimize(problem=site(**terms), policies=["QS"]).results["QS"].items[0]

    implied = best(fill_rate_target=0.95)

    def fill_rate(share):
        once, per_time = implied.implied_backorder_cost, implied.implied_shortage_cost
        return best(backorder_cost=share * once, shortage_cost=share * per_time).fill_rate

    assert fill_rate(0.999) < 0.95 <= fill_rate(1)
    assert 0.5 < implied.shortage / implied.backorder < 1.5


def test_a_given_shortage_cost_stands():
    answer = truckload.optimize(problem=site(fill_rate_target=0.95, shortage_cost=0.5))
    assert answer.results["QS"].items[0].implied_shortage_cost == 0.5


@pytest.mark.parametrize("limit", ["capacity", "max_weight"])
def test_a_cheap_item_pays_for_its_room_only_on_a_tight_truck(limit):
    def price(holding_cost, room):
        cheap = {"sku": "A", "demand_rate": 3, "holding_cost": holding_cost}
        dear = {"sku": "B", "demand_rate": 9, "holding_cost": 1}
        items = [one | {"unit_weight": 1, "fill_rate_target": 0.98} for one in (cheap, dear)]
        problem = {"lead_time": 1, "truck": {"cost": 20, limit: room}, "items": items}
        return site_for(Problem(**problem)).backorder_cost[0]

    # The site's mean holding cost is about 0.75 either way.
    assert price(0.01, 12) == pytest.approx(price(0.02, 12), rel=0.01)
    assert price(0.01, 12) > 0.5 * price(1, 12)
    assert price(0.01, 10_000) == pytest.approx(price(0.02, 10_000) / 2, rel=0.01)


def test_a_higher_backorder_cost_stands():
    answer = truckload.optimize(problem=site(fill_rate_target=0.5, backorder_cost=500))
    item = answer.results["QS"].items[0]
    assert (item.implied_backorder_cost, item.implied_shortage_cost) == (500, 0)


def test_a_target_bounds_a_truck_that_nothing_else_does():
    problem = site(capacity=None, fill_rate_target=0.8)
    problem["items"].pop()
    for result in truckload.optimize(problem=problem).results.values():
        assert 0.8 <= result.fill_rate < 0.93


def test_an_unreachable_target_is_named():
    answer = truckload.optimize(problem=site(fill_rate_target=0.99, max_stock=20))
    assert codes(answer) == [("fill_rate_unreachable", "A")]
    # P(Poisson(18) < 20)
    assert "65.09%" in answer.warnings[0].message


def test_more_trucks_meet_a_target_that_max_stock_makes_hard():
    answer = truckload.optimize(problem=site(capacity=30, fill_rate_target=0.95, max_stock=30))
    assert codes(answer) == [("max_stock_forces_trucks", "A")]
    assert all(result.items[0].fill_rate >= 0.95 for result in answer.results.values())


def test_a_given_policy_that_misses_is_told_so():
    policy = {"type": "QS", "order_quantity": 12, "order_up_to": {"A": 20, "B": 12}}
    answer = truckload.evaluate(problem=site(fill_rate_target=0.95), policy=policy)
    assert codes(answer) == [("fill_rate_missed", "A")]


def test_an_item_with_an_unreachable_target_is_not_given_up():
    answer = truckload.optimize(problem=site(fill_rate_target=0.99, max_stock=26))
    assert codes(answer) == [("fill_rate_unreachable", "A")]
    assert all(result.items[0].fill_rate > 0.6 for result in answer.results.values())


def test_the_physical_simulator_reports_a_clear_miss():
    policy = {"type": "QS", "order_quantity": 12, "order_up_to": {"A": 20, "B": 12}}
    answer = truckload.simulate(problem=site(fill_rate_target=0.95), policy=policy, duration=5000)
    assert codes(answer) == [("fill_rate_missed", "A")]
