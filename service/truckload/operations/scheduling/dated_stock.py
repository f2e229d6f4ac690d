"""Stock lines, lots, receipts and firm orders, as what is there now and what happens when."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from truckload.contract.answers import Notice, Severity
from truckload.contract.forecast import DatedQuantity
from truckload.contract.notice_limit import at_most
from truckload.contract.problem import StockLine
from truckload.contract.schedule import ScheduleItem, ScheduleRequest
from truckload.engine.scheduling.lane import Dated, OpenDays
from truckload.engine.scheduling.timetable import arrival_times
from truckload.operations.scheduling.request_dates import Dates

# ERPs keep quantities as binary fractions, so 11.9999999 is 12. Half a unit is still no unit.
FUZZ = 1e-5
Rows = list[tuple[int, float, float]]


class DatedStock:
    """A forerunner's stock and orders are its successor's. What comes in is rounded down."""

    def __init__(
        self,
        request: ScheduleRequest,
        items: Sequence[ScheduleItem],
        heirs: list[int],
        days: OpenDays,
    ) -> None:
        self._dates, self._found = Dates.of(request), defaultdict[str, list[Notice]](list)
        # What has no date left with the last truck that could have: a period before today's.
        last_truck = np.array([max(math.ceil(request.problem.lead_time) - 1.0, 0.0)])
        self._soon = float(arrival_times(days, last_truck)[0])
        lines = {line.sku: line for line in request.stock}
        receipts, orders = _by_sku(request.receipts), _by_sku(request.orders)
        self.net, self.available = np.zeros(len(items)), np.full(len(items), math.inf)
        self._lots: Rows = []
        self._receipts: Rows = []
        self._orders: Rows = []
        for at, item in enumerate(items):
            line, heir = lines.pop(item.sku), heirs[at]
            if line.available is not None:
                self.available[at] = self._not_negative(line, "available")
            on_hand = self._on_hand(line, heir, item.shelf_life)
            self._receive(line, heir, receipts.pop(item.sku, []))
            self.net[heir] += on_hand - self._owed_now(line, heir, orders.pop(item.sku, []))
        self.net = np.floor(self.net + FUZZ)
        self.receipts = _whole(self._receipts, math.floor, FUZZ)
        self.orders = _whole(self._orders, math.ceil, -FUZZ)
        self.lots = self._unpromised_lots()
        for what, left in (
            ("stock line is", lines),
            ("receipts are", receipts),
            ("orders are", orders),
        ):
            for sku in sorted(left):
                self._tell(
                    "unknown_sku", sku, f"is not an item of the problem, so its {what} ignored"
                )

    @property
    def notices(self) -> list[Notice]:
        rest = "There are {:,} more like these."
        return [notice for found in self._found.values() for notice in at_most(found, rest)]

    def _tell(
        self, code: str, sku: str, news: str, severity: Severity = "warning", **about: object
    ) -> None:
        notice = Notice(
            code=code, sku=sku, severity=severity, message=f"SKU {sku} {news}.", **about
        )
        self._found[code].append(notice)

    def _not_negative(self, line: StockLine, field: str) -> float:
        amount: float = getattr(line, field)
        if amount < 0:
            self._tell(
                f"negative_{field}", line.sku, f"has {field} of {amount:g}, which is counted as 0"
            )
        return max(amount, 0)

    def _on_hand(self, line: StockLine, heir: int, shelf_life: float | None) -> float:
        """Less the lots that have expired. Stock in no lot is taken to have arrived today."""
        left, expired = max(line.on_hand, 0), 0.0
        lots = sorted(line.lots or (), key=lambda lot: lot.expires, reverse=True)
        if (listed := sum(lot.quantity for lot in lots)) > left + FUZZ:
            news = (
                f"has lots of {listed:,g}, but {line.on_hand:,g} on hand: the oldest count as sold"
            )
            self._tell("lots_exceed_stock", line.sku, news)
        for lot in lots:
            units, days = min(lot.quantity, left), self._dates.days_to(lot.expires) + 1
            left -= units
            if days > 0:
                # Within a week, a lot is sold until the end of the period that holds its last day.
                self._lots.append((heir, math.ceil(days / self._dates.per_period), units))
            else:
                expired += units
        if expired:
            news = f"has {expired:,g} on hand that have expired, and are not counted"
            self._tell("expired_stock", line.sku, news, quantity=expired)
        if shelf_life and left > 0:
            self._lots.append((heir, math.ceil(shelf_life - 1e-9), left))
        return line.on_hand - expired

    def _receive(self, line: StockLine, heir: int, rows: list[DatedQuantity]) -> None:
        undated = self._not_negative(line, "on_order") - sum(row["quantity"] for row in rows)
        overdue = [row for row in rows if self._dates.days_to(row["date"]) < 0 < row["quantity"]]
        for row in rows:
            time = self._dates.time_of(row["date"])
            self._receipts.append((heir, time if time >= 0 else self._soon, row["quantity"]))
        if undated > 0:
            self._receipts.append((heir, self._soon, undated))
        if overdue:
            units, due = (
                sum(row["quantity"] for row in overdue),
                min(row["date"] for row in overdue),
            )
            news = (
                f"has {units:,g} overdue since {due}. They are counted as arriving within the lead "
                f"time, on {self._dates.iso(self._soon)}: if they will not, date them anew or "
                "remove them"
            )
            self._tell("overdue_receipt", line.sku, news, date=due, quantity=units)

    def _owed_now(self, line: StockLine, heir: int, rows: list[DatedQuantity]) -> float:
        coming = [(heir, self._dates.time_of(row["date"]), row["quantity"]) for row in rows]
        coming = [row for row in coming if row[1] >= 0]
        self._orders += coming
        total = max(self._not_negative(line, "backorders"), sum(row["quantity"] for row in rows))
        return total - sum(units for _, _, units in coming)

    def _unpromised_lots(self) -> Dated:
        """Waiting customers take the first lots to expire."""
        left, kept = np.maximum(self.net, 0), []
        undated = self.net.clip(min=0) - Dated.of(self._lots).totals(len(left))
        left -= undated.clip(min=0)
        for item, time, units in sorted(self._lots, reverse=True):
            kept.append((item, time, min(units, left[item])))
            left[item] -= kept[-1][2]
        return _whole(kept, math.floor, FUZZ)


def _by_sku(rows: list[DatedQuantity]) -> dict[str, list[DatedQuantity]]:
    found = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row["date"], row["quantity"])):
        found[row["sku"]].append(row)
    return found


def _whole(rows: Rows, rounded: Callable[[float], int], fuzz: float) -> Dated:
    """Rounds each item's running total, so that fractions add up."""
    totals, kept = defaultdict[int, float](float), []
    for item, time, units in sorted(rows):
        before, totals[item] = totals[item], totals[item] + units
        if whole := rounded(totals[item] + fuzz) - rounded(before + fuzz):
            kept.append((item, time, float(whole)))
    return Dated.of(kept)
