"""Choosing how high to hold each item, once the shape of its position's law is known."""

import numpy as np

from truckload.engine.compiled import inner, kernel
from truckload.engine.costs.demand import binomial_law, demand_laws, fill_binomial
from truckload.engine.costs.position_table import (
    Floats,
    Ints,
    Table,
    blank_table,
    expected,
    look_up,
    past_the_ends,
)
from truckload.engine.site import Site


def deficit_laws(site: Site, cycle: float) -> Table:
    """Each position's law under (Q,S) with every S at 0, for trucks a `cycle` apart.

    Exact in the classic model. Otherwise a first guess: it takes every cycle as equally long.
    """
    if site.classic:
        quantity = max(1, round(cycle * site.total_rate))
        shares = site.rate / site.total_rate
        mean = shares * quantity
        deepest = np.minimum(quantity - 1, mean + 9 * np.sqrt(mean) + 16).astype(np.int64)
        laws = blank_table(-deepest, np.zeros_like(deepest))
        _fill_classic_deficits(laws, shares, quantity)
        return laws
    window = site.rate * max(0.0, cycle - site.review_period)
    demands = demand_laws(0 * window, window, site.dispersion)
    laws = blank_table(-demands.last - site.pack + 1, np.ones(len(site), np.int64))
    for item, pack in enumerate(site.pack):
        laws.row(item)[::-1] = convolve(demands.row(item), np.full(pack, 1 / pack))
    return laws


@kernel
def _fill_classic_deficits(laws: Table, shares: Floats, quantity: int) -> None:
    """P(deficit = x) = P(Binomial(Q, θ) > x) / θQ, at level -x. `shares` is θ, (items,)."""
    chances = np.zeros(quantity + 1)
    for item in range(len(shares)):
        low, high = fill_binomial(chances, quantity, shares[item])
        beyond = 0.0
        for deficit in range(high - 1, -1, -1):
            beyond += chances[deficit + 1] if deficit + 1 >= low else 0.0
            if deficit <= -laws.first[item]:
                laws.values[laws.start[item + 1] - 1 - deficit] = beyond / (shares[item] * quantity)


def convolve(first: Floats, second: Floats) -> Floats:
    if len(first) * len(second) < 4_000_000:
        return np.convolve(first, second)
    size = len(first) + len(second) - 1
    padded = 1 << size.bit_length()
    return np.fft.irfft(np.fft.rfft(first, padded) * np.fft.rfft(second, padded), padded)[:size]


def mean_at_levels(table: Table, item: int, deficits: Floats, low: int, high: int) -> Floats:
    """E table(S - deficit) for S from `low` to `high`, given P(deficit = 0, 1, ...)."""
    deepest = len(deficits) - 1
    values = table.between(item, low - deepest, high)
    return convolve(values, deficits)[deepest : len(values)]


def deepest_deficit(trials: int, share: float) -> int:
    return len(binomial_law(trials, share)) - 1


def best_shifts(site: Site, laws: Table, highest: Ints) -> tuple[Ints, float]:
    """How far to move each law for its least cost, and the summed cost after the move.

    No shift is above `highest`, and each meets the item's fill rate target if that allows.
    """
    curves = site.curves
    return _best_shifts(
        laws, curves.cost, curves.cheapest, curves.unfilled, site.fill_target, highest
    )


def miss_penalty(site: Site, laws: Table) -> float:
    """A factor on a cost, 1 if every reachable target is met. It steers a search toward them."""
    if not site.has_targets:
        return 1.0
    allowed = 1 - site.fill_aim
    missed = (expected(site.curves.unfilled, laws) - allowed) * (site.fill_aim > 0)
    return 1 + 1e3 * float(np.sqrt(missed[missed > 1e-12].sum()))


@inner
def _mean(table: Table, laws: Table, item: int, low: int, high: int, shift: int) -> float:
    offset = laws.first[item] - laws.start[item] + shift
    total = 0.0
    for cell in range(low, high + 1):
        total += laws.values[cell] * look_up(table, item, cell + offset)
    return total


@inner
def _occupied(laws: Table, item: int) -> tuple[int, int]:
    low, high = laws.start[item], laws.start[item + 1] - 1
    while low < high and laws.values[low] < 1e-16:
        low += 1
    while low < high and laws.values[high] < 1e-16:
        high -= 1
    return low, high


@inner
def _shift_to_fill(unfilled: Table, laws: Table, item: int, target: float) -> int:
    """The least shift at which an item's fill rate is `target`."""
    low, high = _occupied(laws, item)
    offset = laws.first[item] - laws.start[item]
    empty: int = unfilled.first[item] - (high + offset)
    ample: int = empty + (high - low) + unfilled.start[item + 1] - unfilled.start[item]
    while ample - empty > 1:
        middle = (empty + ample) // 2
        if _mean(unfilled, laws, item, low, high, middle) <= 1 - target:
            ample = middle
        else:
            empty = middle
    return ample


@kernel
def shifts_to_fill(unfilled: Table, laws: Table, targets: Floats) -> Ints:
    """The units to add to each item that misses its fill rate target: (items,), as `targets` is.

    It is the least k ≥ 0 with Σ law(y) · unfilled(y + k) ≤ 1 - target, found by bisection.
    """
    shifts = np.zeros(len(targets), np.int64)
    for item in range(len(targets)):
        if targets[item] > 0:
            shifts[item] = max(0, _shift_to_fill(unfilled, laws, item, targets[item]))
    return shifts


@kernel
def _best_shifts(
    laws: Table, cost: Table, cheapest: Ints, unfilled: Table, targets: Floats, highest: Ints
) -> tuple[Ints, float]:
    """For each item the k that minimises Σ law(y) · G(y + k), and the sum of those minima.

    k meets the item's target, and is at most `highest`. All but the tables are (items,).
    """
    shifts, total = np.zeros(len(targets), np.int64), 0.0
    for item in range(len(targets)):
        low, high = _occupied(laws, item)
        offset = laws.first[item] - laws.start[item]
        # G falls and then rises, so the best law straddles G's lowest point.
        least, most = cheapest[item] - (high + offset), cheapest[item] - (low + offset)
        if targets[item] > 0:
            least = max(least, _shift_to_fill(unfilled, laws, item, targets[item]))
        most = min(max(most, least), highest[item])
        least = min(least, most)
        best, best_cost, stride = least, np.inf, 0
        # The mean over a law can have several dips, so scan. A wide law is smooth at the scale
        # of a stride, which lets the scan close in by stages.
        while stride != 1:
            stride = 1 + (most - least) // 16
            for shift in range(least, most + 1, stride):
                mean = _mean(cost, laws, item, low, high, shift)
                if mean < best_cost * (1 - 1e-13):
                    best, best_cost = shift, mean
            least, most = max(least, best - stride), min(most, best + stride)
        shifts[item] = best
        total += best_cost + past_the_ends(cost, laws, item)
    return shifts, total
