"""Sharing one scarce SKU among sites and days, by need.

Each departure to a site is a claim on the supply. The need of one more unit is the expected cost
that it saves between that truck's arrival and the next one's. Departures are settled in order of
date. Each is filled down to one common need, the lowest at which the supply lasts until every site
has had its next truck, so a site that loads on Thursday is not robbed by one that loads on Monday.

Where customers wait and deliveries never catch up, equal needs would leave every site in backlog,
and every sale late. A load then counts only the sales that it puts on time, so the sites that can
be kept in stock come first, and the backlog gathers where it costs least.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainc, gammaincc

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_LEVELS = 48
_NEEDS_TRIED = 64
_DEVIATIONS_COVERED = 6
# Sites that are certain to run out have the same need, and must not differ by rounding.
_NEED_DIGITS = 12
_TINY = 1e-9


class Claim(NamedTuple):
    """One departure to one site. The arrays have an entry for each of `levels`."""

    period: int
    wanted: float  # with unlimited supply, on this and all earlier departures
    window: int  # periods from its arrival to the next truck's
    levels: Floats  # stock just after it has arrived, rising
    out_before: Floats  # the chance that such stock is all owed to customers as it arrives
    runs_out: Floats  # the chance that such stock does not last the window
    periods_out: Floats  # the expected periods of the window without stock
    left_over: Floats  # expected stock as the next truck arrives


class Span(NamedTuple):
    """The demand of some periods. It is taken as gamma."""

    mean: float = 0.0
    variance: float = 0.0


def claim(period: int, wanted: float, mean: Floats, variance: Floats, before: Span) -> Claim:
    """`mean` and `variance` are of the demand through each period of the window.

    Both also count the demand `before` the window, if its uncertainty bears on it.
    """
    window = len(mean)
    mean = np.append(before.mean, mean).clip(min=_TINY)
    variance = np.append(before.variance, variance).clip(min=_TINY)
    shape, scale = mean**2 / variance, variance / mean
    cover = np.linspace(0, mean[-1] + _DEVIATIONS_COVERED * np.sqrt(variance[-1]), _LEVELS)
    out = gammaincc(shape, cover[:, None] / scale)
    # E[(cover - demand)+] of a gamma law.
    left = cover * (1 - out[:, -1]) - mean[-1] * gammainc(shape[-1] + 1, cover / scale[-1])
    levels, periods_out = cover - before.mean, out[:, 1:].sum(axis=1)
    return Claim(period, wanted, window, levels, out[:, 0], out[:, -1], periods_out, left)


@dataclass(frozen=True)
class Customer:
    """One site's part in the SKU. The lists have an entry for each departure, in order."""

    claims: list[Claim]
    demand: list[float]  # expected in each window
    receipts: list[float]  # of open orders, in the window after each
    stock: float  # expected as the first truck arrives, with that window's receipts
    locked: int | None  # today's quantity, if the user has fixed it
    pack: int
    min_order: float
    holding_cost: float
    backorder_cost: float
    shortage_cost: float
    fill_rate_target: float


def ration(customers: Sequence[Customer], supply: Floats, lost: bool) -> Ints:
    """The most that each site may load through each period, shaped (sites, periods).

    `supply` is cumulative too, and no column adds up to more. It must cover the locked quantities.
    """
    windows = [one.window for customer in customers for one in customer.claims]
    kind = _LastingBacklog if not lost and _never_catches_up(customers, supply) else _Account
    accounts = [kind(one, float(np.mean(windows or 1)), lost) for one in customers]
    allotted = np.zeros((len(customers), len(supply)), dtype=np.int64)
    for row, account in enumerate(accounts):
        allotted[row] = account.got
    for period in sorted({one.period for customer in customers for one in customer.claims}):
        due = [row for row, account in enumerate(accounts) if account.next_period == period]
        left = supply - allotted[:, -1].sum()
        next_round = max(account.next_period or 0 for account in accounts)
        shares = _fair_shares(accounts, left, period, next_round)
        loads = _in_packs([accounts[row] for row in due], shares[due], left[period])
        for row, units in zip(due, loads, strict=True):
            accounts[row].settle(units)
            allotted[row, period:] += units
    _bring_forward(customers, allotted, supply)
    # A site that was cut on its only departure has no later claim, but must be able to catch up.
    wanted = np.array([one.claims[-1].wanted if one.claims else 0 for one in customers])
    lacking = (wanted - allotted[:, -1]).clip(min=0) * [len(one.claims) == 1 for one in customers]
    allotted += _spare(customers, supply - allotted.sum(axis=0), lacking, lacking.sum())
    # The rest is open to all, in case a plan changes.
    demand = np.array([sum(customer.demand) for customer in customers]) + _TINY
    return allotted + _spare(customers, supply - allotted.sum(axis=0), demand, np.inf)


def _never_catches_up(customers: Sequence[Customer], supply: Floats) -> bool:
    """Whether more supply comes between the first and last departures, and still too little."""
    periods = [one.period for customer in customers for one in customer.claims] or [0]
    wanted = sum(customer.claims[-1].wanted for customer in customers if customer.claims)
    return bool(supply[min(periods)] < supply[max(periods)] < wanted)


class _Account:
    """A site's claims that are still open, and its stock after those that are settled."""

    def __init__(self, customer: Customer, usual_window: float, lost: bool) -> None:
        self.customer, self._lost, self._settled = customer, lost, 0
        self.got = customer.locked or 0
        self._stock = customer.stock + self.got
        self._usual_window = usual_window
        self.needs = [self._need(one).round(_NEED_DIGITS) for one in customer.claims]
        if customer.locked is not None and self.next_period == 0:
            self.settle(0)

    def _price(self) -> float:
        """Of a unit that runs short."""
        terms = self.customer
        # An item that meets its target runs out in about twice that share of its cycles.
        chance = 2 * (1 - terms.fill_rate_target)
        implied = terms.holding_cost * self._usual_window / chance if terms.fill_rate_target else 0
        return max(terms.backorder_cost, implied)

    def _need(self, one: Claim) -> Floats:
        """What one more unit saves at each level."""
        holding = self.customer.holding_cost * (one.window - one.periods_out)
        if self._lost:
            return self._price() * one.runs_out - holding
        # Waiting demand takes its unit sooner or later, so sites compare by the period.
        waiting = self.customer.shortage_cost * one.periods_out
        return self._late_sales(one) + (waiting - holding) / one.window

    def _late_sales(self, one: Claim) -> Floats:
        return self._price() * one.runs_out / self._usual_window

    def _load(self, at: int, needs: Floats, stock: Floats, most: Floats) -> Floats:
        """Down to each of `needs`. They fall as the level rises."""
        levels = self.customer.claims[at].levels
        level = np.interp(-needs, -self.needs[at], levels, left=-np.inf, right=np.inf)
        return np.asarray(np.minimum(level - stock, most).clip(min=0))

    @property
    def next_period(self) -> int | None:
        claims = self.customer.claims
        return claims[self._settled].period if self._settled < len(claims) else None

    def loads(self, needs: Floats, last: int) -> Floats:
        """Its loads when filled down to each of `needs`, shaped (periods to `last`, needs)."""
        loads = np.zeros((last + 1, len(needs)))
        stock, got = np.full(len(needs), self._stock), np.full(len(needs), float(self.got))
        for at in range(self._settled, len(self.customer.claims)):
            one = self.customer.claims[at]
            if one.period > last:
                break
            loads[one.period] = self._load(at, needs, stock, one.wanted - got)
            got += loads[one.period]
            stock = self._after(at, stock + loads[one.period])
        return loads

    def settle(self, units: int) -> None:
        self.got += units
        self._stock = float(self._after(self._settled, np.array([self._stock + units]))[0])
        self._settled += 1

    def _after(self, at: int, stock: Floats) -> Floats:
        one, net = self.customer.claims[at], stock - self.customer.demand[at]
        left = np.maximum(np.interp(stock, one.levels, one.left_over), net) if self._lost else net
        return left + self.customer.receipts[at]


class _LastingBacklog(_Account):
    """The units that only clear a backlog put no sale on time, so need first rises, then falls."""

    def _late_sales(self, one: Claim) -> Floats:
        on_time: Floats = (one.runs_out - one.out_before).clip(min=0)
        return self._price() * on_time / one.window

    def _load(self, at: int, needs: Floats, stock: Floats, most: Floats) -> Floats:
        """Down to each of `needs` past the peak, if that load saves as much on average."""
        own, levels = self.needs[at], self.customer.claims[at].levels
        falling = np.maximum.accumulate(own[::-1])[::-1]
        level = np.interp(-needs, -falling, levels, left=-np.inf, right=np.inf)
        load = np.minimum(level - stock, most).clip(min=0)
        saved = np.append(0, np.cumsum((own[1:] + own[:-1]) / 2 * np.diff(levels)))
        ends = np.array([stock, stock + load])
        before, after = np.interp(ends, levels, saved) + own[0] * (ends - levels[0]).clip(max=0)
        return np.where((after - before) / load.clip(min=_TINY) + _TINY >= needs, load, 0)


def _fair_shares(accounts: Sequence[_Account], left: Floats, period: int, last: int) -> Floats:
    """Each site's load in `period`, at the lowest common need that `left` can serve to `last`."""
    known = np.concatenate([need for account in accounts for need in account.needs])
    tried = np.quantile(known, np.linspace(1, 0, _NEEDS_TRIED))
    needs, room = np.concatenate([[np.inf], tried, [-np.inf]]), left[period : last + 1]
    # A site in a lasting backlog takes all or nothing, so a finer pass tells who comes first.
    for _ in range(1 + isinstance(accounts[0], _LastingBacklog)):
        loads = np.array([account.loads(needs, last) for account in accounts])[:, period:]
        used = loads.sum(axis=0).cumsum(axis=0)
        too_much = np.flatnonzero((used > room[:, None] + _TINY).any(axis=0))
        today: Floats = loads[:, 0]
        if not len(too_much):
            return today[:, -1]
        fits, over = too_much[0] - 1, too_much[0]
        high, low = needs[[fits, over]].clip(tried[-1], tried[0])
        finer = np.linspace(high, low, _NEEDS_TRIED)
        needs = np.concatenate([[needs[fits]], finer, [needs[over]]])
    # Between the last need that fits and the first that does not, sites gain in proportion.
    step = (used[:, over] - used[:, fits]).clip(min=_TINY)
    part = np.clip((room - used[:, fits]) / step, 0, 1)[used[:, over] > room + _TINY].min()
    shares: Floats = today[:, fits] + part * (today[:, over] - today[:, fits])
    return shares


def _in_packs(accounts: Sequence[_Account], shares: Floats, left: float) -> list[int]:
    """Round down to what can be ordered, then up again for those who lost most by it."""
    loads, steps = [], []
    for account, share in zip(accounts, shares.tolist(), strict=True):
        pack = account.customer.pack
        least = max(int(np.ceil(account.customer.min_order / pack)), 1) * pack
        load = int((share + _TINY) // pack) * pack
        loads.append(load if load >= least else 0)
        steps.append(pack if load >= least else least)
    lost = (shares - loads) / steps
    for row in np.argsort(-lost, kind="stable").tolist():
        total = sum(loads)
        if lost[row] > _TINY and total + _TINY < shares.sum() and total + steps[row] <= left:
            loads[row] += steps[row]
    return loads


def _bring_forward(customers: Sequence[Customer], allotted: Ints, supply: Floats) -> None:
    """A site may load its later share as soon as the supply is there.

    Sites whose next truck leaves soonest come first, each with no more than that truck wants.
    """
    packs = np.array([customer.pack for customer in customers])
    leaves, wanted = np.full((2, *allotted.shape), -1)
    for row, customer in enumerate(customers):
        for one in reversed(customer.claims):
            leaves[row, : one.period + 1], wanted[row, : one.period + 1] = one.period, one.wanted
    for period in range(leaves.max(initial=0), -1, -1):
        gaps = (np.minimum(allotted[:, period + 1], wanted[:, period]) - allotted[:, period]).clip(
            0
        )
        for day in np.unique(leaves[gaps > 0, period]):
            asked, spare = (
                gaps * (leaves[:, period] == day),
                supply[period] - allotted[:, period].sum(),
            )
            granted = asked * min(spare / asked.sum(), 1)
            allotted[:, period] += ((granted + _TINY) // packs).astype(np.int64) * packs


def _spare(customers: Sequence[Customer], unclaimed: Floats, weights: Floats, most: float) -> Ints:
    """Up to `most` of what no departure claims, shared by `weights`."""
    lasting = np.minimum.accumulate(unclaimed[::-1])[::-1].clip(max=most)
    parts = np.outer(weights, lasting) / max(weights.sum(), _TINY)
    packs = np.array([customer.pack for customer in customers])[:, None]
    shares: Ints = (parts // packs).astype(np.int64) * packs
    return shares
