import numpy as np
import pytest

import truckload
from tests.networks import TERMS, TODAY, TRUCK, day, depots, loaded, with_history
from truckload.operations.network.joining import PartSummary, join
from truckload.operations.network.parts import split_network
from truckload.operations.network.plan_parts import plan_part


def without_sites(value):
    if isinstance(value, dict):
        return {key: without_sites(one) for key, one in value.items() if key != "site"}
    return [without_sites(one) for one in value] if isinstance(value, list) else value


@pytest.mark.parametrize("unmet", ["wait", "lost"])
def test_independent_lanes_give_what_schedule_gives(unmet):
    random = np.random.default_rng(1)
    body = depots({"N": 15, "S": 70}, unmet=unmet, seed=3)
    body["items"] = [{"sku": "COLA", "pack_size": 6, **TERMS}, {"sku": "LAGER", **TERMS}]
    body["lanes"][1] |= {"lead_time": 3, "calendar": {"dispatch_days": ["mon", "thu"]}}
    body["receipts"] = [{"site": "N", "sku": "COLA", "date": day(4), "quantity": 30}]
    body["orders"] = [{"site": "S", "sku": "LAGER", "date": day(5), "quantity": 40}]
    body["locks"] = [{"site": "N", "sku": "LAGER", "quantity": 50}]
    forecasts = [
        {"site": line["site"], "sku": line["sku"], "mean": random.uniform(5, 20, 40).tolist()}
        for line in body["stock"]
    ]
    body["forecast"] = {"start": day(-2), "items": forecasts}
    for lane, terms in zip(truckload.network(body).lanes, body["lanes"], strict=True):

        def own(rows, site=lane.id):
            return without_sites([row for row in rows if row["site"] == site])

        alone = truckload.schedule(
            {name: body[name] for name in ("today", "horizon", "unmet", "seed")},
            problem={"lead_time": terms["lead_time"], "truck": TRUCK, "items": body["items"]},
            forecast={"start": day(-2), "items": own(forecasts)},
            calendar=terms.get("calendar", {}),
            **{table: own(body[table]) for table in ("stock", "receipts", "orders", "locks")},
        )
        assert {item.site for item in lane.items} == {lane.id}
        planned = lane.model_dump(exclude={"id", "supplier", "sites"})
        assert without_sites(planned) == alone.model_dump()


def test_each_supplier_has_its_own_lane_and_a_site_may_override_an_item():
    body = depots({"N": 5})
    body["items"] = [
        body["items"][0] | {"supplier": "bottler"},
        body["items"][1] | {"supplier": "brewery"},
        {"sku": "LAGER", "site": "N", "pack_size": 35},
    ]
    body["lanes"] = [
        {"id": name, "supplier": name, "lead_time": 1, "truck": TRUCK}
        for name in ("brewery", "bottler")
    ]
    brewery, bottler = truckload.network(body).lanes
    assert (loaded(brewery, "COLA"), loaded(bottler, "LAGER")) == (0, 0)
    assert loaded(bottler, "COLA") > 0
    assert loaded(brewery, "LAGER") in range(35, 200, 35)


def test_an_item_without_exactly_one_lane_is_named():
    body = depots({"N": 5, "S": 5})
    body["items"][1]["supplier"] = "brewery"
    body["lanes"][1]["supplier"] = "bottler"
    body["lanes"].append(body["lanes"][0] | {"id": "again"})
    with pytest.raises(truckload.InvalidRequest) as refusal:
        truckload.network(body)
    first, second, third = (fault.message for fault in refusal.value.errors)
    assert "COLA at site N could travel on lanes N and again" in first
    assert "LAGER at site N" in second
    assert "LAGER at site S has no lane: add one from brewery" in third


def test_a_lane_with_bad_data_fails_alone():
    body = depots({"N": 5, "S": 5})
    body["stock"].pop()
    answer = truckload.network(body)
    north, south = answer.lanes
    assert north.dispatch
    assert (south.dispatch, south.trucks) == (False, [])
    assert "LAGER has no stock line" in south.error.detail
    assert (answer.warnings[0].code, answer.warnings[0].severity) == ("lane_failed", "grave")
    with pytest.raises(truckload.InvalidRequest, match="No lane could be planned"):
        truckload.network(body, stock=[])


@pytest.mark.parametrize(
    ("fault", "name", "complaint"),
    [
        ({"id": None}, "#1", "id must be text"),
        ({"sites": "S"}, "kegs", "sites must be a list"),
        ({"sites": ["S", "S"]}, "kegs", "lists a site twice"),
        ({"supplier": ["brewery"]}, "kegs", "supplier must be text"),
    ],
)
def test_a_lane_with_faulty_names_fails_alone_and_no_other_takes_its_items(fault, name, complaint):
    body = depots({"N": 5, "S": 5}, horizon=3)
    body["items"].append({"sku": "LAGER", "site": "S", "supplier": "brewery"})
    body["lanes"].insert(0, body["lanes"][1] | {"id": "kegs", "supplier": "brewery"} | fault)
    layout, parts = split_network(body)
    [answer] = map(plan_part, parts)
    (kegs, *_), rest = join(layout, [PartSummary.of(answer)])
    assert (kegs.id, kegs.sites) == (name, ["S"])
    assert complaint in kegs.error.detail
    assert [notice.code for notice in rest.warnings] == ["lane_failed"]
    carried = [[item.sku for item in lane.items] for lane in answer.lanes]
    assert carried == [["COLA", "LAGER"], ["COLA"]]


def test_two_lanes_with_one_id_both_fail():
    body = depots({"N": 5, "S": 5, "W": 5}, horizon=3)
    body["lanes"][1]["id"] = "N"
    north, south, west = truckload.network(body).lanes
    assert north.error.detail == south.error.detail == "Two lanes have the id N: rename one."
    assert west.dispatch
    with pytest.raises(truckload.InvalidRequest, match="Two lanes have the id N"):
        truckload.network(body, lanes=body["lanes"][:2], stock=body["stock"][:4])


def test_a_site_whose_history_is_refused_fails_alone():
    body = with_history(depots({"N": 5, "S": 5}))
    for row in body["history"]:
        row["date"] = "2019" + row["date"][4:] if row["site"] == "S" else row["date"]
    north, south = truckload.network(body).lanes
    assert north.items[0].projection.demand[0] == pytest.approx(10, abs=2.5)
    assert south.error.errors[0].pointer in ("/history", "/today")


def test_rows_that_no_lane_uses_are_reported():
    body = with_history(depots({"N": 5, "S": 5}))
    body["items"].append({"sku": "GIN", **TERMS})
    body["history"].append({"site": "W", "sku": "COLA", "date": day(-1), "quantity": 1})
    body["stock"].append({"site": "N", "sku": "RUM", "on_hand": 1})
    body["receipts"] = [{"sku": "COLA", "date": TODAY, "quantity": 1}]
    codes = [notice.code for notice in truckload.network(body).warnings]
    assert codes == ["row_without_site", "unknown_site", "unknown_sku", "not_stocked"]


def test_a_round_calls_only_where_it_is_worth_it_and_lists_lines_by_stop():
    body = depots({"C": 10, "B": 150, "A": 10}, rate=5)
    round_ = {"id": "round", "sites": ["C", "B", "A"], "lead_time": 1, "stop_cost": 10}
    body["lanes"] = [round_ | {"truck": {"cost": 30, "capacity": 600}}]
    (lane,) = truckload.network(body).lanes
    (truck,) = lane.trucks
    assert [(line.site, line.sku) for line in truck.lines] == [
        (site, sku) for site in "CA" for sku in ("COLA", "LAGER")
    ]
    assert [item.site for item in lane.items] == list("CCBBAA")


def test_stops_that_are_always_worth_making_are_planned_as_part_of_the_truck():
    body = depots({"A": 10, "B": 15, "C": 20})
    round_ = {"id": "round", "sites": ["A", "B", "C"], "lead_time": 1, "review_period": 7}
    choosing, everywhere = (
        truckload.network(body, lanes=[round_ | terms]).lanes[0]
        for terms in (
            {"truck": {"cost": 30, "capacity": 2_000}, "stop_cost": 10},
            {"truck": {"cost": 60, "capacity": 2_000}},
        )
    )
    assert choosing.next_dispatch == everywhere.next_dispatch
    assert choosing.cost.total == pytest.approx(everywhere.cost.total, rel=0.01)


def test_sales_as_series_give_the_answer_that_rows_give():
    body = with_history(depots({"N": 5, "S": 40}, horizon=3))
    series = {}
    for row in body["history"]:
        series.setdefault((row["site"], row["sku"]), []).insert(0, row["quantity"])
    short = [
        {"site": site, "sku": sku, "start": day(-64), "quantities": [None, *sold]}
        for (site, sku), sold in series.items()
    ]
    assert truckload.network(body, history=None, history_series=short) == truckload.network(body)


def test_a_lanes_calendar_opens_no_day_that_is_closed_for_all():
    body = depots({"N": 0}, calendar={"closed": [TODAY]})
    body["lanes"][0]["calendar"] = {"dispatch_days": ["mon", "wed"]}
    (lane,) = truckload.network(body).lanes
    assert (lane.dispatch, lane.next_dispatch) == (False, day(2))


def test_a_network_in_which_no_site_stocks_an_item_is_refused():
    body = depots({"N": 5, "S": 5}, items=[{"sku": "GIN", **TERMS}])
    with pytest.raises(truckload.InvalidRequest, match="No site has stock or sales"):
        truckload.network(body, lanes=[{"id": "all", "lead_time": 1, "truck": TRUCK}])
