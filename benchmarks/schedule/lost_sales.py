"""One item with lost sales: the 32 cases of Zipkin (2008), against value iteration.

A policy's long-run cost is the optimum plus the mean, over the states that it visits, of what its
action costs more than the best one. So a few hundred days of the planner's own course give its gap
as precisely as millions of simulated costs would. Nothing here is shared with the planner.
"""

import csv
from functools import cache
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.schedule.asking import ask, date

CASES = Path(__file__).parents[2] / "tests/reference/lost_sales.csv"


def cases():
    with CASES.open() as file:
        return [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(file)]


def _law(case, periods=1):
    mean, variance = case["demand_rate"], case["demand_variance"]
    if variance == mean:
        return stats.poisson(mean * periods)
    return stats.nbinom(periods * mean**2 / (variance - mean), mean / variance)


def solve(case):
    """The least cost per period, and a function from a state to the cost of each order.

    A state is the stock after today's arrival, and then the orders on the road, the oldest first.
    """
    lead, holding, price = int(case["lead_time"]), case["holding_cost"], case["backorder_cost"]
    law, ratio = _law(case), price / (price + holding)
    stocks, orders = int(_law(case, lead + 1).ppf(ratio)) + 2, int(law.ppf(ratio)) + 3
    stocks = max(stocks, orders + 1)
    stock = np.arange(stocks)
    leaves = law.pmf(stock[:, None] - stock)
    leaves[:, 0] = law.sf(stock - 1)
    left = leaves @ stock
    cost = holding * left + price * (law.mean() - stock + left)
    cost, leaves = cost.reshape(-1, *[1] * (lead - 1)), leaves.astype(np.float32)
    value = np.zeros((stocks, *[orders] * (lead - 1)), np.float32)

    def after(arriving):
        return value[np.minimum(stock + arriving, stocks - 1)]

    for _ in range(500):
        parts = (np.tensordot(leaves, after(arriving), 1) for arriving in range(orders))
        if lead == 1:
            new = cost + np.min(list(parts), axis=0)
        else:
            new = cost + np.stack([part.min(axis=-1) for part in parts], axis=1)
        change = new - value
        value = (new - new.flat[0]).astype(np.float32)
        if np.ptp(change[: stocks // 2, *[slice(orders // 2)] * (lead - 1)]) < 2e-3:
            break

    def order_costs(state):
        on_hand, *road = np.minimum(state, [stocks - 1, *[orders - 1] * (lead - 1)])
        if lead == 1:
            return np.array([leaves[on_hand] @ after(order) for order in range(orders)])
        return leaves[on_hand] @ value[np.minimum(stock + road[0], stocks - 1), *road[1:]]

    return float(change.flat[0]), order_costs


def gap(case, days, solved=None):
    """The optimum, and the share by which the planner's cost is above it."""
    optimum, order_costs = solved or solve(case)
    lead, item = int(case["lead_time"]), {"sku": "A"} | case
    del item["lead_time"], item["optimum"]
    problem = {"lead_time": lead, "truck": {"cost": 0}, "items": [item]}
    request = {"problem": problem, "unmet": "lost", "count_stock": "closing"}

    @cache
    def order(state):
        due = [
            {"sku": "A", "date": date(day), "quantity": units}
            for day, units in enumerate(state[1:], 1)
        ]
        return ask(request, 0, state[:1], receipts=due)[0][0]

    state, regrets = (int(case["demand_rate"]),) * lead, []
    for demand in _law(case).rvs(days + 2 * lead, random_state=1).tolist():
        units, costs = order(state), order_costs(state)
        # Each unit past the largest order that can be best is charged a period of holding more.
        beyond = max(units - len(costs) + 1, 0)
        regret = costs[units - beyond] + beyond * (costs[-1] - costs[-2] + case["holding_cost"])
        regrets.append(regret - costs.min())
        arriving, *road = (*state[1:], units)
        state = (max(state[0] - demand, 0) + arriving, *road)
    return optimum, float(np.mean(regrets[2 * lead :])) / optimum


def main(days):
    print("| Variance | Lost sale | Lead time | Published | Optimum | Gap |\n" + "|---" * 6 + "|")
    gaps = []
    for case in cases():
        optimum, share = gap(case, days)
        gaps.append(share)
        print(
            f"| {case['demand_variance']:g} | {case['backorder_cost']:g} | {case['lead_time']:g} "
            f"| {case['optimum']:.2f} | {optimum:.3f} | {share:.2%} |",
            flush=True,
        )
    print(f"\nLost sales: {np.mean(gaps):.2%} above the optimum, and {max(gaps):.2%} at worst.")
