"""An order, whichever standard it is written in: its parties, and the ids of its lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

from truckload.contract.errors import InvalidRequest
from truckload.contract.orders import ItemIdType, Mailbox, OrderItem, Party, PartyIdType
from truckload.files.messages.codes import is_gln

_CENT = Decimal("0.01")
# Room for the largest price times the largest quantity.
_WIDE = Context(prec=40)


@dataclass(frozen=True)
class OrderLine:
    item: OrderItem
    quantity: Decimal
    packs: int | None
    price: Decimal | None
    # Where the request has the line, and its item's details if it has any.
    pointer: str
    item_pointer: str

    @property
    def value(self) -> Decimal | None:
        return (
            None
            if self.price is None
            else (self.price * self.quantity).quantize(_CENT, ROUND_HALF_UP, _WIDE)
        )


@dataclass(frozen=True)
class Order:
    """What one truck unloads at one stop."""

    number: str | None
    lane: str | None
    supplier: str | None
    truck: int
    stop: int
    site: str | None
    arrives: str | None
    lines: list[OrderLine]
    weight: float | None
    # On a truck with several stops: the number of its first order, which ties them together.
    shipment: str | None


class Identifier(NamedTuple):
    """Text that must reach the partner unchanged, and where the request gives it."""

    text: str
    pointer: str


class NamedParty(NamedTuple):
    id: Identifier
    id_type: PartyIdType
    name: str | None


class AddressedOrder(NamedTuple):
    order: Order
    number: Identifier
    supplier: NamedParty
    buyer: NamedParty
    ship_to: NamedParty


class Envelope(NamedTuple):
    """The orders for one receiver."""

    control_number: int
    sender: Mailbox
    receiver: Mailbox
    receiver_pointer: str
    orders: Sequence[AddressedOrder]


def named_party(party: Party | None, pointer: str, default: NamedParty) -> NamedParty:
    """`party`, with what it leaves out taken from `default`."""
    if party is None:
        return default
    name = party.name or default.name
    if party.id is None:
        return NamedParty(default.id, party.id_type or default.id_type, name)
    id_type = party.id_type or ("gln" if is_gln(party.id) else "buyer")
    return NamedParty(Identifier(party.id, f"{pointer}/id"), id_type, name)


def item_ids(line: OrderLine, sku_type: ItemIdType) -> dict[ItemIdType, Identifier]:
    """The line's ids, the SKU's kind first. An id given for the item takes the SKU's place."""
    ids = {sku_type: Identifier(line.item.sku, f"{line.pointer}/sku")}
    fields: dict[ItemIdType, str] = {
        "gtin": "gtin",
        "supplier": "supplier_sku",
        "buyer": "buyer_sku",
    }
    for kind, field in fields.items():
        if text := getattr(line.item, field):
            ids[kind] = Identifier(text, f"{line.item_pointer}/{field}")
    gtin = ids.get("gtin")
    if gtin and not (gtin.text.isdecimal() and len(gtin.text) in (8, 12, 13, 14)):
        message = f"SKU {gtin.text} is not a GTIN: give the item's gtin, or change sku_type."
        raise InvalidRequest.at(gtin.pointer, message, line.item.sku)
    return ids
