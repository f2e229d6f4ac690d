"""Today's trucks as orders in a file: the request and the answer.

The service keeps nothing, so the caller gives the first numbers and is told the next free ones.
"""

import base64
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from truckload.contract.answers import Notice
from truckload.contract.fields import (
    Amount,
    Count,
    Date,
    Flag,
    Model,
    Name,
    NonNegative,
    Quantity,
    Sku,
    optional,
)
from truckload.contract.limits import MAX_STOCK_LINES, MAX_TRUCKS_PER_DISPATCH
from truckload.contract.problem import Item

MAX_ORDER_LINES = 100_000
MAX_CONTROL_NUMBER = 999_999_999

OrderFormat = Literal["csv", "xlsx", "x12_855", "x12_850", "edifact_orders"]
Side = Literal["supplier", "buyer"]
PartyIdType = Literal["gln", "duns", "duns4", "buyer", "supplier", "agreed"]
ItemIdType = Literal["supplier", "buyer", "gtin", "case_code"]
Charset = Literal["UNOA", "UNOB", "UNOC", "UNOD", "UNOE", "UNOF"]


def _written_as(pattern: str, complaint: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text, re.ASCII):
            raise ValueError(complaint)
        return text

    return AfterValidator(check)


Text = Annotated[str, Field(strict=True, max_length=500)]
# An id may be given as a number, as a SKU may.
Id = Sku
Qualifier = Annotated[Text, _written_as("[A-Z0-9]{2,3}", "must be a code such as ZZ, 01 or 14")]
UnitCode = Annotated[Text, _written_as("[A-Z0-9]{2,3}", "must be a code such as CA or PCE")]
Currency = Annotated[Text, _written_as("[A-Z]{3}", "must be a code such as USD or EUR")]
TimeOfDay = Annotated[Text, _written_as(r"([01]\d|2[0-3]):[0-5]\d", "must be a time like 05:30")]
Gtin = Annotated[Id, _written_as(r"\d{8}|\d{12,14}", "must have 8, 12, 13 or 14 digits")]
FirstOrderNumber = Annotated[Id, _written_as(r".*\d", "must end in a digit, to count up from")]
ControlNumber = Annotated[int, Field(strict=True, ge=1, le=MAX_CONTROL_NUMBER)]


class _FromAnswer(Model):
    """A part of another route's answer, of which an order needs only some fields."""

    model_config = ConfigDict(extra="ignore", from_attributes=True)


class LineToOrder(_FromAnswer):
    sku: Sku
    site: Sku | None = None
    quantity: Quantity
    packs: Count | None = None


class TruckToOrder(_FromAnswer):
    lines: list[LineToOrder] = Field(max_length=MAX_ORDER_LINES)
    arrives: Date | None = Field(default=None, description="The order's delivery date")
    weight: NonNegative | None = None


Trucks = Annotated[list[TruckToOrder], Field(max_length=MAX_TRUCKS_PER_DISPATCH)]


class LaneToOrder(_FromAnswer):
    id: Sku
    supplier: Sku | None = None
    trucks: Trucks = Field(default=[])
    error: object = Field(default=None, description="Set where the lane could not be planned")


class OrderItem(Model):
    """What an order says of an item. A problem's item may be given whole."""

    sku: Sku
    site: Sku | None = Field(default=None, description="Absent: the row holds at every site")
    name: Text | None = None
    unit: Name | None = Field(default=None, description="Such as case, keg or kg")
    unit_code: UnitCode | None = Field(default=None, description="The partner's code for the unit")
    unit_cost: NonNegative | None = None
    unit_weight: NonNegative | None = None
    gtin: Gtin | None = None
    supplier_sku: Id | None = None
    buyer_sku: Id | None = None

    @model_validator(mode="before")
    @classmethod
    def _without_planning_terms(cls, row: object) -> object:
        row = row.model_dump() if isinstance(row, BaseModel) else row
        if not isinstance(row, dict):
            return row
        unused = {*Item.model_fields, "supplier", "lead_time"} - cls.model_fields.keys()
        return {name: value for name, value in row.items() if name not in unused}


def _id_alone(value: object) -> object:
    return {"id": value} if type(value) in (str, int) else value


class Mailbox(Model):
    """An address on an interchange's envelope."""

    id: Id
    qualifier: Qualifier | None = Field(
        default=None, description="The kind of id. Default: that of a GLN if it is one, else ZZ"
    )
    application: Id | None = Field(default=None, description="For X12's GS. Default: the id")


MailboxOrId = Annotated[Mailbox, BeforeValidator(_id_alone, json_schema_input_type=Mailbox | str)]


class Party(Model):
    """A company or a place, as an order names it."""

    id: Id | None = None
    id_type: PartyIdType | None = Field(
        default=None,
        description="Its kind, or who assigned it. Default: gln if it is one, or buyer",
    )
    name: Text | None = None


PartyOrId = Annotated[Party, BeforeValidator(_id_alone, json_schema_input_type=Party | str)]


class SiteParty(Party):
    site: Sku = Field(description="As the trucks' lines call it. It is also the default id")
    mailbox: MailboxOrId | None = Field(default=None, description="Where its 855s or ORDERS go")


class SupplierParty(Party):
    supplier: Sku = Field(description="As the lanes call it")
    mailbox: MailboxOrId | None = Field(default=None, description="Where a buyer's orders go")


def _distinct_marks(marks: str) -> str:
    if not (
        len(set(marks)) == len(marks) == 4 and re.fullmatch(r"[\x1c-\x1f!-,/:-@[-`{-~]+", marks)
    ):
        raise ValueError("must be four different ASCII marks, like *>~^, without . or -")
    return marks


class X12Options(Model):
    version: Literal["4010", "5010"] = "4010"
    version_suffix: Annotated[Text, _written_as("[A-Z0-9]{0,6}", "must be like UCS or VICS")] = ""
    separators: Annotated[Text, AfterValidator(_distinct_marks)] = Field(
        default="*>~^", description="Of elements, components, segments and (in 5010) repeats"
    )


class EdifactOptions(Model):
    version: Literal["96A", "01B"] = "96A"
    charset: Charset = "UNOC"
    raised_by: Side = Field(default="supplier", description="supplier is BGM 22E, and buyer 220")


class OrderTerms(Model):
    """Everything about the orders that does not come from the plan."""

    format: OrderFormat
    time: TimeOfDay = Field(default="00:00", description="For the envelope")
    order_number: FirstOrderNumber | None = Field(
        default=None, description="The first free one, such as PO-0041. Later ones count up"
    )
    order_numbers: Annotated[list[Id], Field(max_length=MAX_ORDER_LINES)] | None = Field(
        default=None, description="Or else numbers that the buyer has reserved, used in turn"
    )
    control_number: ControlNumber | None = Field(
        default=None, description="The first free interchange number. EDI needs it"
    )
    sender: MailboxOrId | None = None
    receiver: MailboxOrId | None = None
    supplier: PartyOrId | None = Field(default=None, description="Default: as its mailbox")
    buyer: PartyOrId | None = Field(default=None, description="Default: as its mailbox")
    ship_to: PartyOrId | None = Field(
        default=None, description="For lines without a site. Default: the buyer"
    )
    sites: list[SiteParty] = Field(default=[], max_length=MAX_STOCK_LINES)
    suppliers: list[SupplierParty] = Field(default=[], max_length=MAX_STOCK_LINES)
    items: list[OrderItem] = Field(default=[], max_length=MAX_ORDER_LINES)
    sku_type: ItemIdType | None = Field(
        default=None, description="What the SKUs are. Default: gtin if all are, else the sender's"
    )
    unit: Name | None = Field(default=None, description="For items without one")
    weight_unit: Literal["kg", "lb"] | None = Field(
        default=None, description="With it, an X12 order states its weight"
    )
    prices: Flag = Field(default=True, description="False leaves unit_cost out of the file")
    currency: Currency | None = None
    test: Flag = Field(default=False, description="Mark the interchange as a test")
    line_breaks: Flag = Field(default=True, description="Start each segment on a new line")
    x12: X12Options = Field(default_factory=X12Options)
    edifact: EdifactOptions = Field(default_factory=EdifactOptions)


class OrdersRequest(OrderTerms):
    today: Date = Field(description="The orders' date, on which the trucks leave")
    trucks: Trucks | None = Field(default=None, description="As schedule or dispatch gave them")
    lanes: Annotated[list[LaneToOrder], Field(max_length=MAX_TRUCKS_PER_DISPATCH)] | None = Field(
        default=None, description="Or else as network gave them"
    )


class WrittenOrder(Model):
    number: str | None = Field(description="Null in a spreadsheet that was given no numbers")
    lane: str | None = optional("In a network")
    supplier: str | None = optional("The lane's")
    truck: int = Field(description="From 1, within its lane")
    stop: int = Field(description="From 1, in the order of the truck's lines")
    site: str | None = optional("In a network")
    arrives: str | None
    lines: int
    quantity: Amount
    value: float | None = Field(description="Null unless every line has a price")
    control_number: int | None = optional("Of the interchange that holds it")


class OrdersAnswer(Model):
    file_name: str
    media_type: str
    encoding: Literal["text", "base64"] = Field(description="Save text as UTF-8")
    content: str
    orders: list[WrittenOrder]
    next_order_number: str | None = Field(description="Null if none was given, or none is left")
    next_control_number: int | None
    warnings: list[Notice]

    def to_bytes(self) -> bytes:
        """The file."""
        return (
            base64.b64decode(self.content) if self.encoding == "base64" else self.content.encode()
        )
