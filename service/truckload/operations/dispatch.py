"""Should a truck leave now, and what goes on it?"""

from collections.abc import Callable

import numpy as np

from truckload.contract.answers import DispatchAnswer, Load, OptimizeAnswer, gravest_first
from truckload.contract.errors import TooLarge
from truckload.contract.history import TimeUnit
from truckload.contract.limits import (
    MAX_LINES_PER_DISPATCH,
    MAX_PACKS_OF_AN_ITEM,
    MAX_TRUCKS_PER_DISPATCH,
)
from truckload.contract.policy import Policy
from truckload.contract.requests import DispatchRequest, OptimizeRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.costs.position_table import Flags, Floats, Ints
from truckload.engine.loading.live import check_trigger, next_load
from truckload.engine.loading.rules import Rules
from truckload.engine.loading.workspace import workspace_for
from truckload.engine.policies.catalog import rules_for
from truckload.engine.site import SLACK, Site
from truckload.operations.dated_fields import dated_field_notices
from truckload.operations.last_look_rates import look_at_loads
from truckload.operations.live_stock import Stock, summed_up
from truckload.operations.notices import policy_notices, weight_notices
from truckload.operations.optimize import optimize
from truckload.operations.orderable import not_loaded_notices, orderable_part, retired_skus
from truckload.operations.solvable import check_policy, site_for

Optimizer = Callable[[OptimizeRequest, Watch], OptimizeAnswer]


def dispatch(
    request: DispatchRequest,
    watch: Watch = UNWATCHED,
    optimizer: Optimizer = optimize,
    *,
    time_unit: TimeUnit | None = None,
) -> DispatchAnswer:
    """`time_unit` only words the warnings."""
    problem = orderable_part(request.problem)
    site, policy = site_for(problem), request.policy
    stock, notices = Stock(site, request.stock, retired_skus(request.problem)), weight_notices(site)
    if policy is None:
        answer = optimizer(OptimizeRequest(problem=problem), watch)
        policy, notices = answer.results[answer.best].policy, answer.warnings
    check_policy(site, policy)
    rules = rules_for(site, policy)
    rules = rules._replace(loading=stock.limiting(rules.loading))
    _, needs, weights, urgent = check_trigger(rules, stock.positions)
    trucks, after = due_trucks(site, rules, stock, watch)
    short = rules.in_need(after) | (after < site.curves.cheapest)
    left_off = stock.left_off(rules.loading, short & stock.held_back(rules.loading, after), after)
    by_weight = weights.sum() >= rules.trigger.weight_threshold
    triggers = urgent if urgent.any() else needs > 0
    order = np.argsort(-needs, kind="stable")
    triggered_by = [site.skus[item] for item in order[triggers[order]].tolist()] if trucks else []
    reason = _reason(site, policy, needs, urgent, float(weights.sum()) if by_weight else 0)
    caveat = _caveat(len(left_off), int(((after < 0) & ~stock.retired).sum()), policy)
    warnings = look_at_loads(site, stock, trucks, after, time_unit)
    warnings += summed_up(left_off) + stock.notices + not_loaded_notices(request.problem)
    warnings += dated_field_notices(request.problem, request.stock)
    return DispatchAnswer(
        dispatch=bool(trucks),
        reason=f"{_verdict(len(trucks))}: {reason}{caveat}.",
        triggered_by=triggered_by,
        trucks=trucks,
        policy=policy,
        positions=site.by_sku(stock.positions),
        warnings=gravest_first(warnings + policy_notices(site, policy) + notices),
    )


def due_trucks(site: Site, rules: Rules, stock: Stock, watch: Watch) -> tuple[list[Load], Ints]:
    """Live stock can be anywhere, so ask the trigger again after each truck, until it is off."""
    positions, work, trucks = stock.positions, workspace_for(len(site)), list[Load]()
    lines = packs = 0
    while check_trigger(rules, positions)[0]:
        watch.check()
        if (
            len(trucks) == MAX_TRUCKS_PER_DISPATCH
            or lines > MAX_LINES_PER_DISPATCH
            or packs > 3 * MAX_PACKS_OF_AN_ITEM
        ):
            raise TooLarge.at(
                "/stock",
                f"This stock calls for more than {len(trucks):,} trucks at once, which is past the "
                "limit: check that the stock, the policy and the truck are in the same units.",
            )
        after, stopped_by = next_load(rules.loading, positions, work)
        trucks.append(stock.load(rules.loading, positions, after, stopped_by))
        lines += len(trucks[-1].lines)
        packs += int(((after - positions) // site.pack).sum())
        positions = after
    return trucks, positions


def _verdict(trucks: int) -> str:
    return {0: "Wait", 1: "Send a truck"}.get(trucks, f"Send {trucks} trucks")


def _caveat(left_off: int, backlogged: int, policy: Policy) -> str:
    if left_off:
        return f"; {left_off} short {'item' if left_off == 1 else 'items'} cannot be loaded in full"
    if backlogged:
        keep = "item keeps" if backlogged == 1 else "items keep"
        why = ", since QS, unlike the other policies, hurries no truck" * (policy.type == "QS")
        return f"; {backlogged} {keep} a backlog for now{why}"
    return ""


def _reason(site: Site, policy: Policy, needs: Floats, urgent: Flags, weight: float) -> str:
    if count := int(urgent.sum()):
        first = site.skus[int(urgent.argmax())]
        if policy.type == "risk":
            who = f"SKU {first} has" if count == 1 else f"{count} items, such as SKU {first}, have"
            return f"{who} run out"
        if count == 1:
            return f"SKU {first} is at or below its reorder point"
        return f"{count} items, such as SKU {first}, are at or below their reorder points"
    need = float(needs.sum())
    if policy.type == "sQ":
        return "no item that can be loaded is at its reorder point"
    if policy.type == "risk":
        stands = "has reached" if need * SLACK >= policy.threshold else "is below"
        return f"the summed risk of {need:.5g} {stands} the threshold of {policy.threshold:.5g}"
    if need * SLACK >= policy.order_quantity:
        stands = "which reaches"
    elif weight:
        return f"the deficits weigh {weight:,.10g}, which fills a truck"
    else:
        stands = "short of"
    quantity = f"the order quantity of {policy.order_quantity:,.10g}"
    reason = f"the deficits add up to {need:,.10g}, {stands} {quantity}"
    if policy.type == "QSs" and stands == "short of":
        reason += ", and no item that can be loaded is at its reorder point"
    return reason
