"""Warnings of the fields that only schedule honours, for the operations that know no dates."""

from collections.abc import Sequence

from truckload.contract.answers import Notice, Severity
from truckload.contract.history import UnfittedProblem
from truckload.contract.problem import Problem, StockLine

# What leaving each field out can lead to.
_ITEM_FIELDS = {
    "min_order": "a line may be below its minimum",
    "line_cost": "lines are taken to be free",
    "shelf_life": "stock is taken never to expire",
}
_SPOILING_A_LOAD = ("min_order", "shelf_life", "lots")


def dated_field_notices(
    problem: Problem | UnfittedProblem, stock: Sequence[StockLine] = ()
) -> list[Notice]:
    notices = [
        _notice(field, effect, skus)
        for field, effect in _ITEM_FIELDS.items()
        if (skus := [item.sku for item in problem.items if getattr(item, field)])
    ]
    if skus := [line.sku for line in stock if line.lots]:
        notices.append(_notice("lots", "expired stock counts as on hand", skus))
    if problem.lead_time_sd:
        notices.append(_notice("lead_time_sd", "trucks are taken to arrive on time"))
    if problem.other_trucks:
        notices.append(_notice("other_trucks", "only the first kind of truck is sent"))
    if problem.truck.min_fill:
        notices.append(_notice("min_fill", "a truck may leave emptier than that"))
    return notices


def retired_notices(problem: Problem | UnfittedProblem) -> list[Notice]:
    """For long-run figures, which count on every item being restocked for ever."""
    return [
        _notice(field, "the figures count on restocking such items", skus)
        for field in ("discontinued", "replaced_by")
        if (skus := [item.sku for item in problem.items if getattr(item, field)])
    ]


def _notice(field: str, effect: str, skus: Sequence[str] = ()) -> Notice:
    first = min(skus, default=None)
    others = f" and {len(skus) - 1:,} more" if len(skus) > 1 else ""
    given = f", given for SKU {first}{others}," if skus else ""
    message = f"{field}{given} is not used here, so {effect}. Use schedule, which honours it."
    severity: Severity = "grave" if field in _SPOILING_A_LOAD else "warning"
    return Notice(code="unused_field", message=message, sku=first, severity=severity)
