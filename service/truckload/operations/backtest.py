"""backtest: would the plans have kept their promises on this history?"""

from collections.abc import Iterator
from contextlib import contextmanager

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.backtest import (
    BacktestAnswer,
    BacktestRequest,
    Plan,
    Replay,
    ReplayedPolicy,
)
from truckload.contract.errors import Cancelled, Fault, InvalidRequest, TooLarge, TruckloadError
from truckload.contract.policy import POLICY_TYPES, PolicyType
from truckload.contract.problem import Problem
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.forecasting.cleaning import clean
from truckload.engine.forecasting.cleaning_notices import cleaning_notices
from truckload.engine.forecasting.fitting import fit_problem, opening_stock
from truckload.engine.forecasting.sales import Floats, Ints, Sales, read_sales, whole_units
from truckload.engine.replay.baselines import ErpPractice, static_poisson
from truckload.engine.replay.scoring import PlanRun
from truckload.engine.site import Site
from truckload.operations.orderable import is_retired
from truckload.operations.replaying.replay_conditions import conditions_of, undated_problem
from truckload.operations.replaying.replayed_policies import (
    BASELINE_EFFORT,
    StandingPlan,
    evaluated,
    left_out,
    optimized,
)
from truckload.operations.solvable import site_for

_MAX_LEAD_TIME = 182
_PROMISE_MARGIN = 0.01
_FEW_TRUCKS = 10


def backtest(request: BacktestRequest, watch: Watch = UNWATCHED) -> BacktestAnswer:
    sales = read_sales(request, request.start)
    periods = len(sales.demand) - sales.known
    warm_up = periods // 6 if request.warm_up is None else request.warm_up
    _check(request, periods, warm_up)
    refit_every = request.refit_every or sales.periods_per_week
    dates = [sales.date(sales.known + period) for period in range(periods)]
    demand = whole_units(sales.demand)[sales.known :]

    with _on(dates[0]):
        plans = _Plans(request, sales, warm_up)
    for period, date in enumerate(dates):
        with _on(date):
            if refit := period % refit_every == 0:
                plans.refit(watch.part(period / periods, min(1, (period + refit_every) / periods)))
            watch.check()
            demand[period] *= plans.prices.fits_truck
            plans.pass_period(date, demand[period], refit, watch)
    watch.report(1)

    results = {plan: run.replay() for plan, run in plans.runs.items()}
    best = min(plans.asked_for, key=lambda plan: results[plan].delivered.cost.total)
    warnings = [*_warnings(request, plans.conditions.review, sales, results[best]), *plans.warnings]
    return BacktestAnswer(
        results=results,
        best=best,
        time_unit=request.time_unit,
        dates=dates,
        demand=demand.sum(axis=1).tolist(),
        scored_from=dates[warm_up],
        warnings=gravest_first(warnings),
    )


class _Plans:
    """Every plan of a replay. Each is shown only its own sales, from before its decision."""

    def __init__(self, request: BacktestRequest, sales: Sales, warm_up: int) -> None:
        self._request, self._sales, self._week = request, sales, sales.periods_per_week
        self.conditions = conditions = conditions_of(request, sales)
        self._decides = conditions.truck_times.decisions(sales.known, conditions.review)
        self._problem = undated_problem(request, conditions, sales)
        self._policies = [policy for policy in POLICY_TYPES if policy in request.policies]
        self.asked_for: list[ReplayedPolicy] = ["schedule"] * ("schedule" in request.policies)
        self.asked_for += self._policies
        self.warnings: list[Notice] = []

        known = sales.demand[: sales.known]
        opening = opening_stock(self._problem, fit_problem(self._problem, known, self._week)[0])
        plans: list[Plan] = [*self.asked_for, "static_poisson", "erp_practice"]
        self.runs = {
            plan: PlanRun(sales.skus, opening, sales.demand, sales.known, warm_up, conditions)
            for plan in plans
        }
        self._standing: dict[Plan, StandingPlan] = {}
        self._erp = ErpPractice(self._problem, known, self._week, conditions)
        if "schedule" in self.runs:
            from truckload.operations.replaying.replayed_schedule import ReplayedSchedule

            self._schedule = ReplayedSchedule(request, sales, conditions)

    def refit(self, watch: Watch) -> None:
        seed, erp = self._request.seed, self.runs["erp_practice"]
        # Only the prices that fill rate targets stand for move with the demand.
        if not self._standing or self._policies or self.prices.has_targets:
            fitted = self._fit(self._sales.demand[: erp.now], watch.part(0, 0.05))
            self.prices: Site = site_for(fitted)
        if self.conditions.rules.lost:
            for policy in self._policies:
                own = self._fit(self.runs[policy].sales, watch.part(0.05, 0.05))
                self._optimize(own, site_for(own), [policy], watch.part(0.05, 0.05))
        elif self._policies:
            self._optimize(fitted, self.prices, self._policies, watch.part(0.05, 0.8))
        if "static_poisson" not in self._standing:
            static = static_poisson(self._problem, erp.sales, self._week)
            plans, warnings = optimized(
                static, site_for(static), ["QS"], seed, watch.part(0.8, 0.8), BASELINE_EFFORT
            )
            if not plans:
                raise left_out(warnings)
            self._standing["static_poisson"] = plans["QS"]
        beliefs, rule = self._erp.plan(erp.sales, self.prices, watch.part(0.8, 0.9))
        self._standing["erp_practice"] = evaluated(beliefs, rule, seed, watch)
        self._promises = {plan: one.promise(self.prices) for plan, one in self._standing.items()}

    def pass_period(self, date: str, demand: Ints, refitted: bool, watch: Watch) -> None:
        for plan, run in self.runs.items():
            decides = bool(self._decides[run.now])
            if plan == "schedule":
                promise, dated = self._schedule.decide(run, date, decides, refitted, watch)
                run.pass_period(date, promise, dated, demand, self.prices)
            else:
                loads = self._standing[plan].trucks(run, watch) if decides else []
                loads = loads[: self.conditions.max_trucks]
                run.pass_period(date, self._promises[plan], loads, demand, self.prices)

    def _fit(self, sales: Floats, watch: Watch) -> Problem:
        demand = clean(sales, self._week, self._sales.flags).demand
        return fit_problem(self._problem, demand, self._week, watch)[0]

    def _optimize(
        self, problem: Problem, site: Site, policies: list[PolicyType], watch: Watch
    ) -> None:
        plans, self.warnings = optimized(problem, site, policies, self._request.seed, watch)
        self._standing.update(plans.items())
        # A policy that is left out keeps its last plan, so there must be one.
        if any(policy not in self._standing for policy in policies):
            raise left_out(self.warnings)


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
    for index, item in enumerate(request.problem.items):
        if is_retired(item):
            message = (
                f"SKU {item.sku} is never loaded, so its past cannot be replayed: take it out."
            )
            raise InvalidRequest.at(f"/problem/items/{index}", message, item.sku)


def _warnings(
    request: BacktestRequest, review: int, sales: Sales, best: Replay
) -> Iterator[Notice]:
    yield from sales.warnings
    known = sales.demand[: sales.known]
    yield from cleaning_notices(sales, clean(known, sales.periods_per_week, sales.flags))
    told = request.events or request.own_forecast or request.holidays
    if told and "schedule" not in request.policies:
        message = "Only schedule uses events, own_forecast and holidays: add it to the policies."
        yield Notice(code="unused_field", message=message)
    unit = request.time_unit
    if request.problem.review_period != review:
        message = f"The history is read by the {unit}, so the replay's review_period is {review}."
        yield Notice(code="review_period_changed", message=message, severity="info")
    for item, sold in zip(best.items, sales.demand.sum(axis=0), strict=True):
        if not sold:
            message = f"SKU {item.sku} has no sales in the history, so its rate is 0."
            yield Notice(code="never_sold", message=message, sku=item.sku)
    if best.trucks < _FEW_TRUCKS:
        message = f"Trucks in the scored part: {best.trucks}. That is too few to judge a plan by."
        yield Notice(code="short_replay", message=message)
    promised, delivered = best.promised.fill_rate, best.delivered.fill_rate
    if delivered < promised - _PROMISE_MARGIN:
        message = (
            f"The best policy promised to fill {promised:.1%} and filled {delivered:.1%}: "
            "these sales held surprises that their past did not foretell."
        )
        yield Notice(code="promise_missed", message=message)
