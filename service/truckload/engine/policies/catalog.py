"""The policies by name. A new policy is one module with these four functions, listed here."""

import math
from typing import Any, Protocol

from truckload.contract.limits import MAX_NUMBER
from truckload.contract.policy import Policy, PolicyType, QSPolicy, QSsPolicy, RiskPolicy, SQPolicy
from truckload.engine.costs.position_table import Ints
from truckload.engine.loading.rules import Rules
from truckload.engine.policies import qs, qss, risk, sq
from truckload.engine.policies.study import Found, Study, rounded
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.site import Site


class PolicyModule(Protocol):
    def rules(self, site: Site, policy: Any) -> Rules:
        """Its trigger and its loading."""

    def exact(self, site: Site, policy: Any) -> Occupancy | None:
        """Its law by a method of its own, where one holds."""

    def raised(self, site: Site, policy: Any, units: Ints) -> Policy:
        """The same policy, holding so many more units of each item."""

    def search(self, study: Study) -> Found:
        """Its best parameters."""


POLICIES: dict[PolicyType, PolicyModule] = {"QS": qs, "QSs": qss, "sQ": sq, "risk": risk}


def rules_for(site: Site, policy: Policy) -> Rules:
    return POLICIES[policy.type].rules(site, policy)


def covering(site: Site, policy: Policy) -> Policy:
    """A policy for the moving items, with levels for the others that only clear a backlog."""
    if site.moving.all():
        return policy
    filled = {
        field: {sku: getattr(policy, field).get(sku, level) for sku in site.skus}
        for field, level in (("order_up_to", 0), ("reorder_points", -1))
        if hasattr(policy, field)
    }
    return policy.model_copy(update=filled)


def idle_policy(site: Site, name: PolicyType) -> Policy:
    """A policy for a site where nothing sells. Its one job is to clear a backlog."""
    quantity = site.capacity if site.capacity < math.inf else float(site.pack_space.max())
    quantity = min(quantity, MAX_NUMBER)
    at_once = min(quantity, float(site.pack_space.min()))
    policies: list[Policy] = [
        QSPolicy(type="QS", order_quantity=at_once, order_up_to={}),
        QSsPolicy(type="QSs", order_quantity=quantity, order_up_to={}, reorder_points={}),
        SQPolicy(type="sQ", order_quantity=quantity, reorder_points={}),
        RiskPolicy(
            type="risk",
            order_quantity=quantity,
            threshold=1,
            deficit_weight=rounded(1.001 / at_once),
        ),
    ]
    return next(policy for policy in policies if policy.type == name)
