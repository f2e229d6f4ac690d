"""What follows today's load if the planner is asked again at every chance."""

from typing import NamedTuple

import numpy as np

from truckload.engine.scheduling import simulation as rows
from truckload.engine.scheduling.demand_paths import arrival_paths, mean_path, replanned_paths
from truckload.engine.scheduling.halves import in_halves
from truckload.engine.scheduling.lane import Floats, Ints
from truckload.engine.scheduling.lane_plan import Plan
from truckload.engine.scheduling.loading import NO_FLEET, SEND
from truckload.engine.scheduling.simulation import Run
from truckload.engine.scheduling.stowage import Truckload, stow
from truckload.engine.scheduling.timetable import slot_at

_STEPS, _FEWEST_PATHS, _MOST_PATHS = 130_000, 39, 999
_BAND = (0.1, 0.9)


class LaterDeparture(NamedTuple):
    chance: int
    trucks: list[Truckload]
    position: Floats  # before it, with mean demand


class Outlook(NamedTuple):
    departures: list[LaterDeparture]  # within the periods, or else the first after them
    stock: Floats  # (3, items, periods): the mean, and the ends of the band
    books: Floats  # (rows, items): the mean over the paths of each row of the simulation's books
    truck_cost: float  # of the later trucks, and of all stops


def look_ahead(plan: Plan, load: Floats, periods: int) -> Outlook:
    lane, times = plan.lane, plan.times
    closings = slot_at(times.slots.bounds, np.arange(1, periods + 1)) - 1
    slots, count = int(closings[-1]) + 1, int(np.searchsorted(times.leaves, periods)) + 1
    paths = int(np.clip(_STEPS / (len(lane) * slots), _FEWEST_PATHS, _MOST_PATHS))
    paths = _FEWEST_PATHS if lane.draft else paths

    def follow(half: int) -> Run:
        random, runs = np.random.default_rng([lane.seed, 3, half]), (paths + half) // 2
        return plan.run(
            replanned_paths(plan, slots, runs, random),
            _after_today(plan, plan.undecided(runs, count)),
            arrival_slot=arrival_paths(lane, times, runs, random),
            given=np.tile(load, (runs, 1)),
            keep_stock=True,
        )

    halves = in_halves(follow, lane.two_cores)
    fleet = np.concatenate([run.fleet for run in halves])
    stock = np.concatenate([run.stock[:, closings] for run in halves])
    stock = np.sort(stock.transpose(2, 1, 0), axis=2)
    # A new outcome falls below the kth of n with the chance k / (n + 1).
    low, high = (stock[:, :, round(share * (paths + 1)) - 1] for share in _BAND)
    # The nth departure is expected when half of the paths have had it.
    so_far = np.sort((fleet[:, :-1] >= 0).cumsum(axis=1), axis=0)[paths // 2]
    sends = np.where(np.diff(so_far, prepend=0) > 0, SEND, NO_FLEET)
    departures = _on_mean_demand(plan, load, np.append(sends, NO_FLEET)[None])
    if not departures:
        fleet = plan.undecided(1, len(times.leaves) - int(plan.usual_cover.max()))
        fleet[0, : count - 1] = NO_FLEET
        departures = _on_mean_demand(plan, load, fleet, first_only=True)
    return Outlook(
        departures=departures,
        stock=np.stack([stock.mean(axis=2, dtype=float), low, high]),
        books=np.concatenate([run.books for run in halves]).mean(axis=0),
        truck_cost=float(np.concatenate([plan.truck_costs(run) for run in halves]).mean()),
    )


def stock_without_trucks(plan: Plan, periods: int) -> tuple[Floats, Floats]:
    """With mean demand, all of it waiting: the stock as each slot closes, and what has expired."""
    slots = int(slot_at(plan.times.slots.bounds, np.array([periods]))[0])
    run = plan.run(
        mean_path(plan.times.slots, slots),
        np.full((1, 1), NO_FLEET),
        keep_stock=True,
        setting=plan.setting._replace(lost_sales=False),
    )
    return run.stock[0].T.astype(float), run.books[0, rows.EXPIRED]


def _after_today(plan: Plan, fleet: Ints) -> Ints:
    if plan.times.leaves[0] == 0:
        fleet[:, 0] = rows.GIVEN
    return fleet


def _on_mean_demand(
    plan: Plan, load: Floats, fleet: Ints, first_only: bool = False
) -> list[LaterDeparture]:
    lane, times = plan.lane, plan.times
    demand = mean_path(times.slots, int(times.leave_slot[fleet.shape[1] - 1]))
    run = plan.run(demand, _after_today(plan, fleet), given=load[None].copy(), keep_stock=True)
    found = []
    for chance in np.flatnonzero(run.fleet[0] >= 0).tolist():
        slot = int(times.leave_slot[chance])
        coming = (
            lane.position
            - lane.net_stock
            - (times.slots.receipts - times.slots.orders)[:, :slot].sum(axis=1)
        )
        on_the_road = run.loads[0, :chance][times.arrival_slot[:chance] >= slot].sum(axis=0)
        counts = plan.rule.fleets.trucks[run.fleet[0, chance]]
        if trucks := stow(lane, counts, run.loads[0, chance], 0 * load):
            position = np.floor(run.stock[0, slot - 1] + coming + on_the_road + 1e-3)
            found.append(LaterDeparture(chance, trucks, position))
        if found and first_only:
            break
    return found
