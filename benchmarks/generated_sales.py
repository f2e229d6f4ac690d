"""Generated sales histories, as backtest requests."""

import datetime

import numpy as np

KINDS = ("steady", "trending", "weekly pattern", "seasonal", "intermittent", "promotions", "steps")
FIRST_DAY = datetime.date(2023, 1, 2)


def daily_sales(kind, days, items, random):
    """Units sold, shaped (days, items). Items differ in rate and lumpiness, and move together."""
    rates = random.lognormal(1, 0.9, items)
    dispersion = random.uniform(1.2, 4, items)
    years = np.arange(days)[:, None] / 365
    shape = np.ones((days, items))
    if kind == "trending":
        shape = np.exp(random.normal(0.25, 0.4, items) * (years - years[-1]))
    elif kind == "weekly pattern":
        shape *= np.resize([0.7, 0.7, 0.8, 1.1, 1.8, 1.9, 0], days)[:, None]
    elif kind == "seasonal":
        peak = random.uniform() + random.normal(0, 0.06, items)
        shape += random.uniform(0.2, 0.7, items) * np.cos(2 * np.pi * (years - peak))
    elif kind == "intermittent":
        rates, dispersion = rates / 10, dispersion * 2
    elif kind == "promotions":
        weeks = (days // 7 + 1, items)
        lift = np.where(random.random(weeks) < 0.08, random.uniform(2, 4, weeks), 1)
        shape = lift.repeat(7, axis=0)[:days]
    elif kind == "steps":
        jumps = np.where(
            random.random(shape.shape) < 1 / 365, random.normal(0, 0.7, shape.shape), 0
        )
        shape = np.exp(jumps.cumsum(axis=0) - jumps.sum(axis=0) / 2)
    means = rates * shape * random.gamma(40, 1 / 40, (days, 1))
    return random.poisson(random.gamma(means / (dispersion - 1), dispersion - 1))


def history_rows(sales):
    return [
        {
            "sku": f"S{item:04}",
            "date": str(FIRST_DAY + datetime.timedelta(int(day))),
            "quantity": int(sales[day, item]),
        }
        for day, item in zip(*np.nonzero(sales), strict=True)
    ]


def backtest_request(kind, time_unit, seed, items=50, weeks_known=78, weeks_replayed=52):
    """A truck lasts about four days, or two weeks when the time unit is a week."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    sales = daily_sales(kind, 7 * (weeks_known + weeks_replayed), items, random)
    days, cycle_days = (7, 14) if time_unit == "week" else (1, 4)
    known = sales[: 7 * weeks_known]
    capacity = max(12, round(known[-56:].sum(axis=1).mean() * cycle_days))
    prices = random.lognormal(1, 0.6, items)
    return {
        "problem": {
            "lead_time": 1 if time_unit == "week" else 2,
            "review_period": 1,
            "truck": {"cost": capacity / 5, "capacity": capacity},
            "items": [
                {
                    "sku": f"S{item:04}",
                    "holding_cost": 0.002 * price * days,
                    "shortage_cost": 0.02 * price * days,
                    "backorder_cost": 0.4 * price,
                }
                for item, price in enumerate(prices.tolist())
            ],
        },
        "history": history_rows(sales),
        "time_unit": time_unit,
        "start": str(FIRST_DAY + datetime.timedelta(len(known))),
        "until": str(FIRST_DAY + datetime.timedelta(len(sales) - 1)),
    }
