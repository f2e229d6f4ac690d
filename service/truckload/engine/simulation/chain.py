"""The exact law of the positions, for any rules, when demand comes a unit at a time.

Between trucks the total position only falls. So one sweep pushes probability down, total by total,
from the states just after a truck to those just after the next. Sweeps repeat until that law
settles. States are discovered as probability reaches them.
"""

import math
from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inner, kernel
from truckload.engine.costs.position_table import Floats, Ints, Table, tally
from truckload.engine.loading.packing import pack_truck
from truckload.engine.loading.rules import Rules
from truckload.engine.loading.trigger import total_need
from truckload.engine.loading.workspace import Workspace, workspace_for
from truckload.engine.simulation.occupancy import Occupancy, blank_laws
from truckload.engine.site import Site

MOST_STATES = 600_000
_SETTLED, _OUT_OF_ROOM, _OUT_OF_STEPS = -1, -2, -3
_UNKNOWN = -1


class _States(NamedTuple):
    positions: Ints  # (room, items)
    slots: Ints  # an open-addressing hash table of state numbers, plus one
    found: Ints  # how many states there are so far, in an array so that kernels can change it
    following: Ints  # (room, items): 2 · the state after a demand, plus 1 if a truck left
    packs: Ints  # how many have been loaded so far, which is most of the work
    trucks: Floats  # the mean number that leave at a state's next demand
    alike: bool  # whether states that differ only in the items' order are one


def estimated_states(site: Site, cycle: float, alike: bool) -> float:
    """On the high side, as a chain cannot be stopped once it has begun."""
    if not site.unit_demands or len(site) > 30:
        return math.inf
    demand = site.rate * cycle
    if len(site) == 1:
        return float(demand[0] + site.pack[0])
    widths = 1.5 * demand + 4 * np.sqrt(demand) + 3 + site.pack
    if alike:
        # A state is then a multiset of positions, in which many items may stand level.
        place = np.arange(len(site))
        widths = (widths + place) / (1 + place)
    return float(np.prod(widths))


def solve_chain(
    site: Site, rules: Rules, cycle: float, alike: bool, most_states: int, negligible: float = 1e-15
) -> Occupancy | None:
    """None if the chain has too many states, or settles too slowly."""
    estimate = estimated_states(site, cycle, alike)
    if estimate > most_states:
        return None
    room, outcome = 64 + int(estimate), _OUT_OF_ROOM
    while outcome == _OUT_OF_ROOM and room < 5 * most_states:
        states = _States(
            positions=np.empty((room, len(site)), np.int64),
            slots=np.zeros(2 << room.bit_length(), np.int64),
            found=np.zeros(1, np.int64),
            following=np.empty((room, len(site)), np.int64),
            packs=np.zeros(1, np.int64),
            trucks=np.empty(room),
            alike=alike,
        )
        laws, shares = blank_laws(site, rules, cycle), site.rate / site.total_rate
        start, steps = rules.steady_start(), 100 * most_states
        outcome, trucks_per_demand = _settle(
            rules, workspace_for(len(site)), states, shares, start, negligible, steps, laws
        )
        room *= 3
    if outcome != _SETTLED:
        return None
    if alike:
        for rows in (laws.values.reshape(len(site), -1), laws.below, laws.above):
            rows[:] = rows.mean(axis=0)
    return Occupancy(laws, trucks_per_demand * site.total_rate)


@inner
def _number(states: _States, positions: Ints) -> int:
    """The number of a state, new if it has not been seen."""
    if states.alike:
        for sorted_up_to in range(1, len(positions)):
            for place in range(sorted_up_to, 0, -1):
                if positions[place] < positions[place - 1]:
                    positions[place], positions[place - 1] = positions[place - 1], positions[place]
    slot, mask = 0, len(states.slots) - 1
    for item in range(len(positions)):
        slot = (slot + positions[item]) * 0x9E3779B1 & 0xFFFFFFFF
    slot = (slot ^ slot >> 15) & mask
    while states.slots[slot]:
        state, same = states.slots[slot] - 1, True
        for item in range(len(positions)):
            same &= states.positions[state, item] == positions[item]
        if same:
            return int(state)
        slot = (slot + 1) & mask
    state = states.found[0]
    states.found[0] = states.slots[slot] = state + 1
    states.following[state, 0] = _UNKNOWN
    for item in range(len(positions)):
        states.positions[state, item] = positions[item]
    return int(state)


@inner
def _explore(
    rules: Rules, work: Workspace, states: _States, shares: Floats, state: int, positions: Ints
) -> None:
    """Find where each item's demand leads from a state."""
    states.trucks[state] = 0.0
    for demanded in range(len(shares)):
        for item in range(len(shares)):
            positions[item] = states.positions[state, item] - (item == demanded)
        trucks = 0
        while total_need(rules, positions)[2]:
            pack_truck(rules.loading, positions, work)
            for item in range(len(shares)):
                states.packs[0] += (work.after[item] - positions[item]) // rules.loading.pack[item]
                positions[item] = work.after[item]
            trucks += 1
        states.following[state, demanded] = 2 * _number(states, positions) + (trucks > 0)
        states.trucks[state] += trucks * shares[demanded]


@inner
def _total(states: _States, state: int) -> int:
    total = 0
    for item in range(states.positions.shape[1]):
        total += states.positions[state, item]
    return total


@kernel
def _settle(
    rules: Rules,
    work: Workspace,
    states: _States,
    shares: Floats,
    positions: Ints,
    negligible: float,
    steps: int,
    laws: Table,
) -> tuple[int, float]:
    """Fill `laws`. Returns how it ended, and the trucks per demand.

    `shares` (θ) and the first `positions` are (items,). Other arrays have a cell for each state.
    One sweep takes `starting`, the law just after a truck, through a cycle:

        visits(s) = starting(s) + Σᵢ θᵢ · visits(s with one more unit of item i)

    where a demand that sends a truck adds to `landing` instead. That is the next `starting`.
    """
    room = len(states.trucks)
    starting, landing, visits = np.zeros(room), np.zeros(room), np.zeros(room)
    next_in_line = np.zeros(room, np.int64)
    starting[_number(states, positions)] = 1.0
    change, sweeps = 1.0, 0
    while change > negligible * 1e4:
        # One line of states for each total, counted down from the highest.
        highest, lowest = -(1 << 62), 1 << 62
        for state in range(states.found[0]):
            visits[state], landing[state] = starting[state], 0.0
            if starting[state] > 0:
                total = _total(states, state)
                highest, lowest = max(highest, total), min(lowest, total)
        lines = np.zeros(highest - lowest + 1, np.int64)
        for state in range(states.found[0]):
            if starting[state] > 0:
                line = highest - _total(states, state)
                next_in_line[state], lines[line] = lines[line], state + 1
        waiting, line, landed = lines[0], 0, 0.0
        while waiting or line < len(lines):
            line += 1
            below = lines[line] if line < len(lines) else 0
            while waiting:
                state, waiting = waiting - 1, next_in_line[waiting - 1]
                if visits[state] < negligible:
                    visits[state] = 0.0
                    continue
                if states.following[state, 0] == _UNKNOWN:
                    if states.found[0] + len(shares) > room:
                        return _OUT_OF_ROOM, 0.0
                    if states.packs[0] > steps:
                        return _OUT_OF_STEPS, 0.0
                    _explore(rules, work, states, shares, state, positions)
                for item in range(len(shares)):
                    step, flow = states.following[state, item], visits[state] * shares[item]
                    if step & 1:
                        landing[step >> 1] += flow
                        landed += flow
                    else:
                        if visits[step >> 1] == 0:
                            next_in_line[step >> 1], below = below, (step >> 1) + 1
                        visits[step >> 1] += flow
            waiting = below
        steps -= 2 * states.found[0]
        sweeps += 1
        if steps < 0:
            return _OUT_OF_STEPS, 0.0
        # A law that is slow to settle may be going round in circles: keep some of the old one.
        change, stride = 0.0, 1.0 if sweeps < 20 else 0.7
        for state in range(states.found[0]):
            move = landing[state] / landed - starting[state]
            starting[state] += stride * move
            change += abs(move)

    demands = trucks = 0.0
    for state in range(states.found[0]):
        demands += visits[state]
    for state in range(states.found[0]):
        if visits[state] > 0:
            trucks += visits[state] * states.trucks[state]
            for item in range(len(shares)):
                tally(laws, item, states.positions[state, item], visits[state] / demands)
    return _SETTLED, trucks / demands
