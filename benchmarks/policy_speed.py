"""The speed of the four policies' searches and simulators. `speed.py` prints these rows."""

import json
import resource
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

import truckload
from benchmarks.serving import about
from benchmarks.timing import at_most, timed
from tests.problems import distributor, problem_of, reference, with_options
from truckload.contract.problem import Problem
from truckload.engine.policies.catalog import rules_for
from truckload.engine.simulation.positions import PositionSimulator
from truckload.engine.simulation.stream import draw_stream
from truckload.engine.site import Site
from truckload.operations.warmup import warm_up

CLASSIC = ["QS", "QSs", "sQ"]


def solve_time(problem, repeats=2, **request):
    """Within the default time limit, which must not be what ends the search."""
    seconds, answer = timed(lambda: truckload.optimize(problem=problem, **request), repeats)
    assert not answer.cut_short, "the time limit ended a search"
    return seconds


def single_items():
    from stockpyl.rq import r_q_poisson_exact

    rows = reference("single_item")
    fields = ("holding_cost", "shortage_cost", "truck_cost", "demand_rate", "lead_time")
    theirs, expected = timed(
        lambda: [r_q_poisson_exact(*(row[field] for field in fields)) for row in rows]
    )
    ours, answers = timed(
        lambda: [truckload.optimize(problem=problem_of(row), policies=["sQ"]) for row in rows], 20
    )
    for (point, quantity, cost), answer in zip(expected, answers, strict=True):
        result = answer.results["sQ"]
        assert (result.policy.reorder_points["A"], result.policy.order_quantity) == (
            point,
            quantity,
        )
        assert abs(result.cost.total / cost - 1) < 1e-9
    measured = f"{ours * 1000:.1f} ms against {theirs:.2f} s: {theirs / ours:.0f} times"
    yield "Four single items, against stockpyl", measured, "100 times", theirs >= 100 * ours


def physical_simulator():
    from stockpyl.sim import simulation
    from stockpyl.supply_chain_network import single_stage_system

    def stockpyl_run():
        system = single_stage_system(
            holding_cost=6, stockout_cost=50, shipment_lead_time=1, demand_type="P", mean=5,
            policy_type="rQ", reorder_point=8, order_quantity=20,
        )  # fmt: skip
        return simulation(system, 2000, rand_seed=1, progress_bar=False, consistency_checks="N")

    item = {"sku": "A", "demand_rate": 5, "holding_cost": 6, "shortage_cost": 50}
    request = {
        "problem": {"lead_time": 1, "review_period": 1, "truck": {"cost": 20}, "items": [item]},
        "policy": {"type": "sQ", "order_quantity": 20, "reorder_points": {"A": 8}},
        "duration": 2e6,
    }
    theirs = 2000 / timed(stockpyl_run)[0]
    ours = 2e6 / timed(lambda: truckload.simulate(request))[0]
    measured = f"{ours:,.0f} periods a second against {theirs:,.0f}: {ours / theirs:,.0f} times"
    yield "Physical simulator, against stockpyl", measured, "1,000 times", ours >= 1000 * theirs


def position_simulator(name, problem, demands=500_000):
    """The draw and the run take turns, so that a slow spell of the machine falls on both."""
    site, random = Site.of(Problem(**problem)), np.random.default_rng(0)
    for kind, result in truckload.optimize(problem=problem, policies=["QS", "sQ"]).results.items():
        cycle = site.cycle_time(result.policy.order_quantity)
        simulator = PositionSimulator(site, rules_for(site, result.policy), cycle)
        rounds = []
        for _ in range(20):
            drawing, stream = timed(partial(draw_stream, site, demands, random), 1)
            runs = (partial(run, stream) for run in (simulator.run, simulator.run_by_packing))
            rounds.append([drawing, *(drawing + timed(run, 1)[0] for run in runs)])
        drawing, seconds, by_packing = np.median(rounds, axis=0)
        measured = (
            f"{demands / seconds / 1e6:.0f} million demands a second: {seconds / drawing:.1f} "
            f"times the draw, {by_packing / drawing:.1f} without the priority list"
        )
        work = f"Position simulator, {name}, {kind}"
        yield work, measured, "3 times the draw", seconds <= 3 * drawing


def thesis_cases():
    problems = [problem_of(row) for row in reference("two_items") if row["status"] == "ok"]
    times = [solve_time(problem, policies=CLASSIC) for problem in problems]
    median = float(np.median(times))
    yield (
        "A two-item thesis case, the median",
        f"{median * 1000:.0f} ms",
        "about 50 ms",
        median <= 0.06,
    )
    yield about("All two-item thesis cases", sum(times), 3)


def with_real_trucks(problem):
    """Packs, lumpy demand, daily review, and a weight limit that binds about as often as space."""
    packs = (6, 6, 12) if problem["truck"]["capacity"] > 100 else (1, 1, 2)
    items = [
        item
        | {"pack_size": packs[n % 3], "unit_weight": (4, 10, 16, 10)[n % 4]}
        | {"demand_variance": 3 * item["demand_rate"]}
        for n, item in enumerate(problem["items"])
    ]
    weight = np.average(
        [item["unit_weight"] for item in items], weights=[item["demand_rate"] for item in items]
    )
    truck = problem["truck"] | {"max_weight": round(1.03 * weight * problem["truck"]["capacity"])}
    return problem | {"review_period": 1, "truck": truck, "items": items}


def scaled(problem, demand=1, copies=1):
    """Each item several times over, or selling more, with a truck that grows to match."""
    items = [
        item
        | {
            "sku": f"{item['sku']}-{copy}",
            "demand_rate": item["demand_rate"] * demand * (1 + copy / 100),
        }
        for item in problem["items"]
        for copy in range(copies)
    ]
    truck = {field: value * demand * copies for field, value in problem["truck"].items()}
    return problem | {"truck": truck, "items": items}


def _time_and_peak(problem):
    warm_up()
    return solve_time(problem), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def in_a_new_process(problem):
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_time_and_peak, problem).result()


def site_rows(name, problem):
    seconds, peak = in_a_new_process(problem)
    measured, met = f"{seconds:.2f} s, {peak:.0f} MB", seconds <= 6 and peak < 500
    yield f"{name}, all policies and the bound", measured, "about 5 s, under 500 MB", met
    yield at_most(
        "  with packs, weight, lumpy demand, daily review",
        solve_time(with_real_trucks(problem)),
        seconds,
        2,
    )
    larger, peak = in_a_new_process(scaled(problem, copies=10))
    work, measured, target, met = at_most("  with 1,000 SKUs", larger, seconds, 12)
    yield work, f"{measured}, {peak:.0f} MB", f"{target}, under 1 GB", met and peak < 1024
    yield at_most(
        "  with ten times the truck and demand", solve_time(scaled(problem, demand=10)), seconds, 12
    )


def large_sites(folder):
    paths = [folder / f"{name}.json" for name in ("pallets_100", "beverage_100")]
    sites = {path.stem: json.loads(path.read_text())["problem"] for path in paths if path.exists()}
    return sites or {"a generated site": distributor(100, 0)}


def stockpyl_rows(folder):
    warm_up()
    yield from single_items()
    yield from physical_simulator()


def simulator_rows(folder):
    for name, problem in large_sites(folder).items():
        yield from position_simulator(name, problem)


def thesis_rows(folder):
    warm_up()
    yield from thesis_cases()


def large_site_rows(folder):
    warm_up()
    for name, problem in large_sites(folder).items():
        yield from site_rows(name, problem)


def small_site_rows(folder):
    """Sites of 2 to 29 SKUs: classic ones, and ones with each real-world option on by chance."""
    counts = (2, 3, 3, 4, 4, 5, 6, 8, 15, 29)
    problems = [distributor(count, seed) for seed, count in enumerate(counts)]
    problems += [with_options(seed, count, 0.5) for seed, count in enumerate(counts * 3)]
    warm_up()
    runs = [timed(partial(truckload.optimize, problem=problem), 1) for problem in problems]
    times, cut = [seconds for seconds, _ in runs], sum(answer.cut_short for _, answer in runs)
    measured = f"{cut} end on time_limit; median {np.median(times):.1f} s, most {max(times):.1f} s"
    yield f"{len(problems)} sites of under 30 SKUs", measured, "none on time_limit", cut == 0
