"""Joining the answers of a network's parts. It needs only their summaries, which are small."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.errors import ErrorDocument, Fault, InvalidRequest
from truckload.contract.fields import Model
from truckload.contract.network import FailedLane, NetworkAnswer, Shortfall
from truckload.contract.notice_limit import at_most
from truckload.operations.network.parts import LanePlace, Layout


class PartSummary(Model):
    errors: dict[str, ErrorDocument | None]  # by the id of each lane, in the answer's order
    shortfalls: list[Shortfall]
    warnings: list[Notice]

    @classmethod
    def of(cls, answer: NetworkAnswer) -> Self:
        errors = {
            one.id: one.error if isinstance(one, FailedLane) else None for one in answer.lanes
        }
        return cls(errors=errors, shortfalls=answer.shortfalls, warnings=answer.warnings)


class InPart(NamedTuple):
    """Where a planned lane is among the parts' answers."""

    part: int
    number: int


def join(
    layout: Layout, outcomes: Sequence[PartSummary | ErrorDocument]
) -> tuple[list[InPart | FailedLane], NetworkAnswer]:
    """The lanes in the request's order, and the answer without them.

    If no lane at all could be planned, the request is refused.
    """
    lanes = [_lane(place, outcomes) for place in layout.lanes]
    failed = [lane for lane in lanes if isinstance(lane, FailedLane)]
    summaries = [one for one in outcomes if isinstance(one, PartSummary)]
    shortfalls = [one for summary in summaries for one in summary.shortfalls]
    warnings = layout.warnings + [one for summary in summaries for one in summary.warnings]
    if len(failed) == len(lanes):
        raise _refusal_of_all(failed, warnings)
    unplanned = [
        Notice(
            code="lane_failed",
            severity="grave",
            message=f"Lane {lane.id} was not planned. {lane.error.detail}",
        )
        for lane in failed
    ]
    warnings = at_most(unplanned, "{:,} more lanes were not planned.") + warnings
    return lanes, NetworkAnswer(lanes=[], shortfalls=shortfalls, warnings=gravest_first(warnings))


def _lane(place: LanePlace, outcomes: Sequence[PartSummary | ErrorDocument]) -> InPart | FailedLane:
    if isinstance(place.part, ErrorDocument):
        error = place.part
    elif isinstance(outcome := outcomes[place.part], ErrorDocument):
        error = outcome
    elif own := outcome.errors[place.id]:
        error = own
    else:
        return InPart(place.part, list(outcome.errors).index(place.id))
    return FailedLane(id=place.id, supplier=place.supplier, sites=place.sites, error=error)


def _refusal_of_all(failed: list[FailedLane], warnings: list[Notice]) -> InvalidRequest:
    faults = [
        Fault(pointer=fault.pointer, sku=fault.sku, message=f"Lane {lane.id}: {fault.message}")
        for lane in failed
        for fault in lane.error.errors[:1] or [Fault(pointer="", message=lane.error.detail)]
    ]
    # A site that is spelt in two ways shows as a lane without sales, and as sales without a lane.
    faults += [
        Fault(pointer="/lanes", message=one.message)
        for one in warnings
        if one.code == "unknown_site"
    ]
    return InvalidRequest(f"No lane could be planned. {faults[0].message}", faults)
