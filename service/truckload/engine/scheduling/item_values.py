"""What each level of an item is expected to cost, by a dynamic programme over the chances.

A chance's *window* runs from its trucks' arrival to that of the next chance's. Nothing sent later
can help in it, so its expected cost G[t](y) follows from the level y after loading. The *cover* is
the number of chances until the next truck. With D the demand between two chances,

    V[t, a](y) = G[t](y) + E V[t + 1, a - 1](y - D)              for a cover a of 1 or more
    V[t, 0](y) = min over orders x of  line cost + W(y + x),  less the least of W

where W is V[t, the usual cover]. So V[t, 0] is what a level costs beyond the best one as a truck
is loaded: its surplus, its line cost and its rounding to packs. `site_values` adds the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inner, kernel
from truckload.engine.scheduling.by_reference import by_reference
from truckload.engine.scheduling.lane import Floats, Ints, Items, Singles
from truckload.engine.scheduling.level_grid import Levels
from truckload.engine.scheduling.span_law import losses, span_moments
from truckload.engine.scheduling.timetable import Slots

_DEVIATIONS_BELOW = 4.5
_NEGLIGIBLE_TAIL = 1e-4
_LONGEST_HOLDING = 365.0


class Model(NamedTuple):
    """What the programme is told. The items' costs are those that it plans by."""

    items: Items
    slots: Slots
    levels: Levels
    leave_slot: Ints  # (chances,)
    arrival_slot: Ints
    usual_cover: Ints
    expiry_slot: Ints  # (items, chances): of a load
    waiting: Floats  # (chances, covers): the time for which a backlog is charged
    rate: Floats  # (items,)
    lead_time_sd: float
    lost_sales: bool
    closing_stock: bool


class ItemValues(NamedTuple):
    value: Singles  # (items, chances, cells, covers): V
    window_cost: Singles  # (items, chances, cells): G
    target: Floats  # (items, chances): the best level for the usual cover


class Scratch(NamedTuple):
    """Room to work in, for one item at one chance."""

    later: Singles  # (cells, covers): V, as the recursion carries it
    padded: Singles  # (3 * cells, covers)
    cost: Floats  # (cells,)
    loss: Floats
    long_loss: Floats  # (2 * cells + 2,)
    chances: Floats
    out_of_stock: Floats  # (chances,): G with an empty shelf

    @staticmethod
    def of(chances: int, cells: int, covers: int) -> "Scratch":
        tables = [np.zeros((rows, covers), np.float32) for rows in (cells, 3 * cells)]
        rows = [*np.zeros((2, cells)), *np.zeros((2, 2 * cells + 2)), np.zeros(chances)]
        return Scratch._make(tables + rows)


@kernel
def fill_item_values(model: Model, out: ItemValues, scratch: Scratch, items: Ints) -> None:
    """Solves these items, backward from the last chance."""
    the_model, work, values, lost_sales = (
        by_reference(model),
        by_reference(scratch),
        out.value,
        model.lost_sales,
    )
    costs, targets = out.window_cost, out.target
    for item in items:
        _close(the_model, item, work)
        for chance in range(values.shape[1] - 2, -1, -1):
            value = values[item, chance]
            _after_demand(the_model, item, chance, work)
            _add_window_cost(the_model, item, chance, work, costs[item, chance])
            _as_loaded(the_model, item, chance, work, value)
            targets[item, chance] = _order(the_model, item, chance, work, value)
            if lost_sales:
                _by_projected_stock(the_model, item, chance, work, value)


@inner
def _close(model: Model, item: int, work: Scratch) -> None:
    """At the last chance, stock s costs h * s * (s / 2 - lot size) / rate, as in the EOQ model."""
    levels, chance, value = model.levels, len(model.leave_slot) - 1, work.later
    holding, lot = model.items.holding_cost[item], levels.lot_size[item]
    lumpy = model.items.line_cost[item] > 0
    for cell in range(len(value)):
        stock = levels.low[item, chance] + cell * levels.step[item] - levels.empty[item, chance]
        stock = max(stock, 0.0)
        lasts = min(stock / max(model.rate[item], 1e-9), 2 * _LONGEST_HOLDING)
        for cover in range(value.shape[1]):
            value[cell, cover] = holding * lasts * (stock / 2 - lumpy * lot)


@inner
def _losses_until(
    model: Model, item: int, chance: int, slot: int, share: float, known: float, out: Floats
) -> float:
    """E(D - y - known)+ in each cell, for the demand D until `share` of the slot. Returns E D."""
    slots, levels, first = model.slots, model.levels, model.leave_slot[chance]
    mean, variance = span_moments(slots, item, first, slot + (share > 0))
    if 0 < share < 1:
        mean_before, variance_before = span_moments(slots, item, first, slot)
        mean += (1 - share) * (mean_before - mean)
        variance += (1 - share) * (variance_before - variance)
    late = (
        model.lead_time_sd * slots.mean[item, slot] / (slots.bounds[slot + 1] - slots.bounds[slot])
    )
    losses(mean, variance + late * late, levels.low[item, chance] + known, levels.step[item], out)
    return mean


@inner
def _add_window_cost(model: Model, item: int, chance: int, work: Scratch, out: Singles) -> None:
    """G: each unit that newly goes short, and stock and backlog by Simpson's rule in each slot."""
    items, slots, levels = model.items, model.slots, model.levels
    cost, loss, holding = work.cost, work.loss, items.holding_cost[item]
    waiting = 0.0 if model.lost_sales else items.shortage_cost[item]
    for cell in range(len(cost)):
        cost[cell] = 0.0
    first = model.arrival_slot[chance]
    for slot in range(first, model.arrival_slot[chance + 1]):
        length, firm = slots.bounds[slot + 1] - slots.bounds[slot], slots.orders[item, slot]
        # The points are: before the firm orders, after them, the middle and the end.
        for point in range(4):
            time = length * (0.0, 1 / 6, 4 / 6, 1 / 6)[point]
            if model.closing_stock:
                time = 1.0 if point == 3 and slots.closes[slot] else 0.0
            price = items.backorder_cost[item] * ((point == 3) - (point == (firm == 0)))
            if time == 0 and price == 0:
                continue
            known = levels.known[item, slot] + (firm if point == 0 else 0.0)
            mean = _losses_until(model, item, chance, slot, max(point - 1, 0) / 2, known, loss)
            stock, held = levels.low[item, chance] + known - mean, time * holding
            price += time * (holding + waiting)
            if slot >= model.expiry_slot[item, chance]:
                # The load has expired by now, so no level is better than another.
                for cell in range(len(cost)):
                    cost[cell] += price * loss[0] + held * stock
            else:
                for cell in range(len(cost)):
                    cost[cell] += price * loss[cell] + held * (stock + cell * levels.step[item])
    work.out_of_stock[chance], later = cost[0], work.later
    for cell in range(len(cost)):
        out[cell] = cost[cell]
        for cover in range(later.shape[1] - 1, 0, -1):
            later[cell, cover] = later[cell, cover - 1] + out[cell]


@inner
def _after_demand(model: Model, item: int, chance: int, work: Scratch) -> None:
    """Replaces the next chance's V(y) by E V(y - D), on this chance's cells.

    D's chances on the cells are the second differences of its loss function, which keeps its mean.
    Its variance is what it adds to a span that runs on to the middle of the usual cycle.
    """
    value, padded, loss, chances = work.later, work.padded, work.long_loss, work.chances
    slots, levels, (cells, covers) = model.slots, model.levels, value.shape
    step, moved = levels.step[item], levels.low[item, chance] - levels.low[item, chance + 1]
    middle = min(chance + 2 + (model.usual_cover[chance] - 1) // 2, len(model.leave_slot) - 1)
    mean, variance = span_moments(slots, item, model.leave_slot[chance], model.arrival_slot[middle])
    rest = span_moments(slots, item, model.leave_slot[chance + 1], model.arrival_slot[middle])
    mean, variance = max(mean - rest[0], 0.0), max(variance - rest[1], 0.0)
    first = math.floor((max(mean - _DEVIATIONS_BELOW * math.sqrt(variance), 0.0) - moved) / step)
    if step > 1:
        # Rounding to the cells adds a variance of its own, which is taken off beforehand.
        wide = variance > 0.3 * step * step
        variance = variance - step * step / 6 if wide else (variance / (0.8 * step)) ** 2
    losses(mean, variance, moved + first * step, step, loss)
    count, above = 0, 1.0
    while above > 0:
        beyond = (loss[count] - loss[count + 1]) / step
        if beyond < _NEGLIGIBLE_TAIL or count == 2 * cells - 1:
            beyond = 0.0
        chances[count], above = above - beyond, beyond
        count += 1

    backlog = 0.0 if model.lost_sales else model.items.shortage_cost[item] * step
    for row in range(cells + count - 1):
        cell = row - first - count + 1
        nearest, deeper = min(max(cell, 0), cells - 1), backlog * max(-cell, 0)
        for cover in range(covers):
            padded[row, cover] = value[nearest, cover] + deeper * model.waiting[chance + 1, cover]
    for cell in range(cells):
        for cover in range(covers):
            value[cell, cover] = 0
    for at in range(count):
        _add_scaled(value, padded[count - 1 - at :], np.float32(chances[at]))


@inner
def _add_scaled(total: Singles, part: Singles, weight: np.float32) -> None:
    """One flat loop, which the compiler turns into vector instructions."""
    sums, parts = total.flat, part.flat
    for at in range(total.size):
        sums[at] += weight * parts[at]


@inner
def _as_loaded(model: Model, item: int, chance: int, work: Scratch, value: Singles) -> None:
    """Copies V, adding for a perishable item the waste that a level leaves at the end of its life.

    A cover that outlasts the load is charged as out of stock from then on.
    """
    raw, out_of_stock, waste = work.later, work.out_of_stock, work.loss
    levels, (cells, covers), expiry = model.levels, value.shape, model.expiry_slot[item, chance]
    for cell in range(cells):
        waste[cell] = 0.0
    if expiry < len(model.slots.bounds):
        known = levels.known[item, expiry - 1]
        stock = known - _losses_until(model, item, chance, expiry - 1, 1.0, known, waste)
        for cell in range(cells):
            left = stock + levels.low[item, chance] + cell * levels.step[item] + waste[cell]
            waste[cell] = model.items.waste_cost[item] * left
    for cover in range(1, covers):
        last = min(chance + cover - 1, len(out_of_stock) - 2)
        expired = cover > 1 and model.arrival_slot[last] >= expiry
        for cell in range(cells):
            if expired:
                value[cell, cover] = value[cell, cover - 1] + out_of_stock[last]
            else:
                value[cell, cover] = raw[cell, cover] + waste[cell]


@inner
def _between(row: Floats, cell: float) -> float:
    below = min(int(cell), len(row) - 2)
    return float(row[below] + min(cell - below, 1.0) * (row[below + 1] - row[below]))


@inner
def _order(model: Model, item: int, chance: int, work: Scratch, value: Singles) -> float:
    """Fills in the cover 0, and returns the best level. The recursion goes on without the waste."""
    items, levels, usual, waste = model.items, model.levels, work.cost, work.loss
    low, step, pack = levels.low[item, chance], levels.step[item], items.pack[item]
    highest, best = (levels.ceiling[item, chance] - low) / step, 0
    for cell in range(len(value)):
        usual[cell] = value[cell, model.usual_cover[chance]]
        if cell <= highest and usual[cell] < usual[best]:
            best = cell
    for cell in range(len(value)):
        cost = usual[cell]
        units = max(np.floor((best - cell) * step / pack) * pack, items.least_order[item])
        for more in range(2 if cell < best else 0):
            reached = cell + (units + more * pack) / step
            if reached > highest:
                reached -= pack / step * math.ceil((reached - highest) * step / pack)
            if (reached - cell) * step > items.least_order[item] - 1e-6:
                cost = min(cost, items.line_cost[item] + _between(usual, reached))
        value[cell, 0] = cost - usual[best]
        work.later[cell, 0] = value[cell, 0] - waste[cell]
    return float(low + best * step)


@inner
def _by_projected_stock(
    model: Model, item: int, chance: int, work: Scratch, value: Singles
) -> None:
    """With lost sales, looks V up by the stock that is expected on the shelf at the arrival.

    Until a truck arrives, lost sales add up just as a backlog would. So a projected stock gets the
    V of the level that leaves as much on the shelf when customers wait.
    """
    levels, (cells, covers), slot = model.levels, value.shape, model.arrival_slot[chance]
    step, known, copy, loss = levels.step[item], levels.known[item, slot], work.padded, work.loss
    _losses_until(model, item, chance, slot, 0.0, known, loss)
    for cell in range(cells):
        for cover in range(covers):
            copy[cell, cover] = value[cell, cover]
    below = 0
    for cell in range(cells):
        while below < cells - 2 and (below + 1 - cell) * step + loss[below + 1] <= 1e-9:
            below += 1
        rise = max(step + loss[below + 1] - loss[below], 1e-12)
        share = min(max(((cell - below) * step - loss[below]) / rise, 0.0), 1.0)
        owed = max(levels.empty[item, chance] - levels.low[item, chance] - cell * step, 0.0)
        for cover in range(covers):
            value[cell, cover] = (
                copy[below, cover]
                + share * (copy[below + 1, cover] - copy[below, cover])
                + owed * model.items.shortage_cost[item] * model.waiting[chance, cover]
            )
