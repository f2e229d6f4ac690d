"""Nothing accepted is lost: real servers, workers and Redis, really killed."""

import asyncio
import json
import signal
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from rq import Queue

from tests import workloads
from tests.api.answers import refusal
from tests.processes import Redis, Server, Worker, free_port, wait_for
from truckload.runtime.cache.redis_cache import RedisCache
from truckload.runtime.jobs.record import QueueUnavailable
from truckload.runtime.jobs.redis_jobs import RedisJobs
from truckload.runtime.jobs.task import MAX_TRIES
from truckload.runtime.settings import Settings

LEASE = 3


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with (
        Redis(folder) as redis,
        Server(folder, redis_url=redis.url) as server,
        Worker(folder, redis.url, worker_lease=LEASE) as worker,
    ):
        yield SimpleNamespace(redis=redis, server=server.ready(), worker=worker.ready())


def task_in_hand(worker, location, attempt=1):
    """The process of the job's first task, stopped in the middle of its work."""
    job_id = location.rsplit("/", 1)[1]

    def has_started():
        return any((one["job"], one["attempt"]) == (job_id, attempt) for one in started(worker))

    wait_for(has_started, pause=0.005)
    [task] = worker.process.children()
    task.suspend()
    return task


def started(worker):
    return worker.logs("task started")


def assert_succeeds(server, location, requests):
    job = server.job_when(location)
    assert (job["status"], job["succeeded"], job["failed"]) == ("succeeded", requests, 0)
    assert all(result["result"]["points"] for result in job["results"])


def assert_serves_all_but_jobs(server, location, seed):
    assert server.post("optimize", workloads.quick(seed)).is_success
    assert server.post("dispatch", workloads.dispatch()).is_success
    assert server.client.get("/readyz").json() == {"status": "ready", "redis": "down"}
    assert server.metric("truckload_queue_up") == 0
    job = {"kind": "optimize", "requests": [workloads.quick()]}
    refusal(server.post("jobs", job), 503, "queue_unavailable")
    refusal(server.client.get(location), 503, "queue_unavailable")


def test_a_corrupt_cache_entry_is_solved_again(site):
    body, client = workloads.quick(seed=1), site.redis.client
    first = site.server.post("optimize", body)
    assert site.server.post("optimize", body).headers["X-Cache"] == "hit"
    for key in client.keys("truckload:cache:*"):
        client.set(key, client.get(key).replace(b'"total":', b'"total":1'))
    again = site.server.post("optimize", body)
    assert (again.headers["X-Cache"], again.content) == ("miss", first.content)
    assert site.server.post("optimize", body).headers["X-Cache"] == "hit"


def test_redis_holds_versioned_json_that_expires(site):
    location, client = site.server.submit("optimize", [workloads.quick()]), site.redis.client
    job = site.server.job_when(location)
    name = f"truckload:job:{job['id']}"
    assert json.loads(client.hget(name, "record"))["format_version"] == 1
    assert json.loads(client.hget(f"{name}:results", "0")) == job["results"][0]
    assert all(604_000 < client.ttl(key) <= 604_800 for key in client.keys(f"{name}*"))


def test_a_killed_workers_task_runs_again(site):
    location = site.server.submit("sweep", [workloads.lasting(2, seed=1)])
    task_in_hand(site.worker, location)
    assert not site.server.client.get(location).json()["warnings"]
    site.worker.kill()
    stalled = site.server.job_when(location, lambda job: job["warnings"], seconds=30)
    assert (stalled["status"], stalled["warnings"][0]["code"]) == ("running", "no_workers")
    site.worker.launch()
    assert_succeeds(site.server, location, 1)
    assert started(site.worker)[-1]["attempt"] == 2


def test_a_request_that_kills_every_worker_fails_alone(site):
    location = site.server.submit("sweep", [workloads.lasting(100), workloads.lasting(1, seed=2)])
    for attempt in range(1, MAX_TRIES + 1):
        task_in_hand(site.worker, location, attempt).kill()
    fatal, other = site.server.job_when(location)["results"]
    assert (fatal["error"]["code"], other["status"]) == ("out_of_memory", "succeeded")


def test_a_frozen_redis_loses_nothing(site):
    location = site.server.submit("sweep", [workloads.lasting(2, seed=3)])
    task = task_in_hand(site.worker, location)
    site.redis.freeze()
    try:
        task.resume()
        assert_serves_all_but_jobs(site.server, location, seed=2)
    finally:
        site.redis.thaw()
    assert_succeeds(site.server, location, 1)


def test_a_killed_and_restarted_redis_loses_nothing(site):
    location = site.server.submit("sweep", [workloads.lasting(2, 4), workloads.lasting(1, 5)])
    task = task_in_hand(site.worker, location)
    site.redis.kill()
    try:
        task.resume()
        assert_serves_all_but_jobs(site.server, location, seed=3)
    finally:
        site.redis.start()
    assert_succeeds(site.server, location, 2)


def test_a_task_lost_between_the_queue_and_a_worker_comes_back(site):
    site.worker.kill()
    location = site.server.submit("sweep", [workloads.lasting(1, seed=6)])
    # What a worker leaves behind when it dies just after taking a task.
    site.redis.client.lmove("rq:queue:truckload", "rq:queue:truckload:intermediate")
    site.worker.launch()
    assert_succeeds(site.server, location, 1)


def test_a_stopped_worker_finishes_its_task_and_a_restarted_server_knows_the_job(site):
    location = site.server.submit("sweep", [workloads.lasting(2, 7), workloads.lasting(1, 8)])
    task = task_in_hand(site.worker, location)
    for process in (site.worker.process, task):
        process.send_signal(signal.SIGTERM)
    task.resume()
    site.server.kill()
    site.server.launch()
    assert site.worker.process.wait(90) == 0
    job = site.server.ready().client.get(location).json()
    assert [result["status"] for result in job["results"]] == ["succeeded", "queued"]
    waiting = site.server.job_when(location, lambda job: job["warnings"])
    assert waiting["warnings"][0]["code"] == "no_workers"
    site.worker.launch()
    assert_succeeds(site.server, location, 2)


def test_a_wrong_redis_password_is_named_and_not_shown(redis, start_server):
    redis.client.config_set("requirepass", "right")
    server = start_server(redis_url=redis.url.replace("//", "//:hunter2@"))
    answer = server.post("jobs", {"kind": "optimize", "requests": [workloads.quick()]})
    assert "password" in refusal(answer, 503, "queue_unavailable")["detail"]
    assert "hunter2" not in answer.text
    assert server.post("optimize", workloads.quick()).is_success


@contextmanager
def memory_limited(redis, spare):
    redis.client.config_set("maxmemory", redis.client.info()["used_memory"] + spare)
    try:
        yield
    finally:
        redis.client.config_set("maxmemory", 0)


def fill_the_cache(redis):
    cache = RedisCache(redis.url, 2**30, 600)
    for number in range(80):
        cache.put(f"filler {number}", bytes(100_000))
    assert len(redis.client.keys("truckload:cache:filler*")) == 80


def assert_stalled(site, location, cause, code):
    """The job, the health checks and the worker's log all say why, and dispatch still works."""
    server, worker = site.server, site.worker
    logged = len(worker.logs())
    [warning] = server.client.get(location).json()["warnings"]
    assert (warning["code"], cause in warning["message"]) == ("queue_stalled", True)
    ready = server.client.get("/readyz").json()
    assert (ready["redis"], cause in ready["cause"]) == ("down", True)
    assert server.metric("truckload_queue_up") == 0
    job = {"kind": "optimize", "requests": [workloads.quick()]}
    assert cause in refusal(server.post("jobs", job), 503, code)["detail"]
    assert server.post("optimize", workloads.quick(seed=9)).is_success

    def pauses():
        lines = worker.logs()[logged:]
        return [one["seconds"] for one in lines if cause in one.get("cause", "")]

    wait_for(lambda: len(pauses()) >= 2)
    assert pauses()[1] == min(2 * pauses()[0], 16)
    assert len(worker.logs()) - logged < 12


def test_a_nearly_full_redis_takes_no_new_job(site):
    with memory_limited(site.redis, spare=200_000):
        job = {"kind": "optimize", "requests": [workloads.quick()]}
        refusal(site.server.post("jobs", job), 503, "queue_full")


def test_the_cache_makes_room_for_a_new_job(site):
    fill_the_cache(site.redis)
    with memory_limited(site.redis, spare=200_000):
        assert_succeeds(site.server, site.server.submit("sweep", [workloads.lasting(1, 9)]), 1)
    assert 0 < len(site.redis.client.keys("truckload:cache:filler*")) < 80


def test_the_cache_gives_way_when_redis_fills_during_a_job(site):
    fill_the_cache(site.redis)
    location = site.server.submit("sweep", [workloads.lasting(1, 10), workloads.lasting(1, 11)])
    task = task_in_hand(site.worker, location)
    with memory_limited(site.redis, spare=-1_000_000):
        task.resume()
        # Asking the server would empty the cache too. The worker must manage alone.
        wait_for(lambda: not site.redis.client.exists("truckload:open"))
        assert_succeeds(site.server, location, 2)


def test_a_redis_that_stays_full_is_reported_and_loses_nothing(site):
    location = site.server.submit("sweep", [workloads.lasting(1, 12), workloads.lasting(1, 13)])
    task = task_in_hand(site.worker, location)
    site.redis.client.setrange("another program's", 40_000_000, "x")
    with memory_limited(site.redis, spare=-20_000_000):
        task.resume()
        assert_stalled(site, location, "maxmemory", "queue_full")
        assert site.server.client.get(location).json()["succeeded"] == 1
        site.redis.client.delete("another program's")
        assert_succeeds(site.server, location, 2)
    assert site.server.metric("truckload_queue_up") == 1


def test_a_read_only_replica_is_reported(site):
    site.worker.kill()
    location = site.server.submit("sweep", [workloads.lasting(1, seed=14)])
    site.redis.client.replicaof("127.0.0.1", free_port())
    try:
        site.worker.launch()
        assert_stalled(site, location, "read-only replica", "queue_unavailable")
        cancelling = site.server.client.delete(location)
        assert "replica" in refusal(cancelling, 503, "queue_unavailable")["detail"]
    finally:
        site.redis.client.replicaof("no", "one")
    assert_succeeds(site.server, location, 1)


def test_a_death_inside_rqs_clean_up_holds_a_task_for_a_lease_only(site):
    location = site.server.submit("sweep", [workloads.lasting(1, seed=15)])
    task_in_hand(site.worker, location)
    site.worker.kill()
    registry = Queue("truckload", connection=site.redis.client).started_job_registry
    site.redis.client.set(registry.cleanup_lock_key, 1, ex=300)
    site.worker.launch()
    assert site.server.job_when(location, seconds=100)["succeeded"] == 1


def test_a_database_that_redis_lacks_is_named(redis):
    jobs = RedisJobs(Settings(redis_url=redis.url.removesuffix("/0") + "/99"))
    with pytest.raises(QueueUnavailable, match="no database of that number"):
        asyncio.run(jobs.backlog())
