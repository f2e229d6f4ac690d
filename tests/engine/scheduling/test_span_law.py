import numpy as np
import pytest
from scipy import stats

from truckload.engine.dated_demand import DatedDemand
from truckload.engine.scheduling.demand_paths import demand_paths
from truckload.engine.scheduling.span_law import losses, span_moments
from truckload.engine.scheduling.timetable import Slots


@pytest.mark.parametrize(
    ("mean", "variance", "error"),
    [(0.2, 0.2, 1e-9), (30, 30, 1e-9), (5, 90, 1e-9), (900, 900, 0.01), (4e4, 1e9, 0.01)],
)
def test_losses_are_those_of_the_stated_law(mean, variance, error):
    law, deviation = stats.poisson(mean), variance**0.5
    if variance > mean:
        law = stats.nbinom(mean**2 / (variance - mean), mean / variance)
    step, found = np.ceil(deviation / 4), np.zeros(40)
    first = np.floor(mean) - 15 * step
    losses.py_func(mean, variance, first, step, found)
    demand = np.arange(mean + 60 * deviation + 20)
    chances = law.pmf(demand)
    expected = [(demand - level).clip(min=0) @ chances for level in first + step * np.arange(40)]
    assert found == pytest.approx(expected, abs=error * deviation + 1e-7)


def test_certain_demand_has_no_tail():
    found = np.zeros(4)
    losses.py_func(7.5, 0.0, 6.0, 1.0, found)
    assert found.tolist() == [1.5, 0.5, 0, 0]


def test_spans_and_paths_have_the_forecasts_moments():
    mean = np.array([[3.0, 0, 8, 5, 1, 4], [20, 30, 10, 25, 20, 20], [4.5] * 6])
    variance = mean * [[5], [1], [0.4]]
    law = DatedDemand(mean, variance, np.array([0.5, 0.2, 0]), np.array([0.7, 1, 1]))
    slots = Slots(np.arange(7.0), np.ones(6, bool), *law[:4], 0 * mean, 0 * mean)
    means, variances = (moment[:, -1] for moment in law.cumulative())
    found = [span_moments.py_func(slots, item, 0, 6) for item in range(3)]
    assert np.allclose(found, np.transpose([means, variances]))
    sums = demand_paths(slots, 6, 40_000, np.random.default_rng(0)).sum(axis=1)
    assert sums.mean(axis=0) == pytest.approx(means, rel=0.01)
    assert sums.var(axis=0) == pytest.approx(variances, rel=0.05)
