"""The four policies and the two baselines, as a replay plans and dispatches them."""

from typing import NamedTuple

from truckload.contract.answers import Evaluation, Load, Notice
from truckload.contract.errors import TooLarge
from truckload.contract.limits import MAX_TIME_LIMIT
from truckload.contract.policy import Policy, PolicyType
from truckload.contract.problem import Problem, StockLine
from truckload.contract.requests import DispatchRequest, OptimizeRequest
from truckload.contract.watch import Watch
from truckload.engine.policies.measure import measure
from truckload.engine.policies.study import Study
from truckload.engine.replay.scoring import PeriodFigures, PlanRun, promise_of_policy
from truckload.engine.site import Site
from truckload.operations.dispatch import dispatch
from truckload.operations.evaluate import NOTHING_MOVES, described
from truckload.operations.optimize import optimize
from truckload.operations.solvable import site_for

# A replay solves dozens of problems, and their simulations' noise averages out.
EFFORT = 0.1


class StandingPlan(NamedTuple):
    """A policy with its expected figures, and the demand that it was made for."""

    problem: Problem
    evaluation: Evaluation

    def promise(self, prices: Site) -> PeriodFigures:
        return promise_of_policy(Site.of(self.problem), self.evaluation, prices)

    def trucks(self, run: PlanRun, watch: Watch) -> list[Load]:
        net, on_order = run.shelves.net.tolist(), run.shelves.on_order.tolist()
        stock = [
            StockLine.model_construct(sku=sku, on_hand=net[column], on_order=on_order[column])
            for column, sku in enumerate(run.skus)
        ]
        request = DispatchRequest(problem=self.problem, stock=stock, policy=self.evaluation.policy)
        return dispatch(request, watch, last_look=False).trucks


def optimized(
    problem: Problem, policies: list[PolicyType], seed: int, watch: Watch
) -> tuple[dict[PolicyType, StandingPlan], list[Notice]]:
    """The plans of those policies that can be solved."""
    # No search may end by the clock, or the same replay would give another answer.
    request = OptimizeRequest(
        problem=problem, policies=policies, seed=seed, time_limit=MAX_TIME_LIMIT
    )
    answer = optimize(request, watch, EFFORT, with_bound=False)
    plans = {policy: StandingPlan(problem, result) for policy, result in answer.results.items()}
    return plans, answer.warnings


def left_out(warnings: list[Notice]) -> TooLarge:
    notice = next(notice for notice in warnings if notice.code == "policy_left_out")
    return TooLarge.at("/problem", notice.message)


def evaluated(problem: Problem, policy: Policy, seed: int, watch: Watch) -> StandingPlan:
    site, measured = site_for(problem), NOTHING_MOVES
    if site.moving.any():
        measured = measure(Study(site.only(site.moving), seed, watch=watch, effort=EFFORT), policy)
    return StandingPlan(problem, Evaluation(**described(site, policy, measured), warnings=[]))
