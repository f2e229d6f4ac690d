"""How wrong each series' past forecasts had been, as known at each later one."""

from typing import NamedTuple

import numpy as np

from truckload.engine.forecasting.dated.demand_levels import Levels, Rows
from truckload.engine.forecasting.dated.mean_model import Forecasts
from truckload.engine.forecasting.dated.panel import Floats, Ints
from truckload.engine.forecasting.dated.smoothing import TINY, divide, faded_sums

# The record is of forecasts of this many periods together, by the periods in a week.
RECORD_SPAN = {7: 6, 1: 2}
_HALF_LIFE_WEEKS = 26
# What is believed without a record counts for this many spans.
_PRIOR_SPANS = 3.0


class ErrorRecord(NamedTuple):
    """Fading sums, for each row."""

    squares: Floats  # of our misses
    size: Floats  # of the spans' demand
    spans: Floats
    own_gain: Floats  # the log of the share of our error's variance that the user's forecast left

    def take(self, which: Ints) -> "ErrorRecord":
        return ErrorRecord(*(sums[which] for sums in self))

    def scatter(self, prior: Floats) -> Floats:
        """The variance of our misses over the mean."""
        prior_size = _PRIOR_SPANS * (self.size + TINY) / (self.spans + TINY)
        return divide(self.squares + prior_size * prior, self.size + prior_size)


def error_records(
    levels: Levels, origins: Ints, stride: int, grid: Rows, forecasts: Forecasts
) -> ErrorRecord:
    """For the rows of `grid`, which are every series at each of `origins`, and then for today's."""
    ours, blend, trust = forecasts.ours, forecasts.mean, forecasts.trust
    (known, series), span = levels.demand.shape, ours.shape[1]
    sold, seen = levels.outcomes(grid, span)
    sold, ours, blend = ((units * seen).sum(axis=1) for units in (sold, ours, blend))
    scored = (grid.origin + span <= known) & (ours > 0)
    compared = np.nan_to_num(trust).mean(axis=1) ** 4
    errors = np.array(
        [
            *((sold - ours) ** 2, (sold + ours) / 2, np.ones_like(sold)),
            *(compared * values for values in (abs(sold - ours), abs(sold - blend), 1)),
        ]
    )
    errors = (errors * scored * stride / span).reshape(len(errors), len(origins), series)
    sums = faded_sums(errors.swapaxes(0, 1), [_HALF_LIFE_WEEKS * levels.week / stride])[0]
    finished = np.searchsorted(origins + span, [*origins, known], side="right")
    squares, size, spans, our_misses, misses, compared = sums[finished].swapaxes(0, 1)

    # A short record leans on what the user's forecast has done for all series.
    gain = 2 * np.log(divide(misses, our_misses, 1).clip(0.1, 2))
    shared = (gain * compared).sum(axis=1) / (compared.sum(axis=1) + _PRIOR_SPANS)
    gain = (gain * compared + _PRIOR_SPANS * shared[:, None]) / (compared + _PRIOR_SPANS)
    return ErrorRecord(*(table.ravel() for table in (squares, size, spans, gain)))
