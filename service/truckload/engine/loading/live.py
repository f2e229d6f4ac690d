"""The trigger and the packing, called from Python one truck at a time."""

import numpy as np

from truckload.engine.compiled import kernel
from truckload.engine.costs.position_table import Flags, Floats, Ints
from truckload.engine.loading.packing import pack_truck
from truckload.engine.loading.rules import Loading, Rules
from truckload.engine.loading.trigger import item_need, total_need
from truckload.engine.loading.workspace import Workspace


@kernel
def check_trigger(rules: Rules, positions: Ints) -> tuple[bool, Floats, Floats, Flags]:
    """Whether a truck is due, and `item_need` of each item. Every array is (items,)."""
    needs, weights = np.zeros(len(positions)), np.zeros(len(positions))
    urgent = np.zeros(len(positions), np.bool_)
    for item in range(len(positions)):
        needs[item], weights[item], urgent[item] = item_need(rules, item, positions[item])
    return total_need(rules, positions)[2], needs, weights, urgent


@kernel
def next_load(loading: Loading, positions: Ints, work: Workspace) -> tuple[Ints, int]:
    """The positions (items,) after one truck, and the limit that first turned a pack away."""
    stopped_by = pack_truck(loading, positions, work).stopped_by
    return work.after.copy(), stopped_by
