import subprocess
import sys

import pytest

import truckload

PROBLEM = {
    "lead_time": 1,
    "truck": {"cost": 100},
    "items": [{"sku": s, "demand_rate": 5, "holding_cost": 6, "backorder_cost": 100} for s in "AB"],
}


def test_every_public_name_is_there_and_nothing_else():
    assert all(getattr(truckload, name) for name in truckload.__all__)
    assert set(truckload.__all__) <= set(dir(truckload))
    assert not hasattr(truckload, "parse")


def test_importing_the_package_is_light():
    code = "import sys, truckload; print({'pydantic', 'numpy', 'typer'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_policy_from_an_answer_is_accepted_as_it_is_or_as_data():
    answer = truckload.optimize({"problem": PROBLEM}, policies=["QS"])
    assert isinstance(answer, truckload.OptimizeAnswer)
    best = answer.results[answer.best]
    for policy in (best.policy, best.policy.model_dump(mode="json")):
        evaluation = truckload.evaluate(problem=PROBLEM, policy=policy)
        assert evaluation.cost.total == pytest.approx(best.cost.total)


def test_a_fitted_problem_can_be_fitted_again():
    history = [{"sku": "A", "date": f"2026-01-{day:02d}", "quantity": 4} for day in range(1, 29)]
    fitted = truckload.fit(problem=PROBLEM, history=history).problem
    assert truckload.fit(problem=fitted, history=history).problem == fitted


def test_bad_input_is_refused_as_over_http():
    with pytest.raises(truckload.InvalidRequest) as caught:
        truckload.optimize(problem=PROBLEM | {"lead_time": float("nan")}, polices=["QS"])
    assert {fault.pointer for fault in caught.value.errors} == {"/problem/lead_time", "/polices"}
    with pytest.raises(truckload.InvalidRequest, match="path, or its bytes"):
        truckload.import_files(items=3)


def test_a_watch_cancels():
    with pytest.raises(truckload.Cancelled):
        truckload.import_files(items=b"sku\nA", watch=truckload.Watch(cancelled=lambda: True))
