"""Dispatch under load: 10,000 calls for 100 SKUs when idle, then while solves fill the pool.

python -m benchmarks.load
"""

import itertools
import json
import select
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import closing, contextmanager

import numpy as np

from benchmarks.calling import Caller
from tests import workloads
from tests.processes import Server, wait_for

CALLS = 10_000
SOLVERS, BACKLOG = 2, 2
MAX_SECONDS = 300


def send_calls(server):
    caller = Caller(server.port, "dispatch", workloads.dispatch(100))
    caller.call()
    # The server and the processes that dispatch. Solvers come and go with their work.
    watched = [one for one in server.family() if one.nice() == server.process.nice()]
    deadline = time.monotonic() + MAX_SECONDS
    seconds, failed, memory, running = [], 0, [], []
    while len(seconds) < CALLS and time.monotonic() < deadline:
        took, response = caller.call()
        seconds.append(took)
        failed += response.status != 200
        if len(seconds) % 500 == 0:
            memory.append(sum(one.memory_full_info().uss for one in watched) / 2**20)
            running.append(server.metric('truckload_solves_running{pool="solve"}'))
    median, tail = np.percentile(seconds, [50, 99]) * 1000
    print(
        f"  {len(seconds):,} calls, {failed} failed; median {median:.2f} ms, 99th percentile "
        f"{tail:.2f} ms; memory {memory[0]:.0f} to {memory[-1]:.0f} MB; "
        f"{np.mean(running):.1f} solves running"
    )
    sound = len(seconds) == CALLS and not failed and memory[-1] < 1.05 * memory[0]
    return tail, sound


@contextmanager
def pool_filled(server):
    """One caller more than the pool and its line hold, each with a new problem every time."""
    over, seeds, statuses = threading.Event(), itertools.count(), Counter()

    def keep_solving():
        while not over.is_set():
            body = {"problem": workloads.problem(100, next(seeds))}
            with closing(Caller(server.port, "optimize", body).connection) as connection:
                connection.request("POST", "/v1/optimize", json.dumps(body))
                while not select.select([connection.sock], [], [], 0.5)[0]:
                    if over.is_set():
                        return
                status = connection.getresponse().status
            statuses[status] += 1
            if status != 200:
                over.wait(1)

    callers = [threading.Thread(target=keep_solving) for _ in range(SOLVERS + BACKLOG + 1)]
    for caller in callers:
        caller.start()
    try:
        wait_for(lambda: statuses[503])
        yield
    finally:
        over.set()
        for caller in callers:
            caller.join()
    print(f"  meanwhile {statuses[200]} solves were answered, and {statuses[503]} refused as busy")


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, solvers=SOLVERS, solve_backlog=BACKLOG) as server,
    ):
        server.ready()
        print("Idle:")
        idle, sound_idle = send_calls(server)
        print("Pool full:")
        with pool_filled(server):
            loaded, sound_loaded = send_calls(server)
    print(f"The 99th percentile is {loaded / idle:.1f} times the idle one (target: at most 5).")
    return sound_idle and sound_loaded and loaded <= 5 * idle


if __name__ == "__main__":
    sys.exit(not main())
