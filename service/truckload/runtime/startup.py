"""Loading the libraries and kernels that a process keeps for good."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# New objects between two collections. Python's own figure is 700.
_RARELY = 200_000


@contextmanager
def loading_for_good() -> Iterator[None]:
    """Collect garbage rarely meanwhile, and afterwards never look at what was loaded.

    Looking takes a sixth of the time of a start. Later it would hold up a request, and in a forked
    process it would touch, and so copy, every shared page.
    """
    usual = gc.get_threshold()
    gc.set_threshold(_RARELY)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
    gc.freeze()
