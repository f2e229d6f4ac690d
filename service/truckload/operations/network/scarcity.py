"""Scarce supply: what each lane would load without a limit, and what it is allotted."""

import datetime
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from truckload.contract.answers import Notice
from truckload.contract.errors import InvalidRequest
from truckload.contract.limits import MAX_HORIZON
from truckload.contract.network import PlannedLane, Shortfall
from truckload.contract.notice_limit import at_most
from truckload.contract.schedule import ScheduleRequest
from truckload.contract.schedule_answer import ScheduleAnswer, ScheduledItem, ScheduledTruck
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.rationing import Customer, Floats, claim, ration
from truckload.operations.fractional_units import Scales
from truckload.operations.network.lane import LaneProblem
from truckload.operations.scheduling.demand import demand_for, heirs_of

# Supply is shared over this many days of departures, whatever horizon is shown.
_DAYS_SHARED = {"day": 28, "week": 56}
_SITES_NAMED = 5


class _Want(NamedTuple):
    lane: LaneProblem
    name: str  # the item's, within its lane
    customer: Customer


class Rationing:
    """Call `note_wants` for every lane that it `limits`, before the first call of `allotted`."""

    def __init__(self, lanes: Sequence[LaneProblem]) -> None:
        self._rows = lanes[0].rows.supply if lanes else []
        self._skus = {row["sku"] for row in self._rows}
        self._wants: dict[str, list[_Want]] = defaultdict(list)
        if lanes:
            rows, unit = lanes[0].rows, lanes[0].time_unit
            self._today, self._days = (
                datetime.date.fromisoformat(rows.today),
                7 if unit == "week" else 1,
            )
            self._shared = _DAYS_SHARED[unit] // self._days

    def limits(self, lane: LaneProblem) -> bool:
        return any(sku in self._skus for _, sku in lane.names)

    def note_wants(self, lane: LaneProblem, watch: Watch) -> None:
        request = lane.request
        periods = self._shared + math.ceil(request.problem.lead_time) + 7 // self._days
        plan = _UnlimitedPlan(request, lane.schedule(watch, horizon=periods), self._shared)
        for item in plan.answer.items:
            if (sku := lane.pairs[item.sku][1]) in self._skus:
                self._wants[sku].append(_Want(lane, item.sku, plan.customer(item)))

    def allotted(self, lane: LaneProblem) -> dict[str, list[int]]:
        """The most of each limited item that the lane may load through each period."""
        return self._allotments.get(lane.route.id, {})

    @cached_property
    def _allotments(self) -> dict[str, dict[str, list[int]]]:
        allotments: dict[str, dict[str, list[int]]] = defaultdict(dict)
        for sku, supply in self._supply.items():
            if not (wants := self._wants.get(sku)):
                continue
            customers = [want.customer for want in wants]
            if (locked := sum(customer.locked or 0 for customer in customers)) > supply[0]:
                message = (
                    f"The locks of SKU {sku} add up to {locked:,}, but its supply today is "
                    f"{supply[0]:,.0f}: lower them, or raise the supply."
                )
                raise InvalidRequest.at("/locks", message, sku)
            lost = wants[0].lane.rows.unmet == "lost"
            for want, row in zip(wants, ration(customers, supply, lost), strict=True):
                allotments[want.lane.route.id][want.name] = row.tolist()
        return allotments

    @cached_property
    def _supply(self) -> dict[str, Floats]:
        """Cumulative, by period. Supply that comes within a week serves the next week's trucks."""
        arriving = {sku: np.zeros(MAX_HORIZON) for sku in sorted(self._skus)}
        for row in self._rows:
            days = (datetime.date.fromisoformat(row["date"]) - self._today).days
            if (period := max(math.ceil(days / self._days), 0)) < MAX_HORIZON:
                arriving[row["sku"]][period] += row["quantity"]
        return {sku: np.floor(units.cumsum() + 1e-6) for sku, units in arriving.items()}

    def shortfalls(
        self, planned: Mapping[str, PlannedLane], scales: Scales
    ) -> tuple[list[Shortfall], list[Notice]]:
        fill_rates = {
            (item.site, item.sku): item.fill_rate
            for lane in planned.values()
            for item in lane.items
        }
        shortfalls, notices = [], []
        for sku, wants in sorted(self._wants.items()):
            found = [
                shortfall
                for want in wants
                if want.lane.route.id in planned
                and (shortfall := self._shortfall(want, fill_rates, scales))
            ]
            shortfalls += found
            notices += [_short_supply(sku, found)] if found else []
        return shortfalls, at_most(notices, "{:,} more SKUs are in short supply.")

    def _shortfall(
        self, want: _Want, fill_rates: Mapping[tuple[str | None, str], float], scales: Scales
    ) -> Shortfall | None:
        allotted, (site, sku) = self.allotted(want.lane)[want.name], want.lane.pairs[want.name]
        for one in want.customer.claims:
            if allotted[one.period] < one.wanted:
                return Shortfall(
                    sku=sku,
                    site=site,
                    lane=want.lane.route.id,
                    date=str(self._today + datetime.timedelta(one.period * self._days)),
                    wanted=scales.back(sku, one.wanted),
                    allotted=scales.back(sku, allotted[one.period]),
                    fill_rate=fill_rates[site, sku],
                )
        return None


def _short_supply(sku: str, shortfalls: list[Shortfall]) -> Notice:
    first = sorted(shortfalls, key=lambda one: (one.date, one.fill_rate))
    sites = [
        f"{one.site} gets {one.allotted:,} of {one.wanted:,} by {one.date}"
        for one in first[:_SITES_NAMED]
    ]
    more = f", and {len(first) - len(sites):,} more sites get less" if first[len(sites) :] else ""
    message = f"The supply of SKU {sku} is short, and was shared by need: {', '.join(sites)}{more}."
    return Notice(code="short_supply", sku=sku, date=first[0].date, message=message)


class _UnlimitedPlan:
    """A lane's plan without limits on supply, read as each item's claims on it."""

    def __init__(self, request: ScheduleRequest, answer: ScheduleAnswer, periods: int) -> None:
        self.answer, self._lost = answer, request.unmet == "lost"
        self._terms = {item.sku: item for item in request.problem.items}
        self._locks = {lock.sku: int(lock.quantity) for lock in request.locks}
        self._rows = {item.sku: row for row, item in enumerate(answer.items)}
        departures = [(answer.today, answer.trucks)] if answer.trucks else []
        departures += [(later.date, later.trucks) for later in answer.outlook]
        self._leaves, self._arrives, self._loads = list[int](), list[int](), list[Floats]()
        for date, trucks in departures:
            leaves, arrives = self._period(date), self._period(trucks[0].arrives)
            if leaves < periods and arrives < len(answer.dates):
                self._leaves.append(leaves)
                self._arrives.append(arrives)
                self._loads.append(self._units(trucks))
        items = sorted(request.problem.items, key=lambda item: item.sku)
        demand = demand_for(request, items, heirs_of(items), UNWATCHED)[0](len(answer.dates))
        self._variances = [demand.cumulative(first)[1] for first in self._leaves]

    def _period(self, date: str) -> int:
        day, today = map(datetime.date.fromisoformat, (date, self.answer.today))
        return (day - today).days // (7 if self.answer.time_unit == "week" else 1)

    def _units(self, trucks: list[ScheduledTruck]) -> Floats:
        units = np.zeros(len(self._rows))
        for truck in trucks:
            for line in truck.lines:
                units[self._rows[line.sku]] += line.quantity
        return units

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
        claims, wanted = [], 0.0
        for at, (start, end) in enumerate(windows):
            leaves, wanted = self._leaves[at], wanted + float(self._loads[at][row])
            variance = self._variances[at][row]
            mean, spread = demand[start:end].cumsum(), variance[start - leaves : end - leaves]
            before = float(demand[leaves:start].sum())
            if self._lost:
                # What sells on the way matters only as far as there is stock to sell.
                on_the_way = variance[start - leaves - 1] if start > leaves else 0.0
                spread = spread - on_the_way + (min(on_the_way, stock**2) if at == 0 else 0)
                before = 0.0
            claims.append(claim(leaves, wanted, mean + before, spread, before))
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
