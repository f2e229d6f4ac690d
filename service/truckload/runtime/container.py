"""The cores and memory that this process may use: the machine's, or less inside a container."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_ROOT = Path("/")
# Version 1 of cgroups writes "no limit" as a number near 2**63.
_NO_LIMIT = 2**60


def cores(root: Path = _ROOT) -> int:
    """A quota of 1.5 cores counts as 2, which can use all of it."""
    found = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    for group in _control_groups(root, "cpu"):
        quota = _numbers(group, "cpu.max") or _numbers(
            group, "cpu.cfs_quota_us", "cpu.cfs_period_us"
        )
        if len(quota) == 2 and min(quota) > 0:
            found.append(math.ceil(quota[0] / quota[1]))
    return min(filter(None, found), default=1)


def memory_limit(root: Path = _ROOT) -> int | None:
    """The bytes past which the kernel kills a process of this container, if there is a limit."""
    limits = [
        limit
        for group in _control_groups(root, "memory")
        for limit in _numbers(group, "memory.max") or _numbers(group, "memory.limit_in_bytes")
    ]
    return min((limit for limit in limits if 0 < limit < _NO_LIMIT), default=None)


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's group and of all above it, since any of them may set a limit.

    Without a cgroup namespace the path is the host's, and only the topmost folder exists.
    """
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                mount, group = root / "sys/fs/cgroup" / controllers, Path(path.lstrip("/"))
                yield from (mount / folder for folder in (group, *group.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """Empty if a file is missing, or says "max"."""
    try:
        return [int(word) for name in names for word in (folder / name).read_text().split()]
    except (OSError, ValueError):
        return []
