"""The law of an item's demand over a span of time.

It is negative binomial with a given mean and `dispersion` (variance ÷ mean), and Poisson when the
dispersion is 1. Each probability follows from its neighbour's, so nothing overflows.
"""

import math

import numpy as np

from truckload.engine.compiled import inlined, inner, kernel
from truckload.engine.costs.position_table import Floats, Ints, Table, blank_table

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NEGLIGIBLE = 1e-17
# Lumpy tails are long, and the costs that rest on them are simulated to far fewer digits.
_NEGLIGIBLE_LUMPY = 1e-11


@inlined
def growth(mean: float, dispersion: float, count: int) -> float:
    """P(D = count + 1) ÷ P(D = count)."""
    return (mean + count * (dispersion - 1)) / (dispersion * (count + 1))


@inlined
def _mode(mean: float, dispersion: float) -> int:
    return max(0, int(mean - dispersion + 1))


@kernel
def demand_range(means: Floats, dispersions: Floats) -> tuple[Ints, Ints]:
    """The least and the greatest demand that each item can have, short of negligible chances.

    All arrays are (items,). It steps out from the mode by `growth` until the chance is negligible.
    """
    least, most = np.zeros(len(means), np.int64), np.zeros(len(means), np.int64)
    for item in range(len(means)):
        mean, dispersion = means[item], dispersions[item]
        negligible = _NEGLIGIBLE if dispersion == 1 else _NEGLIGIBLE_LUMPY * min(1.0, mean)
        count, chance = _mode(mean, dispersion), 1.0
        while count > 0 and chance > negligible:
            count -= 1
            chance /= growth(mean, dispersion, count)
        least[item] = count
        count, chance = _mode(mean, dispersion), 1.0
        while chance * dispersion > negligible:
            chance *= growth(mean, dispersion, count)
            count += 1
        most[item] = count
    return least, most


@inner
def add_law(
    law: Floats, first: int, mean: float, dispersion: float, weight: float, scratch: Floats
) -> None:
    """Add `weight` times the law to `law`, whose cells count from `first`."""
    low = high = min(max(_mode(mean, dispersion) - first, 0), len(law) - 1)
    total = chance = scratch[low] = 1.0
    while low > 0 and first + low > 0 and chance > 1e-20:
        low -= 1
        chance /= growth(mean, dispersion, first + low)
        scratch[low], total = chance, total + chance
    chance, negligible = 1.0, 1e-20 * min(1.0, mean)
    while high < len(law) - 1 and chance > negligible:
        chance *= growth(mean, dispersion, first + high)
        high += 1
        scratch[np.uint32(high)], total = chance, total + chance
    weight /= total
    added, chances = law[low : high + 1], scratch[low : high + 1]
    for cell in range(len(added)):
        added[cell] += chances[cell] * weight


@kernel
def fill_laws(laws: Table, least_means: Floats, most_means: Floats, dispersions: Floats) -> None:
    """Fill each row with the law of demand over a span drawn uniformly from a window.

    The window is given by the mean demands a and b at its two ends, which are (items,):

        P(D = x) = ∫ P(x | mean m) dm ÷ (b - a), for m from a to b

    A law moves by about its own width when the root of its mean grows by one, so the panels of
    the Gauss-Legendre quadrature are even in that root.
    """
    scratch = np.zeros(len(laws.values))
    for item in range(len(dispersions)):
        law, first = laws.values[laws.start[item] : laws.start[item + 1]], laws.first[item]
        least, most, dispersion = least_means[item], most_means[item], dispersions[item]
        low, high = math.sqrt(least), math.sqrt(most)
        if high <= low * (1 + 1e-9):
            add_law(law, first, most, dispersion, 1.0, scratch)
            continue
        panels = 1 + int(1.5 * (high - low) / math.sqrt(dispersion))
        for panel in range(panels):
            for node in range(len(_NODES)):
                root = low + (high - low) * (panel + (1 + _NODES[node]) / 2) / panels
                weight = _WEIGHTS[node] * root / ((low + high) * panels)
                add_law(law, first, root * root, dispersion, weight, scratch)


def demand_laws(least_means: Floats, most_means: Floats, dispersions: Floats) -> Table:
    """As `fill_laws`, with a spare level at each end so that the costs there are straight."""
    least, most = demand_range(least_means, dispersions)
    if most_means is not least_means:
        most = demand_range(most_means, dispersions)[1]
    laws = blank_table(least - 1, most + 2)
    fill_laws(laws, least_means, most_means, dispersions)
    return laws


def burst_rates(rates: Floats, dispersions: Floats) -> Floats:
    """Customers per time. Lumpy demand is a Poisson stream of logarithmically sized bursts."""
    excess = np.maximum(dispersions - 1, 1e-300)
    return rates * (np.log1p(excess) / excess)


def burst_law(dispersion: float) -> Floats:
    """P(burst = size), for sizes from 0."""
    if dispersion == 1:
        return np.array([0.0, 1.0])
    sizes = np.arange(1, int(25 * dispersion) + 2)
    chances = (1 - 1 / dispersion) ** sizes / sizes
    return np.concatenate([[0.0], chances / chances.sum()])


@inner
def log_chance(mean: float, dispersion: float, count: int) -> float:
    """log P(D = count), for a mean above zero."""
    if dispersion == 1:
        return count * math.log(mean) - mean - math.lgamma(count + 1.0)
    shape = mean / (dispersion - 1)
    ways = math.lgamma(shape + count) - math.lgamma(shape) - math.lgamma(count + 1.0)
    return ways + count * math.log1p(-1 / dispersion) - shape * math.log(dispersion)


@inner
def log_far_tail(mean: float, dispersion: float, level: int) -> float:
    """log P(D > level), for a level so far above the mean that the chance itself may underflow."""
    total = term = 1.0
    count = level + 1
    while term > 1e-16 and count < level + 200:
        term *= growth(mean, dispersion, count)
        total += term
        count += 1
    ratio = growth(mean, dispersion, count)
    return log_chance(mean, dispersion, level + 1) + math.log(total + term * ratio / (1 - ratio))


@inner
def fill_binomial(chances: Floats, trials: int, share: float) -> tuple[int, int]:
    """Write the binomial law into chances[low:high + 1], where it is not negligible."""
    if share >= 1:
        chances[trials] = 1.0
        return trials, trials
    odds = share / (1 - share)
    low = high = min(int((trials + 1) * share), trials)
    total = chances[low] = 1.0
    while low > 0 and chances[low] > _NEGLIGIBLE:
        chances[low - 1] = chances[low] * (low / ((trials - low + 1) * odds))
        low -= 1
        total += chances[low]
    while high < trials and chances[high] > _NEGLIGIBLE * share:
        chances[high + 1] = chances[high] * ((trials - high) * odds / (high + 1))
        high += 1
        total += chances[high]
    for count in range(low, high + 1):
        chances[count] /= total
    return low, high


@kernel
def binomial_law(trials: int, share: float) -> Floats:
    """P(Binomial(trials, share) = 0, 1, ...), up to the last count that is not negligible."""
    chances = np.empty(trials + 1)
    low, high = fill_binomial(chances, trials, share)
    for count in range(low):
        chances[count] = 0.0
    return chances[: high + 1].copy()
