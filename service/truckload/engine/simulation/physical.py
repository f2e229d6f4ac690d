"""The physical simulator: a clock, trucks on the road, shelves and waiting customers.

It is the check on every other figure. It shares the trigger and the packing with them, and
nothing else: it draws its own demand and knows nothing of the cost curve.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inlined, kernel
from truckload.engine.costs.position_table import Floats, Ints
from truckload.engine.loading.packing import pack_truck
from truckload.engine.loading.rules import Rules
from truckload.engine.loading.trigger import is_due, item_need, total_need
from truckload.engine.loading.workspace import Workspace, workspace_for
from truckload.engine.site import Site

_CUSTOMERS_AT_ONCE = 200_000
# The columns of a line on the road.
LEFT, ITEM, UNITS, TRUCK = range(4)


class Totals(NamedTuple):
    """What happened to each item over a stretch of time."""

    held: Floats  # unit-time on the shelf
    owed: Floats  # unit-time of customers waiting
    demanded: Floats
    missed: Floats
    trucks: Floats  # one cell


class _Customers(NamedTuple):
    times: Floats
    items: Ints
    sizes: Ints


class Warehouse:
    def __init__(self, site: Site, rules: Rules, random: np.random.Generator) -> None:
        self._site, self._rules, self._random = site, rules, random
        self._work = workspace_for(len(site))
        self.positions = rules.steady_start() - random.integers(site.pack)
        self.net_stock = self.positions.copy()
        self.log: list[list[float]] | None = None  # set to a list to collect the lines shipped
        self._road = np.zeros((0, 4))
        self.time = 0.0
        self._trucks_sent = 0
        self._next_review = math.inf
        self._repeat = 1 - 1 / site.dispersion
        mean_size = np.ones(len(site))
        lumpy = self._repeat > 0
        mean_size[lumpy] = (site.dispersion[lumpy] - 1) / np.log(site.dispersion[lumpy])
        self._arrivals = site.rate / mean_size
        # A kernel cannot be interrupted, so it gets a short piece of time at once.
        units = max(float(self._arrivals.sum()), site.total_rate / 20)
        self._piece = _CUSTOMERS_AT_ONCE / units / (1 + len(site) / 100)

    def run(self, duration: float, between_pieces: Callable[[], None] = lambda: None) -> Totals:
        """Let `duration` pass, and return its totals."""
        site, end = self._site, self.time + duration
        held, owed, demanded, missed = np.zeros((4, len(site)))
        totals = Totals(held, owed, demanded, missed, np.zeros(1))
        while self.time < end:
            until = min(end, self.time + self._piece)
            between_pieces()
            sent_before = self._trucks_sent
            road, arrived, self._next_review, self._trucks_sent = _run(
                self._rules,
                self._work,
                self._customers(until),
                (self.time, until, site.lead_time, site.review_period),
                (self.positions, self.net_stock, self._road, self._next_review, self._trucks_sent),
                totals,
            )
            self._road, self.time = road[arrived:], until
            if self.log is not None:
                self.log += road[road[:, TRUCK] >= sent_before].tolist()
        return totals

    def _customers(self, until: float) -> _Customers:
        random, span = self._random, until - self.time
        # Given their numbers, Poisson arrivals come in random order at sorted uniform times.
        items = np.repeat(np.arange(len(self._arrivals)), random.poisson(self._arrivals * span))
        if len(self._arrivals) > 1:
            random.shuffle(items)
        times = _spread(random.standard_exponential(len(items) + 1), self.time, span)
        sizes = random.logseries(self._repeat[items]) if self._repeat.any() else np.ones_like(items)
        return _Customers(times, items, sizes)


@kernel
def _spread(gaps: Floats, start: float, span: float) -> Floats:
    """The times between gaps that are scaled to fill a span: (n + 1,) gaps give (n,) times."""
    for index in range(1, len(gaps)):
        gaps[index] += gaps[index - 1]
    scale = span / gaps[-1]
    for index in range(len(gaps)):
        gaps[index] = start + gaps[index] * scale
    return gaps[:-1]


@inlined
def _add_time(totals: Totals, net_stock: Ints, counted: Floats, item: int, time: float) -> None:
    """Bring an item's totals up to `time`."""
    totals.held[item] += max(net_stock[item], 0) * (time - counted[item])
    totals.owed[item] += max(-net_stock[item], 0) * (time - counted[item])
    counted[item] = time


@kernel
def _with_room(road: Floats, lines: int, spare: int) -> Floats:
    """A copy of the first `lines` of the road, (lines + spare, 4)."""
    longer = np.empty((lines + spare, 4))
    for line in range(lines):
        for column in range(4):
            longer[line, column] = road[line, column]
    return longer


@kernel
def _run(
    rules: Rules,
    work: Workspace,
    customers: _Customers,
    times: tuple[float, float, float, float],
    state: tuple[Ints, Ints, Floats, float, int],
    totals: Totals,
) -> tuple[Floats, int, float, int]:
    """Play arrivals, reviews and customers in order of time, and add them to `totals`.

    `positions` and `net_stock` are (items,), and change in place. `road` is (lines, 4), in order of
    departure. Returns the road, how many of its lines have arrived, the time of the next review,
    and the trucks sent so far.
    """
    start, end, lead_time, review_period = times
    positions, net_stock, road, next_review, trucks_sent = state
    counted = np.zeros(len(positions)) + start
    first, last, customer = 0, len(road), 0
    need, wanted, due = total_need(rules, positions)
    while True:
        comes = customers.times[customer] if customer < len(customers.times) else end
        time = min(comes, next_review)
        while first < last and road[first, LEFT] + lead_time <= time:
            item = int(road[first, ITEM])
            _add_time(totals, net_stock, counted, item, road[first, LEFT] + lead_time)
            net_stock[item] += int(road[first, UNITS])
            first += 1
        if next_review <= comes:
            next_review, due = np.inf, total_need(rules, positions)[2]
        elif customer == len(customers.times):
            break
        else:
            item, size = customers.items[customer], customers.sizes[customer]
            customer += 1
            _add_time(totals, net_stock, counted, item, time)
            totals.demanded[item] += size
            totals.missed[item] += size - min(size, max(net_stock[item], 0))
            net_stock[item] -= size
            positions[item] -= size
            if review_period > 0:
                if next_review == np.inf:
                    next_review = (np.floor(time / review_period) + 1) * review_period
                continue
            old_need, old_weight, _ = item_need(rules, item, positions[item] + size)
            new_need, new_weight, urgent = item_need(rules, item, positions[item])
            need += new_need - old_need
            wanted += new_weight - old_weight
            due = is_due(rules, positions, need, wanted, urgent)
        while due:
            pack_truck(rules.loading, positions, work)
            if last + len(positions) > len(road):
                road = _with_room(road, last, last + len(positions))
            for item in range(len(positions)):
                if work.after[item] > positions[item]:
                    road[last, LEFT], road[last, ITEM], road[last, TRUCK] = time, item, trucks_sent
                    road[last, UNITS] = work.after[item] - positions[item]
                    positions[item] = work.after[item]
                    last += 1
            trucks_sent += 1
            totals.trucks[0] += 1
            need, wanted, due = total_need(rules, positions)
    for item in range(len(positions)):
        _add_time(totals, net_stock, counted, item, end)
    return road[:last], first, next_review, trucks_sent
