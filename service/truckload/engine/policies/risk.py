"""`risk`: a truck of Q leaves when the items' summed risk reaches a threshold.

An item's risk has two parts. One is how far its cost rate has risen above its least, which sends
the truck early when a few items run low. The other grows with the packs that it lacks, which holds
the truck back while most of the load would be surplus.
"""

from typing import NamedTuple

import numpy as np

from truckload.contract.limits import MAX_NUMBER, MIN_NUMBER
from truckload.contract.policy import RiskPolicy
from truckload.engine.costs.position_table import UNLIMITED, Ints
from truckload.engine.loading.gains import policy_gains
from truckload.engine.loading.live import check_trigger
from truckload.engine.loading.rules import Rules, loading_rule, reorder_trigger
from truckload.engine.policies import qs
from truckload.engine.policies.descent import Axis, descend
from truckload.engine.policies.risk_levels import levels_at_risk, risk_curve
from truckload.engine.policies.study import USUAL_RISK_CAP, Found, LoadSteps, Study, rounded
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.site import SLACK, Site


def rules(site: Site, policy: RiskPolicy) -> Rules:
    quantity, extra = policy.order_quantity, site.levels(policy.safety_stock)
    gains = policy_gains(site, policy)
    loading = loading_rule(site, "cycle_cost", gains, quantity)
    target = np.where(site.rate > 0, gains.target, 0)
    trigger = reorder_trigger(site, None)._replace(
        reorder_point=_sold_out_levels(site, quantity),
        target=target,
        need_per_pack=policy.deficit_weight * quantity * loading.tight_share,
        risk=risk_curve(site).shifted(extra),
        risk_from=np.minimum(site.curves.cheapest + extra, target),
        threshold=policy.threshold / SLACK,
    )
    return Rules(trigger, loading)


def _sold_out_levels(site: Site, quantity: float) -> Ints:
    """Where an item with a fill rate target sends a truck alone, however well the others stand.

    It has nothing to sell there, and that costs more per time than holding a whole load does.
    """
    if not site.has_targets:
        return np.full(len(site), -UNLIMITED)
    levels = levels_at_risk(site, site.holding_rate * site.cycle_time(quantity))
    return np.where((site.fill_target > 0) & (site.rate > 0), np.minimum(levels, 0), -UNLIMITED)


def exact(site: Site, policy: RiskPolicy) -> Occupancy | None:
    """It has no formula of its own: only the general chain."""
    return None


def raised(site: Site, policy: RiskPolicy, units: Ints) -> RiskPolicy:
    extra = site.nonzero(site.levels(policy.safety_stock) + units)
    # An item at its max_stock can hold no more, so its trucks must leave sooner.
    capped = (units * site.capped_targets).any()
    threshold = rounded(0.85 * policy.threshold) if capped else policy.threshold
    return policy.model_copy(update={"safety_stock": extra, "threshold": threshold})


class _Steps(NamedTuple):
    """A candidate, in the whole steps by which the search moves. The last three are `LoadSteps`."""

    threshold: int = 0  # 64 steps double it. 0 is a fair guess, whatever the others are
    deficit_weight: int = 0  # 2 steps double it. At 0, lacking Q adds twice the `risk_scale`
    horizon: int = 0
    risk_cap: int = USUAL_RISK_CAP
    quantity: int = 1


_NO_DEFICIT_WEIGHT, _HIGHEST_RISK_CAP = -8, 12
_THRESHOLD = Axis(stride=16, least=-600, most=400, finest=2)
_HORIZON = Axis(stride=4, least=-32, most=24)
_DEFICIT_WEIGHT = Axis(stride=2, least=_NO_DEFICIT_WEIGHT, most=12)
_USUAL_START = _Steps(deficit_weight=1)
# Whole levels make the cost of a few items bumpy, and also quick to compute: start widely.
_FURTHER_STARTS = (
    _Steps(deficit_weight=_NO_DEFICIT_WEIGHT, horizon=4, risk_cap=2),  # risk alone sends trucks
    _Steps(deficit_weight=8),  # deficits do, much as under (Q,S)
    _Steps(deficit_weight=-2, horizon=-4, risk_cap=4),  # loads look less far ahead
)


def search(study: Study) -> Found:
    site = study.site
    if site.classic and len(site) == 1 and (found := _like_reorder_point(study)):
        return found
    costs: dict[_Steps, float] = {}

    def cost(**point: int) -> float:
        if (steps := _Steps(**point)) not in costs:
            policy = _policy(study, steps)
            costs[steps] = study.cost(rules(site, policy), policy.order_quantity)
        return costs[steps]

    axes = {
        "threshold": _THRESHOLD,
        "horizon": _HORIZON,
        "risk_cap": study.risk_cap_axis,
        "deficit_weight": _DEFICIT_WEIGHT,
        "quantity": study.quantity_axis(),
    }
    quantity = qs.first_quantity(study)
    for start in (_USUAL_START, *(_FURTHER_STARTS if study.exact else ())):
        point = start._replace(quantity=quantity)._asdict()
        descend(cost, point, axes, study.out_of_time, study.tries(65))
        if study.out_of_time():
            break
    return Found(_policy(study, min(costs, key=costs.__getitem__)))


def _policy(study: Study, steps: _Steps) -> RiskPolicy:
    quantity = study.grid.space(steps.quantity)
    # About the risk when a truck is due, and how many times that the deficits add by then.
    risk = study.risk_scale * study.grid.cycle(steps.quantity) / study.grid.cycle(study.guess)
    times = 2 * 2 ** (steps.deficit_weight / 2) if steps.deficit_weight > _NO_DEFICIT_WEIGHT else 0
    # The best threshold is usually about a fifth, or 16 steps, above their sum.
    threshold = risk * (1 + times) * 2 ** ((steps.threshold + 16) / 64)
    load = LoadSteps(steps.quantity, steps.horizon, steps.risk_cap)
    return RiskPolicy(
        type="risk",
        order_quantity=quantity,
        threshold=rounded(threshold),
        deficit_weight=rounded(times * risk / quantity) if times else 0.0,
    ).model_copy(update=study.cycle_cost(load))


def _like_reorder_point(study: Study) -> Found | None:
    """For one item a threshold is a reorder point, so the best (Q,S) gives the best one."""
    site, (plain, proven) = study.site, qs.search(study)
    steps = study.grid.steps_in(plain.order_quantity)
    point = qs.levels_of(site, plain) - steps
    policy = _policy(study, _Steps(horizon=4, risk_cap=_HIGHEST_RISK_CAP, quantity=steps))
    candidate = rules(site, policy)
    at_point, above = (float(check_trigger(candidate, point + rise)[1][0]) for rise in (0, 1))
    if at_point <= above or not MIN_NUMBER < (threshold := (at_point + above) / 2) < MAX_NUMBER:
        return None
    return Found(policy.model_copy(update={"threshold": threshold}), proven)
