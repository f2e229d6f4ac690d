"""The tables that the planner decides by, and what they say of the items' levels."""

import math
from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inner
from truckload.engine.scheduling.fleets import Fleets
from truckload.engine.scheduling.item_values import ItemValues
from truckload.engine.scheduling.lane import Floats, Ints, Items
from truckload.engine.scheduling.level_grid import Levels
from truckload.engine.scheduling.site_values import SiteValues, later


class Rule(NamedTuple):
    items: Items  # with the costs that it plans by, and the true line costs
    levels: Levels
    values: ItemValues
    site: SiteValues
    fleets: Fleets
    waiting: Floats  # (chances, covers): the time for which a backlog is charged
    unit_room: Floats  # (items,)
    unit_other: Floats
    stop_cost: float
    independent: bool


class Desk(NamedTuple):
    """The state at one chance, and room to work in. Arrays have an entry for each item."""

    level: Floats
    supply: Floats  # what the supplier can still ship
    most: Floats  # what may be loaded now, beyond `locked`
    locked: Floats
    load: Floats  # the best found
    trial: Floats
    move: Floats  # the next units that the item would take
    rank: Floats  # (leaves,): what they save for each unit of room
    tree: Ints  # (2 * leaves,): a tournament of the ranks, whose winner is entry 1
    stop_gain: Floats  # (stops,): minus infinity for a stop that is left out
    by_cover: Floats  # (covers,)

    @staticmethod
    def of(items: int, stops: int, covers: int) -> "Desk":
        leaves = 1 << max(items - 1, 1).bit_length()
        tree = np.arange(-leaves, leaves)
        rank, stop_gain, by_cover = np.zeros(leaves), np.zeros(stops), np.zeros(covers)
        return Desk._make([*np.zeros((7, items)), rank, tree, stop_gain, by_cover])


@inner
def item_value(rule: Rule, item: int, chance: int, cover: int, level: float) -> float:
    """V between its cells. Below them a backlog goes on costing, and above them nothing changes."""
    value, under = rule.values.value, rule.levels.low[item, chance] - level
    if under >= 0:
        backlog = under * rule.items.shortage_cost[item] * rule.waiting[chance, cover]
        return float(value[item, chance, 0, cover] + backlog)
    cell = min(-under / rule.levels.step[item], rule.levels.cells - 1.0)
    below = min(int(cell), rule.levels.cells - 2)
    lower = np.float64(value[item, chance, below, cover])
    return float(lower + (cell - below) * (value[item, chance, below + 1, cover] - lower))


@inner
def window_cost(rule: Rule, item: int, chance: int, level: float) -> float:
    """G between its cells, and beyond them."""
    cost, levels = rule.values.window_cost, rule.levels
    cell = (level - levels.low[item, chance]) / levels.step[item]
    inside = min(max(cell, 0.0), levels.cells - 1.0)
    below = min(int(inside), levels.cells - 2)
    lower = np.float64(cost[item, chance, below])
    price = rule.items.holding_cost[item] if cell > 0 else -rule.items.shortage_cost[item]
    beyond = (cell - inside) * levels.step[item] * price * rule.waiting[chance, 1]
    return float(lower + (inside - below) * (cost[item, chance, below + 1] - lower) + beyond)


@inner
def appraise(rule: Rule, chance: int, desk: Desk, load: Floats) -> tuple[float, int]:
    """Fills `by_cover` with the expected cost of the levels plus `load`, for each cover.

    Returns their total, and the best cover from 1 up. An item that the supplier cannot bring to its
    target must not call for trucks, so after the first window it counts as if it could be.
    """
    levels, value, costs = rule.levels, rule.values.value, desk.by_cover
    total = 0.0
    for cover in range(len(costs)):
        costs[cover] = 0.0
    for item in range(len(load)):
        if not rule.items.loadable[item]:
            continue
        level, supply = desk.level[item] + load[item], desk.supply[item] - load[item]
        lifted = rule.values.target[item, chance] - supply
        if lifted > level:
            for cover in range(len(costs)):
                more = 0.0 if cover else supply
                costs[cover] += window_cost(rule, item, chance, level + more)
                costs[cover] -= window_cost(rule, item, chance, lifted + more)
            level = lifted
        total += level * rule.unit_room[item]
        under = levels.low[item, chance] - level
        cell = min(max(-under / levels.step[item], 0.0), levels.cells - 1.0)
        below = min(int(cell), levels.cells - 2)
        backlog, share = max(under, 0.0) * rule.items.shortage_cost[item], cell - below
        for cover in range(len(costs)):
            costs[cover] += (
                (1 - share) * value[item, chance, below, cover]
                + share * value[item, chance, below + 1, cover]
                + backlog * rule.waiting[chance, cover]
            )
    best = 1
    for cover in range(len(costs)):
        costs[cover] += later(rule.site, chance, cover, total)
        if cover and chance + cover >= len(rule.waiting):
            costs[cover] = math.inf
        if cover and costs[cover] < costs[best]:
            best = cover
    return total, best
