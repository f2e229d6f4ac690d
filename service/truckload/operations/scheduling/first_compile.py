"""Compiling the dated planner's kernels on two cores, the first time that they are needed.

They fall in two halves that take about as long: solving the tables, and following them. numba
compiles one kernel at a time in a process, so a second process, which runs this file, compiles the
first half into the cache.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from truckload.contract.schedule import ScheduleRequest
from truckload.contract.watch import UNWATCHED
from truckload.engine.compiled import awaits_compiling
from truckload.engine.scheduling.item_values import fill_item_values
from truckload.engine.scheduling.lane import Lane
from truckload.engine.scheduling.planner import average_flow, decide
from truckload.engine.scheduling.simulation import simulate
from truckload.operations.cores import free_cores
from truckload.operations.scheduling.request_demand import demand_for
from truckload.operations.scheduling.request_lane import lane_for

# It reaches every kernel, since they are compiled for one set of types.
WARM_UP: dict[str, Any] = {
    "today": "2026-01-05",
    "horizon": 2,
    "problem": {
        "lead_time": 1,
        "truck": {"cost": 0},
        "items": [{"sku": "A", "demand_rate": 1, "holding_cost": 1, "backorder_cost": 9}],
    },
    "stock": [{"sku": "A", "on_hand": 0}],
}


@cache
def compile_on_two_cores() -> None:
    """Only saves time: whatever is left uncompiled is compiled when it is called."""
    # In a program that embeds Python, the executable is that program.
    has_python = Path(sys.executable or "").name.lower().startswith("python")
    first_time = awaits_compiling(simulate) and awaits_compiling(fill_item_values)
    if has_python and free_cores() > 1 and first_time:
        with _second_process():
            follow_tables()


def solve_tables() -> None:
    """Where no truck may leave, no load is tried."""
    lane = replace(_small_lane(), max_trucks=0)
    decide(lane, average_flow(lane), UNWATCHED)


def follow_tables() -> None:
    """Where no item may be loaded, there is no table to solve."""
    lane = _small_lane()
    lane = replace(lane, items=lane.items._replace(loadable=~lane.items.loadable))
    decide(lane, average_flow(lane), UNWATCHED)


def _small_lane() -> Lane:
    request = ScheduleRequest(**WARM_UP)
    items, heirs = request.problem.items, [0]
    demand, _ = demand_for(request, items, heirs, UNWATCHED)
    return lane_for(request, items, heirs, demand, None, None)[0]


@contextmanager
def _second_process() -> Iterator[None]:
    command, silent = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    try:
        process = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)
    except OSError:
        yield
        return
    try:
        yield
        process.wait()
    finally:
        process.kill()
        process.wait()


if __name__ == "__main__":
    solve_tables()
