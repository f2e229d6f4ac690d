"""A night's run: a network of 300 SKUs a site and two years of weekly sales, as a job on Redis.

python -m benchmarks.network_night [SITES]
"""

import json
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from datetime import timedelta

import numpy as np
import psutil

from benchmarks.network_job import MEGABYTE, SKUS, TODAY, WEEKS, network_without_sales
from tests.processes import Redis, Server, Worker, wait_for

SITES, FEW_SITES = 200, 40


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


def night(sites, workers):
    """The seconds from sending the job to its end, and the most memory that a task took."""
    body, peak = job_body(sites), 0
    with ExitStack() as started:
        folder = started.enter_context(tempfile.TemporaryDirectory())
        redis = started.enter_context(Redis(folder))
        server = started.enter_context(Server(folder, redis_url=redis.url)).ready()
        running = [started.enter_context(Worker(folder, redis.url)) for _ in range(workers)]
        for worker in running:
            worker.ready()
        began = time.perf_counter()
        location = server.client.post("/v1/jobs", content=body, timeout=300).headers["Location"]

        def finished():
            nonlocal peak
            for task in (process for worker in running for process in worker.family()):
                with suppress(psutil.Error):
                    peak = max(peak, task.memory_info().rss)
            return server.client.get(location, params={"limit": 0}).json()["finished_at"]

        wait_for(finished, seconds=3_600, pause=0.25)
        seconds = time.perf_counter() - began
        lanes = server.client.get(location, timeout=300).json()["results"][0]["result"]["lanes"]
    assert [("error" in lane) for lane in lanes] == [False] * sites
    return seconds, peak / MEGABYTE


def rows(folder=None, sites=SITES):
    (alone, _), (few, few_peak), (many, peak) = (
        night(FEW_SITES, 1),
        night(FEW_SITES, 2),
        night(sites, 2),
    )
    yield (
        f"A network of {sites} sites as a job, two workers",
        f"{many:.0f} s",
        "about 300 s",
        many <= 360,
    )
    measured = f"{few:.0f} s against {alone:.0f} s: {alone / few:.2f} times as fast"
    yield f"  two workers against one, {FEW_SITES} sites", measured, "1.8 times", alone >= 1.8 * few
    measured = f"{peak:.0f} MB against {few_peak:.0f} MB"
    yield (
        f"  a worker's memory, against {FEW_SITES} sites",
        measured,
        "flat",
        peak <= 1.2 * few_peak,
    )


if __name__ == "__main__":
    for row in rows(None, *map(int, sys.argv[1:])):
        print(*row[:2], sep=": ")
