"""Follows the rule along paths of demand, with shelves, trucks on the road and expiring lots."""

import math
from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inner, kernel
from truckload.engine.scheduling.by_reference import by_reference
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
    by_tables: bool  # whether to book the expected cost of each window too
    books: Floats  # (runs, rows, items)
    value: Floats  # (runs, chances): the expected cost from each decision on
    stops: Floats  # how many calls trucks made
    loads: Floats  # (runs, chances, items), or fewer runs: the last then sums the rest
    stock: Singles  # (runs, slots, items) as each slot closes, or no runs


class Shelves(NamedTuple):
    """The state of every run, and room to work in."""

    net: Floats  # (runs, items)
    level: Floats
    shipped: Floats
    due: Floats  # (runs, slots + 1, items): on the road
    lots: Floats  # (runs, slots + 2, items), or no slots if nothing expires
    scratch: Floats  # (slots + 2,)

    @staticmethod
    def of(setting: Setting, runs: int, slots: int) -> "Shelves":
        net, lots = np.tile(setting.net_stock, (runs, 1)), setting.lots
        road = np.zeros((runs, slots + 1, len(setting.net_stock)))
        kept = np.tile(lots if setting.perishable.any() else lots[:0], (runs, 1, 1))
        return Shelves(net, net.copy(), 0 * net, road, kept, np.zeros(len(lots)))


@kernel
def simulate(rule: Rule, setting: Setting, run: Run, desk: Desk, shelves: Shelves) -> None:
    """Fills the run's outputs. The last chance is only valued: its trucks' costs are in `value`.

    All runs pass one chance before any goes on, which keeps its tables in the processor's cache.
    """
    the_rule, the_setting, the_run = by_reference(rule), by_reference(setting), by_reference(run)
    the_desk, the_shelves = by_reference(desk), by_reference(shelves)
    (runs, chances), slots, leave_slot = run.fleet.shape, run.demand.shape[1], setting.leave_slot
    fleets, values, covers = run.fleet, run.value, run.cover
    for chance in range(chances + 1):
        decides = chance < chances and leave_slot[chance] <= slots
        first = leave_slot[chance - 1] if chance else 0
        for at in range(runs):
            end = leave_slot[chance] if decides else slots
            _pass_slots(the_setting, the_run, the_shelves, at, first, end)
            if not decides:
                continue
            _look(the_rule, the_setting, the_shelves, at, chance, the_desk)
            if fleets[at, chance] != GIVEN:
                fleets[at, chance], values[at, chance] = choose_load(
                    the_rule, chance, the_desk, fleets[at, chance], covers[at] * (chance == 0)
                )
            _send(the_rule, the_run, the_shelves, at, chance, the_desk)


@inner
def _look(rule: Rule, setting: Setting, shelves: Shelves, at: int, chance: int, desk: Desk) -> None:
    """Sets the desk's state. Levels allow for the sales and lots that are about to be lost."""
    for item in range(len(desk.level)):
        level = shelves.level[at, item]
        desk.supply[item] = max(setting.supply[item, chance] - shelves.shipped[at, item], 0.0)
        most = min(desk.supply[item], rule.levels.max_stock[item, chance] - level)
        locked = setting.leave_slot[chance] == 0 and setting.locks[item] >= 0
        desk.locked[item] = setting.locks[item] if locked else 0.0
        desk.most[item] = most if rule.items.loadable[item] and not locked else 0.0
        if setting.lost_sales:
            level += _lost_before_arrival(setting, shelves, at, item, chance)
        if setting.perishable[item]:
            # The tables allow for the expiries that were expected today. These take their place.
            level += rule.levels.expired[item, setting.cover_slot[chance] - 1]
            level -= _expiring(setting, shelves, at, item, chance)
        desk.level[item] = level


@inner
def _lost_before_arrival(
    setting: Setting, shelves: Shelves, at: int, item: int, chance: int
) -> float:
    """Carries the shelf's mean and variance through the lead time, as a normal law cut at zero."""
    slots = setting.slots
    stock, variance, lost, earlier = shelves.net[at, item], 0.0, 0.0, 0.0
    for slot in range(setting.leave_slot[chance], setting.arrival_slot[chance]):
        stock += shelves.due[at, slot, item] + slots.receipts[item, slot]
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
def _expiring(setting: Setting, shelves: Shelves, at: int, item: int, chance: int) -> float:
    """What mean demand leaves to expire within the usual cover, trucks on the road included."""
    slots, expiring = setting.slots, shelves.scratch
    first, end = setting.leave_slot[chance], setting.cover_slot[chance] - 1
    for slot in range(first, end + 1):
        expiring[slot] = shelves.lots[at, slot, item]
    net, sold, gone, waste = shelves.net[at, item], max(-shelves.net[at, item], 0.0), 0.0, 0.0
    for slot in range(first, end):
        arriving = shelves.due[at, slot, item] + slots.receipts[item, slot]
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
    now = 0 * at  # the cover of a truck that leaves at once. A literal would be compiled apart
    arrival = min(run.arrival_slot[at % len(run.arrival_slot), chance], shelves.due.shape[1] - 1)
    for stop in range(len(desk.stop_gain)):
        desk.stop_gain[stop] = 1.0
    for item in range(len(desk.load)):
        units = run.given[at, item] if fleet == GIVEN else desk.load[item]
        if last:
            books[END_VALUE, item] = item_value(rule, item, chance, now, desk.level[item])
        elif run.by_tables:
            books[WINDOW_COST, item] += window_cost(rule, item, chance, desk.level[item] + units)
        if fleet != NO_FLEET and units > 0:
            shelves.due[at, arrival, item] += units
            shelves.level[at, item] += units
            shelves.shipped[at, item] += units
            run.loads[min(at, len(run.loads) - 1), chance, item] += units
            books[LINES, item] += not last
            run.stops[at] += desk.stop_gain[rule.items.stop[item]] * (not last)
            desk.stop_gain[rule.items.stop[item]] = 0.0


@inner
def _pass_slots(
    setting: Setting, run: Run, shelves: Shelves, at: int, first: int, end: int
) -> None:
    """Arrivals, firm orders, demand and then expiry. Every moment of sale is equally likely."""
    slots, books, path = setting.slots, run.books[at], at % len(run.demand)
    for slot in range(first, end):
        scored, length = slot >= run.scored_from, slots.bounds[slot + 1] - slots.bounds[slot]
        for item in range(shelves.net.shape[1]):
            demand, firm = run.demand[path, slot, item], slots.orders[item, slot]
            arriving = shelves.due[at, slot, item] + slots.receipts[item, slot]
            opening = shelves.net[at, item] + arriving
            top = max(opening - firm, 0.0)
            left = max(top - demand, 0.0)
            short = firm + demand - (max(opening, 0.0) - left)
            lost = short if setting.lost_sales else 0.0
            net, expired = opening - firm - demand + lost, 0.0
            if setting.perishable[item]:
                shelves.lots[at, setting.expiry_slot[item, slot], item] += arriving
                sold, lot = max(shelves.net[at, item], 0.0) + arriving - left, slot + 1
                while sold > 0 and lot < shelves.lots.shape[1]:
                    taken = min(sold, shelves.lots[at, lot, item])
                    shelves.lots[at, lot, item] -= taken
                    sold, lot = sold - taken, lot + 1
                expired = shelves.lots[at, slot + 1, item]
            shelves.net[at, item] = net - expired
            shelves.level[at, item] += lost - demand - expired
            if len(run.stock):
                run.stock[at, slot, item] = net - expired
            if not scored:
                continue
            time, on_hand, waiting = 1.0 * slots.closes[slot], left - expired, max(-net, 0.0)
            if not setting.closing_stock:
                time, on_hand = length, (top + left) / 2 * (top - left + 1) / (demand + 1)
                waiting = waiting if setting.lost_sales else max(on_hand - net - demand / 2, 0.0)
            books[ON_HAND, item] += time * on_hand
            books[WAITING, item] += time * waiting
            books[SHORT, item] += short
            books[DEMAND, item] += firm + demand
            books[EXPIRED, item] += expired
