"""Follows the rule along paths of demand, with shelves, trucks on the road and expiring lots."""

import math
from typing import NamedTuple

from truckload.engine.compiled import inner, kernel
from truckload.engine.scheduling.lane import Flags, Floats, Ints, Singles
from truckload.engine.scheduling.loading import NO_FLEET, choose_load
from truckload.engine.scheduling.rule import Desk, Rule, item_value, window_cost
from truckload.engine.scheduling.timetable import Slots

# The rows of the books. The last two are expected costs, and the others are units and counts.
ON_HAND, WAITING, SHORT, DEMAND, EXPIRED, LINES, WINDOW_COST, END_VALUE = range(8)
GIVEN = -4  # in place of a fleet: the run states the load


class Setting(NamedTuple):
    """What is the same on every path."""

    slots: Slots
    leave_slot: Ints  # (chances,)
    arrival_slot: Ints
    cover_slot: Ints  # (chances,): at which a load's usual cover ends
    expiry_slot: Ints  # (items, slots): of what arrives in each
    perishable: Flags
    net_stock: Floats
    lots: Floats  # (slots + 2, items): by the slot before which they expire
    supply: Floats  # (items, chances)
    locks: Floats
    lost_sales: bool
    closing_stock: bool


class Run(NamedTuple):
    """Runs are the first axis. Run r meets the demand and arrivals of path r modulo the paths."""

    demand: Floats  # (paths, slots, items). The run lasts for these slots
    arrival_slot: Ints  # (paths, chances)
    fleet: Ints  # (runs, chances): what to send, as for `choose_load`. Becomes the fleet that left
    cover: Ints  # for the first chance, or 0
    given: Floats  # (runs, items): the first load, where its fleet is GIVEN
    scored_from: int  # the first slot that the books count
    books: Floats  # (runs, rows, items)
    value: Floats  # (runs, chances): the expected cost from each decision on
    stops: Floats  # how many calls trucks made
    loads: Floats  # (runs, chances, items), or fewer runs: the last then sums the rest
    stock: Singles  # (runs, slots, items) as each slot closes, or no runs


class Shelves(NamedTuple):
    net: Floats  # (items,)
    level: Floats
    shipped: Floats
    due: Floats  # (slots + 1, items): on the road
    lots: Floats
    scratch: Floats  # (slots + 2,)


@kernel
def simulate(rule: Rule, setting: Setting, run: Run, desk: Desk, shelves: Shelves) -> None:
    """Fills the run's outputs. Its last chance is valued, and its trucks' costs are in `value`."""
    paths, slots, items = run.demand.shape
    runs, chances = run.fleet.shape
    for at in range(runs):
        books, chance = run.books[at], 0 * at  # a literal 0 would compile the steps twice
        for item in range(items):
            shelves.net[item] = shelves.level[item] = setting.net_stock[item]
            shelves.shipped[item] = 0.0
            for slot in range(len(shelves.lots) if setting.perishable[item] else 0):
                shelves.lots[slot, item] = setting.lots[slot, item]
        shelves.due[:] = 0.0
        for slot in range(slots + 1):
            if chance < chances and setting.leave_slot[chance] == slot:
                _look(rule, setting, shelves, chance, desk)
                _send(rule, run, shelves, at, chance, desk)
                chance += 1
            if slot == slots:
                break
            if slot == run.scored_from and slot:
                books[:] = 0.0
            for item in range(items):
                _pass_slot(setting, shelves, item, slot, run.demand[at % paths, slot, item], books)
                if len(run.stock):
                    run.stock[at, slot, item] = shelves.net[item]


@inner
def _look(rule: Rule, setting: Setting, shelves: Shelves, chance: int, desk: Desk) -> None:
    """Sets the desk's state. Levels allow for the sales and lots that are about to be lost."""
    for item in range(len(desk.level)):
        level = shelves.level[item]
        desk.supply[item] = max(setting.supply[item, chance] - shelves.shipped[item], 0.0)
        most = min(desk.supply[item], rule.levels.max_stock[item, chance] - level)
        locked = setting.leave_slot[chance] == 0 and setting.locks[item] >= 0
        desk.locked[item] = setting.locks[item] if locked else 0.0
        desk.most[item] = most if rule.items.loadable[item] and not locked else 0.0
        if setting.lost_sales:
            level += _lost_before_arrival(setting, shelves, item, chance)
        if setting.perishable[item]:
            # The tables allow for the expiries that were expected today. These take their place.
            level += rule.levels.expired[item, setting.cover_slot[chance] - 1]
            level -= _expiring(setting, shelves, item, chance)
        desk.level[item] = level


@inner
def _lost_before_arrival(setting: Setting, shelves: Shelves, item: int, chance: int) -> float:
    """Carries the shelf's mean and variance through the lead time, as a normal law cut at zero."""
    slots = setting.slots
    stock, variance, lost, earlier = shelves.net[item], 0.0, 0.0, 0.0
    for slot in range(setting.leave_slot[chance], setting.arrival_slot[chance]):
        stock += shelves.due[slot, item] + slots.receipts[item, slot]
        mean = slots.mean[item, slot]
        demand, shared = mean + slots.orders[item, slot], slots.level_sd[item] ** 2 * mean
        variance += slots.variance[item, slot] + shared * (mean + 2 * earlier)
        earlier = (earlier + mean) * slots.persistence[item]
        left, deviation = stock - demand, math.sqrt(variance) + 1e-9
        if stock <= 0:
            lost, variance = lost + demand, 0.0
        elif left > 4 * deviation:
            stock = left
        else:
            z = left / deviation
            stays = 0.5 * math.erfc(-z / math.sqrt(2))
            edge = deviation * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
            stock = min(left * stays + edge, stock)
            variance = max((left * left + variance) * stays + left * edge - stock * stock, 0.0)
            lost += stock - left
    return lost


@inner
def _expiring(setting: Setting, shelves: Shelves, item: int, chance: int) -> float:
    """What mean demand leaves to expire within the usual cover, trucks on the road included."""
    slots, expiring = setting.slots, shelves.scratch
    first, end = setting.leave_slot[chance], setting.cover_slot[chance] - 1
    for slot in range(first, end + 1):
        expiring[slot] = shelves.lots[slot, item]
    net, sold, gone, waste = shelves.net[item], max(-shelves.net[item], 0.0), 0.0, 0.0
    for slot in range(first, end):
        arriving = shelves.due[slot, item] + slots.receipts[item, slot]
        expiring[setting.expiry_slot[item, slot]] += arriving
        demand = slots.mean[item, slot] + slots.orders[item, slot]
        if setting.lost_sales:
            demand = min(demand, max(net + arriving - waste, 0.0))
        net, sold, gone = net + arriving - demand, sold + demand, gone + expiring[slot + 1]
        waste = max(waste, gone - sold)
    return waste


@inner
def _send(rule: Rule, run: Run, shelves: Shelves, at: int, chance: int, desk: Desk) -> None:
    books, fleet, last = run.books[at], run.fleet[at, chance], chance == run.fleet.shape[1] - 1
    if fleet != GIVEN:
        cover = 0 if chance else run.cover[at]
        fleet, run.value[at, chance] = choose_load(rule, chance, desk, fleet, cover)
        run.fleet[at, chance] = fleet
    arrival = min(run.arrival_slot[at % len(run.arrival_slot), chance], len(shelves.due) - 1)
    for stop in range(len(desk.stop_gain)):
        desk.stop_gain[stop] = 1.0
    for item in range(len(desk.load)):
        units = run.given[at, item] if fleet == GIVEN else desk.load[item]
        if last:
            books[END_VALUE, item] = item_value(rule, item, chance, 0 * at, desk.level[item])
        else:
            books[WINDOW_COST, item] += window_cost(rule, item, chance, desk.level[item] + units)
        if fleet != NO_FLEET and units > 0:
            shelves.due[arrival, item] += units
            shelves.level[item] += units
            shelves.shipped[item] += units
            run.loads[min(at, len(run.loads) - 1), chance, item] += units
            books[LINES, item] += not last
            run.stops[at] += desk.stop_gain[rule.items.stop[item]] * (not last)
            desk.stop_gain[rule.items.stop[item]] = 0.0


@inner
def _pass_slot(
    setting: Setting, shelves: Shelves, item: int, slot: int, demand: float, books: Floats
) -> None:
    """Arrivals, firm orders, demand and then expiry. Every moment of sale is equally likely."""
    slots, firm = setting.slots, setting.slots.orders[item, slot]
    arriving, before = shelves.due[slot, item] + slots.receipts[item, slot], shelves.net[item]
    opening = before + arriving
    top = max(opening - firm, 0.0)
    left = max(top - demand, 0.0)
    short = firm + demand - (max(opening, 0.0) - left)
    lost = short if setting.lost_sales else 0.0
    net, expired = opening - firm - demand + lost, 0.0
    if setting.perishable[item]:
        shelves.lots[setting.expiry_slot[item, slot], item] += arriving
        sold, lot = max(before, 0.0) + arriving - left, slot + 1
        while sold > 0 and lot < len(shelves.lots):
            taken = min(sold, shelves.lots[lot, item])
            shelves.lots[lot, item] -= taken
            sold, lot = sold - taken, lot + 1
        expired = shelves.lots[slot + 1, item]
    if not setting.closing_stock:
        length = slots.bounds[slot + 1] - slots.bounds[slot]
        on_hand = (top + left) / 2 * (top - left + 1) / (demand + 1)
        waiting = max(-net, 0.0) if setting.lost_sales else on_hand - net - demand / 2
        books[ON_HAND, item] += length * on_hand
        books[WAITING, item] += length * max(waiting, 0.0)
    elif slots.closes[slot]:
        books[ON_HAND, item] += left - expired
        books[WAITING, item] += max(-net, 0.0)
    books[SHORT, item] += short
    books[DEMAND, item] += firm + demand
    books[EXPIRED, item] += expired
    shelves.net[item] = net - expired
    shelves.level[item] += lost - demand - expired
