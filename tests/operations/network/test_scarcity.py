import numpy as np
import pytest

import truckload
from tests.networks import TODAY, day, depots, loaded


def supply(*rows):
    return [{"sku": "COLA", "date": day(later), "quantity": units} for later, units in rows]


@pytest.mark.parametrize("unmet", ["wait", "lost"])
def test_the_emptier_site_gets_more_and_the_answer_says_who_goes_short(unmet):
    body = depots({"empty": 0, "low": 25}, unmet=unmet, supply=supply((0, 60), (7, 2000)))
    answer = truckload.network(body)
    empty, low = (loaded(lane, "COLA") for lane in answer.lanes)
    assert 0 < empty + low <= 60
    assert empty > low
    assert {short.site for short in answer.shortfalls} == {"empty", "low"}
    assert all(short.allotted < short.wanted for short in answer.shortfalls)
    assert [notice.sku for notice in answer.warnings if notice.code == "short_supply"] == ["COLA"]


def test_ample_supply_changes_nothing():
    body = depots({"N": 5, "S": 30})
    limited = truckload.network(body, supply=supply((0, 100_000)))
    assert limited.shortfalls == []
    assert [lane.trucks for lane in limited.lanes] == [
        lane.trucks for lane in truckload.network(body).lanes
    ]


def test_supply_is_kept_for_a_lane_that_loads_later():
    body = depots({"monday": 25, "wednesday": 0}, supply=supply((0, 100)))
    body["lanes"][1]["calendar"] = {"dispatch_days": ["wed"]}
    monday, wednesday = truckload.network(body).lanes
    assert loaded(monday, "COLA") < 60
    assert loaded(wednesday.outlook[0], "COLA") >= 40


def test_locks_come_first_and_may_not_pass_the_supply():
    body = depots({"N": 90, "S": 0}, supply=supply((0, 60)))
    lock = {"site": "N", "sku": "COLA", "quantity": 50}
    north, south = truckload.network(body, locks=[lock]).lanes
    assert loaded(north, "COLA") == 50
    assert loaded(south, "COLA") <= 10
    north, south = truckload.network(body, locks=[lock | {"quantity": 61}]).lanes
    assert (north.error.errors[0].pointer, south.dispatch) == ("/locks", True)
    with pytest.raises(truckload.InvalidRequest, match="locks of SKU COLA add up to 100"):
        truckload.network(body, locks=[lock, lock | {"site": "S"}])


@pytest.mark.parametrize("seed", range(6))
def test_supply_is_never_promised_twice(seed):
    random = np.random.default_rng(seed)
    rows = [(int(random.integers(-1, 12)), int(random.integers(120))) for _ in range(4)]
    body = depots(
        {site: int(random.integers(-10, 60)) for site in "ABC"},
        unmet=["wait", "lost"][seed % 2],
        supply=supply(*rows),
    )
    body["items"][0] |= {"pack_size": int(random.choice([1, 12])), "min_order": 20 * (seed % 3)}
    body["lanes"][0]["calendar"] = {"dispatch_days": ["tue", "fri"]}
    if seed >= 3:
        body["lanes"][1:] = [body["lanes"][1] | {"sites": ["B", "C"], "stop_cost": 5}]
    answer = truckload.network(body, horizon=40)
    leaving = [(TODAY, loaded(lane, "COLA")) for lane in answer.lanes]
    leaving += [(one.date, loaded(one, "COLA")) for lane in answer.lanes for one in lane.outlook]
    for date, _ in leaving:
        promised = sum(units for leaves, units in leaving if leaves <= date)
        assert promised <= sum(units for later, units in rows if day(later) <= date)
    assert sum(units for _, units in leaving) > 0
    short = truckload.network(body, horizon=2)
    assert [lane.trucks for lane in short.lanes] == [lane.trucks for lane in answer.lanes]


def test_shares_that_are_each_too_small_for_a_truck_go_to_one_site():
    body = depots(dict.fromkeys("ABC", 0), unmet="lost", supply=supply((0, 200)))
    body["items"], body["stock"] = body["items"][:1], body["stock"][::2]
    for lane in body["lanes"]:
        lane["truck"] = {"cost": 30, "capacity": 200, "min_fill": 0.6}
    answer = truckload.network(body)
    sent = {lane.id: loaded(lane, "COLA") for lane in answer.lanes}
    assert sorted(sent.values())[-1] >= 120
    today = {short.site: short.allotted for short in answer.shortfalls if short.date == TODAY}
    assert len(today) >= 2
    assert today.items() <= sent.items()


def test_limits_that_do_not_hold_are_grave():
    body = depots({"N": 90, "S": 90}, supply=[{"sku": "cola", "date": TODAY, "quantity": 5}])
    for line in body["stock"][1::2]:
        line["available"] = 48
    grave = {(one.code, one.sku) for one in truckload.network(body).warnings}
    assert grave == {("unknown_supply", "cola"), ("available_not_shared", "LAGER")}
