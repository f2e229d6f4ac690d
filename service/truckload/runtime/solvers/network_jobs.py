"""A network in a job: split into parts as it is queued, and joined when they have all ended."""

from truckload.contract.errors import InvalidRequest, TruckloadError
from truckload.contract.network import FailedLane
from truckload.contract.watch import Watch
from truckload.operations.network.joining import PartSummary, join
from truckload.operations.network.parts import Layout, split_network
from truckload.operations.network.plan_parts import plan_part
from truckload.operations.network.routing import Body
from truckload.runtime.solvers import bodies
from truckload.runtime.solvers.split_requests import PartOutcome, SplitRequest, part_answer, quote


def split(request: object) -> bytes | SplitRequest:
    """A request that cannot be split stays whole, and is refused for the same cause as it runs."""
    try:
        layout, parts = split_network(_as_body(request))
    except TruckloadError:
        return bodies.written(request)
    return SplitRequest.of(map(bodies.written, parts), layout.model_dump_json().encode())


def solve_part(body: bytes, watch: Watch) -> bytes:
    """Each lane is a passage."""
    answer = plan_part(_as_body(bodies.read_job_values(body)), watch)
    lanes = (lane.model_dump_json().encode() for lane in answer.lanes)
    return part_answer(PartSummary.of(answer).model_dump_json().encode(), lanes)


def merge(notes: bytes, outcomes: list[PartOutcome]) -> bytes:
    summaries = [
        PartSummary.model_validate_json(outcome) if isinstance(outcome, bytes) else outcome
        for outcome in outcomes
    ]
    places, rest = join(Layout.model_validate_json(notes), summaries)
    lanes = (
        one.model_dump_json().encode() if isinstance(one, FailedLane) else quote(*one)
        for one in places
    )
    others = rest.model_dump_json(exclude={"lanes"}).encode().removeprefix(b"{")
    return b"".join([b'{"lanes":[', b",".join(lanes), b"],", others])


def _as_body(request: object) -> Body:
    if not isinstance(request, dict):
        raise InvalidRequest.at("", "The body must be an object.")
    return request
