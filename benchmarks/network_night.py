"""A night's run: a network of 300 SKUs a site and two years of weekly sales, as a job on Redis.

python -m benchmarks.network_night [SITES [FEWER_SITES]]

The fewer sites are planned twice, by one worker and by two.
"""

import json
import sys
import tempfile
import time
from contextlib import ExitStack
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from benchmarks.network_job import SKUS, TODAY, WEEKS, network_without_sales
from tests.processes import Redis, Server, Worker, wait_for

SITES, FEW_SITES = 200, 80


def job_body(sites):
    """Each SKU has its own rate and season, and each site its own size."""
    network, random = network_without_sales(sites), np.random.default_rng(0)
    year = 2 * np.pi * np.arange(WEEKS) / 52
    season = 1 + 0.3 * np.sin(year + random.uniform(0, 2 * np.pi, (SKUS, 1)))
    mean = random.lognormal(0, 0.3, (sites, 1, 1)) * random.lognormal(1.7, 1, (SKUS, 1)) * season
    sold = random.poisson(mean * random.gamma(8, 1 / 8, mean.shape)).reshape(-1, WEEKS)
    start = str(TODAY - timedelta(weeks=WEEKS))
    network["history_series"] = []
    for line, quantities in zip(network["stock"], sold.tolist(), strict=True):
        line["on_hand"] = sum(quantities[-2:])
        series = {"site": line["site"], "sku": line["sku"], "start": start}
        network["history_series"].append(series | {"quantities": quantities})
    return json.dumps({"kind": "network", "requests": [network]}, separators=(",", ":"))


class Night(NamedTuple):
    seconds: float  # from sending the job to its end
    serial: float  # those before the first part started, and after the last had ended
    peak_mb: int  # of any task, the merge included


def night(sites, workers):
    body = job_body(sites)
    with ExitStack() as started:
        folder = started.enter_context(tempfile.TemporaryDirectory())
        redis = started.enter_context(Redis(folder))
        server = started.enter_context(Server(folder, redis_url=redis.url)).ready()
        running = [started.enter_context(Worker(folder, redis.url)) for _ in range(workers)]
        for worker in running:
            worker.ready()

        def logs(message):
            return [line for worker in running for line in worker.logs(message)]

        began = time.time()
        location = server.client.post("/v1/jobs", content=body, timeout=300).headers["Location"]
        # The logs hold the times, so asking seldom costs no precision, and spares the two cores.
        wait_for(lambda: any("part" not in one for one in logs("task finished")), 3_600, pause=1)
        lanes = server.client.get(location, timeout=300).json()["results"][0]["result"]["lanes"]
        starts, ends = logs("task started"), logs("task finished")
    assert [("error" in lane) for lane in lanes] == [False] * sites
    seconds = max(map(moment, ends)) - began
    in_parts = max(moment(one) for one in ends if "part" in one) - min(map(moment, starts))
    return Night(seconds, seconds - in_parts, max(one["peak_mb"] for one in ends))


def moment(line):
    return datetime.fromisoformat(line["time"]).timestamp()


def rows(folder=None, sites=SITES, few_sites=FEW_SITES):
    alone, few = night(few_sites, 1), night(few_sites, 2)
    many = few if sites == few_sites else night(sites, 2)
    yield (
        f"A network of {sites} sites as a job, two workers",
        f"{many.seconds:.0f} s, of which {many.serial:.1f} s split and merge",
        "about 300 s",
        many.seconds <= 360,
    )
    speed = alone.seconds / few.seconds
    measured = f"{few.seconds:.0f} s against {alone.seconds:.0f} s: {speed:.2f} times as fast"
    yield f"  two workers against one, {few_sites} sites", measured, "1.8 times", speed >= 1.8
    yield (
        f"  a worker's memory, against {few_sites} sites",
        f"{many.peak_mb} MB against {few.peak_mb} MB",
        "flat",
        many.peak_mb <= 1.2 * few.peak_mb,
    )


if __name__ == "__main__":
    for row in rows(None, *map(int, sys.argv[1:])):
        print(*row[:2], sep=": ")
