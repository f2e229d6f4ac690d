"""A night's run: a network as a job on Redis, and schedule's cache."""

import pytest

from tests.networks import depots, with_history
from truckload.api.examples import EXAMPLES
from truckload.contract.jobs import Job
from truckload.runtime.jobs.record import new_job
from truckload.runtime.jobs.redis_store import RedisStore
from truckload.runtime.settings import Settings
from truckload.runtime.solvers.split_requests import SplitRequest, part_answer


def test_a_network_is_spread_over_tasks_and_a_bad_lane_fails_alone(
    redis, start_server, start_worker
):
    worker, server = start_worker(redis.url), start_server(redis_url=redis.url, solvers=1)
    good = with_history(depots({f"S{site:02}": 3 * site for site in range(22)}, horizon=3))
    # Lanes are answered in the request's order, which need not be that of the parts.
    good["lanes"].insert(1, good["lanes"].pop())
    spoilt = depots({"N": 5, "S": 5, "W": 5})
    spoilt["stock"][0]["on_hand"] = "plenty"
    spoilt["lanes"][1]["lead_time"] = -1
    spoilt["lanes"] += [spoilt["lanes"][2] | {"id": [], "sites": "E"}, 7]
    job = server.job_when(server.submit("network", [good, spoilt, spoilt | {"lanes": []}]))
    Job.model_validate(job)
    whole, partly, refused = job["results"]
    assert whole["result"] == server.post("network", good).json()
    assert len([line for line in worker.logs("task started") if line["index"] == 0]) >= 2
    north, south, west, *unnamed = partly["result"]["lanes"]
    assert [(lane["id"], lane["error"]["detail"][:14]) for lane in unnamed] == [
        ("#4", "id must be tex"),
        ("#5", "A lane must be"),
    ]
    assert north["error"]["detail"].startswith("SKU COLA: on_hand must be a number")
    assert [fault["pointer"] for fault in south["error"]["errors"]] == ["/lanes"]
    assert west["dispatch"]
    assert refused["error"]["errors"][0]["pointer"] == "/lanes"


def test_a_cancelled_network_leaves_no_lanes_in_redis(redis):
    store = RedisStore(Settings(redis_url=redis.url), 5)
    record, bodies = new_job("network", "owner", [SplitRequest.of([b"", b""], b"")] * 2)
    store.add(record, bodies)
    for task in (2, 3, 4):
        store.finish(record, task, part_answer(b"{}", [b"lane %d" % task]))
    store.finish(record, 0, b"merged")
    store.cancel(record.id)
    assert [store.passage(record.id, index, "0:0") for index in (0, 1)] == [b"lane 2", None]
    assert redis.client.ttl(f"truckload:job:{record.id}:passages") > 0


def test_a_server_without_redis_gives_a_job_the_answer_of_a_call(server):
    body = depots({"S": 5, "N": 30}, horizon=3)
    results = server.job_when(server.submit("network", [body, body]))["results"]
    assert [one["result"] for one in results] == [server.post("network", body).json()] * 2


@pytest.mark.parametrize("padding", [0, 500_000])
def test_schedule_is_cached_and_runs_in_a_job(server, padding):
    body = EXAMPLES["schedule"] | {"seed": 41 + padding}
    text = server.client.build_request("POST", "/", json=body).content + b" " * padding
    first, second = (server.client.post("/v1/schedule", content=text) for _ in range(2))
    assert [first.headers["X-Cache"], second.headers["X-Cache"]] == ["miss", "hit"]
    job = server.job_when(server.submit("schedule", [body]))
    assert job["results"][0]["result"] == first.json()
