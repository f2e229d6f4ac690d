"""Who each order is between, and which interchange takes it there."""

from collections.abc import Sequence

from truckload.contract.errors import InvalidRequest
from truckload.contract.network import ONLY_SITE
from truckload.contract.orders import (
    MAX_CONTROL_NUMBER,
    ItemIdType,
    Mailbox,
    OrdersRequest,
    PartyIdType,
    Side,
)
from truckload.files.formats.edi_writing import Address, Header
from truckload.files.messages.codes import is_gln, is_gtin
from truckload.files.messages.order import (
    AddressedOrder,
    Envelope,
    Identifier,
    NamedParty,
    Order,
    named_party,
)

_X12_MAILBOX_TYPES: dict[str, PartyIdType] = {"01": "duns", "07": "gln", "14": "duns4"}
_EDIFACT_MAILBOX_TYPES: dict[str, PartyIdType] = {"14": "gln"}


def sending_side(request: OrdersRequest) -> Side:
    if request.format == "edifact_orders":
        return request.edifact.raised_by
    return "supplier" if request.format == "x12_855" else "buyer"


def sku_type(request: OrdersRequest, envelopes: Sequence[Envelope]) -> ItemIdType:
    skus = {line.item.sku for each in envelopes for to in each.orders for line in to.order.lines}
    # One eight-digit part number in ten would pass for a GTIN-8.
    are_gtins = all(len(sku) > 8 and is_gtin(sku) for sku in skus)
    return request.sku_type or ("gtin" if are_gtins else sending_side(request))


def qualifier_of(mailbox: Mailbox, request: OrdersRequest) -> str:
    of_gln = "14" if request.format == "edifact_orders" else "07"
    return mailbox.qualifier or (of_gln if is_gln(mailbox.id) else "ZZ")


def header_of(request: OrdersRequest, control_number: int, sender: Address, to: Address) -> Header:
    date, time = compact(request.today), request.time.replace(":", "")
    return Header(sender, to, date, time, control_number, request.test, request.line_breaks)


def compact(date: str) -> str:
    return date.replace("-", "")


def next_control_number(number: int, used: int) -> int:
    """After 999999999 comes 1."""
    return (number - 1 + used) % MAX_CONTROL_NUMBER + 1


def address(
    request: OrdersRequest, orders: Sequence[Order], sender: Mailbox, control_number: int
) -> list[Envelope]:
    """An envelope for each receiver, so that no partner sees another's orders."""
    book = _AddressBook(request, sender)
    by_receiver: dict[Mailbox, tuple[str, list[AddressedOrder]]] = {}
    on_shared_mailbox: set[str] = set()
    for order in orders:
        receiver, pointer = book.receiver(order)
        _, addressed = by_receiver.setdefault(receiver, (pointer, []))
        addressed.append(book.addressed(order, receiver, pointer))
        if pointer == "/receiver" and order.supplier:
            on_shared_mailbox.add(order.supplier)
    if sending_side(request) == "buyer" and len(on_shared_mailbox) > 1:
        first, second, *_ = sorted(on_shared_mailbox)
        message = f"The orders for {first} and for {second} would go to one receiver"
        raise InvalidRequest.at("/suppliers", f"{message}: give each its mailbox in suppliers.")
    return [
        Envelope(next_control_number(control_number, used), sender, receiver, pointer, addressed)
        for used, (receiver, (pointer, addressed)) in enumerate(by_receiver.items())
    ]


class _AddressBook:
    def __init__(self, request: OrdersRequest, sender: Mailbox) -> None:
        self._request, self._sender = request, sender
        self._supplier_sends = sending_side(request) == "supplier"
        self._sites = {each.site: (each, f"/sites/{at}") for at, each in enumerate(request.sites)}
        self._suppliers = {
            each.supplier: (each, f"/suppliers/{at}") for at, each in enumerate(request.suppliers)
        }

    def receiver(self, order: Order) -> tuple[Mailbox, str]:
        name = order.site if self._supplier_sends else order.supplier
        partners = self._sites if self._supplier_sends else self._suppliers
        partner, pointer = partners.get(name or "", (None, ""))
        if partner and partner.mailbox:
            return partner.mailbox, f"{pointer}/mailbox"
        if self._request.receiver is None:
            message = f"receiver is required: add the id that {name or 'the partner'} receives at."
            raise InvalidRequest.at("/receiver", message)
        return self._request.receiver, "/receiver"

    def addressed(self, order: Order, receiver: Mailbox, receiver_pointer: str) -> AddressedOrder:
        request = self._request
        ends = self._as_party(self._sender, "/sender"), self._as_party(receiver, receiver_pointer)
        supplier, buyer = ends if self._supplier_sends else ends[::-1]
        supplier = supplier._replace(name=order.supplier)
        # A partner with a mailbox of its own is not the one that the request names for the rest.
        is_usual = receiver_pointer == "/receiver"
        if is_usual or self._supplier_sends:
            supplier = named_party(request.supplier, "/supplier", supplier)
        if is_usual or not self._supplier_sends:
            buyer = named_party(request.buyer, "/buyer", buyer)
        listed, pointer = self._suppliers.get(order.supplier or "", (None, ""))
        supplier = named_party(listed, pointer, supplier)
        # A network whose rows name no site makes a name up, which no partner knows.
        if order.site and (order.site != ONLY_SITE or order.site in self._sites):
            site_id = Identifier(order.site, f"{order.lines[0].pointer}/site")
            site = NamedParty(site_id, "gln" if is_gln(order.site) else "buyer", None)
            place, pointer = self._sites.get(order.site, (None, ""))
            ship_to = named_party(place, pointer, site)
        else:
            ship_to = named_party(request.ship_to, "/ship_to", buyer)
        source = "/order_number" if request.order_number else "/order_numbers"
        number = Identifier(order.number or "", source)
        return AddressedOrder(order, number, supplier, buyer, ship_to)

    def _as_party(self, mailbox: Mailbox, pointer: str) -> NamedParty:
        is_edifact = self._request.format == "edifact_orders"
        types = _EDIFACT_MAILBOX_TYPES if is_edifact else _X12_MAILBOX_TYPES
        id_type = types.get(qualifier_of(mailbox, self._request), "agreed")
        return NamedParty(Identifier(mailbox.id, f"{pointer}/id"), id_type, None)
