"""Scaling out: the same batch with one worker, then with two, on a real Redis and nothing cached.

python -m benchmarks.workers
"""

import sys
import tempfile
from contextlib import ExitStack
from datetime import datetime

from tests import workloads
from tests.processes import Redis, Server, Worker, wait_for

REQUESTS = 30


def batch_seconds(workers):
    with ExitStack() as started:
        folder = started.enter_context(tempfile.TemporaryDirectory())
        redis = started.enter_context(Redis(folder))
        server = started.enter_context(Server(folder, redis_url=redis.url)).ready()
        for _ in range(workers):
            started.enter_context(Worker(folder, redis.url)).ready()
        sites = [workloads.problem(20, seed) for seed in range(REQUESTS)]
        location = server.submit("optimize", [{"problem": one, "time_limit": 600} for one in sites])

        def finished():
            job = server.client.get(location, params={"limit": 0}).json()
            return job["finished_at"] and job

        job = wait_for(finished, seconds=1_200, pause=1)
    assert job["succeeded"] == REQUESTS, job
    created, ended = (datetime.fromisoformat(job[name]) for name in ("created_at", "finished_at"))
    return (ended - created).total_seconds()


if __name__ == "__main__":
    one, two = batch_seconds(1), batch_seconds(2)
    print(f"{REQUESTS} sites of 20 SKUs, all policies: one worker {one:.1f} s, two {two:.1f} s.")
    print(f"Two workers are {one / two:.2f} times as fast as one (target: at least 1.7).")
    sys.exit(one / two < 1.7)
