"""A lane's plan, read as what it loads of each item and as that item's claims on a supply."""

import datetime
from itertools import pairwise

import numpy as np

from truckload.contract.schedule import ScheduleRequest
from truckload.contract.schedule_answer import ScheduleAnswer, ScheduledItem, ScheduledTruck
from truckload.contract.watch import UNWATCHED
from truckload.engine.rationing import Customer, Floats, Span, claim
from truckload.operations.scheduling.request_demand import demand_for, heirs_of


def loaded_by_period(answer: ScheduleAnswer) -> dict[str, Floats]:
    """Each item's units on the trucks that leave through each period."""
    units = {item.sku: np.zeros(len(answer.dates)) for item in answer.items}
    for date, trucks in _departures(answer):
        for line in (line for truck in trucks for line in truck.lines):
            units[line.sku][_period(answer, date) :] += line.quantity
    return units


def _departures(answer: ScheduleAnswer) -> list[tuple[str, list[ScheduledTruck]]]:
    today = [(answer.today, answer.trucks)] if answer.trucks else []
    return today + [(later.date, later.trucks) for later in answer.outlook]


def _period(answer: ScheduleAnswer, date: str) -> int:
    day, today = map(datetime.date.fromisoformat, (date, answer.today))
    return (day - today).days // (7 if answer.time_unit == "week" else 1)


class UnlimitedPlan:
    """A plan that was made without limits on supply. Its first `periods` periods make claims."""

    def __init__(self, request: ScheduleRequest, answer: ScheduleAnswer, periods: int) -> None:
        self.answer, self._lost = answer, request.unmet == "lost"
        self._terms = {item.sku: item for item in request.problem.items}
        self._locks = {lock.sku: int(lock.quantity) for lock in request.locks}
        self._rows = {item.sku: row for row, item in enumerate(answer.items)}
        self._loaded = loaded_by_period(answer)
        self._leaves, self._arrives = list[int](), list[int]()
        for date, trucks in _departures(answer):
            leaves, arrives = _period(answer, date), _period(answer, trucks[0].arrives)
            if leaves < periods and arrives < len(answer.dates):
                self._leaves.append(leaves)
                self._arrives.append(arrives)
        items = sorted(request.problem.items, key=lambda item: item.sku)
        demand = demand_for(request, items, heirs_of(items), UNWATCHED)[0](len(answer.dates))
        self._variances = [demand.cumulative(first)[1] for first in self._leaves]

    def _windows(self) -> list[tuple[int, int]]:
        """From each arrival to the next. The last is taken to be as long as the longest."""
        longest = max((end - start for start, end in pairwise(self._arrives)), default=None)
        last = len(self.answer.dates)
        ends = [*self._arrives[1:], min(self._arrives[-1] + (longest or last), last)]
        return [
            (start, max(end, start + 1)) for start, end in zip(self._arrives, ends, strict=True)
        ]

    def customer(self, item: ScheduledItem) -> Customer:
        row, terms = self._rows[item.sku], self._terms[item.sku]
        demand, receipts = np.array(item.projection.demand), np.array(item.projection.receipts)
        windows = self._windows() if self._leaves and item.sum else []
        stock = item.sum.stock - item.sum.backorders - item.sum.expiring if item.sum else 0.0
        for period in range(windows[0][0] if windows else 0):
            stock += receipts[period] - demand[period]
            stock = max(stock, 0) if self._lost else stock
        claims = []
        for at, (start, end) in enumerate(windows):
            leaves = self._leaves[at]
            wanted = float(self._loaded[item.sku][leaves])
            variance = self._variances[at][row]
            mean, spread = demand[start:end].cumsum(), variance[start - leaves : end - leaves]
            on_the_way = variance[start - leaves - 1] if start > leaves else 0.0
            before = Span(float(demand[leaves:start].sum()), on_the_way)
            if self._lost:
                # What sells on the way matters only as far as there is stock to sell.
                spread = spread - on_the_way + (min(on_the_way, stock**2) if at == 0 else 0)
                before = Span()
            claims.append(claim(leaves, wanted, mean + before.mean, spread, before))
        # Receipts count from the start of their window: the next claim could not come sooner.
        due = [float(receipts[start:end].sum()) for start, end in windows]
        return Customer(
            claims=claims,
            demand=[float(demand[start:end].sum()) for start, end in windows],
            receipts=[*due[1:], 0.0],
            stock=stock + sum(due[:1]),
            locked=self._locks.get(item.sku),
            pack=int(terms.pack_size),
            min_order=terms.min_order or 0,
            holding_cost=terms.holding_cost,
            backorder_cost=terms.backorder_cost,
            shortage_cost=terms.shortage_cost,
            fill_rate_target=terms.fill_rate_target or 0,
        )
