"""The bodies of the planning operations."""

from typing import Annotated, Literal

from pydantic import Field

from truckload.contract.fields import Flag, Model, Positive, Seed
from truckload.contract.limits import (
    DEFAULT_TIME_LIMIT,
    MAX_STOCK_LINES,
    MAX_SWEEP_VALUES,
    MAX_TIME_LIMIT,
)
from truckload.contract.policy import POLICY_TYPES, Allocation, Policy, PolicyType
from truckload.contract.problem import Problem, StockLine

Stock = Annotated[list[StockLine], Field(max_length=MAX_STOCK_LINES)]
PolicyTypes = Annotated[list[PolicyType], Field(min_length=1, max_length=16)]
TimeLimit = Annotated[
    float,
    Field(
        strict=True,
        gt=0,
        le=MAX_TIME_LIMIT,
        description="Seconds. At most 60 over HTTP outside a job. It only cuts a search short",
    ),
]
SweepField = Literal[
    "truck.capacity",
    "truck.cost",
    "truck.max_weight",
    "lead_time",
    "review_period",
    "holding_cost",
    "backorder_cost",
    "shortage_cost",
    "fill_rate_target",
]


class OptimizeRequest(Model):
    problem: Problem
    policies: PolicyTypes = list(POLICY_TYPES)  # noqa: RUF012
    allocation: Allocation | None = Field(default=None, description="The rule that (s,Q) loads by")
    seed: Seed = 0
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT


class EvaluateRequest(Model):
    problem: Problem
    policy: Policy
    seed: Seed = 0


class SimulateRequest(EvaluateRequest):
    duration: Positive | None = Field(
        default=None, description="Time to simulate after the warm-up. Default: many truck cycles"
    )
    trace: Flag = Field(default=False, description="Add a stretch of stock paths and trucks")


class AllocateRequest(Model):
    problem: Problem
    stock: Stock
    quantity: Positive | None = Field(
        default=None, description="The space to fill. Default: the capacity"
    )
    allocation: Allocation | None = None
    policy: Policy | None = None


class DispatchRequest(Model):
    problem: Problem
    stock: Stock
    policy: Policy | None = Field(default=None, description="Default: the best")


class Vary(Model):
    field: SweepField = Field(description="An item's field is set for all items")
    values: list[Annotated[float, Field(strict=True)]] = Field(
        min_length=1, max_length=MAX_SWEEP_VALUES
    )


class SweepRequest(OptimizeRequest):
    vary: Vary
