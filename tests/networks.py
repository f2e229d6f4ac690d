"""Small networks for tests."""

import datetime

import numpy as np

TODAY = "2026-12-21"
TERMS = {"holding_cost": 0.02, "backorder_cost": 2, "shortage_cost": 0.1}
TRUCK = {"cost": 30, "capacity": 200}


def day(later):
    return str(datetime.date.fromisoformat(TODAY) + datetime.timedelta(later))


def depots(on_hand, rate=10, **fields):
    """One lane for each site of `on_hand`. Each sells COLA and LAGER, and has that much of both."""
    skus = ("COLA", "LAGER")
    return {
        "today": TODAY,
        "horizon": 14,
        "items": [{"sku": sku, "demand_rate": rate, **TERMS} for sku in skus],
        "lanes": [
            {"id": site, "sites": [site], "lead_time": 1, "truck": TRUCK} for site in on_hand
        ],
        "stock": [
            {"site": site, "sku": sku, "on_hand": units}
            for site, units in on_hand.items()
            for sku in skus
        ],
    } | fields


def with_history(body, seed=0, days=63):
    random = np.random.default_rng(seed)
    items = [{"sku": item["sku"], **TERMS} for item in body["items"]]
    history = [
        {"site": line["site"], "sku": line["sku"], "date": day(-ago), "quantity": int(sold)}
        for line in body["stock"]
        for ago, sold in enumerate(random.poisson(10, days), 1)
    ]
    return body | {"items": items, "history": history}


def loaded(lane, sku, site=None):
    lines = [line for truck in lane.trucks for line in truck.lines]
    return sum(line.quantity for line in lines if line.sku == sku and site in (None, line.site))
