"""Batches of requests: on RQ over Redis, or in the server's own pool."""

from typing import Protocol

from truckload.runtime.jobs.local import LocalJobs
from truckload.runtime.jobs.record import Backlog, Record
from truckload.runtime.jobs.remote import RedisJobs
from truckload.runtime.settings import Settings
from truckload.runtime.solvers.solver import Solver


class Jobs(Protocol):
    """Any method may raise `QueueUnavailable`."""

    async def submit(self, record: Record, bodies: list[bytes]) -> None:
        """Accept all that `new_job` made, or none of it."""

    async def find(self, job_id: str) -> Record | None: ...

    async def outcomes(self, job_id: str, indexes: range) -> list[bytes | None]:
        """The JSON of each finished request's `JobResult`."""

    async def cancel(self, job_id: str) -> None:
        """Stop what is left. Finished requests keep their results."""

    async def backlog(self) -> Backlog: ...


def open_jobs(settings: Settings, solver: Solver) -> Jobs:
    return RedisJobs(settings) if settings.redis_url else LocalJobs(settings, solver)
