"""One request of a job, as a worker's forked process runs it."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from redis import RedisError

from truckload.contract.errors import TruckloadError
from truckload.contract.watch import Watch
from truckload.runtime.cache import open_cache
from truckload.runtime.jobs.store import BULK_TIMEOUT, Store
from truckload.runtime.logs import log, request_id
from truckload.runtime.settings import MEGABYTE, Settings, read_settings
from truckload.runtime.solvers import calls
from truckload.runtime.solvers.guards import TOO_MUCH_MEMORY, limit_memory, only_refusals
from truckload.runtime.solvers.outcomes import OutOfMemory

Result = TypeVar("Result")
MAX_TRIES = 5
_REPORT_EVERY = 0.25
_OUTAGE_PATIENCE = 600.0


def run(job_id: str, index: int) -> None:
    """Queued tasks hold these arguments, so they must stay."""
    # The worker decides when a task stops, also when a signal is sent to every process.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    settings = read_settings()
    store = Store(settings, BULK_TIMEOUT)
    record = _patiently(lambda: store.find(job_id))
    begun = _patiently(lambda: store.begin(job_id, index))
    if not record or not begun:
        return
    tries, body = begun
    request_id.set(record.request_id)
    log("task started", job=job_id, index=index, kind=record.kind, attempt=tries)
    outcome: bytes | TruckloadError = OutOfMemory(
        f"A worker died {MAX_TRIES} times on this request, most likely out of memory. "
        + TOO_MUCH_MEMORY
    )
    if tries <= MAX_TRIES:
        limit_memory(settings.solve_memory_mb * MEGABYTE)
        with _watching(lambda share: store.report(job_id, index, share)) as watch:
            outcome = _solve(record.kind, body, watch, settings)
    _patiently(lambda: store.finish(job_id, index, outcome))
    ending = "answered" if isinstance(outcome, bytes) else outcome.code
    log("task finished", job=job_id, index=index, outcome=ending)


def _solve(kind: str, body: bytes, watch: Watch, settings: Settings) -> bytes | TruckloadError:
    cache = open_cache(settings)
    try:
        with only_refusals():
            key = calls.identify_in_job(body, kind, watch)
            if key and (found := cache.get(key)):
                return found
            answer = calls.solve(body, kind, None, watch)
    except TruckloadError as refusal:
        return refusal
    if key and answer.cacheable:
        cache.put(key, answer.json)
    return answer.json


@contextmanager
def _watching(report: Callable[[float], bool]) -> Iterator[Watch]:
    """Talk to Redis from another thread, so that a solve goes on while Redis is away."""
    latest = [0.0]
    over = threading.Event()

    def follow() -> None:
        while not over.wait(_REPORT_EVERY):
            with suppress(RedisError):
                if not report(latest[0]):
                    over.set()

    def note(share: float) -> None:
        latest[0] = float(share)

    threading.Thread(target=follow, daemon=True).start()
    try:
        yield Watch(note, over.is_set)
    finally:
        over.set()


def _patiently(action: Callable[[], Result]) -> Result:
    """Outlast a restart of Redis. After a longer outage RQ runs the task again."""
    deadline = time.monotonic() + _OUTAGE_PATIENCE
    while time.monotonic() < deadline:
        with suppress(RedisError):
            return action()
        time.sleep(_REPORT_EVERY)
    return action()
