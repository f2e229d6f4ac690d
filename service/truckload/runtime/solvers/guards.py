"""What stands between a call and the process that runs it."""

import resource
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from truckload.contract.errors import TruckloadError
from truckload.runtime.logs import log_bug
from truckload.runtime.solvers.outcomes import InternalError, OutOfMemory

TOO_MUCH_MEMORY = "Split the request, or have the operator raise TRUCKLOAD_SOLVE_MEMORY_MB."


def limit_memory(allowance: int) -> None:
    """Let this process take `allowance` more bytes than it has. Only Linux can tell."""
    statm = Path("/proc/self/statm")
    if statm.exists():
        limit = int(statm.read_text().split()[5]) * resource.getpagesize() + allowance
        _, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
        if ceiling == resource.RLIM_INFINITY or limit < ceiling:
            resource.setrlimit(resource.RLIMIT_DATA, (limit, ceiling))


def peak_memory() -> int:
    """The most bytes that this process has held."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


@contextmanager
def only_refusals() -> Iterator[None]:
    """Turn whatever goes wrong into a `TruckloadError`."""
    try:
        yield
    except TruckloadError:
        raise
    except MemoryError:
        raise OutOfMemory(f"The request ran out of memory. {TOO_MUCH_MEMORY}") from None
    except Exception:
        log_bug()
        raise InternalError from None
