"""The steps of the forecast by date, each against a calculation that shares no code with it."""

import datetime

import holidays
import numpy as np
import pytest
from scipy.stats import nbinom

from truckload.contract.forecast import DemandDrivers
from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.dated.demand_levels import Levels, Rows
from truckload.engine.forecasting.dated.drivers import Grid, SiteDrivers, tabulate
from truckload.engine.forecasting.dated.effects import Effects
from truckload.engine.forecasting.dated.panel import Panel
from truckload.engine.forecasting.dated.regression import Column, _Priors
from truckload.engine.forecasting.dated.shortfalls import shortfall_factor
from truckload.engine.forecasting.dated.special_days import days_from_easter
from truckload.engine.forecasting.dated.stock_outs import _mean_from


def test_easter_agrees_with_the_holidays_library():
    fridays = holidays.country_holidays("DE", years=range(2000, 2100), language="en_US")
    assert {days_from_easter(day) for day in fridays.get_named("Good Friday")} == {-2}


@pytest.mark.parametrize(
    ("least", "mean", "dispersion"), [(1, 0.3, 1.5), (21, 20, 1.01), (9, 4, 6)]
)
def test_the_demand_behind_a_stock_out_is_the_mean_of_the_tail(least, mean, dispersion):
    units = np.arange(least, 2000)
    chances = nbinom.pmf(units, mean / (dispersion - 1), 1 / dispersion)
    found = _mean_from(*np.array([[least], [mean], [dispersion]], float))
    assert found == pytest.approx(units @ chances / chances.sum())


def test_the_shared_priors_agree_with_one_dense_solve():
    random, sku = np.random.default_rng(0), np.array([0, 1, 0, 1, 2])
    roots, pull = random.normal(size=(5, 2, 2)), random.normal(size=(5, 2))
    curvature = 30 * roots @ roots.swapaxes(1, 2)
    found = _Priors([Column(None, 1, 0.5, 0.3), Column(None, -1, 0.2, 0.6)], sku).solve(
        curvature, pull
    )

    between = np.diag([0.3**2, 0.6**2])
    covariance = np.kron(np.ones((5, 5)), np.diag([0.5**2, 0.2**2]))
    covariance += np.kron(sku[:, None] == sku, between) + np.kron(np.eye(5), between / 4)
    precision, evidence = np.linalg.inv(covariance), np.zeros((10, 10))
    for series in range(5):
        evidence[2 * series : 2 * series + 2, 2 * series : 2 * series + 2] = curvature[series]
    expected = np.linalg.solve(precision + evidence, pull.ravel() + precision @ np.tile([1, -1], 5))
    assert found.ravel() == pytest.approx(expected)


def test_a_past_state_does_not_know_that_its_silence_became_a_pause():
    sold = (
        np.random.default_rng(1).poisson(3, (120, 4)).astype(float) + (np.arange(120) == 0)[:, None]
    )
    sold[78:110, 0] = 0

    def state(known):
        seen, ones = np.ones((known, 4), bool), np.ones((120, 4))
        panel = Panel(sold[:known], ~seen, 1, 1, np.zeros(4, int), np.arange(4))
        levels = Levels(panel, panel.sold, seen, Effects.of(ones, ones))
        return levels.at(Rows(np.full(4, 80), np.arange(4)))

    for then, now in zip(state(80), state(120), strict=True):
        assert now == pytest.approx(then, abs=2e-3)


def test_events_are_spread_over_weeks():
    events = [
        {"date": "2024-01-01", "until": "2024-02-04", "sku": "A", "price": 3},
        {"date": "2024-01-10", "sku": "A", "price": 2, "promotion": 0.5},
        {"date": "2024-01-15", "until": "2024-01-22", "name": "weeks"},
        {"date": "2024-01-06", "until": "2024-01-08", "sku": "B", "promotion": 1},
    ]
    grid = Grid(datetime.date(2024, 1, 1).toordinal(), 7, 6)
    drivers = tabulate(
        [(SiteDrivers(DemandDrivers(events=events)), ["A", "B"])], grid, "2024-02-05"
    )
    assert np.nan_to_num(drivers.price.T).tolist() == [[3, 2, 3, 3, 3, 0], [0] * 6]
    assert pytest.approx(np.array([[0, 0.5, 0], [2 / 7, 1 / 7, 0]])) == drivers.promotion[:3].T
    assert drivers.named["weeks"].T.tolist() == [[0, 0, 1, 1, 0, 0]] * 2


def test_a_heavy_tail_widens_only_what_is_beyond_poisson_noise():
    demand = DatedDemand(
        np.full((1, 2), 4.0), np.full((1, 2), 10.0), np.array([0.5]), np.ones(1), 0.5
    )
    assert demand.for_stocking(0.05).cumulative()[1][0, 1] == pytest.approx(8 + 12 + 16)
    assert demand.for_stocking(0.0125).cumulative()[1][0, 1] == pytest.approx(8 + 2 * (12 + 16))


@pytest.mark.parametrize(("lately", "before"), [(1, 1), (3, 3), (0.6, 0.6), (2, 9)])
def test_the_shortfall_factor_finds_the_recent_variance(lately, before):
    age = np.arange(60_000) % 60 + 1.0
    mean, excess = np.full_like(age, 50), np.full_like(age, 400)
    true = excess * np.where(age <= 32, lately, before)
    sold = np.random.default_rng(0).negative_binomial(mean**2 / true, mean / (mean + true))
    found = shortfall_factor(sold, mean, excess, np.ones_like(age), age)
    assert found == pytest.approx(lately, rel=0.12)
