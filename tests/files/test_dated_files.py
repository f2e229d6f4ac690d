"""The files of schedule and network."""

import json

import pytest

from tests.files.exports import alarms, case, places, read, refusal, said, stock_of
from truckload.contract.network import NetworkRequest
from truckload.contract.parsing import parse
from truckload.contract.schedule import ScheduleRequest

DATED = {
    "receipts": "PO Number,Item,Order Date,Expected Date,Qty,Received Qty,Status\n"
    "P1,lager,2026-12-01,2027-01-05,100,40,Partially received\n"
    "P2,COLA,2026-12-01,2027-01-06,50,0,Cancelled\nP3,COLA,2026-11-01,2026-11-05,50,50,Open",
    "orders": "Item,Order Date,Ship Date,Qty\nTONIC,2026-12-01,2027-02-01,150",
    "events": "From,To,SKU,Event,Price,Promo\n2026-12-22,2026-12-28,COLA,flyer,7.99,yes\n"
    "2026-12-31,,,party,,\n2027-01-04,,LAGER,,,50%",
    "own_forecast": "SKU,2026-12-22,2026-12-23\nCOLA,40,\nLAGER,0,12.5",
}
LANES = (
    "Lane,Supplier,Sites,Lead time (days),Truck cost,Capacity,Stop cost,Dispatch days,"
    "Receiving days,Closed,Max trucks\n"
    'north,Hill,north - x; South - X,2,180,1400,30,"Mon, Thu",Sat-Tue,2026-12-24; 25.12.2026,3\n'
    ",Dale,,21,90,,,,,,\nTotal,,,23,270,,,,,,"
)


def test_the_lists_fit_schedule():
    answer = read(**case("base"), **DATED)
    assert answer.receipts == [{"sku": "LAGER", "date": "2027-01-05", "quantity": 60}]
    assert answer.receipt_numbers == ["P1"]
    assert answer.orders == [{"sku": "TONIC", "date": "2027-02-01", "quantity": 150}]
    assert [row["quantity"] for row in answer.own_forecast] == [40, 0, 12.5]
    assert stock_of(answer) == {"LAGER": (200, 60, 0), "COLA": (120, 0, 0), "TONIC": (70, 0, 150)}
    lists = answer.model_dump(mode="json", include={"stock", "history", *DATED})
    assert lists["events"] == [
        {
            "date": "2026-12-22",
            "until": "2026-12-28",
            "sku": "COLA",
            "name": "flyer",
            "price": 7.99,
            "promotion": 1,
        },
        {"date": "2026-12-31", "name": "party"},
        {"date": "2027-01-04", "sku": "LAGER", "promotion": 0.5},
    ]
    problem = {"items": answer.items, "lead_time": 2, "truck": {"cost": 20}}
    assert parse(ScheduleRequest, lists | {"problem": problem, "today": "2026-12-21"}).receipts


def test_by_site_the_lists_fit_network():
    files = case("warehouse-rows") | {"items": case("item-lead-time")["items"]}
    supply = "SKU,Available from,Qty\nLAGER,2026-12-21,900"
    answer = read({"by_site": True}, **files, lanes=LANES, supply=supply)
    lists = answer.model_dump(mode="json", include={"items", "stock", "history", "lanes", "supply"})
    request = parse(NetworkRequest, lists | {"today": "2026-12-21"})
    assert [(line.site, line.on_hand) for line in request.stock[:2]] == [
        ("North - X", 10),
        ("South - X", 400),
    ]
    assert {row["site"] for row in request.history} == {"North - X", "South - X"}
    assert request.supply == [{"sku": "LAGER", "date": "2026-12-21", "quantity": 900}]
    north, other = request.lanes
    assert (north.sites, north.truck.capacity, north.stop_cost) == (
        ["North - X", "South - X"],
        1400,
        30,
    )
    assert north.calendar.model_dump() == {
        "dispatch_days": ["mon", "thu"],
        "receiving_days": ["mon", "tue", "sat", "sun"],
        "closed": ["2026-12-24", "2026-12-25"],
        "max_trucks": 3,
    }
    assert (other.id, other.sites, other.lead_time, other.calendar) == ("Dale", None, 21, None)
    assert alarms(answer) == set()


def test_by_site_a_row_needs_its_site_and_a_missing_one_may_be_zero():
    options = {"by_site": True, "missing_stock_is_zero": True}
    assert places(refusal(options, stock="sku,site,on_hand\nA,N,1\nB,,1")) == [
        ("stock", 3, 2, None)
    ]
    lines = read(options, **case("warehouse-rows")).stock
    assert (lines[-1].site, lines[-1].sku, lines[-1].on_hand) == ("South - X", "TONIC", 0)


def test_lanes_as_json():
    lanes = read(lanes=LANES).lanes
    plain = [lane.model_dump(mode="json") for lane in lanes]
    for data in (plain, {"lanes": plain}):
        assert read(lanes=json.dumps(data).encode("utf-16")).lanes == lanes
    assert "/lanes/0/truck" in refusal(lanes='[{"id": "a", "lead_time": 1}]').detail


@pytest.mark.parametrize(
    ("files", "place"),
    [
        ({"lanes": "id,lead_time,truck_cost,dispatch_days\na,1,5,Mon/Funday"}, (2, 4)),
        ({"lanes": "id,lead_time,truck_cost\na,1,-5"}, (2, 3)),
        ({"events": "date,until,name\n2026-02-01,2026-01-01,fair"}, (2, 2)),
        ({"events": "date,promotion\n2026-02-01,20"}, (2, 2)),
        ({"supply": "sku,date,qty\nA,2026-02-01,-1"}, (2, 3)),
        ({"receipts": "sku,due,qty\nA,soon,1"}, (2, 2)),
    ],
)
def test_a_fault_is_refused_at_its_place(files, place):
    assert [fault[1:3] for fault in places(refusal(**files))] == [place]


def test_a_price_without_a_sku_is_named_in_a_warning():
    answer = read(events="date,sku,price,name\n2026-02-01,,,fair\n2026-02-02,,4.5,\n")
    (notice,) = [notice for notice in answer.warnings if notice.code == "price_without_sku"]
    assert "row 3" in notice.message


def test_an_order_in_both_the_stock_and_the_receipts_counts_once():
    answer = read(**case("late-po"), receipts="sku,due,qty\nLAGER,2027-03-20,600\nCOLA,,24")
    assert answer.receipts == [{"sku": "LAGER", "date": "2027-03-20", "quantity": 600}]
    assert [line.on_order for line in answer.stock] == [600, 24, 0]
    assert "rows 3 have no date" in said(answer, "undated_lines")
    as_given = read({"raise_stock_totals": False}, **case("base"), receipts=DATED["receipts"])
    assert as_given.stock[0].on_order == 0


def test_to_have_nothing_on_order_is_no_fault():
    answer = read(stock="sku,on_hand\nA,1", receipts="sku,due,qty\n")
    assert (answer.receipts, answer.warnings) == ([], [])


@pytest.mark.parametrize(("header", "cells"), [("In stock?", "1,0"), ("Stockout", "FALSE,TRUE")])
def test_a_day_out_of_stock_is_marked(header, cells):
    sales = "sku,date,qty,{}\nA,2026-01-01,1,{}\nA,2026-01-02,0,{}".format(
        header, *cells.split(",")
    )
    assert [row["in_stock"] for row in read(sales=sales).history] == [True, False]
