"""Release 1's commands, flags and settings."""

import json

import pytest

from tests.release_1.comparing import changes, changes_of_shape
from tests.release_1.recordings import command, flags_of, recorded

FLAGS, LINES, SETTINGS = recorded("flags"), recorded("command_lines"), recorded("settings")


@pytest.mark.parametrize("name", FLAGS)
def test_a_command_keeps_its_flags_and_requires_no_more(name):
    old, new = FLAGS[name], flags_of(*name.split())
    assert "--help" in old
    assert old.keys() <= new.keys()
    assert [flag for flag in new if new[flag] and not old.get(flag)] == []


def test_import_reads_the_same():
    line, old = LINES["import"]
    assert list(changes(old, json.loads(command(*line).stdout))) == []


def test_plan_decides_the_same():
    line, old = LINES["plan"]
    run = command(*line)
    assert run.returncode == 0, run.stderr
    new = json.loads(run.stdout)
    assert list(changes_of_shape(old, new)) == []
    assert (new["dispatch"], new["positions"]) == (old["dispatch"], old["positions"])


def test_a_request_comes_from_standard_input_and_the_load_goes_to_a_file(tmp_path):
    call, load = recorded("answers")["dispatch"], tmp_path / "load.csv"
    run = command("dispatch", "-", "--json", "-o", load, stdin=json.dumps(call["request"]))
    assert list(changes(call["answer"], json.loads(run.stdout))) == []
    [truck] = call["answer"]["trucks"]
    assert all(line["sku"] in load.read_text() for line in truck["lines"])


def test_a_refusal_is_exit_status_1_with_its_document():
    call = recorded("answers")["refusal"]
    run = command("optimize", "-", "--json", stdin=json.dumps(call["request"]))
    assert run.returncode == 1
    assert list(changes(call["answer"]["errors"], json.loads(run.stdout)["errors"])) == []


def test_every_setting_is_still_read():
    run = command("worker", **{name: values[0] for name, values in SETTINGS.items()})
    assert run.returncode == 1
    assert [name for name in SETTINGS if f"TRUCKLOAD_{name.upper()}" not in run.stderr] == []


@pytest.mark.parametrize("end", [1, 2], ids=["least", "large"])
def test_every_setting_keeps_its_range(end):
    run = command("worker", **{name: values[end] for name, values in SETTINGS.items()})
    # Having accepted the rest, a worker asks for Redis.
    named = [name for name in SETTINGS if f"TRUCKLOAD_{name.upper()}" in run.stderr]
    assert named == ["redis_url"]
