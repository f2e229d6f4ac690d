"""Today's trucks as a file of orders: one for each truck and stop."""

import base64
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import count
from typing import Any

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.errors import Fault, InvalidRequest, TooLarge
from truckload.contract.orders import (
    MAX_ORDER_LINES,
    LaneToOrder,
    OrderItem,
    OrdersAnswer,
    OrdersRequest,
    TruckToOrder,
    WrittenOrder,
)
from truckload.contract.watch import UNWATCHED, Watch
from truckload.files.formats.writing import csv_bytes, xlsx_bytes
from truckload.files.messages.addressing import address, next_control_number
from truckload.files.messages.codes import is_gtin
from truckload.files.messages.edifact_orders import edifact_orders
from truckload.files.messages.order import Envelope, Order, OrderLine
from truckload.files.messages.x12_orders import x12_orders
from truckload.files.tables.loads import order_rows

# The end of the file's name, and its media type.
_FILE_TYPES = {
    "csv": (".csv", "text/csv"),
    "xlsx": (".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "x12_855": ("-855.edi", "application/edi-x12"),
    "x12_850": ("-850.edi", "application/edi-x12"),
    "edifact_orders": (".edi", "application/edifact"),
}
_MOST_WARNINGS = 20
# Enough for any real quantity, and too few for the noise in 0.1 + 0.2.
_SIGNIFICANT_DIGITS = 13


def write_orders(request: OrdersRequest, watch: Watch = UNWATCHED) -> OrdersAnswer:
    _check(request)
    numbers = _order_numbers(request)
    orders = list(_orders(request, numbers))
    if request.order_numbers is not None and len(orders) > len(request.order_numbers):
        message = f"There are {len(orders)} orders, and {len(request.order_numbers)} order_numbers"
        raise InvalidRequest.at("/order_numbers", f"{message}: give one for each truck and stop.")
    watch.report(0.3)
    content, envelopes, warnings = _file(request, orders)
    watch.report(1)
    controls = {to.order.number: each.control_number for each in envelopes for to in each.orders}
    ending, media_type = _FILE_TYPES[request.format]
    # JSON text is saved as UTF-8, which would spoil a workbook or an interchange in Latin-1.
    is_text = request.format == "csv" or (request.format != "xlsx" and content.isascii())
    return OrdersAnswer(
        file_name=f"orders-{request.today}{ending}",
        media_type=media_type,
        encoding="text" if is_text else "base64",
        content=(content if is_text else base64.b64encode(content)).decode(),
        orders=[_summary(order, controls.get(order.number)) for order in orders],
        next_order_number=next(numbers, None),
        next_control_number=request.control_number
        and next_control_number(request.control_number, len(envelopes)),
        warnings=gravest_first([*warnings, *_doubts(request, orders)]),
    )


def _check(request: OrdersRequest) -> None:
    if faults := [Fault(pointer=at, message=message) for at, message in _faults(request)]:
        raise InvalidRequest(" ".join(fault.message for fault in faults), faults)
    if sum(len(truck.lines) for *_, truck in _trucks(request)) > MAX_ORDER_LINES:
        raise TooLarge.at("", f"The trucks have over {MAX_ORDER_LINES:,} lines: split the request.")


def _faults(request: OrdersRequest) -> Iterator[tuple[str, str]]:
    if (request.trucks is None) == (request.lanes is None):
        yield "/trucks", "Give either trucks, from schedule, or lanes, from network."
    if request.order_number and request.order_numbers is not None:
        yield "/order_numbers", "Give either order_number or order_numbers."
    if request.format not in ("csv", "xlsx"):
        if request.sender is None:
            yield "/sender", "EDI needs sender, the id that you send from."
        if request.control_number is None:
            yield "/control_number", "EDI needs control_number, your next free interchange number."
        if request.order_number is None and request.order_numbers is None:
            yield "/order_number", "EDI needs order_number, your next free one."
    keys: dict[str, Sequence[object]] = {
        "order_numbers": request.order_numbers or [],
        "items": [(item.sku, item.site) for item in request.items],
        "sites": [each.site for each in request.sites],
        "suppliers": [each.supplier for each in request.suppliers],
    }
    for field, entries in keys.items():
        first: dict[object, int] = {}
        for at, key in enumerate(entries):
            if first.setdefault(key, at) != at:
                yield f"/{field}/{at}", f"Entry {at} of {field} repeats entry {first[key]}."
                break
    for pointer, *_, truck in _trucks(request):
        if truck.arrives and truck.arrives < request.today:
            message = f"A truck arrives on {truck.arrives}, before today"
            yield (
                f"{pointer}/arrives",
                f"{message}: plan again, or give the plan's own date as today.",
            )
            break


def _trucks(request: OrdersRequest) -> Iterator[tuple[str, LaneToOrder | None, int, TruckToOrder]]:
    """Each truck with its pointer, its lane and its number in the lane."""
    for at, truck in enumerate(request.trucks or []):
        yield f"/trucks/{at}", None, at + 1, truck
    for index, lane in enumerate(request.lanes or []):
        for at, truck in enumerate(lane.trucks):
            yield f"/lanes/{index}/trucks/{at}", lane, at + 1, truck


def _order_numbers(request: OrdersRequest) -> Iterator[str]:
    """PO-0099 is followed by PO-0100."""
    if not (match := re.fullmatch(r"(.*?)([0-9]+)", request.order_number or "")):
        return iter(request.order_numbers or [])
    prefix, first = match.groups()
    return (f"{prefix}{number:0{len(first)}}" for number in count(int(first)))


def _orders(request: OrdersRequest, numbers: Iterator[str]) -> Iterator[Order]:
    details = _ItemDetails(request)
    for pointer, lane, truck_number, truck in _trucks(request):
        stops = _stops(truck, pointer, details, request.prices)
        truck_orders = [next(numbers, None) for _ in stops]
        for at, (site, lines) in enumerate(stops.items()):
            yield Order(
                number=truck_orders[at],
                lane=lane.id if lane else None,
                supplier=lane.supplier if lane else None,
                truck=truck_number,
                stop=at + 1,
                site=site,
                arrives=truck.arrives,
                lines=lines,
                weight=(truck.weight if len(stops) == 1 else None) or _weight(lines),
                shipment=truck_orders[0] if len(stops) > 1 else None,
            )


class _ItemDetails:
    """An item's row for a site, over its row for every site, over the request's unit."""

    def __init__(self, request: OrdersRequest) -> None:
        self._unit = request.unit
        self._rows = {(item.sku, item.site): (at, item) for at, item in enumerate(request.items)}

    def of(self, sku: str, site: str | None) -> tuple[OrderItem, str]:
        fields: dict[str, Any] = {"sku": sku, "unit": self._unit}
        pointer = "/items"
        for key in ((sku, None), (sku, site)):
            if key in self._rows:
                at, item = self._rows[key]
                fields |= item.model_dump(exclude_none=True)
                pointer = f"/items/{at}"
        return OrderItem.model_construct(None, **fields), pointer


def _stops(
    truck: TruckToOrder, pointer: str, details: _ItemDetails, with_prices: bool
) -> dict[str | None, list[OrderLine]]:
    """The truck's lines by site, with each SKU once."""
    stops: dict[str | None, dict[str, OrderLine]] = {}
    for at, line in enumerate(truck.lines):
        if not (quantity := _decimal(line.quantity)):
            continue
        lines = stops.setdefault(line.site, {})
        if same := lines.get(line.sku):
            packs = same.packs + line.packs if same.packs and line.packs else None
            lines[line.sku] = replace(same, quantity=same.quantity + quantity, packs=packs)
            continue
        item, item_pointer = details.of(line.sku, line.site)
        price = _decimal(item.unit_cost) if with_prices and item.unit_cost is not None else None
        where = f"{pointer}/lines/{at}"
        lines[line.sku] = OrderLine(item, quantity, line.packs, price, where, item_pointer)
    return {site: list(lines.values()) for site, lines in stops.items()}


def _decimal(number: float) -> Decimal:
    return Decimal(f"{round(number, 9):.{_SIGNIFICANT_DIGITS}g}")


def _weight(lines: list[OrderLine]) -> float | None:
    weights = [(line.item.unit_weight or 0) * float(line.quantity) for line in lines]
    return sum(weights) if all(weights) else None


def _file(
    request: OrdersRequest, orders: list[Order]
) -> tuple[bytes, list[Envelope], list[Notice]]:
    if request.format in ("csv", "xlsx"):
        rows = order_rows(orders, request.today, request.currency)
        return csv_bytes(rows) if request.format == "csv" else xlsx_bytes("Orders", rows), [], []
    assert request.sender and request.control_number
    envelopes = address(request, orders, request.sender, request.control_number)
    write = edifact_orders if request.format == "edifact_orders" else x12_orders
    content, warnings = write(request, envelopes)
    return content, envelopes, warnings


def _summary(order: Order, control_number: int | None) -> WrittenOrder:
    values = [line.value for line in order.lines if line.value is not None]
    return WrittenOrder(
        number=order.number,
        lane=order.lane,
        supplier=order.supplier,
        truck=order.truck,
        stop=order.stop,
        site=order.site,
        arrives=order.arrives,
        lines=len(order.lines),
        quantity=float(sum(line.quantity for line in order.lines)),
        value=float(sum(values)) if len(values) == len(order.lines) else None,
        control_number=control_number,
    )


def _doubts(request: OrdersRequest, orders: list[Order]) -> Iterator[Notice]:
    if not orders:
        message = "No truck leaves today, so the file holds no order and no number was used."
        yield Notice(code="no_orders", message=message, severity="info")
    if failed := [lane.id for lane in request.lanes or [] if lane.error]:
        message = f"These lanes could not be planned, and have no orders: {_some(failed)}."
        yield Notice(code="lane_without_orders", message=message, severity="grave")
    items = [line.item for order in orders for line in order.lines]
    if mistyped := sorted({item.sku for item in items if item.gtin and not is_gtin(item.gtin)}):
        message = f"The gtin of {_some(mistyped)} fails its check digit, and may be mistyped."
        yield Notice(code="gtin_check_digit", message=message)


def _some(names: list[str]) -> str:
    rest = len(names) - _MOST_WARNINGS
    return ", ".join(names[:_MOST_WARNINGS]) + (f" and {rest:,} more" if rest > 0 else "")
