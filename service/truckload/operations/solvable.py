"""From a problem to a site that the solvers can take, or to a refusal."""

import math

import numpy as np

from truckload.contract import limits
from truckload.contract.errors import Fault, InvalidRequest, TooLarge
from truckload.contract.policy import Policy, QSsPolicy, RiskPolicy, SQPolicy
from truckload.contract.problem import Problem
from truckload.engine.costs.targets import with_implied_costs
from truckload.engine.site import SLACK, Site

_LARGER_UNITS = "count in cases or pallets, not single units"


def site_for(problem: Problem) -> Site:
    site = Site.of(problem)
    if faults := _past_limits(problem, site):
        raise TooLarge(faults[0].message, faults)
    return with_implied_costs(site)


def _past_limits(problem: Problem, site: Site) -> list[Fault]:
    rate, faults = float(site.rate.sum()), []
    cycle = site.cycle_time(site.capacity)
    sizes = [
        (
            "/problem/lead_time",
            "The demand over one lead time",
            rate * site.lead_time,
            limits.MAX_LEAD_TIME_DEMAND,
        ),
        (
            "/problem/review_period",
            "The demand over one review period",
            rate * site.review_period,
            limits.MAX_REVIEW_DEMAND,
        ),
    ]
    if site.capacity < math.inf:
        sizes.append(
            (
                "/problem/truck/capacity",
                "A full truck",
                cycle * site.total_rate,
                limits.MAX_TRUCK_UNITS,
            )
        )
    for pointer, what, units, most in sizes:
        if units > most * SLACK:
            faults.append(Fault(pointer=pointer, message=_too_many(what, units, most)))
    for item in np.flatnonzero(site.dispersion > limits.MAX_VARIANCE_RATIO).tolist():
        sku = site.skus[item]
        index = next(index for index, given in enumerate(problem.items) if given.sku == sku)
        message = (
            f"demand_variance is more than {limits.MAX_VARIANCE_RATIO:,} times demand_rate: "
            f"{_LARGER_UNITS}."
        )
        pointer = f"/problem/items/{index}/demand_variance"
        faults.append(Fault(pointer=pointer, sku=sku, message=message))
    if not faults:
        check_trucks_a_review(site, site.capacity, "/problem/truck")
    return faults


def _too_many(what: str, units: float, most: int) -> str:
    return f"{what} is about {units:,.0f} units, and the limit is {most:,}: {_LARGER_UNITS}."


def check_trucks_a_review(site: Site, quantity: float, pointer: str) -> None:
    trucks = site.review_period / site.cycle_time(quantity) if site.total_rate else 0
    if trucks > limits.MAX_TRUCKS_PER_REVIEW:
        raise TooLarge.at(
            pointer,
            f"One review period's demand fills about {trucks:,.0f} trucks, and the limit is "
            f"{limits.MAX_TRUCKS_PER_REVIEW:,}: check the truck's size and review_period.",
        )


def check_truckload(site: Site, quantity: float, pointer: str) -> None:
    """Refuse to fill a truck past the stated size, even with the smallest item alone."""
    units = site.cycle_time(quantity) * site.total_rate
    if units > limits.MAX_TRUCK_UNITS * SLACK:
        raise TooLarge.at(pointer, _too_many("This load", units, limits.MAX_TRUCK_UNITS))
    by_weight = site.max_weight / np.maximum(site.pack_weight, 1e-100)
    packs = np.minimum(quantity / site.pack_space, by_weight) * site.moving
    if packs.max() > limits.MAX_PACKS_OF_AN_ITEM:
        sku = site.skus[int(packs.argmax())]
        message = (
            f"This load could hold {packs.max():,.0f} packs of SKU {sku}, and the limit is "
            f"{limits.MAX_PACKS_OF_AN_ITEM:,}: give it a larger pack_size."
        )
        raise TooLarge.at(pointer, message, sku)


def check_policy(site: Site, policy: Policy) -> None:
    """The limits on a policy that came with a request."""
    quantity = policy.order_quantity
    if isinstance(policy, SQPolicy | RiskPolicy):
        check_truckload(site, quantity, "/policy/order_quantity")
        if policy.horizon and policy.horizon * site.total_rate > 16 * limits.MAX_TRUCK_UNITS:
            message = "horizon covers the demand of many of the largest trucks: shorten it."
            raise TooLarge.at("/policy/horizon", message)


def check_long_run(site: Site, policy: Policy) -> None:
    """The further limits on a policy whose long-run cost is asked for."""
    check_policy(site, policy)
    quantity = policy.order_quantity
    if isinstance(policy, QSsPolicy):
        gaps = site.levels(policy.order_up_to) - site.levels(policy.reorder_points)
        quantity = min(quantity, float(gaps * site.unit_space @ site.moving) or quantity)
    units = site.cycle_time(quantity) * site.total_rate
    if units > limits.MAX_TRUCK_UNITS * SLACK:
        message = _too_many("A truck's load", units, limits.MAX_TRUCK_UNITS)
        raise TooLarge.at("/policy/order_quantity", message)
    if isinstance(policy, SQPolicy | RiskPolicy):
        check_trucks_a_review(site, quantity, "/policy/order_quantity")
        largest = int(np.argmax(site.pack_space * site.moving))
        if site.moving[largest] and site.pack_space[largest] > quantity * SLACK:
            sku = site.skus[largest]
            message = (
                f"One pack of SKU {sku} is larger than order_quantity, so it would never ship: "
                f"raise order_quantity to {site.pack_space[largest]:g} or more."
            )
            raise InvalidRequest.at("/policy/order_quantity", message, sku)
