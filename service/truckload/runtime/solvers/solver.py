"""From a request's bytes to its answer's, by the cheapest way.

Short work has a pool of its own, so that dispatch never waits for a solve. Solves and jobs run at
a lower priority, so that dispatch does not wait for a core either.
"""

import asyncio
import hashlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from truckload.contract.errors import TruckloadError
from truckload.contract.limits import DEFAULT_TIME_LIMIT
from truckload.runtime.cache import open_cache
from truckload.runtime.settings import MEGABYTE, Settings
from truckload.runtime.solvers import metrics
from truckload.runtime.solvers.fork_server import ForkServer
from truckload.runtime.solvers.outcomes import Answer, NeedsOptimum, Refused, TookTooLong
from truckload.runtime.solvers.pool import OnProgress, Pool, PoolLimits
from truckload.runtime.solvers.shared_calls import SharedCalls

QUICK_BYTES = 16 * MEGABYTE
QUICK_SECONDS = 2.0
MAX_WAIT = 30.0
_LOW_PRIORITY = 10
# The client's own timeouts do not cover a stuck name lookup. A look-up and a write fit a second.
_CACHE_PATIENCE = 0.4


@dataclass(frozen=True)
class Served:
    json: bytes
    from_cache: bool | None = None


class Solver:
    def __init__(self, settings: Settings, fork_server: ForkServer) -> None:
        memory, solvers = settings.solve_memory_mb * MEGABYTE, settings.solvers
        self.quick = Pool(
            fork_server, PoolLimits(max(4, solvers), memory, 0, 1_000, MAX_WAIT, QUICK_SECONDS)
        )
        self.slow = Pool(
            fork_server,
            PoolLimits(
                solvers,
                memory,
                _LOW_PRIORITY,
                settings.solve_backlog,
                MAX_WAIT,
                settings.solve_timeout,
            ),
        )
        self.batch = Pool(fork_server, PoolLimits(solvers, memory, _LOW_PRIORITY))
        # Half, since each point of a sweep may run a little past its share.
        self._sweep_seconds = settings.solve_timeout / 2
        self._cache = open_cache(settings)
        self._cache_threads = ThreadPoolExecutor(8, "cache")
        self._shared_calls: SharedCalls[tuple[bytes, Answer | Refused]] = SharedCalls()

    async def briefly(self, name: str, body: bytes, *arguments: object) -> Any:
        """Run a call that is short as a rule. One that is not starts again among the solves."""
        if len(body) <= QUICK_BYTES:
            with suppress(TookTooLong):
                return await self.quick.call(name, body, *arguments)
        return await self.slow.call(name, body, *arguments)

    async def at_once(self, operation: str, body: bytes) -> Served:
        answer = await self.briefly("solve", body, operation, None)
        return Served(answer.json)

    async def dispatch(self, body: bytes) -> Served:
        outcome = await self.briefly("decide", body, None)
        if not isinstance(outcome, NeedsOptimum):
            return Served(outcome.json)
        optimum = await self._cached("optimize", outcome.body, outcome.key, DEFAULT_TIME_LIMIT)
        answer = await self.briefly("decide", body, optimum.json)
        return Served(answer.json, optimum.from_cache)

    async def cached(self, operation: str, body: bytes) -> Served:
        key, time_limit = await self.briefly("identify", body, operation)
        return await self._cached(operation, body, key, time_limit)

    async def uncached(self, operation: str, body: bytes) -> Served:
        digest = await asyncio.to_thread(hashlib.sha256, body)
        answer = await self._once((operation, digest.digest()), operation, body, None)
        return Served(answer.json)

    async def upload(self, body: bytes, content_type: str) -> Served:
        answer = await self._counted("import", self.slow, "read_upload", body, content_type)
        return Served(answer.json)

    async def in_job(self, kind: str, body: bytes, progress: OnProgress) -> bytes:
        key = await self.batch.call("identify_in_job", body, kind)
        if key and (found := await self._look_up(key)):
            return found
        answer = await self._counted(
            kind, self.batch, "solve_in_job", body, kind, progress=progress
        )
        await self._keep(key, answer)
        return answer.json

    async def _cached(
        self, operation: str, body: bytes, key: str, time_limit: float | None
    ) -> Served:
        if found := await self._look_up(key):
            return Served(found, from_cache=True)
        answer = await self._once((key, time_limit), operation, body, key)
        return Served(answer.json, from_cache=False)

    async def _once(
        self, sameness: tuple[object, ...], operation: str, body: bytes, key: str | None
    ) -> Answer:
        async def solve() -> tuple[bytes, Answer | Refused]:
            try:
                answer = await self._counted(
                    operation, self.slow, "solve", body, operation, self._sweep_seconds
                )
            except Refused as refusal:
                return body, refusal
            await self._keep(key, answer)
            return body, answer

        solved, outcome = await self._shared_calls.share(sameness, solve)
        if (isinstance(outcome, Refused) or outcome.has_pointers) and solved != body:
            _, outcome = await solve()
        if isinstance(outcome, Refused):
            raise Refused(outcome.document())
        return outcome

    async def _counted(
        self,
        operation: str,
        pool: Pool,
        name: str,
        *call: object,
        progress: OnProgress | None = None,
    ) -> Answer:
        outcome = "abandoned"
        try:
            with metrics.SOLVE_SECONDS.labels(operation).time():
                answer: Answer = await pool.call(name, *call, progress=progress)
            outcome = "answered"
            return answer
        except TruckloadError as refusal:
            outcome = refusal.code
            raise
        finally:
            metrics.SOLVES.labels(operation, outcome).inc()

    async def _look_up(self, key: str) -> bytes | None:
        found = await self._ask_cache(self._cache.get, key)
        (metrics.CACHE_HITS if found else metrics.CACHE_MISSES).inc()
        return found

    async def _keep(self, key: str | None, answer: Answer) -> None:
        if key and answer.cacheable:
            await self._ask_cache(self._cache.put, key, answer.json)

    async def _ask_cache(
        self, method: Callable[..., bytes | None], *arguments: object
    ) -> bytes | None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_CACHE_PATIENCE):
                loop = asyncio.get_running_loop()
                return await loop.run_in_executor(self._cache_threads, method, *arguments)
        return None
