"""A history of sales, and the request and answer of fit."""

from typing import Annotated, Literal, NotRequired

from pydantic import (
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    with_config,
)
from pydantic_core import PydanticKnownError
from typing_extensions import TypedDict

from truckload.contract.answers import Notice
from truckload.contract.fields import (
    Date,
    Flag,
    Model,
    NonNegative,
    Sku,
    Units,
    optional,
)
from truckload.contract.limits import MAX_HISTORY_ROWS, MAX_ITEMS, MAX_STOCK_LINES
from truckload.contract.parsing import MAX_FAULTS
from truckload.contract.problem import ItemTerms, Problem, Supply

TimeUnit = Literal["day", "week"]
Pattern = Literal["regular", "intermittent", "new", "never_sold"]

_ROWS_AT_ONCE = 1_000


@with_config(ConfigDict(extra="forbid", allow_inf_nan=False))
class SalesRow(TypedDict):
    """Units of a SKU sold on a date. A plain dict, since a history may hold a million."""

    sku: Sku
    date: Date
    quantity: Units
    in_stock: NotRequired[Annotated[Flag, Field(description="False: demand may have been more")]]


def few_faults(rows: object, validate: ValidatorFunctionWrapHandler) -> object:
    """Stop reading once a refusal is full: a million faults would take gigabytes to describe."""
    if not isinstance(rows, list) or len(rows) <= _ROWS_AT_ONCE:
        return validate(rows)
    if len(rows) > MAX_HISTORY_ROWS:
        lengths = {"max_length": MAX_HISTORY_ROWS, "actual_length": len(rows)}
        raise PydanticKnownError("too_long", {"field_type": "List", **lengths})
    checked, faults, end = [], 0, 0
    while end < len(rows) and faults < MAX_FAULTS:
        end += _ROWS_AT_ONCE
        try:
            checked += validate(rows[end - _ROWS_AT_ONCE : end])
        except ValidationError as error:
            faults += error.error_count()
    # Validating from the first row again numbers the faults as the request does.
    return validate(rows[:end]) if faults else checked


History = Annotated[
    list[SalesRow], Field(min_length=1, max_length=MAX_HISTORY_ROWS), WrapValidator(few_faults)
]


class KeptSale(Model):
    sku: Sku
    date: Date | None = Field(default=None, description="Absent: every sale of the SKU")


class OddSaleChoices(Model):
    """Sales that look like one-off orders or slips are set aside, unless they are kept."""

    keep_odd_sales: Flag = Field(default=False, description="Set no sale aside")
    keep_sales: list[KeptSale] = Field(
        default=[], max_length=MAX_STOCK_LINES, description="Sales that count, however odd"
    )


class UnfittedItem(ItemTerms):
    demand_rate: NonNegative | None = Field(
        default=None, description="Not needed: the history's rate and variance replace any given"
    )


class UnfittedProblem(Supply):
    """A problem whose items need no demand."""

    items: list[UnfittedItem] = Field(min_length=1, max_length=MAX_ITEMS)


class HistoryRequest(OddSaleChoices):
    """What fit and backtest share."""

    problem: UnfittedProblem
    history: History
    time_unit: TimeUnit = Field(
        default="day", description="The unit of the problem's times and costs, and of the rates"
    )
    until: Date | None = Field(
        default=None, description="The last day that the history covers. Default: its last date"
    )


class FitRequest(HistoryRequest):
    out_of_stock: Annotated[list[Sku], Field(max_length=MAX_STOCK_LINES)] | None = optional(
        "The SKUs with no stock as the history ends. All others then have some. Absent: unknown"
    )


class ItemFit(Model):
    """What the history says of one item."""

    sku: str
    pattern: Pattern
    demand_rate: float = Field(description="The forecast for the lead time and the truck cycle")
    demand_variance: float = Field(description="Per time unit, forecast errors included")
    average_rate: float = Field(description="The plain mean since its first sale")
    units_sold: float
    periods: int = Field(description="Time units since its first sale")
    periods_with_sales: int
    first_sale: str | None
    last_sale: str | None


class FitAnswer(Model):
    problem: Problem
    items: list[ItemFit]
    time_unit: TimeUnit
    since: str = Field(description="The first day of the history that was used")
    until: str = Field(description="The last one")
    horizon: int = Field(description="Time units ahead that the rates and variances are for")
    warnings: list[Notice]
