"""One task of a job, as a worker's forked process runs it.

RQ queues a task again when its process or its worker dies (worker.py sets how soon). The tries are
counted here, and after `MAX_TRIES` the task fails with a reason.
"""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from redis import RedisError

from truckload.contract.errors import Cancelled, TruckloadError
from truckload.contract.watch import Watch
from truckload.runtime.cache import open_cache
from truckload.runtime.jobs.record import Record
from truckload.runtime.jobs.redis_store import BULK_TIMEOUT, RedisStore
from truckload.runtime.logs import log, request_id
from truckload.runtime.settings import MEGABYTE, Settings, read_settings
from truckload.runtime.solvers import calls
from truckload.runtime.solvers.guards import (
    TOO_MUCH_MEMORY,
    limit_memory,
    only_refusals,
    peak_memory,
)
from truckload.runtime.solvers.outcomes import OutOfMemory
from truckload.runtime.solvers.split_requests import unpack

Result = TypeVar("Result")
MAX_TRIES = 5
_REPORT_EVERY = 0.25
_OUTAGE_PATIENCE = 600.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 4.0


def run(job_id: str, task: int) -> None:
    """Queued tasks hold these arguments, so they must stay."""
    # The worker decides when a task stops, also when a signal is sent to every process.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    settings = read_settings()
    store = RedisStore(settings, BULK_TIMEOUT)
    record = _patiently(store, lambda: store.find(job_id))
    if not record:
        return
    request_id.set(record.request_id)
    limit_memory(settings.solve_memory_mb * MEGABYTE)
    _try_task(store, record, task, settings)
    # If this process dies in the merge, RQ runs this part again, which then comes straight here.
    if task >= record.total and _patiently(store, lambda: store.ended_last(record, task)):
        _try_task(store, record, record.request_of(task), settings)


def _try_task(store: RedisStore, record: Record, task: int, settings: Settings) -> None:
    begun = _patiently(store, lambda: store.begin(record.id, task))
    if not begun:
        return
    tries, body = begun
    index = record.request_of(task)
    place: dict[str, Any] = {"job": record.id, "index": index}
    if task != index:
        place["part"] = record.part_tasks(index).index(task)
    log("task started", **place, kind=record.kind, attempt=tries)
    outcome: bytes | TruckloadError
    try:
        if tries > MAX_TRIES:
            raise OutOfMemory(
                f"A worker died {MAX_TRIES} times on this request, most likely out of memory. "
                + TOO_MUCH_MEMORY
            )
        with _watching(lambda share: store.report(record.id, task, share)) as watch:
            if task == index and record.is_split(index):
                outcome = _merge(store, record, index, body, watch)
            else:
                outcome = _solve(record.kind, body, task != index, watch, settings)
    except TruckloadError as refusal:
        outcome = refusal
    _patiently(store, lambda: store.finish(record, task, outcome))
    code = "answered" if isinstance(outcome, bytes) else outcome.code
    log("task finished", **place, outcome=code, peak_mb=peak_memory() // MEGABYTE)


def _solve(kind: str, body: bytes, packed: bool, watch: Watch, settings: Settings) -> bytes:
    cache = open_cache(settings)
    with only_refusals():
        body = unpack(body) if packed else body
        key = calls.identify_in_job(body, kind, watch)
        if key and (found := cache.get(key)):
            return found
        answer = calls.solve_in_job(body, kind, watch)
    if key and answer.cacheable:
        cache.put(key, answer.json)
    return answer.json


def _merge(store: RedisStore, record: Record, index: int, notes: bytes, watch: Watch) -> bytes:
    outcomes = _patiently(store, lambda: store.part_outcomes(record, index))
    if outcomes is None:
        raise Cancelled("The parts of this request are gone.")
    with only_refusals():
        return calls.merge_job(notes, record.kind, outcomes, watch)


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


def _patiently(store: RedisStore, action: Callable[[], Result]) -> Result:
    """Outlast a Redis that restarts or is full. After a longer outage RQ runs the task again."""
    deadline, pause = time.monotonic() + _OUTAGE_PATIENCE, _FIRST_PAUSE
    while time.monotonic() < deadline:
        with suppress(RedisError):
            return action()
        with suppress(RedisError):
            # Asking empties the cache, if that is what fills Redis.
            store.stalled_by()
        time.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE)
    return action()
