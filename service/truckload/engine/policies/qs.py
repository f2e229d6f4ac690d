"""(Q,S): a truck leaves when the deficits reach Q, and carries them."""

import math
from bisect import bisect_left
from functools import partial

import numpy as np

from truckload.contract.policy import Policy, QSPolicy
from truckload.engine.compiled import kernel
from truckload.engine.costs.demand import binomial_law
from truckload.engine.costs.position_table import Floats, Ints
from truckload.engine.costs.stock_levels import deepest_deficit, deficit_laws, mean_at_levels
from truckload.engine.loading.gains import cycle_gains
from truckload.engine.loading.rules import Rules, loading_rule, reorder_trigger
from truckload.engine.policies.descent import descend
from truckload.engine.policies.study import Found, Study
from truckload.engine.simulation.occupancy import Occupancy
from truckload.engine.site import SLACK, Site

_MOST_SCAN_STEPS = 1.5e9


def rules(site: Site, policy: QSPolicy) -> Rules:
    return order_up_to_rules(site, policy.order_quantity, site.levels(policy.order_up_to), None)


def order_up_to_rules(site: Site, quantity: float, levels: Ints, points: Ints | None) -> Rules:
    """A deficit counts in the whole packs that it takes without passing S."""
    ceiling = levels if points is None else np.maximum(levels, points + site.pack)
    gains = cycle_gains(site, min(site.cycle_time(quantity), site.longest_cycle))
    loading = loading_rule(site, "cycle_cost", gains, site.capacity, points, ceiling)
    trigger = reorder_trigger(site, points)._replace(
        target=np.where(site.rate > 0, ceiling - site.pack + 1, 0),
        need_per_pack=site.pack_space,
        threshold=quantity / SLACK,
        weight_threshold=site.max_weight / SLACK,
    )
    return Rules(trigger, loading)


def units_in(site: Site, quantity: float) -> int | None:
    """Q in units, if the thesis's formulas hold: every truck then carries all of the deficits."""
    units = math.ceil(quantity / SLACK / site.unit_space[0])
    return units if site.classic and units <= site.unit_capacity else None


def exact(site: Site, policy: QSPolicy) -> Occupancy | None:
    if not (units := units_in(site, policy.order_quantity)):
        return None
    levels = np.minimum(site.levels(policy.order_up_to), site.max_stock)
    laws = deficit_laws(site, units / site.total_rate)
    return Occupancy(laws.shifted(levels), site.total_rate / units)


def raised(site: Site, policy: QSPolicy, units: Ints) -> QSPolicy:
    return _policy(site, policy.order_quantity, site.levels(policy.order_up_to) + units)


def search(study: Study) -> Found:
    """The other policies' searches start from this one, so it is made once."""

    def first_search() -> tuple[Found, int]:
        own = study.part(study.watch)
        return _scan(own) if study.site.classic else _tune(own), own.cuts

    found, cuts = study.once("QS", first_search)
    study.cuts += cuts
    return found


def first_quantity(study: Study) -> int:
    """Where the searches of full trucks start, in steps.

    A target on an item with a max_stock can call for far smaller trucks than the guess, and
    (Q,S) is the policy that shows it most plainly.
    """
    if not study.site.capped_targets.any():
        return study.guess
    return max(study.grid.least, study.grid.steps_in(search(study).policy.order_quantity))


def levels_of(site: Site, policy: Policy) -> Ints:
    assert isinstance(policy, QSPolicy)
    return site.levels(policy.order_up_to)


def _policy(site: Site, quantity: float, levels: Ints) -> QSPolicy:
    levels = np.minimum(levels, site.max_stock)
    return QSPolicy(type="QS", order_quantity=quantity, order_up_to=site.by_sku(levels))


def _best_levels(study: Study, cycle: float) -> tuple[Ints, float]:
    site = study.site
    return study.best_shifts(Occupancy(deficit_laws(site, cycle), 1 / cycle), site.max_stock)


def open_quantities(study: Study, inside: int, cost: float) -> range:
    """The Q, in units, that the lower bound does not rule out. It falls and then rises with Q."""

    def ruled_out(units: int) -> bool:
        return study.sharing.at_cycle(units / study.site.total_rate) > cost * (1 + 1e-11)

    far = inside
    while far < study.grid.most and not ruled_out(far):
        far = min(2 * far, study.grid.most)
    below = bisect_left(range(inside - 1, 0, -1), True, key=ruled_out)
    above = bisect_left(range(inside + 1, far + 1), True, key=ruled_out)
    return range(inside - below, inside + above + 1)


def _scan(study: Study) -> Found:
    site, guess = study.site, study.guess
    levels, cost = _best_levels(study, study.grid.cycle(guess))
    fallback = _policy(site, study.grid.space(guess), levels)
    whole = open_quantities(study, guess, cost)
    reach = int(_MOST_SCAN_STEPS / 2 / (2 * guess + 60 * len(site)))
    if site.has_targets:
        reach = min(reach, 3 + 100 // len(site))
    window = range(max(whole[0], guess - reach), min(whole[-1], guess + reach, 8 * guess + 50) + 1)
    if site.has_targets:
        best = min(window, key=lambda units: _best_levels(study, study.grid.cycle(units))[1])
        levels = _best_levels(study, study.grid.cycle(best))[0]
        return Found(_policy(site, study.grid.space(best), levels), window == whole)
    costs = site.truck_cost * site.total_rate / np.array(window)
    for item in range(len(site)):
        if study.out_of_time():
            return Found(fallback)
        costs += _scan_item(site, item, window)[0]
    best = window[int(np.argmax(costs <= costs.min() * (1 + 1e-13)))]
    levels = np.array([_scan_item(site, i, range(best, best + 1))[1][0] for i in range(len(site))])
    return Found(_policy(site, study.grid.space(best), levels), window == whole)


def _scan_item(site: Site, item: int, quantities: range) -> tuple[Floats, Ints]:
    """One item's least cost and best S, for each Q."""
    share, first = site.rate[item] / site.total_rate, quantities[0]
    # G falls and then rises, so S is no lower than G's lowest point, nor a deficit above it.
    low = int(min(site.curves.cheapest[item], site.max_stock[item]))
    high = int(min(low + deepest_deficit(quantities[-1], share), site.max_stock[item]))
    spare = deepest_deficit(len(quantities), share)
    demanded = binomial_law(first, share)
    visits = np.cumsum(demanded[:0:-1])[::-1] / share
    summed = mean_at_levels(site.curves.cost, item, visits, low, high)
    following = mean_at_levels(site.curves.cost, item, demanded, low - spare, high)
    costs, steps = _grow_quantity(summed, following, share, first, len(quantities))
    return costs, low + steps


@kernel
def _grow_quantity(
    summed: Floats, following: Floats, share: float, first: int, count: int
) -> tuple[Floats, Ints]:
    """Raise Q by one at a time, reusing the last Q's sums.

    For each S, `summed` is Σ E G(S - Binomial(n, θ)) over n < Q, and `following` is its next term,
    with spare levels in front. The item costs min over S of summed(S) / Q, and Pascal's rule gives

        following(S) ← (1 - θ) · following(S) + θ · following(S - 1)

    Returns that cost and the index of its S, for Q from `first` on: both (count,).
    """
    costs, levels = np.zeros(count), np.zeros(count, np.int64)
    spare = len(following) - len(summed)
    for index in range(count):
        best, least = 0, summed[0]
        for level in range(len(summed)):
            if summed[level] < least * (1 - 1e-13):
                best, least = level, summed[level]
            summed[level] += following[spare + level]
        costs[index], levels[index] = least / (first + index), best
        for level in range(len(following) - 1, 0, -1):
            following[level] += share * (following[level - 1] - following[level])
    return costs, levels


def settled_levels(
    study: Study, quantity: float, levels: Ints, gaps: Ints | None = None
) -> tuple[Ints, float]:
    """The best S and its cost, from one run. Moving an item's S only moves its law along."""
    site = study.site
    candidate = order_up_to_rules(site, quantity, levels, None if gaps is None else levels - gaps)
    price = partial(study.best_shifts, highest=site.max_stock - levels)
    shifts, cost = study.judge(candidate, quantity, price)
    return levels + shifts, cost


def _tune(study: Study) -> Found:
    site = study.site
    tried: dict[int, Ints] = {}

    def cost(steps: int) -> float:
        if tried:
            start = tried[min(tried, key=lambda other: abs(other - steps))]
        else:
            start = _best_levels(study, max(study.grid.cycle(steps), site.review_period))[0]
            # This run only improves the start, so no candidate is measured against it.
            start = settled_levels(study.part(study.watch), study.grid.space(steps), start)[0]
        tried[steps], total = settled_levels(study, study.grid.space(steps), start)
        return total

    axes = {"steps": study.quantity_axis()._replace(least=1)}
    steps = descend(cost, {"steps": study.guess}, axes, study.out_of_time, study.tries(20))["steps"]
    return Found(_policy(site, study.grid.space(steps), tried[steps]))
