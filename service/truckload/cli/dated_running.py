"""Running forecast, schedule or network for the command line, and writing their orders."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

import truckload
from truckload.cli import dated_views, running, terminal
from truckload.cli.compile_notice import compile_notice
from truckload.cli.file_flags import FileRequest
from truckload.cli.running import Showing
from truckload.contract.answers import Notice, gravest_first
from truckload.contract.errors import InvalidRequest
from truckload.contract.imports import ImportAnswer, ImportRequest
from truckload.contract.network import NetworkAnswer
from truckload.contract.orders import OrdersAnswer
from truckload.contract.schedule_answer import ScheduleAnswer
from truckload.contract.watch import Watch
from truckload.operations.exports import from_exports
from truckload.operations.exports.from_exports import Body
from truckload.operations.exports.import_gaps import refuse_gaps
from truckload.operations.imports import import_files
from truckload.operations.python_api import parse_with_files

_IMPORT_SHARE = 0.2


@dataclass(frozen=True)
class Asked:
    """A command's flags. `fields` are the request's own, and `lane` those of its problem."""

    operation: str
    request_file: Path | None
    files: FileRequest
    fields: Body
    until: str | None
    lane: Body


@dataclass(frozen=True)
class OrderFlags:
    terms_file: Path | None
    terms: Body


def run_planner(asked: Asked, order: OrderFlags, showing: Showing, why: bool = False) -> None:
    orders = None
    with running.refusals(showing.as_json):
        files = asked.files()
        terms = _order_terms(order, showing.output, [asked.request_file, *files.values()])
        with (
            terminal.watching(asked.operation.capitalize()) as watch,
            compile_notice(asked.operation),
        ):
            body, warnings = _body(asked, files, watch.part(0, _IMPORT_SHARE))
            answer = getattr(truckload, asked.operation)(body, watch=watch.part(_IMPORT_SHARE, 1))
        # The orders are saved first: a reader of the table may close the pipe early.
        if showing.output:
            orders = truckload.write_orders(_orders_body(body, answer, terms))
            running.write_file(showing.output, orders.to_bytes())
            warnings += orders.warnings
    answer = answer.model_copy(update={"warnings": gravest_first(answer.warnings + warnings)})
    running.show(answer, showing)
    if why and not showing.as_json:
        dated_views.show_reasons(answer)
    if orders:
        _report(orders, showing)
    running.end_if_grave(answer, showing)


def run_orders(request: Path, showing: Showing) -> None:
    with running.refusals(showing.as_json):
        if showing.output:
            running.check_output(showing.output, [request])
        orders = truckload.write_orders(_object_in(request))
        if showing.output:
            running.write_file(showing.output, orders.to_bytes())
    if showing.as_json:
        terminal.show_json(orders)
        return
    if showing.output:
        _report(orders, showing)
    else:
        sys.stdout.buffer.write(orders.to_bytes())
    terminal.show_warnings(orders.warnings, stderr=True)


def _object_in(path: Path) -> Body:
    if not isinstance(body := running.read_json_file(path), dict):
        raise InvalidRequest.at("", f"{path} must hold a JSON object.")
    return body


def _body(asked: Asked, files: Body, watch: Watch) -> tuple[Body, list[Notice]]:
    """The request, and the warnings of reading it."""
    fields = _with_sites(asked.fields) if asked.operation == "network" else asked.fields
    options = files["options"]
    if asked.request_file:
        if options or asked.lane or asked.until:
            message = "A JSON request has its own items, costs and trucks: leave out their flags."
            raise typer.BadParameter(message, param_hint="FILE")
        return _object_in(asked.request_file) | fields, []
    _check_flags(asked, files)
    options |= {"spread_totals": True}
    options |= {"by_site": True} if asked.operation == "network" else {}
    imported = import_files(
        parse_with_files(ImportRequest, files), watch, asked.lane.get("lead_time")
    )
    unit = options.get("time_unit", "day")
    today = fields.get("today") or from_exports.default_today(imported, unit, asked.until)
    body = _from_exports(asked, imported) | {"today": today, "time_unit": unit} | fields
    return body, imported.warnings + from_exports.old_stock_notices(imported, today, unit)


def _with_sites(fields: Body) -> Body:
    locks = []
    for lock in fields.get("locks", ()):
        site, slash, sku = lock["sku"].partition("/")
        locks.append(lock | {"site": site, "sku": sku} if slash else lock)
    return fields | {"locks": locks} if locks else fields


def _check_flags(asked: Asked, files: Body) -> None:
    tables = ["sales"] if asked.operation == "forecast" else ["items", "stock"]
    missing = [f"--{table}" for table in tables if table not in files]
    if asked.operation == "schedule" and "lead_time" not in asked.lane:
        missing.append("--lead-time")
    if "lanes" in files and asked.lane:
        message = "The lanes have their own lead times and trucks: leave out their flags."
        raise typer.BadParameter(message, param_hint="--lanes")
    if (
        asked.operation != "forecast"
        and "lanes" not in files
        and "cost" not in asked.lane.get("truck", ())
    ):
        missing.append("--truck-cost")
    if missing:
        raise typer.BadParameter(f"Give a JSON request, or else add {' and '.join(missing)}.")


def _from_exports(asked: Asked, imported: ImportAnswer) -> Body:
    if asked.operation == "forecast":
        return from_exports.forecast_body(imported)
    if asked.operation == "network":
        return from_exports.network_body(imported, asked.lane)
    refuse_gaps(imported)
    return from_exports.schedule_body(imported, asked.lane)


def _order_terms(order: OrderFlags, output: Path | None, inputs: list[Any]) -> Body:
    if output is None:
        if order.terms or order.terms_file:
            raise typer.BadParameter("Say where the orders go.", param_hint="--output")
        return {}
    running.check_output(output, [order.terms_file, *inputs])
    terms = (_object_in(order.terms_file) if order.terms_file else {}) | order.terms
    ending = output.suffix.lower().removeprefix(".")
    if ending in ("csv", "xlsx") and "format" not in order.terms:
        return terms | {"format": ending}
    if "format" not in terms:
        raise running.cannot_write(output, "end it in .csv or .xlsx, or give --order-format")
    return terms


def _orders_body(request: Body, answer: ScheduleAnswer | NetworkAnswer, terms: Body) -> Body:
    """What the order terms say of an item is added to what the request does."""
    planned = request.get("problem", request)["items"]
    items: dict[tuple[str, str], Body] = {}
    for item in [*planned, *terms.get("items", ())]:
        if isinstance(item, dict):
            key = str(item.get("site")), str(item.get("sku"))
            items[key] = items.get(key, {}) | item
    trucks = (
        {"lanes": answer.lanes} if isinstance(answer, NetworkAnswer) else {"trucks": answer.trucks}
    )
    return terms | trucks | {"today": request["today"], "items": list(items.values())}


def _report(orders: OrdersAnswer, showing: Showing) -> None:
    """With --json this goes to standard error, since the next numbers must not be lost."""
    count = len(orders.orders)
    news = f"{count:,} {'order is' if count == 1 else 'orders are'} in {showing.output}."
    news = news if count else f"No truck leaves, so {showing.output} holds no order."
    if orders.next_order_number:
        news += f" The next free order number is {orders.next_order_number}."
    if orders.next_control_number:
        news += f" The next free control number is {orders.next_control_number}."
    terminal.say(news, stderr=showing.as_json)
