"""The policy comparison and the capacity study of Tanrikulu (2006), from our solvers.

A gap is how much more a policy costs than (s,Q), in percent, as in the thesis's chapter 4.

python -m benchmarks.thesis
"""

from collections import defaultdict
from statistics import mean

from rich import print
from rich.table import Table

import truckload
from tests.problems import problem_of, reference

RIVALS = ("QS", "QSs")
SHARES = (0.2, 0.4, 0.6, 0.8, 1.0)


def solve(row):
    request = {"problem": problem_of(row), "policies": [*RIVALS, "sQ"], "time_limit": 600}
    return truckload.optimize(request).results


def gap(results, rival):
    return 100 * (results[rival].cost.total / results["sQ"].cost.total - 1)


def comparison(title, solved, field):
    table = Table(field, "lead time", title=f"{title}: mean gap over the truck costs")
    groups = defaultdict(list)
    for row, results in solved:
        groups[row[field], row["lead_time"]].append((row, results))
    for rival in RIVALS:
        table.add_column(rival, justify="right")
        table.add_column("published", justify="right")
    for key, cases in sorted(groups.items()):
        gaps = []
        for rival in RIVALS:
            gaps.append(mean(gap(results, rival) for _, results in cases))
            gaps.append(
                mean(
                    100 * (row[f"published_{rival}"] / row["published_sQ"] - 1) for row, _ in cases
                )
            )
        table.add_row(*(f"{value:g}" for value in key), *(f"{value:.2f}" for value in gaps))
    return table


def capacity_study(solved):
    title = "Mean gap by capacity, as a share of (s,Q)'s best Q without one"
    table = Table("backorder_cost", "policy", *(f"{share:.0%}" for share in SHARES), title=title)
    for price in (20, 100, 300):
        cases = [
            (row, found["sQ"].policy.order_quantity)
            for row, found in solved
            if row["backorder_cost"] == price
        ]
        columns = [
            [solve(row | {"capacity": round(share * quantity)}) for row, quantity in cases]
            for share in SHARES
        ]
        for rival in RIVALS:
            gaps = (mean(gap(results, rival) for results in column) for column in columns)
            table.add_row(str(price), rival, *(f"{value:.2f}" for value in gaps))
    return table


def main():
    two, endless = [], 0
    for row in reference("two_items"):
        try:
            two.append((row, solve(row)))
        except truckload.NoFiniteOptimum:
            endless += 1
    print(comparison("Two items", two, "backorder_cost"))
    print(f"{endless} cases have no finite optimum, and are left out of both columns.\n")
    four = [(row, solve(row)) for row in reference("four_items")]
    print(comparison("Four items", four, "backorder_cost"))
    print(capacity_study(two))


if __name__ == "__main__":
    main()
