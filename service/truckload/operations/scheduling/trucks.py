"""The planner's truckloads, as the trucks of an answer."""

from collections.abc import Sequence
from typing import SupportsFloat

import numpy as np

from truckload.contract.answers import LimitedBy
from truckload.contract.schedule import ScheduleRequest
from truckload.contract.schedule_answer import ScheduledTruck
from truckload.engine.scheduling.lane import SLACK, Flags, Floats
from truckload.engine.scheduling.lane_plan import Plan
from truckload.engine.scheduling.stowage import Truckload, fill_of
from truckload.operations.scheduling.request_dates import Dates


class TruckWriter:
    def __init__(
        self, request: ScheduleRequest, skus: Sequence[str], sites: Sequence[str | None]
    ) -> None:
        self._skus, self._sites, self._dates = skus, sites, Dates.of(request)
        self._kinds = [request.problem.truck, *(request.problem.other_trucks or ())]

    def trucks(
        self, plan: Plan, chance: int, loads: list[Truckload], position: Floats
    ) -> list[ScheduledTruck]:
        """The fullest first. Each line's position follows on from the truck before."""
        lane, terms, found = plan.lane, plan.lane.items, []
        total = sum((truck.units for truck in loads), np.zeros(len(lane)))
        for truck in sorted(loads, key=lambda truck: -fill_of(lane, truck)):
            units, kind = truck.units, self._kinds[truck.kind]
            loaded = np.flatnonzero(units)
            loaded = loaded[np.argsort(terms.stop[loaded], kind="stable")]
            columns = (loaded, units[loaded], (units / terms.pack)[loaded], position[loaded])
            # The truck makes models of all its lines at once, which is quicker than one by one.
            lines = [
                {
                    "sku": self._skus[item],
                    "site": self._sites[item],
                    "quantity": quantity,
                    "packs": round(packs),
                    "position_before": before,
                    "position_after": before + quantity,
                }
                for item, quantity, packs, before in zip(
                    *(c.tolist() for c in columns), strict=True
                )
            ]
            position = position + units
            found.append(
                ScheduledTruck(
                    lines=lines,
                    quantity=units.sum(),
                    space=min(_tidy(units @ terms.unit_space), lane.kinds.space[truck.kind]),
                    weight=min(_tidy(units @ terms.unit_weight), lane.kinds.weight[truck.kind]),
                    limited_by=_limit(plan, chance, truck, total),
                    arrives=self._dates.iso(plan.times.arrives[chance]),
                    kind=truck.kind,
                    name=kind.name,
                    cost=kind.cost,
                    fill=min(_tidy(fill_of(lane, truck)), 1)
                    if kind.capacity or kind.max_weight
                    else None,
                )
            )
        return found


def held_back(plan: Plan, load: Floats) -> tuple[Flags, Flags]:
    """The items below their target after today's load, for lack of supply and for max_stock."""
    lane, more = plan.lane, np.where(load, plan.lane.items.pack, plan.lane.items.least_order)
    level = lane.net_stock + load
    target, levels = plan.rule.values.target[:, 0], plan.rule.levels
    free = lane.items.loadable & np.isnan(lane.locks)
    by_supply = free & (level < target) & (load + more > lane.supply[:, 0])
    at_ceiling = target + levels.step + lane.items.pack > levels.max_stock[:, 0]
    return by_supply, free & at_ceiling & (level + more > levels.max_stock[:, 0])


def _limit(plan: Plan, chance: int, truck: Truckload, total: Floats) -> LimitedBy:
    terms, kinds, loaded = plan.lane.items, plan.lane.kinds, truck.units > 0
    limits: list[tuple[float, float, LimitedBy]] = []
    for size, limit, name in (
        (terms.unit_space, kinds.space[truck.kind], "space"),
        (terms.unit_weight, kinds.weight[truck.kind], "weight"),
    ):
        used = float(truck.units @ size)
        if used + np.median((terms.pack * size)[loaded]) > limit * SLACK:
            limits.append((used / limit, used, name))  # type: ignore[arg-type]
    if limits:
        return max(limits)[2]
    if chance == 0:
        by_supply, by_max_stock = held_back(plan, total)
        if by_supply.any() or by_max_stock.any():
            return "available" if by_supply.any() else "max_stock"
    return "need"


def _tidy(amount: SupportsFloat) -> float:
    return float(f"{float(amount):.12g}")
