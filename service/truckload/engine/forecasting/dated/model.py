"""The forecast by date, from arrays to a law of demand.

1. `effects` learns what multiplies a series' level: closed days, weekdays, special days, seasons,
   prices, promotions and named events.
2. `levels` follows each series' level through the history, with those effects taken out.
3. `mean_model` makes forecasts at many past moments, and learns from them how to weigh the levels.
4. `own_blend` does the same for the user's own forecast against ours.
5. `spread_model` learns from the errors that are left how wide the law must be.
"""

from dataclasses import replace

import numpy as np

from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.dated.effects import learn_effects
from truckload.engine.forecasting.dated.levels import Levels, Rows, State
from truckload.engine.forecasting.dated.mean_model import MeanModel, ahead
from truckload.engine.forecasting.dated.opening_days import closed_periods
from truckload.engine.forecasting.dated.own_blend import OwnBlend, OwnRecord
from truckload.engine.forecasting.dated.panel import WEEKS_PER_YEAR, Drivers, Floats, Panel
from truckload.engine.forecasting.dated.smoothing import faded_sums, running_totals
from truckload.engine.forecasting.dated.spread_model import SPANS, Forecasts, SpreadModel
from truckload.engine.forecasting.dated.stock_outs import likely_demand, seen_periods

# Drivers must reach this many weeks past the last period that is forecast.
MARGIN_WEEKS = 18
_MOST_ROWS = 30_000
# Past forecasts are made this many periods apart, and each series' record is of such a span.
_STRIDE = {7: 3, 1: 1}
_RECORD_SPAN = {7: 6, 1: 2}
_RECORD_HALF_LIFE_WEEKS = 26
MEMORY = 1.0


class DatedModel:
    """Learnt from one panel. It can then forecast from the same panel grown longer."""

    def __init__(self, panel: Panel, drivers: Drivers, watch: Watch = UNWATCHED) -> None:
        self._panel, self._own, self._week = panel, drivers.own, panel.week
        self.effects = learn_effects(panel, likely_demand(panel), seen_periods(panel), drivers)
        self._total = self.effects.total
        watch.report(0.4)
        self._levels = levels = self.levels(panel)
        known, leads = len(panel.sold), SPANS[self._week][-1]
        origins = np.arange(known - 1, 0, -_STRIDE[self._week])[::-1]
        grid = every_series(origins, len(panel.site))
        (usable,) = levels.can_forecast(grid).nonzero()
        picked, weight = self._sample(grid.origin[usable], known)
        picked = usable[picked]
        rows = grid.take(picked)

        self._mean = MeanModel(levels, self.effects, rows, weight)
        watch.report(0.6)
        unknown = np.zeros((leads, len(panel.site)))
        sold, exposure = (
            ahead(np.vstack([past, unknown]), rows, leads)
            for past in (levels.demand, levels.exposure)
        )
        self._blend = None
        if self._own is not None:
            ours = self._mean.predict(levels, rows, levels.at(rows), leads)
            scored = weight[:, None] * (exposure > 0)
            self._blend = OwnBlend(OwnRecord(self._own, levels), levels, rows, ours, sold, scored)
        records = self._records(origins, grid)
        self._record = records[:, -1]
        watch.report(0.8)
        at = records[:, :-1].reshape(3, -1)[:, picked]
        past = self._forecasts(levels, rows, at, leads)
        self._spread = SpreadModel(past, sold, exposure > 0, weight, self._week)

    def levels(self, panel: Panel) -> Levels:
        known, seen = len(panel.sold), seen_periods(panel)
        if fresh := known - len(self._panel.sold):
            # The effects could only guess on which of the new periods a site would be closed.
            lately = replace(panel, sold=panel.sold[-fresh - 8 * self._week :])
            seen[-fresh:] &= ~closed_periods(lately)[-fresh:, panel.site]
        return Levels(panel, likely_demand(panel, self._total[:known]), seen, self.effects)

    def predict(self, periods: int, panel: Panel | None = None) -> DatedDemand:
        """The demand of the periods that follow the panel."""
        levels = self._levels if panel is None else self.levels(panel)
        return self.predict_from(levels, np.array([len(levels.demand)]), periods)

    def predict_from(self, levels: Levels, origins: np.ndarray, periods: int) -> DatedDemand:
        """A row for each origin and series. Origins must not lie before the model's own."""
        rows = every_series(origins, len(self._panel.site))
        # A variance draws on the means around it, and must not depend on where the answer ends.
        leads = max(periods + self._week, SPANS[self._week][-1])
        forecasts = self._forecasts(levels, rows, self._record[:, rows.series], leads)
        demand = self._spread.predict(forecasts)
        return demand._replace(mean=demand.mean[:, :periods], variance=demand.variance[:, :periods])

    def _sample(self, origins: np.ndarray, known: int) -> tuple[np.ndarray, Floats]:
        """Rows to learn from, the recent more often, and the periods that each stands for."""
        recency = 0.5 ** ((known - origins) / (MEMORY * WEEKS_PER_YEAR * self._week))
        chance = (recency * _MOST_ROWS / max(recency.sum(), 1)).clip(max=1)
        (picked,) = (np.random.default_rng(0).random(len(origins)) < chance).nonzero()
        return picked, (_STRIDE[self._week] * recency / chance)[picked]

    def _means(self, levels: Levels, rows: Rows, state: State, leads: int) -> tuple[Floats, Floats]:
        """Ours, and its blend with the user's."""
        ours = self._mean.predict(levels, rows, state, leads)
        if self._blend is None or self._own is None:
            return ours, ours
        return ours, self._blend.blend(OwnRecord(self._own, levels), rows, ours, state.noise)

    def _forecasts(self, levels: Levels, rows: Rows, record: Floats, leads: int) -> Forecasts:
        state = levels.at(rows)
        ours, mean = self._means(levels, rows, state, leads)
        events = ahead(self.effects.events, rows, leads)
        squares, size, count = record
        prior = 3 * (size + 1e-9) / (count + 1e-9)
        return Forecasts(
            state=state,
            record=(squares + prior * state.scatter) / (size + prior),
            mean=mean,
            effect=ahead(self.effects.calendar, rows, leads),
            uplift=mean - ours / events.clip(min=1),
        )

    def _records(self, origins: np.ndarray, grid: Rows) -> Floats:
        """Each series' squared errors, their sizes and their number, as known at each origin and
        today: (3, origins + 1, series)."""
        levels, span, stride = self._levels, _RECORD_SPAN[self._week], _STRIDE[self._week]
        known, series = levels.demand.shape
        _, mean = self._means(levels, grid, levels.at(grid), span)
        seen = ahead(np.vstack([levels.exposure, np.zeros((span, series))]), grid, span) > 0
        totals = running_totals(levels.demand)
        sold = totals[(grid.origin + span).clip(max=known), grid.series] - totals[grid]
        expected = (mean * seen).sum(axis=1)
        scored = levels.can_forecast(grid) & (grid.origin + span <= known) & (expected > 0)
        errors = np.array([(sold - expected) ** 2, (sold + expected) / 2, np.ones_like(sold)])
        errors = (errors * scored * stride / span).reshape(3, len(origins), series)
        half_life = _RECORD_HALF_LIFE_WEEKS * self._week / stride
        sums = faded_sums(errors.swapaxes(0, 1), [half_life])[0]
        finished = np.searchsorted(origins + span, [*origins, known], side="right")
        records: Floats = sums[finished].swapaxes(0, 1)
        return records


def every_series(origins: np.ndarray, series: int) -> Rows:
    return Rows(origins.repeat(series), np.tile(np.arange(series), len(origins)))
