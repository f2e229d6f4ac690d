"""The variance of demand, fitted so that its upper quantiles would have been right.

For a row with means m[t], the demand of a span has the variance (see `engine/dated_demand.py`)

    sum of m[t] + noise * m[t] * sqrt(effect[t]) + doubt * u[t] * (the sum of u in t's week)
    +  level_sd**2 * sum over s and t of m[s] * m[t] * persistence**|s - t|

where u is what events and the user's forecast add or take away. `noise`, `level_sd**2` and `doubt`
are each the exponential of a weighted sum of signals. Stock is set by the upper tail, where real
sales are seldom negative binomial. So the weights are not fitted by likelihood: they are those at
which past demand would have passed the upper quantiles as often as it should.
"""

import numpy as np

from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.dated.demand_levels import BASE, FAST, RECENT, YEAR
from truckload.engine.forecasting.dated.error_record import RECORD_SPAN, ErrorRecord
from truckload.engine.forecasting.dated.mean_model import Forecasts
from truckload.engine.forecasting.dated.panel import Flags, Floats
from truckload.engine.forecasting.dated.shortfalls import shortfall_factor
from truckload.engine.forecasting.dated.smoothing import TINY, divide, window_sums
from truckload.engine.forecasting.dated.tail_scores import tail_scores

# The spans that are scored, in periods, by the periods in a week.
SPANS = {7: (1, 3, 6, 12, 28), 1: (1, 2, 3, 5, 9)}
_SPAN_WEIGHTS = np.array([0.5, 1, 1, 0.7, 0.3])
# The user's forecast has this trust after about a month's record.
_SETTLED_TRUST = 0.9
_SCORING_STEPS = 6
_LARGEST_LEVEL_SD = 4.0

# Each signal's prior weight in the noise and in the level's error, and its deviation.
# Most are logs of fields of levels.State. A rise or fall is the forecast's, from the base level.
_PRIORS = {
    "constant": (-0.35, -3.2, 0.6),
    "noise": (0.9, -0.1, 0.12),
    "typical scatter": (0.4, 0.05, 0.2),
    "scatter": (-0.2, 0.4, 0.25),
    "recent scatter": (0.2, 0.15, 0.12),
    "record": (0.2, 0.6, 0.15),
    "size": (-0.1, -0.25, 0.08),
    "rise": (0.5, 0.15, 0.25),
    "fall": (0.5, 1.4, 0.3),
    "fast move": (0.1, 0.5, 0.3),
    "below the year": (0.3, 0.85, 0.2),
    "above the year": (0, 0.3, 0.2),
    "past pauses": (0, 0.5, 0.3),
    "new": (0.4, 3, 0.5),
    "own gain": (0.2, 1, 0.3),
}
# The log of `doubt`, the log odds of the persistence over a week, and `tail`, with deviations.
_OTHER_PRIORS = np.array([(-1.6, 0.6), (1.8, 0.8), (0.25, 0.12)])
_LARGEST_TAIL = 0.8


class SpreadModel:
    def __init__(
        self,
        past: Forecasts,
        record: ErrorRecord,
        sold: Floats,
        seen: Flags,
        weight: Floats,
        age: Floats,
        week: int,
    ) -> None:
        """Learn from forecasts, of which each stands for `weight` periods, and what was `sold`.

        They were made `age` weeks ago.
        """
        self._week, spans = week, np.array(SPANS[week])
        noise, level, deviation = np.array(list(_PRIORS.values())).T
        self._weights = prior = np.concatenate([noise, level, _OTHER_PRIORS[:, 0]])
        firmness = np.concatenate([deviation, deviation, _OTHER_PRIORS[:, 1]]) ** -2.0
        self._shortfall = 1.0
        if not len(sold):
            return
        signals = self._signals(past, record)
        # A figure that was taken as given, for want of a record, says nothing of the blend.
        seen = seen & ~(past.trust < _SETTLED_TRUST)
        within = (np.arange(spans[-1]) < spans[:, None]).astype(float)
        mean, noisy, doubted, exposed, outcome = (
            within @ (part * seen).T for part in (past.mean, *self._parts(past, record), sold)
        )
        scored = (mean > 1e-4) & (within @ seen.T > spans[:, None] / 2)
        mean = mean.clip(min=1e-4)
        share = scored * _SPAN_WEIGHTS[:, None] / _SPAN_WEIGHTS.sum()
        share = share * np.minimum(weight / spans[:, None] * 2, weight.clip(max=1))
        share *= past.state.importance
        # Fisher scoring. The score has steps in it, so each move is damped more than the last.
        for step in range(_SCORING_STEPS):
            noise, level, doubt, persistence, tail = self._terms(signals)
            shared, slope = _shared_shares(spans, persistence, week)
            parts = np.array([noise * noisy, level * exposed**2 * shared[:, None], doubt * doubted])
            excess = parts.sum(axis=0) + TINY
            parts /= excess
            parts = np.concatenate([parts, parts[1:2] * slope[:, None]])
            scores = tail_scores(outcome, mean, excess, tail) * share
            gradient, curvature = _chained(parts, scores, signals)
            gradient -= firmness * (self._weights - prior)
            change = np.linalg.solve(curvature + np.diag(firmness), gradient)
            self._weights = self._weights + change / max(1, abs(change).max()) / (1 + step / 6)
        cycle = SPANS[week].index(RECORD_SPAN[week])
        weeks = scored[cycle] * weight / week
        self._shortfall = shortfall_factor(outcome[cycle], mean[cycle], excess[cycle], weeks, age)

    def predict(self, forecasts: Forecasts, record: ErrorRecord) -> DatedDemand:
        noise, level, doubt, persistence, tail = self._terms(self._signals(forecasts, record))
        mean, (noisy, doubted, exposed) = forecasts.mean, self._parts(forecasts, record)
        # The law has one level_sd for all periods. It gets that of the far ones, and what the
        # near ones have beyond it goes into their own variance.
        far = _exposure(forecasts, self._week)[:, : SPANS[self._week][-1]].min(axis=1)
        beyond = self._with_neighbours(exposed) - far[:, None] ** 2 * self._with_neighbours(mean)
        variance = mean + noise[:, None] * noisy + doubt * doubted + level[:, None] * beyond.clip(0)
        shared = np.outer([persistence, tail, self._shortfall], np.ones_like(level))
        return DatedDemand(np.asarray(mean, float), variance, np.sqrt(level) * far, *shared)

    def _with_neighbours(self, values: Floats) -> Floats:
        """Terms whose sum over the first week or two is about the square of the values' sum."""
        before = window_sums(values.T, max(self._week // 2, 1), -1).T
        return values * (values + 2 * before)

    def _terms(self, signals: Floats) -> tuple[Floats, Floats, float, float, float]:
        noise, level = np.exp((self._weights[:-3].reshape(2, -1) @ signals).clip(-30, 30))
        doubt, odds = np.exp(self._weights[-3:-1])
        persistence = (odds / (1 + odds)) ** (1 / self._week)
        tail = float(self._weights[-1].clip(0, _LARGEST_TAIL))
        return noise, level.clip(max=_LARGEST_LEVEL_SD**2), doubt, persistence, tail

    def _parts(self, forecasts: Forecasts, record: ErrorRecord) -> tuple[Floats, Floats, Floats]:
        """What `noise`, `doubt` and the level's error multiply in each period."""
        uplift = np.minimum(abs(forecasts.uplift), forecasts.mean)
        if uplift.any():
            uplift *= window_sums(uplift.T, self._week // 2, self._week // 2).T.clip(min=0)
        noisy = forecasts.mean * np.sqrt(forecasts.calendar)
        if record.own_gain.any():
            noisy *= np.exp(record.own_gain[:, None] * np.nan_to_num(forecasts.trust))
        return noisy, uplift, forecasts.mean * _exposure(forecasts, self._week)

    def _signals(self, forecasts: Forecasts, record: ErrorRecord) -> Floats:
        """In the order of _PRIORS, shaped (signals, rows)."""
        state, near = forecasts.state, SPANS[self._week][2]
        levels = np.log(state.levels.clip(min=TINY))
        rate = forecasts.rate[:, :near].mean(axis=1)
        move = (np.log(rate.clip(min=TINY)) - levels[BASE]).clip(-5, 3)
        from_year = (levels[RECENT] - levels[YEAR]).clip(-3, 3)
        signals = np.array(
            [
                np.ones_like(move),
                np.log(state.noise - 0.9),
                np.log(state.typical_scatter / state.noise),
                np.log(state.scatter / state.noise),
                np.log(state.recent_scatter / state.scatter),
                np.log(record.scatter(state.scatter).clip(min=1) / state.scatter).clip(-3, 3),
                (levels[BASE] - np.log(state.scatter / self._week)).clip(-4, 8) - 2,
                move.clip(min=0),
                (-move).clip(min=0),
                abs(levels[FAST] - levels[BASE]).clip(max=2),
                (-from_year).clip(min=0),
                from_year.clip(min=0),
                state.paused_share,
                1 / (1 + state.age / 2),
                record.own_gain * np.nan_to_num(forecasts.trust[:, :near]).mean(axis=1),
            ]
        )
        # A series that never sold has no levels. Only the user's forecast can give it a mean.
        signals[1:, state.levels[YEAR] <= TINY] = 0
        return signals


def _exposure(forecasts: Forecasts, week: int) -> Floats:
    """How much of the level's relative error each period has, shaped (rows, leads).

    A rate that rises with the lead is mostly the rising chance p that a quiet series is back. The
    relative error of an outcome that has the chance p falls as the root of p.
    """
    first = forecasts.rate[:, : SPANS[week][1]].mean(axis=1, keepdims=True)
    exposure: Floats = np.sqrt(divide(first, forecasts.rate, 1).clip(max=1))
    return exposure


def _shared_shares(spans: Floats, persistence: float, week: int) -> tuple[Floats, Floats]:
    """The mean of persistence**|s - t| over each span, and its log's slope in the weekly odds."""
    gaps = np.arange(spans[-1])
    pairs = (spans[:, None] - gaps).clip(min=0) * np.where(gaps, 2, 1) * persistence**gaps
    slope = pairs @ gaps / pairs.sum(axis=1) * (1 - persistence**week) / week
    return pairs.sum(axis=1) / spans**2, slope


def _chained(parts: Floats, scores: Floats, signals: Floats) -> tuple[Floats, Floats]:
    """The gradient and curvature in the weights. `parts` are the log variance's slopes."""
    pull, tail_pull, information, joint, tail_information = scores
    tables = [signals, signals, signals[:1], signals[:1]]
    gradient, cross = (
        np.concatenate(
            [table @ (part * one).sum(axis=0) for table, part in zip(tables, parts, strict=True)]
        )
        for one in (pull, joint)
    )
    weighed = parts * information
    blocks = [
        [(left * (weighed[a] * parts[b]).sum(axis=0)) @ right.T for b, right in enumerate(tables)]
        for a, left in enumerate(tables)
    ]
    curvature = np.block([[np.block(blocks), cross[:, None]], [cross, tail_information.sum()]])
    return np.append(gradient, tail_pull.sum()), curvature
