"""Simple estimates of each item's rate, as they stood at the end of every week.

Weeks are counted back from the history's last period and weigh as wholes, so the pattern of
weekdays cancels wherever the history ends. Arrays are shaped (weeks, items).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from truckload.engine.forecasting.lasting_steps import find_steps
from truckload.engine.forecasting.sales import Floats, Ints

HALF_LIVES = (1, 4, 16, 64)  # weeks
_YEAR = 52
# The share of their weight that the weeks before a lasting step keep.
_KEPT_AFTER_STEP = 0.05
_MOST_COMMON_CHANGE = 10


@dataclass(frozen=True)
class RateEstimates:
    rates: Floats
    """Per period, for each half-life: shaped (half-lives, weeks, items)."""
    dispersion: Floats
    """One period's variance over its mean, and at least Poisson's 1."""
    evidence: Floats
    """The periods that the slower rates rest on."""
    weekly: Floats
    """Each week's own rate."""
    age: Floats
    """Weeks since the item's first sale."""


def ratio(top: Floats | float, bottom: Floats, otherwise: float = 0) -> Floats:
    empty = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), float(otherwise))
    quotient: Floats = np.divide(top, bottom, out=empty, where=bottom > 0)
    return quotient


def smooth(demand: Floats, week: int) -> RateEstimates:
    """`demand` is shaped (periods, items), and `week` periods make a week.

    A rate is the fading sum of the units over that of the periods on sale. The dispersion is
    E[D**2] / E[D] - E[D], which is Var[D] / E[D], from the sums that fade most slowly.
    """
    sold = demand > 0
    on_sale = np.logical_or.accumulate(sold)
    units, squares = _by_week(demand, week), _by_week(demand**2, week)
    periods = _by_week(on_sale, week)
    span = periods.cumsum(axis=0)
    lead_in = _lead_in(span, _by_week(sold, week).cumsum(axis=0), (~on_sale).sum(axis=0), week)
    age = span / week
    steps = find_steps(units, (periods < week).sum(axis=0))

    def exposure(half_life: float) -> Floats:
        faded: Floats = _fading_sums(periods, half_life, steps) + lead_in * 0.5 ** (
            np.floor(age) / half_life
        )
        return faded

    rates = np.array(
        [ratio(_fading_sums(units, life, steps), exposure(life)) for life in HALF_LIVES]
    )
    dispersion = (
        ratio(
            _fading_sums(squares, HALF_LIVES[-1], steps), _fading_sums(units, HALF_LIVES[-1], steps)
        )
        - rates[-1]
    )
    evidence = exposure(HALF_LIVES[-2])
    return RateEstimates(rates, dispersion.clip(min=1), evidence, ratio(units, periods), age)


def candidate_rates(estimates: RateEstimates, weeks_ahead: int) -> Floats:
    """Candidate forecasts of the rate in the coming weeks, shaped (weeks, items, candidates)."""
    fastest, fast, slow, _ = estimates.rates
    # All items together show a turn in demand long before a slow mover's own sales do.
    moves = [
        slow * _common_change(recent, slow, estimates.dispersion) for recent in (fastest, fast)
    ]

    ahead, before, seen = _a_year_ago(estimates, weeks_ahead)
    seasons = [
        ahead,
        fast + ahead - before,
        fast * _common_change(ahead, before, estimates.dispersion),
    ]
    usual = (fast + slow) / 2
    seasons = [np.where(seen, season, usual) for season in seasons]
    return np.stack([*estimates.rates, *moves, *seasons], axis=-1)


def _by_week(values: NDArray[Any], week: int) -> Floats:
    starts = np.arange(len(values) - week, -week, -week)[::-1].clip(min=0)
    return np.add.reduceat(values, starts, dtype=float)


def _fading_sums(values: Floats, half_life: float, steps: Ints) -> Floats:
    """Running sums in which a week's weight halves every `half_life` weeks, and drops at a step."""
    sums = values.copy()
    for week in range(1, len(sums)):
        sums[week] += 0.5 ** (1 / half_life) * sums[week - 1]
        (items,) = steps[week].nonzero()
        ago = steps[week, items]
        older = sums[week - ago, items] * 0.5 ** (ago / half_life)
        sums[week, items] -= (1 - _KEPT_AFTER_STEP) * older
    return sums


def _lead_in(span: Floats, sales: Floats, silence: Floats, week: int) -> Floats:
    """The quiet periods before an item's first sale that belong to its span.

    A span that opens on a sale flatters a slow mover, so it opens one usual gap earlier. A lone
    sale shows no gap, and is given as long before it as after it, and at least a week.
    """
    gap = np.where(sales > 1, ratio(span - sales, sales - 1), np.maximum(span, week))
    return np.where(sales > 0, np.minimum(gap, silence), 0)


def _common_change(new: Floats, old: Floats, dispersion: Floats) -> Floats:
    """How far all items have moved from `old` to `new`. Lumpy items have less say."""
    new, old = ((rates / dispersion).sum(axis=1, keepdims=True) for rates in (new, old))
    return ratio(new, old, otherwise=1).clip(max=_MOST_COMMON_CHANGE)


def _a_year_ago(estimates: RateEstimates, weeks_ahead: int) -> tuple[Floats, Floats, Floats]:
    """Last year's rate around the coming weeks, the rate before them, and who was on sale."""
    ahead, before, seen = np.zeros((3, *estimates.weekly.shape))
    for week in range(_YEAR, len(ahead)):
        then = week - _YEAR
        seen[week] = estimates.age[then] >= 1
        ahead[week] = estimates.weekly[then : then + weeks_ahead + 2].mean(axis=0) * seen[week]
        before[week] = estimates.rates[1, then] * seen[week]
    return ahead, before, seen
