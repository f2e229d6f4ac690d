"""Everything that multiplies a series' level: the calendar, the season and the events."""

from typing import NamedTuple

import numpy as np

from truckload.engine.forecasting.dated.event_columns import event_columns
from truckload.engine.forecasting.dated.opening_days import (
    chance_open,
    closed_periods,
    weekday_factors,
)
from truckload.engine.forecasting.dated.panel import Drivers, Flags, Floats, Panel
from truckload.engine.forecasting.dated.regression import column_effects
from truckload.engine.forecasting.dated.seasons import season_columns
from truckload.engine.forecasting.dated.silences import find_silences, on_sale
from truckload.engine.forecasting.dated.special_days import special_day_columns

_LARGEST_LOG_EFFECT = 3.5


class Effects(NamedTuple):
    """Factors shaped (periods, series), past and future. 1 is an ordinary period."""

    calendar: Floats  # 0 where the site is closed
    events: Floats
    total: Floats

    @staticmethod
    def of(calendar: Floats, events: Floats) -> "Effects":
        return Effects(calendar, events, calendar * events)


def learn_effects(panel: Panel, demand: Floats, seen: Flags, drivers: Drivers) -> Effects:
    """`demand` is the panel's sales made up for stock-outs, and counts only where it is `seen`."""
    known, periods = len(demand), drivers.periods
    is_open = chance_open(closed_periods(panel), panel, drivers)[:, panel.site]
    counted = is_open[:known] * seen * on_sale(demand)
    rough = weekday_factors(demand * counted, counted, panel, periods)
    counted *= ~find_silences(demand, counted * rough[:known], panel.week).paused
    sold = demand * counted

    # The calendar is read from sales without the events, so a first fit must say what those did.
    event_table = [column for column in event_columns(panel, drivers) if column.values.any()]
    plain = sold
    if event_table:
        first_fit = column_effects(event_table, sold, counted * rough[:known], panel)
        plain = sold / _factor(first_fit)[:known]
    weekdays = weekday_factors(plain, counted, panel, periods)
    exposure = counted * weekdays[:known]
    calendar_table = list(special_day_columns(plain, exposure, panel, drivers))
    # A peak that its special days explain must not count again as a season.
    special = np.exp(sum(column.prior * column.values[:known] for column in calendar_table))
    calendar_table += season_columns(plain, exposure * special, panel, periods)
    if not calendar_table + event_table:
        return Effects.of(is_open * weekdays, np.ones_like(weekdays))
    logs = column_effects(calendar_table + event_table, sold, exposure, panel)
    calendar, events = np.split(logs, [len(calendar_table)], axis=2)
    return Effects.of(is_open * weekdays * _factor(calendar), _factor(events))


def _factor(logs: Floats) -> Floats:
    total = np.ascontiguousarray(logs.sum(axis=2).T, dtype=float)
    factor: Floats = np.exp(total.clip(-_LARGEST_LOG_EFFECT, _LARGEST_LOG_EFFECT))
    return factor
