"""The same site in hectolitres and in litres."""

import numpy as np
import pytest

import truckload
from tests.networks import TODAY, day, loaded

LITRES = np.random.default_rng(0).poisson(8, 70) * 10 + 5


def body(per_litre):
    unit = "l" if per_litre == 1 else "hl"
    item = {"sku": "PILS", "unit": unit, "pack_size": 50 * per_litre, "unit_space": 1 / per_litre}
    item |= {"holding_cost": 0.002 / per_litre, "backorder_cost": 0.4 / per_litre}
    return {
        "today": TODAY,
        "horizon": 14,
        "problem": {"lead_time": 2, "truck": {"cost": 20, "capacity": 850}, "items": [item]},
        "stock": [{"sku": "PILS", "on_hand": 90 * per_litre}],
        "receipts": [{"sku": "PILS", "date": day(1), "quantity": 50 * per_litre}],
        "history": [
            {"sku": "PILS", "date": day(-ago), "quantity": round(int(sold) * per_litre, 2)}
            for ago, sold in enumerate(LITRES, 1)
        ],
    }


def test_schedule_decides_as_in_litres_and_answers_in_hectolitres():
    small, large = truckload.schedule(body(1)), truckload.schedule(body(0.01))
    assert loaded(large, "PILS") == loaded(small, "PILS") / 100 == 8.5
    assert large.cost.total == pytest.approx(small.cost.total)
    litres, hectolitres = small.items[0], large.items[0]
    assert hectolitres.sum.stock == 0.9
    assert hectolitres.projection.low == pytest.approx(np.array(litres.projection.low) / 100)


def test_a_forecast_scatters_alike_in_either_unit():
    small, large = (
        truckload.forecast(today=TODAY, history=body(unit)["history"]).forecast.items[0]
        for unit in (1, 0.01)
    )
    assert large.variance == pytest.approx(np.array(small.variance) / 100**2)


def test_a_network_shares_kegs():
    request = body(0.01)
    problem = request.pop("problem")
    lanes = [{"id": "beer", "lead_time": 2, "truck": problem["truck"]}]
    request["stock"] = [line | {"site": site} for line in request["stock"] for site in "NS"]
    supply = [{"sku": "PILS", "date": TODAY, "quantity": 9.2}]
    answer = truckload.network(request, items=problem["items"], lanes=lanes, supply=supply)
    assert [loaded(lane, "PILS") for lane in answer.lanes] == [4.5, 4.5]
    assert {(short.wanted, short.allotted) for short in answer.shortfalls} == {(8.5, 4.5)}
