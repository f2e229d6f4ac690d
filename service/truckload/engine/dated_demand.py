"""Demand by date: what a forecast gives, and what the dated planner plans for.

Period t has a mean m[t] and noise of its own, of variance v[t]. The mean itself is wrong by a
relative error with deviation `level_sd`, of which the share `persistence` is left a period later.
So the demand of a span of periods has

    mean      sum of m[t]
    variance  sum of v[t]  +  level_sd**2 * sum over s and t of m[s] * m[t] * persistence**|s - t|

and its law is the negative binomial with those two moments, or Poisson where they are equal.

Real sales have a heavier tail than that law. A forecast says so by `tail`: the variance is the one
that puts the 95% quantile right, and the quantile that is passed with another chance needs

    variance beyond the mean's own  *  (0.05 / chance) ** tail

`for_stocking` gives the law that is right around the stock that an item is to hold.

Demand that passes that stock passes it by more than such a law expects. A fill rate counts those
units, so it is judged by a law with

    variance beyond the mean's own  *  shortfall * (0.05 / chance) ** (tail / 2)

Half of `tail` is left out, since the units beyond the 95% quantile already hold the far outcomes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from truckload.contract.forecast import ItemForecast

Floats = NDArray[np.float64]

STATED_CHANCE = 0.05
# A history holds too few outcomes beyond these chances to say more of them.
_CHANCES = (0.005, 0.3)


class DatedDemand(NamedTuple):
    mean: Floats  # (items, periods)
    variance: Floats  # (items, periods)
    level_sd: Floats  # (items,)
    persistence: Floats  # (items,)
    tail: Floats | float = 0.0  # (items,), or one for all
    shortfall: Floats | float = 1.0  # the same

    @staticmethod
    def of(items: Sequence[ItemForecast], first: int, periods: int, week: int) -> "DatedDemand":
        """`periods` periods from the forecast's period `first`. A week has `week` periods."""
        mean, variance = np.zeros((2, len(items), periods))
        wanted = np.arange(first, first + periods)
        for row, item in enumerate(items):
            if 0 <= first <= len(item.mean) - periods:
                mean[row] = item.mean[first : first + periods]
                variance[row] = (item.variance or item.mean)[first : first + periods]
                continue
            given = np.array(item.mean)
            noise = given if item.variance is None else np.array(item.variance)
            later = np.array(item.later_mean) if item.later_mean else _last_week(given, week)
            dispersion = noise.sum() / given.sum() if given.any() else 1.0
            beyond = len(given) + (wanted - len(given)) % len(later)
            at = np.where(wanted < len(given), wanted, beyond)
            mean[row] = np.concatenate([given, later])[at]
            later_noise = later * dispersion
            if item.later_variance and len(item.later_variance) == len(later):
                later_noise = np.array(item.later_variance)
            variance[row] = np.concatenate([noise, later_noise])[at]
        level_sd = [item.level_sd or 0.0 for item in items]
        persistence = [1.0 if item.persistence is None else item.persistence for item in items]
        tail = np.array([item.tail or 0.0 for item in items])
        shortfall = np.array([item.shortfall or 1.0 for item in items])
        errors = np.array(level_sd), np.array(persistence), tail, shortfall
        return DatedDemand(mean, variance, *errors)

    def for_stocking(self, chance: Floats | float) -> "DatedDemand":
        """The law for items that are stocked to run out in this share of their cycles."""
        chances = np.broadcast_to(np.clip(chance, *_CHANCES), self.level_sd.shape)
        factor = (STATED_CHANCE / chances) ** self.tail
        return self.widened(factor)._replace(tail=0.0, shortfall=self.shortfall / np.sqrt(factor))

    def widened(self, factor: Floats) -> "DatedDemand":
        """With each item's variance beyond Poisson noise times its factor."""
        variance = self.variance + (self.variance - self.mean).clip(min=0) * (factor[:, None] - 1)
        return self._replace(variance=variance, level_sd=self.level_sd * np.sqrt(factor))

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
