"""Whether a truck is due.

An item counts only for what a load could do about it. So no truck leaves for the sake of an item
that cannot go on it, and every truck that does leave brings the trigger nearer to off.
"""

from truckload.engine.compiled import inlined, inner
from truckload.engine.costs.position_table import Flags, Floats, Ints, look_up
from truckload.engine.loading.rules import Rules, Trigger, packs_within


@inlined
def _risk(trigger: Trigger, item: int, level: int) -> float:
    return look_up(trigger.risk, item, min(level, trigger.risk_from[item]))


@inlined
def item_need(rules: Rules, item: int, level: int) -> tuple[float, float, bool]:
    """An item's part in the trigger: its need, its wanted weight, and whether it is urgent.

    With n the packs that take it from its position y to its target, within its ceiling,

        need = n · need_per_pack + risk(y) - risk(y + n · pack)

    It is urgent at or below its reorder point.
    """
    trigger, loading = rules.trigger, rules.loading
    pack, ceiling = loading.pack[item], loading.ceiling[item]
    if level + pack > ceiling:
        return 0.0, 0.0, False
    urgent = level <= trigger.reorder_point[item]
    if level >= trigger.target[item]:
        return 0.0, 0.0, urgent
    packs = packs_within(min(trigger.target[item] + pack - 1, ceiling) - level, pack)
    need = packs * trigger.need_per_pack[item]
    if level < trigger.risk_from[item]:
        need += _risk(trigger, item, level) - _risk(trigger, item, level + packs * pack)
    return need, packs * loading.pack_weight[item], urgent


@inlined
def reaches(trigger: Trigger, need: float, weight: float) -> bool:
    return need >= trigger.threshold or weight >= trigger.weight_threshold


@inlined
def is_due(rules: Rules, positions: Ints, need: float, weight: float, urgent: bool) -> bool:
    """The trigger, from running sums of `item_need`. Where rounding matters, it sums afresh."""
    if urgent or reaches(rules.trigger, need * (1 - 1e-11), weight * (1 - 1e-11)):
        return True
    near = reaches(rules.trigger, need * (1 + 1e-11), weight * (1 + 1e-11))
    return near and total_need(rules, positions)[2]


@inner
def total_need(rules: Rules, positions: Ints) -> tuple[float, float, bool]:
    """The need and the wanted weight of all items, and whether a truck is due."""
    summed_need, total_weight, any_urgent = 0.0, 0.0, False
    for item in range(len(positions)):
        need, weight, urgent = item_need(rules, item, positions[item])
        summed_need += need
        total_weight += weight
        any_urgent |= urgent
    due = any_urgent or reaches(rules.trigger, summed_need, total_weight)
    return summed_need, total_weight, due


@inlined
def summed(
    trigger: Trigger, needs: Floats, weights: Floats, urgent: Flags
) -> tuple[float, float, bool]:
    """`total_need`, from each item's `item_need` that is already known."""
    need, weight, any_urgent = 0.0, 0.0, False
    for item in range(len(needs)):
        need, weight = need + needs[item], weight + weights[item]
        any_urgent |= urgent[item]
    return need, weight, any_urgent or reaches(trigger, need, weight)
