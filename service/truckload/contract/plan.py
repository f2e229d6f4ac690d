"""From export files to today's trucks, in one request."""

from pydantic import Field

from truckload.contract.answers import DispatchAnswer, OptimizeAnswer
from truckload.contract.fields import Date, NonNegative, Seed
from truckload.contract.history import OddSaleChoices, TimeUnit
from truckload.contract.imports import ImportRequest, TableName, TableReport, Upload
from truckload.contract.limits import MAX_TIME_LIMIT_OUTSIDE_JOB
from truckload.contract.policy import POLICY_TYPES
from truckload.contract.problem import Problem, Truck
from truckload.contract.requests import PolicyTypes, TimeLimit


class PlanRequest(OddSaleChoices, ImportRequest):
    """Times are in the options' time unit. Sales are not needed if every item has a rate."""

    items: Upload
    stock: Upload
    lead_time: NonNegative
    review_period: NonNegative = Field(default=1, description="Until the next plan is made")
    truck: Truck
    until: Date | None = Field(default=None, description="The last day that the sales cover")
    policies: PolicyTypes = list(POLICY_TYPES)  # noqa: RUF012
    seed: Seed = 0
    # A search that is cut short could give the same files another truck on a busier day.
    time_limit: TimeLimit = MAX_TIME_LIMIT_OUTSIDE_JOB


class PlanAnswer(DispatchAnswer):
    """The decision of the best policy, with the warnings of every step."""

    problem: Problem = Field(description="As read and fitted")
    scales: dict[str, int] = Field(
        default={},
        description="For an item with fractions: how many of the problem's units make its file's",
    )
    time_unit: TimeUnit
    optimization: OptimizeAnswer
    files: dict[TableName, TableReport]

    def problem_as_read(self) -> Problem:
        """With demand and minimums in the files' units, as the trucks are. Only for showing."""
        items = [
            item.model_copy(
                update={
                    "demand_rate": item.demand_rate / steps,
                    "min_order": item.min_order and item.min_order / steps,
                }
            )
            if (steps := self.scales.get(item.sku))
            else item
            for item in self.problem.items
        ]
        return self.problem.model_copy(update={"items": items})
