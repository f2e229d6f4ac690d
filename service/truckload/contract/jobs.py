"""A batch of requests, and what has become of it."""

from datetime import datetime
from typing import Literal

from pydantic import Field, SkipValidation

from truckload.contract.answers import Notice, OptimizeAnswer, SweepAnswer
from truckload.contract.backtest import BacktestAnswer, BacktestRequest
from truckload.contract.errors import ErrorDocument
from truckload.contract.fields import Model
from truckload.contract.limits import MAX_JOB_REQUESTS
from truckload.contract.network import NetworkAnswer, NetworkRequest
from truckload.contract.requests import OptimizeRequest, SweepRequest
from truckload.contract.schedule import ScheduleRequest
from truckload.contract.schedule_answer import ScheduleAnswer

JobKind = Literal["optimize", "sweep", "backtest", "schedule", "network"]
JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class JobRequest(Model):
    kind: JobKind
    requests: list[
        SkipValidation[
            OptimizeRequest | SweepRequest | BacktestRequest | ScheduleRequest | NetworkRequest
        ]
    ] = Field(
        min_length=1,
        max_length=MAX_JOB_REQUESTS,
        description="Bodies of the route named by kind. Each is checked when it runs",
    )


class JobResult(Model):
    """One request's outcome: a result, an error, or neither until it has finished."""

    index: int = Field(description="The request's place in the batch, from 0")
    status: JobStatus
    result: (
        OptimizeAnswer | SweepAnswer | BacktestAnswer | ScheduleAnswer | NetworkAnswer | None
    ) = None
    error: ErrorDocument | None = None


class JobSummary(Model):
    id: str
    format_version: int = Field(description="Of the stored results")
    kind: JobKind
    status: JobStatus = Field(description="failed only when every request failed")
    progress: float = Field(description="From 0 to 1. It moves within a long request too")
    total: int = Field(description="The number of requests")
    succeeded: int
    failed: int
    created_at: datetime
    finished_at: datetime | None
    expires_at: datetime | None = Field(description="When the job and its results are deleted")
    warnings: list[Notice]


class Job(JobSummary):
    results: list[JobResult] = Field(description="One for each request, in the batch's order")
