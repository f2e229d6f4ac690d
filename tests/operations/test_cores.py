import json
import threading
import time
from pathlib import Path

import pytest

import truckload
from tests.problems import distributor
from truckload.contract.watch import UNWATCHED, Watch
from truckload.operations import cores, schedule


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.setattr(cores, "_one_core_only", threading.Event())


@pytest.mark.usefixtures("two_cores")
def test_threads_give_the_answer_of_one_core():
    problem = distributor(12, 0)
    threaded = truckload.optimize(problem=problem, time_limit=600)
    cores.use_one_core()
    assert truckload.optimize(problem=problem, time_limit=600) == threaded


@pytest.mark.usefixtures("two_cores")
def test_tasks_run_at_once_and_their_own_tasks_do_not():
    both, shares = threading.Barrier(2, timeout=30), []

    def task(watch):
        both.wait()
        inner = cores.side_by_side([(lambda _: threading.get_ident(), 1)] * 2, watch)
        return inner == [threading.get_ident()] * 2

    assert cores.side_by_side([(task, 1), (task, 3)], Watch(shares.append)) == [True, True]
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.usefixtures("two_cores")
def test_a_failure_stops_the_other_tasks():
    def failing(_):
        raise truckload.TooLarge.at("/problem", "Too large.")

    def lasting(watch):
        for _ in range(3000):
            watch.check()
            time.sleep(0.01)
        finished.append(True)

    finished = []
    with pytest.raises(truckload.TooLarge):
        cores.side_by_side([(failing, 1), (lasting, 1)], UNWATCHED)
    assert not finished


def test_a_schedule_is_the_same_on_one_core_and_on_two(monkeypatch):
    request = json.loads(
        (Path(__file__).parents[2] / "examples/schedule_christmas.json").read_text()
    )
    answers = []
    for count in (1, 2):
        monkeypatch.setattr(schedule, "free_cores", lambda count=count: count)
        answers.append(truckload.schedule(request))
    assert answers[0] == answers[1]


@pytest.mark.usefixtures("two_cores")
def test_a_limit_to_one_core_is_lifted_only_for_a_while():
    cores.use_one_core()
    with cores.on_any_core():
        assert cores.free_cores() == 2
    assert cores.free_cores() == 1
