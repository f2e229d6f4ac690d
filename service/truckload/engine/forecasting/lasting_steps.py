"""Finds lasting steps in an item's sales: a customer won or lost, a product withdrawn."""

import numpy as np

from truckload.engine.forecasting.sales import Floats, Ints

# Fewer weeks may be a promotion. A step that takes more to see is small enough to smooth over.
_WEEKS_AFTER = range(3, 9)
_WEEKS_BEFORE = range(4, 17)
_STANDARD_ERRORS = 6.0


def find_steps(weekly_units: Floats, first_whole_week: Ints) -> Ints:
    """For each week and item, how many weeks ago a step that shows now began, or 0.

    `weekly_units` and the result are shaped (weeks, items). Each possible step is scored by the
    two-sample t statistic of the m weeks before it, back to the last step, and the n weeks since:

        |mean since - mean before| / sqrt(pooled variance * (1 / m + 1 / n))
    """
    # On Anscombe's scale a Poisson count has variance 1, whatever its mean.
    roots = 2 * np.sqrt(weekly_units + 3 / 8)
    items = np.arange(roots.shape[1])
    sums, squares = (np.vstack([0 * items, part.cumsum(axis=0)]) for part in (roots, roots**2))
    after = np.array(_WEEKS_AFTER)[:, None]
    found = np.zeros(roots.shape, dtype=np.int64)
    since = first_whole_week.copy()

    def moments(start: Ints, end: Ints) -> tuple[Floats, Floats]:
        total = sums[end, items] - sums[start, items]
        mean = total / np.maximum(end - start, 1)
        return mean, squares[end, items] - squares[start, items] - total * mean

    for end in range(_WEEKS_AFTER[0] + _WEEKS_BEFORE[0], len(roots) + 1):
        step = (end - after).clip(min=0)
        before = (step - since).clip(0, _WEEKS_BEFORE[-1])
        old, old_scatter = moments(step - before, step)
        new, new_scatter = moments(step, np.array(end))
        variance = ((old_scatter + new_scatter) / (before + after - 2)).clip(min=1)
        score = abs(new - old) * np.sqrt(before * after / (before + after) / variance)
        score[before < _WEEKS_BEFORE[0]] = 0
        stepped = score.max(axis=0) > _STANDARD_ERRORS
        found[end - 1] = after[score.argmax(axis=0), 0] * stepped
        since = np.where(stepped, end - found[end - 1], since)
    return found
