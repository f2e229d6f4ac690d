"""The forecast's `shortfall` and `tail`, as promises and targets use them."""

from truckload.contract.parsing import parse
from truckload.contract.schedule import ScheduleRequest
from truckload.operations.schedule import schedule


def planned(terms, mean=(100,) * 8, **law):
    """Today's units and the promised fill rate of one item, planned by the week."""
    item = {"sku": "A", "mean": list(mean), "variance": [0.2 * one**2 for one in mean]} | law
    body = {
        "today": "2026-01-05",
        "time_unit": "week",
        "horizon": 8,
        "problem": {
            "lead_time": 0,
            "truck": {"cost": 0},
            "items": [{"sku": "A", "holding_cost": 1} | terms],
        },
        "stock": [{"sku": "A", "on_hand": 0}],
        "forecast": {"start": "2026-01-05", "time_unit": "week", "items": [item]},
    }
    answer = schedule(parse(ScheduleRequest, body))
    return answer.trucks[0].lines[0].quantity, answer.fill_rate


def test_with_costs_it_lowers_the_promise_and_leaves_the_load():
    (load, fill), (rough_load, rough_fill) = (
        planned({"backorder_cost": 19}, shortfall=factor) for factor in (1, 3)
    )
    assert rough_load == load
    assert 1 - rough_fill > 3 * (1 - fill)


def test_with_a_target_it_raises_the_load_and_keeps_the_promise():
    (load, fill), (rough_load, rough_fill) = (
        planned({"fill_rate_target": 0.98}, shortfall=factor) for factor in (1, 3)
    )
    assert rough_load > 1.3 * load
    assert 0.97 < min(fill, rough_fill) <= max(fill, rough_fill) < 0.99


def test_a_peak_is_stocked_less_deep_in_the_tail_than_its_costs_alone_say():
    mean = (500,) + (50,) * 27
    thin, heavy = (planned({"backorder_cost": 19}, mean, tail=tail) for tail in (0, 0.5))
    assert heavy[0] == thin[0]
    assert heavy[1] > thin[1]
