"""The request and answer of network: schedule's, for many lanes, with a site on every row."""

from typing import Annotated

from pydantic import Field, WrapValidator

from truckload.contract.answers import Notice
from truckload.contract.errors import ErrorDocument
from truckload.contract.fields import (
    Amount,
    Date,
    Model,
    NonNegative,
    Positive,
    Seed,
    Sku,
    Units,
    optional,
)
from truckload.contract.forecast import (
    DEFAULT_HORIZON,
    AtSite,
    Code,
    DemandDrivers,
    Forecast,
    Horizon,
    SiteEvent,
    SiteKeptSale,
    SiteQuantity,
    SiteSalesRow,
)
from truckload.contract.history import TimeUnit, few_faults
from truckload.contract.limits import (
    MAX_DATED_LINES,
    MAX_HISTORY_ROWS,
    MAX_LANES,
    MAX_NETWORK_LINES,
    MAX_SERIES_PERIODS,
    MAX_STOPS,
)
from truckload.contract.problem import StockLine, Supply
from truckload.contract.schedule import (
    Calendar,
    DatedLines,
    Lock,
    ScheduleItem,
    ShortageTerms,
)
from truckload.contract.schedule_answer import ScheduleAnswer, ScheduledTruck

# The site of a network whose lanes and rows name none.
ONLY_SITE = "main"


class NetworkItem(ScheduleItem, AtSite):
    """A row with a site adds to, and overrides, the SKU's row without one."""

    holding_cost: Positive | None = optional(  # type: ignore[assignment]
        "h: per unit on hand per time. A site's row may leave it to the SKU's row"
    )
    supplier: Code | None = optional("It travels on the lane of this supplier")
    lead_time: NonNegative | None = optional("Only checked: its lane's lead time holds")


class SiteStock(StockLine, AtSite):
    pass


class SiteLock(Lock, AtSite):
    pass


class SalesSeries(AtSite):
    """A SKU's sales as one list, which takes a twentieth of the room that rows would."""

    sku: Sku
    start: Date = Field(description="The first day of the first period")
    quantities: list[Units | None] = Field(
        max_length=MAX_SERIES_PERIODS, description="One for each period. Null stands for no row"
    )


class Lane(Supply):
    """The trucks from one supplier to one site, or along one round of sites."""

    id: Code
    supplier: Code | None = optional("Absent: it carries what no other lane to the site does")
    sites: Annotated[list[Code], Field(min_length=1, max_length=MAX_STOPS)] | None = optional(
        "The sites that share its trucks, in the order of the round. Absent: each site has a lane "
        "like this of its own"
    )
    calendar: Calendar | None = optional("It adds to the request's")
    stop_cost: NonNegative = Field(default=0, description="For each site that a truck calls at")


_Many = Field(max_length=MAX_HISTORY_ROWS)
SiteLines = Annotated[list[SiteQuantity], Field(max_length=MAX_DATED_LINES)]


class NetworkRequest(ShortageTerms, DemandDrivers):
    today: Date = Field(description="The decision is made as this period opens")
    time_unit: TimeUnit | None = Field(default=None, description="Default: the forecast's, or day")
    horizon: Horizon = Field(default=DEFAULT_HORIZON, description="Periods of outlook to show")
    seed: Seed = 0
    lanes: list[Lane] = Field(min_length=1, max_length=MAX_LANES)
    items: list[NetworkItem] = Field(min_length=1, max_length=MAX_NETWORK_LINES)
    stock: list[SiteStock] = Field(max_length=MAX_NETWORK_LINES)
    supply: DatedLines = Field(
        default=[],
        description="What becomes available to all lanes together. A SKU without rows is unlimited",
    )
    calendar: Calendar = Field(
        default_factory=Calendar,
        description="For every lane, but for the fields that its own gives",
    )
    history: Annotated[list[SiteSalesRow], _Many, WrapValidator(few_faults)] | None = None
    history_series: list[SalesSeries] = Field(
        default=[], max_length=MAX_NETWORK_LINES, description="More history, in a shorter form"
    )
    forecast: Forecast | None = None
    receipts: SiteLines = Field(default=[], description="Open purchase orders")
    orders: SiteLines = Field(default=[], description="Customers' firm orders")
    locks: list[SiteLock] = Field(default=[], max_length=MAX_NETWORK_LINES)
    events: Annotated[list[SiteEvent], _Many] = []  # type: ignore[assignment]  # noqa: RUF012
    own_forecast: Annotated[list[SiteQuantity], _Many, WrapValidator(few_faults)] = []  # type: ignore[assignment]  # noqa: RUF012
    keep_sales: Annotated[list[SiteKeptSale], _Many] = []  # type: ignore[assignment]  # noqa: RUF012


class PlannedLane(ScheduleAnswer):
    """Schedule's answer, with a site on each line and item. Lines are in the order of the round."""

    id: str
    supplier: str | None
    sites: list[str]


class FailedLane(Model):
    """A lane whose data were refused. Nothing is planned for it, and no supply is kept for it."""

    id: str
    supplier: str | None
    sites: list[str]
    error: ErrorDocument
    dispatch: bool = False
    trucks: list[ScheduledTruck] = []  # noqa: RUF012


class Shortfall(Model):
    """A site that gets less of a scarce SKU than it would have ordered."""

    sku: str
    site: str
    lane: str
    date: str = Field(description="The first departure that carries less")
    wanted: Amount = Field(description="By then, with unlimited supply")
    allotted: Amount = Field(description="On the trucks that leave by then")
    fill_rate: float = Field(description="Expected over the horizon")


class NetworkAnswer(Model):
    lanes: list[PlannedLane | FailedLane] = Field(description="In the order of the request")
    shortfalls: list[Shortfall]
    warnings: list[Notice] = Field(description="Each lane has its own too")
