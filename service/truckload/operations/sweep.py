"""What if: optimize once for each value of one field."""

from typing import Any

from truckload.model.answers import Notice, SweepAnswer, SweepPoint
from truckload.model.errors import Cancelled, TruckloadError
from truckload.model.parsing import parse
from truckload.model.requests import OptimizeRequest, SweepRequest
from truckload.model.watch import UNWATCHED, Watch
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
    cut = sum(point.result is not None and point.result.cut_short for point in points)
    message = f"The time limit cut {cut} of the {len(points)} points short."
    return SweepAnswer(
        points=points, warnings=[Notice(code="time_limit", message=message)] if cut else []
    )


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
