"""Replays generated histories: does the promise hold, and is ERP practice beaten?"""

import argparse

import numpy as np
from rich.console import Console
from rich.progress import track
from rich.table import Table

from benchmarks.generated_sales import KINDS, backtest_request
from truckload.contract.backtest import BacktestRequest
from truckload.contract.parsing import parse
from truckload.contract.policy import POLICY_TYPES
from truckload.operations.backtest import backtest


def figures(kind, time_unit, policy, seed):
    body = backtest_request(kind, time_unit, seed) | {"policies": [policy]}
    results = backtest(parse(BacktestRequest, body)).results
    ours, erp, static = (results[plan] for plan in (policy, "erp_practice", "static_poisson"))
    return [
        ours.promised.fill_rate,
        ours.delivered.fill_rate,
        ours.delivered.inventory_cost / ours.promised.inventory_cost,
        ours.delivered.inventory_cost / erp.delivered.inventory_cost,
        ours.delivered.inventory_cost / static.delivered.inventory_cost,
        ours.delivered.cost.total / erp.delivered.cost.total,
    ]


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--policy", choices=POLICY_TYPES, default="risk")
    options.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    options.add_argument("--kinds", choices=KINDS, nargs="+", default=KINDS)
    chosen = options.parse_args()
    headers = ["Promised fill", "Delivered fill", "Inventory cost / promised", "/ ERP", "/ static"]
    table = Table("History", "Unit", *headers, "Total / ERP", title=chosen.policy)
    cases = [(kind, unit) for kind in chosen.kinds for unit in ("day", "week")]
    for kind, unit in track(cases, "Replaying", console=Console(stderr=True)):
        means = np.mean([figures(kind, unit, chosen.policy, seed) for seed in chosen.seeds], axis=0)
        fill_rates, ratios = means[:2], means[2:]
        table.add_row(kind, unit, *map("{:.1%}".format, fill_rates), *map("{:.2f}".format, ratios))
    Console(width=120).print(table)


if __name__ == "__main__":
    main()
