"""The request and answer of backtest."""

from typing import Annotated, Literal

from pydantic import Field

from truckload.contract.answers import Cost, Notice
from truckload.contract.fields import Count, Date, Model, Seed, optional
from truckload.contract.forecast import DemandDrivers
from truckload.contract.history import HistoryRequest, TimeUnit
from truckload.contract.limits import MAX_UNITS
from truckload.contract.policy import POLICY_TYPES, PolicyType
from truckload.contract.schedule import Calendar, ShortageTerms

Baseline = Literal["static_poisson", "erp_practice"]
ReplayedPolicy = Literal[PolicyType, "schedule"]
Plan = Literal[ReplayedPolicy, Baseline]
Interval = Annotated[int, Field(strict=True, ge=1, le=MAX_UNITS)]


class BacktestRequest(HistoryRequest, ShortageTerms, DemandDrivers):
    """The calendar and the shortage terms hold for every plan. Only schedule is told of events."""

    start: Date = Field(description="The first day to replay. Earlier sales only teach")
    refit_every: Interval | None = Field(
        default=None, description="Time units between refits. Default: a week"
    )
    policies: list[ReplayedPolicy] = Field(
        default=list(POLICY_TYPES),
        min_length=1,
        max_length=16,
        description="schedule is replayed only when named",
    )
    calendar: Calendar = Field(default_factory=Calendar)
    warm_up: Count | None = Field(
        default=None, description="Time units replayed but not scored. Default: the first sixth"
    )
    seed: Seed = 0


class ReplayCost(Cost):
    """ordering includes line costs."""

    waste: float | None = optional("Of expired stock, where items have a shelf life")


class Outcome(Model):
    """Averages per time unit over the scored part of a replay."""

    cost: ReplayCost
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
    empty_room_cost: float = Field(
        default=0, description="Per time unit: the trucks' cost, times the share left empty"
    )
    series: StockSeries
    items: list[ItemReplay] = Field(description="What was delivered, for each item")


class BacktestAnswer(Model):
    results: dict[Plan, Replay] = Field(description="The policies asked for, then the baselines")
    best: ReplayedPolicy = Field(description="The policy with the least delivered total cost")
    time_unit: TimeUnit
    dates: list[str] = Field(description="The first day of each replayed time unit")
    demand: list[int] = Field(description="Units sold in each of them")
    scored_from: str = Field(description="The first date after the warm-up")
    warnings: list[Notice]
