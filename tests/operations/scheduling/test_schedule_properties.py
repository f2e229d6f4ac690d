"""What holds for any request."""

import copy

import pytest

from tests.schedules import check_limits, day, days_to, drinks, generated, plan, totals, trucks_for
from truckload.contract.errors import InvalidRequest
from truckload.engine.scheduling import outlook, prices, rollouts


@pytest.fixture(autouse=True)
def few_paths(monkeypatch):
    """None of these depends on the effort."""
    for module in (outlook, prices, rollouts):
        monkeypatch.setattr(module, "_STEPS", 4_000)


def answered(seed):
    """The first request from this seed on whose limits do not conflict."""
    for attempt in range(seed, seed + 10_000, 1_000):
        request = generated(attempt, (0.15, 0.3, 0.6)[seed % 3], (3, 25)[seed % 2])
        try:
            return request, plan(request)
        except InvalidRequest:
            continue
    raise AssertionError("Nearly every request was refused.")


@pytest.mark.parametrize("seed", range(48))
def test_no_load_breaks_a_limit_or_the_calendar(seed):
    request, answer = answered(seed)
    check_limits(request, answer)
    assert 0 <= answer.fill_rate <= 1
    for item in answer.items:
        band = zip(item.projection.low, item.projection.high, strict=True)
        assert all(low <= high for low, high in band)


@pytest.mark.parametrize("seed", range(100, 108))
def test_neither_the_horizon_nor_the_order_of_rows_matters(seed):
    request, answer = answered(seed)
    assert plan(request | {"horizon": 70}).trucks == answer.trucks
    shuffled = copy.deepcopy(request)
    for rows in (shuffled["problem"]["items"], shuffled["forecast"]["items"], shuffled["stock"]):
        rows.reverse()
    assert plan(shuffled) == answer


@pytest.mark.parametrize("seed", range(200, 224))
def test_trucks_entered_as_receipts_are_not_ordered_again(seed):
    request = generated(seed, 0.15, (3, 25)[seed % 2])
    request |= {"locks": [], "calendar": request["calendar"] | {"max_trucks": None}}
    trucks = trucks_for(request)
    sent = totals(trucks)
    for line in request["stock"]:
        dated = sum(row["quantity"] for row in request["receipts"] if row["sku"] == line["sku"])
        line["on_order"] = max(line.get("on_order", 0), dated) + sent[line["sku"]]
        if "available" in line:
            line["available"] -= sent[line["sku"]]
    arrival = (
        day(days_to(trucks[0].arrives) - (request["problem"]["lead_time"] % 1 > 0))
        if trucks
        else None
    )
    request["receipts"] += [{"sku": s, "date": arrival, "quantity": n} for s, n in sent.items()]
    again = trucks_for(request)
    # Free trucks may make up a difference of rounding.
    assert not any(truck.cost for truck in again)
    assert totals(again).total() <= 0.03 * sent.total()


def test_a_thousand_times_the_units_give_a_thousand_times_the_load():
    small = drinks((40, 30, 15), {"truck": {"cost": 20}})
    large = drinks((40_000, 30_000, 15_000), {"truck": {"cost": 20_000}})
    for one in large["problem"]["items"]:
        one.update(demand_rate=one["demand_rate"] * 1e3, demand_variance=one["demand_rate"] * 1e6)
    assert totals(trucks_for(large)).total() == pytest.approx(
        1e3 * totals(trucks_for(small)).total(), rel=0.1
    )


def test_a_draft_keeps_the_limits_and_is_near_the_full_answer():
    request = drinks((40, 30, 15))
    draft, full = plan(request, draft=True), plan(request)
    check_limits(request, draft)
    assert totals(draft.trucks) == pytest.approx(totals(full.trucks), rel=0.15)
    assert draft.cost.total == pytest.approx(full.cost.total, rel=0.1)
