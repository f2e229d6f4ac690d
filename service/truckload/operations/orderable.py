"""Which of a problem's items a live load may hold."""

import math

from truckload.contract.answers import Notice
from truckload.contract.errors import InvalidRequest
from truckload.contract.notice_limit import at_most
from truckload.contract.problem import ItemTerms, Problem
from truckload.engine.site import SLACK

_NO_DEMAND = {"demand_rate": 0.0} | dict.fromkeys(
    ("demand_variance", "discontinued", "replaced_by")
)


def is_retired(item: ItemTerms) -> bool:
    return bool(item.discontinued or item.replaced_by)


def retired_skus(problem: Problem) -> set[str]:
    return {item.sku for item in problem.items if is_retired(item)}


def orderable_part(problem: Problem, truck_pointer: str = "/problem/truck") -> Problem:
    """The problem with retired items as ones that do not sell, so no truck keeps room for them."""
    _refuse_if_nothing_fits(problem, truck_pointer)
    if not any(map(is_retired, problem.items)):
        return problem
    items = [
        item.model_copy(update=_NO_DEMAND) if is_retired(item) else item for item in problem.items
    ]
    return problem.model_copy(update={"items": items})


def not_loaded_notices(problem: Problem) -> list[Notice]:
    """Of the retired items that still sell. The others would not have been loaded anyway."""
    notices = []
    for item in problem.items:
        if item.demand_rate and item.replaced_by:
            message = (
                f"SKU {item.sku} is not loaded, as {item.replaced_by} replaces it. Its demand and "
                f"stock do not count for {item.replaced_by} here: use schedule for that."
            )
            notices.append(Notice(code="not_loaded", sku=item.sku, message=message))
        elif item.demand_rate and item.discontinued:
            message = f"SKU {item.sku} is not loaded, as it is discontinued."
            notices.append(
                Notice(code="not_loaded", severity="info", sku=item.sku, message=message)
            )
    notices.sort(key=lambda notice: (notice.severity == "info", notice.sku))
    return at_most(notices, "{:,} more SKUs are discontinued or replaced, and are not loaded.")


def _refuse_if_nothing_fits(problem: Problem, truck_pointer: str) -> None:
    """Such a site would be told to wait for ever."""
    capacity, max_weight = problem.truck.capacity or math.inf, problem.truck.max_weight or math.inf

    def trucks_per_pack(item: ItemTerms) -> float:
        return item.pack_size * max(item.unit_space / capacity, item.unit_weight / max_weight)

    items = [item for item in problem.items if not is_retired(item)]
    items = [item for item in items if item.demand_rate] or items
    if not items or any(trucks_per_pack(item) <= SLACK for item in items):
        return
    item = min(items, key=trucks_per_pack)
    if item.pack_size * item.unit_space > capacity * SLACK:
        field, limit, size = "capacity", capacity, f"takes {item.pack_size * item.unit_space:,g}"
    else:
        field, limit = "max_weight", max_weight
        size = f"weighs {item.pack_size * item.unit_weight:,g}"
    raise InvalidRequest.at(
        f"{truck_pointer}/{field}",
        f"No item that sells fits the truck: its {field} is {limit:,g}, and the smallest pack, of "
        f"SKU {item.sku}, {size}. The units may be mixed, such as a truck in pallets and items in "
        "bottles: give both in the same unit.",
    )
