"""Items counted in fractions, such as hectolitres, planned in whole steps, such as litres.

The planners count whole units. `choose_scales` finds how many steps make one of an item's own
unit. `Scales` turns a request's parts into steps, and an answer's back.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from truckload.contract.answers import Load, Notice
from truckload.contract.limits import MAX_TRUCK_UNITS
from truckload.contract.problem import StockLine, Truck
from truckload.files.tables.quantities import tidy
from truckload.files.tables.unit_names import unit_named

Values = Mapping[str, Any]
Line = TypeVar("Line", bound=StockLine)

_FINEST = 1_000
# Finer steps add nothing once a usual sale is this many of them.
_ENOUGH_STEPS = 1_000
# Whole units serve an item whose usual sale is this large: of a measure, and of an unknown unit.
_LARGE_MEASURED_SALE, _LARGE_SALE = 100, 10
_SHARE_OF_FRACTIONS = 0.2
# The power of the scale that each field of an item is multiplied by.
_POWERS = {
    "demand_variance": 2,
    **dict.fromkeys(("demand_rate", "pack_size", "max_stock", "min_order"), 1),
    **dict.fromkeys(("holding_cost", "backorder_cost", "shortage_cost", "waste_cost"), -1),
    **dict.fromkeys(("unit_cost", "unit_space", "unit_weight"), -1),
}
_STEP_NAMES = {("hl", 100): "litres", ("l", 1_000): "ml", ("kg", 1_000): "g", ("t", 1_000): "kg"}


@dataclass(frozen=True)
class Scales:
    # Steps in one of the item's own unit. An item that is not listed has 1.
    steps: dict[str, int]
    units: dict[str, str]

    def step_name(self, sku: str) -> str:
        unit, steps = self.units.get(sku, "unit"), self.steps[sku]
        return _STEP_NAMES.get((unit.lower(), steps), f"1/{steps} {unit}")

    def items(self, items: Iterable[Values]) -> list[dict[str, Any]]:
        return [self._item(dict(item)) for item in items]

    def _item(self, item: dict[str, Any]) -> dict[str, Any]:
        sku = item["sku"]
        if steps := self.steps.get(sku):
            item.setdefault("unit_space", 1)
            # Any amount of a measure can be shipped. Anything else ships whole.
            if not unit_named(self.units.get(sku, "")).is_measure:
                item.setdefault("pack_size", 1)
            for field, power in _POWERS.items():
                if item.get(field) is not None:
                    item[field] = tidy(item[field] * steps**power)
            item["unit"] = self.step_name(sku)
        if item.get("pack_size"):
            item["pack_size"] = max(round(item["pack_size"]), 1)
        if item.get("max_stock"):
            item["max_stock"] = math.floor(item["max_stock"])
        return item

    def rows(self, rows: Sequence[Any]) -> list[Any]:
        """Rows of a `sku` and a `quantity`: sales, receipts, orders, forecasts, supply or locks."""
        steps = self.steps
        return [
            row | {"quantity": tidy(row["quantity"] * steps[row["sku"]])}
            if row["sku"] in steps
            else row
            for row in rows
        ]

    def stock(self, lines: Iterable[Line]) -> list[Line]:
        return [self._line(line) if line.sku in self.steps else line for line in lines]

    def _line(self, line: Line) -> Line:
        steps = self.steps[line.sku]
        figures: dict[str, Any] = {
            field: tidy(amount * steps)
            for field in ("on_hand", "on_order", "backorders", "available")
            if (amount := getattr(line, field))
        }
        if line.lots:
            figures["lots"] = [
                lot.model_copy(update={"quantity": tidy(lot.quantity * steps)}) for lot in line.lots
            ]
        return line.model_copy(update=figures)

    def back(self, sku: str, amount: float) -> float:
        """Steps, in the item's own unit."""
        return _plain(amount / self.steps[sku]) if sku in self.steps else amount

    def load_back(self, load: Load) -> Load:
        fields = ("quantity", "position_before", "position_after")
        lines = [
            line.model_copy(update={f: self.back(line.sku, getattr(line, f)) for f in fields})
            for line in load.lines
        ]
        quantity = _plain(sum(line.quantity for line in lines))
        return load.model_copy(update={"lines": lines, "quantity": quantity})

    def notice_back(self, notice: Notice) -> Notice:
        """Its `quantity` in the item's own unit. Its wording keeps the steps, and says so."""
        counts = notice.quantity is not None or notice.code.startswith(("left_off", "negative"))
        if notice.sku is None or notice.sku not in self.steps or not counts:
            return notice
        quantity = notice.quantity and self.back(notice.sku, notice.quantity)
        message = f"{notice.message} These quantities are in {self.step_name(notice.sku)}."
        return notice.model_copy(update={"quantity": quantity, "message": message})


def choose_scales(items: Sequence[Values], history: Sequence[Values], truck: Truck) -> Scales:
    """Steps fine enough for each item's pack and sales, that a truck holds not too many of."""
    has_fractions = {row["sku"] for row in history if row["quantity"] % 1}
    sales: dict[str, list[float]] = defaultdict(list)
    for row in history if has_fractions else ():
        if row["sku"] in has_fractions and row["quantity"]:
            sales[row["sku"]].append(abs(row["quantity"]))
    steps: dict[str, int] = {}
    for item in items:
        sku = item["sku"]
        # Without sales, the rate stands for a usual one.
        amounts = (
            sales.get(sku, [])
            if history or not _is_measured(item)
            else [item.get("demand_rate", 0)]
        )
        if (scale := math.lcm(_scale(item, amounts, truck), steps.get(sku, 1))) > 1:
            steps[sku] = scale
    return Scales(steps, {item["sku"]: item["unit"] for item in items if item.get("unit")})


def _scale(item: Values, sales: list[float], truck: Truck) -> int:
    pack = item.get("pack_size", 1)
    scale = next((power for power in (1, 10, 100, _FINEST) if _is_whole(pack * power)), 0)
    scale = scale or Fraction(pack).limit_denominator(_FINEST).denominator
    usual = statistics.median(sales) if sales else math.inf
    unit = unit_named(item.get("unit", ""))
    large = _LARGE_MEASURED_SALE if unit.is_measure else 0 if unit.is_known else _LARGE_SALE
    if scale == 1 and usual >= large:
        return 1
    on_a_truck = (truck.capacity or 0) / item.get("unit_space", 1)
    while (
        sum(not _is_whole(sale * scale) for sale in sales) > _SHARE_OF_FRACTIONS * len(sales)
        and usual * scale < _ENOUGH_STEPS
        and 10 * scale <= _FINEST
        and 10 * scale * on_a_truck <= MAX_TRUCK_UNITS
    ):
        scale *= 10
    # Brewers who write hectolitres think in litres.
    if unit.litres == 100 and scale == 10 and 100 * on_a_truck <= MAX_TRUCK_UNITS:
        return 100
    return scale


def _is_measured(item: Values) -> bool:
    return unit_named(item.get("unit", "")).is_measure


def _is_whole(amount: float) -> bool:
    return round(amount) != 0 and abs(amount - round(amount)) < 1e-6


def _plain(amount: float) -> float:
    """18 stays an int."""
    amount = tidy(amount)
    return int(amount) if amount.is_integer() else amount
