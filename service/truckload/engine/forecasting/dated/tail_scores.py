"""Whether outcomes passed a law's upper quantiles as often, and by as much, as they should."""

from functools import cache

import numpy as np
from scipy.special import gammaincc, gammaincinv

from truckload.engine.dated_demand import STATED_CHANCE
from truckload.engine.forecasting.dated.panel import Floats, Ints

# The chances of passing the scored quantiles.
_CHANCES = np.array([0.17, STATED_CHANCE, 0.015])
_CHANCE_WEIGHTS = np.array([0.7, 1, 1])
# At each, how much the units beyond it count, beside the times that it was passed.
_SHORTFALL_SHARES = np.array([0.0, 0.15, 0.4])
# One outcome counts for at most this many times the usual excess over a quantile.
_LARGEST_EXCESS = 8.0
_SKEWS = np.arange(1, 451) / 50


@cache
def _gamma_tails() -> Floats:
    """For the gamma law of each of _SKEWS, in deviations: each scored quantile, the expected units
    beyond it, and the slope of the log of its chance in the log of the variance."""
    shape, chances = 4 / _SKEWS**2, _CHANCES[:, None]
    point = gammaincinv(shape, 1 - chances)
    beyond = (shape * gammaincc(shape + 1, point) - point * chances) / np.sqrt(shape)
    # Past its highest point a quantile falls as the variance grows. It is held there instead.
    quantile = np.maximum.accumulate((point - shape) / np.sqrt(shape) * _SKEWS, axis=1) / _SKEWS
    slope = (quantile * chances / beyond / 2).clip(0.1, 2)
    return np.stack([quantile, beyond, slope], axis=1)


def _place(skew: Floats) -> Ints:
    place: Ints = (skew / float(_SKEWS[0])).clip(0, len(_SKEWS) - 1).astype(np.int64)
    return place


def stated_quantile(mean: Floats, excess: Floats) -> Floats:
    """The demand that is passed with STATED_CHANCE, if the variance is `mean + excess`."""
    deviation = np.sqrt(mean + excess)
    quantiles = _gamma_tails()[_CHANCES.tolist().index(STATED_CHANCE), 0]
    level: Floats = mean + deviation * quantiles[_place((1 + 2 * excess / mean) / deviation)]
    return level


def tail_scores(outcome: Floats, mean: Floats, excess: Floats, tail: float) -> Floats:
    """How hard outcomes pull on the log of the variance beyond the mean, and the information that
    they give, summed over the scored quantiles: (5, spans, rows).

    The five are the pull, the same on `tail`, and the information on the log variance, on both and
    on `tail`. The negative binomial is taken as the gamma law with the same three moments.
    """
    scores, miss = np.zeros((5, *mean.shape), np.float32), (outcome - mean).astype(np.float32)
    mean, excess = mean.astype(np.float32), excess.astype(np.float32)
    for chance, weight, by_units, table in zip(
        _CHANCES.tolist(),
        _CHANCE_WEIGHTS.tolist(),
        _SHORTFALL_SHARES.tolist(),
        _gamma_tails(),
        strict=True,
    ):
        depth = float(np.log(STATED_CHANCE / chance))
        more = excess * float(np.exp(tail * depth))
        deviation = np.sqrt(mean + more)
        place = _place((1 + 2 * more / mean) / deviation)
        quantile, beyond, slope = table.astype(np.float32).take(place, axis=1)
        over = miss - deviation * quantile
        units = (over * chance / (deviation * beyond)).clip(0, _LARGEST_EXCESS)
        passed = (1 - by_units) * (over + 0.5).clip(0, 1) + by_units * units
        lever = slope * more / (mean + more)
        pull, information = weight * lever * (passed - chance), weight * chance * lever**2
        information *= 1 + by_units
        scores[:2] += pull * np.array([1, depth], np.float32)[:, None, None]
        scores[2:] += information * np.array([1, depth, depth**2], np.float32)[:, None, None]
    return scores
