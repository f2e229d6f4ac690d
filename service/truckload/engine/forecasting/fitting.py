"""From a problem without demand and a history to a problem that can be optimized."""

import math

import numpy as np

from truckload.contract.history import UnfittedItem, UnfittedProblem
from truckload.contract.limits import MAX_NUMBER, MAX_VARIANCE_RATIO
from truckload.contract.problem import Item, Problem
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.forecasting.flat_rate import FlatRates, forecast
from truckload.engine.forecasting.history_span import REMEMBERED_WEEKS
from truckload.engine.forecasting.sales import Floats, Ints
from truckload.engine.site import Site

_LEAST_RATE = 1e-6
_RECENT_WEEKS = 8
_LONGEST_HORIZON_WEEKS = 26
# The history cannot vouch for a tail that is further out, and one further in is no tail.
_LEAST_STOCK_OUT_CHANCE, _MOST_STOCK_OUT_CHANCE = 0.005, 0.3


def items_by_sku(problem: UnfittedProblem) -> list[UnfittedItem]:
    return sorted(problem.items, key=lambda item: item.sku)


def fit_problem(
    problem: UnfittedProblem, demand: Floats, week: int, watch: Watch = UNWATCHED
) -> tuple[Problem, int]:
    """The problem with forecasts from `demand`, and the periods ahead that they are for."""
    demand = demand[-REMEMBERED_WEEKS * week :]
    longest = _LONGEST_HORIZON_WEEKS * week
    cycle = min(truck_cycle(problem, demand[-_RECENT_WEEKS * week :].mean(axis=0)), longest)
    horizon = min(max(round(problem.lead_time + cycle), 1), longest)
    tails = np.array([_stock_out_chance(item, cycle) for item in items_by_sku(problem)])
    return with_demand(problem, forecast(demand, week, horizon, tails, watch)), horizon


def truck_cycle(problem: UnfittedProblem, rates: Floats) -> float:
    """Roughly the time between trucks: the economic cycle, unless a truck fills sooner."""
    terms = [
        (item.holding_cost, item.unit_space, item.unit_weight) for item in items_by_sku(problem)
    ]
    holding, space, weight = (rates @ np.array(terms)).tolist()
    truck = problem.truck
    cycles = [math.sqrt(2 * truck.cost / holding) if holding else math.inf]
    for limit, flow in ((truck.capacity, space), (truck.max_weight, weight)):
        if limit and flow:
            cycles.append(limit / flow)
    return max(min(cycles), problem.review_period or 0)


def _stock_out_chance(item: UnfittedItem, cycle: float) -> float:
    """Roughly the share of cycles in which a well-run item runs out: the newsvendor's."""
    cycle = max(cycle, 1)
    holding = item.holding_cost * cycle
    chance = holding / (holding + item.backorder_cost + item.shortage_cost * cycle / 2)
    if item.fill_rate_target:
        chance = min(chance, 2 * (1 - item.fill_rate_target))
    return min(max(chance, _LEAST_STOCK_OUT_CHANCE), _MOST_STOCK_OUT_CHANCE)


def with_demand(problem: UnfittedProblem, demand: FlatRates) -> Problem:
    """The problem with these rates and variances, to six digits, and its items in SKU order."""
    items = []
    for item, rate, variance in zip(
        items_by_sku(problem), demand.rate.tolist(), demand.variance.tolist(), strict=True
    ):
        rate = _six_digits(rate) if rate >= _LEAST_RATE else 0
        variance = _six_digits(min(max(variance, rate), 0.999 * MAX_VARIANCE_RATIO * rate))
        items.append(Item(**vars(item) | {"demand_rate": rate, "demand_variance": variance}))
    return Problem(**dict(problem) | {"items": items})


def _six_digits(number: float) -> float:
    return float(f"{min(number, MAX_NUMBER):.6g}")


def opening_stock(problem: UnfittedProblem, fitted: Problem) -> Ints:
    """What a replay starts with: a lead time's and a cycle's demand, and one deviation more."""
    site = Site.of(fitted)
    demand = site.rate * (site.lead_time + min(truck_cycle(problem, site.rate), site.longest_cycle))
    stock = np.rint(demand + np.sqrt(demand * site.dispersion)).astype(np.int64)
    return np.minimum(stock, site.max_stock) * site.fits_truck
