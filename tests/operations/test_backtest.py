import copy
import datetime
import random

import pytest

from benchmarks.generated_sales import backtest_request
from truckload.contract.backtest import BacktestRequest
from truckload.contract.errors import Cancelled, InvalidRequest, TooLarge
from truckload.contract.history import FitRequest
from truckload.contract.parsing import parse
from truckload.contract.requests import DispatchRequest, OptimizeRequest
from truckload.contract.watch import Watch
from truckload.engine.forecasting.fitting import opening_stock
from truckload.operations.backtest import backtest
from truckload.operations.dispatch import dispatch
from truckload.operations.fit import fit
from truckload.operations.optimize import optimize_site
from truckload.operations.replaying.replayed_policies import EFFORT
from truckload.operations.solvable import site_for


def small(time_unit="day", **options):
    body = backtest_request("promotions", time_unit, 0, items=5, weeks_known=9, weeks_replayed=3)
    return body | {"policies": ["QS"]} | options


def run(body, **arguments):
    return backtest(parse(BacktestRequest, body), **arguments)


def codes(answer):
    return [notice.code for notice in answer.warnings]


@pytest.fixture(scope="module")
def body():
    return small(policies=["QS", "QSs", "sQ", "risk"])


@pytest.fixture(scope="module")
def answer(body):
    return run(body)


def test_every_policy_and_both_baselines_are_reported(answer):
    assert list(answer.results) == ["QS", "QSs", "sQ", "risk", "static_poisson", "erp_practice"]
    assert (len(answer.dates), answer.scored_from) == (21, answer.dates[3])
    for replay in answer.results.values():
        assert len(replay.series.on_hand) == len(replay.series.backorders) == 21
        scored = [truck.trucks for truck in replay.series.trucks if truck.date >= answer.dates[3]]
        assert replay.trucks == sum(scored) > 0
        assert sum(item.demand for item in replay.items) == sum(answer.demand[3:])
        inventory_cost = sum(item.inventory_cost for item in replay.items)
        assert replay.delivered.inventory_cost == pytest.approx(inventory_cost)
        for outcome in (replay.promised, replay.delivered):
            *parts, total = outcome.cost.model_dump().values()
            assert sum(parts) == pytest.approx(total)


def test_a_replay_is_what_a_user_of_fit_optimize_and_dispatch_would_have_got(body, answer):
    replay = answer.results["risk"]
    net, on_the_road, trucks, on_hand, promises, short = None, [{}, {}], [], [], [], 0
    for day, date in enumerate(answer.dates):
        if day % 7 == 0:
            eve = str(datetime.date.fromisoformat(date) - datetime.timedelta(1))
            past = {"problem": body["problem"], "history": body["history"], "until": eve}
            request = parse(FitRequest, past)
            problem = fit(request).problem
            wanted = OptimizeRequest(problem=problem, policies=["risk"])
            plan = optimize_site(site_for(problem), wanted, Watch(), EFFORT).results["risk"]
            skus = [item.sku for item in problem.items]
            net = net or dict(
                zip(skus, opening_stock(request.problem, problem).tolist(), strict=True)
            )
        stock = [
            {
                "sku": sku,
                "on_hand": units,
                "on_order": sum(load.get(sku, 0) for load in on_the_road),
            }
            for sku, units in net.items()
        ]
        asked = {"problem": problem, "stock": stock, "policy": plan.policy}
        loads = dispatch(parse(DispatchRequest, asked)).trucks
        lines = [line for load in loads for line in load.lines]
        on_the_road.append({sku: sum(x.quantity for x in lines if x.sku == sku) for sku in net})
        trucks += [(date, len(loads), sum(line.quantity for line in lines))] * bool(loads)
        for sku, units in on_the_road.pop(0).items():
            net[sku] += units
        for row in body["history"]:
            if row["date"] == date:
                short += (day >= 3) * max(0, row["quantity"] - max(0, net[row["sku"]]))
                net[row["sku"]] -= row["quantity"]
        on_hand.append(sum(max(0, units) for units in net.values()))
        promises.append(plan.cost.total)

    assert [(x.date, x.trucks, x.quantity) for x in replay.series.trucks] == trucks
    assert replay.series.on_hand == on_hand
    assert replay.promised.cost.total == pytest.approx(sum(promises[3:]) / 18)
    assert replay.delivered.fill_rate == pytest.approx(1 - short / sum(answer.demand[3:]))


@pytest.mark.parametrize("day", [0, 10, 14])
def test_changing_later_sales_changes_no_earlier_decision(body, day):
    body = copy.deepcopy(body) | {"policies": ["risk"]}
    body["problem"]["items"].append({"sku": "NEW", "holding_cost": 0.01, "backorder_cost": 9})
    before = run(body)
    cut = before.dates[day]
    for row in body["history"]:
        row["quantity"] *= 3 if row["date"] >= cut else 1
    body["history"] += [{"sku": "NEW", "date": date, "quantity": 30} for date in before.dates[day:]]
    after = run(body)
    for plan, replay in before.results.items():
        first, second = replay.series, after.results[plan].series
        earlier = [[x for x in series.trucks if x.date <= cut] for series in (first, second)]
        assert earlier[0] == earlier[1]
        assert first.on_hand[:day] == second.on_hand[:day]
        assert first.trucks != second.trucks


def test_the_answer_ignores_the_order_of_rows_and_items(body, answer):
    problem = body["problem"] | {"items": body["problem"]["items"][::-1]}
    assert run(body | {"problem": problem, "history": body["history"][::-1]}) == answer


@pytest.mark.parametrize(("kind", "time_unit"), [("trending", "day"), ("seasonal", "week")])
def test_the_promise_holds_where_the_static_plans_does_not(kind, time_unit):
    body = backtest_request(kind, time_unit, 7, items=30, weeks_known=70, weeks_replayed=26)
    answer = run(body | {"policies": ["risk"], "refit_every": 14 if time_unit == "day" else 1})
    ours, static, erp = answer.results.values()
    assert ours.delivered.fill_rate == pytest.approx(ours.promised.fill_rate, abs=0.01)
    assert ours.delivered.inventory_cost == pytest.approx(ours.promised.inventory_cost, rel=0.15)
    assert ours.delivered.inventory_cost < erp.delivered.inventory_cost
    assert static.delivered.fill_rate < static.promised.fill_rate - 0.02


def test_a_target_is_priced_the_same_for_every_plan():
    body = small()
    body["problem"]["items"] = [{"sku": "S0000", "holding_cost": 0.01, "fill_rate_target": 0.9}]
    answer = run(body | {"refit_every": 100})
    prices = [
        replay.promised.cost.backorder / (1 - replay.promised.fill_rate)
        for replay in answer.results.values()
    ]
    # What is left is each plan's own idea of the rate.
    assert prices == pytest.approx([prices[0]] * 3, rel=0.25)
    assert prices[0] > 0
    assert answer.results["QS"].promised.fill_rate >= 0.9


def test_decisions_fall_on_review_days():
    body = small()
    body["problem"]["review_period"] = 3.2
    answer = run(body)
    assert "review_period_changed" in codes(answer)
    for replay in answer.results.values():
        assert {truck.date for truck in replay.series.trucks} <= set(answer.dates[::3])


def test_a_last_part_of_a_week_is_not_replayed():
    body = small("week")
    assert len(run(body | {"until": "2023-03-24"}).dates) == 2


def test_a_broken_promise_is_pointed_out():
    body = small()
    body["history"].append({"sku": "S0000", "date": body["until"], "quantity": 200})
    assert "promise_missed" in codes(run(body))


def test_progress_rises_to_one_and_cancelling_stops_it():
    shares = []
    run(small(), watch=Watch(shares.append))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    shares.clear()
    with pytest.raises(Cancelled):
        run(small(), watch=Watch(shares.append, lambda: bool(shares) and shares[-1] > 0.4))
    assert shares[-1] < 0.7


@pytest.mark.parametrize(
    ("change", "refusal", "pointer"),
    [
        ({"start": "2023-01-02"}, InvalidRequest, "/start"),
        ({"start": "2030-01-01"}, InvalidRequest, "/start"),
        ({"start": "2023-03-06", "until": "2026-03-20"}, TooLarge, "/start"),
        ({"start": "2023-03-25", "time_unit": "week"}, InvalidRequest, "/start"),
        ({"warm_up": 21}, InvalidRequest, "/warm_up"),
        ({"refit_every": 0}, InvalidRequest, "/refit_every"),
    ],
)
def test_a_replay_that_cannot_be_is_refused(change, refusal, pointer):
    with pytest.raises(refusal) as raised:
        run(small(**change))
    assert [fault.pointer for fault in raised.value.errors] == [pointer]


def test_an_absurd_sale_is_refused_with_its_date():
    body = small()
    body["history"].append({"sku": "S0000", "date": body["start"], "quantity": 1e9})
    with pytest.raises(TooLarge, match="On 2023-03-07 of the replay") as raised:
        run(body)
    assert raised.value.errors[0].pointer == "/history"


def odd_request(seed):
    draw = random.Random(seed)
    kind, time_unit = draw.choice(["intermittent", "steps"]), draw.choice(["day", "week"])
    body = backtest_request(kind, time_unit, seed, 5, draw.choice([2, 6]), weeks_replayed=2)
    problem = body["problem"]
    problem["lead_time"] = draw.choice([0, 0.4, 3])
    problem["review_period"] = draw.choice([None, 1, 2])
    problem["truck"] |= draw.choice([{}, {"capacity": None}, {"max_weight": 30}, {"cost": 0}])
    oddities = [
        {},
        {"pack_size": 6},
        {"max_stock": 4},
        {"unit_weight": 2.5, "unit_space": 0.5},
        {"unit_weight": 100},
        {"fill_rate_target": 0.97, "backorder_cost": 0},
        {"sku": "never sold"},
    ]
    for item, oddity in zip(problem["items"], draw.sample(oddities, 5), strict=True):
        item |= oddity
    scale = draw.choice([1, 0.37, -1, 0])
    for row in body["history"]:
        row["quantity"] *= scale
    return body | {"policies": [draw.choice(["QS", "QSs", "sQ", "risk"])], "seed": seed}


@pytest.mark.parametrize("seed", range(12))
def test_stock_is_conserved_with_any_options(seed):
    body = odd_request(seed)
    answer = run(body)
    delay = int(body["problem"]["lead_time"])
    for replay in answer.results.values():
        series = replay.series
        sent = {truck.date: truck.quantity for truck in series.trucks}
        arrivals = [0] * delay + [sent.get(date, 0) for date in answer.dates]
        net = [held - owed for held, owed in zip(series.on_hand, series.backorders, strict=True)]
        for day in range(1, len(net)):
            assert net[day] - net[day - 1] == arrivals[day] - answer.demand[day]
        assert 0 <= replay.delivered.fill_rate <= 1
