"""Today's load: the rule's, unless another proves cheaper on common paths of demand."""

from typing import NamedTuple

import numpy as np

from truckload.engine.scheduling.lane import Floats, Ints
from truckload.engine.scheduling.lane_plan import Plan
from truckload.engine.scheduling.loading import BEST, NO_FLEET, SEND
from truckload.engine.scheduling.rollouts import Rollouts, fleet_for

_NEARBY_FLEETS = 2


class Departure(NamedTuple):
    fleet: int  # or NO_FLEET
    load: Floats


def todays_departure(plan: Plan) -> Departure:
    lane, nothing = plan.lane, Departure(NO_FLEET, np.zeros(len(plan.lane)))
    if plan.times.leaves[0] > 0 or lane.max_trucks == 0:
        return nothing
    fleets, loads, values = _tried(plan, [BEST, NO_FLEET, SEND], [0, 0, 0])
    locked = np.nan_to_num(lane.locks)
    sends, waiting = fleets[0] != NO_FLEET, values[1]
    rollouts = Rollouts.within_budget(plan)
    if not (sends or locked.any() or rollouts):
        return nothing

    near = [int(fleets[2]), fleet_for(plan, locked)]
    fleets, loads, values = _tried(plan, *_options(plan, near))
    order = [at for at in np.argsort(values, kind="stable").tolist() if fleets[at] != NO_FLEET]
    if not order:
        return Departure(len(plan.rule.fleets.cost) - 1, locked) if locked.any() else nothing
    if not np.isnan(lane.locks).all():
        # The rule may be calling a truck for an item that a lock keeps off it.
        sends = locked.any() or (sends and (lane.independent or values[order[0]] < waiting))
    best = Departure(int(fleets[order[0]]), loads[order[0]]) if sends else nothing
    if rollouts is None:
        return best
    load = rollouts.improved(best.load, [loads[at] for at in order])
    return best if (load == best.load).all() else Departure(fleet_for(plan, load), load)


def _options(plan: Plan, near: list[int]) -> tuple[list[int], list[int]]:
    """Fleets near these and all single trucks, and the rule's own for every cover."""
    trucks, covers = plan.rule.fleets.trucks, plan.rule.waiting.shape[1]
    reach = _NEARBY_FLEETS * trucks.shape[1] - 1
    found = {other for fleet in near for other in range(fleet - reach, fleet + reach + 1)}
    found |= set(np.flatnonzero(trucks.sum(axis=1) == 1).tolist())
    options = [(fleet, 0) for fleet in sorted(found) if 0 <= fleet < len(trucks)]
    options += [(SEND, cover) for cover in range(min(covers, len(plan.times.leaves)))]
    return [fleet for fleet, _ in options], [cover for _, cover in options]


def _tried(plan: Plan, fleets: list[int], covers: list[int]) -> tuple[Ints, Floats, Floats]:
    """For each fleet and cover: the fleet that is needed, its load, and the cost from then on."""
    no_demand = np.zeros((1, 0, len(plan.lane)))
    run = plan.run(
        no_demand, np.array(fleets)[:, None].copy(), cover=np.array(covers), keep_loads=True
    )
    return run.fleet[:, 0], run.loads[:, 0], run.value[:, 0]
