"""The dated planner's entry: today's trucks for a lane."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from truckload.contract.watch import Watch
from truckload.engine.dated_demand import DatedDemand
from truckload.engine.scheduling.fleets import Flow
from truckload.engine.scheduling.lane import Floats, Lane
from truckload.engine.scheduling.lane_plan import PLANNED_PERIODS, Plan, make_plan, timetable_for
from truckload.engine.scheduling.loading import NO_FLEET
from truckload.engine.scheduling.prices import peak_height, priced_plan, stock_out_chance
from truckload.engine.scheduling.stowage import Truckload, stow
from truckload.engine.scheduling.today import todays_departure


class Decision(NamedTuple):
    plan: Plan
    trucks: list[Truckload]

    @property
    def load(self) -> Floats:
        return sum((truck.units for truck in self.trucks), np.zeros(len(self.plan.lane)))


def average_flow(lane: Lane) -> Flow:
    """Over the periods that a plan serves, or over two cycles if those are longer."""

    def over(periods: int) -> Flow:
        periods += math.ceil(lane.lead_time)
        firm = lane.orders.within(np.array([0.0, periods]), len(lane))[:, 0]
        return Flow.of(lane, lane.demand(periods).mean.mean(axis=1) + firm / periods)

    flow = over(max(PLANNED_PERIODS, 2 * lane.review_period))
    longer = 2 * flow.cycle > max(PLANNED_PERIODS, 2 * lane.review_period)
    return over(math.ceil(2 * flow.cycle)) if longer else flow


def decide(lane: Lane, flow: Flow, watch: Watch) -> Decision:
    lane = _with_tails(lane, flow)
    plan = priced_plan(lane, flow, timetable_for(lane, flow, PLANNED_PERIODS), watch)
    watch.report(0.7)
    fleet, load = todays_departure(plan)
    if fleet == NO_FLEET:
        return Decision(plan, [])
    return Decision(
        plan, stow(lane, plan.rule.fleets.trucks[fleet], load, np.nan_to_num(lane.locks))
    )


def plan_reaching(plan: Plan, periods: int, watch: Watch) -> Plan:
    """For a longer outlook. Today's trucks come from the shorter plan, whatever the horizon."""
    if periods <= PLANNED_PERIODS:
        return plan
    times = timetable_for(plan.lane, plan.flow, periods)
    return make_plan(plan.lane, plan.flow, times, plan.prices, watch)


def _with_tails(lane: Lane, flow: Flow) -> Lane:
    """The law of demand that is right around the stock that each item is to hold."""
    chance, targeted = stock_out_chance(lane, flow), lane.items.fill_target > 0
    # A peak's surplus lasts so many times as long, so costs let it run out that much more often.
    in_peaks = np.where(targeted, 1.0, peak_height(lane, flow))

    @lru_cache(maxsize=1)
    def demand(periods: int) -> DatedDemand:
        given = lane.demand(periods)
        law = given.for_stocking(chance)
        shortfall = law.shortfall / in_peaks ** (given.tail / 2)
        # A target counts units short, so its items are stocked by the law that foretells those.
        factor = np.where(targeted, shortfall, 1.0)
        return law.widened(factor)._replace(shortfall=shortfall / factor)

    return replace(lane, demand=demand)
