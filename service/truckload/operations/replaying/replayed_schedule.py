"""schedule, as a replay asks it: each day, with that day's stock and forecast."""

import math

from truckload.contract.backtest import BacktestRequest
from truckload.contract.forecast import DatedQuantity, Forecast, ItemForecast
from truckload.contract.problem import Lot, StockLine
from truckload.contract.schedule import ScheduleProblem, ScheduleRequest
from truckload.contract.schedule_answer import ScheduledTruck
from truckload.contract.watch import Watch
from truckload.engine.forecasting.sales import Sales
from truckload.engine.replay.conditions import Conditions
from truckload.engine.replay.scoring import PeriodFigures, PlanRun, promise_of_schedule
from truckload.operations.forecast import ReplayForecaster
from truckload.operations.schedule import schedule, todays_trucks

_PROMISED_WEEKS = 4
_FORECAST_WEEKS = 10
# Unless refit_every is set, the forecast's weights wait until the history has grown by this share.
_NEW_SALES_SHARE = 0.02


class ReplayedSchedule:
    def __init__(self, request: BacktestRequest, sales: Sales, conditions: Conditions) -> None:
        self._request, self._sales, self._conditions = request, sales, conditions
        undated = {"items": {"__all__": {"demand_rate", "demand_variance"}}}
        self._problem = ScheduleProblem(**request.problem.model_dump(exclude=undated))
        lead_time, week = math.ceil(request.problem.lead_time), sales.periods_per_week
        # Today's decision has no bearing on the lead time, so a promise looks beyond it.
        self._horizon = lead_time + _PROMISED_WEEKS * week
        self._learnt_from = 0
        self._forecaster = ReplayForecaster(
            request, sales.skus, sales, lead_time + _FORECAST_WEEKS * week
        )

    def decide(
        self, run: PlanRun, date: str, decides: bool, refit: bool, watch: Watch
    ) -> tuple[PeriodFigures, list[ScheduledTruck]]:
        """What the plan promises of a period, as stated at the last refit, and today's trucks."""
        if not (decides or refit):
            return self._promise, []
        request = ScheduleRequest(
            problem=self._problem,
            stock=self._stock(run),
            receipts=self._receipts(run),
            today=date,
            horizon=self._horizon,
            forecast=self._forecast(run, date, refit),
            **{
                name: getattr(self._request, name)
                for name in ("calendar", "unmet", "count_stock", "seed")
            },
        )
        quiet = Watch(cancelled=watch.cancelled)
        if not refit:
            return self._promise, todays_trucks(request, quiet)
        answer = schedule(request, quiet)
        self._promise: PeriodFigures = promise_of_schedule(answer)
        return self._promise, answer.trucks if decides else []

    def _forecast(self, run: PlanRun, date: str, refit: bool) -> Forecast:
        known = len(run.sales)
        if self._request.refit_every is None:
            refit &= known >= self._learnt_from * (1 + _NEW_SALES_SHARE)
        self._learnt_from = known if refit else self._learnt_from
        demand = self._forecaster.demand(run.sales, run.sold_out, refit, run.shelves.net <= 0)
        columns = {name: column.tolist() for name, column in demand._asdict().items()}
        items = [
            ItemForecast.model_construct(sku=sku, **{name: columns[name][item] for name in columns})
            for item, sku in enumerate(run.skus)
        ]
        return Forecast(start=date, time_unit=self._request.time_unit, items=items)

    def _stock(self, run: PlanRun) -> list[StockLine]:
        shelves, last_day = run.shelves, self._sales.days_per_period - 1
        lines = []
        for item, (sku, net) in enumerate(zip(run.skus, shelves.net.tolist(), strict=True)):
            lots = [
                Lot(quantity=units, expires=self._sales.date(self._sales.known + last, last_day))
                for last, units in shelves.lots(item)
            ]
            lines.append(StockLine(sku=sku, on_hand=net, lots=lots or None))
        return lines

    def _receipts(self, run: PlanRun) -> list[DatedQuantity]:
        """By the dates that were promised: nobody knows beforehand which truck will be late."""
        receipts: list[DatedQuantity] = []
        for delivery in run.shelves.on_the_road:
            sent = self._sales.known + delivery.sent
            due = self._sales.date(
                sent + math.ceil(self._conditions.truck_times.promised_time(sent))
            )
            receipts += [
                {"sku": sku, "date": due, "quantity": units}
                for sku, units in zip(run.skus, delivery.units.tolist(), strict=True)
                if units
            ]
        return receipts
