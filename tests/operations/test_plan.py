import runpy
from pathlib import Path

import pytest

import truckload

EXPORTS = Path(__file__).parents[2] / "examples" / "exports"
FILES = {name: EXPORTS / f"{name}.csv" for name in ("items", "sales", "stock")}
SUPPLY = {"lead_time": 2, "truck": {"cost": 180, "capacity": 1400, "max_weight": 14_000}}
COSTS = {"backorder_cost": 3, "shortage_cost": 0.3}


def test_the_example_exports_are_what_their_script_writes(tmp_path):
    runpy.run_path(str(EXPORTS / "generate.py"))["main"](tmp_path)
    for path in FILES.values():
        assert (tmp_path / path.name).read_bytes() == path.read_bytes()


def test_a_plan_is_its_four_steps_with_each_answer_passed_on_unchanged():
    progress = []
    plan = truckload.plan(
        FILES | SUPPLY, options=COSTS, policies=["QS"], watch=truckload.Watch(progress.append)
    )
    imported = truckload.import_files(FILES, options=COSTS)
    unfitted = SUPPLY | {"review_period": 1, "items": imported.items}
    problem = truckload.fit(problem=unfitted, history=imported.history).problem
    policy = truckload.optimize(problem=problem, policies=["QS"]).results["QS"].policy
    stock = imported.model_dump(mode="json")["stock"]
    decision = truckload.dispatch(problem=problem, stock=stock, policy=policy)
    assert decision.dispatch
    assert (plan.trucks, plan.reason, plan.problem) == (decision.trucks, decision.reason, problem)
    assert set(imported.warnings) <= set(plan.warnings)
    assert progress == sorted(progress)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"stock": b"sku,on_hand\n00410,1"}, "no row for SKU 00420"),
        ({"items": b"sku\n00410"}, "neither holding costs nor unit costs"),
        ({"sales": None}, "Give a sales file"),
        ({"sales": b"No.,Date,Qty\nINV-1,2026-01-01,1"}, "none of the items' SKUs"),
        ({"stock": None}, "stock"),
    ],
)
def test_a_plan_on_missing_facts_is_refused(files, cause):
    with pytest.raises(truckload.InvalidRequest, match=cause):
        truckload.plan(FILES | SUPPLY | files)
