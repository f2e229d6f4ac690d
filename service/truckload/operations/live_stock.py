"""Live stock: from an ERP's lines to positions, and from a packed truck to a load."""

from collections.abc import Collection

import numpy as np

from truckload.contract.answers import LimitedBy, Load, LoadLine, Notice
from truckload.contract.notice_limit import at_most
from truckload.contract.problem import StockLine
from truckload.engine.costs.position_table import UNLIMITED, Flags, Ints
from truckload.engine.loading.greedy import NOTHING, WEIGHT
from truckload.engine.loading.rules import Loading
from truckload.engine.site import SLACK, Site

# ERPs keep quantities as binary fractions, so 11.9999999 is 12. Half a unit is still no unit.
_FUZZ = 1e-5


class Stock:
    """Each item's position, and the highest that its supplier's stock can lift it to."""

    def __init__(self, site: Site, lines: list[StockLine], retired: Collection[str] = ()) -> None:
        self._site = site
        by_sku = {line.sku: line for line in lines}
        rows = [
            (line.on_hand, line.on_order, line.backorders, line.available)
            for line in map(by_sku.pop, site.skus)
        ]
        on_hand, on_order, backorders, available = np.array(rows, dtype=float).T
        unknown = [
            Notice(
                code="unknown_sku",
                sku=sku,
                message=f"SKU {sku} is not an item of the problem, so its stock line is ignored.",
            )
            for sku in sorted(by_sku)
        ]
        self.notices = at_most(unknown, "The stock lines of {:,} more SKUs are ignored too.")
        for name, column in (
            ("on_order", on_order),
            ("backorders", backorders),
            ("available", available),
        ):
            negative = []
            for item in np.flatnonzero(column < 0).tolist():
                sku = site.skus[item]
                message = f"SKU {sku} has {name} of {column[item]:g}, which is counted as 0."
                negative.append(Notice(code=f"negative_{name}", sku=sku, message=message))
                column[item] = 0
            self.notices += at_most(negative, f"{{:,}} more SKUs have a negative {name}.")
        self.retired = np.zeros(len(site), bool)
        if retired:
            self.retired[:] = [sku in retired for sku in site.skus]
        available[self.retired] = 0
        self.on_hand = np.floor(on_hand - backorders + _FUZZ)
        self.positions = np.floor(on_hand + on_order - backorders + _FUZZ).astype(np.int64)
        self._supply = self.positions + np.fmin(available + _FUZZ, UNLIMITED).astype(np.int64)

    @staticmethod
    def at(site: Site, positions: Ints) -> "Stock":
        """A replay's stock, which needs no lines to be read. The supplier has everything."""
        stock = Stock.__new__(Stock)
        stock._site, stock.positions, stock._supply = site, positions, positions + UNLIMITED
        stock.on_hand, stock.retired, stock.notices = positions, np.zeros(len(site), bool), []
        return stock

    def limiting(self, loading: Loading) -> Loading:
        return loading._replace(ceiling=np.minimum(loading.ceiling, self._supply))

    def load(self, loading: Loading, before: Ints, after: Ints, stop: int) -> Load:
        site, units = self._site, after - before
        space = min(_tidy(float(units @ site.unit_space)), _tidy(loading.space_limit / SLACK))
        weight = min(_tidy(float(units @ site.unit_weight)), site.max_weight)
        loaded = np.flatnonzero(units)
        columns = (loaded, units[loaded], (units // site.pack)[loaded], before[loaded])
        lines = [
            LoadLine(
                sku=site.skus[item],
                quantity=quantity,
                packs=packs,
                position_before=position,
                position_after=position + quantity,
            )
            for item, quantity, packs, position in zip(*(c.tolist() for c in columns), strict=True)
        ]
        return Load(
            lines=lines,
            quantity=int(units.sum()),
            space=space,
            weight=weight,
            limited_by=self._limit(loading, after, (space, weight), stop),
        )

    def _limit(
        self, loading: Loading, after: Ints, size: tuple[float, float], stop: int
    ) -> LimitedBy:
        site, (space, weight) = self._site, size
        room: LimitedBy = "space" if loading.space_limit >= site.capacity else "quantity"
        if space * SLACK**2 >= loading.space_limit:
            return room
        if stop == WEIGHT or weight * SLACK >= site.max_weight:
            return "weight"
        if stop != NOTHING:
            return room
        one_more = after + site.pack
        short = one_more <= loading.wanted
        short &= ~self.retired
        if (short & (one_more > self._supply) & (one_more <= site.max_stock)).any():
            return "available"
        if (short & (one_more > site.max_stock)).any():
            return "max_stock"
        if (short & (site.pack_weight > loading.weight_limit)).any():
            return "weight"
        return room if short.any() else "need"

    def held_back(self, loading: Loading, after: Ints) -> Flags:
        """The items that a limit keeps from getting one more pack, or from getting enough."""
        site = self._site
        full = after + site.pack > np.minimum(site.max_stock, self._supply)
        full |= self._supply < site.curves.cheapest
        return np.asarray(full | ~site.fits_truck | (site.pack_space > loading.space_limit))

    def left_off(self, loading: Loading, urgent: Flags, after: Ints) -> list[Notice]:
        """A warning for each urgent item that could get no further pack, with the reason."""
        site, notices = self._site, []
        for item in np.flatnonzero(urgent & ~self.retired).tolist():
            sku, one_more = site.skus[item], after[item] + site.pack[item]
            if not site.fits_truck[item]:
                limit = "capacity" if site.pack_space[item] > site.capacity else "max_weight"
                code, why = "fits_no_truck", f"one pack is more than the truck's {limit}"
            elif one_more > site.max_stock[item]:
                code, why = (
                    "max_stock",
                    f"one more pack would pass its max_stock of {site.max_stock[item]}",
                )
            elif one_more > self._supply[item]:
                code, why = "unavailable", "the supplier has no further whole pack available"
            elif self._supply[item] < site.curves.cheapest[item]:
                left = self._supply[item] - after[item]
                code, why = "unavailable", f"the supplier has only {left} more available"
            elif site.pack_space[item] > loading.space_limit:
                code, why = "fits_no_truck", "one pack is more than the quantity to load"
            else:
                code, why = "no_room", "the truck is full"
            message = f"SKU {sku} is left short, at a position of {after[item]}: {why}."
            notices.append(Notice(code=f"left_off_{code}", sku=sku, message=message))
        return notices


def summed_up(left_off: list[Notice]) -> list[Notice]:
    """The warnings of `Stock.left_off`, with only the first few for each reason."""
    rest = "{:,} more SKUs are left short for the same reason."
    return [
        notice
        for code in dict.fromkeys(notice.code for notice in left_off)
        for notice in at_most([notice for notice in left_off if notice.code == code], rest)
    ]


def _tidy(amount: float) -> float:
    return float(f"{amount:.12g}")
