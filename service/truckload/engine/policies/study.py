"""What the searches of one request share: a budget, a first guess, and common random numbers."""

import copy
import math
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from truckload.contract.limits import MAX_NUMBER, MIN_NUMBER
from truckload.contract.policy import Allocation, Policy
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.bounds.sharing import CostSharing
from truckload.engine.costs.position_table import Ints, expected
from truckload.engine.costs.stock_levels import (
    best_shifts,
    deficit_laws,
    miss_penalty,
    shifts_to_fill,
)
from truckload.engine.costs.targets import economic_cycle
from truckload.engine.loading.rules import Rules
from truckload.engine.policies.descent import Axis, descend
from truckload.engine.policies.quantities import Quantities
from truckload.engine.policies.race import FEW_ITEMS, OPENING, WARM_UP, Race, leeways, skips_twins
from truckload.engine.simulation.chain import estimated_states, solve_chain
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.simulation.positions import (
    PositionSimulator,
    decisions_for,
    steps_per_decision,
)
from truckload.engine.simulation.stream import FreshStreams, Stream, draw_stream
from truckload.engine.site import Site

Value = TypeVar("Value")

# Effort is counted in steps and states, so that the same request gives the same answer.
_STEPS_A_CANDIDATE = 600_000
_CYCLES_A_CANDIDATE = 5_000
_STATES_A_CANDIDATE = 25_000
_FEWEST_CYCLES = 30
_OPENING_SHARE = 0.2
USUAL_RISK_CAP = 1


class LoadSteps(NamedTuple):
    """What goes on a full truck, in the whole steps by which (s,Q) and `risk` search for it."""

    quantity: int  # Q. A step is about one pack: see `Quantities`
    horizon: int = 0  # 8 steps double it. At 0 it is the time in which demand fills Q
    risk_cap: int = USUAL_RISK_CAP  # 2 steps double it. At 0 it is `Study.risk_scale`


class Effort(NamedTuple):
    """How much work a request is worth."""

    length: float = 1.0  # scales every simulation
    drops_early: bool = True  # whether a candidate that starts far behind is given up
    rough: bool = False  # whether a short run may give the winner's figures
    with_bound: bool = True


FULL_EFFORT = Effort()


class Found(NamedTuple):
    policy: Policy
    proven: bool = False


class Priced(NamedTuple):
    shifts: Ints  # how far each item's law was moved
    cost: float


Pricing = Callable[[Occupancy], Priced]


def rounded(parameter: float) -> float:
    """People read and store parameters, so they get five digits."""
    return min(max(float(f"{parameter:.5g}"), MIN_NUMBER), MAX_NUMBER)


@dataclass(eq=False)
class Study:
    site: Site  # its moving items only
    seed: int = 0
    allocation: Allocation | None = None
    time_limit: float = math.inf
    watch: Watch = UNWATCHED
    effort: Effort = FULL_EFFORT
    cuts: int = 0  # how often the time limit has stopped something
    _shared: dict[Hashable, Any] = field(default_factory=dict)
    _locks: dict[Hashable, threading.Lock] = field(default_factory=dict)
    _tried: int = 0
    _chains_failed: int = 0
    _race: Race = field(default_factory=Race)
    _started: float = field(default_factory=time.monotonic)

    def part(self, watch: Watch) -> "Study":
        """The study for one search, which counts its own tries and may have its own thread."""
        part = copy.copy(self)
        part.watch, part.cuts, part._tried, part._chains_failed = watch, 0, 0, 0
        part._race = Race()
        return part

    def once(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """What all parts of the study share. The first to ask makes it."""
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._shared:
                self._shared[key] = make()
        return cast(Value, self._shared[key])

    def out_of_time(self) -> bool:
        self.watch.check()
        late = time.monotonic() - self._started > self.time_limit
        self.cuts += late
        return late

    @cached_property
    def sharing(self) -> CostSharing:
        return CostSharing(self.site)

    @cached_property
    def grid(self) -> Quantities:
        return Quantities(self.site)

    @property
    def fresh(self) -> FreshStreams:
        return self.once("fresh demand", lambda: FreshStreams(self.site, self.seed))

    @cached_property
    def guess(self) -> int:
        """Q in steps, from a descent on the (Q,S) cost that `deficit_laws` gives."""
        site = self.site

        def cost(quantity: int) -> float:
            cycle = max(self.grid.cycle(quantity), site.review_period)
            occupancy = Occupancy(deficit_laws(site, cycle), 1 / self.grid.cycle(quantity))
            return self.best_shifts(occupancy, site.max_stock).cost

        cycle = max(economic_cycle(site), site.review_period)
        start = self.grid.steps_for(cycle)
        axis = Axis(1 + start // 4, self.grid.least, self.grid.most, finest=1 + start // 200)
        best = descend(cost, {"quantity": start}, {"quantity": axis}, self.out_of_time, 60)
        steps = best["quantity"]
        if not site.has_targets:
            steps = max(steps, self.grid.steps_for(site.review_period))
        fills_truck = self.grid.cycle(steps) >= site.cycle_time(site.capacity)
        return self.grid.most if fills_truck else steps

    def quantity_axis(self) -> Axis:
        """Q near the guess."""
        steps = max(1, self.grid.steps_for(self.grid.cycle(self.guess)))
        least = min(max(self.grid.least, steps // 8), self.guess)
        most = min(self.grid.most, 3 * self.guess + 3)
        return Axis(stride=1 + steps // 8, least=least, most=most, finest=1 + steps // 64)

    @cached_property
    def exact(self) -> bool:
        """Whether candidates are few enough in states to be judged without simulation."""
        return estimated_states(self.site, self.grid.cycle(self.guess), False) < _STATES_A_CANDIDATE

    def _demand(self, length: float) -> list[Stream]:
        """The demand that every candidate faces, `length` times the usual.

        It comes as a warm-up, an opening and the rest.
        """

        def draw() -> list[Stream]:
            site, effort = self.site, self.effort.length * length
            steps, cycles = _STEPS_A_CANDIDATE * effort, _CYCLES_A_CANDIDATE * effort
            count = decisions_for(site, self.grid.cycle(self.guess), steps, cycles, _FEWEST_CYCLES)
            random = np.random.default_rng([self.seed, 1])
            warm_up, whole = (draw_stream(site, n, random) for n in (1 + count // 10, count))
            return [warm_up, *whole.split(_OPENING_SHARE)]

        return self.once(("common demand", length), draw)

    def tries(self, usual: int) -> int:
        """How many candidates a search may try: fewer where even the shortest run is long."""
        if self.exact:
            return 3 * usual
        cycle = self.grid.cycle(self.guess)
        shortest = decisions_for(self.site, cycle, 0, 0, _FEWEST_CYCLES)
        steps = shortest * steps_per_decision(self.site, cycle)
        return int(np.clip(usual * _STEPS_A_CANDIDATE * 1.5 / steps, 8, usual))

    def judge(self, rules: Rules, quantity: float, price: Pricing, length: float = 1.0) -> Priced:
        """A candidate's price, precise enough to compare it. Infinite if it does not settle."""
        cycle = self.site.cycle_time(quantity)
        # A search does not know how many candidates it will need.
        self._tried += 1
        self.watch.report(self._tried / (self._tried + 25))
        if self.exact and self._chains_failed < 3:
            solved = solve_chain(self.site, rules, cycle, False, 4 * _STATES_A_CANDIDATE, 1e-11)
            if solved:
                return price(solved)
            self._chains_failed += 1
        return self._raced(PositionSimulator(self.site, rules, cycle), price, length)

    def _raced(self, simulator: PositionSimulator, price: Pricing, length: float) -> Priced:
        """A candidate that starts well behind the best so far is not run to the end."""
        *stages, rest = self._demand(length)
        race, leeway, early_costs = self._race, leeways(self.site), dict[int, float]()
        for stage in (WARM_UP, OPENING):
            tallied = simulator.run(stages[stage])
            may_drop = self.effort.drops_early and leeway[stage] < math.inf
            if not (may_drop and simulator.keeps_up(tallied)):
                continue
            shifts, early_costs[stage] = price(simulator.occupancy(tallied))
            behind = race.behind(stage, early_costs[stage])
            if behind > leeway[stage] * self.risk_scale / math.sqrt(tallied.trucks):
                return Priced(shifts, race.best_cost + behind)
        if skips_twins(self.site) and (cost := race.twin(early_costs)) is not None:
            return Priced(shifts, cost)
        tallied = tallied.joined(simulator.run(rest))
        if not simulator.keeps_up(tallied):
            return Priced(np.zeros(len(self.site), np.int64), math.inf)
        priced = price(simulator.occupancy(tallied))
        race.finish(early_costs, priced.cost)
        return priced

    def cost(self, rules: Rules, quantity: float, length: float = 1.0) -> float:
        """A candidate's cost, once stock is added wherever it misses a fill rate target."""
        site = self.site

        def price(occupancy: Occupancy) -> Priced:
            laws, shifts = occupancy.laws, np.zeros(len(site), np.int64)
            if site.has_targets:
                shifts = shifts_to_fill(site.curves.unfilled, laws, site.fill_aim)
                if site.has_max_stock:
                    shifts = np.minimum(shifts, site.max_stock - rules.steady_start())
                laws = laws.shifted(shifts)
            held = float(expected(site.curves.cost, laws).sum())
            cost = site.truck_cost * occupancy.trucks_per_time + held
            return Priced(shifts, cost * miss_penalty(site, laws))

        return self.judge(rules, quantity, price, length).cost

    def best_shifts(self, occupancy: Occupancy, highest: Ints) -> Priced:
        """The best move of each item's law, and the whole cost after it."""
        shifts, held = best_shifts(self.site, occupancy.laws, highest)
        cost = self.site.truck_cost * occupancy.trucks_per_time + held
        return Priced(shifts, cost * miss_penalty(self.site, occupancy.laws.shifted(shifts)))

    def cycle_cost(self, steps: LoadSteps) -> dict[str, float | None]:
        """The `cycle_cost` rule's parameters at a point of a search."""
        # A lower cap calls for a longer horizon. Tying them spares the search a narrow valley.
        for_cap = 2 * (USUAL_RISK_CAP - min(steps.risk_cap, USUAL_RISK_CAP + 2))
        horizon = self.grid.cycle(steps.quantity) * 2 ** ((steps.horizon + for_cap) / 8)
        risk_cap = rounded(self.risk_scale * 2 ** (steps.risk_cap / 2))
        # Among many items no single one comes near a cap.
        return {"horizon": rounded(horizon), "risk_cap": risk_cap if self._few_items else None}

    @property
    def _few_items(self) -> bool:
        return len(self.site) <= FEW_ITEMS

    @property
    def risk_cap_axis(self) -> Axis:
        return Axis(stride=2, least=-6, most=12) if self._few_items else Axis.fixed(USUAL_RISK_CAP)

    @cached_property
    def risk_scale(self) -> float:
        """About how far the items' summed cost rate stands above its least when a truck is due."""
        cycle = max(self.grid.cycle(self.guess), self.site.review_period)
        return self.site.holding_rate * cycle / 2
