"""Telling the user why a first run is slow."""

from collections.abc import Iterator
from contextlib import contextmanager

from truckload.cli.terminal import say

# These run no kernel, so they need not wait for numba to load.
_WITHOUT_KERNELS = ("import_files", "forecast")


@contextmanager
def compile_notice(operation: str) -> Iterator[None]:
    """Say so once, if a kernel is not in the cache."""
    if operation in _WITHOUT_KERNELS:
        yield
        return
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, compiling: object) -> None:
            if not self.said:
                self.said = True
                say(
                    "Compiling the solver. This is done once, so later runs start sooner.",
                    stderr=True,
                )

        def on_end(self, compiling: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
