"""Which packs go on a fleet: those that save the most for the room that they take."""

import math
from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inner
from truckload.engine.scheduling.rule import Desk, Rule, item_value
from truckload.engine.scheduling.site_values import later

_MIXING_ROUNDS = 4
# To save steps, a move grows by this share at a time, and while it saves nearly as much a unit.
_GROWTH, _NEARLY = 0.25, 0.85
_ROUNDING = 2e-7  # of a value kept in single precision


class Aim(NamedTuple):
    chance: int
    cover: int
    fleet: int
    total: float  # before loading
    room: float  # that the site's programme would load
    credit: float  # what a unit of room that is filled now saves on later trucks
    other_weight: float  # the share of a pack's size that is measured by the other limit


@inner
def holds(rule: Rule, fleet: int, item: int, units: float) -> bool:
    items, fleets = rule.items, rule.fleets
    return bool(
        units * items.unit_space[item] <= fleets.space[fleet]
        and units * items.unit_weight[item] <= fleets.weight[fleet]
        and items.pack[item] * items.unit_space[item] <= fleets.pack_space[fleet]
        and items.pack[item] * items.unit_weight[item] <= fleets.pack_weight[fleet]
    )


@inner
def pack_fleet(rule: Rule, desk: Desk, aim: Aim) -> float:
    """Fills `desk.trial`, and returns what it saves.

    If the other limit cuts the load short, it is given a weight, which mixes heavy and light goods.
    Then the stops that are not worth their cost are left out, the worst first.
    """
    for stop in range(len(desk.stop_gain)):
        desk.stop_gain[stop] = 0.0
    low, high, weight, best, best_weight, rounds = 0.0, 1.0, 0.0, -math.inf, 0.0, 0
    left_out, with_it, settled = -1, -math.inf, False
    while True:
        aim = Aim(aim.chance, aim.cover, aim.fleet, aim.total, aim.room, aim.credit, weight)
        gain, other_first = _fill(rule, desk, aim)
        if gain > best:
            best, best_weight = gain, weight
        if rounds < _MIXING_ROUNDS and (other_first or rounds):
            low, high = (weight, high) if other_first else (low, weight)
            rounds += 1
            weight = (low + high) / 2 if rounds < _MIXING_ROUNDS else best_weight
            continue
        worst, calls = -1, 0
        for stop in range(len(desk.stop_gain)):
            calls += abs(desk.stop_gain[stop]) < math.inf and desk.stop_gain[stop] != 0
            poor = desk.stop_gain[stop] != 0 and -math.inf < desk.stop_gain[stop] < rule.stop_cost
            if poor and (worst < 0 or desk.stop_gain[stop] < desk.stop_gain[worst]):
                worst = stop
        gain -= calls * rule.stop_cost
        if gain < with_it and not settled:
            # The other stops made less of its room than their best packs had promised.
            desk.stop_gain[left_out], settled = 0.0, True
        elif settled or worst < 0 or calls == 1 or rule.stop_cost == 0:
            return gain
        else:
            desk.stop_gain[worst], left_out, with_it = -math.inf, worst, gain


@inner
def _fill(rule: Rule, desk: Desk, aim: Aim) -> tuple[float, bool]:
    """Loads by rank. Returns the gain, and whether the other limit cut the load short."""
    items, fleets, tree, leaves = rule.items, rule.fleets, desk.tree, len(desk.rank)
    space, weight = fleets.space[aim.fleet], fleets.weight[aim.fleet]
    least_fill = fleets.least_room[aim.fleet] / fleets.room[aim.fleet] * (1 - 1e-9)
    gain = room = other = last_rank = 0.0
    for item in range(len(desk.trial)):
        desk.trial[item] = desk.locked[item]
        space -= desk.locked[item] * items.unit_space[item]
        weight -= desk.locked[item] * items.unit_weight[item]
        room += desk.locked[item] * rule.unit_room[item]
    for item in range(leaves):
        desk.rank[item] = -math.inf
        if item < len(desk.trial):
            _next_move(rule, desk, aim, item, space, weight)
    for node in range(leaves - 1, 0, -1):
        _play(desk, node)
    while True:
        item = tree[1]
        if desk.rank[item] == -math.inf:
            break
        units = desk.move[item]
        more = units * rule.unit_room[item]
        if units * items.unit_space[item] <= space and units * items.unit_weight[item] <= weight:
            saved = desk.rank[item] * units * _size(rule, aim, item)
            if room + more > aim.room:
                # Past the aim, room is worth what the site's programme says, if that is less.
                spared = later(rule.site, aim.chance, aim.cover, aim.total + room)
                spared -= later(rule.site, aim.chance, aim.cover, aim.total + room + more)
                saved -= max(aim.credit * more - max(spared, 0.0), 0.0)
            left = min(space / fleets.space[aim.fleet], weight / fleets.weight[aim.fleet])
            if saved <= 0 and 1 - left >= least_fill:
                desk.rank[item] = -math.inf
            else:
                desk.trial[item] += units
                space -= units * items.unit_space[item]
                weight -= units * items.unit_weight[item]
                room, other = room + more, other + units * rule.unit_other[item]
        elif last_rank == 0:
            last_rank = max(desk.rank[item], 1e-100)
        if desk.rank[item] > -math.inf:
            _next_move(rule, desk, aim, item, space, weight)
        node = (leaves + item) // 2
        while node:
            _play(desk, node)
            node //= 2

    for stop in range(len(desk.stop_gain)):
        desk.stop_gain[stop] = 0.0 if desk.stop_gain[stop] > -math.inf else -math.inf
    for item in range(len(desk.trial)):
        units = desk.trial[item]
        if units > 0:
            saved = item_value(rule, item, aim.chance, aim.cover, desk.level[item])
            saved -= item_value(rule, item, aim.chance, aim.cover, desk.level[item] + units)
            saved -= items.line_cost[item]
            gain += saved
            # On a full truck, other stops would have used this room.
            saved += units * (
                aim.credit * rule.unit_room[item] - last_rank * _size(rule, aim, item)
            )
            desk.stop_gain[items.stop[item]] += 1e100 if desk.locked[item] else saved + 1e-100
    gain += later(rule.site, aim.chance, aim.cover, aim.total)
    gain -= later(rule.site, aim.chance, aim.cover, aim.total + room)
    return gain, last_rank > 0 and other > room * 1.001


@inner
def _play(desk: Desk, node: int) -> None:
    left, right = desk.tree[2 * node], desk.tree[2 * node + 1]
    desk.tree[node] = left if desk.rank[left] >= desk.rank[right] else right


@inner
def _size(rule: Rule, aim: Aim, item: int) -> float:
    room = rule.unit_room[item]
    return float(room + aim.other_weight * (rule.unit_other[item] - room))


@inner
def _next_move(rule: Rule, desk: Desk, aim: Aim, item: int, space: float, weight: float) -> None:
    """Finds the further units of an item that save the most each, within what is left.

    They are more than a pack where the first packs only pay a line cost, fill a minimum order or
    clear a backlog.
    """
    items, levels, chance = rule.items, rule.levels, aim.chance
    pack, loaded, step = items.pack[item], desk.trial[item], levels.step[item]
    level, low = desk.level[item] + loaded, levels.low[item, chance]
    most = min(desk.most[item] + desk.locked[item] - loaded, levels.ceiling[item, chance] - level)
    most = min(most, space / items.unit_space[item], weight / max(items.unit_weight[item], 1e-100))
    units = pack if loaded else items.least_order[item]
    desk.rank[item] = best = -math.inf
    if units > most + 1e-9 or desk.stop_gain[items.stop[item]] == -math.inf:
        return
    if not holds(rule, aim.fleet, item, pack):
        return
    most = np.floor(most / pack + 1e-9) * pack
    before = item_value(rule, item, chance, aim.cover, level)
    before -= _ROUNDING * abs(before) + 1e-12 + (0.0 if loaded else items.line_cost[item])
    rank = taken = taken_gain = 0.0
    growth, last, least_step = _GROWTH, units, max(step, pack)
    while True:
        after = item_value(rule, item, chance, aim.cover, level + units)
        gain, overshoots = before - after, False
        if units - last > least_step and gain > 0 and growth > 0:
            edge = item_value(rule, item, chance, aim.cover, level + units - least_step) - after
            overshoots = edge < _NEARLY * max(best, gain / units) * least_step
        as_good = best > 0 and gain - taken_gain > _NEARLY * best * (units - taken)
        if overshoots:
            units, growth = last, 0.0
        elif gain > best * units or as_good:
            taken, taken_gain, rank = units, gain, gain / units
            best = max(best, rank)
        elif level + units > (levels.empty if best > 0 else rule.values.target)[item, chance]:
            break
        if units >= most:
            break
        last, further = units, units * growth
        if step > pack or level + units < low:
            cell = max(np.floor((level + units + further - low) / step) + 1, 0.0)
            further = low + cell * step - level - units
        units = min(units + max(np.floor(further / pack), 1.0) * pack, most)
    desk.move[item] = taken
    desk.rank[item] = (rank + aim.credit * rule.unit_room[item]) / _size(rule, aim, item)
