"""A server on loopback for the checks in this folder, with the standard library alone."""

import json
import os
import socket
import subprocess
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress

# A start may have every kernel to compile, on a busy machine.
START_SECONDS = 900
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_server(command, key=""):
    """The URL of a server that is ready. It must log no warning, and stop cleanly."""
    port, deadline = free_port(), time.monotonic() + START_SECONDS
    url = f"http://127.0.0.1:{port}"
    environment = {k: v for k, v in os.environ.items() if not k.startswith("TRUCKLOAD_")}
    environment |= {"TRUCKLOAD_LOG_LEVEL": "warning", "TRUCKLOAD_API_KEYS": key}
    with tempfile.TemporaryFile("a+") as log:
        serve = [command, "serve", "--port", str(port)]
        server = subprocess.Popen(serve, env=environment, stderr=log)
        try:
            while not _is_ready(url):
                assert server.poll() is None, "the server did not start"
                assert time.monotonic() < deadline, "the server never became ready"
                time.sleep(0.5)
            yield url
            server.terminate()
            assert server.wait(90) == 0, "SIGTERM did not stop the server cleanly"
        finally:
            server.kill()
            log.seek(0)
            print(logged := log.read(), end="")
    assert not logged, "the server logged the warnings above"


def read_spec(url):
    return json.load(DIRECT.open(f"{url}/openapi.json"))


def post_every_example(url):
    for page in ("/docs", "/", "/metrics"):
        DIRECT.open(url + page).close()
    for path, methods in read_spec(url)["paths"].items():
        if "post" in methods:
            example = methods["post"]["requestBody"]["content"]["application/json"]["example"]
            DIRECT.open(url + path, json.dumps(example).encode()).close()


def _is_ready(url):
    with suppress(OSError):
        DIRECT.open(f"{url}/readyz", timeout=10).close()
        return True
    return False
