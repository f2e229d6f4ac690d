"""Many series are forecast in batches, which bounds memory. A SKU's sites stay together."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.dated.drivers import Grid, tabulate
from truckload.engine.forecasting.dated.model import MARGIN_WEEKS
from truckload.engine.forecasting.dated.panel import Drivers, Ints, Panel
from truckload.engine.forecasting.dated.site_history import SiteHistory, joint_panel

# Series times periods, by the periods in a week.
_MOST_CELLS = {7: 400_000, 1: 200_000}


@dataclass(frozen=True)
class Batch:
    members: list[tuple[int, list[int]]]  # sites, and their items
    rows: Ints  # the places of its series among the items of all sites

    def panel(self, sites: Sequence[SiteHistory]) -> Panel:
        return joint_panel([(sites[site], items) for site, items in self.members])

    def drivers(self, sites: Sequence[SiteHistory], periods: int) -> Drivers:
        """For the history, and for a forecast of `periods` periods after it."""
        longest = max((sites[site] for site, _ in self.members), key=lambda site: len(site.sold))
        sales, known = longest.sales, len(longest.sold)
        reach = known + periods + MARGIN_WEEKS * sales.periods_per_week
        wanted = [
            (sites[site].drivers, [sites[site].sales.skus[item] for item in items])
            for site, items in self.members
        ]
        return tabulate(
            wanted, Grid(sales.first_day, sales.days_per_period, reach), sales.date(known)
        )


def in_batches(sites: Sequence[SiteHistory]) -> Iterator[Batch]:
    """SKUs are dealt out in turn, so that each batch is a fair sample of every site."""
    week = sites[0].sales.periods_per_week
    sizes = [len(site.sales.skus) for site in sites]
    periods = max(len(site.sold) for site in sites) + MARGIN_WEEKS * week
    skus = sorted({sku for site in sites for sku in site.sales.skus})
    needed = math.ceil(sum(sizes) * periods / _MOST_CELLS[week])
    shares = min(needed, len(skus))
    # Where a single SKU has too many sites for a batch, the sites are dealt out too.
    groups = math.ceil(needed / shares)
    share_of = {sku: at % shares for at, sku in enumerate(skus)}
    dealt = [
        np.array([share_of[sku] for sku in site.sales.skus]) + shares * (at % groups)
        for at, site in enumerate(sites)
    ]
    for batch in np.unique(np.concatenate(dealt)):
        items = [np.flatnonzero(batches == batch).tolist() for batches in dealt]
        members = [(site, chosen) for site, chosen in enumerate(items) if chosen]
        yield Batch(members, np.flatnonzero(np.concatenate(dealt) == batch))


def joined(batches: Sequence[Batch], parts: Sequence[DatedDemand]) -> DatedDemand:
    """The batches' demand, in the order of the sites' items."""
    order = np.argsort(np.concatenate([batch.rows for batch in batches]))
    return DatedDemand(*(np.concatenate(field)[order] for field in zip(*parts, strict=True)))


def demand_of(demand: DatedDemand, rows: slice | Ints) -> DatedDemand:
    return DatedDemand._make(np.asarray(field)[rows] for field in demand)
