"""The expected sales at each lead: the base level and the effects, corrected by their record.

For each band of leads, a Poisson regression over past forecasts of all series learns how far to
follow the faster and the slower levels, a silence, and the moves that series share. It starts from
weights that suit most sales, which is all that a short history has.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from truckload.engine.forecasting.dated.demand_levels import (
    BASE,
    FAST,
    LATEST,
    RECENT,
    SLOW,
    YEAR,
    Levels,
    Rows,
    State,
)
from truckload.engine.forecasting.dated.effects import Effects
from truckload.engine.forecasting.dated.panel import WEEKS_PER_YEAR, Floats
from truckload.engine.forecasting.dated.smoothing import TINY, divide, running_totals

# The edges of the bands of leads, in periods, by the periods in a week.
_BANDS = {7: (0, 1, 3, 7, 14, 28, 56), 1: (0, 1, 2, 3, 5, 9, 17)}
_NEWTON_STEPS = 4
# A forecast of a long span is wrong by about this share, however little noise there is.
_LEVEL_ERROR = 0.2
_PRIOR_SPANS = 30.0
# No rate is forecast above this many times the highest of the series' levels.
_HIGHEST_RISE = 1.5

# Each signal's weight before any evidence, in the first band and in the last, and its deviation.
# Up and down are the log of a level over the base level, where it is above and below it. The rest
# are from levels.State, but for the band's own events, and its pauses a year ago.
_PRIORS = {
    "constant": (0, 0, 0.04),
    "latest up": (0.25, 0, 0.1),
    "latest down": (0.2, 0.05, 0.1),
    "fast up": (0.2, 0, 0.1),
    "fast down": (0.2, 0.05, 0.1),
    "recent up": (0.1, 0, 0.1),
    "recent down": (0.15, 0.05, 0.1),
    "slow up": (0.3, 0.6, 0.15),
    "slow down": (0.4, 0.6, 0.15),
    "year": (0.15, 0.3, 0.1),
    "latest, where surges last": (0.6, 0, 0.25),
    "fast, where surges last": (0.25, 0, 0.2),
    "recent, where surges last": (0, 0, 0.15),
    "slow, where surges last": (0.05, 0.15, 0.15),
    "recent evenness": (0, 0, 0.15),
    "base evenness": (0.2, 0.2, 0.15),
    "site fast": (0, 0, 0.06),
    "site recent": (0, 0, 0.06),
    "sku recent": (0.2, 0.2, 0.2),
    "silence": (0, 0, 0.1),
    "pause": (-1.1, -0.2, 0.4),
    "long pause": (-0.6, -0.4, 0.3),
    "past pauses": (-0.2, -0.6, 0.25),
    "new": (0, 0, 0.1),
    "spikiness": (0, 0, 0.1),
    "slowness": (0, 0, 0.15),
    "event": (0, 0, 0.1),
    "woke last year": (0.3, 0.7, 0.4),
    "paused last year": (-0.1, -0.2, 0.3),
}


class Forecasts(NamedTuple):
    """Means, whose variances are still wanted. The arrays are shaped (rows, leads)."""

    state: State
    rate: Floats  # of an ordinary period
    calendar: Floats  # its effect
    ours: Floats
    mean: Floats  # ours, blended with the user's forecast
    uplift: Floats  # what events and the user's forecast add
    trust: Floats  # in the record of the user's forecast, and NaN where it has no figure


class MeanModel:
    def __init__(
        self, levels: Levels, effects: Effects, rows: Rows, state: State, weight: Floats
    ) -> None:
        """Learn from the forecasts of `rows`, each of which stands for `weight` periods."""
        self._bands = list(pairwise(_BANDS[levels.week]))
        self._effect_so_far = running_totals(effects.total), running_totals(effects.calendar)
        known = len(levels.demand)
        sold, exposed = running_totals(levels.demand), running_totals(levels.exposure)
        first, last, deviation = np.array(list(_PRIORS.values())).T
        self._weights, learnt = [], np.zeros(len(_PRIORS))
        for band, signals in enumerate(self._signals(levels, rows, state)):
            start, end = (
                Rows((rows.origin + lead).clip(max=known), rows.series)
                for lead in self._bands[band]
            )
            expected = state.levels[BASE] * (exposed[end] - exposed[start]).clip(min=0)
            # The bands of neighbouring origins overlap, and then say the same.
            share = np.minimum(weight / np.diff(self._bands[band]), weight.clip(max=1))
            share = share * state.importance * (expected > 0)
            precision = divide(1, state.scatter + _LEVEL_ERROR**2 * expected)
            # What the nearer band has learnt is the best guess where this one has no record yet.
            prior = first + (last - first) * np.sqrt(band / (len(self._bands) - 1))
            outcome = sold[end] - sold[start]
            # The precisions are only in proportion. The misses themselves give their scale.
            misses = divide((outcome - expected) ** 2 * precision, (outcome + expected) / 2)
            precision *= share * (share.sum() + _PRIOR_SPANS) / (share @ misses + _PRIOR_SPANS)
            found = _fit(signals, outcome, expected, precision, prior + learnt / 2, deviation)
            self._weights.append(found)
            learnt = found - prior

    def rates(self, levels: Levels, rows: Rows, state: State, leads: int) -> Floats:
        """Expected sales of an ordinary period, shaped (rows, leads)."""
        middles = np.mean(self._bands, axis=1) - 0.5
        needed = min(int(np.searchsorted(middles, leads - 1)) + 1, len(middles))
        pairs = zip(self._weights[:needed], self._signals(levels, rows, state), strict=False)
        rates = state.levels[BASE] * np.exp([(w @ signals).clip(-20, 5) for w, signals in pairs])
        rates = np.minimum(rates, _HIGHEST_RISE * state.levels.max(axis=0))
        rates *= levels.can_forecast(rows)
        between = [np.interp(np.arange(leads), middles[:needed], one) for one in np.eye(needed)]
        by_lead: Floats = rates.T @ np.array(between)
        return by_lead

    def _signals(self, levels: Levels, rows: Rows, state: State) -> Iterator[Floats]:
        """For each band, the signals in the order of _PRIORS, shaped (signals, rows)."""
        logs = np.log(state.levels.clip(min=TINY))
        latest, fast, recent, slow = moves = logs[[LATEST, FAST, RECENT, SLOW]] - logs[BASE]
        lasting = np.log(state.scatter / state.noise).clip(-0.5, 1)
        surprise = np.log1p(state.surprise)
        pause = (surprise - np.log(4)).clip(0, np.log(4))
        table = np.array(
            [
                np.ones_like(latest),
                *(part for move in moves for part in (move.clip(0, 3), move.clip(-3, 0))),
                (logs[YEAR] - logs[SLOW]).clip(-2, 2),
                *(move.clip(-2, 2) * lasting for move in (latest, fast, recent, slow)),
                *state.evenness,
                *state.site_move,
                state.sku_move,
                surprise.clip(max=np.log(4)),
                pause,
                (surprise - np.log(16)).clip(min=0),
                state.paused_share,
                1 / (1 + state.age / 2),
                np.log(state.scatter / state.typical_scatter).clip(0, 2),
                np.sqrt(state.noise / (state.noise + 4 * levels.week * state.levels[BASE])),
                *np.zeros((3, len(latest))),
            ]
        )
        year = WEEKS_PER_YEAR * levels.week
        last_sale = levels.silences.since[rows]
        known_paused = Rows(np.minimum((rows.origin - year).clip(min=0), last_sale), rows.series)
        before = Rows((known_paused.origin - 2 * levels.week).clip(min=0), rows.series)
        paused_then = levels.paused_share(before, known_paused)
        for band in self._bands:
            first, end = (Rows(rows.origin + lead, rows.series) for lead in band)
            total, calendar = (sums[end] - sums[first] for sums in self._effect_so_far)
            table[-3] = np.log(divide(total, calendar * (calendar > 1e-6), 1).clip(min=0.01))
            then = (Rows((at.origin - year).clip(0, last_sale), rows.series) for at in (first, end))
            change = (levels.paused_share(*then) - paused_then) * (known_paused.origin > 0)
            table[-2], table[-1] = (-change).clip(min=0) * pause, change.clip(min=0)
            yield table


def _fit(
    signals: Floats, sold: Floats, base: Floats, precision: Floats, prior: Floats, sd: Floats
) -> Floats:
    """The likeliest w for sold ~ Poisson(base * exp(w @ signals)), given a normal prior."""
    weights = prior
    for _ in range(_NEWTON_STEPS):
        expected = base * np.exp((weights @ signals).clip(-20, 5))
        scaled = signals * np.sqrt(precision * expected)
        slope = signals @ (precision * (sold - expected)) - (weights - prior) / sd**2
        step = np.linalg.solve(scaled @ scaled.T + np.diag(sd**-2), slope)
        weights = weights + step / max(1, abs(step).max())
    return weights
