"""Pairs each large credit with the sale that it takes back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Anything smaller is an everyday return: in units, and in the item's mean daily sales.
_LEAST_UNITS, _LEAST_DAYS_OF_SALES = 5.0, 3.0
_MOST_DAYS_LATER = 92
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
    for at in np.flatnonzero(rows.quantity <= -_LEAST_UNITS).tolist():
        item, day, credit = int(rows.item[at]), int(rows.day[at]), -float(rows.quantity[at])
        recent = rows.of(item, day - _MOST_DAYS_LATER, day)
        days, sales = rows.day[recent], left[recent]
        rest = sales.clip(min=0).sum() - credit
        if rest < 0 or credit < _LEAST_DAYS_OF_SALES * rest / (day - days[0] + 1):
            continue
        today = days == day
        net = float(sales[today].sum())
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
