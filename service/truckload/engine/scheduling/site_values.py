"""What the site as a whole is expected to cost, by a dynamic programme over its total stock.

The total z is the room that all items' levels take. With B[t, a](z) the least sum of the items'
V[t, a] among levels that add up to z, and D the room that demand takes over the cover,

    later[t, a](z) = E later[t + a, 0](z - D)                    the next truck is a chances away
    loaded[t](z)   = min over a of  B[t, a](z) + later[t, a](z)  just after loading
    later[t, 0](z) = min over fleets and loads q of  the fleet's cost + loaded[t](z + q)

Any levels then cost the least, over a, of their summed V[t, a] plus later[t, a] of their total.
"""

import math
from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inner, kernel
from truckload.engine.scheduling.by_reference import by_reference
from truckload.engine.scheduling.fleets import Fleets, Flow
from truckload.engine.scheduling.halves import in_halves
from truckload.engine.scheduling.item_values import ItemValues, Model
from truckload.engine.scheduling.lane import Floats, Ints, Singles
from truckload.engine.scheduling.level_grid import Levels
from truckload.engine.scheduling.timetable import running_sum

_TOTALS = 128
# Steps away from the items' best levels are pooled by their cost per room, in rising classes.
_CLASSES, _CLASS_RATIO, _FIRST_CLASS = 30, 1.5, 0.02
_NEARBY_FLEETS = 4
_ROUNDS = 3
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_WEIGHTS /= _WEIGHTS.sum()


class SiteValues(NamedTuple):
    """Entry k of a chance is the total low + k * step."""

    low: Floats  # (chances,)
    step: float
    room_price: float  # the slope of `later` below the entries
    later: Floats  # (chances, covers, totals)
    loaded: Floats  # (chances, totals)
    cover: Ints  # (chances, totals): the best a
    best_up_to: Ints  # (chances, totals): the entry, up to this one, where `loaded` is least
    ideal: Floats  # (chances,): the best total if room could be bought at its price


def total_range(model: Model, flow: Flow, covers: int) -> tuple[Floats, float]:
    """The total at which shelves are empty at each chance's arrival, and the most room needed."""
    slots, arrive = model.slots, model.arrival_slot
    taken = running_sum(flow.unit_room @ (slots.mean + slots.orders))
    ends = arrive[np.minimum(np.arange(len(arrive)) + covers - 1, len(arrive) - 1)]
    return flow.unit_room @ model.levels.unsold, float((taken[ends] - taken[arrive]).max())


def site_values(
    model: Model, values: ItemValues, flow: Flow, fleets: Fleets, two_cores: bool
) -> SiteValues:
    _, chances, _, covers = values.value.shape
    slots, levels, room = model.slots, model.levels, flow.unit_room
    empty, cycle_room = total_range(model, flow, covers)
    stocked = room @ np.maximum(values.target, levels.unsold)
    stocked[-1] = empty[-1]
    reach = max(
        float((stocked - empty).max()), cycle_room, float(room @ model.items.pack) / 4, 1e-9
    )
    step = 2.75 * reach / (_TOTALS - 1)
    site = SiteValues(
        low=empty - 0.75 * reach,
        step=step,
        room_price=flow.room_price,
        later=np.zeros((chances, covers, _TOTALS)),
        loaded=np.zeros((chances, _TOTALS)),
        cover=np.ones((chances, _TOTALS), np.int64),
        best_up_to=np.zeros((chances, _TOTALS), np.int64),
        ideal=np.zeros(chances),
    )
    if not room.any():
        return site
    holding = float(model.items.holding_cost @ (room > 0) / max(room.sum(), 1e-100))
    # An item that skips trucks is, on average, this far below its best level after one.
    skipped = (levels.lot_size - np.maximum(flow.rate * flow.cycle, model.items.pack)).clip(
        min=0
    ) / 2
    # The room and the cost of the steps down and up, by class. The last class holds the best level.
    steps = np.zeros((chances, covers, 2, _CLASSES + 1, 2))
    first_class = _FIRST_CLASS * holding
    in_halves(
        lambda half: _pool_steps(values.value, levels, room, skipped, first_class, half, steps),
        two_cores,
    )
    balanced = _balanced(steps, site)

    taken = running_sum(room @ slots.mean)[model.leave_slot]
    shared = (slots.level_sd[:, None] * slots.mean) ** 2 * flow.cycle / 2
    noise = running_sum(room**2 @ (slots.variance + shared))[model.leave_slot]
    # The plan may end at any chance of its last cycle, and the time left is charged at the average
    # cost. A fixed end would bend every cycle to meet it.
    times = slots.bounds[model.arrival_slot]
    ending = max(min(chances - int(model.usual_cover[-covers:].max()), chances - 1), 1)
    surplus, rate = (np.arange(_TOTALS) * step - 0.75 * reach), 0.0
    typical = int(_TOTALS * 0.3)
    for _ in range(_ROUNDS):
        site.later[ending:, 0] = rate * (times[-1] - times[ending:, None])
        site.later[ending:, 0] -= flow.full * flow.room_price * surplus
        _fill_later(site, balanced, fleets, taken, noise, ending)
        spread = times[:ending] - times[:ending].mean()
        rate = -float(spread @ site.later[:ending, 0, typical]) / max(float(spread @ spread), 1e-9)
    return site


@kernel
def _pool_steps(
    value: Singles,
    levels: Levels,
    room: Floats,
    skipped: Floats,
    first_class: float,
    half: int,
    out: Floats,
) -> None:
    """Walks from each item's best level to both ends of its cells, and adds each step to its class.

    Stock that is there already counts toward the total, and cannot be stepped down. `half` is 0
    for the even chances, and 1 for the odd ones.
    """
    items, chances, cells, covers = value.shape
    for item in range(items):
        for chance in range(half, chances - 1 if room[item] else 0, 2):
            low, step = levels.low[item, chance], levels.step[item]
            top = min(int((levels.ceiling[item, chance] - low) / step), cells - 1)
            low, floor = low - skipped[item], -math.inf
            if levels.unsold[item, chance] > levels.empty[item, chance] + 1e-6:
                floor = (levels.unsold[item, chance] - low) / step
            row, size = value[item, chance], step * room[item]
            for cover in range(1, covers):
                steps, best, least = out[chance, cover], 0, row[0, cover]
                for cell in range(top + 1):
                    if row[cell, cover] < least:
                        best, least = cell, row[cell, cover]
                steps[0, _CLASSES, 0] += room[item] * (low + step * max(best, floor))
                steps[0, _CLASSES, 1] += least
                for up in range(2):
                    rank, limit, way, cell = 0, first_class * size, 2 * up - 1, best
                    while (top * up - cell) * way > 0:
                        # Far from the best level, several cells are one step.
                        span = min((cell - best) * way // 3 + 1, (top * up - cell) * way)
                        free = min(max(cell + up * span - floor, 0.0), span)
                        rise = (row[cell + way * span, cover] - row[cell, cover]) / span
                        cell += way * span
                        while rise > limit and rank < _CLASSES - 1:
                            rank, limit = rank + 1, limit * _CLASS_RATIO
                        steps[up, rank, 0] += free * size
                        steps[up, rank, 1] += free * rise


def _balanced(steps: Floats, site: SiteValues) -> Floats:
    """B, shaped like `later`: the cheapest steps first. Past the last, room is too dear to use."""
    best, least = steps[:, :, 0, _CLASSES].transpose(2, 0, 1)
    room, cost = steps[:, :, :, :_CLASSES].transpose(4, 0, 1, 2, 3)
    far = 1e3 * _TOTALS * site.step + np.abs(best - site.low[:, None])[:, :, None, None]
    slope = (cost / (room + 1e-100)).max(axis=3, keepdims=True) + 2 * site.room_price
    room = np.concatenate([room, far + 0 * slope], axis=3).cumsum(axis=3)
    cost = np.concatenate([cost, far * slope], axis=3).cumsum(axis=3)
    zero = np.zeros_like(best)[:, :, None]
    room = np.concatenate([-room[:, :, 0, ::-1], zero, room[:, :, 1]], axis=2) + best[:, :, None]
    cost = np.concatenate([cost[:, :, 0, ::-1], zero, cost[:, :, 1]], axis=2) + least[:, :, None]
    balanced, totals = np.zeros_like(site.later), site.low[:, None] + site.step * np.arange(_TOTALS)
    for chance, cover in np.ndindex(best.shape):
        balanced[chance, cover] = np.interp(
            totals[chance], room[chance, cover], cost[chance, cover]
        )
    return balanced


@kernel
def _fill_later(
    site: SiteValues, balanced: Floats, fleets: Fleets, taken: Floats, noise: Floats, ending: int
) -> None:
    """`taken` and `noise` are the running mean and variance of the room that demand takes."""
    chances, covers, _ = site.later.shape
    the_site, the_fleets, now = by_reference(site), by_reference(fleets), 0 * ending
    for chance in range(chances - 2, -1, -1):
        loaded, best_up_to = site.loaded[chance], site.best_up_to[chance]
        for cover in range(1, covers):
            then = min(chance + cover, chances - 1)
            deviation = math.sqrt(noise[then] - noise[chance])
            for entry in range(_TOTALS):
                total = site.low[chance] + entry * site.step - (taken[then] - taken[chance])
                cost = 0.0
                for node in range(len(_NODES)):
                    cost += _WEIGHTS[node] * later(
                        the_site, then, now, total + _NODES[node] * deviation
                    )
                site.later[chance, cover, entry] = cost
                cost += balanced[chance, cover, entry]
                if cover == 1 or (cost < loaded[entry] and chance + cover < chances):
                    loaded[entry], site.cover[chance, entry] = cost, cover
        best = ideal = 0
        for entry in range(_TOTALS):
            if loaded[entry] < loaded[best]:
                best = entry
            if loaded[entry] + site.room_price * site.step * (entry - ideal) < loaded[ideal]:
                ideal = entry
            best_up_to[entry] = best
        site.ideal[chance] = site.low[chance] + ideal * site.step
        for entry in range(_TOTALS if chance < ending else 0):
            total = site.low[chance] + entry * site.step
            site.later[chance, 0, entry] = best_fleet(the_site, the_fleets, chance, total)[1]


@inner
def _at(row: Floats, entry: float, slope_below: float) -> float:
    if entry <= 0:
        return float(row[0] - entry * slope_below)
    below = int(min(entry, _TOTALS - 2))
    return float(row[below] + min(entry - below, 1.0) * (row[below + 1] - row[below]))


@inner
def later(site: SiteValues, chance: int, cover: int, total: float) -> float:
    entry = (total - site.low[chance]) / site.step
    return _at(site.later[chance, cover], entry, site.room_price * site.step)


@inner
def best_total(
    site: SiteValues, fleets: Fleets, chance: int, total: float, fleet: int
) -> tuple[float, float]:
    """The entry that this fleet should bring the total to, and the cost with the fleet's own."""
    row, now = site.loaded[chance], (total - site.low[chance]) / site.step
    steep = max(row[0] - row[1], 2 * site.room_price * site.step)
    least = now + fleets.least_room[fleet] / site.step if fleets.least_room[fleet] else -math.inf
    best = max(min(now + fleets.room[fleet] / site.step, _TOTALS - 1.0), least)
    part = max(float(site.best_up_to[chance, int(min(max(best, 0.0), _TOTALS - 1))]), least)
    if best > 0 and _at(row, part, steep) < _at(row, best, steep):
        best = part
    return best, fleets.cost[fleet] + _at(row, best, steep)


@inner
def best_fleet(site: SiteValues, fleets: Fleets, chance: int, total: float) -> tuple[int, float]:
    """The cheapest fleet for this total, among those near the ideal load, and that cost."""
    near, end = 0, len(fleets.room)
    while near < end:
        middle = (near + end) // 2
        if total + fleets.room[middle] < site.ideal[chance]:
            near = middle + 1
        else:
            end = middle
    reach = _NEARBY_FLEETS * fleets.trucks.shape[1]
    best, least = 0, math.inf
    for fleet in range(max(near - reach, 0), min(near + reach, len(fleets.room))):
        cost = best_total(site, fleets, chance, total, fleet)[1]
        if cost < least:
            best, least = fleet, cost
    return best, least
