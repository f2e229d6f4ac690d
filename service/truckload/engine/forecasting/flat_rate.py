"""Each item's rate and variance for the period ahead.

The history is walked week by week. At each week's end a forecast is made from what was known
then, and later scored against what followed. Those scores weigh the candidate rates,
and the forecast's own errors give the variance.
"""

from dataclasses import dataclass

import numpy as np

from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.forecasting.rate_estimates import (
    RateEstimates,
    candidate_rates,
    ratio,
    smooth,
)
from truckload.engine.forecasting.sales import Floats
from truckload.engine.forecasting.tails import tail_factor

# The weights before any evidence, in the order of `candidate_rates`.
_FIRST_WEIGHTS = np.array([0, 0.2, 0.4, 0.4, 0, 0, 0, 0, 0])
# Ridge penalties: they hold the shared weights to the first ones, and an item's to the shared.
_SHARED_PENALTY = 20.0
_OWN_PENALTY = 40.0
# The weeks of errors that an item needs before they count as much as all items' errors.
_OWN_ERROR_WEEKS = 26.0
# No outcome is taken as more exact than this share of the rate, which keeps the regression regular.
_FINEST_ERROR = 0.02
# A week's errors lose half their weight in a year.
_ERROR_MEMORY = 0.5 ** (1 / 52)
# Counting this share of a squared error as noise keeps one surge from rewriting the weights.
_ERROR_AS_NOISE = 1 / 8
# A blend stays between these multiples of the lowest and of the highest estimate.
_LEAST_BLEND, _MOST_BLEND = 0.5, 1.5
# The cap keeps one item's surprise from raising every other's stock.
_MOST_SHARED_EXCESS = 5


@dataclass(frozen=True)
class FlatRates:
    """Per period, for each item."""

    rate: Floats
    variance: Floats


def forecast(
    demand: Floats, week: int, horizon: int, tails: Floats, watch: Watch = UNWATCHED
) -> FlatRates:
    """Forecast from `demand`, shaped (periods, items), where `week` periods make a week.

    The variance is that of the errors over `horizon` periods that begin on any day of the coming
    week. It is scaled to be right about the demand that is passed with the chances `tails`.
    """
    estimates = smooth(demand, week)
    delay = -(-(week - 1 + horizon) // week)
    outcomes = _outcomes(demand, week, horizon, len(estimates.age) - delay)
    rates, variances = _forecast_each_week(estimates, outcomes / horizon, horizon, delay, watch)
    scored = slice(len(outcomes))
    factor = tail_factor(rates[scored] * horizon, variances[scored] * horizon, outcomes, tails)
    return FlatRates(rates[-1], np.maximum(variances[-1] * factor, rates[-1]))


def _outcomes(demand: Floats, week: int, horizon: int, weeks: int) -> Floats:
    """Demand over the horizon from each day after each week's end: (weeks, days, items)."""
    total = np.vstack([np.zeros(demand.shape[1]), demand.cumsum(axis=0)])
    first_end = (len(demand) - 1) % week + 1
    starts = first_end + week * np.arange(max(weeks, 0))[:, None] + np.arange(week)
    outcomes: Floats = total[starts + horizon] - total[starts]
    return outcomes


def _forecast_each_week(
    estimates: RateEstimates, outcomes: Floats, horizon: int, delay: int, watch: Watch
) -> tuple[Floats, Floats]:
    """The rates and variances forecast at each week's end, shaped (weeks, items).

    `outcomes` are the rates that followed, shaped (weeks, days, items). Each is known `delay`
    weeks after its forecast, and is only learnt from then.
    """
    candidates = candidate_rates(estimates, delay)
    blend, errors = _Blend(*candidates.shape[1:]), _ErrorRecord(candidates.shape[1])
    prior_dispersion = estimates.dispersion * (1 + ratio(horizon, estimates.evidence))
    rates, variances = np.zeros((2, *prior_dispersion.shape))
    for now in range(len(rates)):
        watch.report(now / len(rates))
        if (then := now - delay) >= 0:
            missed = horizon * ((outcomes[then] - rates[then]) ** 2).mean(axis=0)
            errors.learn(missed, rates[then], prior_dispersion[then])
            variance = rates[then] * errors.dispersion(prior_dispersion[then])
            noise = (variance + missed * _ERROR_AS_NOISE) / horizon
            noise += (_FINEST_ERROR * abs(candidates[then]).max(axis=1)) ** 2
            blend.learn(
                candidates[then], outcomes[then].mean(axis=0), ratio(rates[then] > 0, noise)
            )
        lowest, highest = estimates.rates[1:, now].min(axis=0), candidates[now].max(axis=1)
        rates[now] = blend.rate(candidates[now]).clip(lowest * _LEAST_BLEND, highest * _MOST_BLEND)
        variances[now] = rates[now] * errors.dispersion(prior_dispersion[now])
    return rates, variances


class _Blend:
    """Weights for the candidates that add up to 1, by ridge regression on past outcomes.

    All items share one set, from which an item departs as far as its own history insists. A
    weight may be negative, which is how a trend is carried forward.

    With f the rate under the first weights, x the candidates less f, y the outcome and p its
    precision, `squares` is the fading sum of p x x', and `products` that of p x (y - f). Then

        shared = solve(sum of all items' squares + penalty I, sum of all items' products)
        own    = solve(squares + penalty I, products + penalty shared)
        rate   = f + own . x
    """

    def __init__(self, items: int, candidates: int) -> None:
        self.squares = np.zeros((items, candidates, candidates))
        self.products = np.zeros((items, candidates, 1))

    def learn(self, candidates: Floats, outcome: Floats, precision: Floats) -> None:
        first = candidates @ _FIRST_WEIGHTS
        offsets = (candidates - first[:, None])[:, :, None]
        weighed = offsets * precision[:, None, None]
        self.squares = _ERROR_MEMORY * self.squares + weighed * offsets.transpose(0, 2, 1)
        self.products = _ERROR_MEMORY * self.products + weighed * (outcome - first)[:, None, None]

    def rate(self, candidates: Floats) -> Floats:
        identity = np.eye(candidates.shape[1])
        shared = np.linalg.solve(
            self.squares.sum(axis=0) + _SHARED_PENALTY * identity, self.products.sum(axis=0)
        )
        own = np.linalg.solve(
            self.squares + _OWN_PENALTY * identity, self.products + _OWN_PENALTY * shared
        )
        first = candidates @ _FIRST_WEIGHTS
        rate: Floats = first + ((candidates - first[:, None]) * own[:, :, 0]).sum(axis=1)
        return rate


class _ErrorRecord:
    """The record of squared forecast errors, per period."""

    def __init__(self, items: int) -> None:
        self.missed, self.rates, self.expected, self.weeks = np.zeros((4, items))

    def learn(self, missed: Floats, rate: Floats, prior_dispersion: Floats) -> None:
        self.missed = _ERROR_MEMORY * self.missed + missed * (rate > 0)
        self.rates = _ERROR_MEMORY * self.rates + rate
        self.expected = _ERROR_MEMORY * self.expected + rate * prior_dispersion
        self.weeks = _ERROR_MEMORY * self.weeks + (rate > 0)

    def dispersion(self, prior_dispersion: Floats) -> Floats:
        """Variance over rate. `prior_dispersion` is what it would be if periods were independent.

        While an item's record is short, it leans on that prior, raised by as much as all items'
        errors have exceeded their priors.
        """
        excess = ratio(self.missed, self.expected).clip(max=_MOST_SHARED_EXCESS)
        shared = (excess @ self.weeks + _OWN_ERROR_WEEKS) / (self.weeks.sum() + _OWN_ERROR_WEEKS)
        trust = self.weeks / (self.weeks + _OWN_ERROR_WEEKS)
        mixed: Floats = (
            trust * ratio(self.missed, self.rates) + (1 - trust) * shared * prior_dispersion
        )
        return mixed
