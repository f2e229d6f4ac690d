"""The long-run cost of a given policy."""

import math
from typing import Any

import numpy as np

from truckload.contract.answers import Cost, Evaluation, ItemEvaluation
from truckload.contract.policy import Policy
from truckload.contract.requests import EvaluateRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.policies.measure import measure
from truckload.engine.policies.study import Study
from truckload.engine.simulation.figures import Figures, Measured
from truckload.engine.site import Site
from truckload.operations.notices import level_notices, policy_notices, site_notices, target_notices
from truckload.operations.solvable import check_long_run, site_for

NOTHING_MOVES = Measured(Figures(0.0, *np.zeros((4, 0))))


def evaluate(request: EvaluateRequest, watch: Watch = UNWATCHED) -> Evaluation:
    site, policy = site_for(request.problem), request.policy
    check_long_run(site, policy)
    measured = NOTHING_MOVES
    if site.moving.any():
        measured = measure(Study(site.only(site.moving), request.seed, watch=watch), policy)
    notices = policy_notices(site, policy) + level_notices(site, policy)
    notices += target_notices(site, measured)
    return Evaluation(**described(site, policy, measured), warnings=site_notices(site) + notices)


def described(site: Site, policy: Policy, measured: Measured) -> dict[str, Any]:
    """The fields of an evaluation but its warnings, from the figures of the moving items."""
    figures, moving = measured.figures, site.only(site.moving)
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
        "implied_backorder_cost": [
            cost if target else None
            for cost, target in zip(site.backorder_cost.tolist(), site.fill_target, strict=True)
        ],
    }
    rows = zip(*columns.values(), strict=True)
    return [ItemEvaluation(**dict(zip(columns, row, strict=True))) for row in rows]
