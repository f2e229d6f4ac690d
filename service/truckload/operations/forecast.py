"""forecast: each item's demand by date, from its sales."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.stats import nbinom

from truckload.contract.answers import Notice
from truckload.contract.forecast import (
    Forecast,
    ForecastAnswer,
    ForecastRequest,
    ItemForecast,
    ItemOutlook,
)
from truckload.contract.watch import UNWATCHED, Watch

DEFAULT_HORIZON = 28


def forecast(request: ForecastRequest, watch: Watch = UNWATCHED) -> ForecastAnswer:
    skus = sorted({row["sku"] for row in request.history})
    periods = request.horizon or DEFAULT_HORIZON
    made, warnings = demand_forecast(request, skus, periods, watch)
    step = datetime.timedelta(7 if request.time_unit == "week" else 1)
    today = datetime.date.fromisoformat(request.today)
    dates = [(today + step * period).isoformat() for period in range(periods)]
    items = [_outlook(item) for item in made.items]
    return ForecastAnswer(forecast=made, dates=dates, items=items, accuracy=None, warnings=warnings)


def demand_forecast(
    request: Any, skus: Sequence[str], periods: int, watch: Watch = UNWATCHED
) -> tuple[Forecast, list[Notice]]:
    """The forecast of `skus`, in their order, for `periods` periods from the request's today."""
    unit = request.time_unit or "day"
    length, week = (7, 1) if unit == "week" else (1, 7)
    today, known = datetime.date.fromisoformat(request.today), 26 * week
    rows = {sku: at for at, sku in enumerate(skus)}
    sales = np.zeros((len(skus), known))
    for row in request.history:
        period = known + (datetime.date.fromisoformat(row["date"]) - today).days // length
        if 0 <= period < known and row["sku"] in rows:
            sales[rows[row["sku"]], period] += max(row["quantity"], 0)
    sales = sales[:, sales.any(axis=0).argmax() // week * week :]
    weeks = sales.reshape(len(skus), -1, week)
    weights = 0.85 ** np.arange(weeks.shape[1])[::-1]
    level = weeks.sum(axis=2) @ weights / weights.sum()
    shares = (weeks.sum(axis=(0, 1)) + 1e-9) / (weeks.sum() + week * 1e-9)
    spread = weeks.sum(axis=2).var(axis=1) / weeks.sum(axis=2).mean(axis=1).clip(min=1e-9)
    mean = level[:, None] * shares[np.arange(periods + week) % week]
    items = [
        ItemForecast(
            sku=sku,
            mean=mean[at, :periods].tolist(),
            variance=(mean[at, :periods] * max(0.6 * spread[at], 1)).tolist(),
            level_sd=0.2,
            persistence=0.8 ** (1 / week),
            later_mean=mean[at, periods:].tolist(),
        )
        for at, sku in enumerate(skus)
    ]
    watch.report(1)
    return Forecast(start=request.today, time_unit=unit, items=items), []


def _outlook(item: ItemForecast) -> ItemOutlook:
    mean = np.array(item.mean).clip(min=1e-9)
    variance = np.maximum(item.variance or mean, mean * 1.000001) + (0.2 * mean) ** 2
    low, high = nbinom.ppf([[0.1], [0.9]], mean**2 / (variance - mean), mean / variance).tolist()
    return ItemOutlook(
        sku=item.sku,
        pattern="regular" if any(item.mean) else "never_sold",
        mean=item.mean,
        low=low,
        high=high,
        accuracy=None,
        set_aside=[],
    )
