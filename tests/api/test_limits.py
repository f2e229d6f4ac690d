"""Input past each limit is refused by a server whose processes may take 700 MB and 60 s each."""

import io
import json
import socket
import zipfile

import openpyxl
import pytest

from tests import workloads
from tests.api.answers import pointers, refusal
from tests.processes import Server
from truckload.contract import limits
from truckload.contract.imports import MAX_UNPACKED_BYTES

MEGABYTE = 2**20


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("capped")
    with Server(folder, solve_memory_mb=700, solve_timeout=60, max_body_mb=64) as server:
        yield server.ready()
        assert server.post("dispatch", workloads.dispatch()).is_success
        assert server.process.memory_info().rss < 400 * MEGABYTE
        assert not server.logs("unexpected error")


def test_a_declared_size_is_refused_before_the_body_is_sent(capped):
    with socket.create_connection(("127.0.0.1", capped.port), timeout=30) as caller:
        caller.sendall(b"POST /v1/fit HTTP/1.1\r\nHost: t\r\nContent-Length: 9000000000\r\n\r\n")
        assert caller.recv(100).startswith(b"HTTP/1.1 413")


def test_endless_headers_are_refused(capped):
    with socket.create_connection(("127.0.0.1", capped.port), timeout=30) as caller:
        caller.sendall(b"GET /healthz HTTP/1.1\r\nHost: t\r\nX-Long: " + b"a" * 70_000)
        assert caller.recv(100).startswith(b"HTTP/1.1 400")


@pytest.mark.parametrize(("route", "megabytes"), [("dispatch", 16), ("import", 64)])
def test_a_chunked_body_is_bounded(capped, route, megabytes):
    chunks = (b" " * MEGABYTE for _ in range(megabytes + 1))
    answer = capped.client.post(f"/v1/{route}", content=chunks)
    assert f"{megabytes} MB" in refusal(answer, 413, "body_too_large")["detail"]


@pytest.mark.parametrize(("route", "values"), [("optimize", 3_000_000), ("jobs", 15_000_000)])
def test_countless_tiny_values_are_refused_unparsed(capped, route, values):
    answer = capped.client.post(f"/v1/{route}", content=b"[" + b"{}," * values + b"0]")
    assert "values" in refusal(answer, 422, "too_large")["detail"]


def test_too_many_items(capped):
    body = {"problem": workloads.problem(limits.MAX_ITEMS + 1)}
    assert "/problem/items" in pointers(capped.post("optimize", body), "too_large")


def test_too_large_a_truck(capped):
    body = workloads.dispatch(2)
    body["problem"]["truck"]["capacity"] = 10**9
    del body["policy"]
    refusal(capped.post("allocate", body), 422, "too_large")


def test_too_long_a_simulation(capped):
    body = workloads.dispatch(2)
    del body["stock"]
    refusal(capped.post("simulate", body | {"duration": 1e11}), 422, "too_large")


def test_too_many_history_rows(capped):
    row = b'{"sku":"A","date":"2026-01-05","quantity":1}'
    problem = json.dumps(workloads.problem()).encode()
    rows = b",".join([row] * (limits.MAX_HISTORY_ROWS + 1))
    answer = capped.client.post(
        "/v1/fit", content=b'{"problem":%s,"history":[%s]}' % (problem, rows)
    )
    assert pointers(answer, "too_large") == {"/history"}


def test_too_many_requests_in_a_job_or_values_in_a_sweep(capped):
    job = {"kind": "optimize", "requests": [workloads.quick()] * (limits.MAX_JOB_REQUESTS + 1)}
    assert pointers(capped.post("jobs", job), "too_large") == {"/requests"}
    sweep = workloads.lasting(limits.MAX_SWEEP_VALUES + 1)
    assert pointers(capped.post("sweep", sweep), "too_large") == {"/vary/values"}


def test_a_workbook_that_unpacks_too_far(capped):
    workbook = io.BytesIO()
    openpyxl.Workbook().save(workbook)
    with (
        zipfile.ZipFile(workbook, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(MAX_UNPACKED_BYTES // MEGABYTE + 1):
            member.write(b" " * MEGABYTE)
    answer = capped.client.post("/v1/import", files={"sales": ("sales.xlsx", workbook.getvalue())})
    refusal(answer, 422, "too_large")


def test_the_promised_sizes_are_served(capped):
    body = workloads.dispatch(2_000)
    body["problem"]["truck"]["capacity"] = 20_000
    del body["policy"]
    assert capped.post("allocate", body).json()["quantity"] == 20_000


def test_a_request_that_outgrows_its_memory_fails_alone(start_server):
    server = start_server(solve_memory_mb=64)
    answer = server.client.post("/v1/fit", content=b"[" + b"{}," * 4_000_000 + b"0]")
    refusal(answer, 422, "out_of_memory")
    assert server.post("dispatch", workloads.dispatch()).is_success
