"""A policy's figures: by its own formula, else by its chain, else by simulation."""

from dataclasses import replace

import numpy as np

from truckload.contract.errors import TooLarge
from truckload.contract.policy import Policy
from truckload.engine.costs.position_table import Flags, Floats, Table
from truckload.engine.costs.stock_levels import shifts_to_fill
from truckload.engine.loading.rules import Rules
from truckload.engine.policies.catalog import POLICIES, rules_for
from truckload.engine.policies.study import Study
from truckload.engine.simulation.chain import MOST_STATES, solve_chain
from truckload.engine.simulation.figures import Figures, Measured, from_batches, priced
from truckload.engine.simulation.positions import PositionSimulator, decisions_for
from truckload.engine.site import Site

_STEPS = 6_000_000
_CYCLES, _FEWEST_CYCLES = 100_000, 160
_BATCHES, _FEWEST_BATCHES, _WARM_UP_BATCHES = 32, 6, 2
# For a short run, and for a chain that takes no longer.
_FEW_BATCHES, _FEW_STATES = 8, 100_000
# The part of the share allowed to go unfilled that a simulation cannot tell from chance.
_NOISE = 0.03


class Unsettled(TooLarge):
    @classmethod
    def refusal(cls) -> "Unsettled":
        return cls.at(
            "/policy",
            "This policy does not settle within a simulation, so its long-run cost is unknown: "
            "bring its threshold, levels and order_quantity nearer to the items' demand.",
        )


def usual_cycle(site: Site, policy: Policy, rules: Rules) -> float:
    """About the time between trucks. Narrow gaps S - s can make it much shorter than Q's."""
    gaps = np.minimum(rules.loading.ceiling - rules.trigger.reorder_point, 2**40)
    by_gaps = float((np.maximum(gaps, site.pack) / site.rate).min())
    return min(site.cycle_time(policy.order_quantity), by_gaps)


def measure(study: Study, policy: Policy) -> Measured:
    return _measure(study, policy, _BATCHES, MOST_STATES)[0]


def meeting_targets(study: Study, policy: Policy) -> tuple[Policy, Measured]:
    """The policy with stock added until its own figures meet every target that can be met."""
    site, module = study.site, POLICIES[policy.type]
    if not site.has_targets:
        batches = _FEW_BATCHES if study.effort.rough else _BATCHES
        return policy, _measure(study, policy, batches, MOST_STATES)[0]
    # Adding to one item can take from another, so it takes rounds. The first ones are short.
    rounds, most_states = [_FEW_BATCHES] * 2 + [_BATCHES] * 4, MOST_STATES
    while True:
        batches = rounds.pop(0)
        states = most_states if batches == _BATCHES else _FEW_STATES
        measured, laws = _measure(study, policy, batches, states)
        final = batches == _BATCHES or measured.half_widths is None
        if batches == _BATCHES and measured.half_widths is not None:
            # A large chain that did not settle once would only waste the time again.
            most_states = _FEW_STATES
        if not rounds or (final and not missed_targets(site, measured, site.fill_aim).any()):
            return policy, measured
        aims = site.fill_aim
        if measured.half_widths is not None:
            aims = np.where(aims, 1 - (1 - aims) * (1 - _NOISE), 0)
        missing = shifts_to_fill(site.curves.unfilled, laws, aims)
        raised = module.raised(site, policy, missing) if missing.any() else policy
        if raised == policy and (missed_targets(site, measured, aims) & site.capped_targets).any():
            raised = _smaller_trucks(study, policy)
        if raised == policy or study.out_of_time():
            if final:
                return policy, measured
            rounds = [batches for batches in rounds if batches == _BATCHES]
        policy = raised


def _smaller_trucks(study: Study, policy: Policy) -> Policy:
    """What is left to do for an item that is already held at its max_stock."""
    steps = max(study.grid.least, int(0.93 * study.grid.steps_in(policy.order_quantity)))
    return policy.model_copy(
        update={"order_quantity": min(study.grid.space(steps), policy.order_quantity)}
    )


def missed_targets(site: Site, measured: Measured, targets: Floats) -> Flags:
    margin = 1e-9 if measured.half_widths is None else _NOISE / 2 * (1 - targets)
    return measured.figures.fill_rates < targets - margin


def _measure(
    study: Study, policy: Policy, batches: int, most_states: int
) -> tuple[Measured, Table]:
    site = study.site
    if not (occupancy := POLICIES[policy.type].exact(site, policy)):
        rules = rules_for(site, policy)
        cycle = usual_cycle(site, policy, rules)
        if not (occupancy := solve_chain(site, rules, cycle, False, most_states)):
            return _simulate(study, rules, cycle, batches)
    return Measured(priced(site, occupancy)), occupancy.laws


def _simulate(study: Study, rules: Rules, cycle: float, count: int) -> tuple[Measured, Table]:
    """On random numbers that no search has seen, so that a winner's luck is not reported."""
    site, length = study.site, study.effort.length
    decisions = decisions_for(site, cycle, _STEPS * length, _CYCLES * length, _FEWEST_CYCLES)
    simulator = PositionSimulator(site, rules, cycle)
    streams = study.fresh.batches(1 + decisions // _BATCHES)
    for _ in range(_WARM_UP_BATCHES):
        simulator.run(next(streams))
    whole, batches, loads = None, list[Figures](), []
    while len(batches) < count:
        study.watch.check()
        if len(batches) >= _FEWEST_BATCHES and study.out_of_time():
            break
        tallied = simulator.run(next(streams))
        whole = whole.joined(tallied) if whole else tallied
        batches.append(priced(site, simulator.occupancy(tallied)))
        loads.append((tallied.trucks, tallied.carried))
    if not (whole and simulator.keeps_up(whole)):
        raise Unsettled.refusal()
    laws, rate = simulator.occupancy(whole)
    # The rate of trucks is a ratio of two sums. Each batch stands for its share of both.
    trucks, carried = (np.array(loads) / np.mean(loads, axis=0)).T
    batches = [
        replace(batch, trucks_per_time=rate * (1 + more))
        for batch, more in zip(batches, trucks - carried, strict=True)
    ]
    return from_batches(site, batches), laws
