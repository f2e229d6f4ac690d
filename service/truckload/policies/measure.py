"""A policy's figures: by its own formula, else by its chain, else by simulation."""

from dataclasses import replace

import numpy as np

from truckload.costs.levels import shifts_to_fill
from truckload.costs.site import Site
from truckload.costs.table import Table
from truckload.loading.rules import Rules
from truckload.model.errors import TooLarge
from truckload.model.policy import Policy
from truckload.policies.catalog import POLICIES, rules_for
from truckload.policies.study import Study
from truckload.simulation.chain import MOST_STATES, solve_chain
from truckload.simulation.figures import Figures, Measured, from_batches, priced
from truckload.simulation.positions import PositionSimulator, decisions_for
from truckload.simulation.stream import draw_stream

_STEPS = 6_000_000
_CYCLES = 100_000
_BATCHES, _FEWEST_BATCHES, _WARM_UP_BATCHES = 32, 6, 2
_MOST_RAISES = 6


def usual_cycle(site: Site, policy: Policy, rules: Rules) -> float:
    """About the time between trucks. Narrow gaps S - s can make it much shorter than Q's."""
    gaps = np.minimum(rules.loading.ceiling - rules.trigger.reorder_point, 2**40)
    by_gaps = float((np.maximum(gaps, site.pack) / site.rate).min())
    return min(site.cycle_time(policy.order_quantity), by_gaps)


def measure(study: Study, policy: Policy) -> Measured:
    return _measure(study, policy)[0]


def meeting_targets(study: Study, policy: Policy) -> tuple[Policy, Measured]:
    """The policy with stock added until its own figures meet every target that can be met."""
    site, module = study.site, POLICIES[policy.type]
    measured, laws = _measure(study, policy)
    for _ in range(_MOST_RAISES * site.has_targets):
        missing = shifts_to_fill(site.curves.unfilled, laws, site.fill_target)
        missing *= rules_for(site, policy).steady_start() < site.max_stock
        if not missing.any() or study.out_of_time():
            break
        policy = module.raised(site, policy, missing)
        measured, laws = _measure(study, policy)
    return policy, measured


def _measure(study: Study, policy: Policy) -> tuple[Measured, Table]:
    site = study.site
    if not (occupancy := POLICIES[policy.type].exact(site, policy)):
        rules = rules_for(site, policy)
        cycle = usual_cycle(site, policy, rules)
        if not (occupancy := solve_chain(site, rules, cycle, False, MOST_STATES)):
            return _simulate(study, rules, cycle)
    return Measured(priced(site, occupancy)), occupancy.laws


def _simulate(study: Study, rules: Rules, cycle: float) -> tuple[Measured, Table]:
    """On random numbers that no search has seen, so that a winner's luck is not reported."""
    site, random = study.site, np.random.default_rng([study.seed, 2])
    decisions = decisions_for(site, cycle, _STEPS * study.effort, _CYCLES * study.effort, 160)
    simulator = PositionSimulator(site, rules, cycle)
    for _ in range(_WARM_UP_BATCHES):
        simulator.run(draw_stream(site, 1 + decisions // _BATCHES, random))
    whole, batches, loads = None, list[Figures](), []
    while len(batches) < _BATCHES:
        study.watch.check()
        if len(batches) >= _FEWEST_BATCHES and study.out_of_time():
            break
        stretch = simulator.run(draw_stream(site, 1 + decisions // _BATCHES, random))
        whole = whole.joined(stretch) if whole else stretch
        batches.append(priced(site, simulator.occupancy(stretch)))
        loads.append((stretch.trucks, stretch.carried))
    if not (whole and simulator.keeps_up(whole)):
        raise unsettled()
    laws, rate = simulator.occupancy(whole)
    # The rate of trucks is a ratio of two sums. Each batch stands for its share of both.
    trucks, carried = (np.array(loads) / np.mean(loads, axis=0)).T
    batches = [
        replace(batch, trucks_per_time=rate * (1 + more))
        for batch, more in zip(batches, trucks - carried, strict=True)
    ]
    return from_batches(site, batches), laws


def unsettled() -> TooLarge:
    return TooLarge.at(
        "/policy",
        "This policy sends trucks too rarely for a simulation to find its long-run cost: "
        "lower its threshold or its order_quantity.",
    )
