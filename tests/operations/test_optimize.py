import json
from pathlib import Path

import pytest

import truckload
from tests.problems import distributor, problem_of, reference, with_options
from truckload.engine.simulation import chain

THESIS = problem_of(reference("two_items")[4])
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.json"))


def with_items(problem, **terms):
    return problem | {"items": [item | terms for item in problem["items"]]}


def test_the_order_of_the_items_does_not_matter_and_evaluate_agrees():
    problem = with_options(30, count=4, chance=0.5)
    request = {"policies": ["QS", "risk"], "seed": 5, "time_limit": 600}
    answer = truckload.optimize(problem=problem, **request)
    assert (
        truckload.optimize(problem=problem | {"items": problem["items"][::-1]}, **request) == answer
    )
    for result in answer.results.values():
        policy = json.loads(result.policy.model_dump_json())
        assert truckload.evaluate(problem=problem, policy=policy, seed=5).cost == result.cost


def test_an_answer_adds_up():
    answer = truckload.optimize(problem=problem_of(reference("unlike_pairs")[4]))
    best = answer.results[answer.best]
    assert list(answer.results) == ["QS", "QSs", "sQ", "risk"]
    for result in answer.results.values():
        assert result.gap_percent == pytest.approx(
            100 * (result.cost.total / best.cost.total - 1), abs=1e-6
        )
        assert result.cost.total >= best.cost.total >= answer.lower_bound
        assert result.cost.ordering == pytest.approx(120 * result.trucks_per_time)
        assert result.truck_utilization == pytest.approx(10.5 / result.trucks_per_time / 26)
        for part in ("holding", "backorder", "shortage"):
            assert sum(getattr(item, part) for item in result.items) == pytest.approx(
                getattr(result.cost, part)
            )


def test_the_time_limit_returns_the_best_so_far_and_says_so():
    answer = truckload.optimize(problem=distributor(50, 0), time_limit=1e-6)
    assert answer.cut_short
    assert {result.search for result in answer.results.values()} == {"time_limit"}
    assert all(result.cost.total < 1.3 * answer.lower_bound for result in answer.results.values())


@pytest.mark.parametrize("count", [10, 20, 30])
def test_many_identical_items_start_no_chain_that_is_too_large(count, monkeypatch):
    sizes, settle = [0], chain._settle

    def counted(rules, work, states, *rest):
        outcome = settle(rules, work, states, *rest)
        sizes.append(states.found[0])
        return outcome

    monkeypatch.setattr(chain, "_settle", counted)
    item = {"demand_rate": 0.5, "holding_cost": 0.3, "backorder_cost": 50}
    items = [item | {"sku": str(number)} for number in range(count)]
    problem = {"lead_time": 2, "truck": {"cost": 20}, "items": items}
    answer = truckload.optimize(problem=problem, policies=["QS", "sQ"], time_limit=600)
    assert sum(sizes) < chain.MOST_STATES
    assert answer.results["sQ"].cost.total < 1.03 * answer.results["QS"].cost.total


def test_progress_rises_and_cancelling_stops_the_work():
    shares = []
    watch = truckload.Watch(shares.append, lambda: len(shares) > 10)
    with pytest.raises(truckload.Cancelled):
        truckload.optimize({"problem": distributor(50, 0)}, watch=watch)
    assert shares == sorted(shares)
    assert 0 < shares[-1] < 1


def test_with_a_capacity_an_item_not_worth_stocking_is_named():
    problem = THESIS | {"truck": {"cost": 100, "capacity": 20}}
    problem["items"] = [THESIS["items"][0], THESIS["items"][1] | {"backorder_cost": 0.5}]
    for result in truckload.optimize(problem=problem).results.values():
        assert [(notice.code, notice.sku) for notice in result.warnings] == [
            ("not_worth_stocking", "B")
        ]


def test_an_item_that_does_not_sell_changes_no_cost():
    idle = {"sku": "idle", "demand_rate": 0, "holding_cost": 1}
    plain = truckload.optimize(problem=THESIS)
    answer = truckload.optimize(problem=THESIS | {"items": [*THESIS["items"], idle]})
    assert [result.cost for result in answer.results.values()] == [
        result.cost for result in plain.results.values()
    ]
    assert answer.results["QS"].policy.order_up_to["idle"] == 0


def test_a_site_where_nothing_sells_costs_nothing_and_clears_its_backlog():
    problem = with_items(THESIS, demand_rate=0)
    stock = [{"sku": "A", "on_hand": -1}, {"sku": "B", "on_hand": 0}]
    for result in truckload.optimize(problem=problem).results.values():
        assert (
            truckload.simulate(problem=problem, policy=result.policy).cost.total
            == result.cost.total
            == 0
        )
        (truck,) = truckload.dispatch(problem=problem, stock=stock, policy=result.policy).trucks
        assert truck.quantity == 1


def test_counting_space_in_pallets_changes_only_the_order_quantity():
    in_units = THESIS | {"truck": {"cost": 100, "capacity": 15}}
    in_pallets = with_items(THESIS, unit_space=0.1) | {"truck": {"cost": 100, "capacity": 1.5}}
    plain, scaled = (truckload.optimize(problem=p).results.values() for p in (in_units, in_pallets))
    for ours, theirs in zip(plain, scaled, strict=True):
        assert theirs.cost.total == pytest.approx(ours.cost.total, rel=1e-9)
        assert theirs.policy.order_quantity == pytest.approx(ours.policy.order_quantity / 10)


@pytest.mark.parametrize(
    ("problem", "pointer"),
    [
        (THESIS | {"truck": {"cost": 1, "capacity": 1e9}}, "/problem/truck/capacity"),
        (
            THESIS
            | {"truck": {"cost": 1e12}, "items": [THESIS["items"][0] | {"shortage_cost": 5}]},
            "/problem/truck",
        ),
        (THESIS | {"lead_time": 1e9}, "/problem/lead_time"),
        (THESIS | {"review_period": 1e9}, "/problem/review_period"),
        (with_items(THESIS, demand_variance=1e9), "/problem/items/0/demand_variance"),
        (with_items(distributor(200, 0), demand_rate=1, demand_variance=9000), "/problem/items"),
    ],
)
def test_sizes_that_would_exhaust_memory_are_refused(problem, pointer):
    with pytest.raises(truckload.TooLarge) as refusal:
        truckload.optimize(problem=problem)
    assert refusal.value.errors[0].pointer == pointer


def test_a_sweep_is_an_optimize_for_each_value_and_a_bad_one_fails_alone():
    vary = {"field": "backorder_cost", "values": [40, -1, 0.1]}
    good, negative, endless = truckload.sweep(problem=THESIS, policies=["QS"], vary=vary).points
    assert good.result == truckload.optimize(
        problem=with_items(THESIS, backorder_cost=40), policies=["QS"]
    )
    assert (negative.error.code, endless.error.code) == ("invalid_request", "no_finite_optimum")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_each_example_runs_under_the_command_that_it_is_named_for(path):
    operation = getattr(truckload, path.stem.split("_")[0])
    assert operation(json.loads(path.read_text())).warnings == []


def test_a_truck_too_small_for_an_item_does_not_pass_for_cheap():
    problem = THESIS | {"items": [THESIS["items"][0] | {"pack_size": 24}, THESIS["items"][1]]}
    vary = {"field": "truck.capacity", "values": [20, 30]}
    answer = truckload.sweep(problem=problem, policies=["QS"], vary=vary)
    assert [notice.code for notice in answer.warnings] == ["fits_no_truck"]
    assert answer.points[0].result.results["QS"].fill_rate < 0.5
