"""When trucks can leave and arrive, and the demand and known flows between those times.

A *chance* is a period in which a decision is made and trucks may leave. A *slot* is a stretch of
time in which nothing arrives or falls due. Slots are whole periods, unless a lead time has a
fraction or something is dated within a week.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from truckload.engine.scheduling.lane import Flags, Floats, Ints, Lane, OpenDays

_DIGITS = 9  # times that agree to these are one time


class Slots(NamedTuple):
    """The arrays with two axes are shaped (items, slots). Flows happen as their slot opens."""

    bounds: Floats  # (slots + 1,)
    closes: Flags  # whether a period closes with the slot
    mean: Floats
    variance: Floats
    level_sd: Floats  # (items,), as in DatedDemand
    persistence: Floats  # (items,)
    receipts: Floats
    orders: Floats


@dataclass(frozen=True, eq=False)
class Timetable:
    slots: Slots
    leaves: Ints  # the period of each chance
    leave_slot: Ints
    arrival_slot: Ints  # as it opens, that chance's trucks are on the shelf
    shortfall: Floats  # (items,), as in DatedDemand

    @staticmethod
    def of(lane: Lane, leaves: Ints, periods: int) -> "Timetable":
        """The timetable of these chances. Its slots cover them, and at least `periods`."""
        arrives = arrival_times(lane.open_days, leaves + lane.lead_time)
        periods = max(periods, math.floor(arrives[-1]) + 1)
        times = np.concatenate([arrives, lane.receipts.time, lane.orders.time]).round(_DIGITS)
        bounds = np.union1d(np.arange(periods + 1.0), times[times < periods])
        period, length = bounds[:-1].astype(np.int64), np.diff(bounds)
        demand = lane.demand(periods)
        slots = Slots(
            bounds=bounds,
            closes=bounds[1:] % 1 == 0,
            mean=np.ascontiguousarray(demand.mean[:, period] * length),
            variance=np.ascontiguousarray(demand.variance[:, period] * length),
            level_sd=np.array(demand.level_sd, dtype=float),
            persistence=np.array(demand.persistence, dtype=float),
            receipts=lane.receipts.within(bounds, len(lane)),
            orders=lane.orders.within(bounds, len(lane)),
        )
        shortfall = np.broadcast_to(demand.shortfall, len(lane))
        return Timetable(
            slots, leaves, slot_at(bounds, leaves), slot_at(bounds, arrives), shortfall
        )

    @property
    def arrives(self) -> Floats:
        return self.slots.bounds[self.arrival_slot]

    def by_period(self, amounts: Floats, periods: int) -> Floats:
        """Sums amounts shaped (items, slots) into the first `periods` periods."""
        starts = slot_at(self.slots.bounds, np.arange(periods + 1))
        return np.add.reduceat(amounts[:, : starts[-1]], starts[:-1], axis=1)


def slot_at(bounds: Floats, times: Floats | Ints) -> Ints:
    """The first slot that opens at or after each time."""
    return np.searchsorted(bounds, times - 10.0**-_DIGITS).astype(np.int64)


def chances(lane: Lane, periods: int) -> Ints:
    """Those within `periods`. Each is the first dispatch day a review period after the last."""
    days = lane.open_days
    open_periods = np.flatnonzero(days.dispatch[:: days.per_period][:periods])
    if lane.review_period == 1:
        return open_periods
    found: list[int] = []
    for period in open_periods.tolist():
        if not found or period >= found[-1] + lane.review_period:
            found.append(period)
    return np.array(found, np.int64)


def arrival_times(days: OpenDays, due: NDArray[Any]) -> Floats:
    """When trucks that reach the site at the times `due` are on the shelf.

    One that comes within a day needs the site to receive on that day and on the next, which is
    the day that an answer names. Any other waits for the next receiving day to open.
    """
    in_days = (due * days.per_period).round(_DIGITS)
    receiving = np.append(np.flatnonzero(days.receiving), len(days.receiving))
    during, named = np.floor(in_days), np.ceil(in_days)

    def next_open(day: Floats) -> Floats:
        at = np.searchsorted(receiving, day).clip(max=len(receiving) - 1)
        return np.asarray(receiving[at], dtype=float)

    on_time = (next_open(during) == during) & (next_open(named) == named)
    return np.asarray(np.where(on_time, due, next_open(named) / days.per_period).round(_DIGITS))


def running_sum(amounts: NDArray[Any]) -> Floats:
    """Along the last axis, what came before each entry, and then the total."""
    sums = np.zeros((*amounts.shape[:-1], amounts.shape[-1] + 1))
    np.cumsum(amounts, axis=-1, out=sums[..., 1:])
    return sums
