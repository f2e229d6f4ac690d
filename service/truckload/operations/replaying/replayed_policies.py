"""The four policies and the two baselines, as a replay plans and dispatches them."""

from truckload.contract.answers import Evaluation, Load, Notice
from truckload.contract.errors import TooLarge
from truckload.contract.limits import MAX_TIME_LIMIT
from truckload.contract.policy import Policy, PolicyType
from truckload.contract.problem import Problem
from truckload.contract.requests import OptimizeRequest
from truckload.contract.watch import Watch
from truckload.engine.policies.catalog import rules_for
from truckload.engine.policies.measure import measure
from truckload.engine.policies.study import Effort, Study
from truckload.engine.replay.scoring import PeriodFigures, PlanRun, promise_of_policy
from truckload.engine.site import Site
from truckload.operations.dispatch import due_trucks
from truckload.operations.evaluate import NOTHING_MOVES, described
from truckload.operations.live_stock import Stock
from truckload.operations.optimize import optimize_site
from truckload.operations.solvable import check_policy, site_for

# A replay solves dozens of problems, and their simulations' noise averages out.
EFFORT = Effort(length=0.1, rough=True, with_bound=False)
# The baselines are a yardstick, so they take no short cut that could move their figures.
BASELINE_EFFORT = Effort(length=0.1, drops_early=False, with_bound=False)


class StandingPlan:
    """A policy with its expected figures, on the site that it was made for."""

    def __init__(self, site: Site, evaluation: Evaluation) -> None:
        check_policy(site, evaluation.policy)
        self._site, self._evaluation = site, evaluation
        self._rules = rules_for(site, evaluation.policy)

    def promise(self, prices: Site) -> PeriodFigures:
        return promise_of_policy(self._site, self._evaluation, prices)

    def trucks(self, run: PlanRun, watch: Watch) -> list[Load]:
        """The trucks of `dispatch`, without its reason and warnings."""
        stock = Stock.at(self._site, run.shelves.net + run.shelves.on_order)
        return due_trucks(self._site, self._rules, stock, watch)[0]


def optimized(
    problem: Problem,
    site: Site,
    policies: list[PolicyType],
    seed: int,
    watch: Watch,
    effort: Effort = EFFORT,
) -> tuple[dict[PolicyType, StandingPlan], list[Notice]]:
    """The plans of those policies that can be solved. `site` is the problem's."""
    # No search may end by the clock, or the same replay would give another answer.
    request = OptimizeRequest(
        problem=problem, policies=policies, seed=seed, time_limit=MAX_TIME_LIMIT
    )
    answer = optimize_site(site, request, watch, effort)
    plans = {policy: StandingPlan(site, result) for policy, result in answer.results.items()}
    return plans, answer.warnings


def left_out(warnings: list[Notice]) -> TooLarge:
    notice = next(notice for notice in warnings if notice.code == "policy_left_out")
    return TooLarge.at("/problem", notice.message)


def evaluated(problem: Problem, policy: Policy, seed: int, watch: Watch) -> StandingPlan:
    site, measured = site_for(problem), NOTHING_MOVES
    if site.moving.any():
        measured = measure(
            Study(site.moving_part, seed, watch=watch, effort=BASELINE_EFFORT), policy
        )
    return StandingPlan(site, Evaluation(**described(site, policy, measured), warnings=[]))
