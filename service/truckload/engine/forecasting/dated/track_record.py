"""How the forecast would have done lately, had it been made as each week opened."""

from typing import NamedTuple

import numpy as np

from truckload.contract.watch import Watch
from truckload.engine.forecasting.dated.model import DatedModel
from truckload.engine.forecasting.dated.panel import Drivers, Floats, Panel

_MOST_WEEKS = {7: 8, 1: 13}
_LEAST_WEEKS = 2


class TrackRecord(NamedTuple):
    """For each series, sums over the weeks that were judged."""

    sold: Floats
    error: Floats
    bias: Floats
    naive_error: Floats
    naive_bias: Floats


def track_record(panel: Panel, drivers: Drivers, watch: Watch) -> TrackRecord:
    """A second model learns from the sales before the first of those weeks, and from no later one.

    A week in which a series was sold out, or had never sold before, is not judged.
    """
    week, known = panel.week, len(panel.sold)
    weeks = min(_MOST_WEEKS[week], known // week // 3)
    sums = np.zeros((5, len(panel.site)))
    if weeks < _LEAST_WEEKS:
        return TrackRecord(*sums)
    origins = range(known - weeks * week, known, week)
    model = DatedModel(panel.before(origins[0]), drivers, watch)
    for origin in origins:
        watch.check()
        ours = model.predict(week, panel.before(origin)).mean.sum(axis=1)
        naive, sold = panel.sold[origin - week : origin + week].reshape(2, week, -1).sum(axis=1)
        judged = ~panel.sold_out[origin : origin + week].any(axis=0) & panel.sold[:origin].any(0)
        sums += judged * np.array(
            [sold, abs(ours - sold), ours - sold, abs(naive - sold), naive - sold]
        )
    return TrackRecord(*sums)
