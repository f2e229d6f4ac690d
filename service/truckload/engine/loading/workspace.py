"""The room that packing works in, so that it allocates nothing."""

from typing import NamedTuple

import numpy as np

from truckload.engine.compiled import inlined
from truckload.engine.costs.position_table import Floats, Indexes, Ints

_RECENT_TRUCKS = 8


class Workspace(NamedTuple):
    """`after` holds the last truck's result. `margin.py` explains the start and the contenders."""

    after: Ints  # each item's position with the load
    best: Ints  # the same, for the best mix so far
    cut_short: Ints  # and for the last mix that the other limit stopped
    filled: Ints  # and for the last that it did not
    start: Ints  # and for the packs that a pass starts with
    reserved: Ints  # a level to load up to out of turn, just after the urgent packs
    urgent_top: Ints  # the highest position that an urgent pack may reach
    tried: Ints  # 1 for an item whose pack has already been tried out of turn
    next_value: Floats  # the `pack_value` of each item's first pack above the start
    last_value: Floats  # and of its last within it: ∞ if that is urgent, or there is none
    outsider_value: Floats  # `next_value` if the item could take a pack but is no contender, or -∞
    scale: Floats  # each item's `key_scale` in this pass
    contenders: Indexes  # the items that a pass looks at, in order
    listed: Indexes  # those that one stage of it may add to. An index here is a place
    keys: Floats  # a binary tree: of n places, place i is node n + i, and node 1 is the best
    ties: Ints  # and what settles a tie: the position before loading, then the place
    counts: Ints  # (2,): of the contenders and of the outsiders
    start_size: Floats  # (2,): the space and the weight of the start
    recent_keys: Floats  # the lowest that each of the last few trucks looked at


def workspace_for(items: int) -> Workspace:
    after, best, cut_short, filled, start, reserved, top, tried = np.zeros((8, items), np.int64)
    next_value, last_value, outsider_value, scale = np.zeros((4, items))
    contenders, listed = np.zeros((2, items), np.uint32)
    return Workspace(
        *(after, best, cut_short, filled, start, reserved, top, tried),
        *(next_value, last_value, outsider_value, scale, contenders, listed),
        keys=np.zeros(2 * items),
        ties=np.zeros(2 * items, np.int64),
        counts=np.zeros(2, np.int64),
        start_size=np.zeros(2),
        recent_keys=np.full(_RECENT_TRUCKS, -np.inf),
    )


@inlined
def copy_levels(source: Ints, target: Ints) -> None:
    for item in range(len(source)):
        target[item] = source[item]


@inlined
def list_changed(levels: Ints, work: Workspace) -> int:
    """Put the items that `work.after` has at other `levels` in `work.listed`, and count them.

    A loop over that list is quicker than one over all items, whose test is hard to predict.
    """
    count = 0
    for item in work.contenders[: work.counts[0]]:
        work.listed[np.uint32(count)] = item
        count += work.after[item] != levels[item]
    return count
