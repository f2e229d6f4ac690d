"""(s,Q): a truck of Q leaves when any item is at its reorder point."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from truckload.contract.policy import Allocation, SQPolicy
from truckload.engine.costs.position_table import UNLIMITED, Ints, blank_table, expected
from truckload.engine.loading.gains import cycle_gains, policy_gains
from truckload.engine.loading.rules import Rules, loading_rule, reorder_trigger
from truckload.engine.policies import qs
from truckload.engine.policies.descent import Axis, Point, descend
from truckload.engine.policies.risk_levels import levels_at_risk
from truckload.engine.policies.study import USUAL_RISK_CAP, Found, LoadSteps, Study
from truckload.engine.simulation.chain import MOST_STATES, estimated_states, solve_chain
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.site import SLACK, Site

_MOST_SCANNED_STATES = 1.2e7
# Trucks of unlike packs are slow to simulate. This search, unlike the others, does as well on
# average with shorter runs of them.
_SHORT_RUN = 0.4
_RISK = Axis(stride=4, least=-160, most=80)
_HORIZON = Axis(stride=4, least=-24, most=24, finest=2)
# 1, 2, ½ and 4 times the first guess at the risk.
_FIRST_RISK_CHANGES = (0, 8, -8, 16)
_FEW_KINDS = 6


def default_allocation(site: Site) -> Allocation:
    return "equalize" if site.identical else "cycle_cost"


def rules(site: Site, policy: SQPolicy) -> Rules:
    quantity, points = policy.order_quantity, site.levels(policy.reorder_points)
    rule = policy.allocation or default_allocation(site)
    loading = loading_rule(site, rule, policy_gains(site, policy), quantity, points=points)
    return Rules(reorder_trigger(site, points), loading)


def exact(site: Site, policy: SQPolicy) -> Occupancy | None:
    """For identical items that are treated alike, the order of the positions does not matter."""
    levels = (site.levels(policy.reorder_points), site.levels(policy.safety_stock))
    if len(site) == 1 or not site.identical or any(map(np.ptp, levels)):
        return None
    cycle = site.cycle_time(policy.order_quantity)
    return solve_chain(site, rules(site, policy), cycle, True, MOST_STATES)


def raised(site: Site, policy: SQPolicy, units: Ints) -> SQPolicy:
    if site.identical:
        units = np.full_like(units, units.max())
    points = np.minimum(site.levels(policy.reorder_points) + units, site.max_stock - site.pack)
    changes: dict[str, object] = {"reorder_points": site.by_sku(points)}
    if policy.allocation == "cycle_cost":
        changes["safety_stock"] = site.nonzero(site.levels(policy.safety_stock) + units)
    return policy.model_copy(update=changes)


def _policy(study: Study, load: LoadSteps, points: Ints) -> SQPolicy:
    site = study.site
    rule = study.allocation or default_allocation(site)
    return SQPolicy(
        type="sQ",
        order_quantity=study.grid.space(load.quantity),
        reorder_points=site.by_sku(np.minimum(points, site.max_stock - site.pack)),
        allocation=rule,
    ).model_copy(update=study.cycle_cost(load) if rule == "cycle_cost" else {})


def search(study: Study) -> Found:
    site = study.site
    if site.classic and len(site) == 1:
        plain, proven = qs.search(study)
        steps = study.grid.steps_in(plain.order_quantity)
        return Found(_policy(study, LoadSteps(steps), qs.levels_of(site, plain) - steps), proven)
    levels_all = study.allocation in (None, "equalize", "days_of_cover")
    if site.identical and levels_all and site.classic and site.max_stock[0] == UNLIMITED:
        states = estimated_states(site, study.grid.cycle(study.guess), True)
        if states < MOST_STATES / 2 and (found := _scan(study)):
            return found
    return _tune(study)


def _scan(study: Study) -> Found | None:
    """Every Q that the bound leaves open, nearest first. The law does not depend on s."""
    site = study.site
    no_points, best, least = np.zeros(len(site), np.int64), None, math.inf
    states_left, proven = _MOST_SCANNED_STATES, True
    ends = {-1: study.guess, 1: study.guess + 1}
    # Levelling identical items takes nothing from Q but the size of the load.
    trigger, loading = rules(site, _policy(study, LoadSteps(study.guess), no_points))
    while ends and not (best and study.out_of_time()):
        direction = min(ends, key=lambda side: abs(ends[side] - study.guess))
        steps = ends.pop(direction)
        if not 1 <= steps <= study.grid.most:
            continue
        cycle = study.grid.cycle(steps)
        if study.sharing.at_cycle(cycle) > least:
            continue
        states_left -= estimated_states(site, cycle, True)
        candidate = Rules(trigger, loading._replace(space_limit=study.grid.space(steps) * SLACK))
        occupancy = solve_chain(site, candidate, cycle, True, MOST_STATES, 1e-12)
        if occupancy:
            points, cost = study.best_shifts(occupancy, site.max_stock)
            if cost < least:
                best, least = _policy(study, LoadSteps(steps), points), cost
        if occupancy and states_left > 0 and steps < 3 * study.guess + 20:
            ends[direction] = steps + direction
        else:
            proven = False
    return Found(best, proven) if best else None


def _first_risk(site: Site, cycle: float, points_at: Callable[[int], Ints]) -> int:
    """The least risk at which about one item a cycle falls from its target to its reorder point."""
    levels = np.minimum(cycle_gains(site, cycle).target + site.pack // 2, site.max_stock)
    reached = replace(site, lead_time=cycle, review_period=0.0).curves.unfilled

    def rare(risk: int) -> bool:
        falls = levels - points_at(risk)
        certain = blank_table(falls, falls)._replace(values=np.ones(len(site)))
        return bool(expected(reached, certain).sum() < min(1.0, len(site) / 3))

    risks = range(_RISK.least, _RISK.most)
    return risks[0] + bisect_left(risks, True, key=rare)


def _tune(study: Study) -> Found:
    """Search for the load and one common risk, and then for each kind of item's reorder point."""
    site, candidates = study.site, _Candidates(study)
    axes = {"horizon": _HORIZON, "risk_cap": study.risk_cap_axis, "quantity": study.quantity_axis()}
    if (study.allocation or default_allocation(site)) != "cycle_cost":
        axes |= {"horizon": Axis.fixed(0), "risk_cap": Axis.fixed(USUAL_RISK_CAP)}
    load, points = _search_equal_risk(study, candidates, axes)
    if len(kinds := site.identical_groups()) <= _FEW_KINDS:
        # Moving one reorder point changes the split too. Moving them all does not.
        kinds += [np.ones(len(site), np.bool_)] * (len(kinds) > 1)
        units = {f"units_of_kind_{number}": kind for number, kind in enumerate(kinds)}

        def moved(point: Point) -> tuple[LoadSteps, Ints]:
            shift = sum(point[name] * kind for name, kind in units.items())
            steps = LoadSteps(**{name: point[name] for name in axes})
            return steps, np.maximum(points + shift, candidates.deepest)

        best = descend(
            lambda **point: candidates.cost(*moved(point)),
            load._asdict() | dict.fromkeys(units, 0),
            axes | dict.fromkeys(units, Axis(stride=2)),
            study.out_of_time,
            study.tries(100),
            diagonals=True,
        )
        load, points = moved(best)
    return Found(_policy(study, load, points))


class _Candidates:
    """Judges a load and reorder points, each pair once."""

    def __init__(self, study: Study) -> None:
        site = study.site
        self._study, self._costs = study, dict[tuple[LoadSteps, bytes], float]()
        # Without a cost of waiting, no backlog is too deep for the model. It is for customers.
        demand = site.rate * max(study.grid.cycle(study.guess), site.review_period)
        depth = demand + 3 * np.sqrt(demand * site.dispersion) + 3 * site.dispersion + site.pack
        self.deepest = -depth.astype(np.int64)

    def cost(self, load: LoadSteps, points: Ints) -> float:
        if (key := (load, points.tobytes())) not in self._costs:
            policy = _policy(self._study, load, points)
            candidate = rules(self._study.site, policy)
            length = _SHORT_RUN if candidate.loading.mixed_sizes else 1.0
            self._costs[key] = self._study.cost(candidate, policy.order_quantity, length)
        return self._costs[key]

    def points_at(self, risk: int) -> Ints:
        """Every reorder point where its item's cost has risen by the same amount.

        8 steps of `risk` double that amount, which is `risk_scale` at 0.
        """
        rise = self._study.risk_scale * 2 ** (risk / 8)
        return levels_at_risk(self._study.site, rise).clip(min=self.deepest)


def _search_equal_risk(
    study: Study, candidates: _Candidates, load_axes: dict[str, Axis]
) -> tuple[LoadSteps, Ints]:
    def cost(risk: int, **load: int) -> float:
        return candidates.cost(LoadSteps(**load), candidates.points_at(risk))

    first = LoadSteps(qs.first_quantity(study))
    # Few items have few distinct reorder points, so the cost is a staircase: look widely first.
    middle = _first_risk(study.site, study.grid.cycle(first.quantity), candidates.points_at)
    coarse = min(
        [{"risk": middle + change} | first._asdict() for change in _FIRST_RISK_CHANGES],
        key=lambda point: math.inf if study.out_of_time() else cost(**point),
    )
    best = descend(cost, coarse, {"risk": _RISK} | load_axes, study.out_of_time, study.tries(45))
    points = candidates.points_at(best.pop("risk"))
    return LoadSteps(**best), points
