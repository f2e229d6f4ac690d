import json
import subprocess
import sys

SCRIPT = """
from truckload.runtime.solvers.guards import only_refusals
from truckload.runtime.logs import request_id, start_logging
from truckload.contract.errors import TruckloadError
start_logging("INFO")
request_id.set("call-1")
try:
    with only_refusals():
        {}["private-sku"]
except TruckloadError as refusal:
    print(refusal.code, refusal.detail)
"""


def test_a_bug_is_logged_by_type_and_place_without_its_data():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    line = json.loads(run.stderr)
    assert (line["exception"], line["request_id"]) == ("KeyError", "call-1")
    assert line["stack"][-1].startswith("<string>:9")
    assert run.stdout.startswith("internal_error")
    assert "private" not in run.stderr + run.stdout
