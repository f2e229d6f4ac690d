"""A Redis as release 1 left it, under today's server and worker."""

import pytest

from tests.processes import Redis, Server, Worker
from tests.release_1.comparing import changes, changes_of_search
from tests.release_1.recordings import recorded, restore_redis

STORED = recorded("stored_jobs")
JOBS = STORED["jobs"]


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgraded")
    with Redis(folder) as redis:
        restore_redis(redis.client, STORED["redis"])
        # The dump has no expiry times. These keys of the killed worker would have run out.
        redis.client.delete(*redis.client.keys("rq:worker:*"), "truckload:maintenance")
        with (
            Server(folder, redis_url=redis.url, api_keys=f"{STORED['key']},another") as server,
            Worker(folder, redis.url),
        ):
            server.client.headers["X-API-Key"] = STORED["key"]
            yield server.ready()


def place(name):
    return f"/v1/jobs/{JOBS[name]['id']}"


@pytest.mark.parametrize("name", ["optimize", "sweep", "backtest", "cancelled"])
def test_a_finished_job_opens_whole_for_its_key_alone(upgraded, name):
    job = upgraded.client.get(place(name)).json()
    assert list(changes(JOBS[name], job)) == []
    assert job["results"] == JOBS[name]["results"]
    assert upgraded.client.get(place(name), headers={"X-API-Key": "another"}).status_code == 404


def test_a_queued_job_runs(upgraded):
    assert JOBS["queued"]["status"] == "queued"
    job = upgraded.job_when(place("queued"))
    answered, refused = job["results"]
    assert (job["status"], job["succeeded"], job["failed"]) == ("succeeded", 1, 1)
    expected = recorded("answers")["optimize_two_items"]["answer"]
    assert list(changes_of_search(expected, answered["result"])) == []
    assert refused["error"]["code"] == "invalid_request"


def test_a_job_whose_worker_was_killed_runs_again(upgraded):
    assert JOBS["interrupted"]["status"] == "running"
    [outcome] = upgraded.job_when(place("interrupted"))["results"]
    assert outcome["result"]["points"][0]["result"]["best"] == "sQ"
