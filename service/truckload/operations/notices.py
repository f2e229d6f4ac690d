"""The warnings on a long-run figure, or on a policy."""

import numpy as np

from truckload.contract.answers import Notice
from truckload.contract.notice_limit import at_most
from truckload.contract.policy import Policy, QSPolicy, QSsPolicy, SQPolicy
from truckload.contract.problem import Problem
from truckload.engine.costs.position_table import UNLIMITED
from truckload.engine.costs.targets import best_fill, fills_at_max_stock
from truckload.engine.policies.measure import missed_targets
from truckload.engine.policies.sq import default_allocation
from truckload.engine.simulation.figures import Measured
from truckload.engine.site import Site
from truckload.operations.dated_fields import dated_field_notices, retired_notices


def weight_notices(site: Site) -> list[Notice]:
    if site.max_weight == np.inf or site.unit_weight.any():
        return []
    message = "max_weight limits nothing, as no item has a unit_weight."
    return [Notice(code="unused_field", message=message)]


def given_policy_notices(problem: Problem, site: Site, policy: Policy) -> list[Notice]:
    """What to know about the long-run figures of a policy that came with the request."""
    notices = site_notices(site) + policy_notices(site, policy) + _level_notices(site, policy)
    return notices + dated_field_notices(problem) + retired_notices(problem)


def _level_notices(site: Site, policy: Policy) -> list[Notice]:
    if not isinstance(policy, QSPolicy | QSsPolicy):
        return []
    notices = [
        Notice(
            code="unused_field",
            severity="info",
            sku=site.skus[item],
            message=f"SKU {site.skus[item]} is filled to its max_stock of {site.max_stock[item]}, "
            "not to its higher order_up_to level.",
        )
        for item in np.flatnonzero(site.levels(policy.order_up_to) > site.max_stock).tolist()
    ]
    return at_most(notices, "{:,} more SKUs are filled only to their max_stock.")


def site_notices(site: Site) -> list[Notice]:
    """What to know about any long-run figure of this site."""
    notices = [
        Notice(
            code="fits_no_truck",
            severity="grave",
            sku=site.skus[item],
            message=f"One pack of SKU {site.skus[item]} fits no truck, so it is never shipped. "
            "Its costs are left out of these figures, and its demand counts as unfilled.",
        )
        for item in np.flatnonzero(~site.fits_truck & (site.rate > 0)).tolist()
    ]
    return at_most(notices, "{:,} more SKUs fit no truck.") + weight_notices(site)


def policy_notices(site: Site, policy: Policy) -> list[Notice]:
    """Fields of a policy that have no effect under its allocation rule."""
    if not isinstance(policy, SQPolicy):
        return []
    rule = policy.allocation or default_allocation(site)
    return [
        Notice(
            code="unused_field",
            severity="info",
            message=f"{field} steers the cycle_cost rule, not {rule}.",
        )
        for field in ("horizon", "risk_cap", "safety_stock")
        if rule != "cycle_cost" and getattr(policy, field)
    ]


def target_notices(site: Site, measured: Measured, rough: bool = False) -> list[Notice]:
    """A warning for each item that is short of its fill rate target.

    The physical simulator's figures for one item are `rough`, so it must miss by more to count.
    """
    moving, notices = site.moving_part, []
    targets = moving.fill_target - rough * 0.5 * (1 - moving.fill_target)
    for item in np.flatnonzero(missed_targets(moving, measured, targets)).tolist():
        sku, code = moving.skus[item], "fill_rate_missed"
        message = (
            f"SKU {sku} has a fill rate of {measured.figures.fill_rates[item]:.2%}, "
            f"short of its target of {moving.fill_target[item]:.2%}."
        )
        if moving.fill_aim[item] < moving.fill_target[item]:
            code = "fill_rate_unreachable"
            message += (
                f" Within a max_stock of {moving.max_stock[item]} no policy can fill more than "
                f"{best_fill(moving, item):.2%}, so no extra trucks are sent for it: "
                "raise max_stock, or lower the target."
            )
        elif moving.max_stock[item] < UNLIMITED:
            message += f" Its max_stock of {moving.max_stock[item]} leaves little room."
        notices.append(Notice(code=code, sku=sku, message=message))
    missed = [notice for notice in notices if notice.code == "fill_rate_missed"]
    barred = [notice for notice in notices if notice.code != "fill_rate_missed"]
    return [
        *at_most(missed, "{:,} more SKUs are short of their targets."),
        *at_most(barred, "{:,} more SKUs cannot reach their targets within their max_stock."),
    ]


def costly_target_notices(site: Site) -> list[Notice]:
    moving = site.moving_part
    if not moving.capped_targets.any():
        return []
    fill_rates = fills_at_max_stock(moving)
    notices = [
        Notice(
            code="max_stock_forces_trucks",
            severity="info",
            sku=moving.skus[item],
            message=f"To meet its fill rate target within a max_stock of {moving.max_stock[item]}, "
            f"SKU {moving.skus[item]} needs trucks more often than would be economic.",
        )
        for item in np.flatnonzero(fill_rates < moving.fill_aim).tolist()
    ]
    return at_most(notices, "{:,} more SKUs need extra trucks because of their max_stock.")


def unstocked_notices(site: Site, measured: Measured) -> list[Notice]:
    moving = site.moving_part
    unstocked = (moving.curves.cheapest <= 0) if len(moving) else np.zeros(0, np.bool_)
    # A cost of waiting or a target can justify stock even where none is cheapest at any one time.
    no_other_reason = (moving.shortage_cost == 0) & (moving.fill_target == 0)
    unstocked &= no_other_reason | (measured.figures.fill_rates < 0.01)
    notices = [
        Notice(
            code="not_worth_stocking",
            sku=moving.skus[item],
            message=f"SKU {moving.skus[item]} costs more to hold than to run out of, so it is "
            "shipped mostly after it is sold. Check its backorder_cost and shortage_cost.",
        )
        for item in np.flatnonzero(unstocked).tolist()
    ]
    return at_most(notices, "{:,} more SKUs cost more to hold than to run out of.")
