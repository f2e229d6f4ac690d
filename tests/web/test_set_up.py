"""Setting up: files, their columns and their tables, and the fields."""

import pytest
from playwright.sync_api import expect

from tests.web.browser import as_csv
from tests.web.erp import MONDAY


def test_bad_files_and_settings_are_mended_where_the_fault_is(planner):
    page = planner.page
    planner.come_back(MONDAY)
    planner.view("Set-up")
    planner.give("items", "Item Code,Unit Cost\nA,3.50\nB,lots\n")
    expect(page.locator("#items-card .faults")).to_contain_text("lots")
    assert [row[:2] for row in planner.rows("Faults in the items file")] == [["3", "Unit Cost"]]
    planner.give("items", "Item Code,Unit Cost\nA,3.50\n")
    expect(page.locator("#items-card .badge")).to_have_text("1 row")

    sales = [("Item Code", "Date", "Went out"), *(("A", f"0{d}/04/2023", 6) for d in range(1, 10))]
    planner.give("sales", as_csv(sales, ";"))
    expect(page.locator("#sales-card .faults")).to_contain_text("quantity")
    page.get_by_label("Read Went out as").select_option("quantity")
    expect(page.locator("#sales-card .faults")).to_contain_text("ambiguous")
    expect(page.get_by_label("Date order")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Date order").select_option("dmy")
    expect(page.locator("#sales-card .badge")).to_have_text("9 rows")

    planner.fill(cost=10, capacity="1,200")
    page.click("#to-today")
    expect(page.locator("#lead_time")).to_be_focused()
    expect(page.locator("#capacity-fault")).to_contain_text("comma")
    planner.fill(capacity=30, lead_time="1,5", holidays="Atlantis")
    page.get_by_label("One service target").check()
    planner.fill(fill_rate_target=95.5)
    page.click("#to-today")
    page.get_by_role("button", name="Plan for 10 Apr 2023").click()
    page.get_by_label("On hand of A").fill("many")
    page.keyboard.press("Enter")
    expect(page.get_by_text("A stock figure is not a number, for A")).to_be_visible()
    page.get_by_label("On hand of A").fill("4")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Go to the set-up").click()
    planner.fill(holidays="")
    page.click("#to-today")
    assert "Send" in planner.decision()
    request = planner.last_request()
    (item,) = request["problem"]["items"]
    assert (request["today"], request["problem"]["lead_time"]) == ("2023-04-10", 1.5)
    assert item["fill_rate_target"] == 0.955
    assert item["holding_cost"] == pytest.approx(3.5 * 0.25 / 365)
    assert set(planner.refused) == {422}
    planner.refused.clear()

    # The choices hold after a reload, for a file whose columns have moved.
    planner.come_back(MONDAY)
    planner.decision()
    with planner.replanning():
        planner.drop({"sales 2.csv": "Went out;Item Code;Date\n7;A;09/04/2023\n"})
    assert [row["quantity"] for row in planner.last_request("forecast")["history"]] == [6] * 8 + [7]


def test_a_file_of_unknown_kind_is_asked_about_once_and_ends_the_example(planner):
    page = planner.page
    page.click("#example-builders")
    planner.decision()
    planner.drop({"ZMM041_0304.csv": "sku,holding_cost\nMine,1\n"})
    page.get_by_label("ZMM041_0304.csv").select_option(label="Items")
    page.click("#add-sorted")
    page.get_by_role("link", name="Finish it").click()
    expect(page.locator("#sales-card")).not_to_contain_text("builders_sales.csv")
    expect(page.locator("#cost")).to_have_value("")
    planner.drop({"ZMM041_0305.csv": "holding_cost,sku\n1,Mine\n2,Yours\n"})
    expect(page.locator("#items-card .badge")).to_have_text("2 rows")


def report_852(control, site, on_hand, sold):
    body = ["ST*852*0001", "XQ*H*20240226*20240303", f"N1*RL*{site}*92*{site}", "LIN**VN*LAGER"]
    body += [f"ZA*QA*{on_hand}*CA", f"ZA*QS*{sold}*CA", "CTT*1", "SE*8*0001"]
    parties = f"*ZZ*{'DEPOTS':15}*ZZ*{'BREWERY':15}"
    head = f"ISA*00*{'':10}*00*{'':10}{parties}*240304*0500*U*00401*{control:09}*0*P*>"
    group = f"GS*PD*DEPOTS*BREWERY*20240304*0500*{control}*X*004010"
    return "~".join([head, group, *body, f"GE*1*{control}", f"IEA*1*{control:09}", ""])


def test_each_sites_edi_report_adds_to_the_others_and_counts_once(planner):
    planner.come_back(MONDAY)
    planner.view("Set-up")
    planner.page.check("#network")
    north, south = report_852(1, "NORTH", 40, 140), report_852(2, "SOUTH", 900, 70)
    planner.drop({"items.csv": "sku,unit_cost\nLAGER,20\n", "a1.edi": north})
    for name, message, rows in (("a2.edi", south, "2 rows"), ("a3.edi", north, "2 rows")):
        expect(planner.page.locator("#stock-card .badge.good")).to_be_visible()
        planner.drop({name: message})
        expect(planner.page.locator("#stock-card .badge.good")).to_have_text(rows)
    planner.fill(lead_time=2, cost=50, capacity=200)
    planner.page.click("#to-today")
    planner.decision()
    stock = {line["site"]: line["on_hand"] for line in planner.last_request()["stock"]}
    assert stock == {"NORTH": 40, "SOUTH": 900}
    assert sum(row["quantity"] for row in planner.last_request("forecast")["history"]) == 210


def test_a_browser_that_keeps_nothing_says_so_and_still_plans(planner):
    planner.page.add_init_script("IDBFactory.prototype.open = () => { throw new Error('off'); }")
    planner.come_back(MONDAY)
    planner.page.click("#example-builders")
    expect(planner.page.locator("#decision")).to_contain_text("Fill rate")
    expect(planner.page.locator(".callout.error")).to_contain_text("not keeping your work")
