"""Saved plans. The files in saved/ are what users hold: never change or remove one."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

SAVED = Path(__file__).with_name("saved")


def version_1():
    return json.loads((SAVED / "version_1.json").read_text("utf-8"))


def test_a_plan_of_version_1_opens_whole_and_takes_new_stock(planner):
    plan = version_1()
    planner.page.set_input_files("#plan-file", SAVED / "version_1.json")
    decision = planner.decision()
    assert "Send a truck" in decision
    assert "On assumed stock" in decision
    # Each is topped up: 30 - (9 + 2 - 1), and 15 - 9.
    lines = planner.download_rows("#download-load")
    assert {line["sku"]: line["quantity"] for line in lines} == {"0042": "20", "constructor": "6"}
    expect(planner.page.locator(".load")).to_contain_text("16 of 20 pallets")
    expect(planner.page.locator(".load")).to_contain_text("500 of 900 kg")
    assert planner.saved_plan() | {"saved_at": plan["saved_at"]} == plan

    dropped = planner.page.evaluate_handle(
        "text => { const data = new DataTransfer();"
        "  data.items.add(new File([text], 'today.csv')); return data; }",
        "sku,on_hand\n0042,29\nconstructor,15\n",
    )
    planner.page.dispatch_event("#stock-card", "drop", {"dataTransfer": dropped})
    expect(planner.page.locator("#decision")).to_contain_text("Wait")
    assert planner.saved_plan()["policy"] == plan["policy"]
    assert not [request for request in planner.requests if "/v1/jobs" in request.url]


def test_a_dispatch_body_opens_with_numbers_for_skus(planner):
    sku = 12345678901234567891
    item = {"sku": sku, "demand_rate": 1, "holding_cost": 1, "shortage_cost": 9}
    request = {
        "problem": {"lead_time": 1, "truck": {"cost": 5}, "items": [item]},
        "policy": {"type": "QS", "order_quantity": 4, "order_up_to": {str(sku): 6}},
        "stock": [{"sku": sku, "on_hand": 1}],
    }
    planner.open("\ufeff" + json.dumps(request))
    assert "5 units below their top-up levels" in planner.decision()
    (line,) = planner.download_rows("#download-load")
    assert (line["sku"], line["quantity"]) == (str(sku), "5")


def test_a_file_that_cannot_be_opened_says_why(planner):
    plan = version_1()
    for content, reason in [
        ("sku,on_hand", "not JSON"),
        ("null", "no problem"),
        (plan | {"format_version": 2}, "newer release"),
        (plan | {"stock": plan["stock"] * 2}, "0042 is listed twice"),
        (plan | {"stock": [None]}, "no SKU"),
        (plan | {"policy": {"type": "best"}}, "policy's type"),
    ]:
        planner.open(content)
        expect(planner.page.get_by_role("alert")).to_contain_text(reason)


@pytest.mark.parametrize("place", ["truck", "stock"])
def test_a_misspelt_field_is_refused_and_not_dropped(planner, place):
    plan = version_1()
    {"truck": plan["problem"]["truck"], "stock": plan["stock"][0]}[place]["on_ordre"] = 3
    planner.open(plan)
    expect(planner.page.get_by_role("alert")).to_contain_text("n_ordre")
    assert planner.refused.pop() == 422
