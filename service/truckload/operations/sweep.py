"""What if: optimize once for each value of one field."""

from collections.abc import Iterator
from typing import Any

from truckload.contract.answers import Notice, SweepAnswer, SweepPoint, gravest_first
from truckload.contract.errors import Cancelled, TruckloadError
from truckload.contract.parsing import parse
from truckload.contract.requests import OptimizeRequest, SweepRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.operations.dated_fields import dated_field_notices, retired_notices
from truckload.operations.optimize import optimize


def sweep(request: SweepRequest, watch: Watch = UNWATCHED) -> SweepAnswer:
    """The time limit holds for each point. A value that is refused fails alone."""
    values, points = request.vary.values, []
    for index, value in enumerate(values):
        part = watch.part(index / len(values), (index + 1) / len(values))
        try:
            result = optimize(parse(OptimizeRequest, _varied(request, value)), part)
            points.append(SweepPoint(value=value, result=result))
        except Cancelled:
            raise
        except TruckloadError as error:
            points.append(SweepPoint(value=value, error=error.document()))
    notices = [*_notices(points), *dated_field_notices(request.problem)]
    notices += retired_notices(request.problem)
    return SweepAnswer(points=points, warnings=gravest_first(notices))


def _notices(points: list[SweepPoint]) -> Iterator[Notice]:
    """The points' own warnings that would make their curve mislead."""
    for code, message in (
        ("time_limit", "The time limit cut {} points short."),
        ("fits_no_truck", "At {} points an item fits no truck, so their totals leave it out."),
    ):
        results = [point.result for point in points if point.result]
        if count := sum(any(notice.code == code for notice in r.warnings) for r in results):
            yield Notice(code=code, message=message.format(f"{count} of the {len(points)}"))


def _varied(request: SweepRequest, value: float) -> dict[str, Any]:
    body = request.model_dump(exclude={"vary"})
    problem, field = body["problem"], request.vary.field
    if field.startswith("truck."):
        problem["truck"][field.removeprefix("truck.")] = value
    elif field in problem:
        problem[field] = value
    else:
        for item in problem["items"]:
            item[field] = value
    return body
