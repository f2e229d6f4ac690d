import subprocess

import pytest

from tests import workloads
from tests.api.answers import refusal
from tests.processes import TRUCKLOAD, Server, environment, wait_for

FIRST, SECOND = {"X-API-Key": "first-secret"}, {"Authorization": "bearer second-secret"}


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    keys = "first-secret, second-secret,"
    with Server(tmp_path_factory.mktemp("keyed"), api_keys=keys, log_level="debug") as server:
        yield server.ready()


@pytest.mark.parametrize("headers", [FIRST, SECOND])
def test_either_header_carries_a_key(keyed, headers):
    assert keyed.post("optimize", workloads.quick(), headers=headers).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"X-API-Key": ""},
        {"X-API-Key": "first-secre"},
        {"X-API-Key": "clé".encode()},
        {"Authorization": "Basic first-secret"},
        {"Authorization": "Bearer"},
    ],
)
def test_a_wrong_key_is_refused(keyed, headers):
    answer = keyed.post("optimize", workloads.quick(), headers=headers)
    refusal(answer, 401, "unauthorized")
    assert answer.headers["WWW-Authenticate"] == "Bearer"


def test_a_stray_slash_sends_no_key_to_another_address(keyed):
    refusal(keyed.post("dispatch/", workloads.dispatch(), headers=FIRST), 404, "not_found")


def test_a_misspelt_setting_is_named_in_the_log(start_server):
    server = start_server(api_key="secret", port="tcp://127.0.0.1:8000", solvers=1)
    warnings = [line["message"] for line in server.logs() if line["level"] == "warning"]
    assert warnings == ["TRUCKLOAD_API_KEY is not a setting: did you mean TRUCKLOAD_API_KEYS?"]
    assert "secret" not in server.output.read_text()


def test_only_health_and_docs_need_no_key(keyed):
    paths = keyed.client.get("/openapi.json").json()["paths"]
    statuses = {
        (path, keyed.client.request(method, path).status_code)
        for path, methods in paths.items()
        for method in methods
    }
    assert {path for path, status in statuses if status != 401} == {"/healthz", "/readyz"}
    assert keyed.client.get("/docs").is_success


def test_a_job_is_visible_to_its_own_key_only(keyed):
    job = {"kind": "sweep", "requests": [workloads.lasting(100)]}
    location = keyed.post("jobs", job, headers=FIRST).headers["Location"]
    refusal(keyed.client.get(location, headers=SECOND), 404, "job_not_found")
    refusal(keyed.client.delete(location, headers=SECOND), 404, "job_not_found")
    assert keyed.client.get(location, headers=FIRST).json()["status"] in ("queued", "running")
    assert keyed.client.delete(location, headers=FIRST).json()["status"] == "cancelled"


def test_logs_hold_request_ids_and_no_keys_or_customer_data(keyed):
    body = workloads.quick()
    body["problem"]["items"][0].update(sku="private-sku", demand_rate="private-rate")
    keyed.post("optimize", body, headers=FIRST)
    keyed.client.get("/v1/jobs/private-path?key=first-secret", headers=SECOND)
    unsafe = keyed.client.get("/private-path", headers={"X-Request-ID": 'private "id"'})
    assert "private" not in unsafe.headers["X-Request-ID"]
    keyed.post("optimize", body, headers={"X-API-Key": "wrong-secret", "X-Request-ID": "erp-17"})
    [line] = wait_for(lambda: [one for one in keyed.logs() if one.get("request_id") == "erp-17"])
    assert (line["route"], line["status"], line["code"]) == ("/v1/optimize", 401, "unauthorized")
    assert "secret" not in keyed.output.read_text()
    assert "private" not in keyed.output.read_text()


@pytest.mark.parametrize(
    ("command", "settings", "advice"),
    [
        (["serve", "--host", "0.0.0.0"], {}, "TRUCKLOAD_API_KEYS"),
        (["serve", "--host", "0.0.0.0"], {"allow_anonymous": "0"}, "TRUCKLOAD_ALLOW_ANONYMOUS"),
        (["serve"], {"redis_url": "http://:secret@localhost"}, "TRUCKLOAD_REDIS_URL"),
        (["worker"], {}, "TRUCKLOAD_REDIS_URL"),
    ],
)
def test_an_unsafe_or_impossible_start_is_refused(command, settings, advice):
    run = subprocess.run(
        [TRUCKLOAD, *command],
        env=environment(**settings),
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert run.returncode != 0
    assert advice in run.stderr
    assert "Traceback" not in run.stderr and "secret" not in run.stderr
