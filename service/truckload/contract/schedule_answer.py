"""The answer of schedule. Items are listed in SKU order."""

from pydantic import Field

from truckload.contract.answers import LimitedBy, Notice
from truckload.contract.fields import Amount, Model, optional
from truckload.contract.history import TimeUnit


class ScheduledLine(Model):
    sku: str
    site: str | None = optional("Where it is unloaded, in a network")
    quantity: Amount
    packs: int
    position_before: Amount
    position_after: Amount


class ScheduledTruck(Model):
    lines: list[ScheduledLine]
    quantity: Amount
    space: float
    weight: float
    limited_by: LimitedBy
    arrives: str = Field(description="Its load is on the shelf as this day opens")
    kind: int = Field(description="0 is the problem's truck, and 1 the first of other_trucks")
    name: str | None = Field(description="Of its kind")
    cost: float = Field(description="Of the truck itself")
    fill: float | None = Field(description="The share of its tighter limit. Null without one")


class ExpectedDeparture(Model):
    date: str
    trucks: list[ScheduledTruck]


class LineSum(Model):
    """quantity = demand + backorders - stock - receipts + expiring + safety_stock + rounding."""

    cover_until: str = Field(description="The last day before the next truck is expected")
    demand: float = Field(description="Expected until then, firm orders included")
    backorders: float = Field(description="Owed to customers now")
    stock: float = Field(description="On hand")
    receipts: float = Field(description="Due until then")
    expiring: float = Field(description="Stock that is expected to expire unsold until then")
    safety_stock: float = Field(description="Negative where the load leaves a shortfall")
    rounding: float = Field(description="To whole packs, a minimum order, a limit or a full truck")


class Projection(Model):
    """An entry for each of the answer's dates. Stock is on hand less backorders, as it closes."""

    demand: list[float] = Field(description="Expected, firm orders included")
    receipts: list[float] = Field(description="Of open purchase orders")
    deliveries: list[float] = Field(description="Of today's trucks and those of the outlook")
    stock: list[float] = Field(description="Expected, with today's trucks and later ones")
    low: list[float] = Field(description="Stock is below this one time in ten")
    high: list[float] = Field(description="And above this one time in ten")


class ScheduledItem(Model):
    sku: str
    site: str | None = optional("In a network")
    quantity: Amount = Field(description="On today's trucks")
    runs_out: str | None = Field(
        description="Without today's trucks or later ones. Null if not within the horizon"
    )
    why: str
    sum: LineSum | None = Field(description="Null for an item that is never loaded")
    fill_rate: float = Field(description="Expected over the horizon")
    projection: Projection


class ScheduleCost(Model):
    """Expected costs per period, over the horizon."""

    ordering: float = Field(description="Of trucks, and in a network of their stops")
    lines: float
    holding: float
    backorder: float
    shortage: float
    waste: float
    total: float


class ScheduleAnswer(Model):
    dispatch: bool
    reason: str
    today: str
    time_unit: TimeUnit
    trucks: list[ScheduledTruck]
    next_dispatch: str | None = Field(description="When a later truck is first expected to leave")
    outlook: list[ExpectedDeparture] = Field(description="Later departures, as expected today")
    dates: list[str] = Field(description="The first day of each period of the horizon")
    items: list[ScheduledItem]
    cost: ScheduleCost
    fill_rate: float = Field(description="Expected over the horizon")
    warnings: list[Notice]
