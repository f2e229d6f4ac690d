"""Work that is always cut in two halves, so that its result is the same on one core and on two."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")


def in_halves(work: Callable[[int], Result], two_cores: bool) -> tuple[Result, Result]:
    """`work(0)` and `work(1)`. Kernels and numpy's random draws release the GIL."""
    if not two_cores:
        return work(0), work(1)
    with ThreadPoolExecutor(1) as pool:
        second = pool.submit(work, 1)
        return work(0), second.result()
