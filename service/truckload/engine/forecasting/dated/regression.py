"""How strongly each series answers to each column: a Poisson regression with shared priors.

    sales[t, i]  ~  level[block of t, i] * exposure[t, i] * exp(columns[t, i] @ coefficients[i])

Each series has a free level in each block of weeks, so only moves within a block teach. Its
coefficients are those of all series, plus a departure of its SKU, plus one of its own. Departures
are normal, and their variances are learnt too (MacKay's evidence updates).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from truckload.engine.forecasting.dated.panel import Floats, Ints, Panel
from truckload.engine.forecasting.dated.smoothing import divide, group_sums, in_blocks

_BLOCK_PERIODS = {1: 13, 7: 56}
_FOLDS = 6
_NEWTON_STEPS = 4
# One period may pull as if it had sold this many times the expected, which keeps the steps stable.
_STRONGEST_PULL = 5.0
# The stated deviation between series counts for as many series as this.
_PRIOR_SERIES = 4.0


class Column(NamedTuple):
    values: Floats  # (periods, series), past and future
    prior: float  # the coefficient before any evidence
    sd: float  # how far that of all series may lie from the prior
    series_sd: float  # how far a series' may lie from that of all


def column_effects(
    columns: Sequence[Column], sold: Floats, exposure: Floats, panel: Panel
) -> Floats:
    """Each column's log effect, shaped (series, periods, columns).

    The effects of a past period come from a fit that left its block out. So the later steps see
    errors as large as those of a real forecast.
    """
    known, length = len(sold), _BLOCK_PERIODS[panel.week]
    values = np.stack([column.values.T for column in columns], axis=2, dtype=np.float32)
    blocks = -(-known // length)
    table: Floats = np.zeros((len(values), blocks * length, len(columns)), np.float32)
    table[:, -known:] = values[:, :known]
    table = table.reshape(len(values), blocks, length, -1)
    sales, open_time = (in_blocks(a, length).transpose(2, 0, 1).copy() for a in (sold, exposure))

    priors = _Priors(columns, panel.sku)
    coefficients = np.tile(priors.mean, (len(values), 1))
    for _ in range(_NEWTON_STEPS):
        curvature, pull = _evidence(table, sales, open_time, coefficients, panel.week)
        coefficients = priors.solve(curvature.sum(axis=1), pull.sum(axis=1), learn=True)

    fold_of_period = (np.arange(known) + -known % length) // length % _FOLDS
    for fold in range(min(_FOLDS, blocks)):
        kept = np.arange(blocks) % _FOLDS != fold
        without = priors.solve(curvature[:, kept].sum(axis=1), pull[:, kept].sum(axis=1))
        values[:, np.flatnonzero(fold_of_period == fold)] *= without[:, None]
    values[:, known:] *= coefficients[:, None]
    return values


def _evidence(
    table: Floats, sales: Floats, exposure: Floats, coefficients: Floats, week: int
) -> tuple[Floats, Floats]:
    """The log likelihood of each series and block, as -b @ curvature @ b / 2 + pull @ b."""
    logs = (table @ coefficients[:, None, :, None].astype(np.float32))[..., 0]
    shape = exposure * np.exp(logs.clip(-5, 5))
    # Variance grows as the mean to the power 1.5, between Poisson noise and noise in proportion.
    mean_shape = divide(shape.sum(axis=2, keepdims=True), (shape > 0).sum(axis=2, keepdims=True))
    damping = np.sqrt(divide(mean_shape, shape).clip(max=4))
    level = divide((sales * damping).sum(axis=2), (shape * damping).sum(axis=2))
    expected = shape * level[..., None]
    weight, miss = expected * damping, (sales - expected) * damping
    # Misses run on from day to day, so their size is judged by the week.
    weekly = [a.reshape(len(a), -1, week).sum(axis=2) for a in (miss, weight)]
    noise = divide((weekly[0] ** 2).sum(axis=1), weekly[1].sum(axis=1)).clip(min=1)[:, None, None]
    miss = (np.minimum(miss, _STRONGEST_PULL * weight + noise) / noise).astype(np.float32)
    weight = (weight / noise).astype(np.float32)

    shares = weight / weight.sum(axis=2, keepdims=True).clip(min=1e-20)
    centred = table - shares[:, :, None] @ table
    curvature = ((centred * weight[..., None]).swapaxes(2, 3) @ centred).astype(float)
    slope = (miss[:, :, None] @ centred)[:, :, 0]
    return curvature, slope + (curvature @ coefficients[:, None, :, None])[..., 0]


class _Priors:
    def __init__(self, columns: Sequence[Column], sku: Ints) -> None:
        self.mean = np.array([column.prior for column in columns], float)
        self._precision = np.array([column.sd**-2 for column in columns])
        stated = np.array([column.series_sd**2 for column in columns])
        # From the series upward: each node's parent, and the variance of its departure from it.
        skus = sku.max() + 1
        if skus < len(sku):
            self._parents = [sku, np.zeros(skus, np.int64)]
            self._stated = [stated / 4, stated]
        else:
            self._parents, self._stated = [np.zeros_like(sku)], [stated]
        self._variances = list(self._stated)

    def solve(self, curvature: Floats, pull: Floats, learn: bool = False) -> Floats:
        """The most likely coefficients of each series, shaped (series, columns)."""
        identity, passed = np.eye(len(self.mean)), []
        for parent, variance in zip(self._parents, self._variances, strict=True):
            # What a node says of its parent, once its own departure is integrated out.
            both = np.concatenate([curvature, pull[..., None]], axis=2)
            said = np.linalg.solve(identity + curvature * variance, both)
            passed.append(said)
            total = np.moveaxis(group_sums(np.moveaxis(said, 0, -1), parent), -1, 0)
            curvature, pull = total[..., :-1], total[..., -1]
        found: Floats = np.linalg.solve(
            curvature[0] + np.diag(self._precision), pull[0] + self._precision * self.mean
        )[None]
        for step in reversed(range(len(passed))):
            said, variance, above = passed[step], self._variances[step], found[self._parents[step]]
            departure = variance * (said[..., -1] - (said[..., :-1] @ above[..., None])[..., 0])
            found = above + departure
            if learn:
                determined = variance * np.einsum("njj->j", said[..., :-1])
                squares = (departure**2).sum(axis=0) + _PRIOR_SERIES * self._stated[step]
                self._variances[step] = squares / (determined + _PRIOR_SERIES)
        return found
