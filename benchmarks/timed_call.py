"""Times one call, for `release_1.py`. It uses only what every release offers."""

import json
import sys
import time
from pathlib import Path

import truckload


def main():
    operation, request, files, repeats = json.load(sys.stdin)
    request |= {field: Path(request[field]) for field in files}
    # The first search of a process loads every kernel.
    item = {"sku": "A", "demand_rate": 1, "holding_cost": 1, "shortage_cost": 9}
    truckload.optimize(problem={"lead_time": 1, "truck": {"cost": 5}, "items": [item]})
    times = []
    for _ in range(repeats):
        started = time.perf_counter(), time.process_time()
        answer = getattr(truckload, operation)(request)
        times.append((time.perf_counter() - started[0], time.process_time() - started[1]))
    json.dump([*map(min, zip(*times, strict=True)), answer.model_dump(mode="json")], sys.stdout)


if __name__ == "__main__":
    main()
