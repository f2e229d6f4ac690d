"""A body for each route that works as it stands. /docs offers them, and the tests post them."""

from datetime import date, timedelta
from typing import Any

_SUPPLY = {"lead_time": 2, "truck": {"cost": 120, "capacity": 60}}
_COLA = {"sku": "COLA", "holding_cost": 0.3, "backorder_cost": 12}
_WATER = {"sku": "WATER", "holding_cost": 0.2, "backorder_cost": 8}
_PROBLEM = {**_SUPPLY, "items": [{**_COLA, "demand_rate": 8}, {**_WATER, "demand_rate": 5}]}
_POLICY = {"type": "QS", "order_quantity": 60, "order_up_to": {"COLA": 57, "WATER": 38}}
_STOCK = [{"sku": "COLA", "on_hand": 14}, {"sku": "WATER", "on_hand": 9, "on_order": 6}]
_WEEK = {"COLA": (6, 7, 5, 8, 12, 14, 4), "WATER": (4, 5, 3, 6, 7, 8, 2)}
_HISTORY = [
    {"sku": sku, "date": str(date(2026, 3, 2) + timedelta(day)), "quantity": week[day % 7]}
    for day in range(42)
    for sku, week in _WEEK.items()
]
_TODAY = "2026-04-13"
_FIT = {"problem": {**_SUPPLY, "review_period": 1, "items": [_COLA, _WATER]}, "history": _HISTORY}

EXAMPLES: dict[str, Any] = {
    "schedule": {
        "today": _TODAY,
        "horizon": 14,
        "problem": _PROBLEM,
        "stock": _STOCK,
        "receipts": [{"sku": "WATER", "date": "2026-04-22", "quantity": 6}],
        "calendar": {"dispatch_days": ["mon", "thu"], "closed": ["2026-04-23"]},
    },
    "network": {
        "today": _TODAY,
        "horizon": 14,
        "lanes": [{"id": "north", "sites": ["N1", "N2"], **_SUPPLY, "stop_cost": 15}],
        "items": _PROBLEM["items"],
        "stock": [{"site": site, **line} for site in ("N1", "N2") for line in _STOCK],
        "supply": [
            {"sku": "COLA", "date": _TODAY, "quantity": 50},
            {"sku": "COLA", "date": "2026-04-16", "quantity": 500},
        ],
    },
    "orders": {
        "format": "x12_855",
        "today": _TODAY,
        "sender": "BOTTLER",
        "receiver": "DEPOT",
        "control_number": 18,
        "order_number": "PO-1001",
        "trucks": [{"arrives": "2026-04-15", "lines": [{"sku": "COLA", "quantity": 42}]}],
        "unit": "case",
    },
    "optimize": {"problem": _PROBLEM},
    "evaluate": {"problem": _PROBLEM, "policy": _POLICY},
    "simulate": {"problem": _PROBLEM, "policy": _POLICY, "duration": 10_000},
    "sweep": {
        "problem": _PROBLEM,
        "policies": ["QS", "sQ"],
        "vary": {"field": "truck.capacity", "values": [30, 60, 90]},
    },
    "dispatch": {"problem": _PROBLEM, "stock": _STOCK, "policy": _POLICY},
    "allocate": {"problem": _PROBLEM, "stock": _STOCK},
    "import": {
        "items": "sku,holding_cost,backorder_cost\nCOLA,0.3,12\nWATER,0.2,8\n",
        "sales": "sku,date,quantity\nCOLA,2026-03-02,6\nWATER,2026-03-02,4\nCOLA,2026-03-03,7\n",
        "stock": "Item Code,On Hand,Incoming\nCOLA,14,0\nWATER,9,6\n",
    },
    "forecast": {"today": _TODAY, "horizon": 14, "history": _HISTORY, "holidays": "GB"},
    "fit": _FIT,
    "backtest": {**_FIT, "start": "2026-03-30", "policies": ["QS"]},
    "submit_job": {
        "kind": "optimize",
        "requests": [{"problem": _PROBLEM}, {"problem": {**_PROBLEM, "lead_time": 3}}],
    },
}
