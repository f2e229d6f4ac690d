"""The speed table's rows for schedule: over HTTP, at scale, in a replay, and on a first run."""

import datetime
import os
import resource
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import truckload
from benchmarks import forecasts, release_1
from benchmarks.calling import Caller
from benchmarks.real_panels import read_panel
from benchmarks.timing import at_least_as_fast, at_most, timed
from tests.processes import TRUCKLOAD, Server

CASE = Path(__file__).resolve().parents[1] / "tests" / "cases" / "base"
DAYS_OF_STOCK = 6
MEGABYTE = 2**20


def foods(folder, skus=120, days=None):
    """A request for the day after the panel's last, with its history. Copies make up more SKUs."""
    panel = read_panel(folder / "panels" / "foods")
    items, dates = panel["problem"]["items"], sorted({row["date"] for row in panel["history"]})
    names = {item["sku"]: [] for item in items}
    for at in range(skus):
        names[items[at % len(items)]["sku"]].append(f"{items[at % len(items)]['sku']}-{at}")
    history = [
        row | {"sku": name}
        for row in panel["history"]
        if row["date"] >= dates[-(days or 0)]
        for name in names[row["sku"]]
    ]
    sold = {name: 0 for copies in names.values() for name in copies}
    for row in history:
        sold[row["sku"]] += row["quantity"] * (row["date"] >= dates[-DAYS_OF_STOCK])
    truck = {field: size * skus / len(items) for field, size in panel["problem"]["truck"].items()}
    items = [item | {"sku": name} for item in items for name in names[item["sku"]]]
    return {
        "today": str(datetime.date.fromisoformat(dates[-1]) + datetime.timedelta(1)),
        "problem": panel["problem"] | {"truck": truck, "items": items},
        "stock": [{"sku": sku, "on_hand": units} for sku, units in sold.items()],
        "history": history,
    }


def with_forecast(request):
    made = truckload.forecast(today=request["today"], history=request["history"]).forecast
    rest = {field: value for field, value in request.items() if field != "history"}
    return rest | {"forecast": made.model_dump(mode="json")}


def against_floor(server, work, request, most, calls):
    """The floor is the same request, refused for its last stock line. New seeds miss the cache."""
    *lines, last = request["stock"]
    faulty = request | {"stock": [*lines, last | {"on_hand": "many"}]}
    pairs = []
    for seed in range(calls + 1):
        real, floor = (
            Caller(server.port, "schedule", one | {"seed": seed}) for one in (request, faulty)
        )
        (took, answer), (least, refusal) = real.call(), floor.call()
        assert (answer.status, answer.getheader("X-Cache"), refusal.status) == (200, "miss", 422)
        pairs.append((took, least))
    return at_most(work, *map(median, zip(*pairs[1:], strict=True)), most)


def http_rows(folder):
    request = foods(folder)
    with tempfile.TemporaryDirectory() as scratch, Server(scratch) as server:
        server.ready()
        ready = with_forecast(request)
        yield against_floor(
            server, "`schedule` over HTTP, 120 SKUs, a ready forecast", ready, 10, 30
        )
        yield against_floor(server, "  from three years of daily sales", request, 5, 5)


def ten_times_the_units(request):
    problem = request["problem"]
    items = [item | {"pack_size": 10 * item["pack_size"]} for item in problem["items"]]
    truck = {field: 10 * size for field, size in problem["truck"].items()}
    return request | {
        "problem": problem | {"truck": truck, "items": items},
        "stock": [line | {"on_hand": 10 * line["on_hand"]} for line in request["stock"]],
        "history": [row | {"quantity": 10 * row["quantity"]} for row in request["history"]],
    }


def _seconds_and_peak(folder, skus, days, larger):
    request = foods(folder, skus, days)
    request = ten_times_the_units(request) if larger else request
    truckload.schedule(foods(folder, 5, 60))
    seconds, _ = timed(lambda: truckload.schedule(request), 2)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / MEGABYTE


def scale_rows(folder):
    def measured(skus=100, days=None, larger=False):
        with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
            return pool.submit(_seconds_and_peak, folder, skus, days, larger).result()

    usual = measured()
    for work, (seconds, peak), (yardstick, _) in (
        ("`schedule` from sales, 1,000 SKUs against 100", measured(skus=1000), usual),
        ("  three years of history against a tenth", usual, measured(days=109)),
        ("  ten times the units", measured(larger=True), usual),
    ):
        work, figures, target, met = at_most(work, seconds, yardstick, 12)
        yield work, f"{figures}, {peak:.0f} MB", f"{target}, under 1 GB", met and peak < 1024


def forecast_rows(folder):
    work = "`forecast` on foods, against AutoETS, in processor time"
    if not find_spec("statsforecast"):
        yield work, "not measured: pip install statsforecast", "", False
        return
    case = forecasts.Case(folder / "panels" / "foods", origins=1, items=10)
    yield at_least_as_fast(work, *forecasts.speed(case), 10)


def backtest_rows(folder):
    for name in ("foods", "wholesale"):
        request = read_panel(folder / "panels" / name)
        request.pop("holidays", None)
        then = release_1.time_then("backtest", request | {"policies": ["risk"]})[0]
        now = release_1.time_now("backtest", request | {"policies": ["schedule"]})[0]
        yield at_most(
            f"`backtest` of `schedule` on {name}, against release 1's `risk`", now, then, 1
        )


def first_run(program, command, variables):
    """The seconds of a command without a cache of kernels, and what it said meanwhile."""
    files = [
        part for name in ("items", "sales", "stock") for part in (f"--{name}", CASE / f"{name}.csv")
    ]
    truck = ["--lead-time", "2", "--truck-cost", "20", "--capacity", "400"]
    with tempfile.TemporaryDirectory() as empty:
        variables = {**variables, "NUMBA_CACHE_DIR": empty}
        started = time.perf_counter()
        ran = subprocess.run(
            [program, command, *files, *truck], env=variables, check=True, capture_output=True
        )
        return time.perf_counter() - started, ran.stderr


def first_run_rows(folder):
    then, _ = first_run(release_1.programs() / "truckload", "plan", release_1.environment())
    now, said = first_run(TRUCKLOAD, "schedule", os.environ)
    assert b"Compiling" in said
    measured = f"{now:.1f} s against {then:.1f} s: {now / then:.2f} times"
    yield (
        "The first `schedule`, against release 1's first `plan`",
        measured,
        "a third",
        3 * now <= then,
    )
