"""What a stock position leads to one lead time later: stock, backlog, misses and their cost."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inner, kernel
from truckload.engine.costs.demand import add_law, demand_laws
from truckload.engine.costs.position_table import Floats, Ints, Table, look_up

_ON_HAND, _BACKLOG, _UNFILLED = range(3)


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


class Terms(NamedTuple):
    """What the curves depend on. The arrays are (items,)."""

    rate: Floats
    dispersion: Floats
    holding_cost: Floats
    backorder_cost: Floats
    shortage_cost: Floats
    lead_time: float


def cost_curves(terms: Terms, window: float) -> Curves:
    """The curves averaged over lead times from L to L + `window`."""
    cost, parts = _priced_laws(terms, window, keep_parts=True)
    flat, rising = np.zeros(len(terms.rate)), np.ones(len(terms.rate))
    return Curves(
        on_hand=cost._replace(values=parts[_ON_HAND], below=flat, above=rising),
        backlog=cost._replace(values=parts[_BACKLOG], below=-rising, above=flat),
        unfilled=cost._replace(values=parts[_UNFILLED], below=flat, above=flat),
        cost=cost,
    )


def cost_curve(terms: Terms, window: float) -> Table:
    """G alone, which takes a quarter of the memory."""
    return _priced_laws(terms, window, keep_parts=False)[0]


def _priced_laws(terms: Terms, window: float, keep_parts: bool) -> tuple[Table, Floats]:
    least, dispersion = terms.rate * terms.lead_time, terms.dispersion
    # Misses of lumpy demand are measured over the window, so it is never quite nothing.
    extra = np.maximum(
        terms.rate * window, (dispersion > 1) * 1e-6 * np.sqrt(1 + least * dispersion)
    )
    table = demand_laws(least, least + extra if extra.any() else least, dispersion)
    widest = int(np.diff(table.start).max(initial=0))
    parts = np.empty((3, len(table.values) if keep_parts else widest))
    _price(table, terms, extra, parts, np.empty((4, widest)))
    return table._replace(below=-terms.shortage_cost, above=terms.holding_cost), parts


@kernel
def _price(table: Table, terms: Terms, extra: Floats, parts: Floats, scratch: Floats) -> None:
    """Replace each row of `table`, the law of the demand D, by the cost rate

        G(y) = h · E(y - D)⁺ + p · E(D - y)⁺ + π · λ · unfilled(y)

    `parts` gets those three terms without their prices: it is (3, cells), or (3, widest row) if
    they are not to be kept. `extra` (items,) is the demand of the window; `scratch` (4, widest).
    For Poisson demand unfilled(y) = P(D ≥ y). A burst can be served in part, so for lumpy demand
    it is how far E(D - y)⁺ grows from the window's start to its end, divided by `extra`.
    """
    for item in range(len(extra)):
        row = table.values[table.start[item] : table.start[item + 1]]
        width, dispersion = len(row), terms.dispersion[item]
        at = table.start[item] if parts.shape[1] == len(table.values) else 0
        on_hand, backlog = parts[_ON_HAND, at : at + width], parts[_BACKLOG, at : at + width]
        unfilled = parts[_UNFILLED, at : at + width]
        total = _sum_backlog(row, backlog, unfilled)
        _sum_on_hand(row, total, on_hand)
        if dispersion > 1:
            law, least = scratch[2, :width], terms.rate[item] * terms.lead_time
            for end in range(2):
                for cell in range(width):
                    law[cell] = 0.0
                mean = least + end * extra[item]
                add_law(law, table.first[item], mean, dispersion, 1.0, scratch[3])
                _sum_backlog(law, scratch[end], unfilled)
            for cell in range(width):
                growth = (scratch[1, cell] - scratch[0, cell]) / extra[item]
                unfilled[cell] = min(max(growth, 0.0), 1.0)
            unfilled[0] = unfilled[1] = 1.0
            unfilled[width - 1] = unfilled[width - 2] = 0.0
        holding, waiting = terms.holding_cost[item], terms.shortage_cost[item]
        missing = terms.backorder_cost[item] * terms.rate[item]
        for cell in range(width):
            row[cell] = holding * on_hand[cell] + waiting * backlog[cell] + missing * unfilled[cell]


@inner
def _sum_backlog(law: Floats, backlog: Floats, reached: Floats) -> float:
    """Fill E(D - y)⁺ = E(D - y - 1)⁺ + P(D ≥ y + 1), and P(D ≥ y). Returns the law's sum.

    It sums from the small end, to keep its digits.
    """
    last = len(law) - 1
    law[0] = law[last] = law[last - 1] = 0.0
    total = chance = mean = backlog[last] = reached[last] = 0.0
    for cell in range(last):
        total += law[cell]
    for cell in range(last - 1, -1, -1):
        mean += chance
        chance = min(1.0, chance + law[np.uint32(cell)] / total)
        backlog[np.uint32(cell)], reached[np.uint32(cell)] = mean, chance
    return total


@inner
def _sum_on_hand(law: Floats, total: float, on_hand: Floats) -> None:
    """Fill E(y + 1 - D)⁺ = E(y - D)⁺ + P(D ≤ y), for a law that sums to `total`."""
    below = mean = 0.0
    for cell in range(len(law)):
        on_hand[cell] = mean
        below += law[cell]
        mean += below / total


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
