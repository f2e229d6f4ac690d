"""Scarce supply: what each lane would load without a limit, and what it is allotted."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from truckload.contract.answers import Notice
from truckload.contract.errors import InvalidRequest
from truckload.contract.limits import MAX_HORIZON
from truckload.contract.network import PlannedLane, Shortfall
from truckload.contract.notice_limit import at_most
from truckload.contract.schedule_answer import ScheduleAnswer
from truckload.contract.watch import Watch
from truckload.engine.rationing import Claim, Customer, Floats, ration
from truckload.operations.fractional_units import Scales
from truckload.operations.network.claims import UnlimitedPlan, loaded_by_period
from truckload.operations.network.failures import Failures
from truckload.operations.network.lane_problem import LaneProblem

# Supply is shared over this many periods of departures, whatever horizon is shown.
_PERIODS_SHARED = {"day": 28, "week": 8}
# A site gives up its share when it leaves this much of it unused, at most so many times over.
_UNUSED_SHARE, _MOST_RESHARES = 0.25, 3
_SITES_NAMED = 5


@dataclass
class _Share:
    """One site's part in one limited SKU. Quantities are cumulative, by period."""

    lane: LaneProblem
    name: str  # the item's, within its lane
    wants: list[Claim]  # with unlimited supply
    customer: Customer  # its claims, less what it has given up
    allotted: list[int] = field(default_factory=list)
    loaded: Floats | None = None  # by the lane's plan within its allotment

    def first_cut(self) -> Claim | None:
        return next((one for one in self.wants if self.allotted[one.period] < one.wanted), None)


class Rationing:
    def __init__(self, lanes: Sequence[LaneProblem], failures: Failures) -> None:
        self._failures, rows = failures, lanes[0].rows
        self._today = datetime.date.fromisoformat(rows.today)
        self._days = 7 if lanes[0].time_unit == "week" else 1
        self._periods, self._lost = _PERIODS_SHARED[lanes[0].time_unit], rows.unmet == "lost"
        arriving = {row["sku"]: np.zeros(MAX_HORIZON) for row in rows.supply}
        for row in rows.supply:
            # Supply that comes within a week serves the next week's trucks.
            days = (datetime.date.fromisoformat(row["date"]) - self._today).days
            if (period := max(math.ceil(days / self._days), 0)) < MAX_HORIZON:
                arriving[row["sku"]][period] += row["quantity"]
        self._supply = {sku: np.floor(units.cumsum() + 1e-6) for sku, units in arriving.items()}
        self._lanes = [lane for lane in lanes if any(sku in arriving for _, sku in lane.names)]
        self._shares: dict[str, list[_Share]] = defaultdict(list)
        self._of_lane: dict[str, list[_Share]] = defaultdict(list)
        self._tried: dict[str, dict[str, list[int]]] = {}

    def share(self, watch: Watch) -> None:
        self._refuse_locks_past_supply()
        for at, lane in enumerate(self._failures.without(self._lanes)):
            watch.report(at / len(self._lanes) / 2)
            with self._failures.of(lane.route):
                self._note_wants(lane, watch)
        changed = list(self._shares)
        for reshares in range(_MOST_RESHARES + 1):
            for sku in changed:
                shares = self._shares[sku]
                allotted = ration([one.customer for one in shares], self._supply[sku], self._lost)
                for one, row in zip(shares, allotted.tolist(), strict=True):
                    one.allotted = row
            scarce = [
                sku for sku, shares in self._shares.items() if any(map(_Share.first_cut, shares))
            ]
            for lane in dict.fromkeys(one.lane for sku in scarce for one in self._shares[sku]):
                self._try_allotments(lane, watch)
            changed = [sku for sku in scarce if reshares < _MOST_RESHARES and self._take_back(sku)]
            if not changed:
                break

    def plan(self, lane: LaneProblem, watch: Watch) -> ScheduleAnswer:
        """The lane's answer within its allotments."""
        answer = lane.schedule(watch, self._allotted(lane))
        if drafted := [one for one in self._of_lane[lane.route.id] if one.loaded is not None]:
            # Shortfalls tell of the real trucks, as far as the horizon shows them.
            loaded = loaded_by_period(answer)
            for one in drafted:
                one.loaded = np.append(
                    loaded[one.name], np.asarray(one.loaded)[len(answer.dates) :]
                )
        return answer

    def _allotted(self, lane: LaneProblem) -> dict[str, list[int]]:
        return {one.name: one.allotted for one in self._of_lane[lane.route.id]}

    def _refuse_locks_past_supply(self) -> None:
        locks: dict[str, list[tuple[LaneProblem, float]]] = defaultdict(list)
        for lane in self._failures.without(self._lanes):
            with self._failures.of(lane.route):
                for lock in lane.request.locks:
                    locks[lane.pairs[lock.sku][1]].append((lane, lock.quantity))
        for sku, supply in self._supply.items():
            if (locked := sum(units for _, units in locks[sku])) > supply[0]:
                message = (
                    f"The locks of SKU {sku} add up to {locked:,g}, but its supply today is "
                    f"{supply[0]:,g}: lower them, or raise the supply."
                )
                for lane in (lane for lane, units in locks[sku] if units):
                    self._failures.add(lane.route, InvalidRequest.at("/locks", message, sku))

    def _note_wants(self, lane: LaneProblem, watch: Watch) -> None:
        horizon = self._periods + math.ceil(lane.terms.lead_time) + 7 // self._days
        plan = UnlimitedPlan(lane.request, lane.schedule(watch, draft_of=horizon), self._periods)
        for item in plan.answer.items:
            if (sku := lane.pairs[item.sku][1]) in self._supply:
                customer = plan.customer(item)
                share = _Share(lane, item.sku, customer.claims, customer)
                self._shares[sku].append(share)
                self._of_lane[lane.route.id].append(share)

    def _try_allotments(self, lane: LaneProblem, watch: Watch) -> None:
        allotted, name = self._allotted(lane), lane.route.id
        if name in self._failures or self._tried.get(name) == allotted:
            return
        with self._failures.of(lane.route):
            self._tried[name] = allotted
            loaded = loaded_by_period(lane.schedule(watch, allotted, draft_of=self._periods))
            for one in self._of_lane[name]:
                one.loaded = loaded[one.name]

    def _take_back(self, sku: str) -> bool:
        """Frees what sites cannot or will not load, for others that are short. True if any was.

        Shares may each be too small for a truck or a minimum order. So of the sites that load
        nothing, only the half with the smallest shares give way at a time.
        """
        shares, supply = self._shares[sku], self._supply[sku]
        unused = [found for one in shares if (found := self._unused(one, supply))]
        idle = [found for found in unused if not found[2]]
        idle.sort(key=lambda found: found[0].allotted[found[1]])
        giving = [found for found in unused if found[2]] + idle[: max(len(idle) // 2, 1)]
        others = [one for one in shares if all(one is not found[0] for found in giving)]
        if not any(map(_Share.first_cut, others)):
            return False
        for share, last, loaded in giving:
            claims = [
                one._replace(wanted=min(one.wanted, loaded)) if one.period <= last else one
                for one in share.customer.claims
            ]
            share.customer = replace(share.customer, claims=claims)
        return bool(giving)

    def _unused(self, share: _Share, supply: Floats) -> tuple[_Share, int, float] | None:
        """A site that leaves its first share unused until more supply comes.

        Gives the last period before that supply, and what the site has loaded by then.
        """
        first = next((one for one in share.customer.claims if share.allotted[one.period]), None)
        if first is None or share.loaded is None:
            return None
        periods = [one.period for one in share.customer.claims]
        more = np.flatnonzero(supply > supply[first.period])
        last = min(int(more[0]) if len(more) else self._periods, self._periods) - 1
        claimed = [one for one in share.customer.claims if one.period <= last][-1]
        allotted = min(share.allotted[claimed.period], claimed.wanted)
        # A truck that leaves a little later than the unlimited plan's still uses the share.
        until = min((period for period in periods if period > last), default=self._periods) - 1
        loaded = float(share.loaded[max(until, last)])
        unused = allotted - loaded >= max(share.customer.pack, _UNUSED_SHARE * allotted)
        return (share, last, loaded) if unused else None

    def shortfalls(
        self, planned: Mapping[str, PlannedLane], scales: Scales
    ) -> tuple[list[Shortfall], list[Notice]]:
        fill_rates = {
            (item.site, item.sku): item.fill_rate
            for lane in planned.values()
            for item in lane.items
        }
        shortfalls, notices = [], []
        for sku, shares in sorted(self._shares.items()):
            served = [one for one in shares if one.lane.route.id in planned]
            found = list(self._shortfalls(served, fill_rates, scales))
            shortfalls += found
            notices += [_short_supply(sku, found)] if found else []
        return shortfalls, at_most(notices, "{:,} more SKUs are in short supply.")

    def _shortfalls(
        self,
        shares: list[_Share],
        fill_rates: Mapping[tuple[str | None, str], float],
        scales: Scales,
    ) -> Iterator[Shortfall]:
        for share in shares:
            if (cut := share.first_cut()) and share.loaded is not None:
                site, sku = share.lane.pairs[share.name]
                yield Shortfall(
                    sku=sku,
                    site=site,
                    lane=share.lane.route.id,
                    date=str(self._today + datetime.timedelta(cut.period * self._days)),
                    wanted=scales.back(sku, cut.wanted),
                    allotted=scales.back(sku, float(share.loaded[cut.period])),
                    fill_rate=fill_rates[site, sku],
                )


def _short_supply(sku: str, shortfalls: list[Shortfall]) -> Notice:
    first = sorted(shortfalls, key=lambda one: (one.date, one.fill_rate))
    sites = [
        f"{one.site} is sent {one.allotted:,} of {one.wanted:,} by {one.date}"
        for one in first[:_SITES_NAMED]
    ]
    more = f", and {len(first) - len(sites):,} more sites get less" if first[len(sites) :] else ""
    message = f"The supply of SKU {sku} is short, and was shared by need: {', '.join(sites)}{more}."
    return Notice(code="short_supply", sku=sku, date=first[0].date, message=message)
