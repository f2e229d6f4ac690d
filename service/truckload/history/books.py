"""The books of a replay: what stood on the shelves, and who had to wait.

Arrays are shaped (periods, items). Trucks leave as a period opens. A history does not say when in
its period a unit was sold, so every moment is taken as equally likely, and stock is averaged over
the period, as it is in a plan's promise.
"""

import math
from dataclasses import dataclass

import numpy as np

from truckload.history.sales import Floats, Ints


@dataclass(frozen=True)
class Books:
    on_hand: Floats
    """The average over each period, as is `waiting`."""
    waiting: Floats
    short: Ints
    """Units that could not be served at once."""
    closing: Ints
    """On hand less backorders at the end of each period."""


def keep_books(opening: Ints, shipped: Ints, demand: Ints, lead_time: float, seed: int) -> Books:
    """`opening` is each item's stock before the first period, with nothing on order."""
    whole = math.floor(lead_time)
    early_share = lead_time - whole
    arrived = np.zeros_like(shipped)
    if whole < len(shipped):
        arrived[whole:] = shipped[: len(shipped) - whole]
    closing = opening + (arrived - demand).cumsum(axis=0)

    # With a fractional lead time, trucks arrive within a period, after some of its sales.
    early = np.random.default_rng(seed).binomial(demand, early_share)
    before = _stretch(closing + demand - arrived, early)
    after = _stretch(closing + demand - early, demand - early)
    return Books(
        on_hand=early_share * before.on_hand + (1 - early_share) * after.on_hand,
        waiting=early_share * before.waiting + (1 - early_share) * after.waiting,
        short=before.short + after.short,
        closing=closing,
    )


def _stretch(stock: Ints, sold: Ints) -> Books:
    """A time without arrivals. Stock spends as long at each level on its way down."""
    top, bottom = stock.clip(min=0), (stock - sold).clip(min=0)
    served = top - bottom
    on_hand = (top + bottom) / 2 * (served + 1) / (sold + 1)
    waiting = (on_hand - (stock - sold / 2)).clip(min=0)
    return Books(on_hand, waiting, sold - served, stock - sold)
