"""The course of the year, as the other years of the history show it."""

from collections.abc import Iterator

import numpy as np

from truckload.engine.forecasting.dated.panel import WEEKS_PER_YEAR, Flags, Floats, Ints, Panel
from truckload.engine.forecasting.dated.regression import Column
from truckload.engine.forecasting.dated.smoothing import (
    dispersion,
    divide,
    group_sums,
    in_blocks,
    local_rate,
    window_sums,
)

# By the periods in a week. With daily sales, short peaks are left to the special days.
_SMOOTHING_WEEKS = {7: 3, 1: 1}
# The weight that a year keeps for each further year of distance.
_YEAR_WEIGHT = 0.7
# An index is drawn toward 1 as by this many sales of Poisson demand.
_PRIOR_SALES = 10.0


def season_columns(sold: Floats, exposure: Floats, panel: Panel, periods: int) -> Iterator[Column]:
    """Log indices for the site, the SKU and the series, each beyond those before it.

    Each has a smooth part, which is the season, and a sharp part, such as the week of Christmas.
    """
    week = panel.week
    if len(sold) < (WEEKS_PER_YEAR - 4) * week:
        return
    actual, open_time = (in_blocks(values, week).sum(axis=1) for values in (sold, exposure))
    noise = dispersion(actual, local_rate(actual, open_time, 6) * open_time)
    expected = _trend(actual, open_time) * open_time / noise
    actual = actual / noise
    series = np.arange(sold.shape[1])
    # The groups, and the prior trust in their smooth and sharp parts.
    steps: list[tuple[Ints, float, float]] = [(panel.site, 0.7, 0.6 if week == 1 else 0.2)]
    if panel.sku.max() + 1 < len(series):
        steps.append((panel.sku, 0.5, 0.3))
    steps.append((series, 0.3, 0.1))
    for group, *trust in steps:
        if group is not series and group.max() + 1 == len(series):
            continue
        sales, usual = group_sums(actual, group), group_sums(expected, group)
        smooth = (_smoothed(sales, week) + _PRIOR_SALES) / (_smoothed(usual, week) + _PRIOR_SALES)
        sharp = (sales + _PRIOR_SALES) / (usual * smooth + _PRIOR_SALES)
        for index, prior in zip((smooth, sharp), trust, strict=True):
            values = _other_years(np.log(index), usual > 0, len(sold), periods, week)
            shared = group is panel.site
            sd = 0.3 / np.sqrt(1 + len(series) / 10) if shared else 0.2
            yield Column(values[:, group], prior, sd, series_sd=0.3 if shared else 0.15)
        expected = expected * (smooth * sharp)[:, group]


def _trend(actual: Floats, open_time: Floats) -> Floats:
    """The rate over a whole year around each week. Near the ends it is that of the nearest year."""
    half = WEEKS_PER_YEAR // 2
    rates = local_rate(actual, open_time, half)
    middle = (len(actual) - 1) // 2
    rows = np.arange(len(actual)).clip(min(half, middle), max(len(actual) - 1 - half, middle))
    return np.where(rates[rows] > 0, rates[rows], rates)


def _smoothed(values: Floats, week: int) -> Floats:
    """A triangular sum, in which the week itself has the weight 1."""
    reach = _SMOOTHING_WEEKS[week]
    sums = window_sums(window_sums(values, reach, reach), reach, reach)
    return divide(sums.clip(min=0), 2 * reach + 1)


def _other_years(index: Floats, seen: Flags, known: int, periods: int, week: int) -> Floats:
    """For each period, the weighted mean of the weekly `index` in the other years."""
    weeks = len(index) + -(-(periods - known) // week) + 1
    total, weight = np.zeros((2, weeks, index.shape[1]))
    for years in range(-(len(index) // WEEKS_PER_YEAR), weeks // WEEKS_PER_YEAR + 1):
        source = np.arange(weeks) - years * WEEKS_PER_YEAR
        rows = np.flatnonzero((source >= 0) & (source < len(index)) & (years != 0))
        share = _YEAR_WEIGHT ** (abs(years) - 1) * seen[source[rows]]
        total[rows] += share * index[source[rows]]
        weight[rows] += share
    mean = divide(total, weight)
    place = ((np.arange(periods) - known + 0.5) / week + len(index) - 0.5).clip(min=0)
    lower, part = place.astype(int), (place % 1)[:, None]
    between: Floats = mean[lower] * (1 - part) + mean[lower + 1] * part
    return between
