"""What a stock position leads to one lead time later: stock, backlog, misses and their cost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from truckload.engine.compiled import kernel
from truckload.engine.costs.demand import demand_laws, fill_laws
from truckload.engine.costs.position_table import Floats, Ints, Table, look_up


@dataclass(frozen=True, eq=False)
class Curves:
    on_hand: Table  # E(y - D)⁺
    backlog: Table  # E(D - y)⁺
    unfilled: Table  # the share of demand that finds no stock
    cost: Table  # G(y)

    @cached_property
    def cheapest(self) -> Ints:
        """The level at which each item's G is least. Among equals, the one nearest zero."""
        return _cheapest_levels(self.cost)


def cost_curves(
    rate: Floats,
    dispersion: Floats,
    lead_time: float,
    window: float,
    prices: tuple[Floats, Floats, Floats],
) -> Curves:
    """The curves averaged over lead times from `lead_time` to `lead_time + window`."""
    holding_cost, backorder_cost, shortage_cost = prices
    least = rate * lead_time
    # Misses of lumpy demand are measured over the window, so it is never quite nothing.
    extra = np.maximum(rate * window, (dispersion > 1) * 1e-6 * np.sqrt(1 + least * dispersion))
    laws = demand_laws(least, least + extra if extra.any() else least, dispersion)
    on_hand, backlog, unfilled = _partial_sums(laws)
    widths = np.diff(laws.start)
    if (dispersion > 1).any():
        lumpy = np.repeat(dispersion > 1, widths)
        unfilled[lumpy] = _unfilled_bursts(laws, least, extra, dispersion)[lumpy]
    cost = (
        np.repeat(holding_cost, widths) * on_hand
        + np.repeat(shortage_cost, widths) * backlog
        + np.repeat(backorder_cost * rate, widths) * unfilled
    )
    flat, rising = np.zeros(len(rate)), np.ones(len(rate))
    return Curves(
        on_hand=Table(on_hand, laws.start, laws.first, flat, rising),
        backlog=Table(backlog, laws.start, laws.first, -rising, flat),
        unfilled=Table(unfilled, laws.start, laws.first, flat, flat),
        cost=Table(cost, laws.start, laws.first, -shortage_cost, holding_cost),
    )


def _unfilled_bursts(laws: Table, least: Floats, extra: Floats, dispersion: Floats) -> Floats:
    """A burst can be served in part, so count misses by how fast the backlog grows."""
    extra = np.where(dispersion > 1, extra, 1.0)
    backlogs = []
    for mean in (least, least + extra):
        ends = laws._replace(values=np.zeros_like(laws.values))
        fill_laws(ends, mean, mean, dispersion)
        backlogs.append(_partial_sums(ends)[1])
    unfilled = np.clip((backlogs[1] - backlogs[0]) / np.repeat(extra, np.diff(laws.start)), 0, 1)
    unfilled[laws.start[:-1]] = unfilled[laws.start[:-1] + 1] = 1.0
    unfilled[laws.start[1:] - 1] = unfilled[laws.start[1:] - 2] = 0.0
    return unfilled


@kernel
def _partial_sums(laws: Table) -> tuple[Floats, Floats, Floats]:
    """E(y - D)⁺, E(D - y)⁺ and P(D ≥ y), each laid out as `laws.values`.

    Each is summed from its small end, to keep its digits:

        E(y + 1 - D)⁺ = E(y - D)⁺ + P(D ≤ y)        E(D - y)⁺ = E(D - y - 1)⁺ + P(D ≥ y + 1)
    """
    size = len(laws.values)
    on_hand, backlog, reached = np.zeros(size), np.zeros(size), np.zeros(size)
    for item in range(len(laws.first)):
        low, high = laws.start[item], laws.start[item + 1] - 1
        laws.values[low] = laws.values[high] = laws.values[high - 1] = 0.0
        total = 0.0
        for cell in range(low, high):
            total += laws.values[cell]
        below = 0.0
        for cell in range(low, high):
            below += laws.values[cell]
            on_hand[cell + 1] = on_hand[cell] + below / total
        for cell in range(high - 1, low - 1, -1):
            reached[cell] = min(1.0, reached[cell + 1] + laws.values[cell] / total)
            backlog[cell] = backlog[cell + 1] + reached[cell + 1]
    return on_hand, backlog, reached


@kernel
def _cheapest_levels(cost: Table) -> Ints:
    """argmin G(y) for each item, (items,). It is 0 unless another level costs less."""
    levels = np.zeros(len(cost.first), np.int64)
    for item in range(len(levels)):
        best = cost.start[item]
        for cell in range(best, cost.start[item + 1]):
            if cost.values[cell] < cost.values[best]:
                best = cell
        if cost.values[best] < look_up(cost, item, 0) * (1 - 1e-12):
            levels[item] = cost.first[item] + best - cost.start[item]
    return levels
