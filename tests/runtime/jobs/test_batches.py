"""What jobs do, in process and on RQ alike."""

import json
from contextlib import ExitStack
from datetime import datetime, timedelta

import pytest

from tests import workloads
from tests.api.answers import pointers, refusal
from tests.processes import Redis, Server, Worker, wait_for
from tests.release_1.comparing import changes
from tests.release_1.recordings import recorded
from truckload.api.examples import EXAMPLES
from truckload.contract.jobs import Job


@pytest.fixture(scope="module", params=["in process", "redis"])
def service(request, tmp_path_factory):
    folder, settings = tmp_path_factory.mktemp("jobs"), {"solvers": 1, "queue_requests": 30}
    with ExitStack() as started:
        if request.param == "redis":
            settings["redis_url"] = started.enter_context(Redis(folder)).url
            started.enter_context(Worker(folder, settings["redis_url"]))
        yield started.enter_context(Server(folder, **settings)).ready()


def test_one_bad_request_fails_alone(service):
    broken = workloads.quick()
    broken["problem"]["items"][1]["demand_rate"] = float("inf")
    patient = workloads.quick(seed=1) | {"time_limit": 600}
    batch = {"kind": "optimize", "requests": [workloads.quick(), broken, "words", patient]}
    accepted = service.client.post("/v1/jobs", content=json.dumps(batch))
    assert accepted.status_code == 202
    assert accepted.headers["Location"] == f"/v1/jobs/{accepted.json()['id']}"
    job = service.job_when(accepted.headers["Location"])
    Job.model_validate(job)
    assert (job["status"], job["progress"], job["format_version"]) == ("succeeded", 1, 1)
    statuses = [result["status"] for result in job["results"]]
    assert statuses == ["succeeded", "failed", "failed", "succeeded"]
    assert job["results"][1]["error"]["errors"][0]["pointer"] == "/problem/items/1/demand_rate"
    direct = service.post("optimize", workloads.quick(seed=1))
    assert direct.headers["X-Cache"] == "hit"
    assert job["results"][3]["result"] == direct.json()
    kept = datetime.fromisoformat(job["expires_at"]) - datetime.fromisoformat(job["finished_at"])
    assert abs(kept - timedelta(days=7)) < timedelta(seconds=1)


@pytest.mark.parametrize("name", recorded("stored_jobs")["jobs"])
def test_the_model_opens_a_job_of_format_1_whole(name):
    stored = recorded("stored_jobs")["jobs"][name]
    assert list(changes(stored, Job.model_validate(stored).model_dump(mode="json"))) == []


def test_a_job_whose_every_request_fails_has_failed(service):
    assert service.job_when(service.submit("sweep", [{}]))["status"] == "failed"


def test_a_backtest_gives_what_its_route_gives(service):
    job = service.job_when(service.submit("backtest", [EXAMPLES["backtest"]]))
    assert job["results"][0]["result"] == service.post("backtest", EXAMPLES["backtest"]).json()


def test_progress_moves_within_a_request_and_cancel_keeps_the_results_so_far(service):
    batch = [EXAMPLES["sweep"], workloads.lasting(100), workloads.lasting(100, seed=1)]
    location = service.submit("sweep", batch)
    job = service.job_when(location, lambda job: job["progress"] > 1 / 3)
    assert [result["status"] for result in job["results"]] == ["succeeded", "running", "queued"]
    service.job_when(location, lambda later: later["progress"] > job["progress"])
    assert service.metric("truckload_queue_depth") == 2
    cancelled = service.client.delete(location).json()
    assert cancelled["status"] == "cancelled"
    assert cancelled["results"][0] == job["results"][0]
    assert [result["status"] for result in cancelled["results"][1:]] == ["cancelled"] * 2
    assert service.metric("truckload_queue_depth") == 0
    # The only solver is free again.
    after = service.submit("optimize", [workloads.quick(seed=2)])
    assert service.job_when(after, seconds=20)["status"] == "succeeded"
    assert service.client.delete(after).json()["status"] == "succeeded"
    assert service.client.get(location).json() == cancelled


def test_results_can_be_read_a_page_at_a_time(service):
    location = service.submit("optimize", [workloads.quick(seed % 2) for seed in range(20)])
    whole = service.job_when(location)["results"]
    assert [result["index"] for result in whole] == list(range(20))
    page = service.client.get(location, params={"offset": 3, "limit": 11}).json()
    assert page["results"] == whole[3:14]
    refusal(service.client.get(location, params={"limit": -1}), 422, "invalid_request")


def test_the_queue_is_bounded(service):
    location = service.submit("sweep", [workloads.lasting(100)] * 25)
    more = {"kind": "optimize", "requests": [workloads.quick()] * 6}
    refusal(service.post("jobs", more), 503, "queue_full")
    service.client.delete(location)
    service.job_when(service.submit(**more))
    refusal(service.post("jobs", more | {"requests": [{}] * 31}), 422, "too_large")


def test_unknown_jobs_and_kinds_are_refused(service):
    for job_id in ("0" * 32, "a:results"):
        refusal(service.client.get(f"/v1/jobs/{job_id}"), 404, "job_not_found")
    assert pointers(service.post("jobs", {"kind": "fit", "requests": []})) == {"/kind", "/requests"}


def test_in_process_results_expire_and_are_bounded(start_server):
    server = start_server(result_mb=1, result_days=5 / 86_400)
    body = {"problem": workloads.problem(100), "policies": ["QS"]}
    size = len(server.post("optimize", body).content)
    first = server.submit("optimize", [body])
    server.job_when(first)
    large = server.submit("optimize", [body] * (2**20 // size + 2))
    job = server.job_when(large)
    assert job["succeeded"] * size <= 2**20 < (job["succeeded"] + 2) * size
    assert job["results"][-1]["error"]["code"] == "too_large"
    refusal(server.client.get(first), 404, "job_not_found")
    last = server.submit("optimize", [body])
    assert server.job_when(last)["status"] == "succeeded"
    wait_for(lambda: server.client.get(last).status_code == 404, pause=0.2)
