"""Whether trucks leave at a chance, which ones, and for how long a cover."""

import math

from truckload.engine.compiled import inner
from truckload.engine.scheduling.fleet_packing import Aim, holds, pack_fleet
from truckload.engine.scheduling.rule import Desk, Rule, appraise
from truckload.engine.scheduling.site_values import best_fleet, best_total, later

# In place of a fleet: none, the rule's decision, or the rule's fleet even if it would rather wait.
NO_FLEET, BEST, SEND = -1, -2, -3
_TRIES = 3


@inner
def choose_load(rule: Rule, chance: int, desk: Desk, fleet: int, cover: int) -> tuple[int, float]:
    """Fills `desk.load`. Returns its fleet or NO_FLEET, and the expected cost from then on.

    With `fleet` BEST, trucks leave if that is cheaper than every later chance for the next truck,
    and if they also pay for themselves. A `cover` of 0 leaves that to the site's programme too.
    """
    fleets, site, free = rule.fleets, rule.site, fleet == BEST
    for item in range(len(desk.load)):
        desk.load[item] = 0.0
    total, wait = appraise(rule, chance, desk, desk.load)
    waiting = desk.by_cover[wait]
    if fleet == NO_FLEET or (free and waiting <= desk.by_cover[0] and not rule.independent):
        return NO_FLEET, waiting
    tries = _TRIES if fleet < 0 and not cover else 1
    if fleet < 0:
        fleet = best_fleet(site, fleets, chance, total)[0]
    chosen, least, larger = NO_FLEET, math.inf, _fleet_for_the_left_off(rule, chance, desk, fleet)
    for _ in range(tries):
        entry = best_total(site, fleets, chance, total, fleet)[0]
        aim = site.low[chance] + entry * site.step
        if not cover:
            cover = site.cover[chance, int(min(max(entry + 0.5, 0.0), site.cover.shape[1] - 1.0))]
        credit = later(site, chance, cover, aim - site.step) - later(site, chance, cover, aim)
        credit = max(credit / site.step, 0.0)
        gain = pack_fleet(rule, desk, Aim(chance, cover, fleet, total, aim - total, credit, 0.0))
        used, lines = _cheapest_fleet(rule, desk, fleet)
        lasts = cover
        if used != NO_FLEET and (gain > fleets.cost[used] or not free):
            lasts = appraise(rule, chance, desk, desk.trial)[1]
            if desk.by_cover[lasts] + fleets.cost[used] + lines < least:
                chosen, least = used, desk.by_cover[lasts] + fleets.cost[used] + lines
                for item in range(len(desk.load)):
                    desk.load[item] = desk.trial[item]
        if larger != NO_FLEET:
            fleet, cover, larger = larger, 0, NO_FLEET
        elif 3 * lasts < 2 * cover:
            # Something was left off that soon calls the next truck. A shorter cover makes room.
            cover = (cover + max(lasts, cover // 3)) // 2
        else:
            break
    return chosen, waiting if chosen == NO_FLEET else least


@inner
def _fleet_for_the_left_off(rule: Rule, chance: int, desk: Desk, fleet: int) -> int:
    """The first fleet for a wanted item whose pack or minimum order is too large for this one."""
    for item in range(len(desk.level)):
        least = rule.items.least_order[item]
        wanted = desk.level[item] < rule.values.target[item, chance] and desk.most[item] >= least
        if wanted and not holds(rule, fleet, item, least):
            for other in range(len(rule.fleets.cost)):
                if holds(rule, other, item, least):
                    return other
    return NO_FLEET


@inner
def _cheapest_fleet(rule: Rule, desk: Desk, fleet: int) -> tuple[int, float]:
    """Of this fleet and smaller ones, for `desk.trial`. Also the cost of its lines and stops."""
    items, fleets = rule.items, rule.fleets
    space = weight = pack_space = pack_weight = lines = locked = 0.0
    for stop in range(len(desk.stop_gain)):
        desk.stop_gain[stop] = rule.stop_cost
    for item in range(len(desk.trial)):
        if desk.trial[item] > 0:
            space += desk.trial[item] * items.unit_space[item]
            weight += desk.trial[item] * items.unit_weight[item]
            pack_space = max(pack_space, items.pack[item] * items.unit_space[item])
            pack_weight = max(pack_weight, items.pack[item] * items.unit_weight[item])
            lines += items.line_cost[item] + desk.stop_gain[items.stop[item]]
            desk.stop_gain[items.stop[item]] = 0.0
            locked += desk.locked[item]
    best = NO_FLEET
    for other in range(fleet if space > 0 else -1, max(fleet - 64, -1), -1):
        fill = max(space / fleets.space[other], weight / fleets.weight[other])
        carries = (
            pack_space <= fleets.pack_space[other] and pack_weight <= fleets.pack_weight[other]
        )
        full = fill * fleets.room[other] * (1 + 1e-9) >= fleets.least_room[other]
        cheaper = best == NO_FLEET or fleets.cost[other] <= fleets.cost[best]
        if fill <= 1 and carries and cheaper and (full or (locked > 0 and other == fleet)):
            best = other
    return best, lines
