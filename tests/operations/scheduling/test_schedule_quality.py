"""Samples of the benchmarks, and the stated figures against a site that asks every day."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.schedule import lost_sales, two_items
from tests.schedules import day, drinks, lived, plan, totals, trucks_for
from truckload.engine.scheduling import rollouts


@pytest.fixture
def without_rollouts(monkeypatch):
    """As for a large site. It makes a day's question several times quicker."""
    monkeypatch.setattr(rollouts, "_STEPS", 0)


@pytest.mark.parametrize("row", [1, 21])
def test_lost_sales_are_near_the_published_optimum(row):
    case = lost_sales.cases()[row]
    optimum, gap = lost_sales.gap(case, days=25)
    assert optimum == pytest.approx(case["optimum"], abs=0.01)
    assert 0 <= gap < 0.01


@pytest.mark.parametrize("seed", [4, 7])
def test_two_items_are_near_the_optimum(seed):
    assert -1e-3 < two_items.gap(two_items.generated(seed), days=42)[1] < 0.02


SHORT_LIVED = {"shelf_life": 5, "waste_cost": 0.5}
SITES = {
    "waiting": drinks(
        (60, 50, 20),
        {"truck": {"cost": 4, "capacity": 120}},
        *[{"shortage_cost": 0.05, "backorder_cost": 0.1, "line_cost": 0.3}] * 3,
    ),
    "lost": drinks(
        (60, 50, 20),
        {"truck": {"cost": 2, "capacity": 300}},
        tonic=SHORT_LIVED,
        unmet="lost",
        count_stock="closing",
        calendar={"dispatch_days": ["mon", "wed", "thu"], "closed": [day(3)]},
    ),
}


@pytest.mark.parametrize("name", SITES)
def test_stated_figures_agree_with_asking_every_day(name, without_rollouts):
    request = SITES[name] | {"horizon": 12}
    answer, (costs, fills, stock) = plan(request), lived(request, runs=20, days=12)
    assert answer.cost.total == pytest.approx(costs.mean(), abs=3 * stats.sem(costs))
    assert answer.fill_rate == pytest.approx(fills.mean(), abs=3 * stats.sem(fills))
    low, high = (
        np.array([getattr(i.projection, end) for i in answer.items]) for end in ("low", "high")
    )
    assert 0.03 < (stock < low).mean() < 0.16
    assert 0.03 < (stock > high).mean() < 0.16


def test_a_fill_rate_target_is_delivered(without_rollouts):
    target = {"fill_rate_target": 0.98, "backorder_cost": 0}
    answer = plan(
        drinks((90, 60, 30), {"truck": {"cost": 20, "capacity": 200}}, *[target] * 3, horizon=200)
    )
    assert all(0.97 < item.fill_rate < 0.99 for item in answer.items)


def test_customers_who_wait_under_a_target_get_a_truck():
    target = {"fill_rate_target": 0.98, "backorder_cost": 0}
    assert totals(trucks_for(drinks((200, 120, -120), (), *[target] * 3)))["TONIC"] > 120


def test_a_cheap_item_that_is_out_keeps_its_place_on_a_tight_truck():
    target = {"fill_rate_target": 0.98, "backorder_cost": 0}
    dear, cheap = target | {"holding_cost": 0.1}, target | {"holding_cost": 0.005}
    supply = {"truck": {"cost": 300, "capacity": 280}, "review_period": 7}
    answer = plan(
        drinks((150, 100, -5), supply, dear, dear, cheap, calendar={"max_trucks": 1}, horizon=90)
    )
    assert totals(answer.trucks)["TONIC"] >= 5 + 9 * 6
