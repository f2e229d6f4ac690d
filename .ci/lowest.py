"""Run by the Python of an environment that has the lowest allowed version of each dependency."""

import subprocess
import sys
from pathlib import Path

from serving import post_every_example, running_server

TRUCKLOAD = Path(sys.executable).with_name("truckload")


def check_command_line():
    for arguments, status, words in [
        (["--help"], 0, "serve"),
        (["plan", "--help"], 0, "--lead-time"),
        (["dispatch"], 2, "Missing argument"),
        (["worker"], 1, "TRUCKLOAD_REDIS_URL"),
    ]:
        run = subprocess.run([TRUCKLOAD, *arguments], capture_output=True, text=True)
        shown = run.stdout + run.stderr
        assert run.returncode == status and words in shown, shown


if __name__ == "__main__":
    check_command_line()
    with running_server(TRUCKLOAD) as url:
        post_every_example(url)
    print("The lowest allowed versions ran the command, and served every example.")
