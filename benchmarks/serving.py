"""What serving adds: dispatch and a cache hit against mere validation, and the time to start.

The floor is the same body with one fault in its last item, so that the server reads and checks
all of it and then refuses it. Calls alternate, and the figures are medians.

python -m benchmarks.serving
"""

import subprocess
import tempfile
import time
from statistics import median

from benchmarks.calling import Caller
from tests import workloads
from tests.processes import TRUCKLOAD, Redis, Server

CALLS = 500
STARTS = 5


def against_floor(server, work, route, body, most):
    *items, last = body["problem"]["items"]
    faulty = body["problem"] | {"items": [*items, last | {"demand_rate": -1}]}
    real = Caller(server.port, route, body)
    floor = Caller(server.port, route, body | {"problem": faulty})
    real.call()
    pairs = [(real.call(), floor.call()) for _ in range(CALLS)]
    for (_, answer), (_, refusal) in pairs:
        assert (answer.status, refusal.status) == (200, 422)
        assert answer.getheader("X-Cache", "hit") == "hit"
    took, least = (median(seconds for seconds, _ in side) for side in zip(*pairs, strict=True))
    measured = f"{took * 1000:.1f} ms, {took / least:.1f} times the floor of {least * 1000:.1f} ms"
    return work, measured, f"within {most} times", took <= most * least


def dispatches(server, request):
    """One for each policy, tuned by the server, from stock that has just fallen to a truck."""
    results = server.post("optimize", request).json()["results"]
    levels = results["QS"]["policy"]["order_up_to"]
    for name, result in results.items():
        for fall in range(100):
            stock = [{"sku": sku, "on_hand": level - fall} for sku, level in levels.items()]
            body = {"problem": request["problem"], "stock": stock, "policy": result["policy"]}
            if server.post("dispatch", body).json()["dispatch"]:
                break
        yield against_floor(server, f"`dispatch` over HTTP, 100 SKUs, {name}", "dispatch", body, 3)


def seconds_to_ready(folder):
    started = time.perf_counter()
    with Server(folder) as server:
        server.ready()
        return time.perf_counter() - started


def seconds_to_help():
    started = time.perf_counter()
    subprocess.run([TRUCKLOAD, "--help"], check=True, capture_output=True)
    return time.perf_counter() - started


def about(work, seconds, guide):
    """A guide is met to within a fifth."""
    return work, f"{seconds:.2f} s", f"about {guide:g} s", seconds <= 1.2 * guide


def rows() -> list[tuple[str, str, str, bool]]:
    """Work, measured, target, and whether it is met."""
    request = {"problem": workloads.problem(100), "time_limit": 60}
    with tempfile.TemporaryDirectory() as folder:
        with Server(folder) as server:
            found = list(dispatches(server.ready(), request))
            found.append(against_floor(server, "A cache hit, in process", "optimize", request, 2))
        with Redis(folder) as redis, Server(folder, redis_url=redis.url) as server:
            server.ready()
            found.append(against_floor(server, "A cache hit, in Redis", "optimize", request, 2))
        ready = median(seconds_to_ready(folder) for _ in range(STARTS))
    helped = median(seconds_to_help() for _ in range(STARTS))
    return [*found, about("A server's start", ready, 3), about("`truckload --help`", helped, 0.5)]


if __name__ == "__main__":
    for work, measured, target, met in rows():
        print(f"{work:40} {measured:44} {target:16} {'met' if met else 'MISSED'}")
