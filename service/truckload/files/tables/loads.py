"""Loads and orders as tables, for those who pick or key them."""

from collections.abc import Sequence
from decimal import Decimal

from truckload.contract.answers import Load
from truckload.contract.problem import Problem
from truckload.files.formats.writing import Rows
from truckload.files.messages.order import Order, OrderLine

_ALWAYS_SHOWN = ("truck", "date", "sku", "quantity")
_ORDER_COLUMNS = (
    "order", "lane", "supplier", "truck", "stop", "site", "date", "arrives", "sku", "supplier_sku",
    "buyer_sku", "gtin", "name", "quantity", "unit", "packs", "unit_cost", "value", "currency",
)  # fmt: skip


def load_rows(loads: Sequence[Load], problem: Problem | None = None) -> Rows:
    """A header, then a row for each line. With the problem come names and cover, in time units."""
    items = {item.sku: item for item in problem.items} if problem else {}
    headers = ["truck", "sku", "quantity", "packs", "position_before", "position_after"]
    if problem:
        headers = [*headers[:2], "name", *headers[2:], "cover_before", "cover_after"]
    rows = []
    for number, load in enumerate(loads, 1):
        for line in load.lines:
            cells = {"truck": number, **line.model_dump()}
            if item := items.get(line.sku):
                cells["name"] = item.name
                if item.demand_rate:
                    cells["cover_before"] = round(line.position_before / item.demand_rate, 1)
                    cells["cover_after"] = round(line.position_after / item.demand_rate, 1)
            rows.append([cells.get(header) for header in headers])
    return [headers, *rows]


def order_rows(orders: Sequence[Order], today: str, currency: str | None) -> Rows:
    """A header, then a row for each line. A column with nothing in it is left out."""
    shared = {"date": today, "currency": currency}
    lines = [shared | _order_cells(order, line) for order in orders for line in order.lines]
    headers = [
        header
        for header in _ORDER_COLUMNS
        if header in _ALWAYS_SHOWN or any(line[header] is not None for line in lines)
    ]
    return [headers, *([line[header] for header in headers] for line in lines)]


def _order_cells(order: Order, line: OrderLine) -> dict[str, str | float | None]:
    return {
        **line.item.model_dump(include=set(_ORDER_COLUMNS)),
        "order": order.number,
        "lane": order.lane,
        "supplier": order.supplier,
        "truck": order.truck,
        "stop": order.stop if order.site else None,
        "site": order.site,
        "arrives": order.arrives,
        "quantity": _cell(line.quantity),
        "packs": line.packs,
        "unit_cost": _cell(line.price),
        "value": _cell(line.value),
    }


def _cell(number: Decimal | None) -> float | None:
    if number is None:
        return None
    return int(number) if number == int(number) else float(number)
