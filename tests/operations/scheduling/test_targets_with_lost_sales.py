"""A target must be worth a truck, and a small site must be worth a stop."""

import pytest

import truckload

TODAY = "2027-03-01"


def site(target, **more):
    items = [
        {"sku": sku, "demand_rate": rate, "holding_cost": 0.04, "fill_rate_target": target}
        for sku, rate in (("A", 25), ("B", 9))
    ]
    return {
        "today": TODAY,
        "problem": {"lead_time": 2, "truck": {"cost": 150, "capacity": 500}, "items": items},
        "stock": [{"sku": "A", "on_hand": 80}, {"sku": "B", "on_hand": 40}],
        "unmet": "lost",
    } | more


def stores(terms, lane, **more):
    rates = {"large": 35, "middling": 10, "small": 2}
    own = [{"sku": "A", "site": name, "demand_rate": rate} for name, rate in rates.items()]
    on_hand = {"large": 100, "middling": 30, "small": 0}
    return {
        "today": TODAY,
        "items": [{"sku": "A", "holding_cost": 0.04} | terms, *own],
        "lanes": [{"id": "r", "lead_time": 2, "truck": {"cost": 100, "capacity": 900}} | lane],
        "stock": [{"site": name, "sku": "A", "on_hand": units} for name, units in on_hand.items()],
        "unmet": "lost",
    } | more


@pytest.mark.parametrize("target", [0.5, 0.8, 0.9])
def test_a_low_target_is_still_met(target):
    answer = truckload.schedule(site(target, horizon=60))
    assert all(item.fill_rate >= target for item in answer.items)


def test_an_item_that_the_supplier_lacks_is_named_and_does_not_starve_the_rest():
    stock = [{"sku": "A", "on_hand": 80, "available": 100}, {"sku": "B", "on_hand": 40}]
    answer = truckload.schedule(site(0.6, stock=stock))
    assert [notice.sku for notice in answer.warnings if notice.code == "fill_rate_missed"] == ["A"]
    assert answer.items[1].fill_rate > 0.9


def test_an_item_that_is_never_loaded_for_its_target_is_a_grave_warning():
    request = site(0.95)
    request["problem"]["items"][1] |= {"min_order": 400, "shelf_life": 3, "waste_cost": 50}
    missed = [one for one in truckload.schedule(request).warnings if one.code == "fill_rate_missed"]
    assert [notice.sku for notice in missed if notice.severity == "grave"] == ["B"]


@pytest.mark.parametrize("stop_cost", [150, 400])
def test_a_round_does_not_give_up_a_small_site(stop_cost):
    lane = {"sites": ["large", "middling", "small"], "stop_cost": stop_cost}
    answer = truckload.network(stores({"fill_rate_target": 0.98}, lane, horizon=90))
    assert min(item.fill_rate for item in answer.lanes[0].items) > 0.9


def test_a_site_that_was_cut_on_its_only_truck_catches_up_when_supply_comes():
    supply = [
        {"sku": "A", "date": TODAY, "quantity": 90},
        {"sku": "A", "date": "2027-03-08", "quantity": 2_000},
    ]
    answer = truckload.network(stores({"backorder_cost": 9}, {}, supply=supply))
    (small,) = [lane for lane in answer.lanes if lane.items[0].site == "small"]
    assert "2027-03-08" in [departure.date for departure in small.outlook]


def test_the_reason_for_locked_lines_names_what_still_runs_out():
    stock = [{"sku": "A", "on_hand": 0}, {"sku": "B", "on_hand": 400}]
    locks = [{"sku": "A", "quantity": 0}, {"sku": "B", "quantity": 50}]
    reason = truckload.schedule(site(0.95, stock=stock, locks=locks)).reason
    assert reason.endswith("Even so, A is out of stock.")
