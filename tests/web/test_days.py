"""A planner's days in a row, against an ERP: set up, edit, send, come back, and no double order."""

import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.web.browser import as_csv
from tests.web.erp import DAY, MONDAY, Erp

ITEMS = [
    ("SKU", "Description", "Unit", "Unit Cost", "Order Multiple", "Backorder Cost", "Supplier"),
    ("LAGER", "Lager", "case", 20, 6, 8, "Brewery"),
    ("STOUT", "Stout", "case", 25, 6, 8, "Brewery"),
    ("TONIC", "Tonic", "case", 10, 12, 4, "Bottler"),
]
RATES = {"LAGER": 20, "STOUT": 12, "TONIC": 6}


def positions(request):
    """What the page told the service is in stock or coming."""
    dated = Counter()
    for receipt in request["receipts"]:
        dated[receipt.get("site", ""), receipt["sku"]] += receipt["quantity"]
    lines = {(line.get("site", ""), line["sku"]): line for line in request["stock"]}
    return {at: one["on_hand"] + max(one["on_order"], dated[at]) for at, one in lines.items()}


def truth(erp):
    return {place: erp.position(place) for place in erp.rates}


def enter(erp, rows, **how):
    for row in rows:
        place, due = (row.get("site", ""), row["sku"]), MONDAY.fromisoformat(row["arrives"])
        erp.order(place, int(row["quantity"]), due, row["order"], **how)


def next_morning(planner, erp):
    """Only the last days' sales are exported, under a new name each day."""
    erp.next_day()
    planner.come_back(erp.today)
    expect(planner.page.locator("#old-stock")).to_be_visible()
    expect(planner.page.locator("#decision")).to_have_count(0)
    files = {"stock": erp.stock_csv(), "sales": erp.sales_csv(days=3)}
    with planner.replanning():
        planner.drop({f"{name}_{erp.today}.csv": text for name, text in files.items()})
    assert planner.last_request()["today"] == erp.today.isoformat()


@pytest.fixture
def erp():
    return Erp({("", sku): rate for sku, rate in RATES.items()}, days_in_stock=3)


@pytest.fixture
def monday(planner, erp):
    """A single site that has just been set up, with a truck to send."""
    planner.come_back(MONDAY)
    items = as_csv(row[:-1] for row in ITEMS)
    planner.drop({"items.csv": items, "sales.csv": erp.sales_csv(), "stock.csv": erp.stock_csv()})
    planner.page.get_by_role("link", name="Finish it").click()
    planner.fill(lead_time=2, cost=50, capacity=420, currency="$")
    planner.page.click("#to-today")
    assert "Send a truck" in planner.decision()
    return planner


def test_one_site_orders_once_through_three_days(monday, erp):
    planner, page = monday, monday.page
    suggested = planner.order()
    assert 410 < sum(suggested.values()) <= 420

    with planner.replanning():
        planner.type_quantity("LAGER", 241)
    edited = planner.order()
    assert edited["LAGER"] == 240 > suggested["LAGER"]
    assert 410 < sum(edited.values()) <= 420
    expect(page.locator("#order")).to_contain_text("Packs of 6")
    expect(page.locator("#effect")).to_contain_text(re.compile(r"Cost over 28 days .\$\d.*→"))
    page.click("#undo")
    expect(page.get_by_label("Order of LAGER")).to_have_value(str(suggested["LAGER"]))
    assert planner.order() == suggested
    page.click("#redo")
    expect(page.get_by_label("Order of STOUT")).to_have_value(str(edited["STOUT"]))
    planner.come_back(MONDAY)
    planner.decision()
    assert planner.order() == edited
    value = sum(edited[sku] * cost for sku, _, _, cost, *_ in ITEMS[1:])
    expect(page.locator("#decision")).to_contain_text(f"${value:,.2f}")

    rows = planner.send()
    assert {row["sku"]: int(row["quantity"]) for row in rows} == edited
    enter(erp, [row for row in rows if row["sku"] == "LAGER"])
    enter(erp, [row for row in rows if row["sku"] != "LAGER"], booked_after=None)
    planner.come_back(MONDAY)
    assert "Today's order is sent" in planner.decision()
    assert positions(planner.last_request()) == truth(erp)
    with planner.replanning():
        page.click("#reopen")
    assert planner.order() == {}

    # Tuesday's export shows one line of the three.
    next_morning(planner, erp)
    assert planner.decision().startswith("Wait until")
    assert planner.last_request()["locks"] == []
    assert positions(planner.last_request()) == truth(erp)
    assert len(planner.last_request("forecast")["history"]) == len(erp.sales)
    with planner.replanning():
        planner.drop({"stock (1).csv": erp.stock_csv(), "open orders.csv": erp.receipts_csv()})
    assert positions(planner.last_request()) == truth(erp)
    planner.view("Sent orders")
    expect(page.locator(".sent-order")).to_contain_text("Partly in the exports")
    page.get_by_text("3 lines, and corrections").click()
    counted = {row[0].split()[0]: row[2:5] for row in planner.rows("Lines of TL-0001")}
    assert counted["LAGER"] == ["240", "0", "An open order has its number"]
    assert counted["STOUT"] == ["0", str(edited["STOUT"]), "No sign of it yet"]

    # On Wednesday it has arrived, and the open orders are still Tuesday's.
    planner.view("Today")
    next_morning(planner, erp)
    assert not erp.lines
    assert positions(planner.last_request()) == truth(erp)
    assert planner.decision().startswith("Wait until")
    expect(page.locator("#freshness")).to_contain_text("Open orders of Tue 5 Mar")
    planner.view("Sent orders")
    expect(page.locator(".sent-order .badge")).to_have_text("In the exports")


def test_an_order_that_never_comes_is_flagged_and_can_be_given_up(monday, erp):
    planner, page = monday, monday.page
    planner.send()
    for _ in range(2):
        erp.next_day()
    next_morning(planner, erp)
    expect(page.locator("#topic-unseen")).to_contain_text("TL-0001 was due on Wed 6 Mar")
    assert planner.order() == {}
    page.get_by_role("link", name="Check", exact=True).click()
    page.get_by_text("3 lines, and corrections").click()
    page.get_by_label("The whole order").select_option(label="It is not coming")
    with planner.replanning():
        planner.view("Today")
    assert positions(planner.last_request()) == truth(erp)
    assert planner.send()[0]["order"] == "TL-0002"


def test_yesterday_is_not_offered_as_today(monday, erp):
    planner, page = monday, monday.page
    with planner.replanning():
        planner.type_quantity("STOUT", 60)
    page.click("#review")
    enter(erp, planner.download_rows("#download-csv"), booked_after=None)
    expect(page.get_by_text("Downloaded")).to_be_visible()

    # The tab stays open overnight, and Monday's export is dropped in again.
    page.clock.set_fixed_time(f"{MONDAY + DAY} 08:00")
    page.mouse.move(5, 5)
    expect(page.locator("#old-stock")).to_contain_text("The stock is from Mon 4 Mar")
    expect(page.locator("#mark-sent")).to_have_count(0)
    planner.drop({"stock_tuesday.csv": erp.stock_csv()})
    with planner.replanning():
        page.click("#accept-old")
    assert "On the stock of Mon" in planner.decision()
    assert planner.last_request()["locks"] == []

    expect(page.locator(".callout.grave")).to_contain_text("Was order TL-0001 sent?")
    with planner.replanning():
        page.get_by_role("button", name="It was sent").click()
    assert positions(planner.last_request()) == truth(erp)
    assert planner.order() == {}


def test_a_second_tab_and_an_older_backup_both_know_what_was_sent(monday, erp, visit, server):
    planner, page = monday, monday.page
    planner.view("Set-up")
    _, backup = planner.download("#save-set-up")
    planner.view("Today")
    other = visit(server)
    assert "Send a truck" in other.decision()
    enter(erp, planner.send())
    expect(other.page.locator("#decision")).to_contain_text("Today's order is sent")
    other.page.close()

    planner.drop({"backup.json": backup})
    with planner.replanning():
        page.click("#confirm")
    assert "Today's order is sent" in planner.decision()
    assert positions(planner.last_request()) == truth(erp)

    planner.view("Set-up")
    page.click("#forget")
    page.click("#confirm")
    expect(page.locator("#cost")).to_have_value("")
    planner.view("Today")
    planner.come_back(MONDAY)
    expect(page.get_by_text("Drop your exports here")).to_be_visible()
    stored = page.evaluate(
        "async () => (await import('/page/js/setup/storage.js'))"
        ".readEntries(['files', 'imported', 'ledger', 'earlierSales', 'lanes'])"
    )
    assert stored == {}


def test_a_network_orders_once_and_promises_its_supply_once(planner):
    page = planner.page
    sizes = {"East": 1, "North": 1, "South": 2}
    rates = {
        (site, sku): size * rate for site, size in sizes.items() for sku, rate in RATES.items()
    }
    erp = Erp(rates, days_in_stock=3)
    planner.come_back(MONDAY)
    planner.view("Set-up")
    page.check("#network")
    supply = as_csv([("SKU", "Date", "Quantity"), ("STOUT", MONDAY, 240)])
    planner.drop(
        {"items.csv": as_csv(ITEMS), "supply.csv": supply}
        | {"sales.csv": erp.sales_csv(), "stock.csv": erp.stock_csv()}
    )
    planner.fill(**{"lane-name": "Round", "lead_time": 2, "cost": 80, "capacity": 700})
    page.select_option("#supplier", "Brewery")
    for site in ("North", "East"):
        page.select_option("#add-site", site)
    for at, (name, supplier) in enumerate([("Direct", "Brewery"), ("Mixers", "Bottler")], 1):
        page.click("#add-lane")
        page.fill(f"#lane-name-{at}", name)
        page.select_option(f"#supplier-{at}", supplier)
    page.select_option("#add-site-1", "South")
    page.click("#to-today")
    planner.decision()
    lanes = ["Round", "Direct", "Mixers/East", "Mixers/North", "Mixers/South"]
    assert page.locator(".tile bdi").all_inner_texts() == lanes
    expect(page.locator("#topic-scarce")).to_contain_text("Stout")

    with planner.replanning():
        planner.type_quantity("LAGER at East", 150)
    shown, sent = planner.order(), []
    assert shown["LAGER at East"] == 150
    page.click("#review")
    page.evaluate("() => { window.print = () => null; }")
    page.click("#print")
    stops = page.locator("#paper h2").all_text_contents()
    assert stops == ["Stop 1: North, order TL-0001", "Stop 2: East, order TL-0002"]
    page.click("#download-edi")
    planner.fill(**{"edi-sender": "BREWERY", "edi-receiver": "DEPOTS"})
    page.select_option("#edi-format", "x12_855")
    _, message = planner.download("#download-edi")
    assert re.findall(r"BAK\*00\*AP\*([\w-]+)", message) == ["TL-0001", "TL-0002"]
    assert sum(map(int, re.findall(r"PO1\*\d*\*(\d+)", message))) == sum(shown.values())
    page.click("#panel-close")

    while page.locator(".tile.go").count():
        page.locator(".tile.go").first.click()
        sent += planner.send()
    assert {f"{r['sku']} at {r['site']}": int(r["quantity"]) for r in sent}.items() > shown.items()
    (left,) = (row["quantity"] for row in planner.last_request()["supply"])
    assert sum(int(row["quantity"]) for row in sent if row["sku"] == "STOUT") == 240 - left > 0
    orders = {(row["lane"], row["truck"], row["site"]): row["order"] for row in sent}
    assert len(set(orders.values())) == len(orders)
    enter(erp, [row for row in sent if row["site"] == "North"])
    enter(erp, [row for row in sent if row["site"] != "North"], booked_after=None)

    for _ in range(2):
        next_morning(planner, erp)
        assert positions(planner.last_request()) == truth(erp)
        assert planner.last_request()["supply"][0]["quantity"] == left
        page.get_by_role("button", name="Mixers/South").click()
        assert "Wait until" in planner.decision()
    assert not erp.lines
