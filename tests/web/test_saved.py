"""Saved plans. The files in saved/ are what users hold: never change or remove one."""

import datetime
import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.web.erp import MONDAY

SAVED = Path(__file__).with_name("saved")


def version_1():
    return json.loads((SAVED / "version_1.json").read_text("utf-8"))


def saved_set_up(planner):
    planner.view("Set-up")
    return json.loads(planner.download("#save-set-up")[1])


def check_version_1(planner):
    planner.view("Policy's truck")
    decision = planner.wait("#policy-decision")
    assert decision.startswith("Send a truck")
    assert "On assumed stock" in decision
    assert "On the stock of Wed 1 Jul" in decision
    # Each is topped up: 30 - (9 + 2 - 1), and 15 - 9.
    lines = planner.download_rows("#download-load")
    assert {line["sku"]: line["quantity"] for line in lines} == {"0042": "20", "constructor": "6"}
    expect(planner.page.locator(".load")).to_contain_text("16 of 20 pallets")
    expect(planner.page.locator(".load")).to_contain_text("500 of 900 kg")
    plan, dated = version_1(), {"saved_at": None, "stock_date": "2026-07-01"}
    assert planner.saved_plan() | {"saved_at": None} == plan | dated


def test_a_plan_of_version_1_opens_whole_and_stays_whole_as_version_2(planner):
    page = planner.page
    planner.come_back(datetime.date(2026, 7, 8))
    page.set_input_files("#plan-file", SAVED / "version_1.json")
    expect(page.locator("#old-stock")).to_contain_text("The stock is from Wed 1 Jul")
    check_version_1(planner)

    migrated = saved_set_up(planner)
    assert migrated["format_version"] == 2
    page.click("#forget")
    page.click("#confirm")
    expect(page.locator("#cost")).to_have_value("")
    planner.open(migrated)
    planner.wait("#old-stock")
    check_version_1(planner)

    planner.drop({"stock.csv": "sku,on_hand\n0042,29\nconstructor,15\n"})
    expect(page.locator("#policy-decision")).to_contain_text("Wait")
    assert planner.saved_plan()["policy"] == version_1()["policy"]
    assert not [request for request in planner.requests if "/v1/jobs" in request.url]
    planner.view("Today")
    planner.decision()
    request = planner.last_request()
    assert (request["problem"], request["time_unit"]) == (version_1()["problem"], "week")


def test_a_set_up_of_version_2_opens_whole(planner):
    saved = json.loads((SAVED / "version_2.json").read_text("utf-8"))
    planner.come_back(MONDAY)
    planner.open(saved)
    assert "Today's order is sent" in planner.decision()
    request = planner.last_request()
    (order,) = saved["ledger"]["orders"]
    assert request["receipts"] == [
        {"sku": line["sku"], "date": line["arrives"], "quantity": line["quantity"]}
        for line in order["lines"]
    ]
    assert request["calendar"] == {
        "dispatch_days": ["mon", "thu"],
        "receiving_days": None,
        "closed": ["2024-03-14"],
    }
    assert planner.last_request("forecast")["events"] == saved["edits"]["promotions"] != []
    assert saved_set_up(planner) | {"saved_at": saved["saved_at"]} == saved


def test_a_dispatch_body_opens_with_numbers_for_skus(planner):
    sku = 12345678901234567891
    item = {"sku": sku, "demand_rate": 1, "holding_cost": 1, "shortage_cost": 9}
    request = {
        "problem": {"lead_time": 1, "truck": {"cost": 5}, "items": [item]},
        "policy": {"type": "QS", "order_quantity": 4, "order_up_to": {str(sku): 6}},
        "stock": [{"sku": sku, "on_hand": 1}],
    }
    planner.open("\ufeff" + json.dumps(request))
    planner.decision()
    planner.view("Policy's truck")
    assert "5 units below their top-up levels" in planner.wait("#policy-decision")
    (line,) = planner.download_rows("#download-load")
    assert (line["sku"], line["quantity"]) == (str(sku), "5")


def test_a_file_that_cannot_be_opened_says_why(planner):
    plan, set_up = version_1(), json.loads((SAVED / "version_2.json").read_text("utf-8"))
    for content, reason in [
        ("sku,on_hand", "not JSON"),
        ("null", "no problem"),
        (plan | {"format_version": 3}, "newer release"),
        (plan | {"format_version": 2}, "damaged: identity"),
        (set_up | {"lanes": [{"name": "North"}]}, "damaged: lanes"),
        (
            set_up | {"files": {"stock": {"name": "a", "date": "2024-03-04", "base64": "?"}}},
            "files",
        ),
        (plan | {"stock": [None]}, "no SKU"),
        (plan | {"stock": plan["stock"] * 2}, "0042 is listed twice"),
        (plan | {"stock": [{"sku": "0042", "site": {"innerHTML": "<b>"}}]}, "not text"),
        (plan | {"policy": {"type": "best"}}, "policy's type"),
    ]:
        planner.open(content)
        expect(planner.page.get_by_role("alert")).to_contain_text(reason)


@pytest.mark.parametrize("place", ["truck", "stock"])
def test_a_misspelt_field_is_refused_and_not_dropped(planner, place):
    plan = version_1()
    {"truck": plan["problem"]["truck"], "stock": plan["stock"][0]}[place]["on_ordre"] = 3
    planner.open(plan | {"saved_at": None})
    expect(planner.page.get_by_role("alert")).to_contain_text("n_ordre")
    assert planner.refused.pop() == 422
