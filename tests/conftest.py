"""Fixtures for real processes. tests/processes.py has their methods."""

from contextlib import ExitStack

import pytest

from tests.processes import Redis, Server, Worker

# The folders whose files take longest, since they wait for browsers, servers and leases.
SLOW_FIRST = ("tests/web/", "tests/runtime/jobs/", "tests/api/", "tests/release_1/")


def pytest_collection_modifyitems(items):
    """Quick files go last, so that all test processes end at about the same time."""
    items.sort(key=lambda item: [not item.nodeid.startswith(folder) for folder in SLOW_FIRST])


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A ready server with the default settings: no keys, no Redis. Tests share its cache."""
    with Server(tmp_path_factory.mktemp("server")) as shared:
        yield shared.ready()


@pytest.fixture
def start_server(tmp_path):
    """`start_server(api_keys="secret")` gives a ready server that only this test uses."""
    with ExitStack() as started:
        yield lambda **settings: started.enter_context(Server(tmp_path, **settings)).ready()


@pytest.fixture
def redis(tmp_path):
    with Redis(tmp_path) as own:
        yield own


@pytest.fixture
def start_worker(tmp_path):
    """`start_worker(redis.url)` gives a worker that is loading. `.ready()` waits for it."""
    with ExitStack() as started:
        yield lambda url, **settings: started.enter_context(Worker(tmp_path, url, **settings))
