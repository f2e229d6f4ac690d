"""The trigger and the packing, called from Python one truck at a time."""

import numpy as np

from truckload.engine.compiled import kernel
from truckload.engine.costs.position_table import Flags, Floats, Ints
from truckload.engine.loading.greedy import Dock
from truckload.engine.loading.packing import pack_truck
from truckload.engine.loading.rules import Loading, Rules
from truckload.engine.loading.trigger import pull, summed_pull


@kernel
def pulls(rules: Rules, positions: Ints) -> tuple[bool, Floats, Floats, Flags]:
    """Whether a truck is due, and each item's pressure, wanted weight and urgency."""
    pressures, weights = np.zeros(len(positions)), np.zeros(len(positions))
    urgent = np.zeros(len(positions), np.bool_)
    for item in range(len(positions)):
        pressures[item], weights[item], urgent[item] = pull(rules, item, positions[item])
    return summed_pull(rules, positions)[2], pressures, weights, urgent


@kernel
def next_load(loading: Loading, positions: Ints, dock: Dock) -> tuple[Ints, int]:
    """The positions after one truck, and the limit that first turned a pack away."""
    stopped_by = pack_truck(loading, positions, dock).stopped_by
    return dock.after.copy(), stopped_by
