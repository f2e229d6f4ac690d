"""What a replay is measured against: plans made the way that most sites make them."""

import math
from collections.abc import Iterator

import numpy as np

from truckload.contract.history import UnfittedProblem
from truckload.contract.limits import MAX_NUMBER, MAX_UNITS
from truckload.contract.policy import SQPolicy
from truckload.contract.problem import Problem
from truckload.contract.watch import Watch
from truckload.engine.forecasting.fitting import opening_stock, with_demand
from truckload.engine.forecasting.flat_rate import FlatRates
from truckload.engine.forecasting.rate_estimates import ratio
from truckload.engine.forecasting.sales import Floats, Ints, whole_units
from truckload.engine.loading.gains import no_gains, policy_gains
from truckload.engine.loading.live import check_trigger, next_load
from truckload.engine.loading.rules import Rules, loading_rule, reorder_trigger
from truckload.engine.loading.workspace import workspace_for
from truckload.engine.replay.books import Shelves
from truckload.engine.replay.conditions import Conditions
from truckload.engine.site import Site

# The first of each is the choice while there is nothing to tune on.
WINDOW_WEEKS = (13, 2, 4, 8, 26)
SAFETY_FACTORS = (1, -1, -0.5, 0, 0.5, 1.5, 2, 2.5, 3, 4)
_STATIC_WEEKS = 52
_TUNING_WEEKS = 26
_LEARNING_WEEKS = 4
_MOST_TRUCKS = 200


def rolling(demand: Floats, periods: int) -> FlatRates:
    """The mean and variance of the last periods, but none before an item's first sale."""
    on_sale = np.logical_or.accumulate(demand > 0)[-periods:]
    recent, count = demand[-periods:], on_sale.sum(axis=0)
    mean = ratio(recent.sum(axis=0), count)
    return FlatRates(mean, ratio(((recent - mean) ** 2 * on_sale).sum(axis=0), count - 1))


def static_poisson(problem: UnfittedProblem, demand: Floats, week: int) -> Problem:
    rate = rolling(demand, _STATIC_WEEKS * week).rate
    return with_demand(problem, FlatRates(rate, rate))


class ErpPractice:
    """Reorder points from a rolling mean and a normal safety stock; trucks filled by days of cover.

    To tune it fairly, every pair of window and safety factor is run on the side, from half a year
    before the replay. Each refit takes the pair that has cost least up to that day.
    """

    def __init__(
        self, problem: UnfittedProblem, known: Floats, week: int, conditions: Conditions
    ) -> None:
        self._problem, self._week = problem, week
        self._first = max(len(known) - _TUNING_WEEKS * week, _LEARNING_WEEKS * week)
        self._now, self._conditions = self._first, conditions
        self._decides = conditions.truck_times.decisions(self._first, conditions.review)
        self._rules: list[Rules] = []
        self._shelves: Shelves | None = None
        settings = len(WINDOW_WEEKS) * len(SAFETY_FACTORS)
        self._cost, self._trucks, self._shipped, self._sold = np.zeros((4, settings))

    def plan(self, demand: Floats, prices: Site, watch: Watch) -> tuple[Problem, SQPolicy]:
        """The beliefs and the policy to go on with after `demand`."""
        sold = whole_units(demand)
        while self._now < len(demand):
            watch.report((self._now - self._first) / (len(demand) - self._first))
            self._run_period(demand[: self._now], sold[self._now], prices)
            self._now += 1
        # Trucks are charged for what was sold, so that no setting loses by buying ahead.
        trucks = self._trucks * ratio(self._sold, self._shipped)
        cheapest = int(np.argmin(self._cost + prices.truck_cost * trucks))
        window, factor = divmod(cheapest, len(SAFETY_FACTORS))
        beliefs = rolling(demand, WINDOW_WEEKS[window] * self._week)
        problem = with_demand(self._problem, beliefs)
        return problem, _policy(Site.of(problem), beliefs, SAFETY_FACTORS[factor])

    def _run_period(self, demand: Floats, sold: Ints, prices: Site) -> None:
        elapsed = self._now - self._first
        if elapsed % self._week == 0:
            self._rules = list(self._rules_of_settings(demand))
        if self._shelves is None:
            beliefs = rolling(demand, WINDOW_WEEKS[0] * self._week)
            opening = opening_stock(self._problem, with_demand(self._problem, beliefs))
            openings = np.tile(opening, (len(self._rules), 1))
            self._shelves = self._conditions.shelves(openings)
        before = self._shelves.net + self._shelves.on_order
        after, work = before.copy(), workspace_for(len(sold))
        for setting, rules in enumerate(self._rules if self._decides[self._now] else []):
            for _ in range(min(self._conditions.max_trucks or _MOST_TRUCKS, _MOST_TRUCKS)):
                if not check_trigger(rules, after[setting])[0]:
                    break
                after[setting] = next_load(rules.loading, after[setting], work)[0]
                self._trucks[setting] += 1
        takes = self._conditions.truck_times.actual_time(self._now)
        books = self._shelves.pass_period(after - before, sold, takes)
        self._cost += books.costs(prices).sum(axis=(0, 2))
        self._shipped += (after - before) @ prices.unit_space
        self._sold += sold @ (prices.unit_space * prices.fits_truck)

    def _rules_of_settings(self, demand: Floats) -> Iterator[Rules]:
        for weeks in WINDOW_WEEKS:
            beliefs = rolling(demand, weeks * self._week)
            site = Site.of(with_demand(self._problem, beliefs))
            quantity = _quantity(site)
            gains = (
                policy_gains(site, _policy(site, beliefs, 0)) if _bounded(site) else no_gains(site)
            )
            for factor in SAFETY_FACTORS:
                points = _reorder_points(site, beliefs, factor)
                loading = loading_rule(site, "days_of_cover", gains, quantity, points)
                yield Rules(reorder_trigger(site, points), loading)


def _bounded(site: Site) -> bool:
    """Whether loading limits an item's surplus, which is all that this rule needs gains for.

    It does so to fill a gap with a smaller pack, and where some item has a max_stock.
    """
    mixed_sizes = np.ptp(site.pack_space) or np.ptp(site.pack_weight)
    return bool(mixed_sizes or site.has_max_stock)


def _policy(site: Site, beliefs: FlatRates, factor: float) -> SQPolicy:
    return SQPolicy(
        type="sQ",
        order_quantity=_quantity(site),
        reorder_points=site.by_sku(_reorder_points(site, beliefs, factor)),
        allocation="days_of_cover",
    )


def _quantity(site: Site) -> float:
    """A full truck, unless the economic order quantity is less."""
    holding = float(site.holding_cost @ site.rate)
    cycle = max(math.sqrt(2 * site.truck_cost / holding) if holding else 0, site.review_period)
    economic = min(cycle, site.longest_cycle) * site.space_rate
    return min(site.capacity, MAX_NUMBER, max(economic, float(site.pack_space.max())))


def _reorder_points(site: Site, beliefs: FlatRates, factor: float) -> Ints:
    """The highest position that no longer covers the lead time, a review and the safety stock."""
    span = site.lead_time + site.review_period
    cover = beliefs.rate * span + factor * np.sqrt(beliefs.variance * span)
    points = np.ceil(cover.clip(0, MAX_UNITS)).astype(np.int64) - 1
    loadable: Ints = np.minimum(points, site.max_stock - site.pack)
    return loadable
