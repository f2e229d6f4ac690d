import os
import subprocess
import sys
from pathlib import Path


def test_schemathesis_finds_no_server_error_and_no_answer_off_the_schema(start_server, tmp_path):
    # Random problems can be huge. One that is stopped gets a refusal, which is checked too.
    server = start_server(solve_timeout=1)
    checks = (
        "not_a_server_error,status_code_conformance,content_type_conformance,"
        "response_headers_conformance,response_schema_conformance"
    )
    run = subprocess.run(
        [
            Path(sys.executable).with_name("schemathesis"),
            *("run", f"{server.url}/openapi.json", "--checks", checks),
            *("--phases", "examples,coverage,fuzzing", "--seed", os.environ.get("FUZZ_SEED", "1")),
            *("--max-examples", os.environ.get("FUZZ_EXAMPLES", "15")),
            *("--generation-database", "none", "--suppress-health-check", "all"),
            *("--request-timeout", "120", "--no-color"),
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=3000,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert not server.logs("unexpected error")
    assert {line["route"] for line in server.logs("request")} >= {"/v1/dispatch", "/v1/backtest"}
