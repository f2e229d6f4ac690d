"""A pool's process. It says its pid, then answers one call at a time until its socket closes."""

import os
import socket
import threading
import time
from typing import Any

from truckload.contract.errors import TruckloadError
from truckload.contract.watch import Watch
from truckload.runtime.logs import request_id
from truckload.runtime.settings import MEGABYTE
from truckload.runtime.solvers import calls, framing
from truckload.runtime.solvers.guards import limit_memory, only_refusals, peak_memory

_PROGRESS_EVERY = 0.1
# An allocator keeps much of its peak, so a process that grew this far is replaced.
_MAX_GROWTH = 128 * MEGABYTE


class SolverProcess:
    def __init__(self, connection: socket.socket) -> None:
        self._stream = connection.makefile("rwb")
        self._sending = threading.Lock()
        self._reported_at = 0.0

    def serve(self) -> None:
        self._send(os.getpid())
        niceness, memory = framing.read(self._stream)
        os.nice(niceness)
        limit_memory(memory)
        replace_at = peak_memory() + _MAX_GROWTH
        while True:
            self._send((*self._perform(*framing.read(self._stream)), peak_memory() > replace_at))

    def _perform(self, name: str, arguments: tuple[Any, ...], caller: str) -> tuple[str, object]:
        request_id.set(caller)
        self._reported_at = time.monotonic()
        try:
            with only_refusals():
                return "done", getattr(calls, name)(*arguments, Watch(self._report))
        except TruckloadError as refusal:
            return "refused", refusal.document()

    def _report(self, share: float) -> None:
        if time.monotonic() - self._reported_at > _PROGRESS_EVERY:
            self._reported_at = time.monotonic()
            self._send(("progress", float(share), False))

    def _send(self, message: object) -> None:
        with self._sending:
            self._stream.writelines(framing.encode(message))
            self._stream.flush()
