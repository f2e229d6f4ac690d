"""The user's own forecast, blended with ours by their records.

The blend is ours plus a weighted sum of four differences from it: the user's figure as it is, the
same scaled by how sales have stood to it lately and over a year, and the part of a spike that we
missed. The weights come from least squares over past forecasts. All series share one set, and
each departs from it as far as its own record insists. Without a record the user's figure stands.
"""

import numpy as np

from truckload.engine.forecasting.dated.demand_levels import Levels, Rows, ahead
from truckload.engine.forecasting.dated.panel import Flags, Floats
from truckload.engine.forecasting.dated.smoothing import divide, faded_sums, running_totals

# The first lead of each band, by the periods in a week. Each band has its own weights.
_BANDS = {7: (0, 2, 7), 1: (0, 1, 3)}
_HALF_LIVES = {7: (7, 180), 1: (3, 26)}
_AS_GIVEN = np.array([1.0, 0, 0, 0])
_SHARED_SD, _SERIES_SD, _PRIOR_SERIES, _ROUNDS = 0.5, 0.1, 4.0, 4
# A blend may lie this far outside the figures that it blends.
_BEYOND_BOTH = 1.25
_SPIKE = 1.5
# A record of this many weeks counts for half, against taking the figure as given.
_HALF_RECORD_WEEKS = 1.5


class OwnRecord:
    """How the user's forecast had done, as each period opened."""

    def __init__(self, own: Floats, levels: Levels) -> None:
        self.own, self.week = own, levels.week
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
        rows: Rows,
        ours: Floats,
        noise: Floats,
        sold: Floats,
        weight: Floats,
    ) -> None:
        """Learn from our forecasts. `weight` is per lead, and 0 where sales are unknown."""
        self._starts, series = _BANDS[record.week], record.own.shape[1]
        differences, given = record.differences(rows, ours, noise)
        weight = weight * given * record.trust(rows)[:, None]
        # Errors grow with the size of the figure, whichever of the two forecasts is right.
        size = ours + differences[2] / 2 + 0.05
        both = np.concatenate([differences, [sold - ours]]) * np.sqrt(weight / size**1.5)
        self._weights = []
        for leads in self._bands(ours.shape[1]):
            table = both[:, :, leads].swapaxes(0, 1)
            sums = np.zeros((series, len(both), len(both)))
            np.add.at(sums, rows.series, table @ table.swapaxes(1, 2))
            periods = np.bincount(rows.series, weight[:, leads].sum(axis=1), series).astype(float)
            # A band's leads score the same periods again, and a day's miss runs on into the next.
            self._weights.append(_fit(sums, periods, table.shape[2] * np.sqrt(record.week)))

    def blend(
        self, record: OwnRecord, rows: Rows, ours: Floats, noise: Floats
    ) -> tuple[Floats, Floats]:
        """The blend, and the trust in its record, which is NaN where the user gave no figure."""
        differences, given = record.differences(rows, ours, noise)
        trust, blended = record.trust(rows)[:, None], ours.copy()
        for leads, learnt in zip(self._bands(ours.shape[1]), self._weights, strict=True):
            weights = trust * learnt[rows.series] + (1 - trust) * _AS_GIVEN
            blended[:, leads] += np.einsum("rk,krl->rl", weights, differences[:, :, leads])
        lowest = ours + differences[:3].min(axis=0).clip(max=0)
        highest = ours + differences[:3].max(axis=0).clip(min=0)
        blended = blended.clip((lowest / _BEYOND_BOTH).clip(min=0), highest * _BEYOND_BOTH)
        return blended, np.where(given, trust, np.nan)

    def _bands(self, leads: int) -> list[slice]:
        return [slice(*band) for band in zip(self._starts, [*self._starts[1:], leads], strict=True)]


def _fit(sums: Floats, periods: Floats, repeats: float) -> Floats:
    """The weights of each series, shaped (series, 4).

    `sums` holds the weighted products of the four differences and our miss: (series, 5, 5).
    """
    identity, between = np.eye(len(_AS_GIVEN)), _SERIES_SD**2
    weights = np.tile(_AS_GIVEN / 2, (len(sums), 1))
    for _ in range(_ROUNDS):
        signed = np.column_stack([weights, -np.ones(len(sums))])
        squares = np.einsum("sa,sab,sb->s", signed, sums, signed).clip(min=0.02 * sums[:, -1, -1])
        scaled = sums[:, :-1] * divide(periods, squares * repeats)[:, None, None]
        # As in `regression`: what each series says of the shared weights, and then of its own.
        said = np.linalg.solve(identity + scaled[..., :-1] * between, scaled)
        total = said.sum(axis=0)
        shared = np.linalg.solve(
            total[:, :-1] + identity / _SHARED_SD**2, total[:, -1] + _AS_GIVEN / _SHARED_SD**2
        )
        departures = between * (said[..., -1] - said[..., :-1] @ shared)
        weights, determined = shared + departures, between * np.trace(total[:, :-1])
        between = ((departures**2).sum() + _PRIOR_SERIES * _SERIES_SD**2) / (
            determined + _PRIOR_SERIES
        )
    return weights
