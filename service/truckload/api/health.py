"""The routes for operators."""

import asyncio
import math
from typing import Literal

from fastapi import APIRouter, Depends, Request, Response
from prometheus_client import Gauge, generate_latest
from pydantic import Field

from truckload.api.service import Service, Starting, require_key, service_of
from truckload.contract.fields import Model, optional
from truckload.runtime.jobs.record import Backlog, QueueFull, QueueUnavailable
from truckload.runtime.redis_connection import SILENT

router = APIRouter(tags=["Operations"])

_PATIENCE = 0.5
_PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8"
_RUNNING = Gauge("truckload_solves_running", "Calls that hold a process", ["pool"])
_WAITING = Gauge("truckload_solves_waiting", "Calls that wait for a process", ["pool"])
_DEPTH = Gauge("truckload_queue_depth", "Unfinished tasks of jobs. NaN while Redis is away")
_WORKERS = Gauge("truckload_workers", "Processes that take the requests of jobs")
_QUEUE_UP = Gauge("truckload_queue_up", "1 while Redis answers and takes writes")


class Health(Model):
    status: Literal["ok"]


class Readiness(Model):
    status: Literal["ready"]
    redis: Literal["up", "down", "unused"] = Field(description="Only jobs need it to be up")
    cause: str | None = optional("Why Redis counts as down, when it does answer")


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def healthz() -> Health:
    """The server is alive."""
    return Health(status="ok")


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
async def readyz(request: Request) -> Readiness:
    """The kernels are loaded. Redis being down does not fail it: dispatch still works."""
    service = service_of(request)
    if not service.ready.is_set():
        raise Starting
    if not service.settings.redis_url:
        return Readiness(status="ready", redis="unused")
    _, fault = await _look_at_queue(service)
    cause = fault if fault and not fault.startswith(SILENT) else None
    return Readiness(status="ready", redis="down" if fault else "up", cause=cause)


@router.get("/metrics", dependencies=[Depends(require_key)], response_class=Response)
async def metrics(request: Request) -> Response:
    """Latency, cache hits, solves and queue depth, for Prometheus."""
    service = service_of(request)
    (backlog, fault), solver = await _look_at_queue(service), service.solver
    _QUEUE_UP.set(fault is None)
    _DEPTH.set(backlog.requests if backlog else math.nan)
    _WORKERS.set(backlog.workers if backlog else math.nan)
    for name, pool in {"quick": solver.quick, "solve": solver.slow, "job": solver.batch}.items():
        _RUNNING.labels(name).set(pool.running)
        _WAITING.labels(name).set(pool.waiting)
    return Response(generate_latest(), media_type=_PROMETHEUS_TEXT)


async def _look_at_queue(service: Service) -> tuple[Backlog | None, str | None]:
    """The backlog if it can be read, and what keeps jobs from running, if anything does."""
    try:
        async with asyncio.timeout(_PATIENCE):
            backlog = await service.jobs.backlog()
    except (QueueUnavailable, QueueFull) as refusal:
        return None, refusal.detail
    except TimeoutError:
        return None, SILENT
    return backlog, backlog.stalled_by
