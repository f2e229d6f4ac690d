"""One plan's course through a replay: what it promised, and what it delivered."""

from typing import NamedTuple

import numpy as np

from truckload.contract.answers import Cost, Evaluation, Load
from truckload.contract.backtest import Departure, ItemReplay, Outcome, Replay, StockSeries
from truckload.contract.policy import Policy
from truckload.contract.problem import Problem, StockLine
from truckload.engine.forecasting.rate_estimates import ratio
from truckload.engine.forecasting.sales import Floats, Ints
from truckload.engine.replay.books import Books, Shelves
from truckload.engine.site import Site


class Promise(NamedTuple):
    """A policy, the demand that it was made for, and what it expects of one period."""

    problem: Problem
    policy: Policy
    trucks: float
    demand: Floats
    books: Books

    @staticmethod
    def of(problem: Problem, evaluation: Evaluation) -> "Promise":
        site = Site.of(problem)
        rows = [(item.average_on_hand, item.shortage, item.fill_rate) for item in evaluation.items]
        on_hand, shortage, fill_rate = np.array(rows).T
        demand = site.rate * site.fits_truck
        books = Books(on_hand, ratio(shortage, site.shortage_cost), demand * (1 - fill_rate))
        return Promise(problem, evaluation.policy, evaluation.trucks_per_time, demand, books)


class _Totals:
    """Sums over the scored periods, for each item."""

    def __init__(self, items: int) -> None:
        self.periods, self.trucks, self.ordering = 0, 0.0, 0.0
        self.costs = np.zeros((3, items))
        self.demand, self.short, self.on_hand = np.zeros((3, items))

    def add(self, trucks: float, demand: Floats | Ints, books: Books, prices: Site) -> None:
        self.periods += 1
        self.trucks += trucks
        self.ordering += trucks * prices.truck_cost
        self.costs += books.costs(prices)
        self.demand += demand
        self.short += books.short
        self.on_hand += books.on_hand

    def outcome(self) -> Outcome:
        ordering = self.ordering / self.periods
        holding, backorder, shortage = (self.costs.sum(axis=1) / self.periods).tolist()
        inventory = holding + backorder + shortage
        return Outcome(
            cost=Cost(
                ordering=ordering,
                holding=holding,
                backorder=backorder,
                shortage=shortage,
                total=ordering + inventory,
            ),
            inventory_cost=inventory,
            fill_rate=1 - float(ratio(self.short.sum(), self.demand.sum())),
            trucks_per_time=self.trucks / self.periods,
        )

    def items(self, skus: list[str]) -> list[ItemReplay]:
        fill_rates = 1 - ratio(self.short, self.demand)
        return [
            ItemReplay(
                sku=sku,
                demand=int(self.demand[item]),
                fill_rate=fill_rates[item],
                average_on_hand=self.on_hand[item] / self.periods,
                inventory_cost=self.costs[:, item].sum() / self.periods,
            )
            for item, sku in enumerate(skus)
        ]


class Course:
    def __init__(self, skus: list[str], shelves: Shelves, warm_up: int) -> None:
        self._columns = {sku: column for column, sku in enumerate(skus)}
        self._shelves, self._warm_up = shelves, warm_up
        self._promised, self._delivered = _Totals(len(skus)), _Totals(len(skus))
        self._series = StockSeries(on_hand=[], backorders=[], trucks=[])

    def stock(self) -> list[StockLine]:
        """Today's stock, as an ERP would report it."""
        net, on_order = self._shelves.net.tolist(), self._shelves.on_order.tolist()
        return [
            StockLine.model_construct(sku=sku, on_hand=net[column], on_order=on_order[column])
            for sku, column in self._columns.items()
        ]

    def pass_period(
        self, date: str, promise: Promise, trucks: list[Load], sold: Ints, prices: Site
    ) -> None:
        """Send the trucks, then sell. Every plan is charged the same `prices`."""
        shipped, series = np.zeros_like(sold), self._series
        for truck in trucks:
            for line in truck.lines:
                shipped[self._columns[line.sku]] += line.quantity
        books = self._shelves.pass_period(shipped, sold)
        if len(series.on_hand) >= self._warm_up:
            self._promised.add(promise.trucks, promise.demand, promise.books, prices)
            self._delivered.add(len(trucks), sold, books, prices)
        series.on_hand.append(int(self._shelves.net.clip(min=0).sum()))
        series.backorders.append(-int(self._shelves.net.clip(max=0).sum()))
        if trucks:
            quantity = int(shipped.sum())
            series.trucks.append(Departure(date=date, trucks=len(trucks), quantity=quantity))

    def replay(self) -> Replay:
        return Replay(
            promised=self._promised.outcome(),
            delivered=self._delivered.outcome(),
            trucks=round(self._delivered.trucks),
            series=self._series,
            items=self._delivered.items(list(self._columns)),
        )
