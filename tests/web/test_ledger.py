"""A sent order is never ordered twice, nor counted twice: the sums, without the views."""

import json
import random
from pathlib import Path

import pytest

from tests.web.erp import DAY, MONDAY, Erp

DRIVER = Path(__file__).with_name("ledger_driver.js").read_text()


@pytest.fixture(scope="module")
def ledger(browser, server):
    with browser.new_context() as context:
        page = context.new_page()
        page.route("**/js/main.js", lambda route: route.fulfill(content_type="text/javascript"))
        page.goto(server.url)
        yield lambda steps: json.loads(page.evaluate(DRIVER, json.dumps(steps)))


def day(number):
    return (MONDAY + number * DAY).isoformat()


def morning(number, on_hand, on_order=0, receipts=None, sales_to=None, **more):
    """One SKU that sells 10 a day. `receipts` are due days, quantities and numbers."""
    days = range(-28, number if sales_to is None else sales_to)
    exports = {
        "date": day(number),
        "stock": [{"sku": "A", "on_hand": on_hand, "on_order": on_order}],
        "history": [{"sku": "A", "date": day(past), "quantity": 10} for past in days],
    }
    if receipts is not None:
        exports["receiptsDate"] = day(number)
        exports["receipts"] = [
            {"sku": "A", "date": day(due), "quantity": quantity, "number": name}
            for due, quantity, name in receipts
        ]
    return {"today": day(number), "exports": exports | more}


def without_sales_of(number, step):
    history = [row for row in step["exports"]["history"] if row["date"] != day(number)]
    return step | {"exports": step["exports"] | {"history": history}}


def send(quantity=60, due=3, number="TL-1"):
    lines = [{"sku": "A", "quantity": quantity}]
    return {"send": {"number": number, "arrives": day(due), "lines": lines}}


def position(planned):
    stock, dated = planned["stock"], sum(one["quantity"] for one in planned["receipts"])
    return stock["on_hand"] + max(stock.get("on_order", 0), dated)


# Monday has 100 on hand and 30 of an older order due on Tuesday. 60 are sent, due on Thursday.
CASES = {
    "not booked yet": ([morning(1, 120)], 180, None),
    "by its number": ([morning(1, 120, 60, [(4, 60, " tl-1")])], 180, "number"),
    "by its day": ([morning(1, 120, 60, [(3, 60, "4500017")])], 180, "due_date"),
    "undated, while the older one is open": ([morning(1, 90, 90)], 180, "on_order"),
    "undated, as the older one arrives": ([morning(1, 120, 60)], 180, "stock"),
    "partly booked": ([morning(1, 120, 24, [(3, 24, "TL-1")])], 180, "number"),
    "received, and never on order": ([morning(3, 160)], 160, "stock"),
    "partly received": ([morning(3, 124)], 160, "stock"),
    "received, with two broken": ([morning(3, 158)], 158, "stock"),
    "received, with the sales late": ([morning(3, 157, sales_to=1)], 157, "estimate"),
    "not received, with the sales late": ([morning(3, 104, sales_to=1)], 164, None),
    "received, with a day's sales left out": (
        [without_sales_of(1, morning(3, 160))],
        160,
        "estimate",
    ),
    "a recount before it is due": ([morning(1, 138)], 198, None),
    "booked, then cancelled in the ERP": ([morning(1, 90, 90), morning(2, 110)], 110, "on_order"),
    "the same export, taken for Tuesday's": ([morning(1, 100, 30)], 190, None),
    "Monday's export after Tuesday's": (
        [morning(1, 90, 90), morning(2, 110, 60), morning(0, 100, 30) | {"today": day(2)}],
        190,
        None,
    ),
    "received, with older open orders": (
        [morning(3, 160, 0, [(1, 30, ""), (3, 60, "TL-1")], receiptsDate=day(0))],
        160,
        "stock",
    ),
    "the planner says it is not coming": (
        [morning(4, 90), {"judge": {"index": 0, "verdict": "cancelled"}}],
        90,
        "planner",
    ),
    "the planner says the rise was another order": (
        [morning(1, 90, 90), {"judge": {"index": 0, "verdict": "on_its_way"}}],
        240,
        "planner",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_an_order_is_counted_once(ledger, name):
    steps, expected, evidence = CASES[name]
    _, just_sent, *_, last = ledger([morning(0, 100, 30), send(), *steps])
    assert position(just_sent["stock"]["A"]) == 190
    assert position(last["stock"]["A"]) == expected
    assert last["findings"][0]["evidence"] == evidence


def test_an_undated_order_gets_its_date_and_an_unseen_one_becomes_overdue(ledger):
    for booked in ledger([morning(0, 100), send(), morning(1, 90, 60), morning(3, 70, 60)])[2:]:
        assert booked["stock"]["A"]["receipts"] == [{"sku": "A", "date": day(3), "quantity": 60}]
    *_, due, late = ledger([morning(0, 100), send(), morning(3, 70), morning(4, 60)])
    assert [step["findings"][0]["overdue"] for step in (due, late)] == [False, True]
    assert late["stock"]["A"]["receipts"] == [{"sku": "A", "date": day(4), "quantity": 60}]


def test_an_undated_order_is_overdue_only_while_it_is_not_on_the_shelf(ledger):
    booked = [morning(0, 100), send(), morning(1, 90, 60)]
    *_, waiting = ledger([*booked, morning(5, 50, 60)])
    assert waiting["stock"]["A"]["receipts"] == [{"sku": "A", "date": day(3), "quantity": 60}]
    *_, another_on_order = ledger([*booked, morning(5, 110, 60)])
    assert another_on_order["stock"]["A"]["receipts"] == []


def test_one_booking_does_not_pass_for_two_orders(ledger):
    both = [morning(0, 100), send(), morning(1, 90), send(due=4, number="TL-2")]
    for receipts, shown in [(None, [60, 0]), ([(4, 60, "TL-2")], [0, 60])]:
        *_, last = ledger([*both, morning(2, 80, 60, receipts)])
        assert [finding["shown"] for finding in last["findings"]] == shown


def exports_of(erp, style):
    """What an ERP of this style says, and what is truly in stock or coming."""
    exports = {
        "stock": [
            {"sku": place[1], "on_hand": units, "on_order": erp.on_order(place)}
            for place, units in erp.on_hand.items()
        ],
        "history": [
            {"sku": sku, "date": date.isoformat(), "quantity": sold}
            for (_, sku), date, sold in erp.sales
        ],
    }
    if style in ("numbers", "dates"):
        exports["receipts"] = [
            {
                "sku": line.place[1],
                "date": line.due.isoformat(),
                "quantity": line.quantity,
                "number": line.number if style == "numbers" else None,
            }
            for line in erp.open_lines()
        ]
    return exports, {place[1]: erp.position(place) for place in erp.rates}


@pytest.mark.parametrize("lag", [0, 1])
@pytest.mark.parametrize("style", ["numbers", "dates", "total", "on_hand_only"])
def test_the_position_stays_true_through_weeks_of_untidy_booking(ledger, style, lag):
    """Lines are booked late or never, trucks are early or late, and exports are skipped."""
    for seed in range(5):
        rng = random.Random(seed)
        erp = Erp({("", "A"): 20, ("", "B"): 8, ("", "C"): 2}, 9, seed, days_of_sales=28)
        steps, truths, written, sent = [], [], [], []
        for number in range(20):
            written.append((number, *exports_of(erp, style)))
            step = {"today": day(number)}
            if not number or rng.random() < 0.8:
                # A late export is dropped in as if it were the morning's.
                taken, exports, truth = written[max(number - lag, 0)]
                dates = ["date", *["receiptsDate"] * ("receipts" in exports)]
                step["exports"] = exports | dict.fromkeys(dates, day(number))
            if rng.random() < 0.35:
                lines = {sku: 6 * rate * rng.randint(1, 2) for (_, sku), rate in erp.rates.items()}
                late, due = rng.choice([-1, 0, 0, 1]), erp.today + 3 * DAY
                for sku, quantity in lines.items():
                    delay = None if style == "on_hand_only" else rng.choice([0, 0, 2, None])
                    erp.order(("", sku), quantity, due, f"N-{number}", delay, late)
                loaded = [{"sku": sku, "quantity": units} for sku, units in lines.items()]
                step["send"] = {"number": f"N-{number}", "arrives": str(due), "lines": loaded}
                sent.append((number, lines))
            since = [lines for when, lines in sent if when >= taken]
            truths.append({sku: truth[sku] + sum(one[sku] for one in since) for sku in truth})
            steps.append(step)
            erp.next_day()
        planned = [{sku: position(one) for sku, one in s["stock"].items()} for s in ledger(steps)]
        # With late sales a part of a line is known only to within the sales of about a day.
        for ours, truth in zip(planned, truths, strict=True):
            for (_, sku), rate in erp.rates.items():
                assert ours[sku] == pytest.approx(truth[sku], abs=lag * rate), seed
