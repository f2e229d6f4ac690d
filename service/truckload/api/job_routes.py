"""The routes of jobs."""

import re
from collections.abc import AsyncIterator
from functools import partial

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import StreamingResponse

from truckload.api.service import require_key, service_of
from truckload.contract.answers import Notice
from truckload.contract.errors import InvalidRequest, TruckloadError
from truckload.contract.limits import MAX_JOB_REQUESTS
from truckload.runtime.jobs import Jobs
from truckload.runtime.jobs.record import Backlog, Record, new_job
from truckload.runtime.logs import log
from truckload.runtime.solvers.split_requests import text_and_quotes

router = APIRouter(prefix="/v1", tags=["Jobs"], dependencies=[Depends(require_key)])

_ID = re.compile("[0-9a-f]{32}")
_RESULTS_AT_ONCE = 8
_NO_WORKERS = Notice(
    code="no_workers",
    message="No worker is running, so this job waits. The operator can start `truckload worker`.",
)


class JobNotFound(TruckloadError):
    code = "job_not_found"
    title = "There is no such job"


@router.post("/jobs", status_code=202)
async def submit_job(request: Request) -> Response:
    """Queue a batch of requests of one kind. One bad request fails alone."""
    service = service_of(request)
    split = partial(service.solver.briefly, "split_job")
    kind, requests = await service.handle(request, split)
    record, bodies = new_job(kind, request.state.owner, requests)
    await service.jobs.submit(record, bodies)
    log("job accepted", job=record.id, kind=kind, requests=record.total)
    body = _opening(record, []) + b",".join(map(record.unfinished, range(record.total))) + b"]}"
    return Response(body, 202, {"Location": f"/v1/jobs/{record.id}"}, "application/json")


@router.get("/jobs/{job_id}")
async def read_job(request: Request, job_id: str) -> Response:
    """A job's status, its progress, and the results so far."""
    return await _show(request, await _find(request, job_id), _page(request))


@router.delete("/jobs/{job_id}")
async def cancel_job(request: Request, job_id: str) -> Response:
    """Stop what is left of a job. Its finished results stay, and a finished job is unchanged."""
    page = _page(request)
    await _find(request, job_id)
    await service_of(request).jobs.cancel(job_id)
    return await _show(request, await _find(request, job_id), page)


async def _find(request: Request, job_id: str) -> Record:
    record = await service_of(request).jobs.find(job_id) if _ID.fullmatch(job_id) else None
    if record is None or record.owner != request.state.owner:
        raise JobNotFound("No job has this id. It may have expired, or belong to another key.")
    return record


def _page(request: Request) -> slice:
    numbers = {"offset": 0, "limit": MAX_JOB_REQUESTS}
    for name, text in request.query_params.items():
        if name not in numbers or not re.fullmatch("[0-9]{1,9}", text):
            raise InvalidRequest("The query takes offset and limit, each a whole number from 0.")
        numbers[name] = int(text)
    return slice(numbers["offset"], numbers["offset"] + numbers["limit"])


async def _show(request: Request, record: Record, page: slice) -> Response:
    jobs = service_of(request).jobs
    opening = _opening(record, [] if record.finished else _delays(await jobs.backlog()))
    chunks = _chunks(jobs, record, opening, range(record.total)[page])
    return StreamingResponse(chunks, 200, {"Cache-Control": "no-store"}, "application/json")


def _delays(backlog: Backlog) -> list[Notice]:
    if backlog.stalled_by:
        message = f"This job waits, and goes on once the operator has acted. {backlog.stalled_by}"
        return [Notice(code="queue_stalled", message=message)]
    # A request whose worker has died counts as running until another worker takes it.
    return [] if backlog.workers else [_NO_WORKERS]


def _opening(record: Record, warnings: list[Notice]) -> bytes:
    return record.summary(warnings).model_dump_json().encode()[:-1] + b',"results":['


async def _chunks(jobs: Jobs, record: Record, opening: bytes, page: range) -> AsyncIterator[bytes]:
    """Stored JSON goes out unparsed, a few results at a time: a batch's may run to gigabytes."""
    yield opening
    for start in range(0, len(page), _RESULTS_AT_ONCE):
        indexes = page[start : start + _RESULTS_AT_ONCE]
        found = zip(indexes, await jobs.outcomes(record.id, indexes), strict=True)
        text: list[bytes] = []
        for index, outcome in found:
            result = outcome or record.unfinished(index)
            text += [b","] if index > page.start else []
            for piece in text_and_quotes(result) if record.is_split(index) else [result]:
                if isinstance(piece, bytes):
                    text.append(piece)
                    continue
                # If the job expires while it is sent, the body breaks off rather than lack a lane.
                if (passage := await jobs.passage(record.id, index, piece)) is None:
                    return
                yield b"".join([*text, passage])
                text = []
        yield b"".join(text)
    yield b"]}"
