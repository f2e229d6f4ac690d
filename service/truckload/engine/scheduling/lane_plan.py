"""Solves a lane's programmes, and runs the rule that they give."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from truckload.contract.watch import Watch
from truckload.engine.scheduling.fleets import Fleets, Flow
from truckload.engine.scheduling.halves import in_halves
from truckload.engine.scheduling.item_values import ItemValues, Model, Scratch, fill_item_values
from truckload.engine.scheduling.lane import Floats, Ints, Lane
from truckload.engine.scheduling.level_grid import Levels, expiry_slots, planned_orders
from truckload.engine.scheduling.loading import BEST
from truckload.engine.scheduling.rule import Desk, Rule
from truckload.engine.scheduling.simulation import END_VALUE, Run, Setting, Shelves, simulate
from truckload.engine.scheduling.site_values import site_values, total_range
from truckload.engine.scheduling.timetable import (
    Timetable,
    arrival_times,
    chances,
    running_sum,
    slot_at,
)

# A plan serves an outlook of this many periods. It looks further, by so many cycles, and in all
# over no fewer cycles than these.
PLANNED_PERIODS = 28
_CYCLES_BEYOND, _FEWEST_CYCLES = 1.5, 3.5
_LONGEST_COVER = 1.5  # in usual covers
_COVER_WITH_FEW_TRUCKS = 8  # so that stock can be built ahead of a peak
# The tables' entries: what a small site may spend on finer cells, and a large one on daily chances.
_FINE_ENTRIES, _DAILY_ENTRIES = 600_000, 20_000_000
_FEWEST_CELLS, _MOST_CELLS = 48, 256
_ITEMS_AT_ONCE = 250


class Prices(NamedTuple):
    """What the planner charges for running short. Each has an entry for every item."""

    backorder: Floats
    shortage: Floats


@dataclass(frozen=True, eq=False)
class Plan:
    lane: Lane
    flow: Flow
    prices: Prices
    times: Timetable
    usual_cover: Ints
    rule: Rule
    setting: Setting

    def run(
        self,
        demand: Floats,
        fleet: Ints,
        *,
        arrival_slot: Ints | None = None,
        cover: Ints | None = None,
        given: Floats | None = None,
        scored_from: int = 0,
        by_tables: bool = False,
        keep_loads: bool = False,
        keep_stock: bool = False,
        setting: Setting | None = None,
    ) -> Run:
        """The arguments are the fields of `Run`."""
        (runs, count), (_, slots, items) = fleet.shape, demand.shape
        run = Run(
            demand=demand,
            arrival_slot=self.times.arrival_slot[None] if arrival_slot is None else arrival_slot,
            fleet=fleet,
            cover=np.zeros(runs, np.int64) if cover is None else cover,
            given=np.zeros((0, items)) if given is None else given,
            scored_from=scored_from,
            by_tables=by_tables,
            books=np.zeros((runs, END_VALUE + 1, items)),
            value=np.zeros((runs, count)),
            stops=np.zeros(runs),
            loads=np.zeros((runs if keep_loads else 1, count, items)),
            stock=np.zeros((runs if keep_stock else 0, slots, items), np.float32),
        )
        setting = setting or self.setting
        # Trucks that arrive after the run may still arrive within a cover that it looks over.
        shelves = Shelves.of(setting, runs, max(slots, int(setting.cover_slot[:count].max())))
        desk = Desk.of(items, self.lane.stops, self.rule.waiting.shape[1])
        simulate(self.rule, setting, run, desk, shelves)
        return run

    def undecided(self, runs: int, count: int) -> Ints:
        """The `fleet` of runs in which the rule decides at each of `count` chances."""
        return np.full((runs, count), BEST, np.int64)

    def truck_costs(self, run: Run) -> Floats:
        """For each run, of the trucks and stops before its last chance."""
        sent = run.fleet[:, :-1]
        trucks = np.where(sent >= 0, self.rule.fleets.cost[sent.clip(min=0)], 0).sum(axis=1)
        return np.asarray(trucks + self.lane.stop_cost * run.stops)


def timetable_for(lane: Lane, flow: Flow, periods: int) -> Timetable:
    """The chances that a plan for so many periods looks at. Long cycles get only every few."""
    found = chances(lane, len(lane.open_days.dispatch) // lane.open_days.per_period)
    reach = max(periods + _CYCLES_BEYOND * flow.cycle, found[0] + _FEWEST_CYCLES * flow.cycle)
    count = int(np.searchsorted(found, reach))
    in_a_cycle = flow.cycle * count / max(reach - found[0], 1)
    entries = len(lane) * _FEWEST_CELLS * _LONGEST_COVER * _FEWEST_CYCLES
    stride = math.ceil(in_a_cycle / np.clip(math.sqrt(_DAILY_ENTRIES / entries), 8, 30))
    # The last chance to meet a firm order is always looked at, and so is the one after it.
    due = np.searchsorted(
        arrival_times(lane.open_days, found + lane.lead_time), lane.orders.time, "right"
    )
    last = np.concatenate([[0], due - 1, due]).clip(0, len(found) - 1)
    last = np.unique(last)[: count // max(stride, 1) + 2]
    thinned = np.union1d(found[last], found[1 :: max(stride, 1)])
    return Timetable.of(lane, thinned[: max(int(np.searchsorted(thinned, reach)) + 3, 6)], periods)


def make_plan(lane: Lane, flow: Flow, times: Timetable, prices: Prices, watch: Watch) -> Plan:
    items, arrives, count = lane.items, times.arrives, len(times.leaves)
    usual = _usual_covers(arrives, flow.cycle)
    covers = 2 if lane.independent else round(_LONGEST_COVER * usual.max()) + 2
    if 0 < lane.max_trucks < 4 * peak_room(times, flow) / flow.kind_room.max():
        covers = max(covers, _COVER_WITH_FEW_TRUCKS + 1)
    cells = int(np.clip(_FINE_ENTRIES / (len(lane) * covers * count), _FEWEST_CELLS, _MOST_CELLS))
    cycle = max(flow.cycle, float(arrives[-1] - arrives[0]) / (count - 1))
    worst = prices.backorder / cycle + prices.shortage
    levels = Levels.of(lane, flow, times, worst, covers - 1, cells)

    charged = running_sum(times.slots.closes if lane.closing_stock else np.diff(times.slots.bounds))
    ends = np.minimum(np.arange(count)[:, None] + np.arange(covers), count - 1)
    waiting = charged[times.arrival_slot[ends]] - charged[times.arrival_slot, None]
    planned = items._replace(
        backorder_cost=prices.backorder * _lost_sale_factor(lane, times, prices, cycle),
        shortage_cost=prices.shortage,
        # A unit that expires has also used room on a truck.
        waste_cost=items.waste_cost + flow.full * flow.room_price * flow.unit_room,
    )
    expiry = expiry_slots(lane, times.slots.bounds, times.slots.bounds[:-1])
    model = Model(
        items=planned._replace(line_cost=items.line_cost + flow.stop_share * (lane.stops > 1)),
        slots=times.slots._replace(orders=planned_orders(lane, times)),
        levels=levels,
        leave_slot=times.leave_slot,
        arrival_slot=times.arrival_slot,
        usual_cover=np.minimum(usual, covers - 1),
        expiry_slot=np.ascontiguousarray(expiry[:, times.arrival_slot]),
        waiting=waiting,
        rate=flow.rate,
        lead_time_sd=float(lane.lead_time_sd),
        lost_sales=lane.lost_sales,
        closing_stock=lane.closing_stock,
    )
    shape = (len(lane), count, levels.cells)
    values = ItemValues(
        np.zeros((*shape, covers), np.float32), np.zeros(shape, np.float32), levels.low.copy()
    )
    loadable = np.flatnonzero(items.loadable)
    for first in range(0, len(loadable), _ITEMS_AT_ONCE):
        watch.check()
        _solve_items(model, values, loadable[first : first + _ITEMS_AT_ONCE], lane.two_cores)

    wanted = (values.target[:, 0] - lane.net_stock).clip(min=0) + np.nan_to_num(lane.locks)
    most_room = (
        flow.unit_room @ (wanted + items.least_order) + 2 * total_range(model, flow, covers)[1]
    )
    fleets = Fleets.of(lane, flow, float(most_room))
    with_stops = fleets._replace(cost=fleets.cost + flow.regular_stops_cost)
    rule = Rule(
        items=planned,
        levels=levels,
        values=values,
        site=site_values(model, values, flow, with_stops, lane.two_cores),
        fleets=fleets,
        waiting=waiting,
        unit_room=flow.unit_room,
        unit_other=flow.unit_other,
        stop_cost=float(lane.stop_cost),
        independent=lane.independent,
    )
    return Plan(lane, flow, prices, times, usual, rule, _setting(lane, times, usual, expiry))


def _solve_items(model: Model, values: ItemValues, items: Ints, two_cores: bool) -> None:
    def solve(half: int) -> None:
        scratch = Scratch.of(*values.value.shape[1:])
        fill_item_values(model, values, scratch, items[half::2].copy())

    in_halves(solve, two_cores and len(items) > 1)


def _lost_sale_factor(lane: Lane, times: Timetable, prices: Prices, cycle: float) -> Floats:
    """Corrects the price of a lost sale, since the tables let customers wait in the lead time.

    A shelf that empties forgets the demand before, so a fast mover needs less stock than they say.
    A slow and lumpy one needs more, as they blur its fresh units with that demand. The formula is
    fitted to the best factors of simulated items. It is 1 without a lead time. An error of the
    level is no lumpiness: it lasts, and so does the surplus that it leaves.
    """
    if not lane.lost_sales:
        return np.ones(len(lane))
    slots = times.slots
    mean, noise = (part.sum(axis=1) / slots.bounds[-1] for part in (slots.mean, slots.variance))
    scatter = noise / np.maximum(mean**2 * cycle, 1e-100)
    odds = lane.items.holding_cost * cycle / np.maximum(prices.backorder, 1e-100)
    factor = np.minimum(0.3 + 1.25 * np.sqrt(scatter * odds), 1.8)
    return np.asarray(factor ** (1.43 * lane.lead_time / (lane.lead_time + 2.6 * cycle)))


def _usual_covers(arrives: Floats, cycle: float) -> Ints:
    """For each chance, the chances until the arrival that is nearest to a cycle later."""
    index = np.arange(len(arrives))
    after = np.searchsorted(arrives, arrives + cycle).clip(max=len(arrives) - 1)
    sooner = arrives[after - 1] - arrives
    nearest = after - (sooner * (arrives[after] - arrives) > cycle**2)
    return np.asarray(np.maximum(nearest - index, 1))


def peak_room(times: Timetable, flow: Flow) -> float:
    """The most room that demand takes between two arrivals."""
    taken = running_sum(flow.unit_room @ (times.slots.mean + times.slots.orders))
    return float(np.diff(taken[times.arrival_slot]).max())


def _setting(lane: Lane, times: Timetable, usual: Ints, expiry: Ints) -> Setting:
    bounds, last = times.slots.bounds, len(times.leaves) - 1
    lots = np.zeros((len(bounds) + 1, len(lane)))
    np.add.at(lots, (slot_at(bounds, lane.lots.time), lane.lots.item), lane.lots.quantity)
    cover_slot = times.arrival_slot[np.minimum(np.arange(last + 1) + usual, last)]
    supply = lane.supply[:, times.leaves.clip(max=lane.supply.shape[1] - 1)]
    return Setting(
        slots=times.slots,
        leave_slot=times.leave_slot,
        arrival_slot=times.arrival_slot,
        cover_slot=np.maximum(cover_slot, times.leave_slot + 1),
        expiry_slot=expiry,
        perishable=lane.perishable,
        net_stock=lane.net_stock,
        lots=lots,
        supply=np.ascontiguousarray(np.where(lane.max_trucks > 0, supply, 0.0)),
        locks=np.nan_to_num(lane.locks, nan=-1.0),
        lost_sales=lane.lost_sales,
        closing_stock=lane.closing_stock,
    )
