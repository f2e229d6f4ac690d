"""backtest: would the plans have kept their promises on this history?"""

from collections.abc import Iterator
from contextlib import contextmanager

from truckload.contract.answers import Evaluation, Load, Notice
from truckload.contract.backtest import BacktestAnswer, BacktestRequest, Plan, Replay
from truckload.contract.errors import Cancelled, Fault, InvalidRequest, TooLarge, TruckloadError
from truckload.contract.history import UnfittedProblem
from truckload.contract.limits import MAX_TIME_LIMIT
from truckload.contract.policy import POLICY_TYPES, Policy, PolicyType
from truckload.contract.problem import Problem, StockLine
from truckload.contract.requests import DispatchRequest, OptimizeRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.forecasting.fitting import fit_problem, opening_stock
from truckload.engine.forecasting.sales import Floats, Sales, read_sales, whole_units
from truckload.engine.policies.measure import measure
from truckload.engine.policies.study import Study
from truckload.engine.replay.baselines import ErpPractice, static_poisson
from truckload.engine.replay.books import Shelves
from truckload.engine.replay.scoring import Course, Promise
from truckload.operations.dispatch import dispatch
from truckload.operations.evaluate import NOTHING_MOVES, described
from truckload.operations.optimize import optimize
from truckload.operations.solvable import site_for

# A replay solves dozens of problems, and their simulations' noise averages out.
EFFORT = 0.1
_MAX_LEAD_TIME = 182
_PROMISE_MARGIN = 0.01


def backtest(request: BacktestRequest, watch: Watch = UNWATCHED) -> BacktestAnswer:
    sales = read_sales(request, request.start)
    periods = len(sales.demand) - sales.known
    warm_up = periods // 6 if request.warm_up is None else request.warm_up
    _check(request, periods, warm_up)
    review = max(1, round(request.problem.review_period or 0))
    refit_every = request.refit_every or sales.periods_per_week
    planner = _Planner(request, review, sales)
    dates = [sales.date(sales.known + period) for period in range(periods)]
    sold = whole_units(sales.demand)[sales.known :]

    courses: dict[Plan, Course] = {}
    for period, date in enumerate(dates):
        with _on(date):
            if period % refit_every == 0:
                share = watch.part(period / periods, min(1, (period + refit_every) / periods))
                planner.refit(sales.demand[: sales.known + period], share)
            courses = courses or planner.open_courses(warm_up)
            sold[period] *= planner.prices.fits_truck
            for plan, course in courses.items():
                promise = planner.promises[plan]
                trucks = [] if period % review else _trucks(promise, course.stock(), watch)
                course.pass_period(date, promise, trucks, sold[period], planner.prices)
    watch.report(1)

    results = {plan: course.replay() for plan, course in courses.items()}
    best = min(planner.policies, key=lambda policy: results[policy].delivered.cost.total)
    return BacktestAnswer(
        results=results,
        best=best,
        time_unit=request.time_unit,
        dates=dates,
        demand=sold.sum(axis=1).tolist(),
        scored_from=dates[warm_up],
        warnings=[*_warnings(request, review, sales, results[best]), *planner.warnings],
    )


class _Planner:
    """Makes every plan afresh. It is never shown a sale from the day of its decision on."""

    def __init__(self, request: BacktestRequest, review: int, sales: Sales) -> None:
        self._problem: UnfittedProblem = request.problem.model_copy(
            update={"review_period": review}
        )
        self._seed, self._week = request.seed, sales.periods_per_week
        known = sales.demand[: sales.known]
        self._erp = ErpPractice(self._problem, known, self._week, self._seed)
        self.policies = [policy for policy in POLICY_TYPES if policy in request.policies]
        self.promises: dict[Plan, Promise] = {}

    def refit(self, demand: Floats, watch: Watch) -> None:
        fitted, _ = fit_problem(self._problem, demand, self._week, watch.part(0, 0.05))
        self.prices = site_for(fitted)
        self.warnings = self._optimize(fitted, self.policies, watch.part(0.05, 0.8))
        if "static_poisson" not in self.promises:
            static = static_poisson(self._problem, demand, self._week)
            self._optimize(static, ["QS"], watch.part(0.8, 0.8), "static_poisson")
        beliefs, policy = self._erp.plan(demand, self.prices, watch.part(0.8, 0.9))
        self.promises["erp_practice"] = Promise.of(beliefs, self._evaluate(beliefs, policy, watch))

    def open_courses(self, warm_up: int) -> dict[Plan, Course]:
        opening = opening_stock(self._problem, self.promises[self.policies[0]].problem)
        lead_time = self._problem.lead_time
        return {
            plan: Course(self.prices.skus, Shelves(opening, lead_time, self._seed), warm_up)
            for plan in self.promises
        }

    def _optimize(
        self, problem: Problem, policies: list[PolicyType], watch: Watch, plan: Plan | None = None
    ) -> list[Notice]:
        # No search may end by the clock, or the same replay would give another answer.
        request = OptimizeRequest(
            problem=problem, policies=policies, seed=self._seed, time_limit=MAX_TIME_LIMIT
        )
        answer = optimize(request, watch, EFFORT, with_bound=False)
        for policy, result in answer.results.items():
            self.promises[plan or policy] = Promise.of(problem, result)
        # A policy that is left out keeps its last plan, so there must be one.
        if any((plan or policy) not in self.promises for policy in policies):
            left_out = next(
                notice for notice in answer.warnings if notice.code == "policy_left_out"
            )
            raise TooLarge.at("/problem", left_out.message)
        return answer.warnings

    def _evaluate(self, problem: Problem, policy: Policy, watch: Watch) -> Evaluation:
        site, measured = site_for(problem), NOTHING_MOVES
        if site.moving.any():
            study = Study(site.only(site.moving), self._seed, watch=watch, effort=EFFORT)
            measured = measure(study, policy)
        return Evaluation(**described(site, policy, measured), warnings=[])


def _trucks(promise: Promise, stock: list[StockLine], watch: Watch) -> list[Load]:
    watch.check()
    request = DispatchRequest(problem=promise.problem, stock=stock, policy=promise.policy)
    return dispatch(request, watch).trucks


@contextmanager
def _on(date: str) -> Iterator[None]:
    """Date a refusal, and point it at the history where it is about no part of the request."""
    try:
        yield
    except Cancelled:
        raise
    except TruckloadError as error:
        faults = [
            Fault(
                pointer=fault.pointer if fault.pointer.startswith("/problem") else "/history",
                sku=fault.sku,
                message=f"On {date} of the replay: {fault.message}",
            )
            for fault in error.errors
        ]
        raise type(error)(f"On {date} of the replay: {error.detail}", faults) from None


def _check(request: BacktestRequest, periods: int, warm_up: int) -> None:
    if warm_up >= periods:
        message = f"warm_up must be less than the {periods:,} time units that are replayed."
        raise InvalidRequest.at("/warm_up", message)
    if request.problem.lead_time > _MAX_LEAD_TIME:
        message = f"A replay takes a lead_time of at most {_MAX_LEAD_TIME}: set time_unit to week."
        raise TooLarge.at("/problem/lead_time", message)


def _warnings(
    request: BacktestRequest, review: int, sales: Sales, best: Replay
) -> Iterator[Notice]:
    yield from sales.warnings
    unit = request.time_unit
    if request.problem.review_period != review:
        message = f"The history is read by the {unit}, so the replay's review_period is {review}."
        yield Notice(code="review_period_changed", message=message)
    for item, sold in zip(best.items, sales.demand.sum(axis=0), strict=True):
        if not sold:
            message = f"SKU {item.sku} has no sales in the history, so its rate is 0."
            yield Notice(code="never_sold", message=message, sku=item.sku)
    if best.trucks < 10:
        message = f"Trucks in the scored part: {best.trucks}. That is too few to judge a plan by."
        yield Notice(code="short_replay", message=message)
    promised, delivered = best.promised.fill_rate, best.delivered.fill_rate
    if delivered < promised - _PROMISE_MARGIN:
        message = (
            f"The best policy promised to fill {promised:.1%} and filled {delivered:.1%}: "
            "these sales held surprises that their past did not foretell."
        )
        yield Notice(code="promise_missed", message=message)
