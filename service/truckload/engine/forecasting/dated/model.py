"""The forecast by date, from arrays to a law of demand.

1. `effects` learns what multiplies a series' level: closed days, weekdays, special days, seasons,
   prices, promotions and named events.
2. `demand_levels` follows each series' level through the history, with those effects taken out.
3. `mean_model` makes forecasts at many past moments, and learns from them how to weigh the levels.
4. `own_blend` does the same for the user's own forecast against ours.
5. `spread_model` learns from the errors that are left how wide the law must be.
"""

from dataclasses import replace

import numpy as np

from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.dated.demand_levels import Levels, Rows, State, ahead
from truckload.engine.forecasting.dated.effects import learn_effects
from truckload.engine.forecasting.dated.error_record import RECORD_SPAN, ErrorRecord, error_records
from truckload.engine.forecasting.dated.mean_model import Forecasts, MeanModel
from truckload.engine.forecasting.dated.opening_days import closed_periods
from truckload.engine.forecasting.dated.own_blend import OwnBlend, OwnRecord
from truckload.engine.forecasting.dated.panel import WEEKS_PER_YEAR, Drivers, Floats, Ints, Panel
from truckload.engine.forecasting.dated.spread_model import SPANS, SpreadModel
from truckload.engine.forecasting.dated.stock_outs import likely_demand, seen_periods

# Drivers must reach this many weeks past the last period that is forecast.
MARGIN_WEEKS = 18
# The regressions learn from a sample of this many past forecasts.
_MOST_ROWS = 20_000
# Past forecasts are made this many periods apart, by the periods in a week.
_STRIDE = {7: 3, 1: 1}
_HALF_LIFE_WEEKS = WEEKS_PER_YEAR


class DatedModel:
    """Learnt from one panel. It can then forecast from the same panel grown longer."""

    def __init__(self, panel: Panel, drivers: Drivers, watch: Watch = UNWATCHED) -> None:
        self._known, self._series = panel.sold.shape
        self._own, self._week = drivers.own, panel.week
        self._effects = learn_effects(panel, likely_demand(panel), seen_periods(panel), drivers)
        watch.report(0.4)
        self._levels = levels = self.levels(panel)
        stride, leads = _STRIDE[self._week], SPANS[self._week][-1]
        origins = np.arange(self._known - 1, 0, -stride)[::-1]
        grid = every_series(origins, self._series)
        picked, weight = self._sample(grid)
        rows = grid.take(picked)
        state = levels.at(rows)
        self._mean = MeanModel(levels, self._effects, rows, state, weight)
        watch.report(0.6)

        sold, seen = levels.outcomes(rows, leads)
        self._blend = None
        if self._own is not None:
            ours = self._forecasts(levels, rows, state, leads).mean
            record = OwnRecord(self._own, levels)
            self._blend = OwnBlend(record, rows, ours, state.noise, sold, weight[:, None] * seen)
        every = self._forecasts(levels, grid, levels.at(grid), RECORD_SPAN[self._week])
        records = error_records(levels, origins, stride, grid, every)
        self._record = ErrorRecord(*(sums[-self._series :] for sums in records))
        watch.report(0.8)

        past = self._forecasts(levels, rows, state, leads)
        age = (self._known - rows.origin) / self._week
        self._spread = SpreadModel(past, records.take(picked), sold, seen, weight, age, self._week)

    def predict(self, periods: int, panel: Panel | None = None) -> DatedDemand:
        """The demand of the periods that follow the panel."""
        levels = self._levels if panel is None else self.levels(panel)
        return self.predict_from(levels, np.array([len(levels.demand)]), periods)

    def predict_from(self, levels: Levels, origins: Ints, periods: int) -> DatedDemand:
        """A row for each origin and series. Origins must not lie before the model's own."""
        rows = every_series(origins, self._series)
        # A variance draws on the means around it, and must not depend on where the answer ends.
        leads = max(periods + self._week, SPANS[self._week][-1])
        forecasts = self._forecasts(levels, rows, levels.at(rows), leads)
        demand = self._spread.predict(forecasts, self._record.take(rows.series))
        return demand._replace(mean=demand.mean[:, :periods], variance=demand.variance[:, :periods])

    def levels(self, panel: Panel) -> Levels:
        known, seen = len(panel.sold), seen_periods(panel)
        if fresh := known - self._known:
            # The effects could only guess on which of the new periods a site would be closed.
            lately = replace(panel, sold=panel.sold[-fresh - 8 * self._week :])
            seen[-fresh:] &= ~closed_periods(lately)[-fresh:, panel.site]
        demand = likely_demand(panel, self._effects.total[:known])
        return Levels(panel, demand, seen, self._effects)

    def _sample(self, grid: Rows) -> tuple[Ints, Floats]:
        """Rows to learn from, the recent more often, and the periods that each stands for."""
        age = (self._known - grid.origin) / self._week
        recency = 0.5 ** (age / _HALF_LIFE_WEEKS) * self._levels.can_forecast(grid)
        chance = (recency * _MOST_ROWS / max(recency.sum(), 1)).clip(max=1)
        (picked,) = (np.random.default_rng(0).random(len(chance)) < chance).nonzero()
        return picked, _STRIDE[self._week] * recency[picked] / chance[picked]

    def _forecasts(self, levels: Levels, rows: Rows, state: State, leads: int) -> Forecasts:
        rate = self._mean.rates(levels, rows, state, leads)
        calendar, events = (ahead(effect, rows, leads) for effect in self._effects[:2])
        ours = rate * calendar * events
        mean: Floats = ours
        trust: Floats = np.full(ours.shape, np.nan)
        if self._blend is not None and self._own is not None:
            mean, trust = self._blend.blend(OwnRecord(self._own, levels), rows, ours, state.noise)
        return Forecasts(state, rate, calendar, ours, mean, mean - ours / events.clip(min=1), trust)


def every_series(origins: Ints, series: int) -> Rows:
    return Rows(origins.repeat(series), np.tile(np.arange(series), len(origins)))
