"""The server's side of the jobs in Redis."""

import asyncio
import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from redis import RedisError

from truckload.runtime.jobs.record import Backlog, QueueFull, QueueUnavailable, Record
from truckload.runtime.jobs.redis_store import BULK_TIMEOUT, RedisStore
from truckload.runtime.logs import log
from truckload.runtime.redis_connection import FULL, SILENT, cause_of
from truckload.runtime.settings import Settings

Result = TypeVar("Result")
_TIMEOUT = 2.0


class RedisJobs:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._store = RedisStore(settings, _TIMEOUT)
        self._bulk_store = RedisStore(settings, BULK_TIMEOUT)
        self._threads = ThreadPoolExecutor(16, "jobs")
        self._admitting = threading.Lock()

    async def submit(self, record: Record, bodies: list[bytes]) -> None:
        def admit_and_add() -> None:
            with self._admitting:
                self._store.backlog().admit(bodies, self._settings)
                self._bulk_store.add(record, bodies)

        # Asking first refuses every caller quickly when Redis is frozen, not one after another.
        if cause := (await self.backlog()).stalled_by:
            raise _refusal(cause)
        await self._ask(admit_and_add, 2 * BULK_TIMEOUT)

    async def find(self, job_id: str) -> Record | None:
        return await self._ask(lambda: self._store.find(job_id))

    async def outcomes(self, job_id: str, indexes: range) -> list[bytes | None]:
        return await self._ask(lambda: self._store.outcomes(job_id, indexes))

    async def passage(self, job_id: str, index: int, place: str) -> bytes | None:
        return await self._ask(
            lambda: self._bulk_store.passage(job_id, index, place), 2 * BULK_TIMEOUT
        )

    async def cancel(self, job_id: str) -> None:
        await self._ask(lambda: self._store.cancel(job_id))

    async def backlog(self) -> Backlog:
        return await self._ask(self._store.backlog)

    async def _ask(self, question: Callable[[], Result], patience: float = 2 * _TIMEOUT) -> Result:
        try:
            async with asyncio.timeout(patience):
                return await asyncio.get_running_loop().run_in_executor(self._threads, question)
        except (RedisError, OSError) as error:
            cause = cause_of(error)
            log("the job queue failed", logging.WARNING, cause=cause)
            raise _refusal(cause) from None


def _refusal(cause: str) -> QueueFull | QueueUnavailable:
    if cause == FULL:
        return QueueFull(cause)
    return QueueUnavailable(f"{cause} Try again shortly." if cause == SILENT else cause)
