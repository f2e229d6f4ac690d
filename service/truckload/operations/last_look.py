"""A last look at a decision, by plain arithmetic that shares nothing with what made it.

It asks what a dispatcher would: is that far too much of an item, are those far too many trucks,
and will anything run out before another truck could come? It warns, and changes no load.
"""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from truckload.contract.answers import Notice, Severity, gravest_first
from truckload.contract.notice_limit import MOST_OF_A_KIND

Numbers = NDArray[Any]

# An item's usual stock holds this many deviations of safety stock. A variance that one sale has
# blown up would excuse any load, so it may add no more than this many times the demand.
_SAFETY_DEVIATIONS, _MOST_SAFETY = 3.0, 5.0
# Stock after loading, as a multiple of the usual, that is a warning and that is grave.
_HIGH_COVER, _GRAVE_COVER = 3.0, 6.0
# Trucks, as a multiple of one more than the usual number, likewise.
_MANY_TRUCKS, _GRAVE_TRUCKS = 2.5, 5.0
# A shortage is grave from this many units and this share of the demand between two trucks.
# Without a fill rate target, the item's own costs may make some shortage the right choice.
_GRAVE_UNITS_WITH_TARGET, _GRAVE_SHARE_WITH_TARGET = 3.0, 0.25
_GRAVE_UNITS, _GRAVE_SHARE = 10.0, 2.0
_MOST_NAMED = 200


@dataclass(frozen=True, kw_only=True)
class Situation:
    """Today's decision. Arrays have a row for each SKU, and times are periods from now."""

    skus: Sequence[str]
    on_hand: Numbers
    """Less what customers wait for."""
    position: Numbers
    """With what is on order, and before today's trucks."""
    loaded: Numbers
    pack: Numbers
    trucks: int
    trucks_per_period: float
    """The truckloads that demand takes in a period."""
    cycle: float
    """The usual time between trucks."""
    arrival: float
    """Of a truck sent today."""
    next_arrival: float
    """Of the first truck that could be sent after today's."""
    review: float
    """The time until the next decision."""
    expected: Numbers
    """Demand: a rate for each item, or shaped (items, periods). Its mean goes on after its end."""
    has_target: Numbers
    variance: Numbers | None = None
    """Of one period's demand, for each item. Default: Poisson's."""
    receipts: Numbers | None = None
    """Shaped (items, periods). What is on order and not dated here is taken to come in time."""
    min_order: Numbers | None = None
    lost_sales: bool = False
    today: str | None = None
    days_per_period: int | None = None
    """Without it, messages speak of time units."""


def last_look(situation: Situation) -> list[Notice]:
    return gravest_first([*_trucks(situation), *_cover(situation), *_shortages(situation)])


def _trucks(now: Situation) -> list[Notice]:
    usual = now.trucks_per_period * now.review
    if now.trucks <= _MANY_TRUCKS * (usual + 1):
        return []
    message = (
        f"{now.trucks:,} trucks at once are far more than the usual {max(round(usual), 1):,}. "
        "Check the stock, the largest sales and the units before you send them."
    )
    severity: Severity = "grave" if now.trucks > _GRAVE_TRUCKS * (usual + 1) else "warning"
    return [Notice(code="many_trucks", severity=severity, message=message)]


def _cover(now: Situation) -> list[Notice]:
    if not now.trucks:
        return []
    span = now.next_arrival + now.cycle
    # Stock may be built ahead of a peak, so the busier of the near and the whole outlook counts.
    demand = np.maximum(_demand(now, span), _rates(now) * span)
    safety = _SAFETY_DEVIATIONS * np.sqrt(demand)
    if now.variance is not None:
        lumpy = _SAFETY_DEVIATIONS * np.sqrt(now.variance * span)
        safety = np.maximum(safety, np.minimum(lumpy, _MOST_SAFETY * np.maximum(demand, safety)))
    least_load = now.pack if now.min_order is None else np.maximum(now.pack, now.min_order)
    usual = demand + safety + least_load
    stock = _supply(now, span) + now.loaded
    excess = np.where(now.loaded > 0, stock / usual, 0)

    items = _largest_first(excess, excess > _HIGH_COVER)
    notices = []
    for item in items[:MOST_OF_A_KIND]:
        lasts = "and it is not expected to sell"
        if demand[item] > 0:
            lasts = f"enough for {_duration(now, stock[item] / demand[item] * span)}"
        message = (
            f"The {_units(now.loaded[item])} loaded of SKU {now.skus[item]} bring it to "
            f"{_units(stock[item])}, {lasts}. Up to about {_units(usual[item])} would be usual."
        )
        notices.append(
            Notice(
                code="high_cover",
                severity="grave" if excess[item] > _GRAVE_COVER else "warning",
                sku=now.skus[item],
                quantity=float(now.loaded[item]),
                message=message,
            )
        )
    return notices + _rest(now, notices, items, "are loaded far beyond their usual cover")


def _shortages(now: Situation) -> list[Notice]:
    """Each item is named once, for the worst that is true of it."""
    ends = _checkpoints(now)
    stock = np.array(
        [_supply(now, end) + now.loaded * (end > now.arrival) - _demand(now, end) for end in ends]
    )
    # Only what is still short as a later truck arrives could have been helped by today's.
    short = _demand(now, now.next_arrival) - _supply(now, now.next_arrival) - now.loaded
    if now.lost_sales:
        # Sales that are lost before today's truck arrives take nothing from its load.
        short += stock[np.array(ends) <= now.arrival].min(axis=0, initial=0)
    target, unserved = now.has_target.astype(bool), (now.on_hand <= 0) & (now.loaded == 0)
    left_short = (short >= 1) | (target & unserved & (short > 0))
    gap = ~left_short & (stock.min(axis=0) <= -1)
    waiting = ~left_short & ~gap & target & unserved

    share = np.where(target, _GRAVE_SHARE_WITH_TARGET, _GRAVE_SHARE)
    units = np.where(target, _GRAVE_UNITS_WITH_TARGET, _GRAVE_UNITS)
    gravity = short / np.maximum(share * _rates(now) * now.cycle, units)

    def runs_out(item: int) -> tuple[str, str | None]:
        if now.on_hand[item] <= 0:
            return f"SKU {now.skus[item]} is out of stock", now.today
        first = int(np.argmax(stock[:, item] < 0))
        time = ends[first] - 1
        if now.expected.ndim == 1:
            time = ends[first] + stock[first, item] / now.expected[item]
        return f"SKU {now.skus[item]} runs out {_when(now, time)}", _date(now, time)

    def notices(
        code: str, found: Numbers, size: Numbers, severities: Numbers, news: str, rest: str
    ) -> list[Notice]:
        items, named = _largest_first(size, found), []
        for item in items[:MOST_OF_A_KIND]:
            opening, date = runs_out(item)
            lack = max(-stock[:, item].min(), 0) if code != "runs_out" else short[item]
            named.append(
                Notice(
                    code=code,
                    severity=str(severities[item]),
                    sku=now.skus[item],
                    date=date,
                    quantity=math.ceil(round(lack, 6)) or None,
                    message=opening + news.format(_units(lack)),
                )
            )
        return named + _rest(now, named, items, rest)

    later = _when(now, now.next_arrival)
    return [
        *notices(
            "runs_out",
            left_short,
            gravity,
            np.where(gravity >= 1, "grave", "warning"),
            f". It will be about {{}} short before a later truck could arrive, {later}.",
            "run out before a later truck could arrive",
        ),
        *notices(
            "short_until_delivery",
            gap,
            -stock.min(axis=0),
            np.full(len(gap), "warning"),
            ". It will be about {} short until its next delivery.",
            "run out before their next delivery",
        ),
        *notices(
            "out_of_stock",
            waiting,
            _rates(now),
            np.full(len(gap), "info"),
            ", and is not loaded: what is on order covers the demand that is expected.",
            "are out of stock, and are not loaded",
        ),
    ]


def _checkpoints(now: Situation) -> list[float]:
    """The times at which stock is lowest: just before anything could arrive."""
    if now.expected.ndim == 1 and now.receipts is None:
        return [now.arrival, now.next_arrival]
    return [min(end + 1, now.next_arrival) for end in range(max(math.ceil(now.next_arrival), 1))]


def _rates(now: Situation) -> Numbers:
    return now.expected if now.expected.ndim == 1 else now.expected.mean(axis=1)


def _demand(now: Situation, until: float) -> Numbers:
    if now.expected.ndim == 1:
        return now.expected * until
    periods = now.expected.shape[1]
    within = now.expected @ (until - np.arange(periods)).clip(0, 1)
    return np.asarray(within + _rates(now) * max(until - periods, 0))


def _supply(now: Situation, until: float) -> Numbers:
    """The stock, and what arrives before `until` without today's trucks."""
    if now.receipts is None:
        return now.position
    return np.asarray(now.position - now.receipts[:, math.ceil(until) :].sum(axis=1))


def _largest_first(size: Numbers, found: Numbers) -> list[int]:
    (items,) = found.nonzero()
    return list(items[np.argsort(-size[items], kind="stable")].tolist())


def _rest(now: Situation, named: list[Notice], items: list[int], news: str) -> list[Notice]:
    """One notice for the items past those `named`, which are the gravest."""
    if not (rest := items[len(named) :]):
        return []
    skus = ", ".join(now.skus[item] for item in rest[:_MOST_NAMED])
    more = " and others" if len(rest) > _MOST_NAMED else ""
    message = f"{len(rest):,} more SKUs {news}: {skus}{more}."
    return [Notice(code=named[-1].code, severity=named[-1].severity, message=message)]


def _units(amount: float) -> str:
    return f"{math.ceil(round(amount, 6)):,}"


def _duration(now: Situation, periods: float) -> str:
    unit = {1: "day", 7: "week"}.get(now.days_per_period or 0, "time unit")
    count = f"{periods:,.0f}" if periods >= 10 else f"{periods:.2g}"
    return f"{count} {unit}{'' if count == '1' else 's'}"


def _date(now: Situation, time: float) -> str | None:
    if now.today is None:
        return None
    day = datetime.date.fromisoformat(now.today).toordinal()
    day += int(max(time, 0)) * (now.days_per_period or 1)
    return datetime.date.fromordinal(min(day, datetime.date.max.toordinal())).isoformat()


def _when(now: Situation, time: float) -> str:
    if date := _date(now, time):
        return f"in the week from {date}" if now.days_per_period == 7 else f"on {date}"
    return f"in {_duration(now, max(time, 0))}"
