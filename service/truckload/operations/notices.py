"""The warnings on a long-run figure, or on a policy."""

import numpy as np

from truckload.costs.levels import deficit_laws
from truckload.costs.site import Site
from truckload.costs.table import UNLIMITED, expected
from truckload.costs.targets import economic_cycle
from truckload.model.answers import Notice
from truckload.model.policy import Policy, SQPolicy
from truckload.policies.measure import missed_targets
from truckload.policies.sq import default_allocation
from truckload.simulation.figures import Measured


def site_notices(site: Site) -> list[Notice]:
    """What to know about any long-run figure of this site."""
    return [
        Notice(
            code="fits_no_truck",
            sku=site.skus[item],
            message=f"One pack of SKU {site.skus[item]} fits no truck, so it is never shipped. "
            "Its costs and its demand are left out of these figures.",
        )
        for item in np.flatnonzero(~site.fits_truck & (site.rate > 0)).tolist()
    ]


def policy_notices(site: Site, policy: Policy) -> list[Notice]:
    """Fields of a policy that have no effect under its allocation rule."""
    if not isinstance(policy, SQPolicy):
        return []
    rule = policy.allocation or default_allocation(site)
    return [
        Notice(code="unused_field", message=f"{field} steers the cycle_cost rule, not {rule}.")
        for field in ("horizon", "risk_cap", "safety_stock")
        if rule != "cycle_cost" and getattr(policy, field)
    ]


def target_notices(site: Site, measured: Measured) -> list[Notice]:
    """A warning for each item that is short of its fill rate target."""
    moving, notices = site.only(site.moving), []
    for item in np.flatnonzero(missed_targets(moving, measured, moving.fill_target)).tolist():
        sku, code = moving.skus[item], "fill_rate_missed"
        message = (
            f"SKU {sku} has a fill rate of {measured.figures.fill_rates[item]:.2%}, "
            f"short of its target of {moving.fill_target[item]:.2%}."
        )
        if not moving.reachable_target[item]:
            code = "fill_rate_unreachable"
            message += (
                f" Within a max_stock of {moving.max_stock[item]} no policy can fill more than "
                f"{moving.best_fill[item]:.2%}: raise max_stock, or lower the target."
            )
        elif moving.max_stock[item] < UNLIMITED:
            message += f" Its max_stock of {moving.max_stock[item]} leaves little room."
        notices.append(Notice(code=code, sku=sku, message=message))
    return notices


def costly_target_notices(site: Site) -> list[Notice]:
    moving = site.only(site.moving)
    if not moving.capped_targets.any():
        return []
    laws = deficit_laws(moving, max(economic_cycle(moving), moving.review_period))
    fill_rates = 1 - expected(moving.curves.unfilled, laws.shifted(moving.max_stock))
    return [
        Notice(
            code="max_stock_forces_trucks",
            sku=moving.skus[item],
            message=f"To meet its fill rate target within a max_stock of {moving.max_stock[item]}, "
            f"SKU {moving.skus[item]} needs trucks more often than would be economic.",
        )
        for item in np.flatnonzero(fill_rates < moving.reachable_target).tolist()
    ]


def unstocked_notices(site: Site, measured: Measured) -> list[Notice]:
    moving = site.only(site.moving)
    unstocked = (moving.curves.cheapest <= 0) if len(moving) else np.zeros(0, np.bool_)
    unstocked &= measured.figures.fill_rates < 0.01
    return [
        Notice(
            code="not_worth_stocking",
            sku=moving.skus[item],
            message=f"SKU {moving.skus[item]} costs more to hold than to run out of, so it is "
            "shipped only after it is sold. Check its backorder_cost and shortage_cost.",
        )
        for item in np.flatnonzero(unstocked).tolist()
    ]
