"""What differs between EDI partners, and so cannot be told from their reports."""

from typing import Annotated, Literal

from pydantic import Field

from truckload.contract.fields import Flag, Model


class EdiOptions(Model):
    item_id: Literal["supplier", "buyer", "gtin"] | None = Field(
        default=None,
        description="Which of a line's ids is the SKU. Default: the one that the items file has",
    )
    committed: Literal["deducted", "owed"] | None = Field(
        default=None,
        description="Whether available stock (QA) is already net of committed stock (QC)",
    )
    in_transit: Literal["included", "separate"] | None = Field(
        default=None, description="Whether stock on order already includes stock in transit"
    )
    sales_code: Literal["QS", "Q1", "TS", "QW", "153", "212", "199"] | None = Field(
        default=None, description="The one code to read as sales. Default: the first of these"
    )
    unmet: Literal["mark", "add"] | None = Field(
        default=None,
        description="Unmet demand (QO, LS) marks its days as out of stock, or is added to sales",
    )
    period_days: Annotated[int, Field(ge=1, le=366)] | None = Field(
        default=None, description="The days that a sale with one date covers, ending on that date"
    )
    consignment_is_stock: Flag = Field(
        default=False, description="Read an INVRPT's quantity 152 as stock on hand"
    )
    count_tests: Flag = Field(default=False, description="Read interchanges marked as tests too")
