"""How much dearer an item gets as it runs low. The searches and the `risk` policy rest on it."""

import numpy as np

from truckload.engine.compiled import kernel
from truckload.engine.costs.position_table import Ints, Table, look_up
from truckload.engine.site import Site


def risk_curve(site: Site) -> Table:
    """G, with a slope where it would be flat, so that a growing backlog is urgent in the end."""
    return site.curves.cost._replace(below=-np.maximum(site.shortage_cost, site.holding_cost))


def levels_at_risk(site: Site, risk: float) -> Ints:
    """Each item's highest level whose cost rate is more than `risk` above its least."""
    cheapest = np.minimum(site.curves.cheapest, site.max_stock - site.pack + 1)
    return _levels_at_risk(risk_curve(site), cheapest, risk)


@kernel
def _levels_at_risk(curve: Table, cheapest: Ints, risk: float) -> Ints:
    """The highest y ≤ cheapest with curve(y) > curve(cheapest) + risk. Levels are (items,)."""
    levels = cheapest.copy()
    for item in range(len(levels)):
        allowed = look_up(curve, item, cheapest[item]) + risk
        while levels[item] > curve.first[item] and look_up(curve, item, levels[item]) <= allowed:
            levels[item] -= 1
        left = allowed - look_up(curve, item, levels[item])
        if left >= 0:
            levels[item] -= 1 + int(min(left / -curve.below[item], 1e6))
    return levels
