"""A network in a job: split into parts as it is queued, and joined when they have all ended."""

from truckload.contract.errors import InvalidRequest, TruckloadError
from truckload.contract.network import NetworkAnswer
from truckload.contract.watch import Watch
from truckload.operations.network.parts import Layout, join, split_network
from truckload.operations.network.plan_parts import plan_part
from truckload.operations.network.routing import Body
from truckload.runtime.solvers import bodies
from truckload.runtime.solvers.split_requests import PartOutcome, SplitRequest


def split(request: object) -> bytes | SplitRequest:
    """A request that cannot be split stays whole, and is refused for the same cause as it runs."""
    try:
        layout, parts = split_network(_as_body(request))
    except TruckloadError:
        return bodies.written(request)
    return SplitRequest.of(map(bodies.written, parts), layout.model_dump_json().encode())


def solve_part(body: bytes, watch: Watch) -> bytes:
    part = _as_body(bodies.read_job_values(body))
    return plan_part(part, watch).model_dump_json().encode()


def merge(notes: bytes, outcomes: list[PartOutcome]) -> bytes:
    """Lanes are kept as JSON, which takes a tenth of the memory that their objects would."""
    answers = (
        NetworkAnswer.model_validate_json(outcome) if isinstance(outcome, bytes) else outcome
        for outcome in outcomes
    )
    layout = Layout.model_validate_json(notes)
    lanes, rest = join(layout, answers, lambda lane: lane.model_dump_json().encode())
    others = rest.model_dump_json(exclude={"lanes"}).encode().removeprefix(b"{")
    return b"".join([b'{"lanes":[', b",".join(lanes), b"],", others])


def _as_body(request: object) -> Body:
    if not isinstance(request, dict):
        raise InvalidRequest.at("", "The body must be an object.")
    return request
