"""The sets of trucks that may leave together, and how often trucks are worth sending."""

import math
from typing import NamedTuple

import numpy as np

from truckload.engine.scheduling.lane import SLACK, Flags, Floats, Ints, Lane

LONGEST_CYCLE = 180.0
_MOST_OF_A_SECOND_KIND = 3


class Flow(NamedTuple):
    """The lane's average demand, in the terms of its trucks.

    *Room* is space or weight, whichever the mix of demand fills first on the main kind of truck.
    """

    rate: Floats  # (items,): units a period, firm orders included
    unit_room: Floats  # (items,): 0 for an item that is never loaded
    unit_other: Floats  # (items,): of the other limit, scaled so that a truck holds as much of it
    kind_room: Floats  # (kinds,): what a truck holds of that mix
    room_price: float  # the least that a unit of room costs on a full truck
    cycle: float  # the time between trucks that would be best if demand were steady and certain
    full: bool  # whether trucks are then full
    stop_share: Floats  # (items,): its part of its stop's cost, or 0 at a regular stop
    regular_stops_cost: float  # of the stops of a round that are worth making at every chance

    @staticmethod
    def of(lane: Lane, rate: Floats) -> "Flow":
        items, kinds = lane.items, lane.kinds
        rate = rate * items.loadable
        mix = rate if rate.any() else items.loadable + 1e-9
        space, weight = float(mix @ items.unit_space), float(mix @ items.unit_weight)
        by_weight = kinds.weight / max(weight, 1e-100) if weight else np.inf
        lasts = np.minimum(kinds.space / space, by_weight)
        main = int(np.lexsort((-lasts, kinds.cost / lasts))[0])
        sizes = [(items.unit_space, kinds.space[main], space)]
        sizes.append((items.unit_weight, kinds.weight[main], weight))
        if lasts[main] < kinds.space[main] / space:
            sizes.reverse()
        (room, limit, flow), (other, other_limit, _) = sizes
        other = other * (limit / other_limit if max(limit, other_limit) < math.inf else 0)
        holding = rate * items.holding_cost
        at_stop = np.bincount(items.stop, holding).astype(float)[items.stop]
        stop_share = lane.stop_cost * holding / np.maximum(at_stop, 1e-100)
        cycle, full = _economic_cycle(lane, holding, stop_share, lasts)
        regular = _at_regular_stop(lane, at_stop)
        return Flow(
            rate=rate,
            unit_room=np.maximum(room, 1e-3 * other + 1e-12) * items.loadable,
            unit_other=other,
            kind_room=lasts * flow,
            room_price=float(kinds.cost[main] / (lasts[main] * flow)),
            cycle=cycle,
            full=full,
            stop_share=stop_share * ~regular,
            regular_stops_cost=lane.stop_cost * len(set(items.stop[regular].tolist())),
        )


def _at_regular_stop(lane: Lane, holding_at_stop: Floats) -> Flags:
    """For each item, whether calling at every chance is cheaper than at every other one.

    The tables charge such a stop to the truck. Spread over its items, it would have each of them
    stock up to skip a call that is made anyway. A truck still passes it by when its load is poor.
    """
    days = lane.open_days
    between_days = len(days.dispatch) / max(days.dispatch.sum(), 1) / days.per_period
    gap = max(lane.review_period, between_days)
    return np.asarray((holding_at_stop * gap**2 >= lane.stop_cost) & (lane.stops > 1))


def _economic_cycle(
    lane: Lane, holding: Floats, stop_share: Floats, lasts: Floats
) -> tuple[float, bool]:
    """The cycle T with the least cost, each item joining as often as its line cost allows."""
    if lane.independent or not holding.any():
        return 1.0, False
    kinds, line = lane.kinds, (lane.items.line_cost + stop_share) * (holding > 0)
    cycles = np.concatenate([np.geomspace(0.25, LONGEST_CYCLE, 60), lasts])
    cycles = cycles.clip(max=LONGEST_CYCLE)
    own = np.maximum(cycles[:, None], np.sqrt(2 * line / np.maximum(holding, 1e-100)))
    stock = (line / own + holding * own / 2).sum(axis=1)
    possible = (cycles <= lasts[:, None] * SLACK) & (
        cycles * SLACK >= np.minimum(kinds.min_fill * lasts.clip(max=1e100), LONGEST_CYCLE)[:, None]
    )
    costs = np.where(possible, kinds.cost[:, None] / cycles + stock, np.inf)
    kind, best = np.unravel_index(np.argmin(costs), costs.shape)
    return float(cycles[best]), bool(cycles[best] * SLACK >= lasts[kind])


class Fleets(NamedTuple):
    """A fleet is the trucks of one departure. They are in order of room."""

    trucks: Ints  # (fleets, kinds)
    cost: Floats
    room: Floats
    least_room: Floats  # that its min_fill shares ask for
    space: Floats
    weight: Floats
    pack_space: Floats  # the largest pack that one of its trucks takes
    pack_weight: Floats

    @staticmethod
    def of(lane: Lane, flow: Flow, most_room: float) -> "Fleets":
        """Every single truck, and the cheapest larger fleets up to `most_room`."""
        kinds = lane.kinds
        space = _usable(kinds.space, lane, lane.items.unit_space)
        weight = _usable(kinds.weight, lane, lane.items.unit_weight)
        whole_packs = np.minimum(_share(space, kinds.space), _share(weight, kinds.weight))
        kind_room = (flow.kind_room * whole_packs).clip(1e-12, 1e30)
        trucks = _mixes(kind_room, most_room, max(lane.max_trucks, 1))
        cost, room = trucks @ kinds.cost, trucks @ kind_room
        least = trucks @ np.minimum(kinds.min_fill * flow.kind_room.clip(max=1e30), kind_room)
        order = np.lexsort((-trucks.sum(axis=1), -cost, room))
        dearer = cost[order] >= np.append(np.minimum.accumulate(cost[order][::-1])[-2::-1], np.inf)
        # A dearer fleet is still of use if it may leave emptier, or takes larger packs.
        alike = np.count_nonzero(trucks[order], axis=1) == 1
        kept = order[~dearer | alike | kinds.min_fill.any()]
        trucks, used = trucks[kept], trucks[kept] > 0
        return Fleets(
            trucks=trucks,
            cost=cost[kept],
            room=room[kept],
            least_room=least[kept],
            space=trucks @ space.clip(max=1e30) * SLACK,
            weight=trucks @ weight.clip(max=1e30) * SLACK,
            pack_space=np.where(used, kinds.space, 0).max(axis=1) * SLACK,
            pack_weight=np.where(used, kinds.weight, 0).max(axis=1) * SLACK,
        )


def _usable(limits: Floats, lane: Lane, unit_size: Floats) -> Floats:
    """Where every pack is a multiple of the smallest, a truck's odd remainder is of no use."""
    sizes = (lane.items.pack * unit_size)[lane.items.loadable & (unit_size > 0)]
    if not len(sizes):
        return limits
    multiples = sizes / sizes.min()
    if np.abs(multiples - multiples.round()).max() > 1e-9:
        return limits
    return np.asarray(np.floor(limits * SLACK / sizes.min()) * sizes.min())


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.ones(len(part)), where=np.isfinite(whole))


def _mixes(kind_room: Floats, most_room: float, max_trucks: int) -> Ints:
    """Any number of one kind, with a few of one other."""
    one_of = np.eye(len(kind_room), dtype=np.int64)
    extras = [count * kind for kind in one_of for count in range(_MOST_OF_A_SECOND_KIND + 1)]
    mixes = []
    for kind, room in zip(one_of, kind_room.tolist(), strict=True):
        counts = np.arange(1, min(math.ceil(most_room / room) + 1, max_trucks) + 1)
        mixes += [counts[:, None] * kind + extra for extra in extras if not extra @ kind]
    trucks = np.unique(np.concatenate(mixes), axis=0)
    return np.ascontiguousarray(trucks[trucks.sum(axis=1) <= max_trucks])
