"""Makes the variance right where it matters: in the tail, where stock runs out.

Real demand surges more often than a negative binomial with its variance does, and a variance is
itself an estimate. Both make a plan promise more than it delivers.
"""

import numpy as np
from scipy import special

from truckload.engine.forecasting.sales import Floats

_LEAST_FACTOR, _MOST_FACTOR = 0.5, 4.0
_BISECTIONS = 7
_WEEKS = 52
_MOST_FORECASTS = 40_000
# With this many stock-outs expected in the record, the factor is believed by half.
_DOUBT = 10.0


def tail_factor(means: Floats, variances: Floats, outcomes: Floats, tails: Floats) -> float:
    """The factor on past variances at which they would have foretold the units short.

    `means` and `variances` are shaped (weeks, items), and `outcomes` (weeks, days, items). Each
    item is taken to be stocked so that it runs out with its chance in `tails`. The factor's log is
    bisected until the units short that were expected equal those that came about.
    """
    recent = slice(-min(_WEEKS, _MOST_FORECASTS // len(tails)), None)
    weeks, items = np.nonzero(means[recent] > 1e-6)
    mean, variance = means[recent][weeks, items], variances[recent][weeks, items]
    outcome, tail = outcomes[recent][weeks, :, items], tails[items]

    low, high = np.log(_LEAST_FACTOR), np.log(_MOST_FACTOR)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        dispersion = np.maximum(np.exp(middle) * variance / mean, 1.001)
        level = np.ceil(special.gammainccinv(mean / dispersion, tail) * dispersion).clip(min=1)
        short = (outcome - level[:, None]).clip(min=0).mean(axis=1)
        if short.sum() > expected_short(level, mean, dispersion).sum():
            low = middle
        else:
            high = middle
    return float(np.exp((low + high) / 2 * tail.sum() / (tail.sum() + _DOUBT)))


def expected_short(level: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """E(D - level)+ for a negative binomial D with variance `mean * dispersion`.

    That is mean * P(D' >= level) - level * P(D > level), where D' has a size that is 1 larger.
    """
    size, chance = mean / (dispersion - 1), 1 - 1 / dispersion
    short: Floats = mean * special.betainc(level, size + 1, chance) - level * special.betainc(
        level + 1, size, chance
    )
    return short
