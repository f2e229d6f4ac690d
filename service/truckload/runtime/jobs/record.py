"""What both kinds of queue keep of a job."""

import time
import uuid
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from itertools import accumulate

from truckload.contract.answers import Notice
from truckload.contract.errors import TooLarge, TruckloadError
from truckload.contract.jobs import JobKind, JobResult, JobStatus, JobSummary
from truckload.runtime.logs import request_id
from truckload.runtime.settings import MEGABYTE, Settings
from truckload.runtime.solvers.split_requests import SplitRequest

# A job is stored in the earliest format that can hold it. Add one when what is stored changes, and
# keep reading the earlier ones.
_WHOLE_REQUESTS, _SPLIT_REQUESTS = 1, 2


class QueueUnavailable(TruckloadError):
    code = "queue_unavailable"
    title = "The job queue cannot be reached"


class QueueFull(TruckloadError):
    code = "queue_full"
    title = "The job queue is full"


@dataclass(frozen=True)
class Backlog:
    """Unfinished tasks, the bytes of their jobs, and the processes that work on them."""

    requests: int
    size: int
    workers: int
    # Why no task can start, when Redis answers and yet takes no writes.
    stalled_by: str | None = None

    def admit(self, bodies: list[bytes], settings: Settings) -> None:
        size, room = sum(map(len, bodies)), settings.queue_mb * MEGABYTE
        if len(bodies) > settings.queue_requests or size > room:
            raise TooLarge.at(
                "/requests",
                f"The queue holds at most {settings.queue_requests:,} requests and "
                f"{settings.queue_mb} MB: split the job.",
            )
        if self.requests + len(bodies) > settings.queue_requests or self.size + size > room:
            raise QueueFull(f"{self.requests:,} requests are waiting already. Try again later.")


@dataclass
class Record:
    """A job is done in numbered tasks.

    Task i, below `total`, gives the result of request i: it solves the request, or merges its parts
    if it was split. The tasks of the parts follow from `total` on, request by request.
    """

    kind: JobKind
    owner: str
    total: int
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    format_version: int = _WHOLE_REQUESTS
    # For each request, its number of parts, or None if it is whole. Empty if all are whole.
    parts: list[int | None] = field(default_factory=list)
    request_id: str | None = field(default_factory=request_id.get)
    created: float = field(default_factory=time.time)
    finished: float | None = None
    expires: float | None = None
    cancelled: bool = False
    succeeded: int = 0
    failed: int = 0
    # The share done of each task that has started, until its request has a result.
    progress: dict[int, float] = field(default_factory=dict)

    def is_split(self, index: int) -> bool:
        return bool(self.parts) and self.parts[index] is not None

    def part_tasks(self, index: int) -> range:
        return range(*self._part_starts[index : index + 2]) if self.parts else range(0)

    def request_of(self, task: int) -> int:
        return task if task < self.total else bisect_right(self._part_starts, task) - 1

    def first_tasks(self) -> list[int]:
        """Those that wait for no other. A merge is run by whoever ends the last of its parts."""
        return [task for index in range(self.total) for task in self.part_tasks(index) or [index]]

    def running(self) -> dict[int, float]:
        """The share done of each request that has started and not finished, by its index."""
        shares: dict[int, float] = {}
        for task, share in self.progress.items():
            index = self.request_of(task)
            # A merge counts as one more part.
            shares[index] = shares.get(index, 0) + share / (len(self.part_tasks(index)) + 1)
        return shares

    @cached_property
    def _part_starts(self) -> list[int]:
        return list(accumulate((count or 0 for count in self.parts), initial=self.total))

    @property
    def status(self) -> JobStatus:
        if self.cancelled:
            return "cancelled"
        if self.finished:
            return "succeeded" if self.succeeded else "failed"
        return "running" if self.progress or self.succeeded or self.failed else "queued"

    def summary(self, warnings: list[Notice]) -> JobSummary:
        done = self.succeeded + self.failed + sum(self.running().values())
        return JobSummary(
            id=self.id,
            format_version=self.format_version,
            kind=self.kind,
            status=self.status,
            progress=min(1.0, done / self.total),
            total=self.total,
            succeeded=self.succeeded,
            failed=self.failed,
            created_at=datetime.fromtimestamp(self.created, UTC),
            finished_at=datetime.fromtimestamp(self.finished, UTC) if self.finished else None,
            expires_at=datetime.fromtimestamp(self.expires, UTC) if self.expires else None,
            warnings=warnings,
        )

    def unfinished(self, index: int) -> bytes:
        started = any(task in self.progress for task in (index, *self.part_tasks(index)))
        status = "cancelled" if self.cancelled else "running" if started else "queued"
        return b'{"index":%d,"status":"%s"}' % (index, status.encode())


def new_job(
    kind: JobKind, owner: str, requests: Sequence[bytes | SplitRequest]
) -> tuple[Record, list[bytes]]:
    """A job's record, and the body of each of its tasks. A merge's body is its notes."""
    record = Record(kind, owner, len(requests))
    bodies = [one if isinstance(one, bytes) else one.merge_notes for one in requests]
    if split := [one for one in requests if isinstance(one, SplitRequest)]:
        record.format_version = _SPLIT_REQUESTS
        record.parts = [
            None if isinstance(one, bytes) else len(one.packed_parts) for one in requests
        ]
        bodies += [part for one in split for part in one.packed_parts]
    return record, bodies


def outcome_json(index: int, outcome: bytes | TruckloadError) -> bytes:
    """A `JobResult`, from an answer's JSON or a refusal."""
    if isinstance(outcome, bytes):
        return b'{"index":%d,"status":"succeeded","result":%s}' % (index, outcome)
    failure = JobResult(index=index, status="failed", error=outcome.document())
    return failure.model_dump_json(exclude={"result"}).encode()
