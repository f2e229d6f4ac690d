"""The exact law of the deficits under (Q,S,s), for any number of unlike items.

A cycle visits a vector of deficits with its multinomial chance, if they sum to less than Q and
each is less than its gap S - s. Put the items at the leaves of a binary tree. Going up, each node
learns the chance that n demands among its items break no gap. Going down, it learns how often a
cycle is at n such demands while no other item has broken its own.
"""

import numpy as np

from truckload.engine.compiled import inner, kernel
from truckload.engine.costs.position_table import Floats, Ints, Table
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.site import Site


def gap_occupancy(site: Site, quantity: int, gaps: Ints) -> Occupancy:
    """The law of the positions with every S at 0."""
    values, start, demands = _deficit_laws(site.rate / site.total_rate, gaps, quantity)
    flat = np.zeros(len(site))
    laws = Table(values, start, start[:-1] - start[1:] + 1, flat, flat)
    return Occupancy(laws, site.total_rate / demands)


def steps_for(site: Site, quantity: int) -> float:
    """About the work of one `gap_occupancy`."""
    return float(60 * quantity * min(quantity**0.5, quantity / 30) + 3000 * len(site) + 30_000)


@inner
def _one_more_trial(row: Floats, low: int, high: int, share: float) -> tuple[int, int]:
    """Pascal's rule on a binomial law that is kept in row[low:high + 1]."""
    row[high + 1] = row[high] * share
    for count in range(high, low, -1):
        row[count] += share * (row[count - 1] - row[count])
    row[low] *= 1 - share
    return low + (row[low] < 1e-19), high + (row[high + 1] > 1e-19 * share)


@kernel
def _deficit_laws(item_shares: Floats, gaps: Ints, quantity: int) -> tuple[Floats, Ints, float]:
    """Each item's law from its deepest deficit up, where each starts, and the demands a cycle.

    `item_shares` (θ) and `gaps` are (items,). Item i is node items + i, and node v has the children
    l = 2v and r = 2v + 1. With B(k; n) the binomial chance that k of v's n demands fall to l,

        intact_v(n) = Σₖ B(k; n) · intact_l(k) · intact_r(n - k)
        visits_l(k) = Σₙ B(k; n) · visits_v(n) · intact_r(n - k), and likewise for r

    An item is intact below its gap, and the root's visits are 1 for n < Q. Node v's values are
    the `lengths[v]` cells from `at[v]` on.
    """
    items = len(gaps)
    shares, lengths = np.zeros(2 * items), np.zeros(2 * items, np.int64)
    at = np.zeros(2 * items, np.int64)
    size = 0
    for node in range(2 * items - 1, 0, -1):
        if node >= items:
            shares[node], longest = item_shares[node - items], gaps[node - items]
        else:
            shares[node] = shares[2 * node] + shares[2 * node + 1]
            longest = lengths[2 * node] + lengths[2 * node + 1] - 1
        mean = shares[node] * quantity
        lengths[node] = min(longest, quantity, int(mean + 9 * np.sqrt(mean) + 17))
        at[node], size = size, size + lengths[node]
    intact, visits, row = np.zeros(size), np.zeros(size), np.zeros(lengths[1] + 2)

    for cell in range(at[items] + lengths[items]):
        intact[cell] = 1.0
    for node in range(items - 1, 0, -1):
        left, right, low, high, row[0] = 2 * node, 2 * node + 1, 0, 0, 1.0
        for total in range(lengths[node]):
            chance = 0.0
            for own in range(max(low, total - lengths[right] + 1), min(high + 1, lengths[left])):
                chance += row[own] * intact[at[left] + own] * intact[at[right] + total - own]
            intact[at[node] + total] = chance
            low, high = _one_more_trial(row, low, high, shares[left] / shares[node])

    demands = 0.0
    for total in range(lengths[1]):
        visits[at[1] + total] = 1.0
        demands += intact[at[1] + total]
    for node in range(1, items):
        left, right, low, high, row[0] = 2 * node, 2 * node + 1, 0, 0, 1.0
        for total in range(lengths[node]):
            for own in range(max(low, total - lengths[right] + 1), min(high + 1, lengths[left])):
                weight = visits[at[node] + total] * row[own]
                visits[at[left] + own] += weight * intact[at[right] + total - own]
                visits[at[right] + total - own] += weight * intact[at[left] + own]
            low, high = _one_more_trial(row, low, high, shares[left] / shares[node])

    values, start = np.zeros(at[items] + lengths[items]), np.zeros(items + 1, np.int64)
    for item in range(items):
        start[item + 1] = start[item] + lengths[items + item]
        for deficit in range(lengths[items + item]):
            values[start[item + 1] - 1 - deficit] = visits[at[items + item] + deficit] / demands
    return values, start, demands
