"""Split one truckload across the SKUs."""

import math

import numpy as np

from truckload.contract.answers import AllocateAnswer, gravest_first
from truckload.contract.errors import InvalidRequest
from truckload.contract.policy import QSPolicy, QSsPolicy, SQPolicy
from truckload.contract.requests import AllocateRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.costs.position_table import UNLIMITED
from truckload.engine.loading.gains import cycle_gains, policy_gains
from truckload.engine.loading.live import next_load
from truckload.engine.loading.rules import Loading, loading_rule
from truckload.engine.loading.workspace import workspace_for
from truckload.engine.policies.catalog import rules_for
from truckload.engine.policies.sq import default_allocation
from truckload.engine.site import SLACK, Site
from truckload.operations.dated_fields import dated_field_notices
from truckload.operations.last_look_rates import look_at_loads
from truckload.operations.live_stock import Stock, summed_up
from truckload.operations.notices import policy_notices, weight_notices
from truckload.operations.orderable import not_loaded_notices, orderable_part, retired_skus
from truckload.operations.solvable import check_policy, check_truckload, site_for


def allocate(request: AllocateRequest, watch: Watch = UNWATCHED) -> AllocateAnswer:
    site = site_for(orderable_part(request.problem))
    stock, quantity = (
        Stock(site, request.stock, retired_skus(request.problem)),
        _quantity(site, request),
    )
    check_truckload(site, quantity, "/quantity")
    loading = stock.limiting(_loading(site, request, quantity))
    watch.check()
    after, stopped_by = next_load(loading, stock.positions, workspace_for(len(site)))
    load = stock.load(loading, stock.positions, after, stopped_by)

    urgent = stock.held_back(loading, after) & (after < site.curves.cheapest)
    passed_over = (after == stock.positions) & (after + site.pack <= loading.wanted)
    urgent |= passed_over & ((after < 0) | (after <= loading.reorder_point))
    warnings = look_at_loads(site, stock, [load], after, size_was_asked_for=True)
    warnings += summed_up(stock.left_off(loading, urgent, after))
    warnings += stock.notices + weight_notices(site)
    warnings += not_loaded_notices(request.problem)
    warnings += dated_field_notices(request.problem, request.stock)
    if request.policy:
        warnings += policy_notices(site, request.policy)
    return AllocateAnswer(**dict(load), warnings=gravest_first(warnings))


def _quantity(site: Site, request: AllocateRequest) -> float:
    if request.quantity and request.quantity > site.capacity * SLACK:
        message = (
            f"quantity is {request.quantity:g}, but a truck holds {site.capacity:g}: lower it."
        )
        raise InvalidRequest.at("/quantity", message)
    if request.quantity or site.capacity < math.inf:
        return request.quantity or site.capacity
    if request.policy:
        return request.policy.order_quantity
    if site.max_weight < math.inf and site.unit_weight.all():
        return 2 * float((site.max_weight / site.unit_weight * site.unit_space).max())
    raise InvalidRequest.at("/quantity", "The truck has no capacity to fill: give a quantity.")


def _loading(site: Site, request: AllocateRequest, quantity: float) -> Loading:
    """The policy's levels and rule where there is one, on a truck of `quantity`."""
    policy, rule = request.policy, request.allocation
    if policy is None:
        gains = cycle_gains(site, site.cycle_time(quantity))
        loading = loading_rule(site, rule or default_allocation(site), gains, quantity)
        # A single load cannot pile up surplus, so it may fill its last gap with anything.
        return loading._replace(top_up=np.full(len(site), UNLIMITED))
    check_policy(site, policy)
    own = rules_for(site, policy).loading
    if isinstance(policy, SQPolicy):
        rule = rule or policy.allocation or default_allocation(site)
    ceiling = own.wanted if isinstance(policy, QSPolicy | QSsPolicy) else None
    return loading_rule(
        site, rule or "cycle_cost", policy_gains(site, policy), quantity, own.reorder_point, ceiling
    )
