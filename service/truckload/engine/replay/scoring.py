"""One plan's run through a replay: what it promised, and what it delivered."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from truckload.contract.answers import Evaluation, Load
from truckload.contract.backtest import (
    Departure,
    ItemReplay,
    Outcome,
    Replay,
    ReplayCost,
    StockSeries,
)
from truckload.contract.schedule_answer import ScheduleAnswer, ScheduledTruck
from truckload.engine.forecasting.rate_estimates import ratio
from truckload.engine.forecasting.sales import Flags, Floats, Ints
from truckload.engine.replay.books import Books
from truckload.engine.replay.conditions import Conditions
from truckload.engine.site import Site


class PeriodFigures(NamedTuple):
    """What one period is expected to bring, or did. Arrays are by item, or hold one sum."""

    trucks: float
    ordering: float
    costs: Floats  # holding, backorder and shortage, stacked
    demand: Floats
    short: Floats
    on_hand: Floats | float = 0.0
    waste: Floats | float = 0.0
    empty_room: float = 0.0


def promise_of_policy(beliefs: Site, evaluation: Evaluation, prices: Site) -> PeriodFigures:
    """Every policy is charged the same `prices`, whatever demand it believes in."""
    rows = [(item.average_on_hand, item.shortage, item.fill_rate) for item in evaluation.items]
    on_hand, shortage, fill_rate = np.array(rows).T
    demand = beliefs.rate * beliefs.fits_truck
    short = demand * (1 - fill_rate)
    books = Books(on_hand, ratio(shortage, beliefs.shortage_cost), short)
    trucks = evaluation.trucks_per_time
    return PeriodFigures(trucks, trucks * prices.truck_cost, books.costs(prices), demand, short)


def promise_of_schedule(answer: ScheduleAnswer) -> PeriodFigures:
    cost, periods = answer.cost, len(answer.dates)
    trucks = len(answer.trucks) + sum(len(later.trucks) for later in answer.outlook)
    demand = np.array([sum(sum(item.projection.demand) for item in answer.items) / periods])
    costs = np.array([[cost.holding], [cost.backorder], [cost.shortage]])
    short = demand * (1 - answer.fill_rate)
    return PeriodFigures(
        trucks / periods, cost.ordering + cost.lines, costs, demand, short, waste=cost.waste
    )


class _Totals:
    """Sums over the scored periods."""

    def __init__(self) -> None:
        self._periods = 0
        self.sums = PeriodFigures(0.0, 0.0, np.zeros((3, 1)), np.zeros(1), np.zeros(1))

    def add(self, figures: PeriodFigures) -> None:
        self._periods += 1
        self.sums = PeriodFigures._make(map(np.add, self.sums, figures))

    def outcome(self, expiring: bool) -> Outcome:
        sums, periods = self.sums, self._periods
        ordering, waste = sums.ordering / periods, float(np.sum(sums.waste)) / periods
        holding, backorder, shortage = (sums.costs.sum(axis=1) / periods).tolist()
        inventory = holding + backorder + shortage + waste
        return Outcome(
            cost=ReplayCost(
                ordering=ordering,
                holding=holding,
                backorder=backorder,
                shortage=shortage,
                waste=waste if expiring else None,
                total=ordering + inventory,
            ),
            inventory_cost=inventory,
            fill_rate=1 - float(ratio(sums.short.sum(), sums.demand.sum())),
            trucks_per_time=sums.trucks / periods,
        )

    def empty_room(self) -> float:
        return self.sums.empty_room / self._periods

    def items(self, skus: list[str]) -> list[ItemReplay]:
        sums = self.sums
        fill_rates = 1 - ratio(sums.short, sums.demand)
        on_hand = np.asarray(sums.on_hand) / self._periods
        costs = (sums.costs.sum(axis=0) + sums.waste) / self._periods
        return [
            ItemReplay(
                sku=sku,
                demand=int(sums.demand[item]),
                fill_rate=fill_rates[item],
                average_on_hand=on_hand[item],
                inventory_cost=costs[item],
            )
            for item, sku in enumerate(skus)
        ]


class PlanRun:
    """One plan's stock, what it has seen of demand, and its score so far."""

    def __init__(
        self,
        skus: list[str],
        opening: Ints,
        history: Floats,
        known: int,
        warm_up: int,
        conditions: Conditions,
    ) -> None:
        self.skus, self.shelves = skus, conditions.shelves(opening)
        self._columns = {sku: column for column, sku in enumerate(skus)}
        self._conditions, self._warm_up = conditions, warm_up
        self._promised, self._delivered = _Totals(), _Totals()
        self._series = StockSeries(on_hand=[], backorders=[], trucks=[])
        self._known = known
        self._sales = history.copy() if conditions.rules.lost else history
        self._sold_out = np.zeros(history.shape, bool)

    @property
    def now(self) -> int:
        """The history's period that is about to open."""
        return self._known + self.shelves.period

    @property
    def sales(self) -> Floats:
        """What has been sold before now. Where sales are lost, that is less than the demand."""
        return self._sales[: self.now]

    @property
    def sold_out(self) -> Flags:
        """The periods before now that closed on an empty shelf, where sales are lost."""
        return self._sold_out[: self.now]

    def pass_period(
        self,
        date: str,
        promise: PeriodFigures,
        trucks: Sequence[Load | ScheduledTruck],
        demand: Ints,
        prices: Site,
    ) -> None:
        """Send the trucks, then sell."""
        shipped, series, now = np.zeros_like(demand), self._series, self.now
        for truck in trucks:
            for line in truck.lines:
                shipped[self._columns[line.sku]] += line.quantity
        books = self.shelves.pass_period(
            shipped, demand, self._conditions.truck_times.actual_time(now)
        )
        if self._conditions.rules.lost:
            self._sales[now], self._sold_out[now] = demand - books.short, self.shelves.net == 0
        if len(series.on_hand) >= self._warm_up:
            self._promised.add(promise)
            self._delivered.add(self._figures(trucks, shipped, demand, books, prices))
        series.on_hand.append(int(self.shelves.net.clip(min=0).sum()))
        series.backorders.append(-int(self.shelves.net.clip(max=0).sum()))
        if trucks:
            quantity = int(shipped.sum())
            series.trucks.append(Departure(date=date, trucks=len(trucks), quantity=quantity))

    def _figures(
        self,
        trucks: Sequence[Load | ScheduledTruck],
        shipped: Ints,
        demand: Ints,
        books: Books,
        prices: Site,
    ) -> PeriodFigures:
        paid = [_cost_and_fill(truck, prices) for truck in trucks]
        lines = float(self._conditions.line_cost @ (shipped > 0))
        return PeriodFigures(
            trucks=len(trucks),
            ordering=sum(cost for cost, _ in paid) + lines,
            costs=books.costs(prices),
            demand=demand.astype(float),
            short=books.short.astype(float),
            on_hand=books.on_hand,
            waste=self._conditions.waste_cost * books.expired,
            empty_room=sum(cost * max(1 - fill, 0) for cost, fill in paid),
        )

    def replay(self) -> Replay:
        expiring = self._conditions.rules.shelf_life is not None
        return Replay(
            promised=self._promised.outcome(expiring),
            delivered=self._delivered.outcome(expiring),
            trucks=round(self._delivered.sums.trucks),
            empty_room_cost=self._delivered.empty_room(),
            series=self._series,
            items=self._delivered.items(self.skus),
        )


def _cost_and_fill(truck: Load | ScheduledTruck, prices: Site) -> tuple[float, float]:
    """A truck without a limit has no room to leave empty."""
    if isinstance(truck, ScheduledTruck):
        return truck.cost, truck.fill or 1
    return prices.truck_cost, max(
        truck.space / prices.capacity, truck.weight / prices.max_weight
    ) or 1
