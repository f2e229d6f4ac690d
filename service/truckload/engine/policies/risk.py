"""`risk`: a truck of Q leaves when the items' summed risk reaches a threshold.

An item's risk has two parts. One is how far its cost rate has risen above its least, which sends
the truck early when a few items run low. The other grows with the packs that it lacks, which holds
the truck back while most of the load would be surplus.
"""

import numpy as np

from truckload.contract.limits import MAX_NUMBER, MIN_NUMBER
from truckload.contract.policy import RiskPolicy
from truckload.engine.costs.position_table import Ints
from truckload.engine.loading.gains import policy_gains
from truckload.engine.loading.live import pulls
from truckload.engine.loading.rules import Rules, loading_rule, reorder_trigger
from truckload.engine.policies import qs
from truckload.engine.policies.descent import Axis, Point, descend
from truckload.engine.policies.study import Found, Study, rounded
from truckload.engine.policies.urgency import risk_curve
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.site import SLACK, Site


def rules(site: Site, policy: RiskPolicy) -> Rules:
    quantity, extra = policy.order_quantity, site.levels(policy.safety_stock)
    gains = policy_gains(site, policy)
    loading = loading_rule(site, "cycle_cost", gains, quantity)
    target = np.where(site.rate > 0, gains.target, 0)
    trigger = reorder_trigger(site, None)._replace(
        target=target,
        pack_pressure=policy.deficit_weight * quantity * loading.tight_share,
        risk=risk_curve(site).shifted(extra),
        risk_from=np.minimum(site.curves.cheapest + extra, target),
        threshold=policy.threshold / SLACK,
    )
    return Rules(trigger, loading)


def exact(site: Site, policy: RiskPolicy) -> Occupancy | None:
    """It has no formula of its own: only the general chain."""
    return None


def raised(site: Site, policy: RiskPolicy, units: Ints) -> RiskPolicy:
    extra = site.nonzero(site.levels(policy.safety_stock) + units)
    # An item at its max_stock can hold no more, so its trucks must leave sooner.
    capped = (units * site.capped_targets).any()
    threshold = rounded(0.85 * policy.threshold) if capped else policy.threshold
    return policy.model_copy(update={"safety_stock": extra, "threshold": threshold})


def search(study: Study) -> Found:
    site = study.site
    if site.classic and len(site) == 1 and (found := _like_reorder_point(study)):
        return found
    costs: dict[Point, float] = {}

    def cost(point: Point) -> float:
        if point not in costs:
            policy = _policy(study, point)
            costs[point] = study.cost(rules(site, policy), policy.order_quantity)
        return costs[point]

    axes = [
        Axis(16, -600, 400, 2),
        Axis(4, -32, 24),
        study.risk_cap_axis,
        Axis(2, -8, 12),
        study.quantity_axis(),
    ]
    # Whole levels make the cost of a few items bumpy, and also quick to compute: start widely.
    steps = qs.first_quantity(study)
    starts = [(0, 0, 1, 1, steps)]
    if study.exact:
        starts += [(0, 4, 2, -8, steps), (0, 0, 1, 8, steps)]
        starts += [(0, -4, 4, -2, steps)]
    for start in starts:
        descend(cost, start, axes, study.out_of_time, study.tries(65))
        if study.out_of_time():
            break
    return Found(_policy(study, min(costs, key=costs.__getitem__)))


def _policy(study: Study, point: Point) -> RiskPolicy:
    """Scaled so that zero is a fair guess at the threshold, whatever the other four are."""
    strictness, stretch, cap, weight, steps = point
    share = 2 ** (weight / 2) if weight > -8 else 0.0
    scale = study.risk_scale * study.grid.cycle(steps) / study.grid.cycle(study.guess)
    threshold = scale * (1 + 2 * share) * 2 ** ((strictness + 16) / 64)
    deficit_weight = 2 * share * scale / study.grid.space(steps)
    return RiskPolicy(
        type="risk",
        order_quantity=study.grid.space(steps),
        threshold=rounded(threshold),
        deficit_weight=rounded(deficit_weight) if share else 0.0,
    ).model_copy(update=study.cycle_cost(steps, stretch, cap))


def _like_reorder_point(study: Study) -> Found | None:
    """For one item a threshold is a reorder point, so the best (Q,S) gives the best one."""
    site, (plain, proven) = study.site, qs.search(study)
    steps = study.grid.steps_in(plain.order_quantity)
    point = qs.levels_of(site, plain) - steps
    policy = _policy(study, (0, 4, 12, 0, steps))
    candidate = rules(site, policy)
    at_point, above = (float(pulls(candidate, point + rise)[1][0]) for rise in (0, 1))
    if at_point <= above or not MIN_NUMBER < (threshold := (at_point + above) / 2) < MAX_NUMBER:
        return None
    return Found(policy.model_copy(update={"threshold": threshold}), proven)
