"""Whether a truck is due.

An item counts only for what a load could do about it. So no truck leaves for the sake of an item
that cannot go on it, and every truck that does leave brings the trigger nearer to off.
"""

from truckload.engine.compiled import inlined, inner
from truckload.engine.costs.position_table import Ints, look_up
from truckload.engine.loading.rules import Rules, Trigger, packs_within


@inlined
def _risk(trigger: Trigger, item: int, level: int) -> float:
    return look_up(trigger.risk, item, min(level, trigger.risk_from[item]))


@inlined
def pull(rules: Rules, item: int, level: int) -> tuple[float, float, bool]:
    """An item's part in the trigger: its pressure, its wanted weight, and whether it is urgent."""
    trigger, loading = rules.trigger, rules.loading
    pack, ceiling = loading.pack[item], loading.ceiling[item]
    if level + pack > ceiling:
        return 0.0, 0.0, False
    urgent = level <= trigger.reorder_point[item]
    if level >= trigger.target[item]:
        return 0.0, 0.0, urgent
    packs = packs_within(min(trigger.target[item] + pack - 1, ceiling) - level, pack)
    pressure = packs * trigger.pack_pressure[item]
    if level < trigger.risk_from[item]:
        pressure += _risk(trigger, item, level) - _risk(trigger, item, level + packs * pack)
    return pressure, packs * loading.pack_weight[item], urgent


@inlined
def reaches(trigger: Trigger, pressure: float, weight: float) -> bool:
    return pressure >= trigger.threshold or weight >= trigger.weight_threshold


@inlined
def is_due(rules: Rules, positions: Ints, pressure: float, weight: float, urgent: bool) -> bool:
    """The trigger, from running sums of `pull`. Where rounding could matter, it asks afresh."""
    if urgent or reaches(rules.trigger, pressure * (1 - 1e-11), weight * (1 - 1e-11)):
        return True
    near = reaches(rules.trigger, pressure * (1 + 1e-11), weight * (1 + 1e-11))
    return near and summed_pull(rules, positions)[2]


@inner
def summed_pull(rules: Rules, positions: Ints) -> tuple[float, float, bool]:
    """The pressure and the wanted weight of all items, and whether a truck is due."""
    total_pressure, total_weight, any_urgent = 0.0, 0.0, False
    for item in range(len(positions)):
        pressure, weight, urgent = pull(rules, item, positions[item])
        total_pressure += pressure
        total_weight += weight
        any_urgent |= urgent
    due = any_urgent or reaches(rules.trigger, total_pressure, total_weight)
    return total_pressure, total_weight, due
