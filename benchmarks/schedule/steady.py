"""Steady demand with daily review, against the best of the four tuned policies.

Both are asked every day and meet the same demand. Each day is charged its trucks, and the expected
cost of the day on which they arrive, which the positions fix. That shares no code with either.
"""

import numpy as np
from scipy import stats

import truckload
from benchmarks.schedule.asking import ask

SIZES = (5, 20, 60, 200)
BATCHES, LOWEST = 10, -200


def generated(size, full):
    """With `full`, the truck is smaller than the economic load. Otherwise it has no limit."""
    random = np.random.default_rng([size, full])
    rates = np.exp(random.normal(0.7, 0.9, size)).clip(0.1, 15).round(2)
    holding = np.exp(random.normal(-3, 0.6, size)).round(4)
    items = [
        {
            "sku": f"S{at:03}",
            "demand_rate": rate,
            "demand_variance": rate * random.choice([1, 1, 3]),
            "holding_cost": cost,
            "backorder_cost": round(cost * random.choice([20, 100]), 3),
            "shortage_cost": round(cost * 10, 3),
            "pack_size": int(random.choice([1, 1, 6])),
        }
        for at, (rate, cost) in enumerate(zip(rates.tolist(), holding.tolist(), strict=True))
    ]
    truck = {"cost": round(rates @ holding * (50 if full else 15))}
    truck |= {"capacity": round(rates.sum() * 5.4)} if full else {}
    return {"lead_time": 2, "review_period": 1, "truck": truck, "items": items}


def _law(item, days):
    mean, ratio = item["demand_rate"] * days, item["demand_variance"] / item["demand_rate"]
    return stats.poisson(mean) if ratio == 1 else stats.nbinom(mean / (ratio - 1), 1 / ratio)


def day_costs(problem):
    """(items, positions from LOWEST): the expected cost of the day that a lead time leads to."""
    positions, lead, rows = np.arange(LOWEST, 1000), problem["lead_time"], []
    for item in problem["items"]:
        laws = [_law(item, lead + share) for share in (0, 0.125, 0.375, 0.625, 0.875, 1)]
        held = np.array([np.cumsum(law.cdf(positions - 1)) for law in laws])
        short = held - positions + np.array([law.mean() for law in laws])[:, None]
        cost = item["holding_cost"] * held[1:5] + item["shortage_cost"] * short[1:5]
        rows.append(cost.mean(axis=0) + item["backorder_cost"] * (short[5] - short[0]))
    return np.array(rows)


def daily_costs(problem, decide, days):
    """`decide` gives the units and the number of trucks for some positions."""
    items, truck, table = problem["items"], problem["truck"], day_costs(problem)
    random = np.random.default_rng(5)
    demand = np.array([_law(item, 1).rvs(days + 10, random_state=random) for item in items]).T
    position, costs = np.array([int(item["demand_rate"] * 5) for item in items]), []
    for sold in demand:
        units, trucks = decide(position)
        position = position + units
        # Room is charged as it is sold, so a truck just before the end is no disadvantage.
        room = (sold.sum() - sum(units)) / truck.get("capacity", np.inf)
        stock = table[np.arange(len(items)), position - LOWEST].sum()
        costs.append(stock + truck["cost"] * (trucks + room))
        position -= sold
    return np.array(costs[10:])


def by_policy(problem, policy):
    skus = [item["sku"] for item in problem["items"]]

    def decide(position):
        stock = [{"sku": s, "on_hand": int(n)} for s, n in zip(skus, position, strict=True)]
        trucks, units = (
            truckload.dispatch(problem=problem, stock=stock, policy=policy).trucks,
            [0] * len(skus),
        )
        for line in (line for truck in trucks for line in truck.lines):
            units[skus.index(line.sku)] += line.quantity
        return units, len(trucks)

    return decide


def by_schedule(problem):
    def decide(position):
        units, trucks = ask({"problem": problem}, 0, position)
        return units, len(trucks)

    return decide


def main(days, sizes=SIZES):
    print(
        "| SKUs | Trucks | Best policy | Its cost | `schedule` | 95% interval |\n"
        + "|---" * 6
        + "|"
    )
    for size in sizes:
        for full in (True, False):
            problem = generated(size, full)
            tuned = truckload.optimize(problem=problem, time_limit=60)
            policy = tuned.results[tuned.best].policy
            theirs = daily_costs(problem, by_policy(problem, policy), days)
            ours = daily_costs(problem, by_schedule(problem), days)
            batches = [part.mean() for part in np.array_split(ours - theirs, BATCHES)]
            half = stats.t.ppf(0.975, BATCHES - 1) * stats.sem(batches) / theirs.mean()
            print(
                f"| {size} | {'full' if full else 'any size'} | `{tuned.best}` | "
                f"{theirs.mean():.2f} | {ours.mean() / theirs.mean() - 1:+.2%} | ±{half:.2%} |",
                flush=True,
            )
