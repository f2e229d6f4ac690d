"""The request of schedule: a problem, its stock and demand, and the calendar."""

from typing import Annotated, Literal

from pydantic import Field

from truckload.contract.fields import Count, Date, Model, NonNegative, Quantity, Seed, Sku
from truckload.contract.forecast import DatedQuantity, DemandDrivers, Forecast, Horizon
from truckload.contract.history import History, TimeUnit
from truckload.contract.limits import MAX_CLOSED_DAYS, MAX_DATED_LINES, MAX_ITEMS
from truckload.contract.problem import ItemTerms, Supply
from truckload.contract.requests import Stock

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
Weekdays = Annotated[list[Weekday], Field(min_length=1, max_length=7)]
DatedLines = Annotated[list[DatedQuantity], Field(max_length=MAX_DATED_LINES)]
Unmet = Literal["wait", "lost"]
CountStock = Literal["average", "closing"]

DEFAULT_HORIZON = 28


class ScheduleItem(ItemTerms):
    pack_size: Annotated[float, Field(strict=True, ge=0.001, le=1_000_000)] = Field(  # type: ignore[assignment]
        default=1, description="Units ship in whole packs of this size, which may be a fraction"
    )
    max_stock: Quantity | None = Field(  # type: ignore[assignment]
        default=None, description="No load takes the position above this"
    )
    demand_rate: NonNegative | None = Field(
        default=None, description="Needed only without a history or a forecast"
    )


class ScheduleProblem(Supply):
    items: list[ScheduleItem] = Field(min_length=1, max_length=MAX_ITEMS)


class Calendar(Model):
    dispatch_days: Weekdays | None = Field(default=None, description="Absent: every day")
    receiving_days: Weekdays | None = Field(default=None, description="Absent: every day")
    closed: list[Date] = Field(
        default=[], max_length=MAX_CLOSED_DAYS, description="Nothing leaves or arrives on these"
    )
    max_trucks: Count | None = Field(default=None, description="In one period. Absent: unlimited")


class Lock(Model):
    """Today's total for the SKU is exactly this, and the rest is planned around it."""

    sku: Sku
    quantity: Quantity


class ShortageTerms(Model):
    unmet: Unmet = Field(
        default="wait", description="lost: demand that finds no stock is gone, at backorder_cost"
    )
    count_stock: CountStock = Field(
        default="average", description="Where in a period holding and waiting are charged"
    )


class ScheduleRequest(ShortageTerms, DemandDrivers):
    problem: ScheduleProblem
    stock: Stock
    today: Date = Field(description="The decision is made as this period opens")
    time_unit: TimeUnit | None = Field(default=None, description="Default: the forecast's, or day")
    horizon: Horizon = Field(
        default=DEFAULT_HORIZON,
        description="Periods of outlook to show. It never changes today's trucks",
    )
    seed: Seed = 0
    history: History | None = None
    forecast: Forecast | None = None
    receipts: DatedLines = Field(default=[], description="Open purchase orders. They date on_order")
    orders: DatedLines = Field(
        default=[],
        description="Customers' firm orders, beyond the forecast. They date backorders",
    )
    calendar: Calendar = Field(default_factory=Calendar)
    locks: list[Lock] = Field(default=[], max_length=MAX_ITEMS)
