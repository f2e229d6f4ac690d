"""The first view, a SKU's panel and the calendar, and the standards that they all keep."""

import random
import re

import pytest
from playwright.sync_api import expect

from tests.web.browser import as_csv, number, small_request
from tests.web.erp import DAY, MONDAY


def example(planner, name):
    planner.come_back(MONDAY)
    planner.page.click(f"#example-{name}")
    return planner.decision()


def week_of(planner, sku, week):
    """The demand that the last plan was made for."""
    (item,) = (one for one in planner.last_request()["forecast"]["items"] if one["sku"] == sku)
    return sum(item["mean"][7 * week : 7 * week + 7])


def test_the_first_view_and_the_calendar_show_the_services_answer(planner, server):
    page = planner.page
    assert "Send a truck" in example(planner, "drinks")
    answer = server.post("schedule", planner.last_request()).json()
    (truck,) = answer["trucks"]
    assert planner.order() == {line["sku"]: line["quantity"] for line in truck["lines"]}
    expect(page.locator(".load")).to_contain_text(f"{truck['quantity']:,} cases")
    expect(page.locator(".load")).to_contain_text("of 14 pallets")
    assert not re.search(r"\bunits?\b", page.inner_text("main"))
    attention = page.locator("#attention")
    expect(attention).to_contain_text("Mango juice runs out")
    expect(attention).to_contain_text("420 cases on Wed 28 Feb")
    expect(attention).to_contain_text("overdue")

    for item in answer["items"]:
        page.locator("#order").get_by_role("button", name=item["sku"]).first.click()
        terms = [
            row[1].replace("\N{MINUS SIGN}", "-").replace(",", "")
            for row in planner.rows("The sum")
        ]
        assert sum(map(float, terms)) == pytest.approx(item["quantity"])
        assert float(terms[0]) == pytest.approx(item["sum"]["demand"], abs=0.5)
        page.keyboard.press("Escape")

    planner.view("Calendar")
    expect(page.locator(".day.closed")).to_contain_text("21 Mar")
    booked = [row["leaves"] for row in planner.download_rows("#download-trucks")]
    later = [one["date"] for one in answer["outlook"] for _ in one["trucks"]]
    assert booked == [answer["today"], *later]
    page.locator("button.trip.expected").first.click()
    lines = [line for truck in answer["outlook"][0]["trucks"] for line in truck["lines"]]
    assert sum(number(row[1]) for row in planner.rows("load")) == sum(x["quantity"] for x in lines)


def test_a_week_is_overridden_a_promotion_added_and_a_sale_kept(planner):
    page = planner.page
    example(planner, "drinks")
    usual, cider = week_of(planner, "D-108", 2), week_of(planner, "D-111", 0)
    page.locator("#order").get_by_role("button", name="Energy cans").click()
    with planner.replanning():
        page.fill("#override-1", "500")
        page.keyboard.press("Enter")
    assert week_of(planner, "D-108", 1) == pytest.approx(500, rel=0.01)

    page.click("#new-promotion")
    dates = {"promotion-date": MONDAY + 14 * DAY, "promotion-until": MONDAY + 20 * DAY}
    planner.fill(**dates, **{"promotion-name": "Flyer"})
    with planner.replanning():
        page.click("#add-promotion")
    assert week_of(planner, "D-108", 2) > 1.5 * usual
    expect(page.locator("#panel rect.span")).to_have_count(2)
    with planner.replanning():
        page.click("#panel-undo")
    assert week_of(planner, "D-108", 2) == pytest.approx(usual, rel=0.05)
    page.click("#panel-close")

    with planner.replanning():
        page.locator("#topic-aside").get_by_role("button", name="Keep").click()
    assert week_of(planner, "D-111", 0) > 1.2 * cider
    expect(page.locator("#topic-aside")).to_have_count(0)


def test_a_pin_that_is_refused_cannot_be_sent_and_can_be_undone(planner):
    page = planner.page
    stock = [{"sku": "A", "on_hand": 0, "available": 30}]
    planner.open(small_request("A") | {"stock": stock})
    planner.decision()
    before = planner.order()
    planner.type_quantity("A", "lots")
    expect(page.locator("#order .fault")).to_contain_text("Enter a number")
    assert planner.order() == before
    planner.type_quantity("A", 31)
    expect(page.get_by_role("alert")).to_contain_text("available")
    expect(page.locator("#review")).to_have_attribute("aria-disabled", "true")
    page.keyboard.press("Control+z")
    planner.decision()
    assert planner.order() == before
    assert planner.refused.pop() == 422


def test_names_stay_text_everywhere(planner):
    page = planner.page
    markup, formula = '<img src=x onerror="alert(1)"><b>A</b>', '=HYPERLINK("x";"y"),1'
    request = small_request(markup, formula, "__proto__")
    request["problem"]["items"][0] |= {"name": markup, "unit": "<img src=y>"}
    planner.open(request)
    page.get_by_label("To try it out, assume for 3 SKUs").fill("0.2")
    page.click("#assume")
    assert "On assumed stock" in planner.decision()
    assert planner.order().keys() == {markup, formula, "__proto__"}
    expect(page.locator(".trailer")).to_contain_text(markup)
    page.locator("#order").get_by_role("button", name=markup).first.click()
    expect(page.locator("#panel-title")).to_have_text(markup)
    assert page.locator(":is(main, dialog) img").count() == 0
    page.click("#panel-close")
    page.click("#review")
    expect(page.locator("#panel .callout.grave").first).to_be_visible()
    page.evaluate("() => { window.print = () => null; }")
    page.click("#print")
    assert markup in page.text_content("#paper")
    assert {row["sku"] for row in planner.download_rows("#download-csv")} == {
        markup,
        "'" + formula,
        "__proto__",
    }
    assert page.locator(":is(main, dialog, #paper) img").count() == 0


def test_a_wrong_key_is_asked_for_again_and_the_keyboard_is_enough(visit, start_server):
    planner = visit(start_server(api_keys="right-key"))
    page, keyboard = planner.page, planner.page.keyboard

    def tab_to(selector, key="Tab"):
        for _ in range(40):
            keyboard.press(key)
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"{key} never reaches {selector}")

    planner.open(small_request("A", "B") | {"stock": [{"sku": s, "on_hand": 1} for s in "AB"]})
    expect(page.get_by_role("dialog")).to_be_visible()
    keyboard.press("Escape")
    expect(page.get_by_role("alert")).to_contain_text("An API key is needed")
    tab_to("#unpinned-control")
    keyboard.press("Enter")
    for key, complaint in (("wrong-kéy✓", ""), ("right-key", "does not know that key")):
        expect(page.locator("#key-fault")).to_contain_text(complaint)
        expect(page.locator("#key")).to_be_focused()
        keyboard.insert_text(key)
        keyboard.press("Enter")
    planner.decision()

    tab_to("#order .plain")
    keyboard.press("Enter")
    expect(page.locator("#panel-title")).to_be_focused()
    keyboard.press("Escape")
    expect(page.locator("#order .plain").first).to_be_focused()
    # The first figure's plan arrives while the second is being typed.
    tab_to("[aria-label='Order of A']")
    with planner.replanning():
        keyboard.type("40")
        tab_to("[aria-label='Order of B']")
        keyboard.type("3")
    with planner.replanning():
        keyboard.type("5\n")
    assert planner.order() == {"A": 40, "B": 35}
    expect(page.get_by_label("Order of B")).to_be_focused()
    tab_to("#review", "Shift+Tab")
    keyboard.press("Enter")
    tab_to("#mark-sent")
    keyboard.press("Enter")
    expect(page.locator("#decision")).to_contain_text("TL-0001: 75 units of 2 SKUs")
    assert not [request for request in planner.requests if "right-key" in request.url]
    assert planner.refused == [401, 401, 401]
    planner.refused.clear()


def test_every_daily_view_fits_a_phone_and_no_sku_breaks(planner):
    page = planner.page
    page.set_viewport_size({"width": 360, "height": 800})
    assert planner.fits_the_screen()
    example(planner, "brewery")
    page.get_by_role("button", name="Coast round").click()
    assert planner.fits_the_screen()
    lines = page.locator(".sku > :first-child").evaluate_all(
        "all => all.map(sku => { const range = new Range(); range.selectNodeContents(sku);"
        " return range.getClientRects().length; })"
    )
    assert set(lines) == {1}
    page.locator("#order .plain").first.click()
    assert planner.fits_the_screen()
    page.click("#panel-close")
    page.click("#review")
    assert planner.fits_the_screen()
    with planner.replanning():
        page.click("#mark-sent")
    for view in ("Calendar", "Sent orders", "Set-up"):
        planner.view(view)
        assert planner.fits_the_screen(), view


def test_two_thousand_skus_are_searched_sorted_edited_and_sent(planner):
    page, rng = planner.page, random.Random(1)
    items = [(f"S{index}", round(rng.uniform(0.05, 1), 3), 0.01, 2) for index in range(2000)]
    stock = [(sku, 9000 if sku == "S1234" else rng.randrange(9)) for sku, *_ in items]
    planner.view("Set-up")
    planner.drop(
        {
            "items.csv": as_csv([("sku", "demand_rate", "holding_cost", "backorder_cost"), *items]),
            "stock.csv": as_csv([("sku", "on_hand"), *stock]),
        }
    )
    planner.fill(lead_time=1, cost=100, capacity=5000)
    page.click("#to-today")
    planner.decision()
    expect(page.locator("#order")).to_contain_text("SKUs 1 to 25 of 2,000")
    page.click("#order-sort-0")
    page.get_by_role("button", name="Next", exact=True).click()
    assert planner.rows("order")[0][0] == "S25"
    for _ in range(2):
        page.get_by_role("button", name="In stock").click()
    assert planner.rows("order")[0][0] == "S1234"
    page.get_by_label("Search order").fill("s199")
    assert len(planner.rows("order")) == 11
    with planner.replanning():
        planner.type_quantity("S1999", 77)
    rows = planner.send()
    assert len(rows) > 500
    assert sum(int(row["quantity"]) for row in rows if row["sku"] == "S1999") == 77
    sent = sum(int(row["quantity"]) for row in rows)
    assert sum(receipt["quantity"] for receipt in planner.last_request()["receipts"]) == sent
