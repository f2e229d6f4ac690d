"""How `recorded/` was made. It runs only on release 1, commit e26fb66, installed from CHECKOUT:

CHECKOUT/.venv/bin/python -m tests.release_1.record CHECKOUT
"""

import copy
import json
import re
import sys
import tempfile
from pathlib import Path

import truckload
from tests import workloads
from tests.processes import Redis, Server, Worker, wait_for
from tests.release_1.recordings import RECORDED, command, described, dump_redis, flags_of

KEY = "a key of release 1"
COMMANDS = (
    "plan import optimize evaluate simulate dispatch allocate sweep fit backtest serve worker"
)
FILES = ["--items", "items.csv", "--sales", "sales.csv", "--stock", "stock.csv"]
COMMAND_LINES = {
    "import": ["import", *FILES, "--map", "sales.quantity=3", "--date-order", "ymd", "--json"],
    "plan": [
        *("plan", *FILES, "--lead-time", "2", "--truck-cost", "20", "--truck-capacity", "400"),
        *("--review-period", "1", "--policy", "QS", "--seed", "0", "--json"),
    ],
}
# For each setting: a value that is refused, then the least and a large one that are accepted.
SETTINGS = {
    "redis_url": ["nonsense", "", ""],
    "api_keys": [",", "a", "a, b"],
    "allow_anonymous": ["perhaps", "0", "true"],
    "solvers": [0, 1, 256],
    "solve_backlog": [-1, 0, 10**6],
    "solve_timeout": [0, 0.01, 10**6],
    "solve_memory_mb": [63, 64, 10**6],
    "max_body_mb": [0, 1, 500],
    "cache_mb": [-1, 0, 10**6],
    "cache_days": [0, 0.001, 3650],
    "queue_requests": [0, 1, 10**9],
    "queue_mb": [0, 1, 10**6],
    "result_days": [0, 0.001, 3650],
    "result_mb": [0, 1, 10**6],
    "worker_lease": [1, 2, 10**6],
    "log_level": ["loud", "debug", "ERROR"],
}


def write(name, content):
    """A line for each entry: short files that can still be searched."""
    lines = [f"{json.dumps(key)}:{json.dumps(one, separators=(',', ':'))}" for key, one in content]
    (RECORDED / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def call(server, route, request):
    answer = server.post(route, request)
    return {
        "route": route,
        "request": request,
        "status": answer.status_code,
        "answer": answer.json(),
    }


def examples(checkout, spec):
    for path in sorted(checkout.glob("examples/*.json")):
        yield path.stem, path.stem.split("_")[0], json.loads(path.read_text())
    for path, methods in spec["paths"].items():
        if "post" in methods and path != "/v1/jobs":
            route = path.removeprefix("/v1/")
            yield (
                route,
                route,
                methods["post"]["requestBody"]["content"]["application/json"]["example"],
            )


def answers(server, checkout, spec):
    calls = {name: call(server, route, body) for name, route, body in examples(checkout, spec)}
    priced = copy.deepcopy(calls["optimize_real_truck"]["request"])
    for item in priced["problem"]["items"]:
        if item.pop("fill_rate_target", None):
            item["backorder_cost"] = 3
    calls["optimize_priced_truck"] = call(server, "optimize", priced)
    for site in ("two_items", "priced_truck", "real_truck"):
        search = calls[f"optimize_{site}"]
        problem = search["request"]["problem"]
        stock = [
            {"sku": one["sku"], "on_hand": int(one["demand_rate"])} for one in problem["items"]
        ]
        for kind, result in search["answer"]["results"].items():
            given = {"problem": problem, "policy": result["policy"]}
            calls[f"stored_{kind}_{site}_dispatch"] = call(
                server, "dispatch", given | {"stock": stock}
            )
            calls[f"stored_{kind}_{site}_evaluate"] = call(server, "evaluate", given)
    fitted = {"problem": calls["fit"]["answer"]["problem"], "policies": ["QS"]}
    calls["stored_fitted_problem"] = call(server, "optimize", fitted)
    broken = workloads.quick()
    broken["problem"]["items"][1]["demand_rate"] = -1
    calls["refusal"] = call(server, "optimize", broken)
    return calls.items()


def jobs(folder, bodies):
    """Finished jobs of each kind, one cancelled, one whose worker was killed, and one queued."""
    with Redis(folder) as redis, Server(folder, redis_url=redis.url, api_keys=KEY) as server:
        server.ready().client.headers["X-API-Key"] = KEY
        batches = {
            "optimize": ("optimize", [bodies["optimize"], {"problem": {}}]),
            "sweep": ("sweep", [bodies["sweep"]]),
            "backtest": ("backtest", [bodies["backtest"]]),
        }
        with Worker(folder, redis.url, worker_lease=5) as worker:
            places = {name: server.submit(*batch) for name, batch in batches.items()}
            server.job_when(places["backtest"])
            places["interrupted"] = server.submit("sweep", [workloads.lasting(1)])
            wait_for(lambda: len(worker.logs("task started")) == 5, pause=0.002)
        places["cancelled"] = server.submit("optimize", [workloads.quick()])
        server.client.delete(places["cancelled"])
        places["queued"] = server.submit("optimize", [bodies["optimize_two_items"], {}])
        shown = {name: server.client.get(place).json() for name, place in places.items()}
        return {"key": KEY, "jobs": shown, "redis": dump_redis(redis.client)}.items()


def main(checkout, folder):
    assert Path(truckload.__file__).with_name("model").is_dir(), "this is not release 1"
    spec = json.loads((checkout / "openapi/openapi.json").read_text())
    write("openapi", spec.items())
    with Server(folder) as server:
        calls = answers(server.ready(), checkout, spec)
        metrics = re.findall(r"# TYPE (truckload_\w+) (\w+)", server.client.get("/metrics").text)
    write("answers", calls)
    write("metrics", metrics)
    write("stored_jobs", jobs(folder, {name: one["request"] for name, one in calls}))
    write("flags", [("", flags_of()), *((name, flags_of(name)) for name in COMMANDS.split())])
    lines = COMMAND_LINES.items()
    write("command_lines", [(n, [line, json.loads(command(*line).stdout)]) for n, line in lines])
    write("settings", SETTINGS.items())
    write(
        "python_names", [(name, described(getattr(truckload, name))) for name in truckload.__all__]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), scratch)
