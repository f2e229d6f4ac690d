"""Orders as EDIFACT ORDERS, in the shape that EANCOM gives it."""

from collections.abc import Iterator, Sequence
from functools import partial

from truckload.contract.answers import Notice
from truckload.contract.orders import ItemIdType, Mailbox, OrdersRequest
from truckload.files.formats.edi_writing import (
    EDIFACT_ENCODINGS,
    Address,
    EdifactSegment,
    edifact_allows,
    edifact_interchange,
)
from truckload.files.messages.addressing import compact, header_of, qualifier_of, sku_type
from truckload.files.messages.fields_out import FieldFitter
from truckload.files.messages.order import (
    AddressedOrder,
    Envelope,
    Identifier,
    NamedParty,
    OrderLine,
    item_ids,
)

_FIELD = 35
_EANCOM_VERSIONS = {"96A": "EAN008", "01B": "EAN010"}
_GTIN_CODES = {"96A": "EN", "01B": "SRV"}
_ITEM_ID_CODES = {"supplier": "SA", "buyer": "IN", "case_code": "UP"}
_AGENCIES = {
    "gln": "9",
    "duns": "16",
    "duns4": "16",
    "buyer": "92",
    "supplier": "91",
    "agreed": "ZZZ",
}


def edifact_orders(
    request: OrdersRequest, envelopes: Sequence[Envelope]
) -> tuple[bytes, list[Notice]]:
    writer = _EdifactWriter(request, sku_type(request, envelopes))
    text = "".join(map(writer.interchange, envelopes))
    warnings = writer.fit.finish()
    return text.encode(EDIFACT_ENCODINGS[request.edifact.charset]), warnings


class _EdifactWriter:
    def __init__(self, request: OrdersRequest, sku_type: ItemIdType) -> None:
        self._request, self._sku_type, self._options = request, sku_type, request.edifact
        self.fit = FieldFitter(
            f"EDIFACT {self._options.charset}",
            partial(edifact_allows, charset=self._options.charset),
            "give the partner's id for it, or another edifact.charset",
        )

    def interchange(self, envelope: Envelope) -> str:
        sender = self._address(envelope.sender, "/sender")
        receiver = self._address(envelope.receiver, envelope.receiver_pointer)
        header = header_of(self._request, envelope.control_number, sender, receiver)
        version = self._options.version
        kind = ("ORDERS", "D", version, "UN", _EANCOM_VERSIONS[version])
        messages = [list(self._order(order)) for order in envelope.orders]
        return edifact_interchange(header, kind, self._options.charset, messages)

    def _address(self, mailbox: Mailbox, pointer: str) -> Address:
        own_id = self.fit.identifier(Identifier(mailbox.id, f"{pointer}/id"), "the mailbox", _FIELD)
        qualifier = qualifier_of(mailbox, self._request)
        # The code for an id that the partners have agreed on has a third Z here.
        return Address(own_id, mailbox.qualifier or qualifier.replace("ZZ", "ZZZ"))

    def _order(self, addressed: AddressedOrder) -> Iterator[EdifactSegment]:
        request, order = self._request, addressed.order
        kind = ("22E", "", "9") if self._options.raised_by == "supplier" else "220"
        yield ("BGM", kind, self.fit.identifier(addressed.number, "the order number", _FIELD), "9")
        yield ("DTM", ("137", compact(request.today), "102"))
        if order.arrives:
            yield ("DTM", ("2", compact(order.arrives), "102"))
        if order.shipment:
            yield ("RFF", ("SRN", order.shipment))
        yield self._party("BY", addressed.buyer, "the buyer")
        yield self._party("SU", addressed.supplier, "the supplier")
        yield self._party("DP", addressed.ship_to, "the site")
        if request.currency:
            yield ("CUX", ("2", request.currency, "9"))
        for position, line in enumerate(order.lines, 1):
            yield from self._line(position, line)
        yield ("UNS", "S")
        yield ("CNT", ("2", str(len(order.lines))))

    def _party(self, role: str, party: NamedParty, what: str) -> EdifactSegment:
        party_id = self.fit.identifier(party.id, what, _FIELD)
        return ("NAD", role, (party_id, "", _AGENCIES[party.id_type]), "", self._name(party.name))

    def _name(self, name: str | None) -> tuple[str, str]:
        """A name runs on into a second component."""
        fitted = self.fit.name(name, 2 * _FIELD)
        return fitted[:_FIELD], fitted[_FIELD:]

    def _line(self, position: int, line: OrderLine) -> Iterator[EdifactSegment]:
        ids = item_ids(line, self._sku_type)
        # EANCOM looks for the GTIN in LIN.
        first, *others = (
            (
                self.fit.identifier(ids[kind], "the item", _FIELD),
                _ITEM_ID_CODES.get(kind, _GTIN_CODES[self._options.version]),
            )
            for kind in sorted(ids, key=lambda kind: kind != "gtin")
        )
        yield ("LIN", str(position), "", first)
        for other in others:
            yield ("PIA", "1", other)
        if any(name := self._name(line.item.name)):
            yield ("IMD", "F", "", ("", "", "", *name))
        unit = self.fit.unit(line)
        quantity = self.fit.number(line.quantity, line, "quantity", 15)
        yield ("QTY", ("21", quantity, unit.edifact if unit else ""))
        if line.price is not None:
            yield ("PRI", ("AAA", self.fit.number(line.price, line, "price", 15)))
