"""Random demand for the position simulator: which item, how many, and when a decision falls.

There is no clock. Decisions that follow no demand change nothing and are left out, and every
other decision is followed by the same mean wait.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from truckload.engine.compiled import kernel
from truckload.engine.costs.position_table import Flags, Floats, Ints
from truckload.engine.site import Site

_MOST_DEMANDS_KEPT = 6_000_000


class Stream(NamedTuple):
    items: NDArray[np.int32]
    sizes: NDArray[np.int32]
    decides: Flags  # whether the trigger is checked after this demand

    def split(self, share: float) -> tuple["Stream", "Stream"]:
        """About that share of the decisions, and the rest."""
        ends = np.flatnonzero(self.decides)
        cut = ends[int(share * len(ends))] + 1
        items, sizes, decides = self
        first = Stream(items[:cut], sizes[:cut], decides[:cut])
        return first, Stream(items[cut:], sizes[cut:], decides[cut:])


class FreshStreams:
    """Demand that no search has seen. Policies share it where they can, as drawing is not free."""

    def __init__(self, site: Site, seed: int) -> None:
        self._site, self._seed = site, seed
        self._kept: dict[tuple[int, int], Stream] = {}  # by a batch's decisions and its number
        self._demands_kept = 0

    def batches(self, decisions: int) -> Iterator[Stream]:
        # Rounded so that policies with nearly the same cycle ask for the same batches.
        decisions = round(2 ** (round(2 * math.log2(decisions)) / 2))
        for batch in itertools.count():
            if (decisions, batch) in self._kept:
                yield self._kept[decisions, batch]
                continue
            random = np.random.default_rng([self._seed, 2, batch])
            stream = draw_stream(self._site, decisions, random)
            if self._demands_kept < _MOST_DEMANDS_KEPT:
                self._kept[decisions, batch] = stream
                self._demands_kept += len(stream.items)
            yield stream


def decision_rate(site: Site) -> float:
    """Decisions per time that follow some demand."""
    bursts, period = float(site.burst_rate.sum()), site.review_period
    return -math.expm1(-bursts * period) / period if period else bursts


def demands_per_decision(site: Site) -> float:
    return min(float(site.burst_rate.sum()) / decision_rate(site), len(site))


def draw_stream(site: Site, decisions: int, random: np.random.Generator) -> Stream:
    bursts = float(site.burst_rate.sum()) * site.review_period
    if bursts > max(len(site) / 2, 20):
        return _draw_periods(site, decisions, random)
    if bursts == 0:
        decides = np.ones(decisions, np.bool_)
    else:
        # A period's first burst comes at a truncated exponential time, and the rest are Poisson.
        left = bursts + np.log1p(random.random(decisions) * math.expm1(-bursts))
        ends = np.cumsum(1 + random.poisson(np.maximum(left, 0)))
        decides = np.zeros(ends[-1], np.bool_)
        decides[ends - 1] = True
    items = draw_items(site.burst_rate, len(decides), random)
    sizes = np.ones(len(items), np.int32)
    if (site.dispersion > 1).any():
        sizes[:] = random.logseries((1 - 1 / site.dispersion)[items])
    return Stream(items, sizes, decides)


def _draw_periods(site: Site, periods: int, random: np.random.Generator) -> Stream:
    """Busy periods are cheaper to draw as one total for each item."""
    means = np.tile(site.rate * site.review_period, (periods, 1))
    lumpy = site.dispersion > 1
    excess = site.dispersion[lumpy] - 1
    means[:, lumpy] = random.gamma(means[:, lumpy] / excess, excess)
    demand = random.poisson(means)
    period, items = np.nonzero(demand)
    decides = np.append(period[1:] != period[:-1], True)
    return Stream(items.astype(np.int32), demand[period, items].astype(np.int32), decides)


def draw_items(rates: Floats, count: int, random: np.random.Generator) -> NDArray[np.int32]:
    edges = np.cumsum(rates) / rates.sum()
    edges[-1] = 1.0
    # Where to start looking for each slice of (0, 1), so that a draw takes about one comparison.
    slices = 8 << len(rates).bit_length()
    guide = np.searchsorted(edges, np.arange(slices) / slices, side="right")
    return _locate(edges, guide, random.random(count))


@kernel
def _locate(edges: Floats, guide: Ints, draws: Floats) -> NDArray[np.int32]:
    """For each of the (draws,), the first item whose cumulative share in `edges` is above it."""
    items = np.empty(len(draws), np.int32)
    for index in range(len(draws)):
        item = guide[int(draws[index] * len(guide))]
        while draws[index] >= edges[item]:
            item += 1
        items[index] = item
    return items
