"""What was known of each series as each period opened: its levels, its noise and its silence."""

from typing import NamedTuple

import numpy as np

from truckload.engine.forecasting.dated.effects import Effects
from truckload.engine.forecasting.dated.panel import (
    WEEKS_PER_YEAR,
    Flags,
    Floats,
    Ints,
    Panel,
)
from truckload.engine.forecasting.dated.silences import PAUSE_SURPRISE, find_silences, on_sale
from truckload.engine.forecasting.dated.smoothing import (
    TINY,
    divide,
    faded_sums,
    group_sums,
    running_totals,
)

# In periods, by the periods in a week. The names below index them.
_HALF_LIVES = {7: (1, 3, 9, 28, 91, 364), 1: (0.5, 1.2, 3, 8, 20, 52)}
LATEST, FAST, RECENT, BASE, SLOW, YEAR = range(6)
# A level is drawn toward the next slower one as by this many sales of Poisson demand.
_PRIOR_SALES = 3.0
# Before any evidence, demand is taken to scatter by Poisson noise and this share of its level.
_PRIOR_SCATTER, _PRIOR_PERIODS = 0.25, 2.0
# A series' say in the shared weights grows as its variance to this power.
_SIZE_POWER = 0.35


class Rows(NamedTuple):
    """Moments at which to forecast. Each is a series, and the first period that is not known."""

    origin: Ints
    series: Ints

    def take(self, which: Ints | Flags) -> "Rows":
        return Rows(self.origin[which], self.series[which])


class State(NamedTuple):
    """For each row. Levels are per ordinary period, and leave out the pauses."""

    levels: Floats  # (half-lives, rows)
    noise: Floats  # variance over mean, against the latest level
    scatter: Floats  # the same against the base level, so it includes surges that last
    recent_scatter: Floats
    typical_scatter: Floats  # the same from absolute misses, which a few surges hardly move
    evenness: Floats  # (2, rows): how free of spikes the recent and the base level are, as logs
    site_move: Floats  # (2, rows): the site's fast and recent level over its base, as logs
    sku_move: Floats  # the same for the SKU's recent level at the other sites
    surprise: Floats  # of the run without a sale
    paused_share: Floats  # of the past year
    age: Floats  # weeks on sale

    @property
    def importance(self) -> Floats:
        """A miss costs more on a series that sells more, but the largest must not decide alone."""
        size = (self.levels[YEAR] * self.typical_scatter) ** _SIZE_POWER
        return divide(size * len(size), size.sum())


class Levels:
    def __init__(self, panel: Panel, demand: Floats, seen: Flags, effects: Effects) -> None:
        known, self.week, self._panel = len(demand), panel.week, panel
        self._half_lives = half_lives = np.array(_HALF_LIVES[panel.week], float)
        self.exposure = effects.total[:known] * seen * on_sale(demand)
        self.demand = demand * (self.exposure > 0)
        self.silences = find_silences(self.demand, self.exposure, panel.week)
        # However much an event sells, it says no more of the level than an ordinary period.
        weight = ~self.silences.paused / effects.events[:known].clip(min=1)
        sold, exposure = self.demand * weight, self.exposure * weight
        self._sold, self._exposed = faded_sums(sold, half_lives), faded_sums(exposure, half_lives)
        self._roots = faded_sums(np.sqrt(sold * exposure), half_lives[[RECENT, BASE, YEAR]])

        latest, base = (divide(self._sold[k, :-1], self._exposed[k, :-1]) for k in (LATEST, BASE))
        counted = exposure * (base > 0)
        miss, latest_miss = ((sold - level * exposure) * (counted > 0) for level in (base, latest))
        # A new level is a poor yardstick for noise, so the sale itself stands for half of it.
        size = (base * counted + sold * (counted > 0)) / 2
        records = [miss**2, size, latest_miss**2 * 0.75, abs(miss), np.sqrt(size)]
        self._misses = faded_sums(np.stack(records, axis=1), [half_lives[SLOW] * 1.5])[0]
        self._recent_misses = faded_sums(np.stack(records[:2], axis=1), [half_lives[RECENT]])[0]

        self._exposure_so_far = running_totals(self.exposure)
        self._open_so_far = running_totals(self.exposure > 0)
        self._paused_so_far = running_totals(self.silences.paused & (self.exposure > 0))
        self._site_moves, self._sku_moves = self._shared_moves(base * self.exposure)

    def can_forecast(self, rows: Rows) -> Flags:
        return self.silences.since[rows] > 0

    def outcomes(self, rows: Rows, leads: int) -> tuple[Floats, Flags]:
        """The demand that followed each row, and where it is known: (rows, leads)."""
        unknown = ((0, leads), (0, 0))
        seen = ahead(np.pad(self.exposure, unknown), rows, leads) > 0
        return ahead(np.pad(self.demand, unknown), rows, leads), seen

    def at(self, rows: Rows) -> State:
        """Whether a run without a sale is a pause shows only later. So sums are read as of the
        last sale, and the run is then added as far as it still looks like chance."""
        last_sale = Rows(self.silences.since[rows], rows.series)
        surprise = self.silences.surprise[rows]
        by_chance = 1 / (1 + np.exp((surprise - PAUSE_SURPRISE + 1).clip(max=50)))
        periods = (rows.origin - last_sale.origin).clip(min=TINY)
        run = self._exposure_so_far[rows] - self._exposure_so_far[last_sale]
        keep = 0.5 ** (1 / self._half_lives[:, None])
        fade = keep ** (periods * by_chance)
        sold = self._sold[:, *last_sale] * fade
        exposed = self._exposed[:, *last_sale] * fade + run / periods * (1 - fade) / (1 - keep)

        rate = divide(sold[BASE], exposed[BASE])
        squares, size, latest_squares, misses, roots = self._misses[
            last_sale.origin, :, rows.series
        ].T
        prior_size, prior = _PRIOR_PERIODS * rate + TINY, 1 + _PRIOR_SCATTER**2 * rate
        noise, scatter = (
            ((sums + prior_size * prior) / (size + prior_size)).clip(min=1)
            for sums in (latest_squares, squares)
        )
        recent = self._recent_misses[last_sale.origin, :, rows.series].T
        prior_root = _PRIOR_PERIODS * np.sqrt(rate) + TINY
        typical = ((1.25 * misses + prior_root * np.sqrt(prior)) / (roots + prior_root)) ** 2
        year_ago = Rows((last_sale.origin - WEEKS_PER_YEAR * self.week).clip(min=0), rows.series)
        return State(
            levels=_shrunk_levels(sold, exposed, noise),
            noise=noise,
            scatter=scatter,
            recent_scatter=((recent[0] + prior_size * scatter) / (recent[1] + prior_size)).clip(1),
            typical_scatter=typical.clip(min=1),
            evenness=self._evenness(last_sale),
            site_move=self._site_moves[:, rows.origin, self._panel.site[rows.series]],
            sku_move=self._sku_moves[rows],
            surprise=surprise,
            paused_share=self.paused_share(year_ago, last_sale),
            age=self._open_so_far[rows] / self.week,
        )

    def paused_share(self, first: Rows, end: Rows) -> Floats:
        open_periods = self._open_so_far[end] - self._open_so_far[first]
        return divide(self._paused_so_far[end] - self._paused_so_far[first], open_periods)

    def _evenness(self, rows: Rows) -> Floats:
        """The squared mean of the sales' roots over their mean, against that of the whole year."""
        sold, exposed = (
            sums[:, *rows][[RECENT, BASE, YEAR]] for sums in (self._sold, self._exposed)
        )
        even = np.log(divide(self._roots[:, *rows] ** 2, sold * exposed, 1).clip(0.05, 1))
        rate = divide(sold[1], exposed[1])
        evenness: Floats = (even[:2] - even[2]) * rate / (rate + 2)
        return evenness

    def _shared_moves(self, expected: Floats) -> tuple[Floats, Floats]:
        noise = divide(self._misses[:-1, 0], self._misses[:-1, 1], 1).clip(min=1)
        weight = (expected > 0) * (self.silences.surprise[:-1] < PAUSE_SURPRISE)
        weight = weight / (noise + 0.1 * expected)
        pair = np.stack([np.minimum(self.demand, 3 * expected + 3 * noise), expected], axis=1)
        pair *= weight[:, None]
        site, sku, prior = self._panel.site, self._panel.sku, 10 * _PRIOR_SALES
        sums = faded_sums(group_sums(pair, site), self._half_lives[[FAST, RECENT]]) + prior
        site_moves = np.log(sums[:, :, 0] / sums[:, :, 1])
        if sku.max() + 1 == len(sku):
            return site_moves, np.zeros(self.silences.since.shape)
        others = (group_sums(pair, sku)[..., sku] - pair).clip(min=0)
        sums = faded_sums(others, self._half_lives[[RECENT]])[0] + prior
        return site_moves, np.log(sums[:, 0] / sums[:, 1])


def ahead(values: Floats, rows: Rows, leads: int) -> Floats:
    """Each row's values from its origin on, shaped (rows, leads)."""
    windows = np.lib.stride_tricks.sliding_window_view(values, leads, axis=0)
    return windows[rows]


def _shrunk_levels(sold: Floats, exposed: Floats, noise: Floats) -> Floats:
    levels, prior = np.empty_like(sold), _PRIOR_SALES * noise
    levels[YEAR] = divide(sold[YEAR], exposed[YEAR]).clip(min=TINY)
    for level in reversed(range(YEAR)):
        toward = levels[max(level + 1, BASE)]
        levels[level] = (sold[level] + prior) / (exposed[level] + prior / toward)
    return levels
