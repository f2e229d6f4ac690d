import numpy as np
import pytest
from scipy import stats

from tests import oracle
from truckload.contract.problem import Problem
from truckload.engine.costs.demand import binomial_law, demand_laws
from truckload.engine.costs.stock_levels import convolve
from truckload.engine.site import Site


@pytest.mark.parametrize("review_period", [0, 0.01, 3])
@pytest.mark.parametrize("lead_time", [0, 1.5])
@pytest.mark.parametrize(("rate", "variance"), [(0.02, 0), (5, 5), (3, 10), (70, 0), (70, 150)])
def test_the_cost_curve_equals_its_definition(rate, variance, lead_time, review_period):
    item = {"sku": "A", "demand_rate": rate, "demand_variance": variance}
    item |= {"holding_cost": 2, "backorder_cost": 30, "shortage_cost": 7}
    problem = Problem(
        lead_time=lead_time, review_period=review_period, truck={"cost": 1}, items=[item]
    )
    cost = Site.of(problem).curves.cost
    middle = int(rate * (lead_time + review_period / 2))
    for level in {-20, 0, 1, middle, middle + 3, 3 * middle + 90}:
        expected = oracle.cost_rate(item, lead_time, level, review_period)
        assert cost.between(0, level, level)[0] == pytest.approx(expected, rel=3e-6)


@pytest.mark.parametrize("dispersion", [1, 1.001, 40])
@pytest.mark.parametrize("mean", [1e-7, 0.3, 800, 1e6])
def test_a_law_has_its_mean_and_variance(mean, dispersion):
    means = np.array([mean])
    laws = demand_laws(means, means, np.array([float(dispersion)]))
    law, counts = laws.values, laws.first[0] + np.arange(len(laws.values))
    assert law.sum() == pytest.approx(1, abs=1e-12)
    assert law @ counts == pytest.approx(mean, rel=1e-8)
    assert law @ (counts - mean) ** 2 == pytest.approx(mean * dispersion, rel=1e-6)


@pytest.mark.parametrize(("trials", "share"), [(1, 0.5), (7, 1.0), (600, 1e-6), (20_000, 0.999)])
def test_the_binomial_law(trials, share):
    law = binomial_law(trials, share)
    assert law == pytest.approx(stats.binom.pmf(np.arange(len(law)), trials, share), abs=1e-13)
    assert law.sum() == pytest.approx(1)


def test_long_convolutions_equal_direct_ones():
    first, second = np.random.default_rng(1).random((2, 2500))
    assert convolve(first, second) == pytest.approx(np.convolve(first, second), abs=1e-9)
