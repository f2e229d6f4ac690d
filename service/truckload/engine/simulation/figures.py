"""The figures that a policy is judged by, and their confidence intervals."""

import math
from dataclasses import dataclass

import numpy as np

from truckload.engine.costs.position_table import Floats, expected
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.site import Site


@dataclass(frozen=True)
class Figures:
    """Means over time. The arrays have one entry for each item."""

    trucks_per_time: float
    on_hand: Floats
    backlog: Floats
    missed: Floats  # units per time that found no stock
    demanded: Floats  # units per time

    @property
    def fill_rates(self) -> Floats:
        return 1 - self.missed / np.maximum(self.demanded, 1e-300)

    def summary(self, site: Site) -> Floats:
        """Ordering, holding, backorder, shortage and total cost, and then the fill rate."""
        parts = np.array(
            [
                site.truck_cost * self.trucks_per_time,
                site.holding_cost @ self.on_hand,
                site.backorder_cost @ self.missed,
                site.shortage_cost @ self.backlog,
            ]
        )
        fill_rate = 1 - self.missed.sum() / max(self.demanded.sum(), 1e-300)
        return np.array([*parts, parts.sum(), fill_rate])


@dataclass(frozen=True)
class Measured:
    figures: Figures
    half_widths: Floats | None = None  # at 95%, of the summary. None when it is exact


def priced(site: Site, occupancy: Occupancy) -> Figures:
    curves = site.curves
    on_hand, backlog, unfilled = (
        np.maximum(expected(curve, occupancy.laws), 0)
        for curve in (curves.on_hand, curves.backlog, curves.unfilled)
    )
    missed = site.rate * np.minimum(unfilled, 1)
    return Figures(occupancy.trucks_per_time, on_hand, backlog, missed, site.rate)


def from_batches(site: Site, batches: list[Figures]) -> Measured:
    """The mean of equally long stretches of one run, each long enough to stand on its own."""
    mean = Figures(
        float(np.mean([batch.trucks_per_time for batch in batches])),
        np.mean([batch.on_hand for batch in batches], axis=0),
        np.mean([batch.backlog for batch in batches], axis=0),
        np.mean([batch.missed for batch in batches], axis=0),
        np.mean([batch.demanded for batch in batches], axis=0),
    )
    spread = np.std([batch.summary(site) for batch in batches], axis=0, ddof=1)
    return Measured(mean, student_975(len(batches) - 1) * spread / math.sqrt(len(batches)))


def student_975(freedom: int) -> float:
    """Student's 97.5% point, by Fisher's series. Right to 0.1% from five degrees of freedom."""
    return 1.959964 + 2.372272 / freedom + 2.822499 / freedom**2 + 2.555850 / freedom**3
