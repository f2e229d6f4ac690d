"""The user's own forecast, blended with ours by their records.

The blend is ours plus a weighted sum of four differences from it: the user's figure as it is, the
same scaled by how sales have stood to it lately and over a year, and the part of a spike that we
missed. The weights come from least squares over past forecasts. All series share one set, and
each departs from it as far as its own record insists. Without a record the user's figure stands.
"""

import numpy as np

from truckload.engine.forecasting.dated.levels import Levels, Rows
from truckload.engine.forecasting.dated.mean_model import ahead
from truckload.engine.forecasting.dated.panel import Flags, Floats
from truckload.engine.forecasting.dated.smoothing import divide, faded_sums, running_totals

# The first lead of each band, by the periods in a week. Each band has its own weights.
_BANDS = {7: (0, 2, 7), 1: (0, 1, 3)}
_HALF_LIVES = {7: (7, 180), 1: (3, 26)}
_AS_GIVEN = np.array([1.0, 0, 0, 0])
_SHARED_SD, _SERIES_SD = 0.5, 0.12
_SPIKE = 1.5
# A record of this many weeks counts for half, against taking the figure as given.
_HALF_RECORD_WEEKS = 1.5


class OwnRecord:
    """How the user's forecast had done, as each period opened."""

    def __init__(self, own: Floats, levels: Levels) -> None:
        self.own = own
        past = own[: len(levels.demand)]
        scored = ~np.isnan(past) & (levels.exposure > 0)
        pair = np.stack([levels.demand, np.nan_to_num(past)], axis=1) * scored[:, None]
        self._sums = faded_sums(pair, _HALF_LIVES[levels.week])
        self._weeks = running_totals(scored) / levels.week

    def trust(self, rows: Rows) -> Floats:
        """From 0 without a record to 1 with a long one."""
        weeks = self._weeks[rows] ** 2
        trust: Floats = weeks / (weeks + _HALF_RECORD_WEEKS**2)
        return trust

    def differences(self, rows: Rows, ours: Floats, noise: Floats) -> tuple[Floats, Flags]:
        """Shaped (4, rows, leads), and where the user gave a figure."""
        own = ahead(self.own, rows, ours.shape[1])
        given, own = ~np.isnan(own), np.nan_to_num(own)
        (sold, said), (year_sold, year_said) = (
            sums[rows.origin, :, rows.series].T for sums in self._sums
        )
        prior = 3 * noise
        year = ((year_sold + prior) / (year_said + prior)).clip(0.01, 100)
        lately = ((sold + prior) / (said + prior / year)).clip(year / 4, year * 4)
        scaled = own * year[:, None]
        spike = (scaled - _SPIKE * ours).clip(min=0)
        return np.array(
            [own - ours, own * lately[:, None] - ours, scaled - ours, spike]
        ) * given, given


class OwnBlend:
    def __init__(
        self,
        record: OwnRecord,
        levels: Levels,
        rows: Rows,
        ours: Floats,
        sold: Floats,
        weight: Floats,
    ) -> None:
        """Learn from our forecasts. `weight` is per lead, and 0 where sales are unknown."""
        self._starts, series = _BANDS[levels.week], levels.demand.shape[1]
        noise = levels.at(rows).noise
        differences, given = record.differences(rows, ours, noise)
        weight = weight * given * record.trust(rows)[:, None]
        # Errors grow with the size of the figure, whichever of the two forecasts is right.
        size = ours + differences[2] / 2 + 0.05
        precision = weight / size**1.5
        self._weights = []
        for leads in self._bands(ours.shape[1]):
            table, miss = differences[:, :, leads], (sold - ours)[:, leads]
            self._weights.append(
                _fit(table, miss, precision[:, leads], weight[:, leads], rows, series, levels.week)
            )

    def blend(self, record: OwnRecord, rows: Rows, ours: Floats, noise: Floats) -> Floats:
        differences, _ = record.differences(rows, ours, noise)
        trust, blended = record.trust(rows)[:, None], ours.copy()
        for leads, learnt in zip(self._bands(ours.shape[1]), self._weights, strict=True):
            weights = trust * learnt[rows.series] + (1 - trust) * _AS_GIVEN
            blended[:, leads] += np.einsum("rk,krl->rl", weights, differences[:, :, leads])
        rivals = ours + differences[:3]
        lowest = np.minimum(rivals.min(axis=0), ours)
        return blended.clip(0.8 * lowest, 1.25 * np.maximum(rivals.max(axis=0), ours))

    def _bands(self, leads: int) -> list[slice]:
        return [slice(*band) for band in zip(self._starts, [*self._starts[1:], leads], strict=True)]


def _fit(
    table: Floats,
    miss: Floats,
    precision: Floats,
    weight: Floats,
    rows: Rows,
    series: int,
    week: int,
) -> Floats:
    """The weights of each series, shaped (series, 4)."""

    def by_series(values: Floats) -> Floats:
        return np.bincount(rows.series, values, series)

    both = np.concatenate([table, miss[None]]).transpose(1, 0, 2)
    products = (both * precision[:, None]) @ both.swapaxes(1, 2)
    sums = np.apply_along_axis(by_series, 0, products.reshape(len(both), 25)).reshape(-1, 5, 5)
    periods = by_series(weight.sum(axis=1))
    identity, weights = np.eye(4), np.tile(_AS_GIVEN / 2, (series, 1))
    for _ in range(2):
        signed = np.column_stack([weights, -np.ones(series)])
        variance = divide(np.einsum("sa,sab,sb->s", signed, sums, signed), periods)
        variance = variance.clip(min=0.02 * divide(sums[:, 4, 4], periods))
        # The leads of a band score the same periods again, and a day's miss runs on into the next.
        repeats = miss.shape[1] * np.sqrt(week)
        scaled = sums[:, :4] * divide(1, variance * repeats)[:, None, None]
        said = np.linalg.solve(identity + scaled[..., :4] * _SERIES_SD**2, scaled)
        total = said.sum(axis=0)
        shared = np.linalg.solve(
            total[:, :4] + identity / _SHARED_SD**2, total[:, 4] + _AS_GIVEN / _SHARED_SD**2
        )
        weights = shared + _SERIES_SD**2 * (said[..., 4] - said[..., :4] @ shared)
    return weights
