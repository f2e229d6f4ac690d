"""Giving up on a simulated candidate as soon as it is plain that it will not be the best."""

import math
from dataclasses import dataclass, field

from truckload.engine.site import Site

FEW_ITEMS = 40
WARM_UP, OPENING = range(2)


def leeways(site: Site) -> tuple[float, float]:
    """How far a candidate may be behind after the warm-up and after the opening.

    The unit is `Study.risk_scale` over the root of the trucks in that stage.
    """
    # Many items are slow to settle, so their warm-up can mislead by any amount.
    if len(site) > FEW_ITEMS:
        return math.inf, 0.3
    # The cost of few items is bumpy. Where a target is hard to meet, one shortage can decide it.
    return (math.inf, math.inf) if site.capped_targets.any() else (2.0, 1.5)


def skips_twins(site: Site) -> bool:
    """Whether a change that makes no difference in a whole opening is too rare to matter."""
    return len(site) > FEW_ITEMS and not site.capped_targets.any()


@dataclass
class Race:
    """The candidates that one search has run to the end. All faced the same demand."""

    best_cost: float = math.inf
    _best_early: dict[int, float] = field(default_factory=dict)  # its cost in each stage
    _by_opening: dict[float, float] = field(default_factory=dict)  # everyone's final cost

    def behind(self, stage: int, cost: float) -> float:
        return cost - self._best_early.get(stage, math.inf)

    def twin(self, early_costs: dict[int, float]) -> float | None:
        """The final cost of a candidate whose opening cost just the same, to twelve digits."""
        return self._by_opening.get(_digits(early_costs.get(OPENING, math.nan)))

    def finish(self, early_costs: dict[int, float], cost: float) -> None:
        if OPENING in early_costs:
            self._by_opening[_digits(early_costs[OPENING])] = cost
        if cost < self.best_cost:
            self.best_cost, self._best_early = cost, early_costs


def _digits(cost: float) -> float:
    return float(f"{cost:.12g}")
