"""A policy's figures from the physical simulator."""

import numpy as np

from truckload.contract.answers import Notice, SimulateAnswer, Trace, TraceTruck, gravest_first
from truckload.contract.errors import TooLarge
from truckload.contract.limits import MAX_SIMULATED_STEPS
from truckload.contract.requests import SimulateRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.engine.policies.catalog import rules_for
from truckload.engine.policies.measure import Unsettled, usual_cycle
from truckload.engine.simulation.figures import Figures, from_batches
from truckload.engine.simulation.physical import Warehouse
from truckload.engine.simulation.positions import steps_per_decision
from truckload.engine.simulation.stream import decision_rate
from truckload.engine.site import Site
from truckload.operations.evaluate import NOTHING_MOVES, described
from truckload.operations.notices import given_policy_notices, target_notices
from truckload.operations.solvable import check_long_run, site_for

_BATCHES = 32
_DEFAULT_STEPS, _DEFAULT_CYCLES, _FEWEST_CYCLES = 8_000_000, 100_000, 160
_TRACE_CYCLES, _TRACE_SAMPLES, _TRACE_ITEMS = 12, 360, 50


def simulate(request: SimulateRequest, watch: Watch = UNWATCHED) -> SimulateAnswer:
    whole, policy = site_for(request.problem), request.policy
    check_long_run(whole, policy)
    warnings = given_policy_notices(request.problem, whole, policy)
    if not whole.moving.any():
        fields = described(whole, policy, NOTHING_MOVES)
        return SimulateAnswer(
            **fields, duration=request.duration or 0, warnings=gravest_first(warnings)
        )

    site = whole.moving_part
    rules = rules_for(site, policy)
    cycle = usual_cycle(site, policy, rules)
    # The shelves remember about this much of the past, so a batch must be several times longer.
    memory = max(cycle, site.review_period, 1 / decision_rate(site)) + site.lead_time / 2
    duration, usual = _durations(site, cycle, memory, request.duration)
    warehouse = Warehouse(site, rules, np.random.default_rng([request.seed, 3]))
    warehouse.run(site.lead_time + max(duration, usual) / 16, watch.check)
    batches, span, start = [], duration / _BATCHES, warehouse.positions.copy()
    for batch in range(_BATCHES):
        watch.report(batch / _BATCHES)
        held, owed, demanded, missed, trucks = (
            book / span for book in warehouse.run(span, watch.check)
        )
        batches.append(Figures(float(trucks[0]), held, owed, missed, demanded))
    measured = from_batches(site, batches)
    trucks_sent = measured.figures.trucks_per_time * duration
    sold = measured.figures.demanded @ site.unit_space * duration
    drift = abs((warehouse.positions - start) @ site.unit_space)
    if duration >= usual and (trucks_sent < 3 or drift > 0.4 * sold):
        raise Unsettled.refusal()
    if duration < _FEWEST_CYCLES * memory * 0.999 or trucks_sent < _BATCHES:
        message = "The run covers few truck cycles, so its intervals are rough: lengthen duration."
        warnings.append(Notice(code="short_simulation", message=message))
    else:
        warnings += target_notices(whole, measured, rough=True)
    stretch = _TRACE_CYCLES * max(cycle, site.review_period)
    return SimulateAnswer(
        **described(whole, policy, measured),
        duration=duration,
        trace=_trace(site, warehouse, min(stretch, duration)) if request.trace else None,
        warnings=gravest_first(warnings),
    )


def _durations(site: Site, cycle: float, memory: float, asked: float | None) -> tuple[float, float]:
    """The time to simulate, and the time that would be simulated by default."""
    steps = steps_per_decision(site, cycle) * decision_rate(site) + float(site.burst_rate.sum())
    longest = MAX_SIMULATED_STEPS / steps
    usual = max(min(_DEFAULT_STEPS / steps, _DEFAULT_CYCLES * memory), _FEWEST_CYCLES * memory)
    usual = min(usual, longest)
    if asked and asked > longest:
        message = f"duration is too long for this site: the most is {longest * 0.99:.3g}."
        raise TooLarge.at("/duration", message)
    return asked or usual, usual


def _trace(site: Site, warehouse: Warehouse, duration: float) -> Trace:
    shown = np.sort(np.argsort(-site.rate, kind="stable")[:_TRACE_ITEMS])
    start, times, net_stock, positions = warehouse.time, [], [], []
    warehouse.log = []
    for _ in range(_TRACE_SAMPLES):
        times.append(warehouse.time - start)
        net_stock.append(warehouse.net_stock[shown])
        positions.append(warehouse.positions[shown])
        warehouse.run(duration / _TRACE_SAMPLES)
    trucks: dict[float, TraceTruck] = {}
    for left, item, units, truck in warehouse.log:
        if truck not in trucks:
            leaves = left - start
            trucks[truck] = TraceTruck(
                leaves=leaves, arrives=leaves + site.lead_time, quantities={}
            )
        trucks[truck].quantities[site.skus[int(item)]] = int(units)
    skus = [site.skus[item] for item in shown]
    return Trace(
        times=times,
        net_stock=dict(zip(skus, np.transpose(net_stock).tolist(), strict=True)),
        position=dict(zip(skus, np.transpose(positions).tolist(), strict=True)),
        trucks=list(trucks.values()),
    )
