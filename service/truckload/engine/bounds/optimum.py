"""The least cost of any policy at all, for two or three items, by relative value iteration.

Positions live in a box, which is widened until the optimum stops moving. Demand only lowers a
position, so one sweep from the lowest corner up covers a whole truck cycle.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from truckload.engine.compiled import inlined, kernel
from truckload.engine.costs.demand import burst_law, demand_laws
from truckload.engine.costs.position_table import Floats, Ints
from truckload.engine.site import SLACK, Site

_MOST_STATES = 1_500_000
_MOST_STEPS = 2.5e9
_STEPS_A_STATE = 25  # in a sweep, beside one for each move
_TOLERANCE = 2e-9
# The work that must be left to be worth starting.
_SWEEPS_FROM_NOTHING, _SWEEPS_FROM_A_GUESS = 15, 10


def true_optimum(
    site: Site, known_cost: float, cycle: float, out_of_time: Callable[[], bool]
) -> float | None:
    """None where it does not fit. `known_cost` and `cycle` are those of a good policy."""
    if not 2 <= len(site) <= 3 or site.truck_cost == 0:
        return None
    cycle = max(cycle, site.review_period)
    demand = site.rate * cycle
    spread = np.sqrt((demand + site.rate * site.lead_time + 1) * site.dispersion)
    centre = np.minimum(site.curves.cheapest, site.max_stock)
    low = centre - np.ceil(0.6 * demand + 2 * spread).astype(np.int64) - site.pack
    high = centre + np.ceil(1.1 * demand + 2 * spread).astype(np.int64) + site.pack
    high = np.minimum(high, site.max_stock)
    if np.prod((high - low + 1.0) * 1.3) > _MOST_STATES or not (moves := _moves(site)):
        return None
    solver = _Solver(site, moves, cycle, out_of_time)
    values, cost, last_cost = np.zeros(high - low + 1), known_cost, math.inf
    while solved := solver.solve(values, low, cost):
        values, cost = solved
        if abs(cost - last_cost) < 20 * _TOLERANCE * cost:
            ordering = site.truck_cost / site.cycle_time(site.capacity)
            never_stocking = float(site.backorder_cost @ site.rate) + ordering
            least = min(cost, math.inf if site.shortage_cost.any() else never_stocking)
            return least * (1 - _TOLERANCE)
        margin, above = _widening(site, low, high)
        low, high, last_cost = low - margin, high + above, cost
        if np.prod(high - low + 1.0) > _MOST_STATES:
            break
        values = np.pad(values, np.stack([margin, above], axis=1), mode="edge")
    return None


def _widening(site: Site, low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """How far the next box reaches below this one, and above it."""
    margin = 1 + (high - low) // 7
    return margin, np.minimum(margin, site.max_stock - high)


def _moves(site: Site) -> tuple[Ints, Floats, float] | None:
    """What demand can take between two decisions, with what chances, and the mean wait for it."""
    if period := site.review_period:
        means = site.rate * period
        laws = demand_laws(means, means, site.dispersion)
        if np.prod(np.diff(laws.start), dtype=float) > _MOST_STATES:
            return None
        joint = math.prod(np.ix_(*(laws.row(item) for item in range(len(site)))), start=np.ones(1))
        sizes, chances = np.argwhere(joint > 1e-13) + laws.first, joint[joint > 1e-13]
        rates = chances / period
    else:
        bursts = [burst_law(dispersion) for dispersion in site.dispersion]
        axes = zip(np.eye(len(site), dtype=np.int64), bursts, strict=True)
        sizes = np.concatenate([np.outer(np.arange(len(law)), axis) for axis, law in axes])
        rates = np.concatenate(
            [law * rate for law, rate in zip(bursts, site.burst_rate, strict=True)]
        )
    some = sizes.any(axis=1)
    if not some.any():
        return None
    in_three = np.zeros((some.sum(), 3), np.int64)
    in_three[:, 3 - len(site) :] = sizes[some]
    return in_three, rates[some] / rates[some].sum(), 1 / rates[some].sum()


class _Solver:
    def __init__(
        self,
        site: Site,
        moves: tuple[Ints, Floats, float],
        cycle: float,
        out_of_time: Callable[[], bool],
    ) -> None:
        self._site, self._moves, self._out_of_time = site, moves, out_of_time
        self._steps = _MOST_STEPS
        self.cycle = cycle

    def solve(self, values: Floats, low: Ints, cost: float) -> tuple[Floats, float] | None:
        """The relative values and the cost in one box, from a guess at both."""
        site, (sizes, chances, wait) = self._site, self._moves
        high = low + values.shape - 1
        rows = [site.curves.cost.between(item, low[item], high[item]) for item in range(len(site))]
        # What is sold at the box's floor must be shipped some day, or giving up an item would pay.
        share = np.maximum(site.unit_space / site.capacity, site.unit_weight / site.max_weight)
        for item, row in enumerate(rows):
            row[: site.pack[item]] += site.truck_cost * share[item] * site.rate[item]
        shape = (1,) * (3 - len(site)) + values.shape
        rates = sum(np.ix_(*rows), start=np.zeros(1)).reshape(shape)
        packs = np.append(np.ones(3 - len(site), np.int64), site.pack)
        usual = site.curves.cheapest + (site.rate * self.cycle * 0.8).astype(np.int64) + site.pack
        landmark = tuple(np.clip(usual, low, high) - low)
        fewest_sweeps, kept_back = _SWEEPS_FROM_A_GUESS, 0.0
        if not values.any():
            # The first box is always followed by a larger one, and is no use without it.
            larger = np.prod(high - low + 1.0 + sum(_widening(site, low, high)))
            fewest_sweeps = _SWEEPS_FROM_NOTHING
            kept_back = _SWEEPS_FROM_A_GUESS * float(larger) * (len(chances) + _STEPS_A_STATE)
        for sweep in itertools.count():
            steps_before = self._steps
            sending = site.truck_cost + self._after_best_load(values)
            self._steps -= values.size * (len(chances) + _STEPS_A_STATE) + 20_000
            needed = kept_back + max(0, fewest_sweeps - sweep) * (steps_before - self._steps)
            if self._steps < needed or sweep > 3000 or self._out_of_time():
                break
            waiting = (rates - cost) * wait
            new = _swept(
                values.reshape(shape), sending.reshape(shape), waiting, sizes, chances, packs
            ).reshape(values.shape)
            change = new - values
            if np.abs(change).max() < _TOLERANCE * cost * self.cycle:
                return new, cost
            # Half steps keep a nearly periodic chain from going round in circles.
            stride = 1.0 if sweep < 25 else 0.6
            cost += 0.75 * stride**2 * float(change[landmark]) / self.cycle
            values = values + stride * change
        return None

    def _after_best_load(self, values: Floats) -> Floats:
        """For each state, the least value that one truck can bring it to."""
        site = self._site
        most = (np.array(values.shape) - 1) // site.pack
        limits = np.array([site.capacity, site.max_weight]) * SLACK
        sizes = np.stack([site.pack_space, site.pack_weight], axis=1)
        binding = most @ sizes > limits
        limits, sizes = limits[binding], sizes[:, binding]
        if not binding.any():
            best = values.copy()
            for item in range(len(site)):
                for power in range(int(most[item]).bit_length()):
                    self._lower(best, best, item, 1 << power)
            return best
        if (sizes == sizes[0]).all():
            return self._within_count(values, int((limits / sizes[0]).min()))
        return self._within_limits(values, limits, sizes, most)

    def _within_count(self, values: Floats, count: int) -> Floats:
        # Any load of more than n packs has over n/N of some item, so the reach can grow by that.
        best, reach = values, 0
        while reach < count:
            step, nearer, best = min(1 + reach // values.ndim, count - reach), best, best.copy()
            for item in range(values.ndim):
                self._lower(best, nearer, item, step)
            reach += step
        return best

    def _within_limits(self, values: Floats, limits: Floats, sizes: Floats, most: Ints) -> Floats:
        at_least = np.maximum(sizes, 1e-100)

        def fitting(item: int, room: Floats) -> int:
            return int(min(most[item], *(room / at_least[item]).tolist()))

        best = values.copy()
        for third in range(fitting(2, limits) + 1 if values.ndim == 3 else 1):
            room = limits - third * sizes[-1]
            # As the second item's packs come off, the first item's reach only grows.
            along_first, reach, plane = values.copy(), 0, values.copy()
            for second in range(fitting(1, room), -1, -1):
                furthest = fitting(0, room - second * sizes[1])
                while reach < furthest:
                    reach += 1
                    self._lower(along_first, values, 0, reach)
                self._lower(plane, along_first, 1, second)
            self._lower(best, plane, values.ndim - 1, third)
            if self._steps < 0:
                break
        return best

    def _lower(self, best: Floats, values: Floats, item: int, packs: int) -> None:
        """Lower `best` to the `values` that lie some packs of one item higher."""
        units, before = packs * int(self._site.pack[item]), (slice(None),) * item
        self._steps -= values.size // 2 + 10_000
        if units < values.shape[item]:
            here = best[(*before, slice(values.shape[item] - units))]
            np.minimum(here, values[(*before, slice(units, None))], out=here)


@inlined
def _inside(index: int, pack: int) -> int:
    """Demand that would leave the box is made good in whole packs."""
    return index if index >= 0 else index % pack


def _swept(
    values: Floats, sending: Floats, waiting: Floats, sizes: Ints, chances: Floats, packs: Ints
) -> Floats:
    """The values after one sweep. `waiting` is each state's own cost until the next demand.

    Each row is extended below the box's floor, so that a move reads one unbroken stretch of it.
    """
    width, pack = values.shape[2], packs[2]
    # Past the floor only the remainder in packs matters.
    falls = np.minimum(sizes[:, 2], width + (sizes[:, 2] - width) % pack)
    columns = np.arange(-falls.max(), width)
    columns = np.where(columns < 0, columns % pack, columns)
    extended = values.take(columns, axis=2)
    _sweep(extended, columns, falls.max() - falls, sending, waiting, sizes, chances, packs)
    return extended[:, :, -width:]


@kernel
def _sweep(
    extended: Floats,
    columns: Ints,
    starts: Ints,
    sending: Floats,
    waiting: Floats,
    sizes: Ints,
    chances: Floats,
    packs: Ints,
) -> None:
    """One Gauss-Seidel pass of V(y) = min(sending(y), waiting(y) + Σ chance(d) · V(y - d)).

    `sending` and `waiting` are (a, b, c), an axis for each item. V is `extended`, whose last axis
    has more cells in front; `columns` names the cell of the box that each stands for. The moves d
    have `sizes` (moves, 3), `chances` (moves,), and `starts` (moves,) in that last axis.
    """
    width = sending.shape[2]
    floor = len(columns) - width
    totals, along = np.zeros(width), np.zeros(len(chances), np.int64)
    for first in range(sending.shape[0]):
        for second in range(sending.shape[1]):
            row, count = extended[first, second], 0
            for third in range(width):
                totals[third] = waiting[first, second, third]
            # Moves to other rows are added a row at a time, which the processor vectorises.
            for move in range(len(chances)):
                lower = _inside(first - sizes[move, 0], packs[0])
                nearer = _inside(second - sizes[move, 1], packs[1])
                if lower == first and nearer == second:
                    along[count], count = move, count + 1
                    continue
                start, chance = np.uint32(starts[move]), chances[move]
                for third in range(width):
                    totals[third] += chance * extended[lower, nearer, start + np.uint32(third)]
            for third in range(width):
                total, leaves = totals[third], 1.0
                for index in range(count):
                    move = along[index]
                    then = columns[starts[move] + third]
                    if then == third:
                        leaves -= chances[move]
                    else:
                        total += chances[move] * row[floor + then]
                best = sending[first, second, third]
                row[floor + third] = min(best, total / leaves) if leaves > 1e-12 else best
            for column in range(floor):
                row[column] = row[floor + columns[column]]
