import pytest

import truckload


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

    price = best(fill_rate_target=0.95).implied_backorder_cost
    assert (
        best(backorder_cost=price * 0.999).fill_rate < 0.95 <= best(backorder_cost=price).fill_rate
    )


def test_a_higher_backorder_cost_stands():
    answer = truckload.optimize(problem=site(fill_rate_target=0.5, backorder_cost=500))
    assert answer.results["QS"].items[0].implied_backorder_cost == 500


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
