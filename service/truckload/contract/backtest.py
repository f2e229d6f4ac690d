"""The request and answer of backtest."""

from typing import Annotated, Literal

from pydantic import Field

from truckload.contract.answers import Cost, Notice
from truckload.contract.fields import Count, Date, Model, Seed
from truckload.contract.history import HistoryRequest, TimeUnit
from truckload.contract.limits import MAX_UNITS
from truckload.contract.policy import POLICY_TYPES, PolicyType
from truckload.contract.requests import PolicyTypes

Baseline = Literal["static_poisson", "erp_practice"]
Plan = Literal[PolicyType, Baseline]
Interval = Annotated[int, Field(strict=True, ge=1, le=MAX_UNITS)]


class BacktestRequest(HistoryRequest):
    start: Date = Field(description="The first day to replay. Earlier sales only teach")
    refit_every: Interval | None = Field(
        default=None, description="Time units between refits. Default: a week"
    )
    policies: PolicyTypes = list(POLICY_TYPES)  # noqa: RUF012
    warm_up: Count | None = Field(
        default=None, description="Time units replayed but not scored. Default: the first sixth"
    )
    seed: Seed = 0


class Outcome(Model):
    """Averages per time unit over the scored part of a replay."""

    cost: Cost
    inventory_cost: float = Field(description="The total less ordering")
    fill_rate: float
    trucks_per_time: float


class Departure(Model):
    date: str
    trucks: int
    quantity: int


class StockSeries(Model):
    """All items together, at the end of each of the answer's `dates`."""

    on_hand: list[int]
    backorders: list[int]
    trucks: list[Departure]


class ItemReplay(Model):
    sku: str
    demand: int
    fill_rate: float
    average_on_hand: float
    inventory_cost: float


class Replay(Model):
    promised: Outcome
    delivered: Outcome
    trucks: int = Field(description="Trucks sent in the scored part")
    series: StockSeries
    items: list[ItemReplay] = Field(description="What was delivered, for each item")


class BacktestAnswer(Model):
    results: dict[Plan, Replay] = Field(description="The policies asked for, then the baselines")
    best: PolicyType = Field(description="The policy with the least delivered total cost")
    time_unit: TimeUnit
    dates: list[str] = Field(description="The first day of each replayed time unit")
    demand: list[int] = Field(description="Units sold in each of them")
    scored_from: str = Field(description="The first date after the warm-up")
    warnings: list[Notice]
