import itertools

import numpy as np
import pytest
from scipy.stats import nbinom

from truckload.engine.rationing import Customer, claim, ration

DISPERSION = 3


def customer(rate, stock, leaves=(0,), window=3, wanted=500, **terms):
    mean = rate * np.arange(1.0, window + 1)
    claims = [
        claim(day, wanted * (at + 1), mean, DISPERSION * mean, 0) for at, day in enumerate(leaves)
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
