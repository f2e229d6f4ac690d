"""Time and memory with a ready forecast, as the items and the units grow."""

import time
import tracemalloc

import numpy as np

from benchmarks.schedule.asking import date
from benchmarks.schedule.steady import generated
from truckload.contract.schedule import ScheduleRequest
from truckload.operations.schedule import schedule, todays_trucks
from truckload.operations.scheduling.first_compile import WARM_UP

WEEK = np.tile([0.8, 0.8, 0.9, 1.0, 1.2, 1.5, 0.8], 6)


def request_for(size, units=1):
    """Lumpy weekday demand with an uncertain level, on a day when a full truck is due."""
    problem, scale, forecasts, stock = generated(size, full=True), 3 * units, [], []
    problem["truck"] = {field: figure * scale for field, figure in problem["truck"].items()}
    for item in problem["items"]:
        mean = item.pop("demand_rate") * scale * WEEK
        variance = item.pop("demand_variance") * scale**2 * WEEK
        noise = {"variance": variance.tolist(), "level_sd": 0.25, "persistence": 0.97}
        forecasts.append({"sku": item["sku"], "mean": mean.tolist()} | noise)
        stock.append({"sku": item["sku"], "on_hand": int(mean[:7].sum())})
    forecast = {"start": date(0), "items": forecasts}
    return ScheduleRequest(problem=problem, stock=stock, today=date(0), forecast=forecast)


def seconds(operation, request):
    """Of the processor, at best."""
    times = []
    for _ in range(5):
        start = time.process_time()
        operation(request)
        times.append(time.process_time() - start)
    return min(times)


def main():
    schedule(ScheduleRequest(**WARM_UP))
    print("| SKUs | Units | Today's trucks | With the outlook | Memory |\n" + "|---" * 5 + "|")
    for size, units in ((3, 1), (100, 1), (100, 10), (1000, 1)):
        request = request_for(size, units)
        alone, whole = seconds(todays_trucks, request), seconds(schedule, request)
        tracemalloc.start()
        schedule(request)
        memory = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(
            f"| {size:,} | x{units} | {alone:.3f} s | {whole:.3f} s | {memory:.0f} MB |", flush=True
        )
