"""Release 1 as a yardstick: it is installed in a folder of its own, and given the same work.

The folder is build/release-1. RELEASE_1 can name another, with release 1 installed in its .venv.
"""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

COMMIT = "e26fb66"
_ROOT = Path(__file__).resolve().parents[1]


@cache
def programs():
    """The folder of release 1's `python` and `truckload`. The first call ever installs it."""
    folder = Path(os.environ.get("RELEASE_1") or _ROOT / "build" / "release-1").resolve()
    binaries = folder / ".venv" / "bin"
    if not (binaries / "truckload").exists():
        folder.mkdir(parents=True, exist_ok=True)
        source = subprocess.check_output(["git", "archive", COMMIT], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=source, cwd=folder, check=True)
        subprocess.run([sys.executable, "-m", "venv", ".venv"], cwd=folder, check=True)
        install = ["-m", "pip", "install", "--quiet", "--constraint", "requirements.lock", "."]
        subprocess.run([binaries / "python", *install], cwd=folder, env=environment(), check=True)
    return binaries


def environment():
    """Ours, less what could lead release 1 to this tree's code or its compiled kernels."""
    ours = ("PYTHONPATH", "NUMBA_")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}


def time_then(operation, request, repeats=1):
    """`time_now`, by release 1."""
    return _timed(programs() / "python", environment(), operation, request, repeats)


def time_now(operation, request, repeats=1):
    """The least wall and processor seconds of `truckload.<operation>(request)`, and its answer.

    The call is made in a new process, after the kernels are loaded. A Path stands for that file.
    """
    return _timed(sys.executable, None, operation, request, repeats)


def _timed(python, variables, operation, request, repeats):
    files = [field for field, value in request.items() if isinstance(value, Path)]
    work = json.dumps([operation, request, files, repeats], default=str).encode()
    script = Path(__file__).with_name("timed_call.py")
    # -P keeps this folder's modules from hiding others of the same name.
    return json.loads(subprocess.check_output([python, "-P", script], input=work, env=variables))
