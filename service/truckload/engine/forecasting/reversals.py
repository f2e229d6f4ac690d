"""Pairs each large credit with the sale that it takes back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Anything smaller is an everyday return: in units, and in the item's mean daily sales.
_LEAST_UNITS, _LEAST_DAYS_OF_SALES = 5.0, 3.0
_MOST_DAYS_LATER = 92
# An item with more large credits than this has them as its everyday business.
_MOST_PER_ITEM = 200
# A credit that matches no row takes back a day's sales that are at most this many times as large.
_MOST_UNMATCHED = 1.25


class Rows(NamedTuple):
    """A history's rows as columns, in order of item, day and quantity. Days count from 0."""

    item: NDArray[np.int64]
    day: NDArray[np.int64]
    quantity: NDArray[np.float64]

    def of(self, item: int, first_day: int, last_day: int) -> slice:
        low, high = np.searchsorted(self.item, (item, item + 1))
        first, end = low + np.searchsorted(self.day[low:high], (first_day, last_day + 1))
        return slice(int(first), int(end))


class Reversal(NamedTuple):
    item: int
    sold_on: int
    credited_on: int
    quantity: float
    hidden_sales: float
    """The real sales that the credit offsets on its own day, when it is a later one."""


def find_reversals(rows: Rows) -> list[Reversal]:
    """No row after a credit's day has a say, so a replay may use those credited before its day."""
    left, reversals = rows.quantity.copy(), []
    for at in _large_credits(rows):
        item, day, credit = int(rows.item[at]), int(rows.day[at]), -float(rows.quantity[at])
        recent = rows.of(item, day - _MOST_DAYS_LATER, day)
        days, sales = rows.day[recent], left[recent]
        net = float(sales[days == day].sum())
        if len(same := np.flatnonzero(np.isclose(sales, credit, rtol=1e-9))):
            sold_on = int(days[same[-1]])
            sales[same[-1]] = 0
        else:
            # Daily totals hide the invoice among its day's sales, and the credit among its own.
            credit = min(credit, -net)
            totals = np.bincount(days - days[0], sales)[:-1]
            (like,) = ((totals >= credit) & (totals <= _MOST_UNMATCHED * credit)).nonzero()
            if credit < _LEAST_UNITS or not len(like):
                continue
            sold_on = int(days[0] + like[-1])
            sales[days == sold_on] *= 1 - credit / totals[like[-1]]
        left[at] += credit
        hidden = max(net + credit, 0) - max(net, 0) if sold_on < day else 0
        reversals.append(Reversal(item, sold_on, day, credit, hidden))
    return reversals


def _large_credits(rows: Rows) -> list[int]:
    """The rows whose credit is large beside the item's other recent sales, yet within them."""
    (credit_rows,) = (rows.quantity <= -_LEAST_UNITS).nonzero()
    if not len(credit_rows):
        return []
    # One number orders the rows by item and day, with room for a look back between two items.
    keys = rows.item * (rows.day.max() + _MOST_DAYS_LATER + 1) + rows.day
    first = np.searchsorted(keys, keys[credit_rows] - _MOST_DAYS_LATER)
    end = np.searchsorted(keys, keys[credit_rows], side="right")
    sold = np.concatenate([[0], rows.quantity.clip(min=0).cumsum()])
    credit, recent = -rows.quantity[credit_rows], sold[end] - sold[first]
    daily = (recent - credit) / (rows.day[credit_rows] - rows.day[first] + 1)
    large = credit_rows[(credit >= _LEAST_DAYS_OF_SALES * daily) & (credit < recent + 1)]
    earlier = np.arange(len(large)) - np.searchsorted(rows.item[large], rows.item[large])
    return list(large[earlier < _MOST_PER_ITEM].tolist())
