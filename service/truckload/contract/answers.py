"""The answers of the planning operations. Items are listed in SKU order."""

from collections.abc import Iterable
from typing import Literal, get_args

from pydantic import Field

from truckload.contract.errors import ErrorDocument
from truckload.contract.fields import Amount, LoadUnits, Model, optional
from truckload.contract.policy import Policy, PolicyType

Method = Literal["exact", "simulation"]
Search = Literal["proven", "local", "time_limit"]
LimitedBy = Literal["quantity", "space", "weight", "max_stock", "available", "need"]
Severity = Literal["grave", "warning", "info"]
BoundMethod = Literal["true_optimum", "cost_sharing"]


class Notice(Model):
    """A warning: the answer stands, and there is something to know about it."""

    code: str
    message: str
    sku: str | None = None
    severity: Severity = Field(
        default="warning", description="grave: do not send a truck unread. info: no action needed"
    )
    site: str | None = optional("The site that it is about, in a network")
    date: str | None = optional("The day that it is about")
    quantity: Amount | None = optional("The units that it is about")


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    """Each once, and otherwise in the order given."""
    return sorted(dict.fromkeys(notices), key=lambda one: get_args(Severity).index(one.severity))


class Cost(Model):
    """Costs per time."""

    ordering: float
    holding: float
    backorder: float
    shortage: float
    total: float


class ItemEvaluation(Model):
    sku: str
    holding: float
    backorder: float
    shortage: float
    fill_rate: float
    average_on_hand: float
    implied_backorder_cost: float | None = Field(
        default=None, description="The cost per unit short that its fill_rate_target stands for"
    )
    implied_shortage_cost: float | None = optional(
        "The cost per unit short per time that its fill_rate_target stands for"
    )


class Evaluation(Model):
    policy: Policy
    cost: Cost
    method: Method
    ci95: float = Field(description="Half-width for cost.total; 0 when exact")
    cost_ci95: Cost = Field(description="Half-width for each part of the cost")
    fill_rate: float
    fill_rate_ci95: float
    trucks_per_time: float
    truck_utilization: float | None = Field(description="Of the tighter limit; null without one")
    items: list[ItemEvaluation]
    warnings: list[Notice]


class TraceTruck(Model):
    leaves: float
    arrives: float
    quantities: dict[str, int]


class Trace(Model):
    """A stretch of a simulation, sampled at `times`, for at most the 50 fastest movers."""

    times: list[float]
    net_stock: dict[str, list[int]] = Field(description="On hand less backorders, by SKU")
    position: dict[str, list[int]]
    trucks: list[TraceTruck]


class SimulateAnswer(Evaluation):
    duration: float
    trace: Trace | None = None


class PolicyResult(Evaluation):
    gap_percent: float = Field(description="Total cost above the best policy's")
    search: Search


class OptimizeAnswer(Model):
    results: dict[PolicyType, PolicyResult]
    best: PolicyType
    lower_bound: float | None = Field(description="No policy at all has a lower total cost")
    lower_bound_method: BoundMethod | None
    warnings: list[Notice]

    @property
    def cut_short(self) -> bool:
        """Whether the time limit shaped this answer, which must then not be cached."""
        return any(notice.code == "time_limit" for notice in self.warnings)


class LoadLine(Model):
    sku: str
    quantity: LoadUnits
    packs: int
    position_before: LoadUnits
    position_after: LoadUnits


class Load(Model):
    lines: list[LoadLine]
    quantity: LoadUnits
    space: float
    weight: float
    limited_by: LimitedBy


class AllocateAnswer(Load):
    warnings: list[Notice]


class DispatchAnswer(Model):
    dispatch: bool
    reason: str
    triggered_by: list[str]
    trucks: list[Load]
    policy: Policy
    positions: dict[str, LoadUnits] = Field(description="Each SKU's position before any truck")
    warnings: list[Notice]


class SweepPoint(Model):
    value: float
    result: OptimizeAnswer | None = None
    error: ErrorDocument | None = None


class SweepAnswer(Model):
    points: list[SweepPoint]
    warnings: list[Notice]

    @property
    def cut_short(self) -> bool:
        """Whether the time limit shaped this answer, which must then not be cached."""
        return any(notice.code == "time_limit" for notice in self.warnings)
