"""Days that stand out every year or month: holidays and the days around them, and pay days."""

import datetime
from collections.abc import Hashable, Iterator, Sequence
from functools import cache

import numpy as np

from truckload.engine.forecasting.dated.panel import Drivers, Floats, Ints, Panel
from truckload.engine.forecasting.dated.regression import Column
from truckload.engine.forecasting.dated.smoothing import dispersion, divide, group_sums, local_rate

# Days from a holiday that it may move. The nearer take precedence.
_AROUND_HOLIDAY = (0, -1, 1, -2, -3, 2)
_AROUND_EASTER = range(-6, 3)
# The part of an effect that is beyond this many deviations is seldom chance.
_ORDINARY_DEVIATIONS = 2.0
_TRUST_SD = 0.2
_LARGEST_EFFECT = 1.5
_MONTH_DAY_SD = 0.1


@cache
def _easter(year: int) -> datetime.date:
    """Western Easter Sunday, by the Gregorian computus."""
    cycle, century = year % 19, year // 100
    moon = (century - century // 4 - (8 * century + 13) // 25 + 19 * cycle + 15) % 30
    moon -= moon // 28 * (1 - 29 // (moon + 1) * ((21 - cycle) // 11))
    weekday = (year + year // 4 + moon + 2 - century + century // 4) % 7
    return datetime.date(year, 3, 28) + datetime.timedelta(moon - weekday)


def days_from_easter(date: datetime.date) -> int:
    return (date - _easter(date.year)).days


def numbered(keys: Sequence[Hashable]) -> Ints:
    """Equal keys get equal numbers, and None gets 0."""
    numbers: dict[Hashable, int] = {None: 0}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def special_day_columns(
    sold: Floats, exposure: Floats, panel: Panel, drivers: Drivers
) -> Iterator[Column]:
    """A day's expected log effect, always taken from other days like it and never from itself."""
    if panel.week == 1:
        yield from _holiday_weeks(panel, drivers)
        return
    days = range(panel.first_day, panel.first_day + drivers.periods)
    dates = [datetime.date.fromordinal(day) for day in days]
    expected = local_rate(sold, exposure, 15) * exposure
    noise = dispersion(sold, expected)
    actual, usual = (group_sums(units / noise, panel.site) for units in (sold, expected))
    keys = list(_likenesses(dates, drivers.holidays))
    effects = np.column_stack(
        [_site_effects(*site, keys) for site in zip(actual.T, usual.T, strict=True)]
    )[:, panel.site]
    # How far a series follows the busy days says nothing of the quiet ones.
    for part in (effects.clip(min=0), effects.clip(max=0)):
        yield Column(part, prior=1, sd=0.05, series_sd=0.3)
    if len(sold) > 120:
        month_day = np.array([date.day - 1 for date in dates])
        expected = expected * np.exp(effects[: len(sold)])
        own = _own_month_days(sold / noise, expected / noise, month_day)
        yield Column(own, prior=0.15, sd=0.3, series_sd=0.2)


def _likenesses(
    dates: list[datetime.date], holidays: dict[int, str]
) -> Iterator[tuple[Ints, float, float]]:
    """Ways to say which days are alike, with the prior trust in ordinary and in large effects."""
    near = [
        next(((holidays[day - gap], gap) for gap in _AROUND_HOLIDAY if day - gap in holidays), None)
        for day in map(datetime.date.toordinal, dates)
    ]
    easter = [gap if (gap := days_from_easter(date)) in _AROUND_EASTER else None for date in dates]
    named = [holiday if gap is None else gap for holiday, gap in zip(near, easter, strict=True)]
    plain = [date if key is None else None for date, key in zip(dates, named, strict=True)]
    yield numbered(named), 0.5, 0.8
    yield numbered([holiday and holiday[1] for holiday in near]), 0.3, 0.2
    yield numbered([date and (date.month, date.day) for date in plain]), 0.1, 0.4
    nth_weekday = [date and (date.month, date.weekday(), (date.day - 1) // 7) for date in plain]
    yield numbered(nth_weekday), 0.1, 0.3
    yield numbered([date.day for date in dates]), 0.2, 0.2


def _site_effects(actual: Floats, usual: Floats, keys: list[tuple[Ints, float, float]]) -> Floats:
    known, periods = len(actual), len(keys[0][0])
    seen, effect = np.zeros((2, periods))
    seen[:known] = usual > 0
    # A score that is near the log of the ratio, and has no bias where few units are sold.
    effect[:known] = divide(actual - usual, usual).clip(-1, np.expm1(_LARGEST_EFFECT))
    if seen.sum() < 14:
        return np.zeros(periods)
    deviation = max(float(np.quantile(abs(effect[seen > 0]), 0.9)) / 1.645, 0.01)
    guesses, trust = [], []
    for key, ordinary_trust, large_trust in keys:
        others = np.bincount(key, seen)[key] - seen
        mean = divide(np.bincount(key, effect)[key] - effect, others) * (key > 0)
        limit = _ORDINARY_DEVIATIONS * deviation / np.sqrt(others.clip(min=1))
        ordinary = mean.clip(-limit, limit)
        guesses += [ordinary * others / (others + 0.5), mean - ordinary]
        trust += [ordinary_trust, large_trust]
    table = np.column_stack(guesses)
    past, firmness = table * seen[:, None], (deviation / _TRUST_SD) ** 2
    weights = np.linalg.solve(
        past.T @ past + firmness * np.eye(len(trust)), past.T @ effect + firmness * np.array(trust)
    )
    effects: Floats = np.log1p((table @ weights.clip(0, 1.3)).clip(min=-0.9))
    return effects


def _own_month_days(actual: Floats, expected: Floats, month_day: Ints) -> Floats:
    """What each series did around the same day of the other months, beyond what its site did."""
    known = len(actual)
    gap = abs(np.arange(31)[:, None] - month_day[:known])
    closeness = (1 - np.minimum(gap, 31 - gap) / 3).clip(min=0)
    sums = []
    for units in (actual - expected, expected):
        around = (closeness @ units)[month_day]
        for shift in range(-2, 3):
            days = np.arange(max(-shift, 0), min(known - shift, len(month_day)))
            around[days] -= closeness[month_day[days], days + shift, None] * units[days + shift]
        sums.append(around)
    effects: Floats = sums[0] / (sums[1] + 1 / _MONTH_DAY_SD**2)
    return effects


def _holiday_weeks(panel: Panel, drivers: Drivers) -> Iterator[Column]:
    """With weekly sales, a holiday moves its own week and the one before."""
    if not drivers.holidays:
        return
    weeks = (np.array(list(drivers.holidays)) - panel.first_day) // 7
    for ahead in (0, 1):
        holiday = np.isin(np.arange(drivers.periods) + ahead, weeks).astype(float)
        yield Column(holiday[:, None].repeat(len(panel.site), 1), prior=0, sd=0.05, series_sd=0.03)
