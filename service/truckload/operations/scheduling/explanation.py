"""Why each line is what it is, and why trucks leave today or wait."""

from collections.abc import Sequence

import numpy as np

from truckload.contract.schedule import ScheduleItem
from truckload.contract.schedule_answer import LineSum
from truckload.engine.scheduling.lane import Floats
from truckload.engine.scheduling.lane_plan import Plan, peak_room
from truckload.engine.scheduling.outlook import LaterDeparture, stock_without_trucks
from truckload.operations.scheduling.request_dates import Dates
from truckload.operations.scheduling.trucks import held_back

_MOST_NAMED = 3
_SAFETY_DEVIATIONS = 2.0


def units(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 9.95 else f"{round(amount, 1) + 0.0:g}"


class Explanation:
    """Today's load has to last until the next expected truck arrives."""

    def __init__(
        self,
        plan: Plan,
        items: Sequence[ScheduleItem],
        dates: Dates,
        load: Floats,
        later: LaterDeparture | None,
        periods: int,
    ) -> None:
        self._plan, self._items, self._dates, self._load = plan, items, dates, load
        times, levels, lane = plan.times, plan.rule.levels, plan.lane
        self._later, self._periods = later, periods
        cover = later.chance if later else int(plan.usual_cover[0])
        if load.any():
            # A load is for one cycle, even where that lasts, as nothing else is then needed.
            cover = min(cover, plan.rule.waiting.shape[1] - 1)
        end = max(int(times.arrival_slot[cover]), 1)
        self.until = float(times.slots.bounds[end])
        self._last_day = dates.day(self.until, -1)

        stock, _ = stock_without_trucks(plan, max(periods, int(np.ceil(self.until))))
        # Stock is kept in single precision, which may leave a trace where none is meant.
        out = stock < -1e-6 * (1 + np.abs(lane.net_stock))[:, None]
        self._out_at = np.where(out.any(axis=1), times.slots.bounds[out.argmax(axis=1)], np.inf)
        self._short = stock[:, :end].min(axis=1)
        # A gap that a receipt closes before any truck could arrive is no reason for a truck.
        slot = np.arange(end)
        reached = out[:, :end] & (slot >= times.arrival_slot[0])
        stocked = ~out[:, :end] & (slot < reached.argmax(axis=1)[:, None])
        began = times.slots.bounds[np.where(stocked, slot + 1, 0).max(axis=1)]
        self._needed_at = np.floor(np.where(reached.any(axis=1), began, np.inf))

        demand = (times.slots.mean + times.slots.orders)[:, :end].sum(axis=1)
        receipts, expiring = times.slots.receipts[:, :end].sum(axis=1), levels.expired[:, end - 1]
        bare = demand - lane.net_stock - receipts + expiring
        value = plan.rule.values.value[:, 0, :, min(max(cover, 1), plan.rule.waiting.shape[1] - 1)]
        best = levels.low[:, 0] + levels.step * value.argmin(axis=1)
        lost = -stock[:, : times.arrival_slot[0]].min(axis=1, initial=0) * lane.lost_sales
        lost = np.maximum(lost + lane.net_stock.clip(max=0), 0)
        ideal = best - lane.net_stock - lost
        # What a line cost or a minimum order adds is for later cycles, and is no safety stock.
        self._in_lots = levels.lot_size > np.maximum(
            lane.items.pack, plan.flow.rate * plan.flow.cycle
        )
        safe = bare - lost + _SAFETY_DEVIATIONS * np.sqrt(times.slots.variance[:, :end].sum(axis=1))
        ideal = np.where(self._in_lots, np.minimum(ideal, safe), ideal).clip(min=0) * (load > 0)
        most_room = lane.max_trucks * plan.flow.kind_room.max() if lane.max_trucks else 0.0
        self._peak_ahead = bool(most_room < peak_room(times, plan.flow))
        rounding = (load - ideal).round()
        self._sums = np.stack(
            [demand, receipts, expiring, load - rounding - bare, rounding]
        ).T.round(2)
        self._by_supply, self._by_max_stock = held_back(plan, load)

    def runs_out(self, item: int) -> str | None:
        time = np.floor(self._out_at[item])
        return self._dates.iso(time) if time < self._periods else None

    def line_sum(self, item: int) -> LineSum | None:
        if not self._plan.lane.items.loadable[item]:
            return None
        demand, receipts, expiring, _, rounding = self._sums[item].tolist()
        net = float(self._plan.lane.net_stock[item])
        return LineSum(
            cover_until=self._last_day.isoformat(),
            demand=demand,
            backorders=max(-net, 0),
            stock=max(net, 0),
            receipts=receipts,
            expiring=expiring,
            safety_stock=round(self._load[item] - rounding - demand + net + receipts - expiring, 2),
            rounding=rounding,
        )

    def why(self, at: int, line: LineSum | None) -> str:
        item, load = self._items[at], float(self._load[at])
        if line is None:
            if item.replaced_by:
                return f"Never loaded: {item.replaced_by} replaces it, with its demand and stock."
            cause = "it is discontinued" if item.discontinued else "one pack fits no truck"
            return f"Never loaded: {cause}."
        need = f"Demand through {self._dates.spoken(self._last_day)} is about {units(line.demand)}"
        need += f", and customers wait for {units(line.backorders)}." if line.backorders else "."
        have = f"There are {units(line.stock)} on hand"
        have += f" and {units(line.receipts)} due by then" if line.receipts else ""
        have += f", of which {units(line.expiring)} will expire." if line.expiring >= 0.5 else "."
        margin = units(abs(line.safety_stock))
        if not load:
            left = (
                f"leaves {margin} to spare" if line.safety_stock >= 0 else f"falls {margin} short"
            )
            return f"Not loaded{self._obstacle(at, line)}. {need} {have} That {left}."
        safety = (
            f"a safety stock of {margin}"
            if line.safety_stock >= 0
            else f"a planned shortfall of {margin}"
        )
        verdict = f"With {safety}, that calls for {units(load - line.rounding)}"
        return f"Load {units(load)}. {need} {have} {verdict}{self._rounding(at, line.rounding)}."

    def _obstacle(self, at: int, line: LineSum) -> str:
        if self._plan.lane.locks[at] == 0:
            return ", as it is locked at 0"
        if line.safety_stock >= 0:
            return ""
        if self._by_supply[at]:
            return ", as the supplier has too little available"
        return ", as that would pass its max_stock" if self._by_max_stock[at] else ""

    def _rounding(self, at: int, rounding: float) -> str:
        lane, load, pack = self._plan.lane, self._load[at], self._plan.lane.items.pack[at]
        if not np.isnan(lane.locks[at]):
            return f", and the line is locked at {units(load)}"
        if not rounding:
            return ""
        if rounding > 0 and load == lane.items.least_order[at] > pack:
            cause = "Its minimum order"
        elif rounding < 0 and (self._by_supply[at] or self._by_max_stock[at]):
            cause = "The supplier's stock" if self._by_supply[at] else "Its max_stock"
        elif abs(rounding) < pack:
            cause = f"Rounding to packs of {units(pack)}"
        elif rounding > 0 and self._in_lots[at]:
            cause = f"Buying for several cycles, to save on {self._saved_by_lots(at)},"
        elif rounding > 0 and self._peak_ahead:
            cause = "Building stock for a peak that max_trucks cannot carry"
        elif rounding > 0 and (self._plan.flow.full or lane.kinds.min_fill.any()):
            cause = "Using spare room on the truck"
        else:
            cause = "Timing the next truck" if rounding > 0 else "Sharing this truck and the next"
        return f". {cause} {'adds' if rounding > 0 else 'takes off'} {units(abs(rounding))}"

    def _saved_by_lots(self, at: int) -> str:
        by_stop = self._plan.flow.stop_share[at] > self._plan.lane.items.line_cost[at]
        return "stops" if by_stop else "lines and minimum orders"

    def reason(self, trucks: int) -> str:
        plan, dates = self._plan, self._dates
        if trucks:
            sent = "a truck" if trucks == 1 else f"{trucks:,} trucks"
            return f"Send {sent} today: {self._need(trucks)}."
        opening = "Wait"
        if self._later:
            opening += f" until {dates.spoken(dates.day(plan.times.leaves[self._later.chance]))}"
        if plan.lane.max_trucks == 0:
            return "Wait: max_trucks is 0, so no truck can leave."
        if plan.times.leaves[0] > 0:
            cause = "no truck can leave today"
        elif self._nothing_to_load():
            cause = "the supplier has none of what is needed to load today"
        elif self._later is None:
            last = dates.spoken(dates.day(self._periods, -1))
            cause = f"no truck is expected to be worth sending by {last}"
        elif not self._running_out(plan.lane.items.loadable):
            if (self._out_at < self.until)[plan.lane.items.loadable].any():
                return f"{opening}: a truck today would come too late for what runs short."
            if short := self._running_out(~plan.lane.items.loadable):
                return f"{opening}: only what cannot be loaded runs short. {short}."
            return f"{opening}: stock is expected to last until that truck arrives."
        else:
            cause = "a truck today would cost more than it saves"
        short = self._running_out(plan.lane.items.loadable)
        return f"{opening}: {cause}." + (f" Meanwhile {short}." if short else "")

    def _nothing_to_load(self) -> bool:
        """Whether items run out, and the supplier lacks every one of them."""
        lane = self._plan.lane
        needed = lane.items.loadable & (self._needed_at < self.until)
        return bool(needed.any() and (lane.supply[:, 0] < lane.items.least_order)[needed].all())

    def _need(self, trucks: int) -> str:
        it, loaded, lane = "it" if trucks == 1 else "them", self._load > 0, self._plan.lane
        if short := self._running_out(loaded):
            return f"without {it} {short}"
        if np.nansum(lane.locks):
            if short := self._running_out(~loaded):
                return f"lines are locked. Even so, {short}"
            return "lines are locked, though nothing is expected to run out"
        later = np.where(loaded, self._out_at, np.inf)
        if self._peak_ahead and later.min() < np.inf:
            sku, when = self._items[int(later.argmin())].sku, self._dates.when(later.min() // 1)
            return f"max_trucks cannot carry a coming peak in time, and {sku} runs out {when}"
        # Mean demand leaves something of every item, so name the one with the least to spare.
        spare = np.where(loaded, self._short / np.maximum(self._sums[:, 0], 1e-9), np.inf)
        sku, last = self._items[int(spare.argmin())].sku, self._dates.spoken(self._last_day)
        return f"without {it} {sku} has too little safety stock for the time through {last}"

    def _running_out(self, among: np.ndarray) -> str:
        """The first items to run out before the next truck arrives, or nothing."""
        found = np.flatnonzero(among & (self._needed_at < self.until))
        if not len(found):
            return ""
        found = found[np.lexsort((self._short[found], self._needed_at[found]))]
        first, time = int(found[0]), float(self._needed_at[found[0]])
        gone = time == 0 and self._plan.lane.net_stock[first] <= 0
        news = self._items[first].sku
        news += " is out of stock" if gone else f" runs out {self._dates.when(time)}"
        others = [self._items[item].sku for item in found[1:].tolist()]
        if not others:
            return news
        named = " and ".join(others) if len(others) < _MOST_NAMED else f"{len(others):,} more items"
        if (
            gone
            and (self._plan.lane.net_stock[found] <= 0).all()
            and not self._needed_at[found].any()
        ):
            return f"{news}, as {'is' if len(others) == 1 else 'are'} {named}"
        last = self._dates.spoken(self._dates.day(self._needed_at[found[-1]] + 1, -1))
        return f"{news}, and {named} will be out by {last}"
