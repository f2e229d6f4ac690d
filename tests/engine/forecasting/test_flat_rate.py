import numpy as np
import pytest
from scipy import stats

from benchmarks.generated_sales import daily_sales
from truckload.engine.forecasting.flat_rate import forecast
from truckload.engine.forecasting.tails import expected_short, tail_factor


def daily(demand, horizon=5):
    demand = np.asarray(demand, dtype=float).reshape(len(demand), -1)
    return forecast(demand, 7, horizon, np.full(demand.shape[1], 0.02))


@pytest.mark.parametrize("dispersion", [1.001, 4])
def test_steady_demand_gives_back_its_rate_and_variance(dispersion):
    demand = np.random.default_rng(1).negative_binomial(
        6 / (dispersion - 1), 1 / dispersion, (500, 40)
    )
    fitted = daily(demand)
    assert fitted.rate == pytest.approx(np.full(40, 6), rel=0.2)
    assert fitted.rate.mean() == pytest.approx(6, rel=0.03)
    assert fitted.variance.mean() == pytest.approx(6 * dispersion, rel=0.2)


@pytest.mark.parametrize("days", range(140, 147))
def test_the_rate_does_not_depend_on_the_weekday_it_is_fitted_on(days):
    demand = np.resize([2, 2, 2, 4, 20, 40, 0], days)
    assert daily(demand).rate == pytest.approx([10], rel=0.03)


@pytest.mark.parametrize(("old", "new"), [(5, 20), (20, 5), (5, 10), (10, 0)])
def test_a_lasting_step_is_followed_among_steady_items(old, new):
    means = np.full((260, 10), 5)
    means[:200, 0], means[200:, 0] = old, new
    rates = daily(np.random.default_rng(2).poisson(means)).rate
    assert abs(rates[0] - new) < 0.25 * abs(new - old)
    assert rates[1:] == pytest.approx(np.full(9, 5), rel=0.15)


def test_a_promotion_raises_the_variance_rather_than_the_rate():
    fitted = daily([5] * 200 + [20] * 7 + [5] * 14)
    assert fitted.rate[0] < 6
    assert fitted.variance[0] > 20


def test_a_trend_is_kept_up_with():
    assert daily(np.linspace(2, 20, 180)).rate == pytest.approx([20], rel=0.1)


def test_a_season_is_foreseen_from_earlier_years():
    weeks = np.arange(157)
    means = np.where(weeks % 52 >= 44, 90, 30)[:, None] * np.ones(20)
    demand = np.random.default_rng(3).poisson(means).astype(float)
    before_the_peak = forecast(demand[: 104 + 44], 1, 3, np.full(20, 0.02))
    assert before_the_peak.rate.mean() > 60


def test_demand_that_comes_in_runs_varies_more_over_a_longer_horizon():
    demand = daily_sales("promotions", 500, 20, np.random.default_rng(4))
    assert daily(demand, horizon=7).variance.sum() > 2 * daily(demand, horizon=1).variance.sum()


@pytest.mark.parametrize(("mean", "dispersion"), [(0.3, 1.001), (8, 3), (200, 40)])
def test_expected_shortage_equals_the_sum_over_the_law(mean, dispersion):
    units = np.arange(5000)
    chances = stats.nbinom.pmf(units, mean / (dispersion - 1), 1 / dispersion)
    for level in (1, 5, 30, 400):
        expected = chances @ (units - level).clip(min=0)
        assert expected_short(level, mean, dispersion) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("understated", [1, 2])
def test_the_tail_factor_finds_an_understated_variance(understated):
    outcomes = np.random.default_rng(5).negative_binomial(20 / 5, 1 / 6, (50, 7, 100))
    means = np.full((50, 100), 20.0)
    factor = tail_factor(means, means * 6 / understated, outcomes, np.full(100, 0.05))
    assert factor == pytest.approx(understated, rel=0.08)
