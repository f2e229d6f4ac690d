"""How much wider a law must be to foretell the units short, and not only the times.

A stock at the 95% quantile runs out once in twenty times under any law that has that quantile
right. But real sales then pass it by about three times what the negative binomial expects, and a
fill rate counts those units. Rough and calm months come in runs, so the recent record counts most.
"""

import numpy as np
from scipy.special import gammaincc, gammaln, xlogy

from truckload.engine.dated_demand import STATED_CHANCE
from truckload.engine.forecasting.dated.panel import Floats
from truckload.engine.forecasting.dated.tail_scores import stated_quantile

_HALF_LIFE_WEEKS, _OLDEST_WEEKS = 8.0, 32
# Before any evidence the law is taken to be right, as by a record of this many weeks, and of this
# many shortages. So one order at a site of few items does not decide.
_PRIOR_WEEKS, _PRIOR_SHORTAGES = 1.0, 3.0
_FACTORS = np.array([0.5, 1, 2.5, 8])


def shortfall_factor(
    sold: Floats, mean: Floats, excess: Floats, weeks: Floats, age: Floats
) -> float:
    """The factor on `excess`, the variance beyond the mean, at which past forecasts would have
    expected the units that were sold beyond their 95% quantiles.

    Each forecast stands for so many `weeks` of one series, and was made `age` weeks ago.
    """
    recent = (age <= _OLDEST_WEEKS) & (weeks > 0)
    if not recent.any():
        return 1.0
    sold, mean, excess, age = sold[recent], mean[recent], excess[recent], age[recent]
    fading = 0.5 ** (age / _HALF_LIFE_WEEKS)
    weight, stock = weeks[recent] * fading, stated_quantile(mean, excess)
    expected = np.array([weight @ _units_short(mean, excess * one, stock) for one in _FACTORS])
    record_weeks = (0.5 ** (np.arange(age.min(), age.max() + 1) / _HALF_LIFE_WEEKS)).sum()
    prior = _PRIOR_WEEKS / record_weeks + _PRIOR_SHORTAGES / (STATED_CHANCE * weight.sum())
    short = (weight @ (sold - stock).clip(min=0) + prior * expected[1]) / (1 + prior)
    if not expected[0] < expected[-1]:
        return 1.0
    return float(np.exp(np.interp(np.log(short), np.log(expected), np.log(_FACTORS))))


def _units_short(mean: Floats, excess: Floats, stock: Floats) -> Floats:
    """E(D - stock)+, for the gamma law that has the negative binomial's first three moments."""
    scale = (1 + 2 * excess / mean) / 2
    shape = (mean + excess) / scale**2
    point = (shape + (stock - mean) / scale).clip(min=0)
    at_point = np.exp(xlogy(shape, point) - point - gammaln(shape))
    short: Floats = scale * (at_point + (shape - point) * gammaincc(shape, point))
    return short
