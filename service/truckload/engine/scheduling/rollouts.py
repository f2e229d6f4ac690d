"""Compares loads for today by following the rule after each, on the same paths of demand.

The tables take the next truck's date as fixed and a lost sale as a backlog. Among many items that
does little harm. Among few it does more, and there the effort buys enough paths to mend it.
"""

import itertools
import math

import numpy as np

from truckload.engine.scheduling import simulation as rows
from truckload.engine.scheduling.demand_paths import arrival_paths, demand_paths
from truckload.engine.scheduling.lane import Flags, Floats
from truckload.engine.scheduling.lane_plan import Plan
from truckload.engine.scheduling.loading import NO_FLEET

_STEPS = 16_000  # of an item through a slot, for one load
_FEWEST_PATHS, _MOST_PATHS = 150, 2_000
_CYCLES, _FEWEST_CHANCES = 1.5, 4
_ROUNDS, _MOST_LOADS, _MOST_STARTS = 5, 30, 4
_FEW_ITEMS = 3
_MOVE = 0.2  # in deviations of the demand that a load covers
_SURE = 1.0  # standard errors by which another load must be cheaper than the rule's
_PLAIN = 12.0  # and by which waiting must be, for no other load to be tried


def fleet_for(plan: Plan, load: Floats) -> int:
    """The cheapest fleet that carries the load and is full enough, or NO_FLEET."""
    items, fleets, packs = plan.lane.items, plan.rule.fleets, plan.lane.items.pack * (load > 0)
    fill = np.maximum(
        load @ items.unit_space / fleets.space, load @ items.unit_weight / fleets.weight
    )
    fits = (fill <= 1) & (fleets.pack_space >= (packs * items.unit_space).max())
    fits &= fleets.pack_weight >= (packs * items.unit_weight).max()
    fits &= fill * fleets.room * (1 + 1e-9) >= fleets.least_room
    return (
        int(np.where(fits, fleets.cost, np.inf).argmin()) if fits.any() and load.any() else NO_FLEET
    )


class Rollouts:
    def __init__(self, plan: Plan, last: int, slots: int, paths: int) -> None:
        lane, times, levels = plan.lane, plan.times, plan.rule.levels
        self._plan, self._last = plan, last
        random = np.random.default_rng([lane.seed, 2])
        self._demand = demand_paths(times.slots, slots, paths, random)
        self._arrivals = arrival_paths(lane, times, paths, random)
        self._known: dict[bytes, Floats] = {}
        covered = times.slots.variance[:, : plan.setting.cover_slot[0]].sum(axis=1)
        pack = lane.items.pack
        self._move = np.maximum((_MOVE * np.sqrt(covered) / pack).round(), 1) * pack
        most = np.minimum(plan.setting.supply[:, 0], levels.max_stock[:, 0] - lane.net_stock)
        self._most = np.where(lane.items.loadable, np.floor(most / pack) * pack, 0)

    @staticmethod
    def within_budget(plan: Plan) -> "Rollouts | None":
        """None where the tables are exact, or too few paths could be followed to do better."""
        lane, times = plan.lane, plan.times
        if lane.draft or (lane.independent and not _by_shelves(plan)):
            return None
        # The tables value a run's end, and misjudge a minimum order that needs several trucks.
        if (lane.items.least_order * plan.flow.unit_room > plan.flow.kind_room.max()).any():
            return None
        reach = _CYCLES * plan.flow.cycle + lane.lead_time * lane.lost_sales
        last = max(int(np.searchsorted(times.leaves, reach)), _FEWEST_CHANCES)
        last = max(min(last, len(times.leaves) - 1 - int(plan.usual_cover.max())), 1)
        slots = int((times.arrival_slot if _by_shelves(plan) else times.leave_slot)[last])
        # Items that are planned alone all try their next load in one run, so each may be longer.
        steps = _STEPS * (3 if lane.independent else 1)
        paths = min(steps // (len(lane) * max(slots, 1)), _MOST_PATHS)
        return Rollouts(plan, last, slots, paths) if paths >= _FEWEST_PATHS else None

    def improved(self, load: Floats, others: list[Floats]) -> Floats:
        """The best of the rule's load, the others, no load at all, and their neighbours."""
        if self._plan.lane.independent:
            return self._improved_alone(load)
        starts = list({other.tobytes(): other for other in others}.values())[:_MOST_STARTS]
        waiting = [] if np.nansum(self._plan.lane.locks) else [0 * load]
        if waiting and not load.any() and self._surely(load, starts[0], _PLAIN):
            return load
        best = min(starts, key=self._mean)
        for _ in range(_ROUNDS):
            if len(self._known) > _MOST_LOADS:
                break
            start, best = best, min([best, *self._neighbours(best)], key=self._mean)
            if best is start:
                break
        best = min([best, *waiting], key=self._mean)
        return best if self._surely(best, load, _SURE) else load

    def _improved_alone(self, load: Floats) -> Floats:
        best, costs = load, self._costs(load)
        for way in (-1, 1):
            for _ in range(2 * _ROUNDS):
                other = self._moved(best, way * self._move)
                other_costs = self._costs(other)
                better = _surely_below(other_costs, costs, _SURE / 2)
                if not better.any():
                    break
                best, costs = np.where(better, other, best), np.where(better, other_costs, costs)
        return best

    def _moved(self, load: Floats, change: Floats) -> Floats:
        """Within each item's own limits. A change jumps the gap below a minimum order."""
        lane, moved = self._plan.lane, np.minimum(load + change, self._most)
        least = lane.items.least_order
        raised = np.where((change > 0) & (least <= self._most), least, 0)
        moved = np.where(moved < least, raised, moved)
        return np.where(np.isnan(lane.locks) & (change != 0), moved, load)

    def _neighbours(self, load: Floats) -> list[Floats]:
        """More or less of all items. Among few, also of each, a swap, and a line more or less."""
        changes = [self._move, -self._move]
        if len(load) <= _FEW_ITEMS:
            each, room = np.diag(self._move), self._plan.flow.unit_room
            wanted = self._plan.rule.values.target[:, 0] - self._plan.lane.net_stock
            pack = self._plan.lane.items.pack
            changes += [
                *each,
                *-each,
                *np.diag(np.where(load, -load, (wanted // pack * pack).clip(0))),
            ]
            for more, less in itertools.permutations(np.flatnonzero(room).tolist(), 2):
                freed = math.ceil(self._move[more] * room[more] / room[less] / pack[less] - 1e-9)
                changes.append(each[more] - freed * pack * (np.arange(len(load)) == less))
        loads = [self._moved(load, change) for change in changes]
        return [other for other in loads if fleet_for(self._plan, other) != NO_FLEET]

    def _mean(self, load: Floats) -> float:
        return float(self._costs(load).mean())

    def _surely(self, cheaper: Floats, dearer: Floats, errors: float) -> bool:
        return bool(_surely_below(self._costs(cheaper), self._costs(dearer), errors))

    def _costs(self, load: Floats) -> Floats:
        """On each path. For items that are planned alone, also for each item."""
        if (key := load.tobytes()) in self._known:
            return self._known[key]
        plan, items, paths = self._plan, self._plan.lane.items, len(self._demand)
        fleet = plan.undecided(paths, self._last + 1)
        fleet[:, 0] = rows.GIVEN
        run = plan.run(
            self._demand,
            fleet,
            arrival_slot=self._arrivals,
            given=np.tile(load, (paths, 1)),
            by_tables=not _by_shelves(plan),
        )
        books = run.books.transpose(1, 0, 2)
        costs = books[rows.LINES] * items.line_cost
        if _by_shelves(plan):
            costs += (
                books[rows.ON_HAND] * items.holding_cost + books[rows.EXPIRED] * items.waste_cost
            )
            costs += (
                books[rows.SHORT] * plan.prices.backorder
                + books[rows.WAITING] * plan.prices.shortage
            )
        else:
            costs += books[rows.WINDOW_COST] * items.loadable
        if plan.lane.independent:
            costs += books[rows.END_VALUE]
        else:
            first = plan.rule.fleets.cost[fleet_for(plan, load)] if load.any() else 0.0
            costs = costs.sum(axis=1) + first + plan.truck_costs(run) + run.value[:, -1]
        self._known[key] = costs
        return np.asarray(costs)


def _by_shelves(plan: Plan) -> bool:
    """Whether costs must be read from the shelves. Otherwise the tables give them without noise."""
    return plan.lane.lost_sales or bool(plan.lane.perishable.any())


def _surely_below(costs: Floats, others: Floats, errors: float) -> Flags:
    saved = others - costs
    return np.asarray(
        saved.mean(axis=0) > errors * saved.std(axis=0) / math.sqrt(len(saved)) + 1e-9
    )
