"""Finds one-off orders and typing slips: periods that nothing else in an item's past resembles.

A period's excess is its sales less the item's level in the weeks around it. The largest excess is
odd if it is several times the next largest. So large orders that recur, promotions of several days
and steps up vouch for one another, whatever their size, and no law of demand is assumed.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from truckload.engine.forecasting.sales import Flags, Floats

# The excesses of an item that are compared, and how many of them may be odd.
_RANKS = 16
_MOST_ODD = 6
# How many times the next excess an odd one is: for the steadiest item, and for the lumpiest.
_LEAST_GAP, _MOST_GAP = 2.0, 5.0
# In between, the gap is one that chance alone leaves for one item in exp(_RARITY).
_RARITY = 5.0
# A site is lumpy if it has these items, and most have a second excess that is this many times
# their fifth, and this many times what chance gives.
_SITE_ITEMS, _LUMPY_SPREAD, _LUMPY_SIZE = 10, 1.65, 3.0
# There, any item may get an order of this many times the items' second excess at this quantile,
# unless that is more than this many times its own next.
_BULK_MARGIN, _BULK_QUANTILE, _MOST_BULK_GAP = 3.0, 0.9, 100.0
# With this few other sales to compare with, an odd one must stand out twice as far.
_FEW_SALES = 5
# The gap for two like orders, which are no pattern yet, for an item's only sale, and for a
# period beside another high one, as the days of a promotion can be very uneven.
_WIDE_GAP = 10.0
# Not even an event explains a sale that is this many times the largest other.
_EVENT_GAP = 50.0
# No excess counts as less than chance gives a Poisson count: these deviations, and these units.
_CHANCE_DEVIATIONS, _CHANCE_UNITS = 2.0, 2.5
# However steady an item is, a period under this many times its level is ordinary.
_LEAST_RISE = 1.5
# The site has a peak when most other items rise this much. More than the most is no peak.
_LEAST_PEAK, _MOST_PEAK = 1.5, 30.0
# An item that sells this much in a period has a full say in whether there is a peak.
_FULL_SAY = 5.0
_FEW_ITEMS = 2
_WEEKS_AROUND = 2
_YEAR_WEEKS = 52


class OddSale(NamedTuple):
    period: int
    item: int
    sold: float
    counted_as: float


def find_odd_sales(demand: Floats, week: int, events: Flags | None = None) -> list[OddSale]:
    """`demand` and `events` are shaped (periods, items), and `week` periods make a week."""
    level = _levels(demand, week)
    excess = demand - level
    ordinary = excess if events is None else np.where(events, 0, excess)
    ranked = _largest(ordinary, _RANKS)
    # Most items have no wide gap anywhere among their largest excesses.
    suspects = ranked[0] > _LEAST_GAP * np.maximum(ranked[_MOST_ODD], _CHANCE_UNITS)
    sales = np.count_nonzero(demand, axis=0)
    bulk = _bulk_order(ranked, level.max(axis=0))
    found = {
        (period, item)
        for item in np.flatnonzero(suspects & (sales > 1)).tolist()
        for period in _odd_periods(demand, level, ordinary[:, item], item, week, bulk)
    }
    beyond = np.flatnonzero(_beyond_comparison(demand, events)).tolist()
    found |= {(int(demand[:, item].argmax()), item) for item in beyond}

    without = demand.copy() if found else demand
    for cell in found:
        without[cell] = np.nan
    return [
        OddSale(period, item, float(demand[period, item]), _usual(without[:, item], period, week))
        for period, item in sorted(found)
    ]


def _beyond_comparison(demand: Floats, events: Flags | None) -> Flags:
    """The items whose largest sale is odd although it is their only one, or falls in an event."""
    first, second = _largest(demand, 2)
    sales = np.count_nonzero(demand, axis=0)
    if not sales.any():
        return np.zeros(len(sales), bool)
    # An only sale can be compared with nothing but the other items' sales.
    others = max(second.max(), np.quantile(first[sales > 0], 0.5, method="lower"), _CHANCE_UNITS)
    odd: Flags = (sales == 1) & (first > _WIDE_GAP * others)
    if events is not None:
        odd &= ~(events & (demand > 0)).any(axis=0)
        odd |= (sales > _FEW_SALES) & (first > _EVENT_GAP * second.clip(min=_CHANCE_UNITS))
    return odd


def _largest(values: Floats, count: int) -> Floats:
    """Each column's `count` largest values in falling order, and none below 0."""
    padded = np.vstack([values, np.zeros((count, values.shape[1]))])
    return np.sort(np.partition(padded, -count, axis=0)[-count:], axis=0)[::-1]


def _levels(demand: Floats, week: int) -> Floats:
    """For each period, the median of the weekly means around it, since the item's first sale."""
    periods, items = demand.shape
    starts = np.arange(periods - week, -week, -week)[::-1].clip(min=0)
    # A new item has too few weeks for a median to shake off its largest sale.
    units = np.add.reduceat(np.minimum(demand, _largest(demand, 2)[1]), starts)
    on_sale = np.add.reduceat(np.logical_or.accumulate(demand > 0), starts, dtype=float)
    means = np.full((len(starts) + 2 * _WEEKS_AROUND, items), np.inf)
    np.divide(units, on_sale, out=means[_WEEKS_AROUND:-_WEEKS_AROUND], where=on_sale > 0)
    around = np.sort(sliding_window_view(means, 2 * _WEEKS_AROUND + 1, axis=0))
    middle = (np.isfinite(around).sum(axis=2, keepdims=True) - 1).clip(min=0) // 2
    medians = np.where(on_sale > 0, np.take_along_axis(around, middle, axis=2)[:, :, 0], 0)
    return np.repeat(medians, np.diff(starts, append=periods), axis=0)


def _odd_periods(
    demand: Floats, level: Floats, excess: Floats, item: int, week: int, bulk: float
) -> list[int]:
    """Walk down from an item's largest excess, until one is like the next."""
    periods = np.argsort(-excess, kind="stable")[:_RANKS].tolist()
    other_sales = np.count_nonzero(demand[:, item]) - 1
    odd: list[int] = []
    for rank, period in enumerate(periods[: min(_MOST_ODD, other_sales)]):
        sold, usual = demand[period, item], level[period, item]
        below = excess[periods[rank + 1 :]].clip(min=_chance(usual)).tolist()
        doubt = 1 + _FEW_SALES / (other_sales - rank)
        bar = doubt * _gap(below) * below[0]
        if abs(period - periods[rank + 1]) == 1 and below[0] > _MOST_GAP * below[-1]:
            bar = max(bar, _WIDE_GAP * below[0])
        elif not odd and other_sales > _FEW_SALES and _apart(period, periods[rank + 1], week):
            pair_bar = doubt * _WIDE_GAP * below[1]
            bar = min(bar, pair_bar) if below[0] > pair_bar else bar
        if (
            not odd
            and other_sales > _FEW_SALES
            and _one_order(period, periods[rank + 1], level, week)
        ):
            pair_bar = doubt * _EVENT_GAP * max(below[1], usual)
            bar = min(bar, pair_bar) if below[0] > pair_bar else bar
        bar = max(bar, min(bulk, _MOST_BULK_GAP * below[0]))
        if excess[period] <= bar or sold < doubt * _LEAST_RISE * usual:
            break
        peak = _site_peak(demand[period], level[period], item)
        if peak < _LEAST_PEAK or sold > peak * (_LEAST_RISE * usual + bar):
            odd.append(period)
    return odd


def _chance(level: Floats) -> Floats:
    return np.maximum(_CHANCE_DEVIATIONS * np.sqrt(level), _CHANCE_UNITS)


def _gap(below: list[float]) -> float:
    """How many times `below[0]` an odd excess is, by how widely the excesses `below` are spaced.

    In a Pareto tail, the log of the ratio of the two largest values is exponential. Its mean is
    estimated, as Hill (1975) does, by the mean log ratio of the values to the last of them.
    """
    spacing = sum(math.log(size / below[-1]) for size in below) / len(below)
    return min(max(math.exp(_RARITY * spacing), _LEAST_GAP), _MOST_GAP)


def _bulk_order(ranked: Floats, level: Floats) -> float:
    """The size up to which any item may get a real order at this site, or 0.

    At a wholesaler, huge orders recur, but on different items. Each item's largest excess is left
    out, so that a file full of slips does not pass for such a site.
    """
    second, fifth, chance = np.array([ranked[1], ranked[4], _chance(level)])[:, ranked[4] > 0]
    if (
        len(second) < _SITE_ITEMS
        or np.median(second / fifth) < _LUMPY_SPREAD
        or np.median(second / chance) < _LUMPY_SIZE
    ):
        return 0.0
    return _BULK_MARGIN * float(np.quantile(second, _BULK_QUANTILE))


def _apart(period: int, other: int, week: int) -> bool:
    """Whether two high periods are neither one promotion nor the same season of two years."""
    weeks = abs(period - other) / week
    return weeks > 1 and abs(weeks - _YEAR_WEEKS) > _WEEKS_AROUND


def _one_order(period: int, other: int, level: Floats, week: int) -> bool:
    """Whether two high periods may be the parts of one order. The last two may be a step up."""
    return abs(period - other) <= week and min(period, other) < len(level) - 2


def _site_peak(sold: Floats, level: Floats, item: int) -> float:
    """How many times their level the other items sold in one period: a weighted median."""
    others = np.flatnonzero((level > 0) & (np.arange(len(level)) != item))
    if not len(others):
        return 1.0
    rises = sold[others] / level[others]
    order = np.argsort(rises, kind="stable")
    say = np.minimum(level[others], _FULL_SAY)[order]
    median = np.interp(say.sum() / 2, say.cumsum() - say / 2, rises[order])
    # One customer's order may have a line for most of a very few items.
    peak = float(median if len(others) > _FEW_ITEMS else rises.min())
    return peak if peak <= _MOST_PEAK else 1.0


def _usual(sales: Floats, period: int, week: int) -> float:
    """The median of that weekday in the weeks around. Odd periods are NaN in `sales`."""
    (sold,) = (sales > 0).nonzero()
    if not len(sold) or period < sold[0] - 1:
        return 0.0
    reach = 2 * _WEEKS_AROUND * week
    near = np.arange(max(period - reach, sold[0]), min(period + reach + 1, len(sales)))
    near = near[~np.isnan(sales[near])]
    alike = near[(near - period) % week == 0]
    near = alike if len(alike) > _WEEKS_AROUND else near
    return float(np.median(sales[near])) if len(near) else 0.0
