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
from truckload.runtime.solvers.split_requests import PartOutcome, summary_and_passages, unpack

# What a job takes beside its results, so that countless tiny jobs are bounded too.
_RECORD_BYTES = 2_000


@dataclass
class _Job:
    record: Record
    bodies: dict[int, bytes]
    waiting: deque[int]
    request_bytes: int
    result_bytes: int = _RECORD_BYTES
    outcomes: dict[int, bytes] = field(default_factory=dict)
    part_outcomes: dict[int, PartOutcome] = field(default_factory=dict)
    passages: dict[int, dict[str, bytes]] = field(default_factory=dict)  # by request, and place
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

    async def submit(self, record: Record, bodies: list[bytes]) -> None:
        (await self.backlog()).admit(bodies, self._settings)
        waiting, size = deque(record.first_tasks()), sum(map(len, bodies))
        job = _Job(replace(record, progress={}), dict(enumerate(bodies)), waiting, size)
        self._open[record.id] = job
        self._result_bytes += job.result_bytes
        runners = min(self._settings.solvers, len(waiting))
        job.runners = [asyncio.create_task(self._run(job)) for _ in range(runners)]

    async def find(self, job_id: str) -> Record | None:
        self._make_room(0)
        job = self._job(job_id)
        return replace(job.record, progress=dict(job.record.progress)) if job else None

    async def outcomes(self, job_id: str, indexes: range) -> list[bytes | None]:
        job = self._job(job_id)
        return [job.outcomes.get(index) if job else None for index in indexes]

    async def passage(self, job_id: str, index: int, place: str) -> bytes | None:
        job = self._job(job_id)
        return job.passages[index][place] if job else None

    async def cancel(self, job_id: str) -> None:
        if job := self._open.get(job_id):
            job.record.cancelled = True
            for runner in job.runners:
                runner.cancel()
            self._close(job)

    async def backlog(self) -> Backlog:
        jobs = self._open.values()
        return Backlog(
            requests=sum(len(job.bodies) for job in jobs),
            size=sum(job.request_bytes for job in jobs),
            workers=self._settings.solvers,
        )

    def _job(self, job_id: str) -> _Job | None:
        return self._open.get(job_id) or self._finished.get(job_id)

    async def _run(self, job: _Job) -> None:
        while job.waiting:
            task = job.waiting.popleft()
            async with self._turns:
                job.record.progress[task] = 0.0
                outcome = await self._outcome(job, task)
            del job.bodies[task]
            if task < job.record.total:
                self._finish(job, task, outcome)
            else:
                self._finish_part(job, task, outcome)

    async def _answer(self, job: _Job, task: int) -> bytes:
        record, body = job.record, job.bodies[task]
        if task >= record.total:
            body = await asyncio.to_thread(unpack, body)
        elif record.is_split(task):
            outcomes = [job.part_outcomes.pop(part) for part in record.part_tasks(task)]
            self._count(job, -sum(len(one) for one in outcomes if isinstance(one, bytes)))
            merged: bytes = await self._solver.batch.call("merge_job", body, record.kind, outcomes)
            return merged
        report = partial(record.progress.__setitem__, task)
        return await self._solver.in_job(record.kind, body, report)

    async def _outcome(self, job: _Job, task: int) -> bytes | TruckloadError:
        try:
            with only_refusals():
                answer = await self._answer(job, task)
        except TruckloadError as refusal:
            return refusal
        if self._make_room(len(answer)):
            return answer
        return TooLarge(
            f"Unfinished jobs hold {self._settings.result_mb} MB of results, the most that a "
            "server without Redis keeps. Send this request again in a smaller job."
        )

    def _finish_part(self, job: _Job, task: int, outcome: bytes | TruckloadError) -> None:
        job.record.progress[task] = 1.0
        index = job.record.request_of(task)
        if isinstance(outcome, bytes):
            part = job.record.part_tasks(index).index(task)
            summary, passages = summary_and_passages(part, outcome)
            job.part_outcomes[task] = summary
            job.passages.setdefault(index, {}).update(passages)
            self._count(job, len(summary) + sum(map(len, passages.values())))
        else:
            job.part_outcomes[task] = outcome.document()
        if all(part in job.part_outcomes for part in reversed(job.record.part_tasks(index))):
            job.waiting.appendleft(index)

    def _finish(self, job: _Job, index: int, outcome: bytes | TruckloadError) -> None:
        job.outcomes[index] = outcome_json(index, outcome)
        self._count(job, len(job.outcomes[index]))
        for task in (index, *job.record.part_tasks(index)):
            del job.record.progress[task]
        if isinstance(outcome, bytes):
            job.record.succeeded += 1
        else:
            job.record.failed += 1
        if len(job.outcomes) == job.record.total:
            self._close(job)

    def _count(self, job: _Job, size: int) -> None:
        job.result_bytes += size
        self._result_bytes += size

    def _close(self, job: _Job) -> None:
        job.record.finished = time.time()
        job.record.expires = job.record.finished + self._settings.result_days * 86_400
        job.record.progress = {}
        job.waiting.clear()
        job.bodies.clear()
        unmerged, job.part_outcomes = job.part_outcomes.values(), {}
        self._count(job, -sum(len(one) for one in unmerged if isinstance(one, bytes)))
        for index in job.passages.keys() - job.outcomes.keys():
            self._count(job, -sum(map(len, job.passages.pop(index).values())))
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
