"""What the dated planner is given: one site, its supplier and their trucks, as arrays.

Items are in SKU order. Times are periods from the opening of today. Quantities are whole units
held as floats, since demand is a distribution and is subtracted from them everywhere.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from truckload.engine.dated_demand import DatedDemand

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# 51 units of 0.1 fill a truck of 5.1, whatever binary fractions make of the sum.
SLACK = 1 + 1e-10


class Items(NamedTuple):
    """Each array has an entry for every item. An absent limit is infinite."""

    holding_cost: Floats
    backorder_cost: Floats
    shortage_cost: Floats
    waste_cost: Floats
    line_cost: Floats
    fill_target: Floats  # 0 for none
    pack: Floats
    least_order: Floats  # the minimum order in whole packs, and at least one pack
    unit_space: Floats
    unit_weight: Floats
    max_stock: Floats
    shelf_life: Floats
    loadable: Flags  # it is not retired, and some truck can carry a pack
    stop: Ints  # where on the truck's round it is unloaded


class Kinds(NamedTuple):
    """Each array has an entry for every kind of truck."""

    cost: Floats
    space: Floats
    weight: Floats
    min_fill: Floats


class Dated(NamedTuple):
    """Quantities of items at times, one entry for each."""

    item: Ints
    time: Floats
    quantity: Floats

    @staticmethod
    def of(rows: list[tuple[int, float, float]]) -> "Dated":
        item, time, quantity = np.array(sorted(rows), dtype=float).reshape(-1, 3).T
        return Dated(item.astype(np.int64), time, quantity)

    def totals(self, items: int) -> Floats:
        return np.bincount(self.item, self.quantity, items).astype(float)

    def within(self, bounds: Floats, items: int) -> Floats:
        """The sums between neighbouring `bounds`, shaped (items, len(bounds) - 1)."""
        sums = np.zeros((items, len(bounds)))
        at = np.searchsorted(bounds, self.time + 1e-9, side="right") - 1
        np.add.at(sums, (self.item, at), self.quantity)
        return np.ascontiguousarray(sums[:, :-1])


class OpenDays(NamedTuple):
    """The calendar, with an entry for each day from today."""

    dispatch: Flags
    receiving: Flags
    per_period: int  # 1, or 7 for weeks


@dataclass(frozen=True, kw_only=True, eq=False)
class Lane:
    items: Items
    kinds: Kinds
    max_trucks: int  # in one period
    stop_cost: float
    open_days: OpenDays
    lead_time: float
    lead_time_sd: float
    review_period: int
    lost_sales: bool
    closing_stock: bool  # holding and waiting are charged as a period closes, not on its average
    demand: Callable[[int], DatedDemand]  # for so many periods from today
    net_stock: Floats  # on hand, less what customers wait for
    lots: Dated  # the parts of it that expire, at the time from which they cannot be sold
    receipts: Dated
    orders: Dated  # customers' firm orders
    supply: Floats  # (items, periods): the most that may have been loaded by then. The last holds
    locks: Floats  # today's total, or NaN where it is free
    seed: int
    draft: bool = False  # a quick answer: no rollouts, and the fewest paths for the outlook
    two_cores: bool = False  # whether a second core is free. The answer does not depend on it

    def __len__(self) -> int:
        return len(self.net_stock)

    @cached_property
    def stops(self) -> int:
        return int(self.items.stop.max()) + 1

    @cached_property
    def independent(self) -> bool:
        """Whether items share neither a cost nor a limit, so that each is planned alone."""
        kinds = self.kinds
        free = (kinds.cost == 0) & np.isinf(kinds.space) & np.isinf(kinds.weight)
        return bool(free.any() and self.stop_cost == 0 and self.max_trucks > 0)

    @cached_property
    def perishable(self) -> Flags:
        expires = np.isfinite(self.items.shelf_life)
        expires[self.lots.item] = True
        return expires

    @cached_property
    def position(self) -> Floats:
        """On hand and on order, less all that customers have ordered."""
        return self.net_stock + self.receipts.totals(len(self)) - self.orders.totals(len(self))
