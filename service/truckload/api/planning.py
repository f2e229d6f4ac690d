"""The routes that answer while the caller waits. route_types.py lists their types."""

from collections.abc import Awaitable, Callable
from functools import partial

from fastapi import APIRouter, Depends, Request, Response

from truckload.api.service import require_key, service_of
from truckload.runtime.solvers.solver import QUICK_BYTES, Served

router = APIRouter(prefix="/v1", dependencies=[Depends(require_key)])


async def _answer(
    request: Request, work: Callable[[bytes], Awaitable[Served]], limit: int | None = QUICK_BYTES
) -> Response:
    served = await service_of(request).handle(request, work, limit)
    response = Response(served.json, media_type="application/json")
    if served.from_cache is not None:
        response.headers["X-Cache"] = "hit" if served.from_cache else "miss"
    return response


async def _cached(request: Request, operation: str) -> Response:
    return await _answer(request, partial(service_of(request).solver.cached, operation))


async def _on_history(request: Request, operation: str) -> Response:
    return await _answer(request, partial(service_of(request).solver.uncached, operation), None)


@router.post("/schedule", tags=["By date"])
async def schedule(request: Request) -> Response:
    """Today's trucks and those expected later, with the reason for each line."""
    return await _answer(request, partial(service_of(request).solver.cached, "schedule"), None)


@router.post("/network", tags=["By date"])
async def network(request: Request) -> Response:
    """The same for many lanes, with scarce supply shared by need."""
    return await _on_history(request, "network")


@router.post("/orders", tags=["By date"])
async def orders(request: Request) -> Response:
    """Today's trucks as orders in a file: CSV, XLSX, X12 855 or 850, or EDIFACT ORDERS."""
    return await _answer(request, partial(service_of(request).solver.at_once, "orders"), None)


@router.post("/optimize", tags=["Planning"])
async def optimize(request: Request) -> Response:
    """Each policy's best parameters and cost, and a bound on what any policy could save."""
    return await _cached(request, "optimize")


@router.post("/evaluate", tags=["Planning"])
async def evaluate(request: Request) -> Response:
    """The long-run cost and fill rate of a given policy."""
    return await _cached(request, "evaluate")


@router.post("/simulate", tags=["Planning"])
async def simulate(request: Request) -> Response:
    """The same figures from the physical simulator: a clock, trucks in transit, and shelves."""
    return await _cached(request, "simulate")


@router.post("/sweep", tags=["Planning"])
async def sweep(request: Request) -> Response:
    """Optimize once for each value of one field."""
    return await _cached(request, "sweep")


@router.post("/dispatch", tags=["Today's truck"])
async def dispatch(request: Request) -> Response:
    """Whether a truck should leave now, and what goes on it."""
    return await _answer(request, service_of(request).solver.dispatch)


@router.post("/allocate", tags=["Today's truck"])
async def allocate(request: Request) -> Response:
    """Fill one truck, whether or not one is due."""
    return await _answer(request, partial(service_of(request).solver.at_once, "allocate"))


@router.post("/import", tags=["History"], name="import")
async def import_files(request: Request) -> Response:
    """Read item, sales and stock exports, CSV or XLSX, and report how each column was read.

    Choose multipart/form-data to upload files. JSON takes the text of CSV files.
    """
    content_type = request.headers.get("content-type", "")
    upload = partial(service_of(request).solver.upload, content_type=content_type)
    return await _answer(request, upload, None)


@router.post("/forecast", tags=["By date"])
async def forecast(request: Request) -> Response:
    """Each item's demand by date, from its sales and events, in the form that schedule takes."""
    return await _on_history(request, "forecast")


@router.post("/fit", tags=["History"])
async def fit(request: Request) -> Response:
    """Each item's demand rate and variance for the period ahead, from its sales."""
    return await _on_history(request, "fit")


@router.post("/backtest", tags=["History"])
async def backtest(request: Request) -> Response:
    """Replay real sales through dispatch, and set what was promised beside what was delivered."""
    return await _on_history(request, "backtest")
