"""Jobs of a server without Redis. A restart loses them."""

import asyncio
import time
from collections import deque
from dataclasses import dataclass, field, replace
from functools import partial

from truckload.contract.errors import TooLarge, TruckloadError
from truckload.runtime.jobs.record import Backlog, Record, outcome_json
from truckload.runtime.settings import MEGABYTE, Settings
from truckload.runtime.solvers.guards import only_refusals
from truckload.runtime.solvers.solver import Solver

# What a job takes beside its results, so that countless tiny jobs are bounded too.
_RECORD_BYTES = 2_000


@dataclass
class _Job:
    record: Record
    waiting: deque[tuple[int, bytes]]
    request_bytes: int
    result_bytes: int = _RECORD_BYTES
    outcomes: dict[int, bytes] = field(default_factory=dict)
    runners: list[asyncio.Task[None]] = field(default_factory=list)


class LocalJobs:
    """Jobs take turns at the pool, so a small one does not wait for the end of a large one."""

    def __init__(self, settings: Settings, solver: Solver) -> None:
        self._settings = settings
        self._solver = solver
        self._turns = asyncio.Semaphore(settings.solvers)
        self._open: dict[str, _Job] = {}
        self._finished: dict[str, _Job] = {}
        self._result_bytes = 0

    async def submit(self, record: Record, requests: list[bytes]) -> None:
        (await self.backlog()).admit(requests, self._settings)
        job = _Job(replace(record, running={}), deque(enumerate(requests)), sum(map(len, requests)))
        self._open[record.id] = job
        self._result_bytes += job.result_bytes
        runners = min(self._settings.solvers, record.total)
        job.runners = [asyncio.create_task(self._run(job)) for _ in range(runners)]

    async def find(self, job_id: str) -> Record | None:
        self._make_room(0)
        job = self._job(job_id)
        return replace(job.record, running=dict(job.record.running)) if job else None

    async def outcomes(self, job_id: str, indexes: range) -> list[bytes | None]:
        job = self._job(job_id)
        return [job.outcomes.get(index) if job else None for index in indexes]

    async def cancel(self, job_id: str) -> None:
        if job := self._open.get(job_id):
            job.record.cancelled = True
            for runner in job.runners:
                runner.cancel()
            self._close(job)

    async def backlog(self) -> Backlog:
        jobs = self._open.values()
        return Backlog(
            requests=sum(job.record.total - len(job.outcomes) for job in jobs),
            size=sum(job.request_bytes for job in jobs),
            workers=self._settings.solvers,
        )

    def _job(self, job_id: str) -> _Job | None:
        return self._open.get(job_id) or self._finished.get(job_id)

    async def _run(self, job: _Job) -> None:
        while job.waiting:
            index, body = job.waiting.popleft()
            async with self._turns:
                job.record.running[index] = 0.0
                self._finish(job, index, await self._solve(job.record, index, body))

    async def _solve(self, record: Record, index: int, body: bytes) -> bytes | TruckloadError:
        progress = partial(record.running.__setitem__, index)
        try:
            with only_refusals():
                answer = await self._solver.in_job(record.kind, body, progress)
        except TruckloadError as refusal:
            return refusal
        if self._make_room(len(answer)):
            return answer
        return TooLarge(
            f"Unfinished jobs hold {self._settings.result_mb} MB of results, the most that a "
            "server without Redis keeps. Send this request again in a smaller job."
        )

    def _finish(self, job: _Job, index: int, outcome: bytes | TruckloadError) -> None:
        job.outcomes[index] = outcome_json(index, outcome)
        job.result_bytes += len(job.outcomes[index])
        self._result_bytes += len(job.outcomes[index])
        del job.record.running[index]
        if isinstance(outcome, bytes):
            job.record.succeeded += 1
        else:
            job.record.failed += 1
        if len(job.outcomes) == job.record.total:
            self._close(job)

    def _close(self, job: _Job) -> None:
        job.record.finished = time.time()
        job.record.expires = job.record.finished + self._settings.result_days * 86_400
        job.record.running = {}
        job.waiting.clear()
        job.runners = []
        self._make_room(0)
        self._finished[job.record.id] = self._open.pop(job.record.id)

    def _make_room(self, size: int) -> bool:
        """Drop finished jobs, oldest first, that have expired or stand in the way of `size`."""
        room = self._settings.result_mb * MEGABYTE - size
        while self._finished:
            oldest = next(iter(self._finished.values()))
            if self._result_bytes <= room and (oldest.record.expires or 0) > time.time():
                break
            self._result_bytes -= self._finished.pop(oldest.record.id).result_bytes
        return self._result_bytes <= room
