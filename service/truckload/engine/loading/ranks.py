"""The allocation rules: which item gets the next pack."""

import math
from typing import NamedTuple

import numpy as np

from truckload.contract.policy import Allocation
from truckload.engine.compiled import inlined, kernel
from truckload.engine.costs.demand import log_chance, log_far_tail
from truckload.engine.costs.position_table import Floats, Table, blank_table, look_up
from truckload.engine.loading.gains import CycleGains
from truckload.engine.site import Site

BY_COVER, BY_TAIL, BY_GAIN = range(3)
# The logarithm of zero, yet above the rank of an item that is out of the running.
LOG_ZERO = -1e300


class Ranks(NamedTuple):
    kind: int
    table: Table
    rate: Floats  # BY_COVER: what the position is divided by. BY_TAIL: mean lead-time demand
    dispersion: Floats
    log_price: Floats


@inlined
def rank(ranks: Ranks, item: int, level: int) -> float:
    """The item that ranks highest at its level gets the next pack."""
    value: float
    table = ranks.table
    if ranks.kind == BY_COVER:
        value = -level / ranks.rate[item]
    elif (
        ranks.kind == BY_TAIL
        and level - table.first[item] >= table.start[item + 1] - table.start[item]
        and ranks.rate[item] > 0
    ):
        tail = log_far_tail(ranks.rate[item], ranks.dispersion[item], level)
        value = ranks.log_price[item] + tail
    else:
        value = look_up(table, item, level)
    return value


def ranks_for(site: Site, rule: Allocation, gains: CycleGains) -> Ranks:
    ones = np.ones(len(site))
    if rule == "cycle_cost":
        return Ranks(BY_GAIN, gains.table, ones, ones, ones)
    if rule == "equalize":
        return Ranks(BY_COVER, gains.table, ones, ones, ones)
    if rule == "days_of_cover":
        return Ranks(BY_COVER, gains.table, np.maximum(site.rate, 1e-30), ones, ones)
    price = np.where(site.backorder_cost, site.backorder_cost, site.shortage_cost * site.lead_time)
    log_price = np.log(price, out=np.full(len(site), LOG_ZERO), where=price > 0)
    table = blank_table(site.curves.cost.first, site.curves.cost.last)
    ranks = Ranks(BY_TAIL, table, site.rate * site.lead_time, site.dispersion, log_price)
    _fill_log_tails(ranks)
    return ranks


@kernel
def _fill_log_tails(ranks: Ranks) -> None:
    """Fill `ranks.table` with log(π · P(D > y)), where D is the demand over the lead time.

    A truck pushes y to where the chance itself underflows. So each row is summed in logarithms,
    from its top down: P(D > y - 1) = P(D > y) + P(D = y).
    """
    table = ranks.table
    for item in range(len(ranks.rate)):
        mean, dispersion, price = ranks.rate[item], ranks.dispersion[item], ranks.log_price[item]
        low, high = table.start[item], table.start[item + 1] - 1
        level = table.first[item] + high - low
        tail = log_far_tail(mean, dispersion, level) if mean > 0 else LOG_ZERO
        for cell in range(high, low, -1):
            table.values[cell] = max(LOG_ZERO, price + min(tail, 0.0))
            if mean > 0:
                tail += math.log1p(math.exp(log_chance(mean, dispersion, level) - tail))
            level -= 1
        table.values[low] = price
