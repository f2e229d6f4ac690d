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
from truckload.engine.policies.study import Found, Study
from truckload.engine.policies.urgency import levels_at_risk
from truckload.engine.simulation.chain import MOST_STATES, estimated_states, solve_chain
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.site import SLACK, Site

_MOST_SCANNED_STATES = 1.2e7
# Trucks of unlike packs are slow to simulate. This search, unlike the others, does as well on
# average with shorter runs of them.
_SHORT_RUN = 0.4


def default_allocation(site: Site) -> Allocation:
    return "equalize" if site.identical else "cycle_cost"


def rules(site: Site, policy: SQPolicy) -> Rules:
    quantity, points = policy.order_quantity, site.levels(policy.reorder_points)
    rule = policy.allocation or default_allocation(site)
    loading = loading_rule(site, rule, policy_gains(site, policy), quantity, lift=points)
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


def _policy(study: Study, steps: int, points: Ints, stretch: int = 0, cap: int = 1) -> SQPolicy:
    site = study.site
    rule = study.allocation or default_allocation(site)
    return SQPolicy(
        type="sQ",
        order_quantity=study.grid.space(steps),
        reorder_points=site.by_sku(np.minimum(points, site.max_stock - site.pack)),
        allocation=rule,
    ).model_copy(update=study.cycle_cost(steps, stretch, cap) if rule == "cycle_cost" else {})


def search(study: Study) -> Found:
    site = study.site
    if site.classic and len(site) == 1:
        plain, proven = qs.search(study)
        steps = study.grid.steps_in(plain.order_quantity)
        return Found(_policy(study, steps, qs.levels_of(site, plain) - steps), proven)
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
    trigger, loading = rules(site, _policy(study, study.guess, no_points))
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
                best, least = _policy(study, steps, points), cost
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

    risks = range(-160, 80)
    return risks[0] + bisect_left(risks, True, key=rare)


def _tune(study: Study) -> Found:
    site = study.site
    costs: dict[tuple[Point, bytes], float] = {}
    # Without a cost of waiting, no backlog is too deep for the model. It is for customers.
    demand = site.rate * max(study.grid.cycle(study.guess), site.review_period)
    depth = demand + 3 * np.sqrt(demand * site.dispersion) + 3 * site.dispersion + site.pack
    deepest = -depth.astype(np.int64)

    def cost(shape: Point, points: Ints) -> float:
        """`shape` is the stretch of the horizon, the risk cap and Q."""
        if (key := (shape, points.tobytes())) not in costs:
            policy = _policy(study, shape[2], points, shape[0], shape[1])
            candidate = rules(site, policy)
            length = _SHORT_RUN if candidate.loading.mixed_sizes else 1.0
            costs[key] = study.cost(candidate, policy.order_quantity, length)
        return costs[key]

    def points_at(risk: int) -> Ints:
        """Every reorder point where its item's cost has risen by the same amount."""
        return levels_at_risk(site, study.risk_scale * 2 ** (risk / 8)).clip(min=deepest)

    shape: Point = (0, 1, qs.first_quantity(study))
    axes = [Axis(4, -24, 24, 2), study.risk_cap_axis, study.quantity_axis()]
    if (study.allocation or default_allocation(site)) != "cycle_cost":
        axes[:2] = Axis(1, 0, 0), Axis(1, 1, 1)
    # Few items have few distinct reorder points, so the cost is a staircase: look widely first.
    middle = _first_risk(site, study.grid.cycle(shape[2]), points_at)
    risk = min(
        [middle + change for change in (0, 8, -8, 16)],
        key=lambda risk: math.inf if study.out_of_time() else cost(shape, points_at(risk)),
    )
    point, _ = descend(
        lambda point: cost(point[1:], points_at(point[0])),
        (risk, *shape),
        [Axis(4, -160, 80), *axes],
        study.out_of_time,
        study.tries(45),
    )
    shape, points = point[1:], points_at(point[0])
    if len(kinds := site.twins()) <= 6:
        # Moving one reorder point changes the split too. Moving them all does not.
        kinds += [np.ones(len(site), np.bool_)] * (len(kinds) > 1)

        def moved(point: Point) -> Ints:
            return np.asarray(np.maximum(points + np.array(point[3:]) @ np.array(kinds), deepest))

        point, _ = descend(
            lambda point: cost(point[:3], moved(point)),
            (*shape, *[0] * len(kinds)),
            [*axes, *[Axis(2)] * len(kinds)],
            study.out_of_time,
            study.tries(100),
            diagonals=True,
        )
        shape, points = point[:3], moved(point)
    return Found(_policy(study, shape[2], points, shape[0], shape[1]))
