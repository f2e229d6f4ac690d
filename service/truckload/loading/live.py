"""The trigger and the packing, called from Python one truck at a time."""

import numpy as np

from truckload.compiled import kernel
from truckload.costs.table import Flags, Floats, Ints
from truckload.loading.greedy import Dock
from truckload.loading.packing import pack_truck
from truckload.loading.rules import Loading, Rules
from truckload.loading.trigger import pull, summed_pull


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
