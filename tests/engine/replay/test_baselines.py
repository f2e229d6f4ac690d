import numpy as np
import pytest

from truckload.contract.history import UnfittedProblem
from truckload.contract.watch import UNWATCHED
from truckload.engine.replay.baselines import ErpPractice, rolling, static_poisson
from truckload.engine.replay.books import ShelfRules
from truckload.engine.replay.conditions import Conditions
from truckload.engine.replay.truck_times import TruckTimes
from truckload.engine.site import Site


def erp_plan(demand, backorder_cost):
    items = [{"sku": sku, "holding_cost": 0.02, "backorder_cost": backorder_cost} for sku in "ABCD"]
    truck = {"cost": 500, "capacity": 150}
    problem = UnfittedProblem(lead_time=2, review_period=1, truck=truck, items=items)
    prices = Site.of(static_poisson(problem, demand, 7))
    always, free = np.ones(len(demand) + 9, bool), np.zeros(4)
    truck_times = TruckTimes(always, always, 2, 0, seed=0)
    conditions = Conditions(truck_times, 2, 1, None, ShelfRules(), free, free, seed=0)
    return ErpPractice(problem, demand, 7, conditions).plan(demand, prices, UNWATCHED)


def test_a_rolling_window_begins_no_earlier_than_the_first_sale():
    demand = np.array([[9, 0], [0, 0], [1, 0], [2, 4], [6, 8]], dtype=float)
    beliefs = rolling(demand, 4)
    assert beliefs.rate.tolist() == [2.25, 6]
    assert beliefs.variance == pytest.approx([np.var([0, 1, 2, 6], ddof=1), 8])


def test_erp_practice_fills_trucks_and_reorders_below_the_cover_it_wants():
    _, policy = erp_plan(np.full((20, 4), 10.0), backorder_cost=1)
    assert (policy.order_quantity, policy.allocation) == (150, "days_of_cover")
    assert set(policy.reorder_points.values()) == {29}


def test_erp_practice_is_tuned_to_the_cost_of_running_out():
    demand = np.random.default_rng(0).negative_binomial(5, 1 / 3, (200, 4)).astype(float)
    cheap, dear = (erp_plan(demand, cost)[1].reorder_points["A"] for cost in (0.02, 20))
    assert cheap < 30 < dear - 10


def test_erp_practice_is_tuned_to_how_fast_demand_moves():
    means = np.geomspace(1, 30, 200)[:, None] * np.array([1, 1, 0, 0]) + [0, 0, 5, 5]
    beliefs, _ = erp_plan(np.random.default_rng(1).poisson(means).astype(float), 2)
    assert beliefs.items[0].demand_rate > 22
