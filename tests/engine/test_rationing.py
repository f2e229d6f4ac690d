import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import nbinom

from truckload.engine.rationing import Customer, Span, claim, ration

DISPERSION = 3


def customer(rate, stock, leaves=(0,), window=3, wanted=500, **terms):
    mean = rate * np.arange(1.0, window + 1)
    claims = [
        claim(day, wanted * (at + 1), mean, DISPERSION * mean, Span())
        for at, day in enumerate(leaves)
    ]
    usual = {"locked": None, "pack": 1, "min_order": 0, "holding_cost": 0.05, "backorder_cost": 2}
    usual |= {"shortage_cost": 0, "fill_rate_target": 0}
    return Customer(claims, [mean[-1]] * len(leaves), [0] * len(leaves), stock, **usual | terms)


def exact_cost(site, units):
    """Lost sales and closing stock over one window, summed over the negative binomial."""
    demand, stock, cost = np.arange(600), site.stock + units, 0
    for share in (1 / 3, 2 / 3, 1):
        chance = nbinom.pmf(demand, share * site.demand[0] / (DISPERSION - 1), 1 / DISPERSION)
        cost += site.holding_cost * chance @ (stock - demand).clip(min=0)
    return cost + site.backorder_cost * chance @ (demand - stock).clip(min=0)


@pytest.mark.parametrize("seed", range(8))
def test_a_share_costs_about_the_least_that_enumeration_finds(seed):
    random = np.random.default_rng(seed)
    sites = [
        customer(
            random.uniform(3, 20), int(random.integers(25)), backorder_cost=random.uniform(1, 4)
        )
        for _ in range(3)
    ]
    supply = int(random.integers(20, 70))
    costs = [[exact_cost(site, units) for units in range(supply + 1)] for site in sites]
    least = min(
        costs[0][first] + costs[1][second] + costs[2][supply - first - second]
        for first, second in itertools.product(range(supply + 1), repeat=2)
        if first + second <= supply
    )
    shares = ration(sites, np.full(5, float(supply)), lost=True)[:, 0]
    assert shares.sum() == supply
    assert sum(cost[units] for cost, units in zip(costs, shares, strict=True)) <= 1.01 * least


@pytest.mark.parametrize("lost", [False, True])
def test_supply_is_kept_for_a_site_that_loads_later(lost):
    daily, thursday = customer(10, 20, range(7), window=1), customer(10, 0, [3], window=7)
    allotted = ration([daily, thursday], np.full(9, 90.0), lost)
    assert allotted[1, 3] >= 45


@pytest.mark.parametrize("seed", range(40))
def test_no_unit_is_allotted_twice_or_before_it_is_there(seed):
    random = np.random.default_rng(seed)
    sites = [
        customer(
            random.choice([0, 0.2, 5, 300]),
            int(random.integers(-20, 40)),
            leaves=np.flatnonzero(random.random(12) < 0.4).tolist(),
            wanted=12 * int(random.integers(9)),
            pack=int(random.choice([1, 6, 12])),
            min_order=int(random.choice([0, 20])),
            shortage_cost=random.choice([0, 1]),
            locked=12 if site == 0 and seed % 3 == 0 else None,
        )
        for site in range(random.integers(1, 6))
    ]
    supply = 12.0 + (random.integers(90, size=14) * (random.random(14) < 0.3)).cumsum()
    allotted = ration(sites, supply, lost=bool(seed % 2))
    assert (allotted.sum(axis=0) <= supply).all()
    assert (np.diff(allotted, prepend=0) >= 0).all()
    assert allotted[0, 0] >= (sites[0].locked or 0)


def late_cost(site, units):
    """Late sales and the closing backlog and stock of one period, a period after loading."""
    demand, level, rate = np.arange(600), site.stock + units, site.demand[0]
    before, after = (
        nbinom.pmf(demand, n * rate / (DISPERSION - 1), 1 / DISPERSION) for n in (1, 2)
    )
    owed, left = (demand - level).clip(min=0), (level - demand).clip(min=0)
    late = site.backorder_cost * (after - before) @ owed
    return late + after @ (site.shortage_cost * owed + site.holding_cost * left)


def waiting_customer(rate, stock):
    mean = np.array([2.0 * rate])
    before = Span(rate, DISPERSION * rate)
    claims = [claim(day, 500, mean, DISPERSION * mean, before) for day in (0, 1)]
    site = customer(rate, stock - rate, (0, 1), window=1, shortage_cost=0.7)
    return replace(site, claims=claims)


@pytest.mark.parametrize("seed", range(8))
def test_in_a_lasting_shortage_shares_cost_about_the_least_that_enumeration_finds(seed):
    random = np.random.default_rng(seed)
    sites = [
        waiting_customer(random.uniform(20, 40), int(random.integers(-60, 30))) for _ in range(3)
    ]
    costs = [[late_cost(site, site.demand[0] + units) for units in range(81)] for site in sites]
    least = min(
        costs[0][first] + costs[1][second] + costs[2][80 - first - second]
        for first, second in itertools.product(range(81), repeat=2)
        if first + second <= 80
    )
    shares = ration(sites, np.array([80.0, 160, 160]), lost=False)[:, 0]
    assert shares.sum() == 80
    # As in any knapsack that is filled by rank, the last site's part load may be a poor one.
    assert sum(cost[units] for cost, units in zip(costs, shares, strict=True)) <= 1.05 * least


def test_a_backlog_comes_first_unless_the_supply_never_catches_up():
    sites = [waiting_customer(30, -100), waiting_customer(30, 30)]
    for later, first_served in ((0, 0), (5_000, 0), (30, 1)):
        supply = np.array([30.0, 30 + later, 30 + later])
        assert ration(sites, supply, lost=False)[:, 0].argmax() == first_served
