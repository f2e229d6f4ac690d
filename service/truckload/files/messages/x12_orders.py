"""Orders as X12: the supplier's 855 (a reverse purchase order), or the buyer's 850."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from truckload.contract.answers import Notice
from truckload.contract.orders import ItemIdType, Mailbox, OrdersRequest
from truckload.files.formats.edi_writing import Address, X12Segment, x12_allows, x12_interchange
from truckload.files.messages.addressing import compact, header_of, qualifier_of, sku_type
from truckload.files.messages.fields_out import FieldFitter, digits
from truckload.files.messages.order import (
    AddressedOrder,
    Envelope,
    Identifier,
    NamedParty,
    Order,
    OrderLine,
    item_ids,
)

_PARTY_ID_CODES = {
    "gln": "UL",
    "duns": "1",
    "duns4": "9",
    "buyer": "92",
    "supplier": "91",
    "agreed": "ZZ",
}
_ITEM_ID_CODES = {"supplier": "VN", "buyer": "IN", "case_code": "UA"}
_GTIN_CODES = {8: "EO", 12: "UP", 13: "EN", 14: "UK"}
# For delivery and for shipping. A supplier states what is scheduled, and a buyer what it wants.
_DATE_CODES = {"855": ("067", "068"), "850": ("002", "010")}
_TOTAL_DIGITS = 10


def x12_orders(request: OrdersRequest, envelopes: Sequence[Envelope]) -> tuple[bytes, list[Notice]]:
    writer = _X12Writer(request, sku_type(request, envelopes))
    text = "".join(map(writer.interchange, envelopes))
    warnings = writer.fit.finish()
    if unitless := sorted(writer.unitless):
        others = f" and {len(unitless) - 1:,} more" if len(unitless) > 1 else ""
        message = f"No unit was given for {unitless[0]}{others}, so the orders say EA (each)."
        message += " If the quantities are cases or kegs, give unit."
        warnings.append(Notice(code="unit_assumed", message=message))
    return text.encode("ascii"), warnings


class _X12Writer:
    def __init__(self, request: OrdersRequest, sku_type: ItemIdType) -> None:
        self._request, self._sku_type = request, sku_type
        self._kind = request.format.removeprefix("x12_")
        separators = request.x12.separators[: 3 if request.x12.version == "4010" else 4]
        remedy = "give the partner's id for it or, if that is a separator, other x12.separators"
        self.fit = FieldFitter("X12", partial(x12_allows, separators=separators), remedy)
        self.unitless: set[str] = set()

    def interchange(self, envelope: Envelope) -> str:
        options = self._request.x12
        sender = self._address(envelope.sender, "/sender")
        receiver = self._address(envelope.receiver, envelope.receiver_pointer)
        header = header_of(self._request, envelope.control_number, sender, receiver)
        version = f"00{options.version}{options.version_suffix}"
        sets = [self._order(order) for order in envelope.orders]
        return x12_interchange(header, self._kind, version, options.separators, sets)

    def _address(self, mailbox: Mailbox, pointer: str) -> Address:
        def fitted(text: str, field: str, longest: int) -> str:
            given = Identifier(text, f"{pointer}/{field}")
            return self.fit.identifier(given, f"the mailbox {field}", longest, shortest=2)

        own_id = fitted(mailbox.id, "id", 15)
        application = fitted(mailbox.application, "application", 15) if mailbox.application else ""
        qualifier = fitted(qualifier_of(mailbox, self._request), "qualifier", 2)
        return Address(own_id, qualifier, application or own_id)

    def _order(self, addressed: AddressedOrder) -> list[X12Segment]:
        request, order = self._request, addressed.order
        number = self.fit.identifier(addressed.number, "the order number", 22)
        today = compact(request.today)
        segments: list[X12Segment] = [
            ("BAK", "00", "AP", number, today)
            if self._kind == "855"
            else ("BEG", "00", "SA", number, "", today)
        ]
        if request.currency:
            segments.append(("CUR", "BY", request.currency))
        if order.shipment:
            segments += [("REF", "LO", order.shipment), ("REF", "QN", str(order.stop))]
        delivery, shipping = _DATE_CODES[self._kind]
        if order.arrives:
            segments.append(("DTM", delivery, compact(order.arrives)))
        segments.append(("DTM", shipping, today))
        if request.buyer:
            segments.append(self._party("BY", addressed.buyer, "the buyer"))
        segments.append(self._party("ST", addressed.ship_to, "the site"))
        segments.append(self._party("VN", addressed.supplier, "the supplier"))
        for position, line in enumerate(order.lines, 1):
            segments.append(self._line(position, line))
            if name := self.fit.name(line.item.name, 80):
                segments.append(("PID", "F", "", "", "", name))
        return [*segments, self._totals(order)]

    def _party(self, role: str, party: NamedParty, what: str) -> X12Segment:
        party_id = self.fit.identifier(party.id, what, 80, shortest=2)
        return ("N1", role, self.fit.name(party.name, 60), _PARTY_ID_CODES[party.id_type], party_id)

    def _line(self, position: int, line: OrderLine) -> X12Segment:
        quantity = self.fit.number(line.quantity, line, "quantity", 15)
        price = "" if line.price is None else self.fit.number(line.price, line, "price", 17)
        unit = self.fit.unit(line)
        if unit is None:
            self.unitless.add(line.item.sku)
        code = Identifier(unit.x12 if unit else "EA", f"{line.item_pointer}/unit_code")
        ids: list[str] = []
        for kind, given in item_ids(line, self._sku_type).items():
            ids.append(_ITEM_ID_CODES.get(kind) or _GTIN_CODES[len(given.text)])
            ids.append(self.fit.identifier(given, "the item", 48))
        unit_code = self.fit.identifier(code, "the unit_code", 2, shortest=2)
        return ("PO1", str(position), quantity, unit_code, price, "", *ids)

    def _totals(self, order: Order) -> X12Segment:
        quantities = [line.quantity for line in order.lines]
        # X12's hash total ignores decimal points and many partners do not, so fractions get none.
        are_whole = all(quantity == int(quantity) for quantity in quantities)
        total = str(int(sum(quantities)) % 10**_TOTAL_DIGITS) if are_whole else ""
        weight = digits(Decimal(f"{order.weight or 0:.2f}"))
        if self._request.weight_unit and weight != "0" and len(weight) <= _TOTAL_DIGITS:
            return ("CTT", str(len(quantities)), total, weight, self._request.weight_unit.upper())
        return ("CTT", str(len(quantities)), total)
