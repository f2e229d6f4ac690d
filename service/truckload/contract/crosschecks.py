"""Faults that span fields.

They read the raw request, forgiving any shape, so that they are listed together with the faults
of single fields.
"""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from truckload.contract.errors import Fault
from truckload.contract.fields import MAX_SKU_LENGTH, sku_text


def member(value: object, key: str | int) -> Any:
    """`value[key]` of a dict, list or model, or None."""
    if isinstance(value, dict):
        return value.get(key)
    if isinstance(value, list | tuple) and isinstance(key, int) and key < len(value):
        return value[key]
    if isinstance(value, BaseModel) and isinstance(key, str):
        return value.__dict__.get(key)
    return None


def printable(text: object) -> str:
    """Users' text cut to a length fit for a message, without halves of surrogate pairs."""
    return str(text)[:MAX_SKU_LENGTH].encode(errors="replace").decode()


def pointer_to(*path: str | int) -> str:
    return "".join("/" + printable(step).replace("~", "~0").replace("/", "~1") for step in path)


def sku_of(line: object) -> str | None:
    sku = sku_text(member(line, "sku"))
    return sku if isinstance(sku, str) and sku else None


def cross_faults(request: object) -> Iterator[Fault]:
    problem, stock = member(request, "problem"), member(request, "stock")
    skus = _skus(member(problem, "items"))
    yield from _repeats(skus, "/problem/items")
    known = dict.fromkeys(sku for sku in skus if sku)
    if isinstance(stock, list | tuple):
        stocked = _skus(stock)
        # In a network a SKU has a line for each site, and each lane checks its own.
        yield from _repeats(stocked if member(request, "lanes") is None else [], "/stock")
        for sku in sorted(known.keys() - stocked):
            yield _fault("/stock", sku, "has no stock line: add one, with on_hand 0 if it is out")
    if known and (policy := member(request, "policy")) is not None:
        yield from _policy_faults(policy, known, member(member(problem, "truck"), "capacity"))


def _skus(lines: object) -> list[str | None]:
    return [sku_of(line) for line in lines] if isinstance(lines, list | tuple) else []


def _fault(pointer: str, sku: str, complaint: str) -> Fault:
    sku = printable(sku)
    return Fault(pointer=pointer, sku=sku, message=f"SKU {sku} {complaint}.")


def _repeats(skus: list[str | None], pointer: str) -> Iterator[Fault]:
    first: dict[str, int] = {}
    for index, sku in enumerate(skus):
        if sku and first.setdefault(sku, index) != index:
            complaint = f"is already at {pointer}/{first[sku]}: merge the two, or remove one"
            yield _fault(f"{pointer}/{index}/sku", sku, complaint)


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def _policy_faults(policy: object, known: dict[str, None], capacity: Any) -> Iterator[Fault]:
    quantity = member(policy, "order_quantity")
    if _is_number(quantity) and _is_number(capacity) and 0 < capacity < quantity < 1e300:
        yield Fault(
            pointer="/policy/order_quantity",
            message=f"order_quantity is {quantity:g}, but a truck holds {capacity:g}: lower it.",
        )
    for field in ("order_up_to", "reorder_points", "safety_stock"):
        if not isinstance(levels := member(policy, field), dict):
            continue
        if field != "safety_stock":
            for sku in sorted(known.keys() - levels.keys()):
                yield _fault(f"/policy/{field}", sku, f"is missing from {field}: give it a level")
        for sku in sorted(map(str, levels.keys() - known.keys())):
            complaint = "is not an item of the problem: remove it, or add the item"
            yield _fault(pointer_to("policy", field, sku), sku, complaint)
    points, tops = member(policy, "reorder_points"), member(policy, "order_up_to")
    if isinstance(points, dict) and isinstance(tops, dict):
        for sku in known:
            point, top = points.get(sku, ""), tops.get(sku, "")
            if _is_number(point) and _is_number(top) and point >= top:
                complaint = "has a reorder point at or above its order_up_to level: lower it"
                yield _fault(pointer_to("policy", "reorder_points", sku), sku, complaint)
