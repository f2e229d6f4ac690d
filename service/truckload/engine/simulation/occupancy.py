"""All that a policy contributes to its cost: where positions stand, and how often trucks leave."""

from typing import NamedTuple

import numpy as np

from truckload.engine.costs.position_table import Table, blank_table
from truckload.engine.loading.rules import Rules
from truckload.engine.site import Site


class Occupancy(NamedTuple):
    laws: Table  # the share of time that each item spends at each position
    trucks_per_time: float


def blank_laws(site: Site, rules: Rules, cycle: float) -> Table:
    """A table wide enough for each position's usual range, and for all of the bend in its cost."""
    cost = site.curves.cost
    demand = site.rate * max(cycle, site.review_period)
    spread = demand + 6 * np.sqrt(demand * site.dispersion) + 6 * site.dispersion + site.pack
    margin = spread.astype(np.int64) + 2
    low, high = cost.first - margin, cost.last + margin
    start = np.clip(rules.steady_start(), low, high)
    return blank_table(np.minimum(low, start - margin), np.maximum(high, start + margin))
