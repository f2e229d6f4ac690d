"""The four policies' speed against release 1's. `speed.py` prints these rows."""

from pathlib import Path

from benchmarks.policy_speed import large_sites, with_real_trucks
from benchmarks.real_panels import read_panel
from benchmarks.release_1 import time_now, time_then
from benchmarks.timing import at_least_as_fast

BASE = Path(__file__).resolve().parents[1] / "tests" / "cases" / "base"


def compared(work, operation, request, repeats):
    """A row, with release 1's answer and today's."""
    (then, then_used, old), (now, used, new) = (
        timer(operation, request, repeats) for timer in (time_then, time_now)
    )
    work, measured, target, met = at_least_as_fast(work, now, then, 3)
    return (work, f"{measured}, {then_used / used:.1f} in processor time", target, met), old, new


def plan_rows(folder):
    request = {name: BASE / f"{name}.csv" for name in ("items", "sales", "stock")}
    request |= {"lead_time": 2, "truck": {"cost": 20, "capacity": 400}}
    yield compared("`plan` on three SKUs, against release 1", "plan", request, 5)[0]


def optimize_rows(folder):
    name, problem = next(iter(large_sites(folder).items()))
    request = {"problem": with_real_trucks(problem), "time_limit": 600}
    row, *answers = compared(f"{name} with real trucks, against release 1", "optimize", request, 5)
    then, now = (answer["results"][answer["best"]] for answer in answers)
    assert now["cost"]["total"] <= then["cost"]["total"] + then["ci95"], "the answer got worse"
    yield row


def backtest_rows(folder):
    for name in ("foods", "wholesale"):
        work = f"`backtest` of the four policies on {name}, against release 1"
        if not (panel := folder / "panels" / name).exists():
            yield work, "not found: give --data", "", False
            continue
        request = read_panel(panel)
        # Only schedule reads them, and release 1 would refuse them.
        request.pop("holidays", None)
        row, old, new = compared(work, "backtest", request, 1)
        for plan in ("erp_practice", "static_poisson"):
            then, now = (one["results"][plan]["delivered"]["inventory_cost"] for one in (old, new))
            assert abs(now / then - 1) < 1e-9, f"the baseline {plan} has moved"
        yield row
