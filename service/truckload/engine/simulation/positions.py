"""The position simulator: tally the time at each position, for G to price."""

from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import kernel
from truckload.engine.costs.position_table import Ints, Table, taken_out, tally
from truckload.engine.loading.packing import pack_truck
from truckload.engine.loading.rules import Rules
from truckload.engine.loading.trigger import is_due, item_need, summed
from truckload.engine.loading.workspace import Workspace, list_changed, workspace_for
from truckload.engine.simulation.occupancy import Occupancy, blank_laws
from truckload.engine.simulation.priority_list import priority_list_for, run_list
from truckload.engine.simulation.stream import Stream, decision_rate, demands_per_decision
from truckload.engine.site import Site


class Tally(NamedTuple):
    """What one stream of demand led to."""

    time_at: Table  # in decisions
    decisions: int
    trucks: int
    carried: float  # in space or in weight, whichever fills a truck first

    def joined(self, other: "Tally") -> "Tally":
        return Tally(
            self.time_at.plus(other.time_at),
            self.decisions + other.decisions,
            self.trucks + other.trucks,
            self.carried + other.carried,
        )


class PositionSimulator:
    def __init__(self, site: Site, rules: Rules, cycle: float) -> None:
        self._site, self._rules = site, rules
        self._blank = blank_laws(site, rules, cycle)
        self._work = workspace_for(len(site))
        # Start the items at different points of their packs, as they are in the long run.
        self._positions = rules.steady_start() - np.arange(len(site)) * 7919 % site.pack
        self._list = priority_list_for(site, rules, self._blank)
        self._by_weight = rules.loading.weight_is_tight
        self.flow = site.weight_rate if self._by_weight else site.space_rate

    def run(self, stream: Stream) -> Tally:
        """Go on from where the last stream ended."""
        tallied = self.run_by_list(stream)
        return self.run_by_packing(stream) if tallied is None else tallied

    def run_by_list(self, stream: Stream) -> Tally | None:
        """The same as `run_by_packing`, and sooner. After one failure it is not tried again."""
        if self._list is None:
            return None
        positions, time_at = self._positions.copy(), self._blank.times(0.0)
        demands = stream.items.view(np.uint32)
        trucks, units = run_list(self._rules, self._list, demands, positions, time_at)
        if trucks < 0:
            self._list = None
            return None
        self._positions = positions
        return Tally(time_at, len(stream.items), trucks, units * self._site.unit_space[0])

    def run_by_packing(self, stream: Stream) -> Tally:
        lowest, highest = self._positions.copy(), self._positions.copy()
        decisions, trucks, space, weight = _run(
            self._rules, self._work, stream, self._positions, self._blank, lowest, highest
        )
        time_at = taken_out(self._blank, lowest, highest)
        return Tally(time_at, decisions, trucks, weight if self._by_weight else space)

    def occupancy(self, tallied: Tally) -> Occupancy:
        """All demand is carried in the end, so the mean load gives the rate of trucks.

        Unlike a count of trucks, that has no noise when they leave full.
        """
        laws = tallied.time_at.times(1 / tallied.decisions)
        return Occupancy(laws, self.flow * tallied.trucks / max(tallied.carried, 1e-300))

    def keeps_up(self, tallied: Tally) -> bool:
        """Whether trucks carried about what was sold, as they do once a policy has settled."""
        sold = self.flow * tallied.decisions / decision_rate(self._site)
        return tallied.trucks >= 3 and 0.6 * sold < tallied.carried < 1.6 * sold


def steps_per_decision(site: Site, cycle: float) -> float:
    """The work of simulating one decision, where a step is the work of loading one pack.

    It prices packing even where the priority list may serve, since any run can fall back to it.
    """
    packs = float((site.rate / site.pack).sum())
    # Bursts and packs cost divisions, and wrong guesses at branches.
    plain = site.unit_demands and site.pack.max() == 1
    loading = (packs * (0.6 if plain else 1) + len(site) / 2 / cycle) / decision_rate(site)
    # Trucks that may fill either way are often packed several times over.
    by_space, by_weight = site.space_rate / site.capacity, site.weight_rate / site.max_weight
    if np.ptp(site.unit_weight / site.unit_space) and by_space / 2 < by_weight < 2 * by_space:
        loading *= 2.5
    # So are trucks that hold few packs, of unlike sizes.
    if np.ptp(site.pack_space) + np.ptp(site.pack_weight) and packs * cycle < 100:
        loading *= 2
    return loading + demands_per_decision(site) * (0.25 if plain else 1.5)


def decisions_for(site: Site, cycle: float, steps: float, cycles: float, least: int) -> int:
    """How long to simulate: `cycles` if they take no more than `steps`.

    Yet never fewer than `least` cycles, nor than `least` demands for the average item.
    """
    a_cycle = max(1.0, cycle * decision_rate(site))
    affordable = min(steps / steps_per_decision(site, cycle), cycles * a_cycle)
    return int(max(affordable, least * a_cycle, least * len(site) / demands_per_decision(site)))


@kernel
def _run(
    rules: Rules,
    work: Workspace,
    stream: Stream,
    positions: Ints,
    time_at: Table,
    lowest: Ints,
    highest: Ints,
) -> tuple[int, int, float, float]:
    """Serve a stream of demand, and add to `time_at` the decisions spent at each position.

    `positions` is (items,), and is moved on in place, as are the `lowest` and `highest` that it
    has reached. The trigger's sums change by one item's term at each demand. Returns the
    decisions, the trucks, and their space and weight.
    """
    # Taken out once, since numba counts a reference to each of their arrays every time.
    trigger, loading = rules
    since = np.zeros(len(positions), np.int64)
    needs, weights = np.zeros(len(positions)), np.zeros(len(positions))
    now, trucks, space, weight = 0, 0, 0.0, 0.0
    urgent = np.zeros(len(positions), np.bool_)
    for each in range(len(positions)):
        needs[each], weights[each], urgent[each] = item_need(rules, each, positions[each])
    need, wanted, due = summed(trigger, needs, weights, urgent)
    for index in range(len(stream.items)):
        item = int(np.uint32(stream.items[index]))
        tally(time_at, item, positions[item], now + 1 - since[item])
        since[item], positions[item] = now + 1, positions[item] - stream.sizes[index]
        lowest[item] = min(lowest[item], positions[item])
        new_need, new_weight, urgent[item] = item_need(rules, item, positions[item])
        need += new_need - needs[item]
        wanted += new_weight - weights[item]
        needs[item], weights[item], due = new_need, new_weight, due | urgent[item]
        if not stream.decides[index]:
            continue
        now += 1
        due = is_due(rules, positions, need, wanted, due)
        while due:
            packed = pack_truck(loading, positions, work)
            trucks, space, weight = trucks + 1, space + packed.space, weight + packed.weight
            for place in range(list_changed(positions, work)):
                item = work.listed[place]
                tally(time_at, item, positions[item], now - since[item])
                since[item], positions[item] = now, work.after[item]
                highest[item] = max(highest[item], positions[item])
                needs[item], weights[item], urgent[item] = item_need(rules, item, positions[item])
            need, wanted, due = summed(trigger, needs, weights, urgent)
    for each in range(len(positions)):
        tally(time_at, each, positions[each], now - since[each])
    return now, trucks, space, weight
