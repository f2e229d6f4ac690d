"""The last look at the loads of dispatch and allocate, whose demand is a rate without dates."""

import math
from collections.abc import Sequence

import numpy as np

from truckload.contract.answers import Load, Notice
from truckload.contract.history import TimeUnit
from truckload.engine.site import Site
from truckload.operations.last_look import Situation, last_look
from truckload.operations.live_stock import Stock


def look_at_loads(
    site: Site,
    stock: Stock,
    loads: Sequence[Load],
    after: np.ndarray,
    time_unit: TimeUnit | None = None,
    size_was_asked_for: bool = False,
) -> list[Notice]:
    """`after` holds the positions with the loads. Only the problem's own figures are read."""
    space, weight, holding = (
        float(site.rate @ (terms * site.fits_truck))
        for terms in (site.unit_space, site.unit_weight, site.holding_cost)
    )
    largest = max((load.space for load in loads), default=0)
    cycle = 0.0
    if space:
        economic = math.sqrt(2 * site.truck_cost / holding)
        cycle = min(
            economic, site.capacity / space, site.max_weight / weight if weight else math.inf
        )
        cycle = max(cycle, largest / space) if size_was_asked_for else cycle
    situation = Situation(
        skus=site.skus,
        on_hand=stock.on_hand,
        position=stock.positions,
        loaded=after - stock.positions,
        pack=site.pack,
        trucks=len(loads),
        trucks_per_period=max(space / largest if largest else 0, weight / site.max_weight),
        cycle=max(cycle, site.review_period),
        arrival=site.lead_time,
        next_arrival=site.lead_time + site.review_period,
        review=site.review_period,
        expected=site.rate,
        variance=site.rate * site.dispersion,
        has_target=(site.fill_target > 0) & ~stock.retired,
        days_per_period={"day": 1, "week": 7, None: None}[time_unit],
    )
    return last_look(situation)
