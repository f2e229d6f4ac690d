"""(Q,S,s): as (Q,S), and a truck also leaves when any item is at its reorder point."""

from functools import partial

import numpy as np

from truckload.contract.policy import QSPolicy, QSsPolicy
from truckload.engine.costs.position_table import Ints
from truckload.engine.loading.rules import Rules
from truckload.engine.policies import qs
from truckload.engine.policies.descent import Axis, descend
from truckload.engine.policies.qss_law import gap_occupancy, steps_for
from truckload.engine.policies.risk_levels import levels_at_risk
from truckload.engine.policies.study import Found, Study
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.site import SLACK, Site

_MOST_STEPS = 4e8
# 1, 2, 4, ½ and 11 times `Study.risk_scale`.
_FIRST_RISKS = (0, 4, 8, -4, 14)


def rules(site: Site, policy: QSsPolicy) -> Rules:
    levels, points = site.levels(policy.order_up_to), site.levels(policy.reorder_points)
    return qs.order_up_to_rules(site, policy.order_quantity, levels, points)


def exact(site: Site, policy: QSsPolicy) -> Occupancy | None:
    if not (units := qs.units_in(site, policy.order_quantity)):
        return None
    levels = np.minimum(site.levels(policy.order_up_to), site.max_stock)
    gaps = np.maximum(1, levels - site.levels(policy.reorder_points))
    if gaps.min() >= units:
        plain = QSPolicy(
            type="QS", order_quantity=policy.order_quantity, order_up_to=policy.order_up_to
        )
        return qs.exact(site, plain)
    laws, trucks_per_time = gap_occupancy(site, units, gaps)
    return Occupancy(laws.shifted(levels), trucks_per_time)


def raised(site: Site, policy: QSsPolicy, units: Ints) -> QSsPolicy:
    levels = site.levels(policy.order_up_to)
    gaps = levels - site.levels(policy.reorder_points)
    return _policy(site, policy.order_quantity, levels + units, gaps)


def _policy(site: Site, quantity: float, levels: Ints, gaps: Ints) -> QSsPolicy:
    levels = np.minimum(levels, site.max_stock)
    return QSsPolicy(
        type="QSs",
        order_quantity=quantity,
        order_up_to=site.by_sku(levels),
        reorder_points=site.by_sku(levels - gaps),
    )


class _Candidates:
    """Judges a Q and the gaps S - s, each with its best S, and remembers the best of all."""

    def __init__(self, study: Study, start: QSPolicy) -> None:
        self._study, self._costs = study, dict[tuple[int, bytes], float]()
        self._steps_left = _MOST_STEPS
        self.levels = study.site.levels(start.order_up_to)
        self.steps = study.grid.steps_in(start.order_quantity)
        self.gaps, self.least = self._idle_gaps(self.steps), np.inf

    def _idle_gaps(self, steps: int) -> Ints:
        """Gaps so wide that Q always comes first, which makes the policy (Q,S)."""
        site = self._study.site
        packs = np.ceil(self._study.grid.space(steps) / SLACK / site.pack_space)
        return np.minimum(packs * site.pack, 1e8).astype(np.int64)

    def spent(self) -> bool:
        return self._steps_left < 0 or self._study.out_of_time()

    def cost(self, steps: int, gaps: Ints) -> float:
        study, site = self._study, self._study.site
        gaps = np.maximum(np.minimum(gaps, self._idle_gaps(steps)), site.pack)
        if (key := (steps, gaps.tobytes())) in self._costs:
            return self._costs[key]
        if site.classic:
            self._steps_left -= steps_for(site, steps)
            levels, cost = study.best_shifts(gap_occupancy(site, steps, gaps), site.max_stock)
        else:
            self._steps_left -= _MOST_STEPS / study.tries(100 if study.exact else 20)
            levels, cost = qs.settled_levels(study, study.grid.space(steps), self.levels, gaps)
        if cost < self.least * (1 - 1e-12):
            self.steps, self.gaps, self.levels, self.least = steps, gaps, levels, cost
        self._costs[key] = cost
        return cost


def search(study: Study) -> Found:
    site, (start, proven) = study.site, qs.search(study)
    assert isinstance(start, QSPolicy)
    best = _Candidates(study, start)
    # For one item the two triggers are the same one.
    settled = len(site) == 1 and site.classic
    if not (settled or study.out_of_time() or steps_for(site, best.steps) > _MOST_STEPS):
        best.cost(best.steps, best.gaps)
        _search_equal_risk(study, best)
        if site.classic or study.exact:
            _search_neighbours(study, best)
    policy = _policy(site, study.grid.space(best.steps), best.levels, best.gaps)
    return Found(policy, proven and settled)


def _search_equal_risk(study: Study, best: _Candidates) -> None:
    """Put every reorder point where its item's cost has risen by the same amount."""
    levels, start = best.levels, best.steps

    def cost(risk: int, quantity: int) -> float:
        """4 steps of `risk` double that amount, which is `risk_scale` at 0."""
        points = levels_at_risk(study.site, study.risk_scale * 2 ** (risk / 4))
        return best.cost(quantity, levels - points)

    # Around (Q,S) the cost is flat in s, so first look over a wide range for where it is not.
    quantities = sorted({start, min(study.grid.most, round(1.3 * start))})
    grid = [{"risk": risk, "quantity": steps} for risk in _FIRST_RISKS for steps in quantities]
    coarse = min(grid, key=lambda point: np.inf if best.spent() else cost(**point))
    axes = {"risk": Axis(stride=2, least=-40, most=60), "quantity": study.quantity_axis()}
    descend(cost, coarse, axes, best.spent)


def _search_neighbours(study: Study, best: _Candidates) -> None:
    """Move the gap of one kind of item, or of all, and then Q.

    Whole levels make the cost bumpy, so with few kinds this looks more than one step away.
    """
    site, before = study.site, np.inf
    kinds = site.identical_groups()
    kinds += [np.ones(len(site), np.bool_)] * (len(kinds) > 1)
    while best.least < before:
        before = best.least
        for kind in kinds:
            steps, gaps = best.steps, best.gaps
            for change in (0, -1, 1, -2, 2, -3, 3) if len(kinds) < 8 else (-1, 1):
                if best.spent():
                    return
                moved = np.maximum(gaps + change * kind * site.pack, site.pack)
                if len(kinds) < 8:
                    _search_quantity(study, best, steps, moved)
                else:
                    best.cost(steps, moved)


def _search_quantity(study: Study, best: _Candidates, steps: int, gaps: Ints) -> None:
    # Past the longest cycle that the gaps allow, Q plays no part and the cost is flat.
    space = float((gaps - 1) @ study.site.unit_space)
    axis = study.quantity_axis()
    axis = axis._replace(stride=2, finest=1, most=min(axis.most, 1 + study.grid.steps_in(space)))
    for start in (steps, steps - 2 - steps // 12):
        descend(partial(best.cost, gaps=gaps), {"steps": start}, {"steps": axis}, best.spent)
