"""Release 1's Python functions and classes."""

import pytest

import truckload
from tests.release_1.comparing import changes
from tests.release_1.recordings import RECORDED, described, recorded

NAMES, CALLS = recorded("python_names"), recorded("answers")


@pytest.mark.parametrize("name", NAMES)
def test_a_name_keeps_what_it_had(name):
    assert name in truckload.__all__
    old, new = NAMES[name], described(getattr(truckload, name))
    for part in ("fields", "bases", "attributes"):
        assert set(old.get(part, ())) <= set(new.get(part, ()))
    assert new.get("code") == old.get("code")
    # A program may build an answer too, from what it stored.
    required = {field for field, needed in new.get("fields", {}).items() if needed}
    assert required <= {field for field, needed in old.get("fields", {}).items() if needed}
    before, now = old.get("parameters", []), new.get("parameters", [])
    positional = [one[:2] for one in before if one[1].startswith("POSITIONAL")]
    assert [one[:2] for one in now[: len(positional)]] == positional
    assert all(one[:2] in [each[:2] for each in now] for one in before)
    assert all(one in before for one in now if one[2])


@pytest.mark.parametrize("name", ["evaluate", "dispatch", "allocate", "fit"])
def test_a_function_takes_a_mapping_or_keywords(name):
    function, call = getattr(truckload, name), CALLS[name]
    for answer in (function(call["request"]), function(**call["request"])):
        assert list(changes(call["answer"], answer.model_dump(mode="json"))) == []


def test_files_are_given_as_paths_or_bytes():
    items = RECORDED / "exports/items.csv"
    by_path, by_bytes = (truckload.import_files(items=one) for one in (items, items.read_bytes()))
    assert by_path.items == by_bytes.items != []


def test_a_refusal_has_its_class_and_its_faults():
    with pytest.raises(truckload.InvalidRequest) as refusal:
        truckload.optimize(CALLS["refusal"]["request"])
    assert [fault.pointer for fault in refusal.value.errors] == ["/problem/items/1/demand_rate"]


def test_a_watch_cancels():
    with pytest.raises(truckload.Cancelled):
        truckload.optimize(
            CALLS["optimize"]["request"], watch=truckload.Watch(lambda share: None, lambda: True)
        )


def test_stored_answers_open_whole():
    classes = {
        "optimize": truckload.OptimizeAnswer,
        "evaluate": truckload.Evaluation,
        "simulate": truckload.SimulateAnswer,
        "sweep": truckload.SweepAnswer,
        "dispatch": truckload.DispatchAnswer,
        "allocate": truckload.AllocateAnswer,
        "import": truckload.ImportAnswer,
        "fit": truckload.FitAnswer,
        "backtest": truckload.BacktestAnswer,
    }
    stored = [
        (classes[one["route"]], one["answer"]) for one in CALLS.values() if one["status"] == 200
    ]
    stored += [(truckload.PlanAnswer, recorded("command_lines")["plan"][1])]
    for kind, answer in stored:
        assert list(changes(answer, kind.model_validate(answer).model_dump(mode="json"))) == []
