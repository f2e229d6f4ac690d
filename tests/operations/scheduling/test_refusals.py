import pytest

from tests.schedules import day, drinks, plan
from truckload.contract.errors import InvalidRequest, TooLarge

FORECAST = {"start": day(0), "items": [{"sku": "LAGER", "mean": [20, 20]}]}
HISTORY = [{"sku": "LAGER", "date": day(-1), "quantity": 20}]


def locked(quantity, sku="LAGER", **more):
    return drinks(locks=[{"sku": sku, "quantity": quantity}], **more)


def stocked(request, **line):
    request["stock"][0].update(line)
    return request


INVALID = [
    (drinks(history=HISTORY, forecast=FORECAST), "/forecast", "only one"),
    (drinks(cola={"demand_rate": None}), "/problem/items/1/demand_rate", "COLA has no demand"),
    (drinks(holidays="US"), "/holidays", "history"),
    (drinks(forecast=FORECAST, time_unit="week"), "/time_unit", "forecast's is day"),
    (drinks(forecast=FORECAST | {"start": day(1)}), "/forecast/start", "after today"),
    (
        drinks(forecast=FORECAST | {"items": FORECAST["items"] * 2}),
        "/forecast/items/1/sku",
        "twice",
    ),
    (
        drinks(forecast=FORECAST | {"items": [{"sku": "COLA", "mean": [1], "variance": [1, 1]}]}),
        "/forecast/items/0/variance",
        "one for each",
    ),
    (drinks(lager={"replaced_by": "GONE"}), "/problem/items/0/replaced_by", "GONE"),
    (
        drinks(lager={"replaced_by": "COLA"}, cola={"replaced_by": "LAGER"}),
        "/problem/items/0/replaced_by",
        "own successor",
    ),
    (
        drinks(time_unit="week", calendar={"dispatch_days": ["thu"]}),
        "/calendar/dispatch_days",
        "Monday",
    ),
    (drinks(calendar={"closed": [day(at) for at in range(3000)]}), "/calendar/closed", "too long"),
    (drinks(problem={"truck": {"cost": 1, "capacity": 0.5}}), "/problem/truck/capacity", "mixed"),
    (drinks(tonic={"min_order": 150, "max_stock": 100}), "/problem/items/2/min_order", "max_stock"),
    (
        drinks(tonic={"min_order": 500}, calendar={"max_trucks": 1}),
        "/problem/items/2/min_order",
        "max_trucks",
    ),
    (
        drinks(
            (0, 0, 0),
            {"truck": {"cost": 1, "capacity": 400, "min_fill": 0.5}},
            *[{"max_stock": 50}] * 3,
        ),
        "/problem/truck/min_fill",
        "max_stock",
    ),
    (locked(6, "GIN"), "/locks/0/sku", "not an item"),
    (locked(7, lager={"pack_size": 6}), "/locks/0/quantity", "pack_size"),
    (locked(6, lager={"min_order": 12}), "/locks/0/quantity", "min_order"),
    (locked(60, lager={"max_stock": 250}), "/locks/0/quantity", "max_stock"),
    (locked(6, lager={"discontinued": True}), "/locks/0/quantity", "discontinued"),
    (locked(6, calendar={"closed": [day(0)]}), "/locks/0/quantity", "calendar"),
    (stocked(locked(6), available=5), "/locks/0/quantity", "available"),
    (locked(401, calendar={"max_trucks": 1}), "/locks", "max_trucks"),
]
TOO_LARGE = [
    (drinks(problem={"lead_time": 400}), "/problem/lead_time", "366"),
    (drinks(lager={"demand_rate": 1e6}), "/problem/truck", "same units"),
    (drinks((-1e8, 0, 0)), "/stock", "same units"),
    (drinks(lager={"demand_variance": 1e9}), "/problem/items", "variance"),
]


@pytest.mark.parametrize(
    ("kind", "request_", "pointer", "words"),
    [(InvalidRequest, *case) for case in INVALID] + [(TooLarge, *case) for case in TOO_LARGE],
)
def test_a_refusal_names_the_place_and_the_cause(kind, request_, pointer, words):
    with pytest.raises(kind) as refusal:
        plan(request_)
    (fault,) = refusal.value.errors
    assert fault.pointer == pointer
    assert words in fault.message
