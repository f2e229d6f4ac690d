"""Which of a problem's items a live load may hold."""

import math

from truckload.contract.errors import InvalidRequest
from truckload.contract.problem import ItemTerms, Problem
from truckload.engine.site import SLACK

_NO_DEMAND = {"demand_rate": 0.0, "demand_variance": None}


def is_retired(item: ItemTerms) -> bool:
    return bool(item.discontinued or item.replaced_by)


def orderable_part(problem: Problem, truck_pointer: str = "/problem/truck") -> Problem:
    """The problem without the demand of retired items, for which no truck should keep room."""
    _refuse_if_nothing_fits(problem, truck_pointer)
    if not any(map(is_retired, problem.items)):
        return problem
    items = [
        item.model_copy(update=_NO_DEMAND) if is_retired(item) else item for item in problem.items
    ]
    return problem.model_copy(update={"items": items})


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
