"""What is stocked, what it costs, and the truck that brings it."""

from typing import Annotated

from pydantic import Field

from truckload.contract.fields import (
    Count,
    Date,
    Flag,
    Model,
    Name,
    NonNegative,
    PackSize,
    Positive,
    Quantity,
    Share,
    Sku,
    Units,
    optional,
)
from truckload.contract.limits import MAX_ITEMS, MAX_LOTS, MAX_TRUCK_KINDS


class Truck(Model):
    cost: NonNegative = Field(description="K: the cost of one truck, however full it is")
    capacity: Positive | None = Field(
        default=None, description="C: the space on a truck. Absent is unlimited"
    )
    max_weight: Positive | None = Field(default=None, description="Absent is unlimited")
    name: Name | None = optional("What a schedule calls this kind of truck")
    min_fill: Share | None = optional("For schedule: the least share of it that is worth sending")


class ItemTerms(Model):
    """Everything about an item but its demand rate."""

    sku: Sku
    name: Annotated[str, Field(strict=True, max_length=500)] | None = None
    demand_variance: NonNegative | None = Field(
        default=None, description="Variance of one time unit's demand. Above the rate is lumpy"
    )
    holding_cost: Positive = Field(description="h: per unit on hand per time")
    backorder_cost: NonNegative = Field(default=0, description="π: once per unit short")
    shortage_cost: NonNegative = Field(default=0, description="p: per unit short per time")
    pack_size: PackSize = Field(default=1, description="Units ship in whole packs of this size")
    unit_space: Positive = Field(default=1, description="The capacity that one unit takes")
    unit_weight: NonNegative = 0
    max_stock: Count | None = Field(
        default=None, description="No load takes the position above this"
    )
    fill_rate_target: Annotated[float, Field(strict=True, gt=0, le=0.999999)] | None = Field(
        default=None, description="Share of demand to serve at once. Stands in for backorder_cost"
    )
    unit: Name | None = optional("What it is counted in, such as case or pallet. For people")
    unit_cost: NonNegative | None = optional("What one unit costs to buy. For an order's value")
    min_order: Quantity | None = optional("For schedule: a day's total is 0, or at least this")
    line_cost: NonNegative | None = optional("For schedule: paid on each day that it is ordered")
    shelf_life: Positive | None = optional("For schedule: periods that a unit sells after arrival")
    waste_cost: NonNegative | None = optional("For schedule: of one unit that expires")
    discontinued: Flag | None = optional("It is never loaded")
    replaced_by: Sku | None = optional("It is never loaded. In schedule, this SKU inherits from it")


class Item(ItemTerms):
    demand_rate: NonNegative = Field(description="λ: mean units per time")


class Supply(Model):
    """Everything about a problem but its items."""

    lead_time: NonNegative = Field(description="L: from dispatch to arrival")
    review_period: NonNegative | None = Field(
        default=None, description="R: time between decisions. Absent or 0 is continuous review"
    )
    truck: Truck
    lead_time_sd: NonNegative | None = optional("For schedule: how far arrivals scatter")
    other_trucks: Annotated[list[Truck], Field(max_length=MAX_TRUCK_KINDS - 1)] | None = optional(
        "For schedule: further kinds of truck"
    )


class Problem(Supply):
    items: list[Item] = Field(min_length=1, max_length=MAX_ITEMS)


class Lot(Model):
    quantity: Quantity
    expires: Date = Field(description="The last day on which it can be sold")


class StockLine(Model):
    sku: Sku
    on_hand: Units = Field(description="Negative stock is a backlog")
    on_order: Units = 0
    backorders: Units = 0
    available: Units | None = Field(
        default=None, description="What the supplier can still ship. Absent is unlimited"
    )
    lots: Annotated[list[Lot], Field(max_length=MAX_LOTS)] | None = optional(
        "For schedule: parts of on_hand. The first to expire is sold first"
    )
