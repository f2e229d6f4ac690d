"""Replays the panels of real sales: what does a plan cost, and does its promise hold?"""

import argparse
import collections
import datetime
import itertools
import statistics
import time

import numpy as np
from rich.console import Console
from rich.table import Table

from benchmarks.real_panels import PANELS, add_data_option, read_panel
from truckload.contract.backtest import BacktestRequest
from truckload.contract.parsing import parse
from truckload.contract.policy import POLICY_TYPES
from truckload.operations.backtest import backtest

# The inventory cost that release 1's backtest gives ERP practice. It is kept as a fixed yardstick.
ERP_PRACTICE = {
    "drinks": 14.53,
    "foods": 146.61,
    "pasta": 109.22,
    "wholesale": 223.68,
    "juice": 1382.23,
}
_LONGEST_EARLIER_WEEKS = 39
_STALE_WEEKS, _OWN_BIAS, _OWN_ERROR = 13, 0.1, 0.35


def with_target(body, fill_rate):
    """The same items, with a fill rate target in place of the costs of running short."""
    items = [
        {
            key: value
            for key, value in item.items()
            if key not in ("backorder_cost", "shortage_cost")
        }
        | {"fill_rate_target": fill_rate}
        for item in body["problem"]["items"]
    ]
    return body | {"problem": body["problem"] | {"items": items}}


def earlier(body):
    """The stretch before the panel's start, which is the one to choose constants on."""
    start = datetime.date.fromisoformat(body["start"])
    first = datetime.date.fromisoformat(min(row["date"] for row in body["history"]))
    weeks = min((start - first).days // 7 * 3 // 5, _LONGEST_EARLIER_WEEKS)
    return body | {
        "start": str(start - datetime.timedelta(weeks=weeks)),
        "history": [row for row in body["history"] if row["date"] < body["start"]],
    }


def with_own_forecast(body, kind):
    """No panel has a planner's forecast, so one is made from its sales, week by week.

    An `informed` one sees each week's sales, with an error of 35% and a bias. A `stale` one repeats
    the week of a quarter before.
    """
    start, days = datetime.date.fromisoformat(body["start"]), 7 if body["time_unit"] == "day" else 1
    sold = collections.Counter()
    for row in body["history"]:
        week = (datetime.date.fromisoformat(row["date"]) - start).days // 7
        sold[week, row["sku"]] += row["quantity"]
    lag = _STALE_WEEKS * (kind == "stale")
    skus, random, rows = sorted({sku for _, sku in sold}), np.random.default_rng(0), []
    for week, sku in itertools.product(range(min(sold)[0] + lag, max(sold)[0] + 1), skus):
        error = 1 if lag else random.lognormal(_OWN_BIAS, _OWN_ERROR)
        figure = {"sku": sku, "quantity": max(sold[week - lag, sku], 0) * error / days}
        dates = (start + datetime.timedelta(7 * week + day) for day in range(days))
        rows += [figure | {"date": str(date)} for date in dates]
    return body | {"own_forecast": rows}


def inventory_cost(replay):
    """A plan that sends part loads also pays for the room that it left empty."""
    return replay.delivered.inventory_cost + replay.empty_room_cost


def main():
    options = argparse.ArgumentParser(description=__doc__)
    add_data_option(options)
    options.add_argument("--panels", nargs="+", default=PANELS)
    options.add_argument("--policy", choices=["schedule", *POLICY_TYPES], default="schedule")
    options.add_argument("--target", type=float, help="a fill rate to take the place of the costs")
    options.add_argument("--earlier", action="store_true", help="replay the time before each start")
    options.add_argument("--own", choices=["informed", "stale"], help="add a made-up own forecast")
    options.add_argument("--refit-every", type=int, help="time units. Default: a week")
    chosen = options.parse_args()
    table = Table(
        *("Panel", "Inventory cost", "of it empty room", "promised", "/ ERP practice"),
        *("Fill promised", "delivered", "Trucks", "CPU s"),
        title=chosen.policy,
    )
    ratios = []
    for name in chosen.panels:
        body = read_panel(chosen.data / name)
        body = earlier(body) if chosen.earlier else body
        body = with_target(body, chosen.target) if chosen.target else body
        body = with_own_forecast(body, chosen.own) if chosen.own else body
        more = {"policies": [chosen.policy], "refit_every": chosen.refit_every}
        request, started = parse(BacktestRequest, body | more), time.process_time()
        results = backtest(request).results
        ours, yardstick = results[chosen.policy], results["erp_practice"].delivered.inventory_cost
        if not (chosen.earlier or chosen.target):
            yardstick = ERP_PRACTICE.get(name, yardstick)
        ratios.append(inventory_cost(ours) / yardstick)
        costs = (inventory_cost(ours), ours.empty_room_cost, ours.promised.inventory_cost)
        table.add_row(
            name,
            *(f"{cost:.2f}" for cost in costs),
            f"{ratios[-1]:.3f}",
            *(f"{outcome.fill_rate:.2%}" for outcome in (ours.promised, ours.delivered)),
            str(ours.trucks),
            f"{time.process_time() - started:.0f}",
        )
    table.add_row("Geometric mean", "", "", "", f"{statistics.geometric_mean(ratios):.3f}")
    Console(width=130).print(table)


if __name__ == "__main__":
    main()
