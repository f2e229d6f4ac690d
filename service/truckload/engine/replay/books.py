"""The books of a replay: what stood on the shelves, who had to wait, and what was lost.

Trucks leave as a period opens. A history does not say when in its period a unit was sold, so every
moment is taken as equally likely, and stock is averaged over the period, as it is in a promise.
"""

from typing import NamedTuple

import numpy as np

from truckload.engine.forecasting.sales import Floats, Ints
from truckload.engine.site import Site


class Books(NamedTuple):
    """One period, for each item."""

    on_hand: Floats  # its average, as is `waiting`, unless the closing stock is counted
    waiting: Floats
    short: Floats | Ints  # units that could not be served at once
    expired: Ints | int = 0

    def costs(self, site: Site) -> Floats:
        """Holding, backorder and shortage costs, stacked."""
        return np.array(
            [
                site.holding_cost * self.on_hand,
                site.backorder_cost * self.short,
                site.shortage_cost * self.waiting,
            ]
        )


class ShelfRules(NamedTuple):
    lost: bool = False  # demand that finds no stock does not wait
    closing: bool = False  # stock is counted as a period closes
    shelf_life: Ints | None = None  # whole periods for each item, and 0 for one that keeps


class Delivery(NamedTuple):
    sent: int
    arrives: float
    units: Ints


class Shelves:
    """Stock through time. It may hold a row of items for each of several plans."""

    def __init__(
        self, opening: Ints, lead_time: float, seed: int, rules: ShelfRules | None = None
    ) -> None:
        self.net = opening.copy()  # on hand less backorders
        self.on_order = np.zeros_like(opening)
        self.on_the_road: list[Delivery] = []
        self.period = 0
        self._lead_time, self._rules = lead_time, rules or ShelfRules()
        self._opening = opening
        self._recent_arrivals: list[Ints] = []  # newest first, and only where stock expires
        self._random = np.random.default_rng(seed)

    def pass_period(self, shipped: Ints, sold: Ints, takes: float | None = None) -> Books:
        """`takes` is the time that `shipped` is on the road, where it is not the lead time."""
        if shipped.any():
            arrives = self.period + (self._lead_time if takes is None else takes)
            self.on_the_road.append(Delivery(self.period, arrives, shipped))
        at_opening, within = self._unload(self.period), self._unload(self.period + 1 - 1e-9)
        self.on_order = self.on_order + shipped - at_opening - within
        self.net = self.net + at_opening
        if share := self._lead_time % 1:
            # With a fractional lead time, trucks arrive within a period, after some of its sales.
            early = self._random.binomial(sold, share)
            before = self._sell(early)
            self.net = self.net + within
            after = self._sell(sold - early)
            books = Books(
                on_hand=share * before.on_hand + (1 - share) * after.on_hand,
                waiting=share * before.waiting + (1 - share) * after.waiting,
                short=before.short + after.short,
            )
        else:
            self.net = self.net + within
            books = self._sell(sold)
        if self._rules.shelf_life is not None:
            books = books._replace(
                expired=self._expire(at_opening + within, self._rules.shelf_life)
            )
        if self._rules.closing:
            on_hand, waiting = np.maximum(self.net, 0.0), np.maximum(-self.net, 0.0)
            books = books._replace(on_hand=on_hand, waiting=waiting)
        self.period += 1
        return books

    def lots(self, item: int) -> list[tuple[int, int]]:
        """An expiring item's stock, as the last period in which each part sells and its units."""
        life = 0 if self._rules.shelf_life is None else int(self._rules.shelf_life[item])
        lots, left = [], int(self.net[item]) if life else 0
        # The oldest units are sold first, so those that are left came last.
        for age, arrived in enumerate(self._recent_arrivals or [self._opening]):
            if (units := min(left, int(arrived[item]))) > 0:
                lots.append((max(self.period - 1, 0) - age + life - 1, units))
                left -= units
        return lots

    def _unload(self, until: float) -> Ints:
        due = [delivery.units for delivery in self.on_the_road if delivery.arrives <= until]
        self.on_the_road = [delivery for delivery in self.on_the_road if delivery.arrives > until]
        return sum(due, np.zeros_like(self.net))

    def _sell(self, sold: Ints) -> Books:
        """A time without arrivals. Stock spends as long at each level on its way down."""
        stock = self.net
        top, bottom = stock.clip(min=0), (stock - sold).clip(min=0)
        served = top - bottom
        on_hand = (top + bottom) / 2 * (served + 1) / (sold + 1)
        waiting = (on_hand - (stock - sold / 2)).clip(min=0)
        self.net = bottom if self._rules.lost else stock - sold
        return Books(on_hand, 0 * waiting if self._rules.lost else waiting, sold - served)

    def _expire(self, arrived: Ints, life: Ints) -> Ints:
        """As a period closes, no more can stay than has arrived recently enough to sell again."""
        newest = arrived if self.period else arrived + self._opening
        self._recent_arrivals = [newest, *self._recent_arrivals][: life.max()]
        fresh = sum(units * (age < life - 1) for age, units in enumerate(self._recent_arrivals))
        expired: Ints = (self.net - fresh).clip(min=0) * (life > 0)
        self.net = self.net - expired
        return expired
