"""How a caller follows long work, and stops it."""

from collections.abc import Callable
from dataclasses import dataclass

from truckload.contract.errors import Cancelled


@dataclass(frozen=True)
class Watch:
    """Both callables may be called often, and from any thread."""

    on_progress: Callable[[float], None] = lambda share: None
    cancelled: Callable[[], bool] = lambda: False

    def check(self) -> None:
        if self.cancelled():
            raise Cancelled("The work was cancelled before it finished.")

    def report(self, share: float) -> None:
        """Say that `share` (0 to 1) of the work is done."""
        self.check()
        self.on_progress(share)

    def part(self, start: float, end: float) -> "Watch":
        """The watch of a step that takes the whole from `start` to `end`."""
        return Watch(lambda share: self.on_progress(start + (end - start) * share), self.cancelled)


UNWATCHED = Watch()
