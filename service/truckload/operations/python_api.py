"""The Python API.

Each function takes the body of the route of its name, as a mapping, as keywords, or as both. It
raises a `TruckloadError` where the route would refuse. `watch` follows or cancels long work.

Operations are imported when they are called, so that reading a file does not wait for a compiler.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from truckload.contract import answers, history, imports, requests
from truckload.contract.backtest import BacktestAnswer, BacktestRequest
from truckload.contract.crosschecks import printable
from truckload.contract.errors import InvalidRequest
from truckload.contract.forecast import ForecastAnswer, ForecastRequest
from truckload.contract.network import NetworkAnswer, NetworkRequest
from truckload.contract.orders import OrdersAnswer, OrdersRequest
from truckload.contract.parsing import Parsed, parse
from truckload.contract.plan import PlanAnswer, PlanRequest
from truckload.contract.schedule import ScheduleRequest
from truckload.contract.schedule_answer import ScheduleAnswer
from truckload.contract.watch import UNWATCHED, Watch

Request = Mapping[str, Any] | None


def _body(request: object, fields: dict[str, Any]) -> dict[str, Any]:
    if request is not None and not isinstance(request, Mapping):
        raise InvalidRequest.at("", "The body must be an object.")
    # As plain data, a part of one answer fits any request that has such a part.
    return {
        name: value.model_dump() if isinstance(value, BaseModel) else value
        for name, value in {**(request or {}), **fields}.items()
    }


def parse_with_files(model: type[Parsed], body: dict[str, Any]) -> Parsed:
    names = body.keys() & get_args(imports.TableName)
    return parse(model, body | {name: _upload(name, body[name]) for name in sorted(names)})


def _upload(name: str, source: object) -> object:
    if isinstance(source, bytes):
        return {"content": source}
    if source is None or isinstance(source, Mapping):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InvalidRequest.at(f"/{name}", f"{name} must be a file's path, or its bytes.")
    try:
        with open(source, "rb") as file:
            # One byte past the limit is enough to be refused.
            content = file.read(imports.MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        message = f"The {name} file {printable(source)} cannot be read: {reason}."
        raise InvalidRequest.at(f"/{name}", message) from None
    return {"name": printable(Path(source).name), "content": content}


def write_orders(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> OrdersAnswer:
    """Today's `trucks`, or a network's `lanes`, as orders in a file of the given `format`."""
    checked = parse(OrdersRequest, _body(request, fields))
    from truckload.operations.orders import write_orders

    return write_orders(checked, watch)


def network(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> NetworkAnswer:
    """The trucks of many `lanes`, with their `items`, `stock` and any shared `supply`."""
    checked = parse(NetworkRequest, _body(request, fields))
    from truckload.operations.network.plan_parts import network

    return network(checked, watch)


def schedule(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> ScheduleAnswer:
    """The trucks for `today` and the coming weeks, given a `problem`, its `stock` and demand."""
    checked = parse(ScheduleRequest, _body(request, fields))
    from truckload.operations.fractional_requests import schedule_in_own_units

    return schedule_in_own_units(checked, watch)


def forecast(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> ForecastAnswer:
    """Each item's demand by date from `today`, given its sales `history` and `events`."""
    checked = parse(ForecastRequest, _body(request, fields))
    from truckload.operations.fractional_requests import forecast_in_own_units

    return forecast_in_own_units(checked, watch)


def optimize(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> answers.OptimizeAnswer:
    """Each policy's best parameters and cost for a `problem`."""
    checked = parse(requests.OptimizeRequest, _body(request, fields))
    from truckload.operations.optimize import optimize

    return optimize(checked, watch)


def evaluate(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> answers.Evaluation:
    """The cost and fill rate of a `policy` on a `problem`."""
    checked = parse(requests.EvaluateRequest, _body(request, fields))
    from truckload.operations.evaluate import evaluate

    return evaluate(checked, watch)


def simulate(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> answers.SimulateAnswer:
    """Run a `policy` on a `problem` in the physical simulator."""
    checked = parse(requests.SimulateRequest, _body(request, fields))
    from truckload.operations.simulate import simulate

    return simulate(checked, watch)


def allocate(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> answers.AllocateAnswer:
    """Split one truck among a `problem`'s items, given their `stock`."""
    checked = parse(requests.AllocateRequest, _body(request, fields))
    from truckload.operations.allocate import allocate

    return allocate(checked, watch)


def dispatch(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> answers.DispatchAnswer:
    """Whether a truck should leave now, given a `problem` and its `stock`, and what goes on it."""
    checked = parse(requests.DispatchRequest, _body(request, fields))
    from truckload.operations.dispatch import dispatch

    return dispatch(checked, watch)


def sweep(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> answers.SweepAnswer:
    """Optimize a `problem` for each of the values in `vary`."""
    checked = parse(requests.SweepRequest, _body(request, fields))
    from truckload.operations.sweep import sweep

    return sweep(checked, watch)


def fit(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> history.FitAnswer:
    """Give a `problem`'s items the demand that a sales `history` forecasts."""
    checked = parse(history.FitRequest, _body(request, fields))
    from truckload.operations.fit import fit

    return fit(checked, watch)


def backtest(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> BacktestAnswer:
    """Replay a sales `history` from `start`: what each policy promised, and what it delivered."""
    checked = parse(BacktestRequest, _body(request, fields))
    from truckload.operations.backtest import backtest

    return backtest(checked, watch)


def import_files(
    request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any
) -> imports.ImportAnswer:
    """Read the exports `items`, `sales` and `stock`, each a path or bytes, with `options`."""
    checked = parse_with_files(imports.ImportRequest, _body(request, fields))
    from truckload.operations.imports import import_files

    return import_files(checked, watch)


def plan(request: Request = None, /, *, watch: Watch = UNWATCHED, **fields: Any) -> PlanAnswer:
    """From exports, a `lead_time` and a `truck` to today's load, under the best policy."""
    checked = parse_with_files(PlanRequest, _body(request, fields))
    from truckload.operations.plan import plan

    return plan(checked, watch)
