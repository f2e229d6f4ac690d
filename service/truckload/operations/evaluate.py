"""The long-run cost of a given policy."""

import math
from typing import Any

import numpy as np

from truckload.contract.answers import Cost, Evaluation, ItemEvaluation, gravest_first
from truckload.contract.policy import Policy
from truckload.contract.requests import EvaluateRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.costs.position_table import Floats
from truckload.engine.policies.measure import measure
from truckload.engine.policies.study import Study
from truckload.engine.simulation.figures import Figures, Measured
from truckload.engine.site import Site
from truckload.operations.notices import given_policy_notices, target_notices
from truckload.operations.solvable import check_long_run, site_for

NOTHING_MOVES = Measured(Figures(0.0, *np.zeros((4, 0))))


def evaluate(request: EvaluateRequest, watch: Watch = UNWATCHED) -> Evaluation:
    site, policy = site_for(request.problem), request.policy
    check_long_run(site, policy)
    measured = NOTHING_MOVES
    if site.moving.any():
        measured = measure(Study(site.moving_part, request.seed, watch=watch), policy)
    notices = given_policy_notices(request.problem, site, policy) + target_notices(site, measured)
    return Evaluation(**described(site, policy, measured), warnings=gravest_first(notices))


def described(site: Site, policy: Policy, measured: Measured) -> dict[str, Any]:
    """The fields of an evaluation but its warnings, from the figures of the moving items."""
    figures, moving = measured.figures, site.moving_part
    summary = figures.summary(moving).tolist()
    widths = [0.0] * 6 if measured.half_widths is None else measured.half_widths.tolist()
    fullest = max(site.space_rate / site.capacity, site.weight_rate / site.max_weight)
    shipped = site.total_rate / float(site.rate.sum()) if (site.rate * ~site.moving).any() else 1.0
    limited = min(site.capacity, site.max_weight) < math.inf
    utilization = min(1.0, fullest / figures.trucks_per_time) if figures.trucks_per_time else 0.0
    return {
        "policy": policy,
        "cost": _cost(summary),
        "method": "exact" if measured.half_widths is None else "simulation",
        "ci95": widths[4],
        "cost_ci95": _cost(widths),
        "fill_rate": summary[5] * shipped,
        "fill_rate_ci95": widths[5] * shipped,
        "trucks_per_time": figures.trucks_per_time,
        "truck_utilization": utilization if limited else None,
        "items": _items(site, figures),
    }


def _cost(parts: list[float]) -> Cost:
    return Cost(**dict(zip(Cost.model_fields, parts, strict=False)))


def _items(site: Site, figures: Figures) -> list[ItemEvaluation]:
    on_hand, backlog, missed = np.zeros((3, len(site)))
    on_hand[site.moving], backlog[site.moving] = figures.on_hand, figures.backlog
    missed[site.moving] = figures.missed
    fill_rate = (site.rate == 0).astype(float)
    fill_rate[site.moving] = figures.fill_rates
    columns = {
        "sku": site.skus,
        "holding": (site.holding_cost * on_hand).tolist(),
        "backorder": (site.backorder_cost * missed).tolist(),
        "shortage": (site.shortage_cost * backlog).tolist(),
        "fill_rate": fill_rate.tolist(),
        "average_on_hand": on_hand.tolist(),
        "implied_backorder_cost": _with_target(site, site.backorder_cost),
        "implied_shortage_cost": _with_target(site, site.shortage_cost),
    }
    rows = zip(*columns.values(), strict=True)
    return [ItemEvaluation(**dict(zip(columns, row, strict=True))) for row in rows]


def _with_target(site: Site, prices: Floats) -> list[float | None]:
    pairs = zip(prices.tolist(), site.fill_target, strict=True)
    return [price if target else None for price, target in pairs]
