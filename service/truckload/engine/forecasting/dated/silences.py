"""Runs of periods without a sale, and how unlikely each is for a series that is on sale."""

from typing import NamedTuple

import numpy as np

from truckload.engine.forecasting.dated.panel import Flags, Floats, Ints
from truckload.engine.forecasting.dated.smoothing import divide, faded_sums, running_totals

# A run that chance gives once in a thousand times, e ** -7, is a pause in the series' sales.
PAUSE_SURPRISE = 7.0
_MEMORY_WEEKS = 8


class Silences(NamedTuple):
    """Arrays of periods + 1 rows hold what is known as each period opens."""

    since: Ints  # (periods + 1, series): the first period after the last sale
    surprise: Floats  # (periods + 1, series): minus the log of the chance of the run so far
    paused: Flags  # (periods, series): the period lies in a pause


def on_sale(sold: Floats) -> Flags:
    """The periods from one usual gap before a series' first sale."""
    selling = sold > 0
    first, sales = selling.argmax(axis=0), selling.sum(axis=0)
    gap = divide(len(sold) - first, sales) - 1
    started: Flags = (np.arange(len(sold))[:, None] >= first - np.rint(gap)) & (sales > 0)
    return started


def find_silences(sold: Floats, exposure: Floats, week: int) -> Silences:
    """`exposure` is 1 for a usual period, and 0 for one in which nothing could be sold."""
    periods, selling, series = len(sold), (sold > 0) & (exposure > 0), np.arange(sold.shape[1])
    trial = np.where(selling, 1, exposure.clip(max=1))
    rows = np.arange(periods + 1)[:, None]
    since = np.zeros((periods + 1, len(series)), np.int64)
    np.maximum.accumulate(selling * rows[1:], axis=0, out=since[1:])
    next_sale = np.minimum.accumulate(np.where(selling, rows[:-1], periods)[::-1], axis=0)[::-1]
    trials = running_totals(trial)
    length = trials - trials[since, series]
    hits = faded_sums(selling.astype(float), [_MEMORY_WEEKS * week])[0][since, series]
    paused = np.zeros_like(selling)
    # Earlier pauses would make a series look slow, so they are left out in the second round.
    for _ in range(2):
        blanks = faded_sums(trial * ~(selling | paused), [_MEMORY_WEEKS * week])[0][since, series]
        # The run's own blanks count by half, which allows for the doubt about the chance of one.
        surprise = length * np.log1p(hits / (blanks + 0.5 + length / 2))
        is_pause = (surprise > PAUSE_SURPRISE) & (length > 1)
        paused = is_pause[next_sale, series] & ~selling
    return Silences(since, surprise, paused)
