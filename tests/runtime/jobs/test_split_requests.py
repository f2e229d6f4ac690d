"""A request that is split into parts, in process and on RQ alike."""

import asyncio
import json
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

import truckload
from tests import workloads
from tests.processes import Process, Redis
from tests.runtime.jobs import merging_worker
from truckload.runtime.jobs import open_jobs
from truckload.runtime.jobs.record import new_job
from truckload.runtime.settings import Settings
from truckload.runtime.solvers.split_requests import SplitRequest


def body(seed):
    return json.dumps(workloads.quick(seed)).encode()


def answer(seed):
    return truckload.optimize(workloads.quick(seed)).model_dump(mode="json")


async def solve_here(kind, body, report):
    await asyncio.sleep(0)
    return truckload.optimize(json.loads(body)).model_dump_json().encode()


async def merge_here(name, *arguments):
    return getattr(merging_worker, name)(*arguments)


@pytest.fixture(scope="module")
def workers(tmp_path_factory):
    folder, command = tmp_path_factory.mktemp("split"), [sys.executable, merging_worker.__file__]
    with ExitStack() as started:
        redis = started.enter_context(Redis(folder))
        both = [started.enter_context(Process(command, folder, redis_url=redis.url)) for _ in "ab"]
        for one in both:
            one.wait_until(lambda one=one: one.logs("worker ready"))
        yield SimpleNamespace(redis=redis, both=both)


@pytest.fixture(params=["in process", "redis"])
def jobs(request):
    url = request.getfixturevalue("workers").redis.url if request.param == "redis" else None
    solver = SimpleNamespace(in_job=solve_here, batch=SimpleNamespace(call=merge_here))
    return open_jobs(Settings(redis_url=url, solvers=2), solver)


def run(jobs, requests, cancel=False):
    """The finished record, the results, and the progress that was seen on the way."""

    async def submit_and_wait():
        record, bodies = new_job("optimize", "owner", requests)
        await jobs.submit(record, bodies)
        seen = []
        async with asyncio.timeout(180):
            while not (record := await jobs.find(record.id)).finished:
                seen.append(record.summary([]).progress)
                if cancel and seen[-1]:
                    await jobs.cancel(record.id)
                await asyncio.sleep(0.01)
        results = await jobs.outcomes(record.id, range(record.total))
        assert (await jobs.backlog()).requests == 0
        return record, [one and json.loads(one) for one in results], seen

    return asyncio.run(submit_and_wait())


def test_each_request_has_one_result_and_a_bad_part_fails_alone(jobs):
    record, results, seen = run(
        jobs,
        [
            SplitRequest.of([body(1), b"{}", body(2)], b"first"),
            body(3),
            SplitRequest.of([], b"empty"),
            SplitRequest.of([body(4)], b"refuse"),
            SplitRequest.of([body(5), body(1)], b"last"),
        ],
    )
    assert [one.get("result") for one in results] == [
        {"notes": "first", "parts": [answer(1), "invalid_request", answer(2)]},
        answer(3),
        {"notes": "empty", "parts": []},
        None,
        {"notes": "last", "parts": [answer(5), answer(1)]},
    ]
    assert results[3]["error"]["detail"] == "No part is of use."
    assert (record.total, record.succeeded, record.failed, record.format_version) == (5, 4, 1, 2)
    assert seen == sorted(seen)


def test_a_cancelled_request_has_no_result(jobs):
    record, results, _ = run(jobs, [SplitRequest.of(map(body, range(300)), b"")], cancel=True)
    assert (record.status, results) == ("cancelled", [None])


def test_parts_are_spread_over_workers_and_a_death_in_the_merge_loses_none(workers):
    jobs = open_jobs(Settings(redis_url=workers.redis.url), None)
    record, [merged], seen = run(jobs, [SplitRequest.of(map(body, range(10, 22)), b"die once")])
    assert merged["result"]["parts"] == [answer(seed) for seed in range(10, 22)]
    assert any(0 < share < 1 for share in seen)
    started = [
        [one for one in w.logs("task started") if one["job"] == record.id] for w in workers.both
    ]
    assert all(started)
    lines = started[0] + started[1]
    assert sorted(one["part"] for one in lines if "part" in one) == list(range(12))
    assert sorted(one["attempt"] for one in lines if "part" not in one) == [1, 2]
    assert workers.redis.client.keys("truckload:job:*:parts") == []
