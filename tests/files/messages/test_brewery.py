"""The commands of docs/edi.md, run as the page gives them."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.files.messages.outside_parsers import tagged, x12_segments

ROOT = Path(__file__).parents[3]
BREWERY = ROOT / "examples" / "brewery"
PAGE = (ROOT / "docs" / "edi.md").read_text(encoding="utf-8")
COMMAND, OVER_HTTP = re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)
LAST_LINE, FIRST_ORDER = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)


def run(script, folder):
    """What it printed, and the orders that it wrote."""
    shutil.copytree(BREWERY, folder, dirs_exist_ok=True)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=folder,
        env=os.environ | {"PATH": path, "no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, (folder / "orders.edi").read_text()


@pytest.fixture(scope="module")
def by_command(tmp_path_factory):
    return run(COMMAND, tmp_path_factory.mktemp("brewery"))


def test_one_command_goes_from_the_852s_to_the_855s(by_command):
    printed, orders = by_command
    assert LAST_LINE.strip() in " ".join(printed.split())
    assert FIRST_ORDER in orders
    segments = x12_segments(orders)
    assert [n1[3] for n1 in tagged(segments, "N1") if n1[0] == "ST"] == ["CITY", "NORTH", "LAKE"]
    lines = [(po1[6], int(po1[1]), po1[2]) for po1 in tagged(segments, "PO1")]
    assert all((unit == "KE") == (sku == "LAGER-KEG") for sku, _, unit in lines)
    assert 0 < sum(quantity for sku, quantity, _ in lines if sku == "STOUT") <= 70
    city, north, lake = (float(ctt[2]) for ctt in tagged(segments, "CTT"))
    assert city <= 18_000 and north + lake <= 12_000


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="needs curl and jq")
def test_the_routes_give_the_same_orders(by_command, server, tmp_path):
    _, orders = run(OVER_HTTP.replace("http://127.0.0.1:8000", server.url), tmp_path)
    assert orders == by_command[1]
    assert json.loads((tmp_path / "read.json").read_text())["warnings"] == []


def test_the_script_makes_the_example(tmp_path):
    subprocess.run([sys.executable, BREWERY / "generate.py", tmp_path], check=True)
    assert (tmp_path / "depots.edi").read_bytes() == (BREWERY / "depots.edi").read_bytes()
