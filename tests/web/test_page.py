"""The five steps, as a planner takes them."""

import random
import re

import pytest
from playwright.sync_api import expect

from tests.processes import wait_for
from tests.web.browser import as_csv

NAMES = {"QS": "Top-up", "QSs": "Early top-up", "sQ": "Reorder point", "risk": "Combined risk"}


def number(text):
    return float(re.search(r"[\d,.]+", text)[0].replace(",", ""))


def small_request(*skus):
    items = [
        {"sku": sku, "demand_rate": 5, "holding_cost": 6, "backorder_cost": 100} for sku in skus
    ]
    return {"problem": {"lead_time": 1, "truck": {"cost": 100}, "items": items}, "policies": ["QS"]}


def test_an_example_goes_through_all_five_steps_on_a_tablet(planner, server):
    page = planner.page
    page.set_viewport_size({"width": 768, "height": 1024})

    def fits_the_screen():
        text = page.inner_text("main")
        assert not re.search(r"NaN|undefined|null|Infinity|\[object|false", text), text
        return page.evaluate(
            "() => [document.documentElement, ...document.querySelectorAll('.scroller')]"
            ".every(box => box.scrollWidth <= box.clientWidth)"
        )

    page.get_by_role("button", name="Drinks wholesaler").click()
    verdict = planner.wait("#verdict")
    answer = planner.last_job(server)["results"][0]["result"]
    results = sorted(answer["results"].values(), key=lambda result: result["cost"]["total"])
    assert NAMES[answer["best"]] in verdict
    for row, result in zip(planner.rows("Policies"), results, strict=True):
        assert row[0].startswith(NAMES[result["policy"]["type"]])
        cost, margin = map(number, row[1].split("±"))
        assert cost == pytest.approx(result["cost"]["total"], abs=0.0051)
        assert result["ci95"] <= margin <= result["ci95"] + 0.01
        assert number(row[3]) == pytest.approx(100 * result["fill_rate"], abs=0.011)
        assert number(row[4]) == pytest.approx(result["trucks_per_time"], rel=0.01)
        assert number(row[5]) == pytest.approx(100 * result["truck_utilization"], abs=0.051)
    trucks = min(result["cost"]["ordering"] for result in results)
    for chart, base in zip(planner.charts(), (0, trucks), strict=True):
        stacked = map(sum, zip(*(trace["x"] for trace in chart["traces"]), strict=True))
        assert list(stacked) == pytest.approx([r["cost"]["total"] - base for r in results])
        assert chart["shapes"][0]["x0"] == pytest.approx(answer["lower_bound"] - base)
    page.locator(".chart .nsewdrag").first.hover(position={"x": 40, "y": 20})
    expect(page.locator(".hovertext")).to_contain_text("Trucks: €")
    assert fits_the_screen()

    page.get_by_label("Use Top-up").check()
    levels = answer["results"]["QS"]["policy"]["order_up_to"]
    rows = planner.download_rows("#download-parameters")
    assert {row["sku"]: int(row["order_up_to"]) for row in rows} == levels

    planner.step("Today's truck")
    assert "Send a truck" in planner.decision()
    plan = planner.saved_plan()
    assert plan["policy"] == answer["results"]["QS"]["policy"]
    request = {key: plan[key] for key in ("problem", "policy", "stock")}
    (truck,) = server.post("dispatch", request).json()["trucks"]
    load = {row["sku"]: int(row["quantity"]) for row in planner.download_rows("#download-load")}
    assert load == {line["sku"]: line["quantity"] for line in truck["lines"]}
    rates = {item["sku"]: item["demand_rate"] for item in plan["problem"]["items"]}
    on_hand = {line["sku"]: line["on_hand"] for line in plan["stock"]}
    for row in planner.rows("cover"):
        sku = row[0].split()[0]
        covers = [on_hand[sku] / rates[sku], (on_hand[sku] + load.get(sku, 0)) / rates[sku]]
        assert [number(row[4]), number(row[5])] == pytest.approx(covers, abs=0.051)
    for kind, share in (("trailer", truck["space"] / 12), ("gauge", truck["weight"] / 9000)):
        widths = page.locator(f".{kind} .block").evaluate_all("all => all.map(b => b.style.width)")
        assert sum(map(number, widths)) == pytest.approx(100 * share, abs=0.01)
    assert fits_the_screen()

    planner.step("What if")
    planner.fill(values="6 12")
    page.click("#run-sweep")
    assert "your truck size of 12 pallets" in planner.wait("#finding")
    points = planner.last_job(server)["results"][0]["result"]["points"]
    for trace, policy in zip(planner.charts()[0]["traces"], NAMES, strict=True):
        assert trace["x"] == [6, 12]
        assert trace["y"] == [p["result"]["results"][policy]["cost"]["total"] for p in points]
    assert fits_the_screen()

    planner.step("Check on history")
    planner.fill(start="2026-05-20")
    page.select_option("#refit", label="4 weeks")
    page.click("#run-replay")
    headline = planner.wait("#replayed h2")
    replays = planner.last_job(server)["results"][0]["result"]["results"]
    ours, erp = (replays[plan]["delivered"]["cost"]["total"] for plan in ("QS", "erp_practice"))
    assert ("less than ERP" in headline) == (round(ours, 2) < round(erp, 2))
    plans = ("QS", "erp_practice", "static_poisson")
    for row, plan in zip(planner.rows("Replay"), plans, strict=True):
        costs = [replays[plan][side]["inventory_cost"] for side in ("delivered", "promised")]
        assert list(map(number, row[2].split("promised"))) == pytest.approx(costs, abs=0.0051)
    _, stock, _, marks = planner.charts()[2]["traces"]
    assert stock["y"] == replays["QS"]["series"]["on_hand"]
    assert marks["x"] == [truck["date"] for truck in replays["QS"]["series"]["trucks"]]
    assert fits_the_screen()

    planner.step("Your data")
    page.click("#items-columns")
    assert fits_the_screen()
    planner.fill(lead_time=3)
    planner.step("What if")
    expect(page.get_by_text("Choose what to change")).to_be_visible()

    planner.step("Your data")
    planner.give("items", "sku,holding_cost\nMine,1\n")
    expect(page.locator("#items-card")).to_contain_text("1 row")
    expect(page.locator("#sales-card")).not_to_contain_text("drinks_sales.csv")
    expect(page.locator("#cost")).to_have_value("")


def test_bad_files_and_settings_are_mended_where_the_fault_is(planner):
    page = planner.page
    planner.give("items", "Item Code,Unit Cost\nA,3.50\nB,lots\n")
    expect(page.locator("#items-card .faults")).to_contain_text("lots")
    assert [row[:2] for row in planner.rows("Faults in the items file")] == [["3", "Unit Cost"]]
    planner.give("items", "Item Code,Unit Cost\nA,3.50\n")
    expect(page.locator("#items-card .badge")).to_have_text("1 row")

    sales = [("Item Code", "Date", "Went out"), *(("A", f"0{d}/04/2026", 6) for d in range(1, 10))]
    planner.give("sales", as_csv(sales, ";"))
    expect(page.locator("#sales-card .faults")).to_contain_text("quantity")
    page.get_by_label("Read Went out as").select_option("quantity")
    expect(page.locator("#sales-card .faults")).to_contain_text("ambiguous")
    expect(page.get_by_label("Date order")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Date order").select_option("dmy")
    expect(page.locator("#sales-card .badge")).to_have_text("9 rows")

    planner.fill(cost=10, capacity="1,200")
    page.click("#compare")
    expect(page.locator("#capacity")).to_be_focused()
    expect(page.locator("#capacity-fault")).to_contain_text("comma")
    expect(page.locator("#lead_time-fault")).to_be_visible()
    planner.fill(capacity=5_000_000, lead_time="1,5")
    page.click("#compare")
    page.get_by_role("link", name="Change it in step 1").click()
    expect(page.locator("#capacity-fault")).to_contain_text("the limit is")

    planner.fill(capacity=30)
    page.get_by_label("One service target for all").check()
    planner.fill(fill_rate_target=95.5)
    page.click("#compare")
    planner.wait("#verdict")
    expect(page.locator(".heading")).to_contain_text("sales up to 9 Apr 2026")
    problem = planner.saved_plan()["problem"]
    (item,) = problem["items"]
    assert (problem["lead_time"], item["fill_rate_target"]) == (1.5, 0.955)
    assert item["holding_cost"] == pytest.approx(3.5 * 0.25 / 365)
    assert set(planner.refused) == {422}
    planner.refused.clear()


def test_skus_stay_text_and_stock_can_be_typed_or_assumed(planner):
    page = planner.page
    markup, formula = '<img src=x onerror="alert(1)"><b>A</b>', '=HYPERLINK("x";"y"),1'
    planner.open(small_request(markup, formula, "__proto__"))
    planner.wait("#verdict")
    assert {row[0] for row in planner.rows("parameters")} == {markup, formula, "__proto__"}
    rows = planner.download_rows("#download-parameters")
    assert {row["sku"] for row in rows} == {markup, "'" + formula, "__proto__"}
    assert len({row["order_up_to"] for row in rows}) == 1

    planner.step("Today's truck")
    expect(page.get_by_text("What is in stock today?")).to_be_visible()
    page.get_by_label(f"On hand of {markup}").press_sequentially("-12")
    page.get_by_label("Assume, for 2 SKUs").fill("1")
    page.click("#assume")
    assert "On assumed stock" in planner.decision()
    expect(page.locator(".callout", has_text="may run out")).to_contain_text(markup)
    expect(page.locator(".trailer")).to_contain_text(markup)
    assert page.locator("main img").count() == 0
    assert "assumed" in planner.download("#download-load")[0]
    lines = planner.download_rows("#download-load")
    before = {line["sku"]: (line["position_before"], line["stock"]) for line in lines}
    assert before[markup] == ("-12", "given")
    assert before["'" + formula] == ("5", "assumed")

    page.get_by_label(f"On hand of {markup}").fill("many")
    expect(page.locator("#download-load")).to_have_count(0)
    for sku in (markup, formula, "__proto__"):
        page.get_by_label(f"On hand of {sku}").fill("16")
    decision = planner.decision()
    assert "Wait" in decision
    assert "assumed" not in decision
    page.click("#load-anyway")
    expect(page.get_by_text("If a truck left now")).to_be_visible()
    assert planner.download("#download-load")[0] == "load-not-due.csv"


def test_a_wrong_key_is_asked_for_again_and_the_keyboard_is_enough(visit, start_server):
    planner = visit(start_server(api_keys="right-key"))
    page, keyboard = planner.page, planner.page.keyboard

    def tab_to(selector, key="Tab"):
        for _ in range(40):
            keyboard.press(key)
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"{key} never reaches {selector}")

    planner.open(small_request("A", "B"))
    expect(page.get_by_role("dialog")).to_be_visible()
    keyboard.press("Escape")
    expect(page.get_by_role("alert")).to_contain_text("An API key is needed")
    tab_to("#compare-control")
    keyboard.press("Enter")
    for key, complaint in (("wrong-kéy✓", ""), ("right-key", "does not know that key")):
        expect(page.locator("#key-fault")).to_contain_text(complaint)
        expect(page.locator("#key")).to_be_focused()
        keyboard.insert_text(key)
        keyboard.press("Enter")
    planner.wait("#verdict")

    tab_to("#parameters-sort-0")
    keyboard.press("Enter")
    assert [row[0] for row in planner.rows("parameters")] == ["B", "A"]
    expect(page.locator("#parameters-sort-0")).to_be_focused()
    tab_to("nav a[href='#truck']", "Shift+Tab")
    keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Today's truck")).to_be_focused()
    for index in (0, 1):
        tab_to(f"#stock-on_hand-{index}")
        keyboard.type("-10")
    assert "Send" in planner.decision()
    expect(page.locator("#stock-on_hand-1")).to_be_focused()
    assert [line["on_hand"] for line in planner.saved_plan()["stock"]] == [-10, -10]
    assert not [request for request in planner.requests if "right-key" in request.url]
    assert planner.refused == [401, 401, 401]
    planner.refused.clear()


def test_two_thousand_skus_are_searched_sorted_and_cancelled(planner, server):
    page, rng = planner.page, random.Random(1)
    request = small_request(*(f"S{number}" for number in range(2000)))
    request["problem"]["truck"]["capacity"] = 500
    for item in request["problem"]["items"]:
        item |= {"demand_rate": round(rng.uniform(0.05, 1), 3), "holding_cost": 0.1}
    request["problem"]["items"][1234]["demand_rate"] = 7
    planner.open(request)
    planner.wait("#verdict")
    expect(page.locator("#parameters")).to_contain_text("SKUs 1 to 20 of 2,000")
    page.get_by_role("button", name="Next").click()
    assert planner.rows("parameters")[0][0] == "S20"
    for _ in range(2):
        page.get_by_role("button", name="Demand").click()
    assert planner.rows("parameters")[0][0] == "S1234"
    page.get_by_label("Search parameters").fill("s199")
    assert len(planner.rows("parameters")) == 11
    assert len(planner.download_rows("#download-parameters")) == 2000

    planner.step("Today's truck")
    page.click("#assume")
    planner.decision()
    assert len(planner.rows("cover")) == 20

    planner.step("What if")
    planner.fill(values=" ".join(map(str, range(1000, 3000, 100))))
    page.click("#run-sweep")
    expect(page.locator("#sweep-progress")).to_contain_text("% done")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("button", name="Start again")).to_be_focused()
    wait_for(lambda: planner.last_job(server)["status"] == "cancelled")


def test_a_policy_that_the_search_left_out_leaves_a_gap(planner):
    def leave_out(answer, name):
        del answer["results"][name]
        (answer["best"],) = answer["results"]
        message = f"No {name} policy was found that settles within a simulation."
        answer["warnings"].append({"code": "policy_left_out", "message": message})

    def edited(route):
        job = route.fetch().json()
        for answer in (each["result"] for each in job["results"] if each.get("result")):
            if "points" in answer:
                leave_out(answer["points"][0]["result"], "QSs")
                leave_out(answer["points"][2]["result"], "QS")
            else:
                leave_out(answer, "QSs")
        route.fulfill(json=job)

    page = planner.page
    page.route(re.compile(r"/v1/jobs/[^?]+$"), edited)
    planner.open(small_request("A", "B") | {"policies": ["QS", "QSs"]})
    assert planner.wait("#verdict").startswith("Top-up costs")
    expect(page.locator(".callout.warning")).to_contain_text("No “Early top-up” policy")

    planner.step("What if")
    planner.fill(values="5 10 15")
    page.click("#run-sweep")
    planner.wait("#finding")
    assert [trace["x"] for trace in planner.charts()[0]["traces"]] == [[5, 10], [10, 15]]
    gaps = [
        [cell == "\N{EN DASH}" for cell in row[1:]] for row in planner.rows("Cost at each value")
    ]
    assert gaps == [[False, True], [False, False], [True, False]]
    expect(page.locator(".callout.warning")).to_contain_text("At 5: No “Early top-up” policy")
