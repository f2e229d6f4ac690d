"""The books of a replay: what stood on the shelves, and who had to wait.

Trucks leave as a period opens. A history does not say when in its period a unit was sold, so every
moment is taken as equally likely, and stock is averaged over the period, as it is in a promise.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from truckload.engine.forecasting.sales import Floats, Ints
from truckload.engine.site import Site


class Books(NamedTuple):
    """One period, for each item."""

    on_hand: Floats  # its average, as is `waiting`
    waiting: Floats
    short: Floats | Ints  # units that could not be served at once

    def costs(self, site: Site) -> Floats:
        """Holding, backorder and shortage costs, stacked."""
        return np.array(
            [
                site.holding_cost * self.on_hand,
                site.backorder_cost * self.short,
                site.shortage_cost * self.waiting,
            ]
        )


class Shelves:
    """Stock through time. It may hold a row of items for each of several rival plans."""

    def __init__(self, opening: Ints, lead_time: float, seed: int) -> None:
        self.net = opening.copy()  # on hand less backorders
        self.on_order = np.zeros_like(opening)
        whole, self._early_share = divmod(lead_time, 1)
        self._on_the_road = deque([np.zeros_like(opening)] * int(whole))
        self._random = np.random.default_rng(seed)

    def pass_period(self, shipped: Ints, sold: Ints) -> Books:
        self._on_the_road.append(shipped)
        arrived = self._on_the_road.popleft()
        opening = self.net
        self.net = opening + arrived - sold
        self.on_order = self.on_order + shipped - arrived
        if not (share := self._early_share):
            return _stretch(opening + arrived, sold)
        # With a fractional lead time, trucks arrive within a period, after some of its sales.
        early = self._random.binomial(sold, share)
        before, after = _stretch(opening, early), _stretch(opening + arrived - early, sold - early)
        return Books(
            on_hand=share * before.on_hand + (1 - share) * after.on_hand,
            waiting=share * before.waiting + (1 - share) * after.waiting,
            short=before.short + after.short,
        )


def _stretch(stock: Ints, sold: Ints) -> Books:
    """A time without arrivals. Stock spends as long at each level on its way down."""
    top, bottom = stock.clip(min=0), (stock - sold).clip(min=0)
    served = top - bottom
    on_hand = (top + bottom) / 2 * (served + 1) / (sold + 1)
    waiting = (on_hand - (stock - sold / 2)).clip(min=0)
    return Books(on_hand, waiting, sold - served)
