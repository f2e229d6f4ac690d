"""What a pool's or a worker's process runs. Each call takes a body first and a watch last."""

import gc
from collections.abc import Callable
from typing import Any

from pydantic import BaseModel

from truckload.contract.answers import AllocateAnswer, DispatchAnswer, OptimizeAnswer, SweepAnswer
from truckload.contract.backtest import BacktestRequest
from truckload.contract.forecast import ForecastRequest
from truckload.contract.history import FitRequest
from truckload.contract.jobs import JobKind, JobRequest
from truckload.contract.network import NetworkRequest
from truckload.contract.orders import OrdersRequest
from truckload.contract.parsing import parse
from truckload.contract.requests import (
    AllocateRequest,
    DispatchRequest,
    EvaluateRequest,
    OptimizeRequest,
    SimulateRequest,
    SweepRequest,
)
from truckload.contract.schedule import ScheduleRequest
from truckload.contract.schedule_answer import ScheduleAnswer
from truckload.contract.watch import Watch
from truckload.engine.compiled import source_hash
from truckload.operations.allocate import allocate
from truckload.operations.backtest import backtest
from truckload.operations.cores import on_any_core, use_one_core
from truckload.operations.dispatch import dispatch
from truckload.operations.evaluate import evaluate
from truckload.operations.fit import fit
from truckload.operations.fractional_requests import forecast_in_own_units, schedule_in_own_units
from truckload.operations.imports import import_files
from truckload.operations.network.plan_parts import network
from truckload.operations.optimize import optimize
from truckload.operations.orders import write_orders
from truckload.operations.simulate import simulate
from truckload.operations.sweep import sweep
from truckload.operations.warmup import warm_up
from truckload.runtime.cache.keys import cache_key, key_of_text
from truckload.runtime.solvers import bodies, network_jobs
from truckload.runtime.solvers.outcomes import Answer, NeedsOptimum
from truckload.runtime.solvers.split_requests import PartOutcome, SplitRequest

_OPERATIONS: dict[str, tuple[type[BaseModel], Callable[[Any, Watch], BaseModel]]] = {
    "orders": (OrdersRequest, write_orders),
    "network": (NetworkRequest, network),
    # Its second thread needs no more memory or processor time, so a busy server loses nothing.
    "schedule": (ScheduleRequest, on_any_core()(schedule_in_own_units)),
    "optimize": (OptimizeRequest, optimize),
    "evaluate": (EvaluateRequest, evaluate),
    "simulate": (SimulateRequest, simulate),
    "allocate": (AllocateRequest, allocate),
    "sweep": (SweepRequest, sweep),
    "forecast": (ForecastRequest, forecast_in_own_units),
    "fit": (FitRequest, fit),
    "backtest": (BacktestRequest, backtest),
}
_AWAITED: dict[str, type[BaseModel]] = {
    "optimize": bodies.AwaitedOptimize,
    "sweep": bodies.AwaitedSweep,
}
# A longer body is keyed by its bytes: reading sales or a forecast twice costs more than it saves.
_KEYED_BY_MEANING = 100_000
_UNCACHED_IN_JOBS = ("backtest", "network")


class _NoOptimum(Exception):
    def __init__(self, request: OptimizeRequest) -> None:
        self.request = request


def prepare_to_fork() -> None:
    """Do once what each forked process would otherwise do again."""
    use_one_core()
    warm_up()
    # Now, while the files on disk are still the code that was loaded.
    source_hash()
    requests = [model for model, _ in _OPERATIONS.values()]
    requests += [*_AWAITED.values(), DispatchRequest, JobRequest]
    answers: list[type[BaseModel]] = [
        ScheduleAnswer,
        DispatchAnswer,
        AllocateAnswer,
        OptimizeAnswer,
    ]
    for model in requests + answers:
        model.model_rebuild()
    # A collection would otherwise touch, and so copy, every shared page.
    gc.freeze()


def identify(body: bytes, operation: str, watch: Watch) -> tuple[str, float | None]:
    """Check a request whose caller waits, and give its cache key and time limit."""
    if operation == "schedule" and len(body) > _KEYED_BY_MEANING:
        return key_of_text(operation, body), None
    request: Any = parse(
        _AWAITED.get(operation, _OPERATIONS[operation][0]), bodies.read_values(body)
    )
    return cache_key(operation, request), getattr(request, "time_limit", None)


def identify_in_job(body: bytes, kind: str, watch: Watch) -> str | None:
    if kind in _UNCACHED_IN_JOBS:
        return None
    if kind == "schedule":
        return identify(body, kind, watch)[0]
    return cache_key(kind, _request(body, kind))


def solve_in_job(body: bytes, kind: str, watch: Watch) -> Answer:
    if kind == "network":
        return Answer(network_jobs.solve_part(body, watch), cacheable=False)
    return solve(body, kind, None, watch)


def solve(body: bytes, operation: str, sweep_seconds: float | None, watch: Watch) -> Answer:
    """`sweep_seconds` is shared among a sweep's points, whose own time limit holds for each."""
    request = _request(body, operation)
    if isinstance(request, SweepRequest) and sweep_seconds:
        share = min(request.time_limit, sweep_seconds / len(request.vary.values))
        request = request.model_copy(update={"time_limit": share})
    answer = _OPERATIONS[operation][1](request, watch)
    points = answer.points if isinstance(answer, SweepAnswer) else []
    faults = [fault for point in points if point.error for fault in point.error.errors]
    has_pointers = any(fault.pointer.startswith("/problem/items/") for fault in faults)
    cut_short = isinstance(answer, OptimizeAnswer | SweepAnswer) and answer.cut_short
    return Answer(_json(answer), not (cut_short or has_pointers), has_pointers)


def decide(body: bytes, optimum: bytes | None, watch: Watch) -> Answer | NeedsOptimum:
    """Dispatch. It never solves: without a policy it asks for the optimize answer that it needs."""

    def given_optimum(request: OptimizeRequest, _: Watch) -> OptimizeAnswer:
        if optimum is None:
            raise _NoOptimum(request)
        return OptimizeAnswer.model_validate_json(optimum)

    request = parse(DispatchRequest, bodies.read_values(body))
    try:
        return Answer(_json(dispatch(request, watch, given_optimum)))
    except _NoOptimum as lack:
        wanted = lack.request.model_dump_json(exclude_defaults=True).encode()
        return NeedsOptimum(cache_key("optimize", lack.request), wanted)


def read_upload(body: bytes, content_type: str, watch: Watch) -> Answer:
    return Answer(_json(import_files(bodies.read_import(body, content_type), watch)))


def split_job(body: bytes, watch: Watch) -> tuple[JobKind, list[bytes | SplitRequest]]:
    job = parse(JobRequest, bodies.read_job_values(body))
    split = network_jobs.split if job.kind == "network" else bodies.written
    return job.kind, [split(request) for request in job.requests]


def merge_job(notes: bytes, kind: str, outcomes: list[PartOutcome], watch: Watch) -> bytes:
    """Only a network is ever split."""
    return network_jobs.merge(notes, outcomes)


def _request(body: bytes, operation: str) -> Any:
    model = _OPERATIONS[operation][0]
    most = (
        bodies.MAX_BULK_VALUES
        if model.model_fields.keys() & {"history", "lanes"}
        else bodies.MAX_VALUES
    )
    return parse(model, bodies.read_values(body, most))


def _json(answer: BaseModel) -> bytes:
    return answer.model_dump_json().encode()
