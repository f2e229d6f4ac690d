"""How good the policies are: against the true optimum, against (Q,S), and load by load.

Every simulated figure comes from `evaluate` on a seed that the search never saw.

python -m benchmarks.quality [--data FOLDER]
"""

import argparse
import json
from pathlib import Path

import numpy as np
from rich import print
from rich.table import Table

import truckload
from benchmarks import packing
from tests.problems import distributor, problem_of, reference, unlike_pair

DATA = Path(__file__).parents[2] / "shared" / "data"
SITES = ("pallets_5", "pallets_20", "pallets_100", "beverage_100")
FRESH_SEED = 2026


def pairs():
    table = Table(
        "Pairs",
        "QS",
        "QSs",
        "sQ",
        "risk",
        "The best of them",
        title="Total cost above the true optimum: mean, worst",
    )
    listed = [(problem_of(row), row["true_optimum"]) for row in reference("unlike_pairs")]
    generated = [(unlike_pair(seed), None) for seed in range(5000, 5300)]
    for name, cases in (("listed", listed), ("generated", generated)):
        gaps = []
        for problem, optimum in cases:
            answer = truckload.optimize(problem=problem, time_limit=600)
            assert answer.lower_bound_method == "true_optimum"
            costs = [result.cost.total for result in answer.results.values()]
            gaps.append(
                100 * (np.array([*costs, min(costs)]) / (optimum or answer.lower_bound) - 1)
            )
        cells = (f"{column.mean():.2f}%, {column.max():.2f}%" for column in np.transpose(gaps))
        table.add_row(f"{len(cases)} {name}", *cells)
    return table


def against_order_up_to(problem):
    """Each policy's extra cost with its half-width, and the bound's, in percent."""
    answer = truckload.optimize(problem=problem, time_limit=600)
    plain = answer.results["QS"].cost
    percent = 100 / (plain.total - plain.ordering)
    found = {"bound": (percent * (answer.lower_bound - plain.total), 0)}
    for name in ("QSs", "sQ", "risk"):
        fresh = truckload.evaluate(
            problem=problem, policy=answer.results[name].policy, seed=FRESH_SEED
        )
        found[name] = percent * (fresh.cost.total - plain.total), percent * fresh.ci95
    return found


def sites(folder):
    table = Table(
        "Site", "bound", "QSs", "sQ", "risk", title="Cost against (Q,S), in % of its inventory cost"
    )
    for name in SITES:
        if (path := folder / f"{name}.json").exists():
            found = against_order_up_to(json.loads(path.read_text())["problem"])
            table.add_row(name, *(f"{gap:+.2f} ± {width:.2f}" for gap, width in found.values()))
        else:
            table.add_row(name, "not found: give --data")
    return table


def generated_sites():
    title = "The same on generated sites, 8 of each size: mean, worst"
    table = Table("SKUs", "QSs", "sQ", "risk", "risk significantly worse", title=title)
    for count in (5, 10, 20, 50, 100, 200):
        cases = [against_order_up_to(distributor(count, seed)) for seed in range(100, 108)]
        gaps = [np.array([found[name][0] for found in cases]) for name in ("QSs", "sQ", "risk")]
        worse = sum(found["risk"][0] > found["risk"][1] for found in cases)
        table.add_row(
            str(count), *(f"{gap.mean():+.1f}, {gap.max():+.1f}" for gap in gaps), str(worse)
        )
    return table


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of the four sites")
    print(sites(parser.parse_args().data))
    print(pairs())
    print(generated_sites())
    packing.main()


if __name__ == "__main__":
    main()
