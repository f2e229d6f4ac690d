"""Real servers, workers and Redis on loopback, for tests and benchmarks."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

TRUCKLOAD = str(Path(sys.executable).with_name("truckload"))
# The very first start compiles the kernels.
START_SECONDS = 600


def wait_for(condition, seconds=90, pause=0.02):
    """The first true value of `condition()`. The limit is generous: it only ends a failed test."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting after {seconds} s"
        time.sleep(pause)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(**settings):
    """This process's environment with only the given TRUCKLOAD_* settings."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("TRUCKLOAD_")}
    return kept | {f"TRUCKLOAD_{name.upper()}": str(value) for name, value in settings.items()}


class Process:
    """A command whose output goes to a file. Leaving `with` kills it and its descendants."""

    def __init__(self, command, folder, **settings):
        self.command, self.folder, self.settings = command, Path(folder), settings
        self.output = self.folder / f"output-{time.monotonic_ns()}.log"
        self.launch()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def launch(self):
        with self.output.open("ab") as output:
            self.process = psutil.Popen(
                self.command,
                cwd=self.folder,
                env=environment(**self.settings),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )

    def family(self):
        with suppress(psutil.NoSuchProcess):
            return [self.process, *self.process.children(recursive=True)]
        return []

    def kill(self):
        if self.process.poll() is None:
            for member in self.family():
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            self.process.wait()

    def logs(self, message=None):
        lines = map(json.loads, self.output.read_text().split("\n")[:-1])
        return [line for line in lines if message in (None, line["message"])]

    def wait_until(self, condition):
        def holds():
            assert self.process.poll() is None, self.output.read_text()
            with suppress(httpx.TransportError, redis.RedisError):
                return condition()

        wait_for(holds, START_SECONDS)
        return self


class Redis(Process):
    """It keeps its data across `kill` and `start`, as the compose file's does."""

    def __init__(self, folder):
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        self.client = redis.Redis.from_url(self.url, retry=Retry(NoBackoff(), 0))
        program = shutil.which("redis-server")
        assert program, "These tests need redis-server on the PATH: apt-get install redis-server"
        options = ["--bind", "127.0.0.1", "--port", str(port), "--appendonly", "yes", "--save", ""]
        super().__init__([program, *options], folder)
        self.wait_until(self.client.ping)

    def start(self):
        self.launch()
        self.wait_until(self.client.ping)

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)


class Server(Process):
    """`truckload serve`. Settings are named without their prefix: `api_keys="a,b"`."""

    def __init__(self, folder, **settings):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = httpx.Client(base_url=self.url, timeout=300, trust_env=False)
        super().__init__([TRUCKLOAD, "serve", "--port", str(self.port)], folder, **settings)

    def __exit__(self, *_):
        self.client.close()
        self.kill()

    def ready(self):
        return self.wait_until(lambda: self.client.get("/readyz").is_success)

    def post(self, route, body, **options):
        return self.client.post(f"/v1/{route}", json=body, **options)

    def metric(self, name):
        """The sum of the samples whose name and labels start so."""
        lines = self.client.get("/metrics").text.splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))

    def submit(self, kind, requests):
        accepted = self.post("jobs", {"kind": kind, "requests": requests})
        assert accepted.status_code == 202, accepted.text
        return accepted.headers["Location"]

    def job_when(self, location, condition=lambda job: job["finished_at"], seconds=180):
        def look():
            answer = self.client.get(location, params={"limit": 0})
            return answer.is_success and condition(answer.json())

        wait_for(look, seconds, pause=0.05)
        return self.client.get(location).json()


class Worker(Process):
    def __init__(self, folder, redis_url, **settings):
        super().__init__([TRUCKLOAD, "worker"], folder, redis_url=redis_url, **settings)

    def ready(self):
        return self.wait_until(lambda: self.logs("worker ready"))
