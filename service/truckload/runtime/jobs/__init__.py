"""Batches of requests: on RQ over Redis, or in the server's own pool.

record.py        what is kept of a job, and how its tasks are numbered
local_jobs.py    the queue of a server without Redis
redis_jobs.py    the server's side of the queue in Redis
redis_store.py   the keys and scripts that hold jobs in Redis
worker.py        takes tasks, and queues those of a dead worker again
task.py          runs one task, and counts its retries
"""

from typing import Protocol

from truckload.runtime.jobs.local_jobs import LocalJobs
from truckload.runtime.jobs.record import Backlog, Record
from truckload.runtime.jobs.redis_jobs import RedisJobs
from truckload.runtime.settings import Settings
from truckload.runtime.solvers.solver import Solver


class Jobs(Protocol):
    """Any method may raise `QueueUnavailable`."""

    async def submit(self, record: Record, bodies: list[bytes]) -> None:
        """Accept all that `new_job` made, or none of it."""

    async def find(self, job_id: str) -> Record | None: ...

    async def outcomes(self, job_id: str, indexes: range) -> list[bytes | None]:
        """The JSON of each finished request's `JobResult`. A split one's may hold quotes."""

    async def passage(self, job_id: str, index: int, place: str) -> bytes | None:
        """What the result of a split request quotes. None once the job has expired."""

    async def cancel(self, job_id: str) -> None:
        """Stop what is left. Finished requests keep their results."""

    async def backlog(self) -> Backlog: ...


def open_jobs(settings: Settings, solver: Solver) -> Jobs:
    return RedisJobs(settings) if settings.redis_url else LocalJobs(settings, solver)
