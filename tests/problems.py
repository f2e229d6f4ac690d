"""Problems for tests and benchmarks: the reference tables' cases, and seeded random ones."""

import csv
from pathlib import Path

import numpy as np

ITEM_FIELDS = ("demand_rate", "holding_cost", "backorder_cost", "shortage_cost")


def reference(name):
    """A table's rows, with numbers as numbers and without the empty cells."""
    with (Path(__file__).parent / "reference" / f"{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [
        {key: text if key == "status" else float(text) for key, text in row.items() if text}
        for row in rows
    ]


def problem_of(row):
    """A reference row's problem. A column such as `holding_cost_2` is the second item's."""
    count = int(row.get("items", 2 if any(key.endswith("_2") for key in row) else 1))
    items = [
        {"sku": "ABCD"[index]}
        | {field: row.get(f"{field}_{index + 1}", row.get(field, 0)) for field in ITEM_FIELDS}
        for index in range(count)
    ]
    truck = {"cost": row["truck_cost"], "capacity": row.get("capacity")}
    return {"lead_time": row["lead_time"], "truck": truck, "items": items}


def unlike_pair(seed):
    """Two items that differ in everything, over the ranges of `unlike_pairs.csv`."""
    random = np.random.default_rng([seed, 2])
    items = [
        {
            "sku": sku,
            "demand_rate": round(random.uniform(*rates), 1),
            "holding_cost": round(random.uniform(2, 9), 1),
            "backorder_cost": float(random.choice([0, 60, 200])),
            "shortage_cost": round(random.uniform(15, 40)),
        }
        for sku, rates in (("A", (5, 9)), ("B", (0.5, 3)))
    ]
    truck = {"cost": round(random.uniform(40, 250)), "capacity": int(random.integers(8, 27))}
    return {"lead_time": float(random.choice([0, 0.3, 1.2])), "truck": truck, "items": items}


def distributor(count, seed, holding_spread=50):
    """Zipf-like demand, with holding costs that differ up to `holding_spread`-fold."""
    random = np.random.default_rng([seed, count])
    rates = np.arange(1, count + 1) ** -random.uniform(0.4, 1.2)
    capacity = int(random.choice([20, 33, 100, 300]))
    rates *= capacity / random.uniform(1, 5) / rates.sum()
    holding = holding_spread ** random.random(count) / 10
    items = [
        {
            "sku": f"S{index:04}",
            "demand_rate": float(f"{rates[index]:.4g}"),
            "holding_cost": float(f"{holding[index]:.4g}"),
            "backorder_cost": float(f"{holding[index] * random.uniform(10, 300):.4g}"),
            "shortage_cost": float(f"{holding[index] * random.choice([0, 5, 10]):.4g}"),
        }
        for index in range(count)
    ]
    # From trucks that always leave full to ones that are better sent part loaded.
    cycle = capacity / rates.sum() * random.choice([0.6, 1, 2, 4])
    truck = {"cost": round(cycle**2 * float(holding @ rates) / 2, 2), "capacity": capacity}
    return {"lead_time": float(random.choice([0.5, 1, 2, 4])), "truck": truck, "items": items}


def with_options(seed, count=None, chance=1.0):
    """A small problem on which each real-world option is on with the given chance."""
    random = np.random.default_rng([seed, 7])

    def on():
        return random.random() < chance

    count = count or int(random.integers(2, 9))
    lumpy, packed, spaced, weighed, capped, targeted = (on() for _ in range(6))
    items = []
    for index in range(count):
        rate = round(random.uniform(0.4, 8), 2)
        item = {
            "sku": f"S{index}",
            "demand_rate": rate,
            "holding_cost": round(random.uniform(0.2, 3), 2),
            "backorder_cost": float(random.choice([0, 10, 60])),
            "shortage_cost": float(random.choice([2, 8, 20])),
        }
        if lumpy:
            item["demand_variance"] = round(rate * random.uniform(0.8, 4), 2)
        if packed:
            item["pack_size"] = int(random.choice([1, 2, 4, 6]))
        if spaced:
            item["unit_space"] = float(random.choice([0.25, 0.5, 1, 1.5]))
        if weighed:
            item["unit_weight"] = float(random.choice([1, 4, 12]))
        if capped and random.random() < 0.4:
            item["max_stock"] = int(rate * random.uniform(3, 7)) + 6
        if targeted and random.random() < 0.4:
            item["fill_rate_target"] = float(random.choice([0.9, 0.95, 0.98]))
        items.append(item)
    cycle = random.uniform(1, 3)
    space = sum(item["demand_rate"] * item.get("unit_space", 1) for item in items)
    truck = {"cost": round(random.uniform(10, 60) * count), "capacity": round(10 + cycle * space)}
    if weighed:
        weight = sum(item["demand_rate"] * item["unit_weight"] for item in items)
        truck["max_weight"] = round(75 + cycle * weight * random.uniform(0.7, 1.3))
    problem = {"lead_time": float(random.choice([0, 0.5, 2])), "truck": truck, "items": items}
    return problem | ({"review_period": float(random.choice([0.25, 1]))} if on() else {})
