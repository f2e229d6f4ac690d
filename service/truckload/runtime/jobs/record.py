"""What both kinds of queue keep of a job."""

import time
import uuid
from dataclasses import dataclass, field
from datetime import UTC, datetime

from truckload.contract.answers import Notice
from truckload.contract.errors import TooLarge, TruckloadError
from truckload.contract.jobs import JobKind, JobResult, JobStatus, JobSummary
from truckload.runtime.logs import request_id
from truckload.runtime.settings import MEGABYTE, Settings

# Raise it when what is stored changes, and keep reading the earlier forms.
FORMAT_VERSION = 1


class QueueUnavailable(TruckloadError):
    code = "queue_unavailable"
    title = "The job queue cannot be reached"


class QueueFull(TruckloadError):
    code = "queue_full"
    title = "The job queue is full"


@dataclass(frozen=True)
class Backlog:
    """Unfinished requests, the bytes of their jobs, and the processes that work on them."""

    requests: int
    size: int
    workers: int

    def admit(self, requests: list[bytes], settings: Settings) -> None:
        size, room = sum(map(len, requests)), settings.queue_mb * MEGABYTE
        if len(requests) > settings.queue_requests or size > room:
            raise TooLarge.at(
                "/requests",
                f"The queue holds at most {settings.queue_requests:,} requests and "
                f"{settings.queue_mb} MB: split the job.",
            )
        if self.requests + len(requests) > settings.queue_requests or self.size + size > room:
            raise QueueFull(f"{self.requests:,} requests are waiting already. Try again later.")


@dataclass
class Record:
    kind: JobKind
    owner: str
    total: int
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    format_version: int = FORMAT_VERSION
    request_id: str | None = field(default_factory=request_id.get)
    created: float = field(default_factory=time.time)
    finished: float | None = None
    expires: float | None = None
    cancelled: bool = False
    succeeded: int = 0
    failed: int = 0
    # The share done of each request that has started and not finished, by its index.
    running: dict[int, float] = field(default_factory=dict)

    @property
    def status(self) -> JobStatus:
        if self.cancelled:
            return "cancelled"
        if self.finished:
            return "succeeded" if self.succeeded else "failed"
        return "running" if self.running or self.succeeded or self.failed else "queued"

    def summary(self, warnings: list[Notice]) -> JobSummary:
        done = self.succeeded + self.failed + sum(self.running.values())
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
        status = "cancelled" if self.cancelled else "running" if index in self.running else "queued"
        return b'{"index":%d,"status":"%s"}' % (index, status.encode())


def outcome_json(index: int, outcome: bytes | TruckloadError) -> bytes:
    """A `JobResult`, from an answer's JSON or a refusal."""
    if isinstance(outcome, bytes):
        return b'{"index":%d,"status":"succeeded","result":%s}' % (index, outcome)
    failure = JobResult(index=index, status="failed", error=outcome.document())
    return failure.model_dump_json(exclude={"result"}).encode()
