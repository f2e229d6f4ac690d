"""The answers of forecast, schedule and network as tables for people."""

from collections.abc import Callable
from typing import Any

from truckload.cli.terminal import Figure, figure, percent, say, show_table
from truckload.contract.forecast import ForecastAnswer
from truckload.contract.network import FailedLane, NetworkAnswer
from truckload.contract.schedule_answer import ScheduleAnswer, ScheduledItem, ScheduledTruck

_WEEKS_SHOWN = 4
_MOST_ROWS = 20


def _forecast(answer: ForecastAnswer) -> None:
    week = 7 if answer.forecast.time_unit == "day" else 1
    starts = range(0, len(answer.dates), week)[:_WEEKS_SHOWN]
    if len(answer.dates) < starts[-1] + week:
        starts = starts[:-1] or starts
    say(f"Expected demand in the {min(week, len(answer.dates)) if week > 1 else 7} days from:")
    show_table(
        ["SKU", "Site", "Pattern", *(answer.dates[at] for at in starts), "Past error", "Naive"],
        (
            [
                item.sku,
                getattr(item, "site", None),
                item.pattern,
                *(round(sum(item.mean[at : at + week]), 1) for at in starts),
                percent(item.accuracy.error) if item.accuracy else None,
                percent(item.accuracy.naive_error) if item.accuracy else None,
            ]
            for item in answer.items
        ),
        labels=3,
    )
    if past := answer.accuracy:
        say(
            f"Past forecasts of {past.span} {answer.forecast.time_unit}s were off by"
            f" {percent(past.error)}, with a bias of {past.bias:+.1%}. Repeating the span before"
            f" was off by {percent(past.naive_error)}."
        )


def _truck_summary(truck: ScheduledTruck) -> str:
    weight = f", weight {figure(truck.weight)}" if truck.weight else ""
    full = "" if truck.fill is None else f", {truck.fill:.0%} full"
    return f"space {figure(truck.space)}{weight}{full}; arrives {truck.arrives}"


def _truck(number: int, truck: ScheduledTruck, items: list[ScheduledItem]) -> None:
    by_line = {(item.site, item.sku): item for item in items}
    name = f" ({truck.name})" if truck.name else ""
    say(f"Truck {number}{name}: {_truck_summary(truck)}", "bold")
    rows: list[list[Figure]] = []
    for line in truck.lines:
        item = by_line[line.site, line.sku]
        position = f"{figure(line.position_before)} to {figure(line.position_after)}"
        until = item.sum.cover_until if item.sum else None
        rows.append(
            [line.site, line.sku, line.quantity, line.packs, position, item.runs_out, until]
        )
    headers = ["Site", "SKU", "Quantity", "Packs", "Position", "Else runs out", "Must last until"]
    show_table(headers, rows, labels=2)


def _outlook(answer: ScheduleAnswer) -> None:
    say(
        "Expected later:"
        if answer.outlook
        else f"No later truck is expected by {answer.dates[-1]}."
    )
    if answer.outlook:
        show_table(
            ["Leaves", "Arrives", "Trucks", "Space"],
            (
                [
                    departure.date,
                    departure.trucks[0].arrives,
                    len(departure.trucks),
                    sum(truck.space for truck in departure.trucks),
                ]
                for departure in answer.outlook
            ),
            labels=2,
        )


def _schedule(answer: ScheduleAnswer) -> None:
    say(f"{answer.today}: {answer.reason}", "bold")
    for number, truck in enumerate(answer.trucks, 1):
        say()
        _truck(number, truck, answer.items)
    say()
    _outlook(answer)
    say(
        f"Until {answer.dates[-1]}, expect a cost of {figure(answer.cost.total)} a"
        f" {answer.time_unit} and a fill rate of {percent(answer.fill_rate)}."
    )


def show_reasons(answer: ScheduleAnswer | NetworkAnswer) -> None:
    for lane in answer.lanes if isinstance(answer, NetworkAnswer) else [answer]:
        say()
        for item in [] if isinstance(lane, FailedLane) else lane.items:
            say(f"{item.sku}{f' at {item.site}' if item.site else ''}: {item.why}")


def _network(answer: NetworkAnswer) -> None:
    for number, lane in enumerate(answer.lanes):
        if number:
            say()
        source = f"from {lane.supplier} " if lane.supplier else ""
        say(f"Lane {lane.id}, {source}to {', '.join(lane.sites)}", "bold underline")
        if isinstance(lane, FailedLane):
            say(f"Not planned: {lane.error.detail}", "bold red")
        else:
            _schedule(lane)
    if shortfalls := answer.shortfalls:
        say()
        say("Short of supply:", "bold")
        show_table(
            ["SKU", "Site", "From", "Wanted", "Allotted", "Fill rate"],
            (
                [one.sku, one.site, one.date, one.wanted, one.allotted, percent(one.fill_rate)]
                for one in shortfalls[:_MOST_ROWS]
            ),
            labels=3,
        )
        if len(shortfalls) > _MOST_ROWS:
            say(f"And {len(shortfalls) - _MOST_ROWS:,} more; --json lists them all.")


VIEWS: dict[type, Callable[[Any], None]] = {
    ForecastAnswer: _forecast,
    ScheduleAnswer: _schedule,
    NetworkAnswer: _network,
}
