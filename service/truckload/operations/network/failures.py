"""The lanes whose data were refused."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from truckload.contract.errors import Cancelled, ErrorDocument, TruckloadError
from truckload.contract.network import FailedLane
from truckload.operations.network.lane_problem import LaneProblem
from truckload.operations.network.routes import Route


class Failures:
    def __init__(self) -> None:
        self._errors: dict[str, ErrorDocument] = {}

    def __contains__(self, lane_id: str) -> bool:
        return lane_id in self._errors

    def without(self, lanes: Iterable[LaneProblem]) -> list[LaneProblem]:
        return [lane for lane in lanes if lane.route.id not in self]

    @contextmanager
    def of(self, route: Route) -> Iterator[None]:
        """A refusal within this block fails the lane, and no other."""
        try:
            yield
        except Cancelled:
            raise
        except TruckloadError as refusal:
            self.add(route, refusal)

    def add(self, route: Route, refusal: TruckloadError) -> None:
        """A fault points into the lane's own rows, so only its list is the request's too."""
        faults = []
        for fault in refusal.errors:
            steps = fault.pointer.split("/")[1:]
            if steps[:1] == ["problem"]:
                steps = ["items" if steps[1:2] == ["items"] else "lanes"]
            faults.append(fault.model_copy(update={"pointer": "/".join(["", *steps[:1]])}))
        sku = faults[0].sku if faults else None
        detail = (
            refusal.detail if not sku or sku in refusal.detail else f"SKU {sku}: {refusal.detail}"
        )
        self._errors[route.id] = refusal.document().model_copy(
            update={"errors": faults, "detail": detail}
        )

    def lane(self, route: Route) -> FailedLane:
        error = self._errors[route.id]
        return FailedLane(id=route.id, supplier=route.supplier, sites=route.sites, error=error)
