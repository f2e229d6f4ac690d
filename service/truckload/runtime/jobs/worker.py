"""`truckload worker`: takes tasks from Redis until it is told to stop.

It loads the kernels once, and RQ forks a process for each task. A task that crashes or swells
therefore leaves the worker as it was.
"""

import importlib
import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from types import FrameType

from redis import RedisError, ResponseError
from redis.client import Pipeline
from rq import Worker
from rq.exceptions import StopRequested
from rq.executions import Execution
from rq.intermediate_queue import IntermediateQueue
from rq.job import Job
from rq.queue import Queue
from rq.registry import clean_registries
from rq.serializers import JSONSerializer
from rq.utils import now
from rq.worker_registration import clean_worker_registry, register

from truckload.runtime.jobs.redis_store import BULK_TIMEOUT, RedisStore
from truckload.runtime.logs import log, start_logging
from truckload.runtime.redis_connection import cause_of
from truckload.runtime.settings import CannotStart, Settings, read_settings, setting_warnings
from truckload.runtime.startup import loading_for_good

# Seconds between tries at a Redis that is away or takes no writes. Each is twice the last.
_FIRST_PAUSE, _LONGEST_PAUSE = 1.0, 16.0


class _Task(Job):
    """Runs `task.run`, wherever the name that is stored with a task once pointed."""

    @property
    def func(self) -> Callable[[str, int], None]:
        from truckload.runtime.jobs.task import run

        return run


class _LeasedIntermediateQueue(IntermediateQueue):
    """Where a task waits between leaving the queue and starting."""

    lease: int

    def should_be_cleaned_up(self, job_id: str) -> bool:
        seen = self.get_first_seen(job_id)
        return seen is not None and now() - seen > timedelta(seconds=self.lease)


class _LeasingWorker(Worker):
    """RQ's worker, with its minutes of waiting for a dead colleague cut to one lease."""

    max_connection_wait_time = 2.0

    def __init__(self, store: RedisStore, lease: int, stopping: threading.Event) -> None:
        self._lease = lease
        self._beat = min(5, max(1, lease // 6))
        self._stopping = stopping
        super().__init__(
            [store.queue],
            connection=store.queue.connection,
            serializer=JSONSerializer,
            job_class=_Task,
            job_monitoring_interval=self._beat,
            maintenance_interval=self._beat,
        )

    @property
    def dequeue_timeout(self) -> int:
        return self._beat

    def dequeue_job_and_maintain_ttl(
        self, timeout: int | None, max_idle_time: int | None = None
    ) -> tuple[Job, Queue] | None:
        try:
            return super().dequeue_job_and_maintain_ttl(timeout, max_idle_time)
        except ResponseError:
            # Redis takes no writes. `work` finds out why, and waits.
            raise StopRequested from None

    def get_heartbeat_ttl(self, job: Job, working_time: float = 0.0) -> int:
        return self._lease

    def heartbeat(self, timeout: int | None = None, pipeline: Pipeline | None = None) -> None:
        super().heartbeat(self._lease, pipeline)
        # After an outage longer than the lease, a colleague has struck this worker off.
        register(self, pipeline)

    def maintain_heartbeats(self, job: Job, execution: Execution) -> None:
        # RQ would quit here and leave the task's process unattended.
        with suppress(RedisError):
            super().maintain_heartbeats(job, execution)

    def clean_registries(self) -> None:
        # RQ's lock lasts 15 minutes if its holder dies. This one is left to run out.
        [queue] = self.queues
        if self.connection.set("truckload:maintenance", self.name, nx=True, ex=self._beat):
            # RQ takes a second lock inside its clean-up, and a death there leaves it for 300 s.
            inner_lock = queue.started_job_registry.cleanup_lock_key
            if self.connection.ttl(inner_lock) > self._beat:
                self.connection.expire(inner_lock, self._beat)
            clean_registries(queue)
            clean_worker_registry(queue)
            taken = _LeasedIntermediateQueue(queue.key, self.connection)
            taken.lease = self._lease
            taken.cleanup(self, queue)
        self.last_cleaned_at = now()  # type: ignore[assignment]

    def subscribe(self) -> None:
        """Take no commands: a task learns of a cancellation from its job."""

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        self._stopping.set()
        with suppress(RedisError):
            super().request_stop(signum, frame)  # type: ignore[no-untyped-call]


def work() -> None:
    """Run tasks until SIGTERM or Ctrl-C. The task in hand is finished first."""
    settings = read_settings()
    if not settings.redis_url:
        raise CannotStart(
            "A worker takes its tasks from Redis: set TRUCKLOAD_REDIS_URL. "
            "Without Redis the server runs jobs by itself, and needs no worker."
        )
    start_logging(settings.log_level)
    for warning in setting_warnings(settings):
        log(warning, logging.WARNING)
    stopping = threading.Event()
    _stop_on_signals(stopping)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    log("loading the kernels; the first start also compiles them, which can take a minute")
    with loading_for_good():
        # Imported late, since numpy reads that variable as it loads.
        importlib.import_module("truckload.runtime.jobs.task").calls.prepare_to_fork()
    # Dispatch comes first where a worker shares a machine with the server.
    os.nice(10)
    pause = _FIRST_PAUSE
    while not stopping.is_set():
        began = time.monotonic()
        try:
            cause = _work_while_writable(settings, stopping)
        except RedisError as error:
            cause = cause_of(error)
        if time.monotonic() - began > _LONGEST_PAUSE:
            pause = _FIRST_PAUSE
        if cause:
            log("waiting for Redis", logging.WARNING, cause=cause, seconds=pause)
        _stop_on_signals(stopping)
        stopping.wait(pause)
        pause = min(2 * pause, _LONGEST_PAUSE)
    log("worker stopped")


def _stop_on_signals(stopping: threading.Event) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())


def _work_while_writable(settings: Settings, stopping: threading.Event) -> str | None:
    """Give the cause if Redis takes no writes from the start."""
    store = RedisStore(settings, BULK_TIMEOUT)
    with store.queue.connection:
        if cause := store.stalled_by():
            return cause
        store.warn_if_forgetful()
        worker = _LeasingWorker(store, settings.worker_lease, stopping)
        if not stopping.is_set():
            log("worker ready", worker=worker.name)
            worker.work(logging_level="WARNING")
    return None
