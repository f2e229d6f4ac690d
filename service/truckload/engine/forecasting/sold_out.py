"""Finds the periods in which an item was sold out, and what it would have sold in them."""

import numpy as np
from scipy.special import betaln

from truckload.engine.forecasting.sales import Flags, Floats, Ints

# A run without sales is judged by these weeks before it, and by at least these periods.
_EVIDENCE_WEEKS, _EVIDENCE_PERIODS = 8, 26
_LEAST_SALES = 5
# The chance of a run under which it is a stock-out, with no stock on hand and otherwise.
# The second is so small because a history has many runs, and slow days come together.
_CHANCE_WITHOUT_STOCK, _CHANCE = 0.02, 1e-5
# A longer run is an item that was withdrawn, or out of season.
_LONGEST_WEEKS = 13
# Where stock is unknown, a run that still goes on is believed for less long.
_LONGEST_UNCONFIRMED_WEEKS = 4
_HALF_LIFE_WEEKS = 4


def find_sold_out(
    demand: Floats,
    week: int,
    marked: Flags | None = None,
    out_of_stock: Flags | None = None,
) -> Flags:
    """The `marked` periods, and the runs without sales that an item's record makes incredible.

    `demand`, `marked` and the result are shaped (periods, items), and `week` periods make a week.
    `out_of_stock` says of each item whether it has no stock now. One that has, and does not
    sell, has stopped selling.
    """
    sold = demand > 0
    sold_out = np.zeros_like(sold) if marked is None else marked & np.logical_or.accumulate(sold)
    item, start, end = _silences(sold)
    ongoing = end == len(demand)
    empty = ongoing & (False if out_of_stock is None else out_of_stock[item])
    longest = np.full(len(item), _LONGEST_WEEKS * week)
    longest[ongoing & ~empty] = _LONGEST_UNCONFIRMED_WEEKS * week if out_of_stock is None else 0

    since = np.maximum(
        start - max(_EVIDENCE_WEEKS * week, _EVIDENCE_PERIODS), sold.argmax(axis=0)[item]
    )
    # A period in which nothing else sold may be one in which the site was closed.
    site_open = sold.sum(axis=1, keepdims=True) > sold
    telling = site_open & ~sold_out
    if out_of_stock is not None:
        telling |= out_of_stock & ~sold_out & (site_open.mean(axis=0) < 0.5)
    chances, sales = (_running(flags) for flags in (telling, telling & sold))
    hits = sales[start, item] - sales[since, item]
    misses = chances[start, item] - chances[since, item] - hits
    run = chances[end, item] - chances[start, item]
    found = (
        (_run_chance(run, hits, misses) < np.where(empty, _CHANCE_WITHOUT_STOCK, _CHANCE))
        & (hits >= _LEAST_SALES)
        & (end - start <= longest)
    )
    for column, first, last in zip(item[found], start[found], end[found], strict=True):
        sold_out[first:last, column] = True
    return sold_out


def with_lost_sales(demand: Floats, week: int, sold_out: Flags) -> Floats:
    """`demand`, raised where it is `sold_out` to that weekday's fading mean while in stock."""
    items = np.flatnonzero(sold_out.any(axis=0))
    sales, out = demand[:, items], sold_out[:, items]
    seen = ~out & np.logical_or.accumulate(sales > 0)
    # The item's plain mean stands in for a weekday on which it has not yet been seen in stock.
    plain = (sales * seen).sum(axis=0) / seen.sum(axis=0).clip(min=1)
    means, weights = np.tile(plain, (week, 1)), np.zeros((week, len(items)))
    fade = 0.5 ** (1 / _HALF_LIFE_WEEKS)
    for first in range(0, len(sales), week):
        days = slice(first, first + week)
        mean, weight = means[: len(sales[days])], weights[: len(sales[days])]
        weight[:] = np.where(seen[days], fade * weight + 1, weight)
        mean += seen[days] * (sales[days] - mean) / weight.clip(min=1)
        sales[days] = np.maximum(sales[days], mean * out[days])
    filled = demand.copy()
    filled[:, items] = sales
    return filled


def _silences(sold: Flags) -> tuple[Ints, Ints, Ints]:
    """Each run without sales after an item's first: the item, its first period and its end."""
    item, period = sold.T.nonzero()
    end = np.where(np.diff(item, append=-1) == 0, np.roll(period, -1), len(sold))
    silent = end > period + 1
    return item[silent], period[silent] + 1, end[silent]


def _running(flags: Flags) -> Ints:
    """For each period, and for the end, how many `flags` before it are set."""
    counts: Ints = np.pad(flags, ((1, 0), (0, 0))).cumsum(axis=0)
    return counts


def _run_chance(run: Ints, hits: Ints, misses: Ints) -> Floats:
    """The chance of `run` periods without a sale, after `hits` with one and `misses` without.

    With Jeffreys's prior it is B(misses + run + 1/2, hits + 1/2) / B(misses + 1/2, hits + 1/2).
    """
    chance: Floats = np.exp(
        betaln(misses + run + 0.5, hits + 0.5) - betaln(misses + 0.5, hits + 0.5)
    )
    return chance
