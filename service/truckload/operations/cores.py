"""Running the independent parts of one request on several cores, where the caller is alone.

Kernels release the GIL, so threads are enough. The answers are those of one core.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from truckload.contract.watch import Watch

Result = TypeVar("Result")
# Some work, and its rough share of the whole.
Task = tuple[Callable[[Watch], Result], float]

_one_core_only = threading.Event()
_this_thread = threading.local()


def use_one_core() -> None:
    """For a process of a pool, whose other processes have the other cores."""
    _one_core_only.set()


@contextmanager
def on_any_core() -> Iterator[None]:
    """Lifts `use_one_core`, for short work that a person waits for."""
    was_limited = _one_core_only.is_set()
    _one_core_only.clear()
    try:
        yield
    finally:
        if was_limited:
            _one_core_only.set()


def free_cores() -> int:
    if _one_core_only.is_set() or getattr(_this_thread, "runs_a_task", False):
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def side_by_side(tasks: Sequence[Task[Result]], watch: Watch) -> list[Result]:
    """The tasks' results. They start in order, and the first of them to fail stops the rest."""
    whole = sum(share for _, share in tasks)
    done, reporting, stop = [0.0] * len(tasks), threading.Lock(), threading.Event()

    def run(index: int) -> Result:
        work, share = tasks[index]

        def report(part: float) -> None:
            with reporting:
                done[index] = max(done[index], part * share)
                watch.on_progress(sum(done) / whole)

        own = Watch(report, lambda: stop.is_set() or watch.cancelled())
        own.check()
        result = work(own)
        own.report(1.0)
        return result

    if (threads := min(free_cores(), len(tasks))) < 2:
        return [run(index) for index in range(len(tasks))]
    with ThreadPoolExecutor(threads, initializer=_mark_thread) as pool:
        try:
            return list(pool.map(run, range(len(tasks))))
        finally:
            stop.set()


def _mark_thread() -> None:
    _this_thread.runs_a_task = True
