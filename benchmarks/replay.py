"""Replays the last 183 days of a year of real drink sales, with default settings."""

import argparse
import csv
import time
from pathlib import Path

from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from truckload.contract.backtest import BacktestRequest
from truckload.contract.parsing import parse
from truckload.contract.policy import POLICY_TYPES
from truckload.contract.watch import Watch
from truckload.operations.backtest import backtest
from truckload.operations.warmup import warm_up

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def drinks_request(folder, **options):
    def rows(name):
        with open(folder / name, newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    numbers = ("holding_cost", "backorder_cost", "shortage_cost", "pack_size")
    items = [row | {key: float(row[key]) for key in numbers} for row in rows("beverage_items.csv")]
    history = [row | {"quantity": float(row["quantity"])} for row in rows("beverage_sales.csv")]
    truck = {"cost": 60, "capacity": 600}
    problem = {"lead_time": 2, "review_period": 1, "truck": truck, "items": items}
    return parse(BacktestRequest, {"problem": problem, "history": history, **options})


def table_of(answer):
    table = Table(
        "Plan",
        "Inventory cost promised",
        "delivered",
        "Fill rate promised",
        "delivered",
        "Trucks",
        "with warm-up",
        "Mean load",
        title=f"A day, from {answer.scored_from} to {answer.dates[-1]}",
    )
    for plan, replay in answer.results.items():
        outcomes = (replay.promised, replay.delivered)
        loads = [truck for truck in replay.series.trucks if truck.date >= answer.scored_from]
        table.add_row(
            plan,
            *(f"{outcome.inventory_cost:.2f}" for outcome in outcomes),
            *(f"{outcome.fill_rate:.2%}" for outcome in outcomes),
            str(replay.trucks),
            str(sum(truck.trucks for truck in replay.series.trucks)),
            f"{sum(load.quantity for load in loads) / replay.trucks:.0f}",
        )
    return table


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--data", type=Path, default=DATA, help="the folder of the two files")
    options.add_argument("--policies", choices=POLICY_TYPES, nargs="+", default=list(POLICY_TYPES))
    options.add_argument("--start", default="2017-07-02")
    options.add_argument("--until", default="2017-12-31")
    options.add_argument("--seed", type=int, default=0)
    chosen = vars(options.parse_args())
    if not (chosen["data"] / "beverage_sales.csv").exists():
        options.error(f"{chosen['data']} has no beverage_sales.csv: give its folder with --data")
    request = drinks_request(chosen.pop("data"), **chosen)
    warm_up()
    started, processor = time.perf_counter(), time.process_time()
    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("Replaying", total=1)
        answer = backtest(request, Watch(lambda share: bar.update(task, completed=share)))

    Console(width=120).print(table_of(answer))
    best = answer.results[answer.best].delivered.inventory_cost
    for baseline in ("static_poisson", "erp_practice"):
        share = best / answer.results[baseline].delivered.inventory_cost
        print(f"{answer.best} has {share:.1%} of the inventory cost of {baseline}.")
    elapsed, used = time.perf_counter() - started, time.process_time() - processor
    print(f"It took {elapsed:.0f} s, and {used:.0f} s of processor time.")


if __name__ == "__main__":
    main()
