"""What it takes to queue a network: the size of its body, and the time and memory of its split.

python -m benchmarks.network_job [SITES ...]
"""

import json
import multiprocessing
import random
import resource
import sys
import time
from datetime import date, timedelta

from truckload.contract.watch import UNWATCHED
from truckload.runtime.solvers import calls

SKUS, WEEKS = 300, 104
TODAY = date(2026, 12, 21)
MEGABYTE = 2**20


def network_without_sales(sites):
    names, skus = [f"S{n:03}" for n in range(sites)], [f"SKU-{n:04}" for n in range(SKUS)]
    truck = {"cost": 200, "capacity": 5_000}
    return {
        "today": str(TODAY),
        "time_unit": "week",
        "items": [{"sku": sku, "holding_cost": 0.05, "backorder_cost": 3} for sku in skus],
        "lanes": [{"id": one, "sites": [one], "lead_time": 1, "truck": truck} for one in names],
        "stock": [{"site": site, "sku": sku, "on_hand": 30} for site in names for sku in skus],
    }


def job_body(sites):
    """Written row by row, so that making it takes far less memory than reading it."""
    network, draw = network_without_sales(sites) | {"history": "ROWS"}, random.Random(0)
    names, skus = [one["id"] for one in network["lanes"]], [one["sku"] for one in network["items"]]
    weeks = [str(TODAY - timedelta(weeks=WEEKS - week)) for week in range(WEEKS)]
    row = '{"site":"%s","sku":"%s","date":"%s","quantity":%d}'
    rows = b",".join(
        ",".join(
            row % (site, sku, week, draw.randrange(30)) for sku in skus for week in weeks
        ).encode()
        for site in names
    )
    job = json.dumps({"kind": "network", "requests": [network]}).encode()
    return job.replace(b'"ROWS"', b"[%s]" % rows)


def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / MEGABYTE


def measure(sites):
    before, body, began = peak(), job_body(sites), time.process_time()
    _, [request] = calls.split_job(body, UNWATCHED)
    seconds, parts = time.process_time() - began, request.packed_parts
    print(
        f"| {sites} | {sites * SKUS * WEEKS:,} | {len(body) / MEGABYTE:.0f} MB | {seconds:.0f} s "
        f"| {peak() - before:.0f} MB | {len(parts)} | {sum(map(len, parts)) / MEGABYTE:.1f} MB |"
    )


if __name__ == "__main__":
    print("| Sites | Rows | Body | Split, CPU | Split, memory | Parts | Queued |", flush=True)
    for count in map(int, sys.argv[1:] or ["20", "60", "200"]):
        # A process for each, since a peak is never forgotten.
        child = multiprocessing.Process(target=measure, args=[count])
        child.start()
        child.join()
