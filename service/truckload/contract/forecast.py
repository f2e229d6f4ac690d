"""The request and answer of forecast, and the forecast that schedule takes."""

from typing import Annotated, NotRequired

from pydantic import ConfigDict, Field, WrapValidator, with_config
from typing_extensions import TypedDict

from truckload.contract.answers import Notice
from truckload.contract.fields import (
    Date,
    Model,
    Name,
    NonNegative,
    Positive,
    Quantity,
    Share,
    Sku,
    optional,
)
from truckload.contract.history import (
    KeptSale,
    OddSaleChoices,
    Pattern,
    SalesRow,
    TimeUnit,
    few_faults,
)
from truckload.contract.limits import (
    MAX_DATED_LINES,
    MAX_FORECAST_PERIODS,
    MAX_HISTORY_ROWS,
    MAX_HORIZON,
    MAX_NETWORK_LINES,
    MAX_NUMBER,
    MAX_STOCK_LINES,
)

Horizon = Annotated[int, Field(strict=True, ge=1, le=MAX_HORIZON)]
Figure = Annotated[float, Field(strict=True, ge=0, le=MAX_NUMBER)]
ByPeriod = Annotated[list[Figure], Field(min_length=1, max_length=MAX_FORECAST_PERIODS)]

# Sites, suppliers and lanes are often numbered, so their names are read as SKUs are.
Code = Sku

DEFAULT_HORIZON = 28
_ROW = ConfigDict(extra="forbid", allow_inf_nan=False)


class AtSite(Model):
    site: Code | None = optional("Absent: it holds at every site")


class Event(Model):
    """Something that moves demand, past or coming."""

    date: Date
    until: Date | None = optional("Its last day. Absent: it lasts one period")
    sku: Sku | None = optional("Absent: every item")
    name: Name | None = optional("Events of one name are expected to act alike")
    price: Positive | None = optional("The selling price")
    promotion: Share | None = optional("How strongly it is promoted, from 0 to 1")


@with_config(_ROW)
class DatedQuantity(TypedDict):
    """Units of a SKU on a date."""

    sku: Sku
    date: Date
    quantity: Quantity


class SiteEvent(Event, AtSite):
    pass


class SiteKeptSale(KeptSale, AtSite):
    pass


@with_config(_ROW)
class SiteSalesRow(SalesRow):
    site: NotRequired[Code]


@with_config(_ROW)
class SiteQuantity(DatedQuantity):
    site: NotRequired[Code]


class ItemForecast(Model):
    """Demand over any span is negative binomial, with the mean and variance that these give."""

    sku: Sku
    site: Code | None = optional("In a network. Absent: it holds at every site")
    mean: ByPeriod = Field(description="Expected demand in each period from start")
    variance: ByPeriod | None = optional("Of each period's own noise. Default: the mean")
    level_sd: NonNegative | None = optional(
        "The relative error of the mean itself, which nearby periods share. Default: 0"
    )
    persistence: Share | None = optional(
        "The share of that error that is left a period later. Default: 1"
    )
    tail: Share | None = optional(
        "How fast the variance must grow for quantiles beyond 95% to be right. Default: 0"
    )
    shortfall: Positive | None = optional(
        "The factor on the variance beyond the mean that makes the units short right. Default: 1"
    )
    later_mean: ByPeriod | None = optional(
        "Follows mean, and then repeats. Default: the last week of mean"
    )
    later_variance: ByPeriod | None = optional(
        "Of each period of later_mean. Default: in the proportion of variance to mean"
    )


class Forecast(Model):
    start: Date
    time_unit: TimeUnit = "day"
    items: list[ItemForecast] = Field(min_length=1, max_length=MAX_NETWORK_LINES)


class DemandDrivers(OddSaleChoices):
    """What a forecast is told beside the sales."""

    events: list[Event] = Field(default=[], max_length=MAX_DATED_LINES)
    own_forecast: Annotated[
        list[DatedQuantity], Field(max_length=MAX_HISTORY_ROWS), WrapValidator(few_faults)
    ] = Field(default=[], description="The user's expected sales, past and future")
    holidays: Name | None = Field(
        default=None, description="A country, or a country and region, such as US or DE-BY"
    )


class StockOut(AtSite):
    sku: Sku


class ForecastRequest(DemandDrivers):
    today: Date = Field(description="The first period to forecast. Later sales are not read")
    time_unit: TimeUnit = "day"
    horizon: Horizon | None = Field(default=None, description="Periods. Default: 28")
    history: Annotated[
        list[SiteSalesRow],
        Field(min_length=1, max_length=MAX_HISTORY_ROWS),
        WrapValidator(few_faults),
    ] = Field(
        description="If its rows have a site, each site is forecast, and learns from the others"
    )
    events: list[SiteEvent] = Field(default=[], max_length=MAX_DATED_LINES)  # type: ignore[assignment]
    own_forecast: Annotated[
        list[SiteQuantity], Field(max_length=MAX_HISTORY_ROWS), WrapValidator(few_faults)
    ] = Field(default=[], description="The user's expected sales")  # type: ignore[assignment]
    keep_sales: list[SiteKeptSale] = Field(  # type: ignore[assignment]
        default=[], max_length=MAX_STOCK_LINES, description="Sales that count, however odd"
    )
    out_of_stock: list[StockOut] | None = Field(
        default=None,
        max_length=MAX_NETWORK_LINES,
        description="The SKUs with nothing on hand today: their last run without sales is then "
        "lost demand, and that of the others is not. Absent: the stock is unknown",
    )


class Accuracy(Model):
    """Of past forecasts, each made before the sales that it is judged by."""

    span: int = Field(description="The periods that each forecast summed")
    error: float = Field(description="Absolute error, as a share of the sales")
    bias: float = Field(description="Forecast less sales, as a share of the sales")
    naive_error: float = Field(description="The same for repeating the span before")
    naive_bias: float


class SetAside(Model):
    date: str
    quantity: float = Field(description="As sold")
    counted_as: float
    reason: str


class ItemOutlook(Model):
    """One item's forecast, for people. The lists have an entry for each of the answer's dates."""

    sku: str
    site: str | None = optional("Where the history has sites")
    pattern: Pattern
    mean: list[float]
    low: list[float] = Field(description="A period's demand is below this one time in ten")
    high: list[float] = Field(description="And above this one time in ten")
    accuracy: Accuracy | None = Field(description="Null while the history is too short")
    set_aside: list[SetAside]


class ForecastAnswer(Model):
    forecast: Forecast = Field(description="Goes to schedule unchanged")
    dates: list[str]
    items: list[ItemOutlook]
    accuracy: Accuracy | None = Field(description="Of all items together")
    warnings: list[Notice]
