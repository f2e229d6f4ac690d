"""Sets the forecast beside statsforecast's AutoETS and mlforecast with LightGBM, on real sales.

Each forecasts the demand of a lead time and a truck cycle, from a few days of each panel's replayed
part. The measure is the quantile loss as a share of the sales. The yardsticks are no dependencies:
install statsforecast, mlforecast and lightgbm to run this.
"""

import argparse
import datetime
import json
import time
import warnings
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.table import Table
from scipy.special import ndtri

from benchmarks.real_panels import PANELS, add_data_option, read_panel
from truckload.contract.forecast import ForecastRequest
from truckload.contract.parsing import parse
from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.sales import read_history
from truckload.operations.forecast import demand_forecast, forecast
from truckload.operations.forecasting.forecast_outlook import quantiles

SHARES = np.array([0.5, 0.8, 0.9, 0.95, 0.98])
# The lead time and a truck cycle, by the periods in a week.
SPAN = {7: 6, 1: 2}
# mlforecast's quantiles come from its errors in this many spans that it did not learn from.
HELD_OUT_SPANS = 8


class Case:
    def __init__(self, folder, origins, items):
        self.body = body = read_panel(folder)
        skus = [item["sku"] for item in body["problem"]["items"]]
        self.sales = sales = read_history(
            body["history"], skus, body["time_unit"], start=body["start"]
        )
        self.week = sales.periods_per_week
        self.span = SPAN[self.week]
        last = len(sales.demand) - self.span
        # Weekly panels are small, so they get more origins.
        count = origins * (1 if self.week > 1 else 3)
        self.origins = np.linspace(sales.known, last, count).astype(int).tolist()
        self.scored = np.random.default_rng(0).permutation(len(skus))[:items]
        fields = ("history", "time_unit", "events", "own_forecast", "holidays")
        given = {field: body[field] for field in fields if field in body}
        self._request = parse(ForecastRequest, given | {"today": body["start"]})

    def request(self, origin):
        return self._request.model_copy(update={"today": self.sales.date(origin)})

    def losses(self, forecaster):
        """At each of SHARES. A forecaster gives quantiles shaped (shares, scored items)."""
        sold = np.array([self.sales.demand[at : at + self.span].sum(axis=0) for at in self.origins])
        sold = sold[:, None, self.scored]
        miss = sold - np.array([forecaster(self, origin) for origin in self.origins]).clip(min=0)
        loss = np.maximum(SHARES[:, None] * miss, (SHARES[:, None] - 1) * miss)
        return (2 * loss.sum(axis=(0, 2)) / sold.sum()).tolist()

    def series(self, item, origin):
        """From the item's first sale."""
        sold = self.sales.demand[:origin, item]
        return sold[min((sold > 0).argmax(), origin - 4 * self.span) :]


def ours(case, origin):
    request = case.request(origin)
    made, _ = demand_forecast(request, case.sales.skus, case.span)
    demand, found = DatedDemand.of(made.items, 0, case.span, case.week), []
    for share in SHARES:
        mean, variance = demand.for_stocking(1 - share).cumulative()
        found.append(quantiles(mean[case.scored, -1], variance[case.scored, -1], share))
    return found


def auto_ets(case, origin):
    """Normal quantiles, with the variance that the past year's errors give the span."""
    from statsforecast.models import AutoETS

    found = []
    for item in case.scored:
        sold = case.series(item, origin)
        model = AutoETS(season_length=case.week).fit(sold)
        # An error moves the level by the share alpha, and so counts again in each later period.
        alpha = np.nan_to_num(model.model_["par"][0])
        noise = np.mean((sold - model.model_["fitted"])[-52 * case.week :] ** 2)
        variance = noise * ((1 + alpha * np.arange(case.span)) ** 2).sum()
        found.append(model.predict(case.span)["mean"].sum() + ndtri(SHARES) * np.sqrt(variance))
    return np.transpose(found)


def lightgbm(case, origin):
    """One model for all items, with conformal quantiles that are pooled on a root scale."""
    import pandas as pd
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.lag_transforms import RollingMean

    sales, week, span = case.sales, case.week, case.span
    periods, items = origin + span, len(sales.skus)
    dates = [sales.date(period) for period in range(periods)]
    table = pd.DataFrame({"sku": np.tile(sales.skus, periods), "date": np.repeat(dates, items)})
    if events := case.body.get("events"):
        table = table.merge(pd.DataFrame(events), how="left").fillna(0)
        table["relative_price"] = table.price / table.groupby("sku").price.cummax()
    if place := case.body.get("holidays"):
        import holidays

        days, day = holidays.country_holidays(place), datetime.timedelta(1)
        for ahead in (0, 1):
            near = [datetime.date.fromisoformat(date) + ahead * day in days for date in dates]
            table[f"holiday_in_{ahead}"] = np.repeat(near, items).astype(float)
    table = table.drop(columns=["sku", "date"]).assign(
        unique_id=np.tile(np.arange(items), periods),
        item=np.tile(np.arange(items), periods),
        ds=pd.to_datetime(np.repeat(dates, items)),
        y=sales.demand[:periods].ravel(),
    )

    def rows(first, end):
        return table.iloc[first * items : end * items]

    def fitted(known):
        model = MLForecast(
            LGBMRegressor(objective="tweedie", tweedie_variance_power=1.2, n_jobs=1, verbose=-1),
            freq=f"{sales.days_per_period}D",
            lags=sorted({1, 2, 3, week, 2 * week}),
            lag_transforms={1: [RollingMean(week * weeks, 1) for weeks in (2, 4, 13)]},
            date_features=["dayofweek", "day", "month"],
        )
        return model.fit(rows(0, known), static_features=["item"])

    def predicted(model, known):
        coming = rows(known, known + span).drop(columns=["y", "item"])
        past = rows(max(known - 14 * week, 0), known)
        found = model.predict(span, new_df=past, X_df=coming if coming.shape[1] > 2 else None)
        return found.groupby("unique_id").LGBMRegressor.sum().to_numpy()

    starts = origin - span * np.arange(HELD_OUT_SPANS, 0, -1)
    model = fitted(starts[0])
    past = np.array([predicted(model, start) for start in starts])
    sold = np.array([sales.demand[start : start + span].sum(axis=0) for start in starts])
    errors = np.sqrt(sold) - np.sqrt(past)
    size = np.sqrt((errors**2).mean(axis=0) / 2 + (errors**2).mean() / 2)
    roots = np.sqrt(predicted(fitted(origin), origin))
    roots = roots + np.quantile(errors / size, SHARES)[:, None] * size
    return roots.clip(min=0)[:, case.scored] ** 2


def speed(case):
    """Processor seconds for the whole panel: ours, and AutoETS's, scaled from the scored items."""
    end = len(case.sales.demand)
    request, started = case.request(end), time.process_time()
    forecast(request)
    ours_done = time.process_time()
    auto_ets(case, end)
    scale = len(case.sales.skus) / len(case.scored)
    return ours_done - started, (time.process_time() - ours_done) * scale


def main():
    options = argparse.ArgumentParser(description=__doc__)
    add_data_option(options)
    options.add_argument("--panels", nargs="+", default=PANELS)
    options.add_argument("--origins", type=int, default=6, help="of each daily panel")
    options.add_argument("--items", type=int, default=40, help="how many are scored, by lot")
    options.add_argument("--cache", type=Path, help="a file that keeps the yardsticks' losses")
    options.add_argument("--speed", action="store_true", help="time foods instead")
    chosen = options.parse_args()
    warnings.simplefilter("ignore")
    if chosen.speed:
        ours_took, theirs = speed(Case(chosen.data / "foods", 1, chosen.items))
        print(f"forecast {ours_took:.1f} s, AutoETS {theirs:.0f} s: {theirs / ours_took:.0f} times")
        return
    kept = json.loads(chosen.cache.read_text()) if chosen.cache and chosen.cache.exists() else {}
    forecasters = {"forecast": ours, "AutoETS": auto_ets, "mlforecast": lightgbm}
    table, rows = Table("Panel", *forecasters, title="Mean of five quantiles (and at 98%)"), []
    for name in chosen.panels:
        case = Case(chosen.data / name, chosen.origins, chosen.items)
        rows.append([])
        for label, forecaster in forecasters.items():
            key = f"{name} {label} {chosen.origins} {chosen.items}"
            if forecaster is ours or key not in kept:
                kept[key] = case.losses(forecaster)
            rows[-1].append((np.mean(kept[key]), kept[key][-1]))
            if chosen.cache:
                chosen.cache.write_text(json.dumps(kept))
    for name, row in zip([*chosen.panels, "Mean"], [*rows, np.mean(rows, axis=0)], strict=True):
        table.add_row(name, *(f"{mean:.3f} ({top:.3f})" for mean, top in row))
    Console().print(table)


if __name__ == "__main__":
    main()
