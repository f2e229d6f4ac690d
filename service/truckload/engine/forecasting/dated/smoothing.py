"""Sums and means along time, which is the first axis of every array."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from truckload.engine.forecasting.dated.panel import Floats, Ints

TINY = 1e-9
# Faded sums advance by this many periods at a time, since a step costs numpy more than its sums.
_BLOCK = 12


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """The quotient, or `otherwise` where the divisor is not positive."""
    positive = np.greater(bottom, 0)
    quotient: Floats = np.where(positive, np.divide(top, np.where(positive, bottom, 1)), otherwise)
    return quotient


def faded_sums(values: Floats, half_lives: Sequence[float] | Floats) -> Floats:
    """For each half-life and period t, the sum of the values before t, the older weighing less.

    Values shaped (periods, ...) give (half_lives, periods + 1, ...).
    """
    flat = values.reshape(len(values), math.prod(values.shape[1:]))
    sums = np.empty((len(half_lives), len(flat) + 1, flat.shape[1]))
    sums[:, 0] = 0
    # Each of a block's sums weighs the sum that opened the block, and then the block's values.
    age = np.arange(1, _BLOCK + 1)[:, None] - np.arange(_BLOCK + 1)
    weights = (age >= 0) * 0.5 ** (age / np.array(half_lives)[:, None, None])
    block = np.empty((len(half_lives), _BLOCK + 1, flat.shape[1]))
    for first in range(0, len(flat), _BLOCK):
        count = min(_BLOCK, len(flat) - first)
        block[:, 0], block[:, 1 : count + 1] = sums[:, first], flat[first : first + count]
        out = sums[:, first + 1 : first + count + 1]
        np.matmul(weights[:, :count, : count + 1], block[:, : count + 1], out=out)
    return sums.reshape(*sums.shape[:2], *values.shape[1:])


def window_sums(values: ArrayLike, back: int, ahead: int) -> Floats:
    """For each period t, the sum from t - back through t + ahead, as far as there are values."""
    totals = running_totals(values)
    periods = np.arange(len(totals) - 1)
    ends, starts = (periods + ahead + 1).clip(0, len(periods)), (periods - back).clip(min=0)
    sums: Floats = totals[ends] - totals[starts]
    return sums


def running_totals(values: ArrayLike) -> Floats:
    """Row t is the sum of the periods before t."""
    given = np.asarray(values)
    totals = np.zeros((len(given) + 1, *given.shape[1:]))
    np.cumsum(given, axis=0, out=totals[1:])
    return totals


def local_rate(sold: Floats, exposure: Floats, reach: int) -> Floats:
    """Sales for each unit of exposure, over the `reach` periods on both sides."""
    near = window_sums(exposure, reach, reach)
    return divide(window_sums(sold, reach, reach).clip(min=0), near * (near > TINY))


def group_sums(values: Floats, group: Ints) -> Floats:
    """Add up the last axis by group: (..., series) gives (..., groups)."""
    order = np.argsort(group, kind="stable")
    starts = np.searchsorted(group[order], np.arange(group.max() + 1))
    sums: Floats = np.add.reduceat(values[..., order], starts, axis=-1, dtype=float)
    return sums


def dispersion(sold: Floats, expected: Floats) -> Floats:
    """Each series' squared misses over its expected sales: 1 for Poisson demand, and never less."""
    misses = ((sold - expected) ** 2).sum(axis=0)
    return divide(misses, expected.sum(axis=0)).clip(min=1)


def in_blocks(values: Floats, length: int) -> Floats:
    """(periods, ...) as (blocks, length, ...). Zeros fill the first block, so the last is whole."""
    padding = np.zeros((-len(values) % length, *values.shape[1:]), values.dtype)
    return np.concatenate([padding, values]).reshape(-1, length, *values.shape[1:])
