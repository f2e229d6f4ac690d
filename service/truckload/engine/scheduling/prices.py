"""The prices of running short, and above all the ones that fill rate targets stand for."""

import numpy as np

from truckload.contract.watch import Watch
from truckload.engine.forecasting.dated.smoothing import divide, window_sums
from truckload.engine.scheduling.demand_paths import arrival_paths, replanned_paths
from truckload.engine.scheduling.fleets import Flow
from truckload.engine.scheduling.lane import Flags, Floats, Lane
from truckload.engine.scheduling.lane_plan import PLANNED_PERIODS, Plan, Prices, make_plan
from truckload.engine.scheduling.simulation import DEMAND, SHORT
from truckload.engine.scheduling.timetable import Timetable

# Waiting is never free. Where no shortage_cost is given, it costs this share of holding, or with a
# target this share of the cost at which a newsvendor would meet it.
_LEAST_WAITING, _MOST_WAITING_ODDS = 0.25, 50.0
# The share of its correction that each round makes. Large sites settle sooner.
_TRUST, _FEW_ITEMS, _ROUNDS_FOR_MANY = (1.0, 0.8, 0.6, 0.4, 0.3, 0.2), 20, 3
_NEAR_ENOUGH = 0.2
_MOST_RISE, _MOST_STEP = 40.0, 6.0  # of a price: in all, and in one round
_STEPS, _FEWEST_PATHS, _MOST_PATHS = 120_000, 16, 600
# An item's own shortages count for half in its price once it should have had this many.
_CREDIBLE_SHORTAGES = 15.0
# A lost sale under a target costs at least this many times what it takes to supply a unit. At a
# stop that trucks mostly pass by it costs more, or an empty site would wait for a convenient one.
_WORTH_SUPPLYING, _WORTH_A_STOP = 1.5, 4.0
_LEAST_SUPPLIED = 1 / 16  # of the flow, however little is available


def priced_plan(lane: Lane, flow: Flow, times: Timetable, watch: Watch) -> Plan:
    """The plan at the given costs, raised where a simulation of it would miss a target."""
    items, wanted = lane.items, lane.items.fill_target * (flow.rate > 0) * lane.items.loadable
    odds = np.minimum(items.fill_target / (1 - items.fill_target), _MOST_WAITING_ODDS)
    # On a full truck, a unit also takes the room of others, whose stock is then dearer to keep up.
    for_room = flow.rate @ items.holding_cost / (flow.rate @ flow.unit_room + 1e-100)
    scarce = flow.full * (items.fill_target > 0) * for_room * flow.unit_room
    holding = np.maximum(items.holding_cost, scarce)
    least_waiting = _LEAST_WAITING * holding * np.maximum(odds, 1)
    waiting = np.where(items.shortage_cost > 0, items.shortage_cost, least_waiting)
    # With an exponential tail, the last unit is wanted as often as the allowed shortage, per cycle,
    # is a share of a typical one. At this price that just pays for holding it.
    slots = times.slots
    mean, noise = (part.sum(axis=1) / slots.bounds[-1] for part in (slots.mean, slots.variance))
    shortage = _typical_shortage(lane, flow, mean, noise, slots.level_sd)
    allowed = (1 - items.fill_target) * np.maximum(flow.rate, shortage / 100)
    least = _least_price(lane, flow, wanted > 0)
    first = np.maximum(holding * shortage / allowed * (items.fill_target > 0), least)
    implied, best, least_miss = first, None, np.inf
    for trust in _TRUST[: len(_TRUST) if len(lane) <= _FEW_ITEMS else _ROUNDS_FOR_MANY]:
        prices = Prices(np.maximum(items.backorder_cost, implied), waiting)
        plan = make_plan(lane, flow, times, prices, watch)
        if not wanted.any():
            return plan
        short, demand = _steady_shortages(plan)
        room = (1 - wanted) * demand
        # An item tells nothing of the others if its given cost or its max_stock sets its stock.
        capped = (plan.rule.values.target + items.pack[:, None] > plan.rule.levels.max_stock)[:, 0]
        free = (wanted > 0) & ~capped & ((implied >= items.backorder_cost) | (short > room))
        site = (short @ free + 1e-9) / (room @ free + 1e-9)
        prior = _CREDIBLE_SHORTAGES * shortage
        excess = np.where(wanted > 0, (short + prior * site) / (room + prior), 1.0)
        moved = np.where(excess > 1, prices.backorder, implied)
        moved = moved * excess.clip(1 / _MOST_STEP, _MOST_STEP) ** trust
        moved = moved.clip(least, _MOST_RISE * np.maximum(first, items.backorder_cost))
        change = np.log(
            (np.maximum(moved, items.backorder_cost) + 1e-100) / (prices.backorder + 1e-100)
        )
        # With few items or large packs, fill moves in jumps, so the last round may not be the best.
        miss = abs(np.log(site)) + np.abs(change) @ room / trust / (room @ (wanted > 0) + 1e-9)
        if miss < least_miss:
            best, least_miss = plan, miss
        if miss <= _NEAR_ENOUGH or not change.any():
            break
        implied = moved * (items.fill_target > 0)
    return best or plan


def _least_price(lane: Lane, flow: Flow, targeted: Flags) -> Floats:
    """Were losing a sale cheaper than supplying it, the cheapest plan would be to send nothing."""
    if lane.independent or not (lane.lost_sales and targeted.any()):
        return np.zeros(len(lane))
    times_cost = np.where(flow.stop_share * (lane.stops > 1), _WORTH_A_STOP, _WORTH_SUPPLYING)
    return np.asarray(times_cost * _cost_of_supplying(lane, flow) * targeted)


def _cost_of_supplying(lane: Lane, flow: Flow) -> Floats:
    """For a unit of steady demand: its share of trucks, stops and lines, and of the lot's stock."""
    items, rate = lane.items, np.maximum(flow.rate, 1e-100)
    cycle = max(flow.cycle, lane.review_period)
    room = max(float(flow.rate @ flow.unit_room) * cycle, 1e-100)
    truck = max(flow.room_price, lane.kinds.cost.min() / room) + flow.regular_stops_cost / room
    fixed = items.line_cost + flow.stop_share
    own_cycle = np.sqrt(2 * fixed / (items.holding_cost * rate)).clip(cycle, None)
    lot = fixed / (rate * own_cycle) + items.holding_cost * own_cycle / 2
    # Items whose supply ends leave the rest to pay for the trucks, by the square root law of lots.
    lasting = lane.supply[:, -1] >= flow.rate * PLANNED_PERIODS
    supplied = float((flow.rate * lasting) @ flow.unit_room) * cycle
    thinner = np.sqrt(1 / max(supplied / room, _LEAST_SUPPLIED))
    return np.asarray((truck * flow.unit_room + lot) * thinner)


def stock_out_chance(lane: Lane, flow: Flow) -> Floats:
    """Roughly the share of its cycles in which each item is to run out."""
    items, cycle = lane.items, max(flow.cycle, lane.review_period)
    holding = items.holding_cost * cycle
    chance: Floats = holding / (holding + items.backorder_cost + items.shortage_cost * cycle / 2)
    if not items.fill_target.any():
        return chance
    # A lumpy item is short by much when it is, so a target lets it run out far more seldom.
    law = lane.demand(PLANNED_PERIODS)
    mean, noise = law.mean.mean(axis=1), law.variance.mean(axis=1)
    shortage = _typical_shortage(lane, flow, mean, noise, law.level_sd)
    allowed = (1 - items.fill_target) * mean * cycle / shortage
    return np.where(items.fill_target > 0, np.minimum(chance, allowed), chance)


def peak_height(lane: Lane, flow: Flow) -> Floats:
    """How many times its usual demand each item has in the cycles that hold its variance."""
    law, cycle = lane.demand(PLANNED_PERIODS), round(max(flow.cycle, lane.review_period))
    around = window_sums(law.mean.T, (cycle - 1) // 2, cycle // 2).T / cycle
    usual = law.mean.mean(axis=1) * law.variance.sum(axis=1)
    return np.asarray(divide((around * law.variance).sum(axis=1), usual).clip(min=1))


def _typical_shortage(
    lane: Lane, flow: Flow, mean: Floats, noise: Floats, level_sd: Floats
) -> Floats:
    """Roughly the units by which an item is short, when it is, at the end of a cycle."""
    span = lane.lead_time + max(flow.cycle, lane.review_period)
    variance = noise * span + (level_sd * mean * span) ** 2 / 2
    return np.asarray(0.4 * np.sqrt(variance) + 0.5 * np.maximum(noise / (mean + 1e-9), 1))


def _steady_shortages(plan: Plan) -> tuple[Floats, Floats]:
    """Each item's units short and demanded, starting from its target with ample supply."""
    lane, times, cover = plan.lane, plan.times, int(plan.usual_cover[0])
    last = max(
        len(times.leaves) - 1 - int(plan.usual_cover.max()), min(cover + 1, len(times.leaves) - 1)
    )
    slots = int(times.arrival_slot[last])
    paths = int(np.clip(_STEPS / (len(lane) * max(slots, 1)), _FEWEST_PATHS, _MOST_PATHS))
    random = np.random.default_rng([lane.seed, 1])
    demand = replanned_paths(plan, slots, paths, random)
    # Paths start at all stages of a cycle, so that the scored time holds its share of cycles' ends.
    stage = (
        np.arange(paths)[:, None]
        / paths
        * times.slots.mean[:, : times.leave_slot[cover]].sum(axis=1)
    )
    demand[:, :1] += np.floor(stage + random.random(stage.shape))[:, None] * (cover > 1)
    before_first = times.slots.mean[:, : times.leave_slot[0]].sum(axis=1)
    setting = plan.setting._replace(
        net_stock=(plan.rule.values.target[:, 0] + before_first).clip(min=0).round(),
        lots=0 * plan.setting.lots,
        supply=np.full_like(plan.setting.supply, np.inf),
        locks=np.full(len(lane), -1.0),
    )
    run = plan.run(
        demand,
        plan.undecided(paths, last + 1),
        arrival_slot=arrival_paths(lane, times, paths, random),
        scored_from=int(times.arrival_slot[min(cover // 2 + 1, last - 1)]),
        setting=setting,
    )
    return run.books[:, SHORT].sum(axis=0), run.books[:, DEMAND].sum(axis=0)
