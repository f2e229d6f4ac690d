"""Two unlike items on one truck, against value iteration over weekdays and both positions.

The gap is found as in `lost_sales`. Nothing here is shared with the planner.
"""

from functools import cache

import numpy as np
from scipy import stats

from benchmarks.schedule.asking import ask, date

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DELIVERY_DAYS = (DAYS, DAYS[:5], DAYS[0:5:2], DAYS[0:4:3], DAYS[:6], DAYS[1:2])
LOWEST, MOST_TRUCKS = -30, 7


def generated(seed):
    """A request without its date and stock. Odd seeds have a truck that is worth filling."""
    random = np.random.default_rng([seed, 12])
    items, forecasts, room, holding = [], [], 0.0, 0.0
    for sku, rate in zip("AB", (random.uniform(1.5, 5), random.uniform(0.4, 2.5)), strict=True):
        week = random.uniform(0.4, 1.6, 7) * [1, 1, 1, 1, 1.3, 1.5, random.integers(2)]
        mean, cost = (rate * week / week.mean()).round(2), round(random.uniform(0.1, 0.6), 2)
        items.append(
            {
                "sku": sku,
                "holding_cost": cost,
                "backorder_cost": round(cost * random.choice([0, 10, 30]), 2),
                "shortage_cost": round(cost * random.uniform(4, 15), 2),
                "line_cost": float(random.choice([0, 2, 5, 10])),
                "pack_size": int(random.choice([1, 1, 2, 3])),
                "unit_space": int(random.choice([1, 1, 2])),
            }
        )
        variance = mean * random.choice([1, 1, 2])
        forecasts.append({"sku": sku, "mean": [*mean] * 20, "variance": [*variance] * 20})
        room, holding = room + rate * items[-1]["unit_space"], holding + rate * cost
    cycle = random.uniform(2.5, 7)
    share = random.uniform(0.5, 0.9) if seed % 2 else random.uniform(1.1, 2)
    truck = {
        "cost": round(holding * cycle**2 / 2, 1),
        "capacity": max(int(room * cycle * share), 8),
    }
    return {
        "problem": {"lead_time": int(random.integers(4)), "truck": truck, "items": items},
        "forecast": {"start": date(0), "items": forecasts},
        "calendar": {"dispatch_days": list(DELIVERY_DAYS[seed // 2 % len(DELIVERY_DAYS)])},
        "count_stock": "closing",
    }


def _chances(forecast, first, days, size):
    """Of each demand from 0 up, over so many days."""
    mean, variance = (sum(forecast[field][first : first + days]) for field in ("mean", "variance"))
    if variance <= mean * (1 + 1e-9):
        return stats.poisson.pmf(np.arange(size), mean)
    return stats.nbinom.pmf(np.arange(size), mean**2 / (variance - mean), mean / variance)


def _day_tables(item, forecast, day, lead, positions):
    """The cost of the day on which that day's truck arrives, and the positions' transitions."""
    size = len(positions) + 100
    short = (np.arange(size) - positions[:, None]).clip(min=0)
    before, after = (short @ _chances(forecast, day, days, size) for days in (lead, lead + 1))
    on_hand = positions - sum(forecast["mean"][day : day + lead + 1]) + after
    cost = item["holding_cost"] * on_hand + item["shortage_cost"] * after
    cost += item["backorder_cost"] * (after - before)
    fall = positions[:, None] - positions
    moves = np.where(fall >= 0, _chances(forecast, day, 1, size)[fall], 0)
    moves[:, 0] += 1 - moves.sum(axis=1)
    return cost, moves


def _one_more_truck(value, items, capacity, axes):
    """For all positions, the least value that one truck of the items `axes` can reach."""
    sizes = [item["pack_size"] * item["unit_space"] for item in items]
    within = [value]
    for room in range(1, capacity + 1):
        least = within[-1].copy()
        for axis in (axis for axis in axes if sizes[axis] <= room):
            pack = items[axis]["pack_size"]
            lower, higher = (part.swapaxes(0, axis) for part in (least, within[-sizes[axis]]))
            np.minimum(lower[:-pack], higher[pack:], out=lower[:-pack])
        within.append(least)
    return within[-1]


def _best_load(loaded, items, truck):
    """For all positions, the least cost of trucks, lines and what follows."""
    best = loaded
    for axes in ((0,), (1,), (0, 1)):
        lines, reached = sum(items[axis]["line_cost"] for axis in axes), loaded
        for trucks in range(1, MOST_TRUCKS + 1):
            reached = _one_more_truck(reached, items, truck["capacity"], axes)
            best = np.minimum(best, reached + lines + trucks * truck["cost"])
    return best


def solve(request):
    """The least cost per day, and for each weekday the values before and after loading."""
    problem, forecasts = request["problem"], request["forecast"]["items"]
    items, lead = problem["items"], problem["lead_time"]
    positions = [np.arange(LOWEST, int(np.mean(f["mean"]) * (lead + 13)) + 25) for f in forecasts]
    tables = [
        [
            _day_tables(*one, day, lead, at)
            for *one, at in zip(items, forecasts, positions, strict=True)
        ]
        for day in range(7)
    ]
    monday = np.zeros([len(at) for at in positions])
    for _ in range(200):
        value, week = monday, {}
        for day in reversed(range(7)):
            (cost_a, moves_a), (cost_b, moves_b) = tables[day]
            value = loaded = cost_a[:, None] + cost_b + moves_a @ value @ moves_b.T
            if DAYS[day] in request["calendar"]["dispatch_days"]:
                value = _best_load(loaded, items, problem["truck"])
            week[day] = value, loaded
        change = value - monday
        if np.ptp(change) < 2e-4 * change.mean():
            break
        # Part of the old value is kept, or a cycle of two weeks would never settle.
        monday = 0.8 * value + 0.2 * monday
        monday -= monday.min()
    return float(change.mean()) / 7, week


def gap(request, days, solved=None):
    """The optimum, the share by which the planner's cost is above it, and its trucks' mean fill."""
    optimum, week = solved or solve(request)
    items, forecasts = request["problem"]["items"], request["forecast"]["items"]
    decide = cache(lambda day, position: ask(request, day, position))
    random, position, regret, fills = np.random.default_rng(1), np.zeros(2, int), 0.0, []
    for day in range(-7, days):
        if DAYS[day % 7] in request["calendar"]["dispatch_days"]:
            units, trucks = decide(day % 7, tuple(position))
            before, after = week[day % 7]
            paid = sum(truck.cost for truck in trucks)
            paid += sum(item["line_cost"] for item, n in zip(items, units, strict=True) if n)
            if day >= 0:
                regret += paid + after[*position + units - LOWEST] - before[*position - LOWEST]
                fills += [truck.fill for truck in trucks]
            position += units
        for at, forecast in enumerate(forecasts):
            chances = _chances(forecast, day % 7, 1, 100)
            position[at] = max(position[at] - random.choice(100, p=chances / chances.sum()), LOWEST)
    return optimum, regret / days / optimum, float(np.mean(fills))


def main(days, count=30):
    print("| Case | Delivery days | Optimum | Mean fill | Gap |\n" + "|---" * 5 + "|")
    gaps = []
    for seed in range(count):
        request = generated(seed)
        optimum, share, fill = gap(request, days)
        gaps.append(share)
        weekdays = len(request["calendar"]["dispatch_days"])
        print(f"| {seed} | {weekdays} | {optimum:.3f} | {fill:.0%} | {share:.2%} |", flush=True)
    print(f"\nTwo items: {np.mean(gaps):.2%} above the optimum, and {max(gaps):.2%} at worst.")
