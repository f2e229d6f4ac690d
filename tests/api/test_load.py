"""The pool under pressure, and the server's start and end."""

import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor, wait

import psutil
import pytest

from tests import workloads
from tests.api.answers import refusal
from tests.processes import Server, wait_for

RUNNING = 'truckload_solves_running{pool="solve"}'
WAITING = 'truckload_solves_waiting{pool="solve"}'


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("small"), solvers=1, solve_backlog=1) as server:
        yield server.ready()


def ask_without_waiting(server, route, body):
    """A connection that has sent a request. Closing it is a caller leaving."""
    content = json.dumps(body).encode()
    caller = socket.create_connection(("127.0.0.1", server.port))
    head = f"POST /v1/{route} HTTP/1.1\r\nHost: t\r\nContent-Length: {len(content)}\r\n\r\n"
    caller.sendall(head.encode() + content)
    return caller


def busy_solver(server):
    def find():
        low = [one for one in server.family() if one.nice() > server.process.nice()]
        return next((one for one in low if one.status() == psutil.STATUS_RUNNING), None)

    return wait_for(find, pause=0.005)


def test_a_full_pool_refuses_solves_and_still_dispatches(small):
    small.post("optimize", workloads.quick())
    with (
        ask_without_waiting(small, "sweep", workloads.lasting(100, seed=1)),
        ask_without_waiting(small, "sweep", workloads.lasting(100, seed=2)),
    ):
        wait_for(lambda: small.metric(RUNNING) == small.metric(WAITING) == 1)
        refusal(small.post("optimize", workloads.quick(seed=1)), 503, "busy")
        assert small.post("dispatch", workloads.dispatch()).json()["dispatch"]
        assert small.post("optimize", workloads.quick()).headers["X-Cache"] == "hit"
        job = small.job_when(small.submit("optimize", [workloads.quick(seed=1)]))
        assert job["status"] == "succeeded"
    wait_for(lambda: small.metric(RUNNING) == small.metric(WAITING) == 0)


def test_a_solve_stops_when_its_caller_leaves(small):
    with ask_without_waiting(small, "sweep", workloads.lasting(100, seed=3)):
        solver = busy_solver(small)
    wait_for(lambda: not solver.is_running(), seconds=10)
    assert small.post("optimize", workloads.quick(seed=2)).is_success


def test_identical_requests_are_solved_once_even_if_the_first_caller_leaves(small):
    body, solves = workloads.lasting(2, seed=4), 'truckload_solves_total{operation="sweep"'
    before, misses = small.metric(solves), small.metric("truckload_cache_misses_total")
    with ThreadPoolExecutor(5) as callers:
        with ask_without_waiting(small, "sweep", body):
            solver = busy_solver(small)
            solver.suspend()
            answers = [callers.submit(small.post, "sweep", body) for _ in range(5)]
            wait_for(lambda: small.metric("truckload_cache_misses_total") == misses + 6)
        solver.resume()
    assert {answer.result().status_code for answer in answers} == {200}
    assert len({answer.result().content for answer in answers}) == 1
    assert small.metric(solves) == before + 1


def test_a_killed_solver_or_fork_server_costs_no_answer(small):
    with ThreadPoolExecutor(1) as caller:
        answer = caller.submit(small.post, "sweep", workloads.lasting(2, seed=5))
        solver = busy_solver(small)
        fork_server = solver.parent()
        fork_server.kill()
        wait_for(lambda: fork_server.status() == psutil.STATUS_ZOMBIE)
        solver.kill()
    assert len(answer.result().json()["points"]) == 2
    assert small.logs("a solver process died")


def test_work_outside_a_job_is_bounded_in_time(start_server):
    server = start_server(solve_timeout=0.2)
    body = workloads.dispatch(10)
    del body["stock"]
    answer = server.post("simulate", body | {"duration": 5e6})
    assert "/v1/jobs" in refusal(answer, 422, "took_too_long")["detail"]


def held_at_start(server):
    """Stop the process that loads the kernels, as if it had them all to compile."""
    [fork_server] = wait_for(server.process.children, pause=0.005)
    wait_for(lambda: "truckload.runtime.solvers.fork_server" in fork_server.cmdline(), pause=0.005)
    fork_server.suspend()
    server.wait_until(lambda: server.client.get("/healthz").is_success)
    refusal(server.client.get("/readyz"), 503, "starting")
    return fork_server


def test_calls_during_the_start_wait_for_it_outside_the_pools(tmp_path):
    with Server(tmp_path, solvers=1) as server, ThreadPoolExecutor(6) as callers:
        fork_server = held_at_start(server)
        answers = [callers.submit(server.post, "dispatch", workloads.dispatch()) for _ in range(6)]
        held = not wait(answers, timeout=0.5).done
        in_pools = server.metric(("truckload_solves_running", "truckload_solves_waiting"))
        fork_server.resume()
        assert held and in_pools == 0
        assert all(answer.result().json()["dispatch"] for answer in answers)


def test_a_start_that_outlasts_a_call_is_named_as_the_cause(tmp_path):
    with Server(tmp_path, solve_timeout=0.2) as server:
        held_at_start(server)
        refusal(server.post("dispatch", workloads.dispatch(), timeout=20), 503, "starting")
        job = {"kind": "optimize", "requests": [workloads.quick()]}
        refusal(server.post("jobs", job, timeout=20), 503, "starting")


def test_sigterm_lets_the_request_in_hand_finish(start_server):
    server = start_server()
    with ThreadPoolExecutor(1) as caller:
        answer = caller.submit(server.post, "sweep", workloads.lasting(2))
        solver = busy_solver(server)
        solver.suspend()
        family = server.family()
        # As systemd does: to every process at once.
        for member in family:
            member.send_signal(signal.SIGTERM)
        wait_for(lambda: all(one.status != "LISTEN" for one in server.process.net_connections()))
        solver.resume()
    assert len(answer.result().json()["points"]) == 2
    assert server.process.wait(60) == 0
    assert not server.logs("a solver process died")
    wait_for(lambda: all(map(has_ended, family)))


def test_no_solver_outlives_a_killed_server(start_server):
    server = start_server()
    with ask_without_waiting(server, "sweep", workloads.lasting(100)):
        busy_solver(server)
        family = server.family()
        server.process.kill()
        wait_for(lambda: all(map(has_ended, family)), seconds=10)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
