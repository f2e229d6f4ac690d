"""Each policy's best parameters, their costs, and how much any policy could still save."""

import math
from functools import partial
from typing import Any

from truckload.contract.answers import (
    BoundMethod,
    Notice,
    OptimizeAnswer,
    PolicyResult,
    Search,
    gravest_first,
)
from truckload.contract.errors import NoFiniteOptimum, TooLarge
from truckload.contract.limits import MAX_TRUCK_UNITS
from truckload.contract.policy import POLICY_TYPES, Policy, PolicyType
from truckload.contract.requests import OptimizeRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.bounds.optimum import true_optimum
from truckload.engine.policies.catalog import POLICIES, covering, idle_policy
from truckload.engine.policies.measure import Unsettled, meeting_targets, missed_targets
from truckload.engine.policies.study import Effort, Found, Study
from truckload.engine.simulation.figures import Measured
from truckload.engine.site import Site
from truckload.operations.cores import Task, side_by_side
from truckload.operations.dated_fields import dated_field_notices, retired_notices
from truckload.operations.evaluate import NOTHING_MOVES, described
from truckload.operations.notices import (
    costly_target_notices,
    site_notices,
    target_notices,
    unstocked_notices,
)
from truckload.operations.solvable import check_truckload, site_for
from truckload.operations.warmup import warm_up_policies

Outcome = tuple[Policy, Measured, Search]
# Rough shares of the work, for the progress report. The longest search starts first.
_SEARCH_WORK: dict[PolicyType, int] = {"sQ": 4, "risk": 3, "QSs": 2, "QS": 1}
_MEASURING_WORK = 2
# A short search's winner comes first, so that no core waits. (Q,S) and (Q,S,s) tend to share their
# fresh demand, as do the other two: taking the pairs in turn has it drawn once.
_MEASURING_ORDER: tuple[PolicyType, ...] = ("QS", "risk", "QSs", "sQ")
_UNSETTLED = (
    "No {} policy was found that settles within a simulation, so its cost is unknown: "
    "check for rates, sizes or costs that are far out of scale with the others."
)


def optimize(
    request: OptimizeRequest, watch: Watch = UNWATCHED, effort: float = 1.0, with_bound: bool = True
) -> OptimizeAnswer:
    """`effort` scales the length of every simulation."""
    site = site_for(request.problem)
    return optimize_site(site, request, watch, Effort(length=effort, with_bound=with_bound))


def optimize_site(
    site: Site, request: OptimizeRequest, watch: Watch, effort: Effort
) -> OptimizeAnswer:
    """For a caller that already has the problem's `site`, with its cost curves."""
    types = [name for name in POLICY_TYPES if name in request.policies]
    if not site.moving.any():
        idle: dict[PolicyType, Outcome] = {
            name: (idle_policy(site, name), NOTHING_MOVES, "proven") for name in types
        }
        return _answer(request, site, idle, (0.0, "true_optimum"), cut=False)
    # Compiling is not searching, so it must not use up the time limit.
    warm_up_policies()
    moving = site.moving_part
    study = Study(moving, request.seed, request.allocation, request.time_limit, watch, effort)
    _check_optimum_exists(study)
    outcomes = _outcomes(study, types)
    if not outcomes:
        raise TooLarge.at("/problem", _UNSETTLED.format(" or ".join(types)))
    measured = [figures for _, figures, _ in outcomes.values()]
    bound = _lower_bound(study, measured) if effort.with_bound else None
    watch.report(1.0)
    return _answer(request, site, outcomes, bound, cut=study.cuts > 0)


def _check_optimum_exists(study: Study) -> None:
    site = study.site
    if study.sharing.never_stocking_is_best():
        raise NoFiniteOptimum.at(
            "/problem",
            f"Never stocking costs {site.backorder_cost @ site.rate:g} per time, and every policy "
            "costs more, so the best truck is infinitely large. Give the truck a capacity, or the "
            "items a shortage_cost, a fill_rate_target or a higher backorder_cost.",
        )
    if site.capacity == math.inf and study.grid.cycle(study.guess) > 0.999 * site.longest_cycle:
        raise TooLarge.at(
            "/problem/truck",
            f"The best truck holds more than the limit of {MAX_TRUCK_UNITS:,} units: "
            "give the truck a capacity, or count in cases or pallets.",
        )
    check_truckload(site, study.grid.space(study.guess), "/problem/truck")


def _outcomes(study: Study, types: list[PolicyType]) -> dict[PolicyType, Outcome]:
    """Those of the policies that settle.

    Every search starts before any winner is measured, so that the time limit cuts a search
    only if it must.
    """

    def search(name: PolicyType, watch: Watch) -> tuple[Found, int]:
        own = study.part(watch)
        return study.once(("search", name), lambda: (POLICIES[name].search(own), own.cuts))

    def finish(name: PolicyType, watch: Watch) -> Outcome | None:
        (policy, proven), cuts = search(name, watch)
        own = study.part(watch)
        try:
            policy, measured = meeting_targets(own, policy)
        except Unsettled:
            return None
        finally:
            study.cuts += cuts + own.cuts
        return (
            policy,
            measured,
            "time_limit" if cuts + own.cuts else "proven" if proven else "local",
        )

    searched = [name for name in _SEARCH_WORK if name in types]
    measured = [name for name in _MEASURING_ORDER if name in types]
    tasks: list[Task[Any]] = [(partial(search, name), _SEARCH_WORK[name]) for name in searched]
    tasks += [(partial(finish, name), _MEASURING_WORK) for name in measured]
    finished = side_by_side(tasks, study.watch.part(0, 0.9))[len(searched) :]
    return {name: outcome for name in types if (outcome := finished[measured.index(name)])}


def _lower_bound(study: Study, measured: list[Measured]) -> tuple[float, BoundMethod]:
    site = study.site
    cost, trucks = min((m.figures.summary(site)[4], m.figures.trucks_per_time) for m in measured)
    if optimum := true_optimum(site, float(cost), 1 / trucks, study.out_of_time):
        return optimum, "true_optimum"
    bound = study.sharing.bound()
    attained = bound > cost * (1 - 1e-9) and all(m.half_widths is None for m in measured)
    return bound, "true_optimum" if attained else "cost_sharing"


def _answer(
    request: OptimizeRequest,
    site: Site,
    outcomes: dict[PolicyType, Outcome],
    bound: tuple[float, BoundMethod] | None,
    cut: bool,
) -> OptimizeAnswer:
    fields = {
        name: described(site, covering(site, policy), measured)
        for name, (policy, measured, _) in outcomes.items()
    }
    totals = {name: fields[name]["cost"].total for name in outcomes}
    least, best = min(totals.values()), _best(site, outcomes, totals)
    results = {
        name: PolicyResult(
            **fields[name],
            gap_percent=round(100 * (totals[name] / totals[best] - 1), 7) + 0.0 if least else 0.0,
            search=search,
            warnings=gravest_first(
                site_notices(site)
                + unstocked_notices(site, measured)
                + target_notices(site, measured)
            ),
        )
        for name, (_, measured, search) in outcomes.items()
    }
    warnings = results[best].warnings + costly_target_notices(site)
    warnings += dated_field_notices(request.problem) + retired_notices(request.problem)
    for name in sorted(set(request.policies) - set(outcomes)):
        warnings.append(Notice(code="policy_left_out", message=_UNSETTLED.format(name)))
    if request.allocation and "sQ" not in request.policies:
        message = "allocation only applies to the sQ policy, which was not asked for."
        warnings.append(Notice(code="unused_field", message=message, severity="info"))
    if cut:
        message = f"The time limit of {request.time_limit:g} s cut the search short."
        warnings.append(Notice(code="time_limit", message=message))
    return OptimizeAnswer(
        results=results,
        best=best,
        # A simulated cost can fall below a tight bound by chance. A lower bound stays true lower.
        lower_bound=min(bound[0], least) if bound else None,
        lower_bound_method=bound[1] if bound else None,
        warnings=gravest_first(warnings),
    )


def _best(
    site: Site, outcomes: dict[PolicyType, Outcome], totals: dict[PolicyType, float]
) -> PolicyType:
    """The cheapest of the policies that meet the fill rate targets, or of all if none does."""
    moving = site.moving_part
    meeting = [
        name
        for name, (_, measured, _) in outcomes.items()
        if not missed_targets(moving, measured, moving.fill_aim).any()
    ] or list(outcomes)
    # (Q,S) cannot hurry a truck for an item with a target, so it must not win by chance alone.
    if (
        site.has_targets
        and "QS" in meeting
        and (widths := outcomes["QS"][1].half_widths) is not None
    ):
        others: list[PolicyType] = [name for name in meeting if name != "QS"]
        if any(totals[name] < totals["QS"] + widths[4] for name in others):
            meeting = others
    least = min(totals[name] for name in meeting)
    # Where two policies are the same policy, rounding must not pick the more complex one.
    return next(name for name in meeting if totals[name] <= least * (1 + 1e-10))
