"""Seeded paths of demand and of trucks' arrivals, which follow the law of `dated_demand`."""

import numpy as np

from truckload.engine.dated_demand import DatedDemand
from truckload.engine.scheduling.lane import Floats, Ints, Lane
from truckload.engine.scheduling.lane_plan import Plan
from truckload.engine.scheduling.timetable import Slots, Timetable, arrival_times, slot_at

# A level that is more times its forecast than this shows within days, and is then planned for.
_MOST_UNSEEN_LEVEL = 4.0
# Between trucks, a rising forecast calls the next one sooner. For that part of a load's span, this
# share of the level's error does no harm. It is fitted to replays of generated sales.
_SEEN_IN_TIME = 0.4


def replanned_paths(plan: Plan, count: int, paths: int, random: np.random.Generator) -> Floats:
    """Paths on which to judge a rule that keeps today's forecast, in place of one that learns.

    In use the forecast is made anew each period, so an error of its level is corrected within about
    the span that a load covers. Left to last, it would double the shortages that are promised.
    The paths are as wide as the law that foretells the units short.
    """
    slots, lane = plan.times.slots, plan.lane
    cycle = max(plan.flow.cycle, lane.review_period)
    span = lane.lead_time + cycle
    law = DatedDemand(slots.mean, slots.variance, slots.level_sd, slots.persistence)
    law = law.widened(plan.times.shortfall)
    judged = slots._replace(
        variance=law.variance,
        level_sd=law.level_sd * (1 - _SEEN_IN_TIME * (cycle - lane.review_period) / span),
        persistence=slots.persistence.clip(max=1 - 1 / max(span, 2)),
    )
    return demand_paths(judged, count, paths, random, _MOST_UNSEEN_LEVEL)


def demand_paths(
    slots: Slots, count: int, paths: int, random: np.random.Generator, most_level: float = np.inf
) -> Floats:
    """Whole units, shaped (paths, count slots, items).

    Demand is Poisson, around a mean that is moved by a lasting log-normal error and by gamma noise.
    Where the variance is below the mean, the difference is certain demand.
    """
    mean, variance = slots.mean[:, :count].T, slots.variance[:, :count].T
    uncertain = np.minimum(mean, variance)
    level = _level_errors(slots, count, paths, random) if slots.level_sd.any() else 1.0
    level = np.minimum(level, most_level)
    rate = np.broadcast_to(uncertain * level, (paths, *mean.shape))
    lumpy = (variance > mean * (1 + 1e-6)) & (mean > 0)
    if lumpy.any():
        scale = np.divide(variance - mean, mean, out=np.ones_like(mean), where=lumpy)
        rate = np.where(lumpy, random.standard_gamma(rate / scale * lumpy) * scale, rate)
    demand = random.poisson(rate).astype(float)
    if (uncertain < mean).any():
        start = random.random((paths, 1, mean.shape[1]))
        certain = np.floor(start + np.cumsum((mean - uncertain) * level, axis=-2))
        demand += np.diff(certain, axis=1, prepend=0)
    return np.ascontiguousarray(demand)


def _level_errors(slots: Slots, count: int, paths: int, random: np.random.Generator) -> Floats:
    """Factors with a mean of 1. Every second path mirrors the one before, which halves the work."""
    variance = np.log1p(slots.level_sd**2)
    # The correlation of the logarithms that gives the factors themselves their persistence.
    kept = np.log1p(slots.persistence * slots.level_sd**2) / np.maximum(variance, 1e-100)
    error = random.standard_normal((count, (paths + 1) // 2, len(variance)))
    fresh = np.sqrt((1 - kept**2).clip(min=0))
    for slot in range(1, count):
        moved = kept * error[slot - 1] + fresh * error[slot]
        error[slot] = moved if slots.closes[slot - 1] else error[slot - 1]
    error = np.concatenate([error, -error], axis=1)[:, :paths].transpose(1, 0, 2)
    return np.asarray(np.exp(error * np.sqrt(variance) - variance / 2))


def mean_path(slots: Slots, count: int) -> Floats:
    """One path on which demand is its mean."""
    return np.ascontiguousarray(slots.mean[:, :count].T[None])


def arrival_paths(lane: Lane, times: Timetable, paths: int, random: np.random.Generator) -> Ints:
    """The slot in which each chance's trucks arrive, shaped (paths, chances), or one for all."""
    if not lane.lead_time_sd:
        return times.arrival_slot[None]
    delay = (lane.lead_time_sd * random.standard_normal((paths, len(times.leaves)))).round()
    due = times.leaves + (lane.lead_time + delay).clip(min=lane.lead_time % 1)
    return slot_at(times.slots.bounds, arrival_times(lane.open_days, due))
