"""Each operation's answer as tables for people."""

import textwrap
from collections.abc import Callable
from typing import Any

from truckload.cli import dated_views
from truckload.cli.terminal import Figure, figure, percent, say, show_table
from truckload.contract.answers import (
    AllocateAnswer,
    Cost,
    DispatchAnswer,
    Evaluation,
    Load,
    OptimizeAnswer,
    SimulateAnswer,
    SweepAnswer,
)
from truckload.contract.backtest import BacktestAnswer
from truckload.contract.history import FitAnswer
from truckload.contract.imports import ImportAnswer, TableReport
from truckload.contract.plan import PlanAnswer
from truckload.contract.policy import Policy
from truckload.files.tables.loads import load_rows

_COST_HEADERS = ["Total", "Ordering", "Holding", "Backorder", "Shortage"]
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_LEVELS = {"order_up_to": "Up to (S)", "reorder_points": "Reorder at (s)", "safety_stock": "Safety"}


def _costs(cost: Cost) -> list[Figure]:
    return [cost.total, cost.ordering, cost.holding, cost.backorder, cost.shortage]


def _policy(policy: Policy) -> str:
    fields = policy.model_dump(exclude={"type"}).items()
    numbers = [f"{name} {figure(v)}" for name, v in fields if v and not isinstance(v, dict)]
    return f"{policy.type} with {', '.join(numbers)}"


def _method(evaluation: Evaluation) -> str:
    return "exact" if evaluation.method == "exact" else f"simulated, +/-{evaluation.ci95:.2g}"


def _service(evaluation: Evaluation, time_unit: str = "time unit") -> str:
    full = evaluation.truck_utilization
    return (
        f"Fill rate {percent(evaluation.fill_rate)}, {figure(evaluation.trucks_per_time)} trucks"
        f" per {time_unit}{'' if full is None else f', {percent(full)} full'}."
    )


def _items(evaluation: Evaluation) -> None:
    levels = [getattr(evaluation.policy, field, None) or {} for field in _LEVELS]
    show_table(
        ["SKU", *_LEVELS.values(), "Fill rate", "On hand", "Cost", "Implied backorder cost"],
        (
            [
                item.sku,
                *(level.get(item.sku) for level in levels),
                percent(item.fill_rate),
                item.average_on_hand,
                item.holding + item.backorder + item.shortage,
                item.implied_backorder_cost,
            ]
            for item in evaluation.items
        ),
    )


def _evaluation(answer: Evaluation) -> None:
    say(_policy(answer.policy), "bold")
    say(f"Cost per time unit ({_method(answer)}):")
    show_table(_COST_HEADERS, [_costs(answer.cost)], labels=0)
    say(_service(answer))
    say()
    _items(answer)


def _simulation(answer: SimulateAnswer) -> None:
    _evaluation(answer)
    say(f"Simulated for {figure(answer.duration)} time units.")


def _optimization(answer: OptimizeAnswer) -> None:
    say("Cost per time unit:")
    show_table(
        ["Policy", "Method", "Search", *_COST_HEADERS, "Gap", "Fill rate"],
        (
            [
                name,
                _method(result),
                result.search,
                *_costs(result.cost),
                f"{result.gap_percent:.2f}%",
                percent(result.fill_rate),
            ]
            for name, result in answer.results.items()
        ),
        labels=3,
    )
    if answer.lower_bound is not None:
        say(f"No policy at all costs less than {figure(answer.lower_bound)}.")
    best = answer.results[answer.best]
    say()
    say(f"Best: {_policy(best.policy)}", "bold")
    say(_service(best))
    _items(best)


def _sweep(answer: SweepAnswer) -> None:
    names = list(dict.fromkeys(n for p in answer.points if p.result for n in p.result.results))
    rows: list[list[Figure]] = []
    for point in answer.points:
        results = point.result.results if point.result else {}
        totals = [results[name].cost.total if name in results else None for name in names]
        best, bound = (point.result.best, point.result.lower_bound) if point.result else ("-", None)
        rows.append([f"{point.value:g}", best, *totals, bound])
    say("Total cost per time unit:")
    show_table(["Value", "Best", *names, "Lower bound"], rows, labels=2)
    for point in answer.points:
        if point.error:
            say(f"At {point.value:g}: {point.error.detail}", "red")
        # These two explain a gap in a row, or a cost that does not compare with the others.
        for notice in point.result.warnings if point.result else ():
            if notice.code in ("policy_left_out", "fits_no_truck"):
                say(f"At {point.value:g}: {notice.message}", "yellow")


def _load_summary(load: Load) -> str:
    weight = f", weight {figure(load.weight)}" if load.weight else ""
    return (
        f"{load.quantity:,} units of {len(load.lines):,} items, space {figure(load.space)}{weight};"
        f" limited by {load.limited_by}"
    )


def _loads(loads: list[Load], plan: PlanAnswer | None = None) -> None:
    for number, load in enumerate(loads, 1):
        if number > 1:
            say()
        say(f"Truck {number}: {_load_summary(load)}", "bold")
        headers, *rows = load_rows([load], plan.problem_as_read() if plan else None)
        lines = (dict(zip(headers, row, strict=True)) for row in rows)
        show_table(
            ["SKU", "Name", "Units", "Packs", "Position", "Cover"],
            (
                [
                    *map(line.get, ("sku", "name", "quantity", "packs")),
                    _change(line["position_before"], line["position_after"]),
                    _change(line.get("cover_before"), line.get("cover_after")),
                ]
                for line in lines
            ),
            labels=2,
        )


def _change(before: Figure, after: Figure) -> str | None:
    return None if before is None else f"{before} to {after}"


def _allocation(answer: AllocateAnswer) -> None:
    _loads([answer])


def _decision(answer: DispatchAnswer) -> None:
    say(answer.reason, "bold")
    say(f"Policy: {_policy(answer.policy)}.")


def _dispatch(answer: DispatchAnswer) -> None:
    _decision(answer)
    if answer.trucks:
        say()
        _loads(answer.trucks)


def _fit(answer: FitAnswer) -> None:
    say(f"Demand per {answer.time_unit}, from the sales of {answer.since} to {answer.until}:")
    show_table(
        ["SKU", "Pattern", "Rate", "Variance", "Past average", "Units sold"],
        (
            [i.sku, i.pattern, i.demand_rate, i.demand_variance, i.average_rate, i.units_sold]
            for i in answer.items
        ),
        labels=2,
    )


def _backtest(answer: BacktestAnswer) -> None:
    say(
        f"Per {answer.time_unit}, from {answer.scored_from}. Inventory cost is total less ordering."
    )
    show_table(
        [
            "Plan",
            "Inventory cost",
            "Promised",
            "Fill rate",
            "Promised",
            "Total cost",
            "Trucks",
            "Empty room",
        ],
        (
            [
                name,
                replay.delivered.inventory_cost,
                replay.promised.inventory_cost,
                percent(replay.delivered.fill_rate),
                percent(replay.promised.fill_rate),
                replay.delivered.cost.total,
                replay.trucks,
                replay.empty_room_cost,
            ]
            for name, replay in answer.results.items()
        ),
    )
    say(f"Best policy: {answer.best}.", "bold")


def _file_summary(table: str, report: TableReport) -> str:
    form = f"sheet {report.sheet}" if report.sheet else report.format.upper()
    if report.separator:
        form = f"{report.encoding}, {_SEPARATORS.get(report.separator, report.separator)}"
    return (
        f"{table.capitalize().replace('_', ' ')}: {report.rows:,} rows from {report.name} ({form})"
    )


def _skipped(report: TableReport) -> None:
    for row in report.skipped[:10]:
        say(f"  Passed over row {row.row} ({row.reason.replace('_', ' ')}): {row.text}", "dim")
    if len(report.skipped) > 10:
        say("  More rows were passed over; --json lists them.", "dim")


def _import(answer: ImportAnswer) -> None:
    for number, (table, report) in enumerate(answer.files.items()):
        if number:
            say()
        say(_file_summary(table, report), "bold")
        rows: list[list[Figure]] = []
        for column in report.columns:
            hint = ""
            if column.how == "not read" and column.candidates:
                hint = f"; might be {' or '.join(column.candidates)}"
            first = textwrap.shorten("".join(column.samples[:1]), 30, placeholder="...")
            rows.append([column.column, column.header, first, column.field, column.how + hint])
        show_table(["#", "Header", "First cell", "Read as", "How"], rows, labels=5)
        _skipped(report)


def _span(headers: list[str]) -> str:
    """A field may have a column for each week."""
    return " and ".join(headers) if len(headers) < 3 else f"{headers[0]} to {headers[-1]}"


def _plan(answer: PlanAnswer) -> None:
    _decision(answer)
    best = answer.optimization.results[answer.optimization.best]
    cost, unit = figure(best.cost.total), answer.time_unit
    say(f"It is expected to cost {cost} per {unit}. {_service(best, unit)}")
    if answer.trucks:
        say()
        _loads(answer.trucks, answer)
    say()
    for table, report in answer.files.items():
        headers: dict[str, list[str]] = {}
        for column in report.columns:
            if column.field:
                headers.setdefault(column.field, []).append(column.header)
        read = (f"{field} = {_span(names)}" for field, names in headers.items())
        say(f"{_file_summary(table, report)}: {', '.join(read)}", "dim")
        for column in report.columns:
            if column.field == "date":
                say(f"  Dates: {column.how.partition('; ')[2]}", "dim")
        _skipped(report)


_VIEWS: dict[type, Callable[[Any], None]] = {
    OptimizeAnswer: _optimization,
    Evaluation: _evaluation,
    SimulateAnswer: _simulation,
    AllocateAnswer: _allocation,
    DispatchAnswer: _dispatch,
    SweepAnswer: _sweep,
    FitAnswer: _fit,
    BacktestAnswer: _backtest,
    ImportAnswer: _import,
    PlanAnswer: _plan,
}


def show(answer: Any) -> None:
    (_VIEWS | dated_views.VIEWS)[type(answer)](answer)
