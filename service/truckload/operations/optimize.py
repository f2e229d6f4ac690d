"""Each policy's best parameters, their costs, and how much any policy could still save."""

import math
from contextlib import suppress

from truckload.contract.answers import BoundMethod, Notice, OptimizeAnswer, PolicyResult, Search
from truckload.contract.errors import NoFiniteOptimum, TooLarge
from truckload.contract.limits import MAX_TRUCK_UNITS
from truckload.contract.policy import POLICY_TYPES, Policy, PolicyType
from truckload.contract.requests import OptimizeRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.bounds.optimum import true_optimum
from truckload.engine.policies.catalog import POLICIES, covering, idle_policy
from truckload.engine.policies.measure import Unsettled, meeting_targets, missed_targets
from truckload.engine.policies.study import Study
from truckload.engine.simulation.figures import Measured
from truckload.engine.site import Site
from truckload.operations.evaluate import NOTHING_MOVES, described
from truckload.operations.notices import (
    costly_target_notices,
    site_notices,
    target_notices,
    unstocked_notices,
)
from truckload.operations.solvable import check_truckload, site_for
from truckload.operations.warmup import warm_up

Outcome = tuple[Policy, Measured, Search]
# Each policy's rough share of the work, for the progress report.
_WORK = {"QS": 1, "QSs": 2, "sQ": 3, "risk": 4}
_UNSETTLED = (
    "No {} policy was found that settles within a simulation, so its cost is unknown: "
    "check for rates, sizes or costs that are far out of scale with the others."
)


def optimize(
    request: OptimizeRequest, watch: Watch = UNWATCHED, effort: float = 1.0, with_bound: bool = True
) -> OptimizeAnswer:
    """A replay solves many problems: it shortens simulations by `effort`, and needs no bound."""
    site = site_for(request.problem)
    types = [name for name in POLICY_TYPES if name in request.policies]
    if not site.moving.any():
        idle: dict[PolicyType, Outcome] = {
            name: (idle_policy(site, name), NOTHING_MOVES, "proven") for name in types
        }
        return _answer(request, site, idle, (0.0, "true_optimum"), cut=False)
    # Compiling is not searching, so it must not use up the time limit.
    warm_up()
    moving = site.only(site.moving)
    study = Study(moving, request.seed, request.allocation, request.time_limit, watch, effort)
    _check_optimum_exists(study)
    outcomes: dict[PolicyType, Outcome] = {}
    done, work = 0, 1 + sum(_WORK[name] for name in types)
    for name in types:
        study.begin(watch.part(done / work, (done + _WORK[name]) / work))
        with suppress(Unsettled):
            outcomes[name] = _solve(study, name)
        done += _WORK[name]
        watch.report(done / work)
    if not outcomes:
        raise TooLarge.at("/problem", _UNSETTLED.format(" or ".join(types)))
    measured = [figures for _, figures, _ in outcomes.values()]
    bound = _lower_bound(study, measured) if with_bound else None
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


def _solve(study: Study, name: PolicyType) -> Outcome:
    cuts = study.cuts
    policy, proven = POLICIES[name].search(study)
    policy, measured = meeting_targets(study, policy)
    return policy, measured, "time_limit" if study.cuts > cuts else "proven" if proven else "local"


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
            warnings=site_notices(site)
            + unstocked_notices(site, measured)
            + target_notices(site, measured),
        )
        for name, (_, measured, search) in outcomes.items()
    }
    warnings = results[best].warnings + costly_target_notices(site)
    for name in sorted(set(request.policies) - set(outcomes)):
        warnings.append(Notice(code="policy_left_out", message=_UNSETTLED.format(name)))
    if request.allocation and "sQ" not in request.policies:
        message = "allocation only applies to the sQ policy, which was not asked for."
        warnings.append(Notice(code="unused_field", message=message))
    if cut:
        message = f"The time limit of {request.time_limit:g} s cut the search short."
        warnings.append(Notice(code="time_limit", message=message))
    return OptimizeAnswer(
        results=results,
        best=best,
        # A simulated cost can fall below a tight bound by chance. A lower bound stays true lower.
        lower_bound=min(bound[0], least) if bound else None,
        lower_bound_method=bound[1] if bound else None,
        warnings=warnings,
    )


def _best(
    site: Site, outcomes: dict[PolicyType, Outcome], totals: dict[PolicyType, float]
) -> PolicyType:
    """The cheapest of the policies that meet the fill rate targets, or of all if none does."""
    moving = site.only(site.moving)
    meeting = [
        name
        for name, (_, measured, _) in outcomes.items()
        if not missed_targets(moving, measured, moving.fill_aim).any()
    ] or list(outcomes)
    least = min(totals[name] for name in meeting)
    # Where two policies are the same policy, rounding must not pick the more complex one.
    return next(name for name in meeting if totals[name] <= least * (1 + 1e-10))
