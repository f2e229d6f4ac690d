"""Demand by date: what a forecast gives, and what the dated planner plans for.

Period t has a mean m[t] and noise of its own, of variance v[t]. The mean itself is wrong by a
relative error with deviation `level_sd`, of which the share `persistence` is left a period later.
So the demand of a span of periods has

    mean      sum of m[t]
    variance  sum of v[t]  +  level_sd**2 * sum over s and t of m[s] * m[t] * persistence**|s - t|

and its law is the negative binomial with those two moments, or Poisson where they are equal.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from truckload.contract.forecast import ItemForecast

Floats = NDArray[np.float64]


class DatedDemand(NamedTuple):
    mean: Floats  # (items, periods)
    variance: Floats  # (items, periods)
    level_sd: Floats  # (items,)
    persistence: Floats  # (items,)

    @staticmethod
    def of(items: Sequence[ItemForecast], first: int, periods: int, week: int) -> "DatedDemand":
        """`periods` periods from the forecast's period `first`. A week has `week` periods."""
        mean, variance = np.zeros((2, len(items), periods))
        wanted = np.arange(first, first + periods)
        for row, item in enumerate(items):
            given = np.array(item.mean)
            noise = given if item.variance is None else np.array(item.variance)
            later = np.array(item.later_mean) if item.later_mean else _last_week(given, week)
            dispersion = noise.sum() / given.sum() if given.any() else 1.0
            beyond = len(given) + (wanted - len(given)) % len(later)
            at = np.where(wanted < len(given), wanted, beyond)
            mean[row] = np.concatenate([given, later])[at]
            variance[row] = np.concatenate([noise, later * dispersion])[at]
        level_sd = [item.level_sd or 0.0 for item in items]
        persistence = [1.0 if item.persistence is None else item.persistence for item in items]
        return DatedDemand(mean, variance, np.array(level_sd), np.array(persistence))

    def cumulative(self, first: int = 0) -> tuple[Floats, Floats]:
        """The mean and variance of demand from period `first` through each later one."""
        mean = self.mean[:, first:]
        shared, earlier = np.zeros_like(mean), np.zeros(len(mean))
        for period in range(mean.shape[1]):
            shared[:, period] = mean[:, period] * (mean[:, period] + 2 * earlier)
            earlier = (earlier + mean[:, period]) * self.persistence
        variance = self.variance[:, first:] + self.level_sd[:, None] ** 2 * shared
        return mean.cumsum(axis=1), variance.cumsum(axis=1)


def _last_week(mean: Floats, week: int) -> Floats:
    """Less than a week says nothing of the other weekdays, so its average stands for all."""
    return mean[-week:] if len(mean) >= week else mean.mean(keepdims=True)
