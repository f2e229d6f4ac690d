"""The second section: comparing policies, what if, and the check on history."""

import re

import pytest
from playwright.sync_api import expect

from tests.processes import wait_for
from tests.web.browser import number, small_request
from tests.web.erp import MONDAY

NAMES = {"QS": "Top-up", "QSs": "Early top-up", "sQ": "Reorder point", "risk": "Combined risk"}


def test_an_example_goes_through_every_study_on_a_tablet(planner, server):
    page = planner.page
    page.set_viewport_size({"width": 768, "height": 1024})

    planner.come_back(MONDAY)
    page.click("#example-drinks")
    planner.decision()
    planner.view("Compare policies")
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
    assert planner.fits_the_screen()

    page.get_by_label("Use Top-up").check()
    levels = answer["results"]["QS"]["policy"]["order_up_to"]
    rows = planner.download_rows("#download-parameters")
    assert {row["sku"]: int(row["order_up_to"]) for row in rows} == levels

    planner.view("Policy's truck")
    planner.wait("#policy-decision")
    plan = planner.saved_plan()
    assert plan["policy"] == answer["results"]["QS"]["policy"]
    request = {key: plan[key] for key in ("problem", "policy", "stock")}
    trucks = server.post("dispatch", request).json()["trucks"]
    assert planner.wait("#policy-decision").startswith("Send" if trucks else "Wait")
    if not trucks:
        page.click("#load-anyway")
    (truck,) = trucks or [server.post("allocate", request).json()]
    load = {row["sku"]: int(row["quantity"]) for row in planner.download_rows("#download-load")}
    assert load == {line["sku"]: line["quantity"] for line in truck["lines"]}
    rates = {item["sku"]: item["demand_rate"] for item in plan["problem"]["items"]}
    position = {x["sku"]: x["on_hand"] + x["on_order"] - x["backorders"] for x in plan["stock"]}
    for row in planner.rows("cover"):
        sku = row[0].split()[0]
        covers = [position[sku] / rates[sku], (position[sku] + load.get(sku, 0)) / rates[sku]]
        assert [number(row[4]), number(row[5])] == pytest.approx(covers, abs=0.051)
    for kind, share in (("trailer", truck["space"] / 14), ("gauge", truck["weight"] / 10500)):
        widths = page.locator(f".{kind} .block").evaluate_all("all => all.map(b => b.style.width)")
        assert sum(map(number, widths)) == pytest.approx(100 * share, abs=0.01)
    assert planner.fits_the_screen()

    planner.view("What if")
    planner.fill(values="7 14")
    page.click("#run-sweep")
    assert "truck size of" in planner.wait("#finding")
    points = planner.last_job(server)["results"][0]["result"]["points"]
    for trace, policy in zip(planner.charts()[0]["traces"], NAMES, strict=True):
        assert trace["x"] == [7, 14]
        assert trace["y"] == [p["result"]["results"][policy]["cost"]["total"] for p in points]
    assert planner.fits_the_screen()

    planner.view("Check on history")
    planner.fill(start="2024-01-25")
    page.check("#replay-QS")
    page.select_option("#refit", label="4 weeks")
    page.click("#run-replay")
    headline = planner.wait("#replayed h2")
    replay = planner.last_job(server)["results"][0]["result"]
    replays, best = replay["results"], replay["best"]
    ours, erp = (replays[plan]["delivered"]["cost"]["total"] for plan in (best, "erp_practice"))
    assert ("less than ERP" in headline) == (round(ours, 2) < round(erp, 2))
    plans = ("schedule", "QS", "erp_practice", "static_poisson")
    for row, plan in zip(planner.rows("Replay"), plans, strict=True):
        costs = [replays[plan][side]["inventory_cost"] for side in ("delivered", "promised")]
        assert list(map(number, row[2].split("promised"))) == pytest.approx(costs, abs=0.0051)
    _, stock, _, marks = planner.charts()[2]["traces"]
    assert stock["y"] == replays[best]["series"]["on_hand"]
    assert marks["x"] == [truck["date"] for truck in replays[best]["series"]["trucks"]]
    assert planner.fits_the_screen()

    planner.view("Set-up")
    planner.fill(currency="$")
    planner.view("What if")
    expect(page.locator("#finding")).to_contain_text("$")
    planner.view("Set-up")
    planner.fill(lead_time=4)
    planner.view("What if")
    expect(page.get_by_text("Choose what to change")).to_be_visible()


def test_the_daily_plan_is_tried_under_other_targets_and_days(planner, server):
    page = planner.page
    planner.open(small_request("A", "B") | {"stock": [{"sku": s, "on_hand": 20} for s in "AB"]})
    planner.decision()
    planner.view("What if")
    page.select_option("#term", "fill_rate_target")
    planner.fill(values="80 100")
    page.click("#run-sweep")
    expect(page.locator("#values-fault")).to_contain_text("such as 95")
    planner.fill(values="80 99")
    page.click("#run-sweep")
    assert "more than one of" in planner.wait("#finding")
    _, low, high = planner.rows("Cost at each value")
    assert number(low[1]) < 90 < 97 < number(high[1])
    assert number(low[4]) < number(high[4])

    page.select_option("#term", "dispatch_days")
    planner.fill(values="monday; Thu, Mon")
    page.click("#run-sweep")
    assert "None of these clearly beats" in planner.wait("#finding")
    _, once, twice = planner.rows("Cost at each value")
    assert (once[0], number(once[2]), twice[0], number(twice[2])) == ("Mon", 1, "Mon, Thu", 2)
    answer = server.post("schedule", planner.last_request()).json()
    assert number(twice[6]) == pytest.approx(answer["cost"]["total"], abs=0.0051)


def test_a_policy_loads_a_truck_that_is_not_due_only_when_asked(planner):
    page, formula = planner.page, '=HYPERLINK("x";"y"),1'
    stock = [{"sku": sku, "on_hand": 16} for sku in (formula, "__proto__")]
    planner.open(small_request(formula, "__proto__") | {"stock": stock})
    planner.decision()
    planner.view("Policy's truck")
    assert "Wait" in planner.wait("#policy-decision")
    rows = planner.download_rows("#download-parameters")
    assert {row["sku"] for row in rows} == {"'" + formula, "__proto__"}
    page.click("#load-anyway")
    expect(page.get_by_text("If a truck left now")).to_be_visible()
    assert planner.download("#download-load")[0] == "load-not-due.csv"


def test_a_long_job_is_cancelled_on_the_server(planner, server):
    page = planner.page
    request = small_request(*(f"S{index}" for index in range(300)))
    for index, item in enumerate(request["problem"]["items"]):
        item["demand_rate"] = 1 + index / 100
    planner.open(request | {"policies": ["QSs", "sQ"]})
    planner.wait("#assume")
    planner.view("What if")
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
    planner.wait("#assume")
    planner.view("Compare policies")
    assert planner.wait("#verdict").startswith("Top-up costs")
    expect(page.locator(".callout.warning")).to_contain_text("No “Early top-up” policy")

    planner.view("What if")
    planner.fill(values="5 10 15")
    page.click("#run-sweep")
    planner.wait("#finding")
    assert [trace["x"] for trace in planner.charts()[0]["traces"]] == [[5, 10], [10, 15]]
    gaps = [
        [cell == "\N{EN DASH}" for cell in row[1:]] for row in planner.rows("Cost at each value")
    ]
    assert gaps == [[False, True], [False, False], [True, False]]
    expect(page.locator(".callout.warning")).to_contain_text("At 5: No “Early top-up” policy")
