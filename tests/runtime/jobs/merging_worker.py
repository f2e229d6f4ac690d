"""A worker whose merge only lists what it was given, so that any kind of job can be split."""

import json
import os
from pathlib import Path

from truckload.contract.errors import InvalidRequest


def merge_job(notes, kind, outcomes, watch=None):
    if notes == b"refuse":
        raise InvalidRequest("No part is of use.")
    if notes == b"die once" and not Path("died").exists():
        Path("died").touch()
        os._exit(1)
    listed = [json.loads(one) if isinstance(one, bytes) else one.code for one in outcomes]
    return json.dumps({"notes": notes.decode(), "parts": listed}).encode()


if __name__ == "__main__":
    from truckload.runtime.jobs.worker import work
    from truckload.runtime.solvers import calls

    calls.merge_job = merge_job
    work()
