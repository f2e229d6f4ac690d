"""What schedule refuses: fields that contradict each other, limits that conflict, and sizes."""

import datetime
from collections.abc import Iterator, Sequence

import numpy as np

from truckload.contract import limits
from truckload.contract.errors import Fault, InvalidRequest, TooLarge, TruckloadError
from truckload.contract.parsing import refusal
from truckload.contract.schedule import ScheduleItem, ScheduleRequest
from truckload.engine.scheduling.fleets import Flow
from truckload.engine.scheduling.lane import SLACK, Floats, Lane
from truckload.engine.scheduling.planner import Decision
from truckload.engine.scheduling.stowage import fill_of
from truckload.engine.scheduling.timetable import arrival_times, chances
from truckload.operations.orderable import is_retired
from truckload.operations.scheduling.request_dates import WEEKDAYS, Dates
from truckload.operations.scheduling.request_lane import CALENDAR_PERIODS

_LARGER_UNITS = "count in cases or pallets, not single units"
_FEWEST_CHANCES = 6


def _refuse(kind: type[TruckloadError], faults: Iterator[Fault]) -> None:
    if found := list(faults):
        raise refusal(kind, found)


def check_request(request: ScheduleRequest, demand_is_given: bool) -> None:
    _refuse(TooLarge, _past_limits(request))
    _refuse(InvalidRequest, _contradictions(request, demand_is_given))


def _past_limits(request: ScheduleRequest) -> Iterator[Fault]:
    problem = request.problem
    for field in ("lead_time", "lead_time_sd", "review_period"):
        if (getattr(problem, field) or 0) > limits.MAX_HORIZON:
            message = f"{field} is past the limit of {limits.MAX_HORIZON} periods: check its unit."
            yield Fault(pointer=f"/problem/{field}", message=message)
    periods = request.horizon + problem.lead_time + 5 * (problem.review_period or 0)
    if len(problem.items) * periods > limits.MAX_ITEM_PERIODS:
        message = (
            f"{len(problem.items):,} items over {periods:,.0f} periods of horizon, lead time and "
            f"five reviews are past the limit of {limits.MAX_ITEM_PERIODS:,} item periods: "
            "shorten the horizon, or plan in weeks."
        )
        yield Fault(pointer="/horizon", message=message)


def _contradictions(request: ScheduleRequest, demand_is_given: bool) -> Iterator[Fault]:
    dates, forecast, items = Dates.of(request), request.forecast, request.problem.items
    if not 1000 <= dates.today.year <= datetime.MAXYEAR - 100:
        yield Fault(pointer="/today", message="today must be in the years 1000 to 9899.")
    if forecast is not None and request.history is not None:
        message = "history and forecast both give the demand: send only one of them."
        yield Fault(pointer="/forecast", message=message)
    elif forecast is not None:
        yield from _forecast_faults(request, dates)
    elif request.history is None and not demand_is_given:
        heirs = {item.replaced_by for item in items}
        for at, item in enumerate(items):
            if item.demand_rate is None and not is_retired(item) and item.sku not in heirs:
                news = "has no demand: give it a demand_rate, or send a history or a forecast"
                yield _about(f"/problem/items/{at}/demand_rate", item.sku, news)
    for field in ("events", "own_forecast", "holidays"):
        if getattr(request, field) and request.history is None and not demand_is_given:
            message = f"{field} is used only to forecast from a history: send one, or remove it."
            yield Fault(pointer=f"/{field}", message=message)
    weekday, days = WEEKDAYS[dates.today.weekday()], request.calendar.dispatch_days
    if dates.unit == "week" and days and weekday[:3].lower() not in days:
        message = (
            f"In weeks, trucks leave as a period opens. today is a {weekday}, which is not among "
            "dispatch_days: set today to a dispatch day, or plan in days."
        )
        yield Fault(pointer="/calendar/dispatch_days", message=message)
    successors = {item.sku: item.replaced_by for item in items}
    for at, item in enumerate(items):
        if item.replaced_by is not None and item.replaced_by not in successors:
            news = f"is replaced by {item.replaced_by}, which is not an item of the problem: add it"
            yield _about(f"/problem/items/{at}/replaced_by", item.sku, news)
    for sku in _in_circles(successors):
        at = list(successors).index(sku)
        news = "is, through replaced_by, its own successor: remove one of those links"
        yield _about(f"/problem/items/{at}/replaced_by", sku, news)
    locked = set()
    for at, lock in enumerate(request.locks):
        if lock.sku not in successors:
            yield _about(
                f"/locks/{at}/sku", lock.sku, "is locked, but is not an item of the problem"
            )
        elif lock.sku in locked:
            yield _about(f"/locks/{at}/sku", lock.sku, "is locked twice: remove one")
        locked.add(lock.sku)


def _in_circles(successors: dict[str, str | None]) -> Iterator[str]:
    """One SKU of each circle of replacements."""
    walked: dict[str, str] = {}
    for start in successors:
        sku: str | None = start
        while sku in successors and sku not in walked:
            walked[sku], sku = start, successors[sku]
        if sku is not None and walked.get(sku) == start:
            yield sku


def _forecast_faults(request: ScheduleRequest, dates: Dates) -> Iterator[Fault]:
    assert request.forecast is not None
    forecast, age = request.forecast, -dates.days_to(request.forecast.start)
    if forecast.time_unit != dates.unit:
        message = f"time_unit is {dates.unit}, but the forecast's is {forecast.time_unit}."
        yield Fault(pointer="/time_unit", message=message)
    elif age < 0:
        message = f"The forecast starts on {forecast.start}, after today: it must cover today."
        yield Fault(pointer="/forecast/start", message=message)
    seen = set()
    for at, item in enumerate(forecast.items):
        if item.sku in seen:
            yield _about(f"/forecast/items/{at}/sku", item.sku, "is in the forecast twice")
        seen.add(item.sku)
        if item.variance is not None and len(item.variance) != len(item.mean):
            news = (
                f"has {len(item.mean)} means, but {len(item.variance)} variances: give one for each"
            )
            yield _about(f"/forecast/items/{at}/variance", item.sku, news)


def _about(pointer: str, sku: str, news: str) -> Fault:
    return Fault(pointer=pointer, sku=sku, message=f"SKU {sku} {news}.")


def check_lane(request: ScheduleRequest, items: Sequence[ScheduleItem], lane: Lane) -> None:
    """Before the demand is read."""
    found = chances(lane, CALENDAR_PERIODS)[:_FEWEST_CHANCES]
    arrives = arrival_times(lane.open_days, found + lane.lead_time)
    most = limits.MAX_ITEM_PERIODS * 4 / len(lane)
    if len(found) < _FEWEST_CHANCES or arrives[-1] >= min(CALENDAR_PERIODS - 1, most):
        message = "The calendar is closed for too long to plan across: check its closed days."
        raise InvalidRequest.at("/calendar/closed", message)
    _refuse(InvalidRequest, _item_conflicts(request, items, lane))
    _refuse(InvalidRequest, _lock_conflicts(request, items, lane))


def _most_trucks_hold(lane: Lane, space: float | Floats, weight: float | Floats) -> bool:
    shares = np.maximum(space / lane.kinds.space, weight / lane.kinds.weight)
    return bool(shares.min() <= lane.max_trucks * SLACK)


def _item_conflicts(
    request: ScheduleRequest, items: Sequence[ScheduleItem], lane: Lane
) -> Iterator[Fault]:
    terms, index = lane.items, {item.sku: at for at, item in enumerate(request.problem.items)}
    wanted = [at for at, item in enumerate(items) if not is_retired(item)]
    if wanted and not terms.loadable.any():
        at = min(wanted, key=lambda at: terms.pack[at] * terms.unit_space[at])
        space, weight = (
            terms.pack[at] * terms.unit_space[at],
            terms.pack[at] * terms.unit_weight[at],
        )
        field, limit, size = "capacity", lane.kinds.space.max(), f"takes {space:,g}"
        if space <= limit:
            field, limit, size = "max_weight", lane.kinds.weight.min(), f"weighs {weight:,g}"
        message = (
            f"No item fits a truck: its {field} is {limit:,g}, and the smallest pack, of SKU "
            f"{items[at].sku}, {size}. The units may be mixed, such as a truck in pallets and "
            "items in bottles: give both in the same unit."
        )
        yield Fault(pointer=f"/problem/truck/{field}", message=message)
    for at in np.flatnonzero(terms.loadable).tolist():
        item, least = items[at], terms.least_order[at]
        if not item.min_order:
            continue
        pointer, news = (
            f"/problem/items/{index[item.sku]}/min_order",
            f"has a min_order of {least:,g} in whole packs",
        )
        if least > terms.max_stock[at] > 0:
            yield _about(pointer, item.sku, f"{news}, above its max_stock of {item.max_stock:,}")
        elif lane.max_trucks and not _most_trucks_hold(
            lane, least * item.unit_space, least * item.unit_weight
        ):
            news += f", more than the capacity or max_weight of max_trucks ({lane.max_trucks:,})"
            yield _about(pointer, item.sku, news)
    most = np.where(terms.loadable, terms.max_stock.clip(max=1e30), 0)
    fill = np.maximum(
        most @ terms.unit_space / lane.kinds.space, most @ terms.unit_weight / lane.kinds.weight
    )
    if terms.loadable.any() and (fill * SLACK < lane.kinds.min_fill).all():
        message = (
            f"All items at their max_stock fill {fill[0]:.0%} of a truck, which is below its "
            f"min_fill of {lane.kinds.min_fill[0]:.0%}: lower min_fill, or raise max_stock."
        )
        yield Fault(pointer="/problem/truck/min_fill", message=message)


def _lock_conflicts(
    request: ScheduleRequest, items: Sequence[ScheduleItem], lane: Lane
) -> Iterator[Fault]:
    terms, index = lane.items, {item.sku: at for at, item in enumerate(items)}
    for number, lock in enumerate(request.locks):
        at, units = index[lock.sku], lock.quantity
        item, position = items[at], lane.position[at]
        conflicts = [
            (not lane.open_days.dispatch[0], "the calendar lets no truck leave today"),
            (lane.max_trucks == 0, "max_trucks is 0"),
            (bool(item.discontinued), "it is discontinued"),
            (bool(item.replaced_by), f"it is replaced_by {item.replaced_by}"),
            (not terms.loadable[at], "one pack is more than any truck's capacity or max_weight"),
            (
                abs(units / item.pack_size - round(units / item.pack_size)) > 1e-9,
                f"its pack_size is {item.pack_size:,}",
            ),
            (units < terms.least_order[at] - 1e-6, f"its min_order is {item.min_order or 0:,g}"),
            (units > lane.supply[at, 0] + 1e-6, f"only {lane.supply[at, 0]:,g} are available"),
            (
                position + units > terms.max_stock[at] + 1e-6,
                f"its position is {position:,g} and its max_stock {terms.max_stock[at]:,g}",
            ),
        ]
        if units and (why := next((why for broken, why in conflicts if broken), None)):
            yield _about(
                f"/locks/{number}/quantity", lock.sku, f"is locked at {units:,g}, but {why}"
            )
    locked = np.nan_to_num(lane.locks)
    if lane.max_trucks and not _most_trucks_hold(
        lane, locked @ terms.unit_space, locked @ terms.unit_weight
    ):
        yield _too_much_locked(lane)


def _too_much_locked(lane: Lane) -> Fault:
    message = (
        f"The locked lines do not fit the {lane.max_trucks:,} trucks that max_trucks allows, at "
        "their capacity and max_weight."
    )
    return Fault(pointer="/locks", message=message)


def check_flow(items: Sequence[ScheduleItem], lane: Lane, flow: Flow) -> None:
    demand = lane.demand(limits.MAX_HORIZON // 12)
    mean, variance = demand.mean.sum(axis=1), demand.variance.sum(axis=1)
    too_much = (
        demand.mean.max(axis=1) > limits.MAX_UNITS,
        "sells more than 1,000,000,000 in a period",
    )
    too_lumpy = (
        (variance > limits.MAX_SCHEDULE_VARIANCE_RATIO * mean) & (mean > 0),
        f"has a variance of more than {limits.MAX_SCHEDULE_VARIANCE_RATIO:,} times its demand",
    )
    for flags, news in (too_much, too_lumpy):
        if flags.any():
            sku = items[int(flags.argmax())].sku
            raise TooLarge.at("/problem/items", f"SKU {sku} {news}: {_LARGER_UNITS}.", sku)
    owed = (np.nan_to_num(lane.locks) - lane.net_stock.clip(max=0)) @ flow.unit_room
    sizes = (
        (
            "/problem/truck",
            "One review period's demand fills",
            flow.rate @ flow.unit_room * lane.review_period,
            limits.MAX_TRUCKS_PER_REVIEW,
        ),
        ("/stock", "The backlog and the locks fill", owed, limits.MAX_TRUCKS_PER_DISPATCH),
    )
    for pointer, what, room, most in sizes:
        if (trucks := room / flow.kind_room.max()) > most:
            message = (
                f"{what} about {trucks:,.0f} trucks, and the limit is {most:,}: check that the "
                "stock, the demand and the truck are in the same units."
            )
            raise TooLarge.at(pointer, message)


def check_locks_kept(decision: Decision) -> None:
    """Some conflicts show only once the packs are on trucks."""
    lane = decision.plan.lane
    locked = ~np.isnan(lane.locks)
    if (decision.load != lane.locks)[locked].any():
        raise refusal(InvalidRequest, [_too_much_locked(lane)])
    for truck in decision.trucks:
        if (fill := fill_of(lane, truck)) * (1 + 1e-8) < (least := lane.kinds.min_fill[truck.kind]):
            message = (
                f"With these locks a truck can be filled only to {fill:.0%}, which is below its "
                f"min_fill of {least:.0%}: lock more, free a line, or lower min_fill."
            )
            raise InvalidRequest.at("/locks", message)
