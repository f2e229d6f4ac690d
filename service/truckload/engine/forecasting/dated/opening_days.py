"""When a site is closed, and how its sales fall over the week."""

import datetime
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from truckload.engine.forecasting.dated.panel import WEEKS_PER_YEAR, Drivers, Flags, Floats, Panel
from truckload.engine.forecasting.dated.smoothing import (
    TINY,
    dispersion,
    divide,
    group_sums,
    in_blocks,
    local_rate,
)
from truckload.engine.forecasting.dated.special_days import days_from_easter, numbered

# A site is closed when it sells next to nothing, and chance would do that once in e ** 6 periods.
_CLOSED_SHARE = 0.02
_CLOSED_SURPRISE = 6.0
# However steadily a series sells, its silence alone says little of the site.
_SUREST_SALE = 0.9
_MOST_CLOSED = 0.25
_RECENT_WEEKS = 13
_WEEKS_THAT_SETTLE = 4
_WEEKDAY_HALF_LIFE_WEEKS = 52
_WEEKDAY_SD = 0.3
_FEAST_DATES = {(12, 25), (12, 26), (1, 1)}


def closed_periods(panel: Panel) -> Flags:
    """(periods, sites): the site was closed, or its sales are missing from the history."""
    sold, reach = panel.sold, 8 * panel.week
    total = group_sums(sold, panel.site)
    trading = np.broadcast_to((total > 0)[:, panel.site], sold.shape).astype(float)
    chance = _carried(local_rate((sold > 0).astype(float), trading, reach)).clip(max=_SUREST_SALE)
    surprise = group_sums(-np.log1p(-chance), panel.site)
    usual = _carried(local_rate(total, (total > 0).astype(float), reach))
    closed: Flags = (total <= _CLOSED_SHARE * usual) & (surprise > _CLOSED_SURPRISE)
    closed &= np.array([_keeps_hours(site, panel.week) for site in closed.T])
    return closed


def _keeps_hours(closed: Flags, week: int) -> bool:
    """Whether some weekday is nearly always open. If not, the site's sales just come in bursts."""
    (open_periods,) = (~closed).nonzero()
    if not len(open_periods):
        return False
    lately = closed[open_periods[0] : open_periods[-1] + 1][-WEEKS_PER_YEAR * week :]
    return any(lately[day::week].mean() <= _MOST_CLOSED for day in range(min(week, len(lately))))


def _carried(rates: Floats) -> Floats:
    """A row of zeros, where no period in reach had a sale, takes the last row that was not."""
    rows = np.maximum.accumulate(rates.any(axis=1) * np.arange(len(rates)))
    return rates[rows]


def chance_open(closed: Flags, panel: Panel, drivers: Drivers) -> Floats:
    """(the drivers' periods, sites): what was so for the past, and what is expected after it."""
    known = len(closed)
    chance = np.ones((drivers.periods, closed.shape[1]))
    if panel.week > 1:
        weekday = (np.arange(drivers.periods) - known) % 7
        keys = [(numbered(key), least) for key, least in _occasions(panel, drivers)]
        for site, shut in enumerate(closed.T):
            chance[:, site] = _open_by_weekday(shut)[weekday]
            telling = chance[:known, site] > 0.5
            on_occasions = np.ones(drivers.periods)
            for key, least in keys:
                past = key[:known][telling]
                times = np.bincount(past, minlength=key.max() + 1)
                times_open = np.bincount(past, ~shut[telling], minlength=key.max() + 1)
                decided = (key > 0) & (times[key] >= least)
                on_occasions = np.where(decided, times_open[key] > 0, on_occasions)
            chance[:, site] *= on_occasions
    chance[:known] = ~closed
    return chance


def _open_by_weekday(closed: Flags) -> Floats:
    """For each of the next seven days, the chance that the site opens on that weekday."""
    weeks = closed[len(closed) % 7 :].reshape(-1, 7)
    # A week without any sale is a shutdown or a gap in the data, and says nothing of weekdays.
    weeks = weeks[~weeks.all(axis=1)][-_RECENT_WEEKS:]
    if len(weeks) < 2:
        return np.ones(7)
    times, latest = weeks.sum(axis=0), weeks[-_WEEKS_THAT_SETTLE:]
    habit = np.where((times > 2) & latest.any(axis=0), times / len(weeks), 0)
    return np.where(latest.all(axis=0), 0.0, 1 - habit)


def _occasions(panel: Panel, drivers: Drivers) -> Iterator[tuple[Sequence[Hashable], int]]:
    """Ways to say which days are alike, and the closings that each needs. The later overrule."""
    days = range(panel.first_day, panel.first_day + drivers.periods)
    dates = [datetime.date.fromordinal(day) for day in days]
    yield [(date.month, date.day) for date in dates], 2
    yield [day in drivers.holidays or None for day in days], 3
    yield [key if (key := (d.month, d.day)) in _FEAST_DATES else None for d in dates], 1
    yield [gap if (gap := days_from_easter(d)) in (-2, 0, 1) else None for d in dates], 1
    yield [drivers.holidays.get(day) for day in days], 1
    for name, shares in drivers.named.items():
        yield [name if everywhere else None for everywhere in shares.min(axis=1) > 0], 2


def weekday_factors(sold: Floats, exposure: Floats, panel: Panel, periods: int) -> Floats:
    """(periods, series): each weekday's sales against the usual, shrunk toward the site's."""
    if panel.week == 1:
        return np.ones((periods, sold.shape[1]))
    expected = local_rate(sold, exposure, 10) * exposure
    actual_weeks, expected_weeks = in_blocks(sold, 7), in_blocks(expected, 7)
    recency = 0.5 ** (np.arange(len(actual_weeks))[::-1] / _WEEKDAY_HALF_LIFE_WEEKS)
    actual, usual = (np.tensordot(recency, weeks, 1) for weeks in (actual_weeks, expected_weeks))
    weekday = (np.arange(periods) - len(sold)) % 7
    noise = dispersion(sold, expected * divide(actual, usual, 1)[weekday[: len(sold)]])
    actual, usual = actual / noise, usual / noise

    site_usual = group_sums(usual, panel.site)
    shared = _shrunk(group_sums(actual, panel.site), site_usual, _WEEKDAY_SD)[:, panel.site]
    factors = shared * _shrunk(actual, usual * shared, _WEEKDAY_SD / 3)
    factors /= divide((factors * usual).sum(axis=0), usual.sum(axis=0), 1).clip(min=TINY)
    return factors[weekday]


def _shrunk(actual: Floats, expected: Floats, prior_sd: float) -> Floats:
    """Ratios of Poisson counts, drawn toward 1 as far as chance could explain their spread."""
    weight = divide(1, 1 + prior_sd**2 * expected) * (expected > 0)
    excess = (weight * (divide((actual - expected) ** 2, expected) - 1)).sum()
    variance = max(excess + 1, 0.01) / ((weight * expected).sum() + 1 / prior_sd**2)
    ratios: Floats = (actual + 1 / variance) / (expected + 1 / variance)
    return ratios
