"""Requests of a known size, for the service's tests and benchmarks."""

import random


def problem(items=2, seed=0):
    """Unlike items and a truck that takes about three days of their demand."""
    draw = random.Random(seed)
    listed = [
        {
            "sku": f"SKU-{number:04}",
            "demand_rate": round(draw.uniform(0.5, 4), 3),
            "holding_cost": round(draw.uniform(0.05, 0.4), 3),
            "backorder_cost": round(draw.uniform(5, 30), 2),
            "shortage_cost": round(draw.uniform(0.5, 2), 2),
        }
        for number in range(items)
    ]
    return {"lead_time": 2, "truck": {"cost": 40 * items, "capacity": 6 * items}, "items": listed}


def quick(seed=0):
    """An optimize request that takes milliseconds."""
    return {"problem": problem(3, seed), "policies": ["QS"]}


def lasting(points, seed=0):
    """A sweep that simulates at each of its points: 2 take a moment, 100 outlast any test."""
    vary = {"field": "lead_time", "values": [1 + point / 10 for point in range(points)]}
    return {"problem": problem(30, seed), "policies": ["sQ"], "vary": vary, "time_limit": 60}


def dispatch(items=100):
    """A (Q,S) dispatch whose deficits come to just over one truck."""
    site = problem(items)
    skus = [item["sku"] for item in site["items"]]
    policy = {"type": "QS", "order_quantity": 6 * items, "order_up_to": dict.fromkeys(skus, 16)}
    stock = [{"sku": sku, "on_hand": 7 + number % 5} for number, sku in enumerate(skus)]
    return {"problem": site, "stock": stock, "policy": policy}
