"""The model worked out the slow, plain way. It shares no code with the package."""

import math

import numpy as np
from scipy import integrate, sparse, stats
from scipy.sparse.linalg import spsolve


def demand_law(item, span, counts):
    mean = item["demand_rate"] * span
    ratio = item.get("demand_variance", 0) / item["demand_rate"]
    if ratio <= 1 or span == 0:
        return stats.poisson.pmf(counts, mean)
    return stats.nbinom.pmf(counts, mean / (ratio - 1), 1 / ratio)


def cost_rate(item, lead_time, level, review_period=0):
    """G(level), by sums over demand and numerical integration."""
    rate = item["demand_rate"]
    ratio = max(1, item.get("demand_variance", 0) / rate)
    counts = np.arange(int(2 * rate * (lead_time + review_period) + 60 * ratio + abs(level)))

    def backlog(span):
        return demand_law(item, span, counts) @ np.maximum(counts - level, 0)

    if review_period:
        end = lead_time + review_period
        owed = integrate.quad(backlog, lead_time, end, epsabs=1e-12)[0] / review_period
        missed = (backlog(end) - backlog(lead_time)) / review_period
    else:
        owed, shelf = backlog(lead_time), np.maximum(level - counts, 0)
        sizes = counts[1:]
        bursts = stats.logser.pmf(sizes, 1 - 1 / ratio) if ratio > 1 else 1.0 * (sizes == 1)
        short = np.maximum(sizes - shelf[:, None], 0) @ bursts
        missed = rate * (demand_law(item, lead_time, counts) @ short) / (sizes @ bursts)
    held = level - rate * (lead_time + review_period / 2) + owed
    return (
        item["holding_cost"] * held
        + item.get("shortage_cost", 0) * owed
        + item.get("backorder_cost", 0) * missed
    )


def priority(rule, item, lead_time, level):
    if rule == "equalize":
        return -level
    if rule == "days_of_cover":
        return -level / item["demand_rate"]
    price = item.get("backorder_cost") or item["shortage_cost"] * lead_time
    if level < 0:
        return math.log(price)
    counts = np.arange(level + 1, level + 400)
    chances = stats.poisson.logpmf(counts, item["demand_rate"] * lead_time)
    return math.log(price) + np.logaddexp.reduce(chances)


def hand_out(problem, rule, before, quantity, points=None):
    """Positions after `quantity` units, one at a time. The items must be in SKU order."""
    after, items = list(before), problem["items"]
    for _ in range(quantity):
        best = max(
            range(len(items)),
            key=lambda i: (
                points is not None and after[i] <= points[i],
                priority(rule, items[i], problem["lead_time"], after[i]),
                -before[i],
                -i,
            ),
        )
        after[best] += 1
    return after


def after_trucks(problem, policy, positions):
    """Where a classic policy takes the positions, and with how many trucks."""
    skus, quantity = [item["sku"] for item in problem["items"]], policy["order_quantity"]
    points = [policy.get("reorder_points", {}).get(sku, -math.inf) for sku in skus]

    def urgent():
        return any(level <= point for level, point in zip(positions, points, strict=True))

    if policy["type"] != "sQ":
        levels = [policy["order_up_to"][sku] for sku in skus]
        due = urgent() or sum(levels) - sum(positions) >= quantity
        return (tuple(levels), 1) if due else (tuple(positions), 0)
    trucks = 0
    while urgent():
        positions = hand_out(problem, policy["allocation"], positions, quantity, points)
        trucks += 1
    return tuple(positions), trucks


def long_run_cost(problem, step, start):
    """Enumerate every state that `step(positions) -> (positions, trucks)` reaches, and solve."""
    items = problem["items"]
    rates = [item["demand_rate"] for item in items]
    states, numbers, moves, trucks = [start], {start: 0}, [], []
    for number, state in enumerate(states):
        trucks.append(0)
        for i, rate in enumerate(rates):
            then, sent = step([level - (i == j) for j, level in enumerate(state)])
            if then not in numbers:
                numbers[then] = len(states)
                states.append(then)
            moves.append((rate / sum(rates), numbers[then], number))
            trucks[number] += sent * rate
    chances, rows, columns = zip(*moves, strict=True)
    size = len(states)
    balance = (
        sparse.coo_array((chances, (rows, columns)), (size, size)) - sparse.eye(size)
    ).tolil()
    balance[0] = 1
    law = spsolve(balance.tocsc(), np.eye(1, size)[0])
    total = problem["truck"]["cost"] * law @ trucks
    for item, levels in zip(items, np.transpose(states), strict=True):
        for level in np.unique(levels):
            total += law[levels == level].sum() * cost_rate(item, problem["lead_time"], level)
    return total
