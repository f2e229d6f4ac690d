"""Each item's rate and variance for the period ahead.

The history is walked week by week. At each week's end a forecast is made from what was known
then, and later scored against what followed. Those scores weigh the rival estimates of the rate,
and the forecast's own errors give the variance.
"""

from dataclasses import dataclass

import numpy as np

from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.forecasting.rate_estimates import Levels, candidates, ratio, smooth
from truckload.engine.forecasting.sales import Floats
from truckload.engine.forecasting.tails import tail_factor

# The weights before any evidence, in the order of `candidates`.
_FIRST_WEIGHTS = np.array([0, 0.2, 0.4, 0.4, 0, 0, 0, 0, 0])
# How firmly the shared weights hold to the first ones, and an item's to the shared ones.
_SHARED_FIRMNESS = 20.0
_OWN_FIRMNESS = 40.0
# The weeks of errors that an item needs before they count as much as all items' errors.
_OWN_ERROR_WEEKS = 26.0
# No outcome is taken as more exact than this share of the rate, which keeps the regression regular.
_FINEST_ERROR = 0.02
_ERROR_MEMORY = 0.5 ** (1 / 52)


@dataclass(frozen=True)
class Forecast:
    """Per period, for each item."""

    rate: Floats
    variance: Floats


def forecast(
    demand: Floats, week: int, horizon: int, tails: Floats, watch: Watch = UNWATCHED
) -> Forecast:
    """Forecast from `demand`, shaped (periods, items), where `week` periods make a week.

    The variance is that of the errors over `horizon` periods that begin on any day of the coming
    week. It is scaled to be right about the demand that is passed with the chances `tails`.
    """
    levels = smooth(demand, week)
    delay = -(-(week - 1 + horizon) // week)
    outcomes = _outcomes(demand, week, horizon, len(levels.age) - delay)
    rates, variances = _walk(levels, outcomes / horizon, horizon, delay, watch)
    scored = slice(len(outcomes))
    factor = tail_factor(rates[scored] * horizon, variances[scored] * horizon, outcomes, tails)
    return Forecast(rates[-1], np.maximum(variances[-1] * factor, rates[-1]))


def _outcomes(demand: Floats, week: int, horizon: int, weeks: int) -> Floats:
    """Demand over the horizon from each day after each week's end: (weeks, days, items)."""
    total = np.vstack([np.zeros(demand.shape[1]), demand.cumsum(axis=0)])
    first_end = (len(demand) - 1) % week + 1
    starts = first_end + week * np.arange(max(weeks, 0))[:, None] + np.arange(week)
    outcomes: Floats = total[starts + horizon] - total[starts]
    return outcomes


def _walk(
    levels: Levels, outcomes: Floats, horizon: int, delay: int, watch: Watch
) -> tuple[Floats, Floats]:
    """The rates and variances forecast at each week's end. Outcomes show `delay` weeks later."""
    rivals = candidates(levels, delay)
    blend, errors = _Blend(*rivals.shape[1:]), _Errors(rivals.shape[1])
    spread = levels.dispersion * (1 + ratio(horizon, levels.evidence))
    rates, variances = np.zeros((2, *spread.shape))
    for now in range(len(rates)):
        watch.report(now / len(rates))
        if (then := now - delay) >= 0:
            missed = horizon * ((outcomes[then] - rates[then]) ** 2).mean(axis=0)
            errors.learn(missed, rates[then], spread[then])
            # Counting part of the miss as noise keeps one surge from rewriting the weights.
            noise = (rates[then] * errors.dispersion(spread[then]) + missed / 8) / horizon
            noise += (_FINEST_ERROR * abs(rivals[then]).max(axis=1)) ** 2
            blend.learn(rivals[then], outcomes[then].mean(axis=0), ratio(rates[then] > 0, noise))
        lowest, highest = levels.rates[1:, now].min(axis=0), rivals[now].max(axis=1)
        rates[now] = blend.rate(rivals[now]).clip(lowest / 2, highest * 1.5)
        variances[now] = rates[now] * errors.dispersion(spread[now])
    return rates, variances


class _Blend:
    """Weights for the rivals that add up to 1, by ridge regression on past outcomes.

    All items share one set, from which an item departs as far as its own history insists. A
    weight may be negative, which is how a trend is carried forward.
    """

    def __init__(self, items: int, rivals: int) -> None:
        self.squares = np.zeros((items, rivals, rivals))
        self.products = np.zeros((items, rivals, 1))

    def learn(self, rivals: Floats, outcome: Floats, precision: Floats) -> None:
        first = rivals @ _FIRST_WEIGHTS
        offsets = (rivals - first[:, None])[:, :, None]
        weighed = offsets * precision[:, None, None]
        self.squares = _ERROR_MEMORY * self.squares + weighed * offsets.transpose(0, 2, 1)
        self.products = _ERROR_MEMORY * self.products + weighed * (outcome - first)[:, None, None]

    def rate(self, rivals: Floats) -> Floats:
        identity = np.eye(rivals.shape[1])
        shared = np.linalg.solve(
            self.squares.sum(axis=0) + _SHARED_FIRMNESS * identity, self.products.sum(axis=0)
        )
        own = np.linalg.solve(
            self.squares + _OWN_FIRMNESS * identity, self.products + _OWN_FIRMNESS * shared
        )
        first = rivals @ _FIRST_WEIGHTS
        rate: Floats = first + ((rivals - first[:, None]) * own[:, :, 0]).sum(axis=1)
        return rate


class _Errors:
    """The record of squared forecast errors, per period."""

    def __init__(self, items: int) -> None:
        self.missed, self.rates, self.expected, self.weeks = np.zeros((4, items))

    def learn(self, missed: Floats, rate: Floats, spread: Floats) -> None:
        self.missed = _ERROR_MEMORY * self.missed + missed * (rate > 0)
        self.rates = _ERROR_MEMORY * self.rates + rate
        self.expected = _ERROR_MEMORY * self.expected + rate * spread
        self.weeks = _ERROR_MEMORY * self.weeks + (rate > 0)

    def dispersion(self, spread: Floats) -> Floats:
        """Variance over rate. `spread` is what it would be if periods were independent.

        While an item's record is short, its spread is raised by as much as all items' errors
        have exceeded theirs. The cap keeps one item's surprise from raising every other's stock.
        """
        excess = ratio(self.missed, self.expected).clip(max=5)
        shared = (excess @ self.weeks + _OWN_ERROR_WEEKS) / (self.weeks.sum() + _OWN_ERROR_WEEKS)
        trust = self.weeks / (self.weeks + _OWN_ERROR_WEEKS)
        mixed: Floats = trust * ratio(self.missed, self.rates) + (1 - trust) * shared * spread
        return mixed
