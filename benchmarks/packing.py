"""How near a `cycle_cost` load comes to the optimal load, by scipy's mixed-integer solver."""

import ctypes
import os
import sys
from contextlib import contextmanager

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import truckload
from truckload.contract.problem import Problem
from truckload.engine.loading.gains import cycle_gains
from truckload.engine.loading.rules import loading_rule
from truckload.engine.site import Site

TRUCKS = 200


def random_truck(seed: int, most_items: int = 40) -> tuple[dict, list[dict]]:
    """Packs of many sizes, limits that may both bind, and stock that calls for a truck or more."""
    random = np.random.default_rng([seed, 3])
    items = [
        {
            "sku": f"S{index:03}",
            "demand_rate": random.uniform(0.5, 12),
            "holding_cost": random.uniform(0.1, 2),
            "backorder_cost": random.uniform(5, 100),
            "shortage_cost": random.uniform(0, 15),
            "pack_size": int(random.choice([1, 2, 4, 6, 12])),
            "unit_space": random.uniform(0.3, 2),
            "unit_weight": random.uniform(1, 25),
        }
        for index in range(random.integers(4, most_items + 1))
    ]
    cycle = random.uniform(1, 4)
    space, weight = (
        cycle * sum(item["demand_rate"] * item[size] for item in items)
        for size in ("unit_space", "unit_weight")
    )
    truck = {
        "cost": float(random.choice([0, 100, 1000])),
        "capacity": max(25, space),
        "max_weight": max(300, weight * random.uniform(0.7, 1.3)),
    }
    cover = random.uniform(0, 3)
    stock = [
        {"sku": item["sku"], "on_hand": int(item["demand_rate"] * random.uniform(-0.5, cover))}
        for item in items
    ]
    return {"lead_time": 2, "truck": truck, "items": items}, stock


def shortfall(problem: dict, stock: list[dict]) -> float:
    """The share of the optimal load's gain that our load misses."""
    site = Site.of(Problem(**problem))
    gains = cycle_gains(site, site.cycle_time(site.capacity))
    loading = loading_rule(site, "cycle_cost", gains, site.capacity)
    spared = loading.room_value * loading.tight_share
    load = truckload.allocate(problem=problem, stock=stock, allocation="cycle_cost")
    packs = {line.sku: line.packs for line in load.lines}
    ours, worths, sizes = 0.0, [], []
    for item, line in enumerate(stock):
        most = int(site.capacity / site.pack_space[item]) + 1
        levels = gains.table.between(
            item, line["on_hand"], line["on_hand"] + most * site.pack[item]
        )
        worth = levels[:: site.pack[item]] + spared[item]
        ours += worth[: packs.get(line["sku"], 0)].sum()
        worths += worth[worth > 0].tolist()
        sizes += [(site.pack_space[item], site.pack_weight[item])] * int((worth > 0).sum())
    best = milp(
        -np.array(worths),
        constraints=LinearConstraint(np.transpose(sizes), ub=[site.capacity, site.max_weight]),
        integrality=np.ones(len(worths)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 5e-4},
    )
    # Against the solver's bound, not its best load, so that stopping early cannot flatter us.
    return 1 - ours / -best.mip_dual_bound


def main() -> None:
    print(f"Gain of a cycle_cost load below the optimal load's, on {TRUCKS} random trucks each")
    for name, most_items in (("4 to 40 SKUs", 40), ("4 to 8 SKUs", 8)):
        with _quiet():
            gaps = 100 * np.array(
                [shortfall(*random_truck(seed, most_items)) for seed in range(TRUCKS)]
            )
        print(f"{name}: mean {gaps.mean():.2f}%, worst {gaps.max():.1f}%")


@contextmanager
def _quiet():
    """The solver prints from C, whatever its options say."""
    sys.stdout.flush()
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


if __name__ == "__main__":
    main()
