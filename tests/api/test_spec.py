"""Schemathesis against a real server. FUZZ_ALL=1 tries the boundaries of every route: minutes."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import Server

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
SOME_ROUTES = [] if os.environ.get("FUZZ_ALL") else ["--include-path-regex", "optimize|dispatch"]


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    """Random problems can be huge. One that is stopped gets a refusal, which is checked too."""
    with Server(tmp_path_factory.mktemp("hasty"), solve_timeout=0.5) as server:
        yield server.ready()


@pytest.mark.parametrize(
    "options",
    [
        ["--phases", "examples,fuzzing", "--max-examples", "20"],
        ["--phases", "coverage", *SOME_ROUTES],
    ],
    ids=["random", "boundaries"],
)
def test_no_server_error_and_no_answer_off_the_schema(hasty, options):
    before = len(hasty.logs("request"))
    run = subprocess.run(
        [
            Path(sys.executable).with_name("schemathesis"),
            *("run", f"{hasty.url}/openapi.json", "--checks", CHECKS, "--seed", "1", *options),
            *("--generation-database", "none", "--suppress-health-check", "all"),
            *("--request-timeout", "120", "--no-color"),
        ],
        cwd=hasty.folder,
        capture_output=True,
        text=True,
        timeout=3000,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    # A bug within a job shows in no status code.
    assert not hasty.logs("unexpected error")
    assert len(hasty.logs("request")) > before + 150
