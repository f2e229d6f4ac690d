"""A bounded set of processes, and a bounded line of calls that wait for one."""

import asyncio
import logging
import math
import os
import signal
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any

from truckload.runtime.logs import log, request_id
from truckload.runtime.solvers import framing
from truckload.runtime.solvers.fork_server import ForkServer
from truckload.runtime.solvers.guards import TOO_MUCH_MEMORY
from truckload.runtime.solvers.outcomes import Busy, OutOfMemory, Refused, TookTooLong

OnProgress = Callable[[float], None]
_LOST = (EOFError, ConnectionError)


@dataclass(frozen=True)
class PoolLimits:
    processes: int
    memory: int
    niceness: int = 0
    backlog: float = math.inf
    wait: float | None = None
    timeout: float | None = None


@dataclass(frozen=True)
class _Process:
    pid: int
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter

    def send(self, message: object) -> None:
        self.writer.writelines(framing.encode(message))

    def end(self) -> None:
        # Once its socket has closed, the pid may be another process's.
        if not self.gone:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
        self.writer.transport.abort()

    @property
    def gone(self) -> bool:
        return self.reader.at_eof() or self.writer.is_closing()


class Pool:
    """Processes are forked when needed and kept. Cancelling a call kills its process."""

    def __init__(self, fork_server: ForkServer, limits: PoolLimits) -> None:
        self.limits = limits
        self.running = 0
        self.waiting = 0
        self._fork_server = fork_server
        self._turns = asyncio.Semaphore(limits.processes)
        self._idle: list[_Process] = []

    async def warm_up(self) -> None:
        """Return once the kernels are loaded."""
        self._idle.append(await self._fork())

    async def call(self, name: str, *arguments: object, progress: OnProgress | None = None) -> Any:
        """Run the function `name` of calls.py."""
        message = name, arguments, request_id.get()
        async with self._turn():
            # A process may be killed from outside. When two die in a row, the request is the cause.
            for _ in range(2):
                process = await self._take()
                try:
                    return await self._exchange(process, message, progress)
                except _LOST:
                    log("a solver process died", logging.WARNING, call=name)
        raise OutOfMemory(
            f"The solver died twice on this request, most likely out of memory. {TOO_MUCH_MEMORY}"
        )

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        busy = "Every solver is busy. Try again shortly, or send the work to /v1/jobs."
        if self.running + self.waiting >= self.limits.processes + self.limits.backlog:
            raise Busy(busy)
        self.waiting += 1
        try:
            async with asyncio.timeout(self.limits.wait):
                await self._turns.acquire()
        except TimeoutError:
            raise Busy(busy) from None
        finally:
            self.waiting -= 1
        self.running += 1
        try:
            yield
        finally:
            self.running -= 1
            self._turns.release()

    async def _take(self) -> _Process:
        while self._idle:
            # The one used last has the warmest caches.
            process = self._idle.pop()
            if not process.gone:
                return process
            process.end()
        return await self._fork()

    async def _fork(self) -> _Process:
        reader, writer = await asyncio.open_unix_connection(sock=self._fork_server.fork())
        try:
            process = _Process(await framing.receive(reader), reader, writer)
        except BaseException as error:
            writer.transport.abort()
            if isinstance(error, _LOST):
                raise Busy("The solvers are restarting. Try again shortly.") from None
            raise
        process.send((self.limits.niceness, self.limits.memory))
        return process

    async def _exchange(
        self, process: _Process, message: object, progress: OnProgress | None
    ) -> Any:
        used_up = True
        try:
            async with asyncio.timeout(self.limits.timeout):
                process.send(message)
                while (reply := await framing.receive(process.reader))[0] == "progress":
                    if progress:
                        progress(reply[1])
            kind, value, used_up = reply
        except TimeoutError:
            raise TookTooLong(
                f"The work was stopped after {self.limits.timeout:g} s. Make the request smaller, "
                "or send an optimize, sweep or backtest to /v1/jobs, which has no such limit."
            ) from None
        finally:
            if used_up:
                process.end()
            else:
                self._idle.append(process)
        if kind == "refused":
            raise Refused(value)
        return value
