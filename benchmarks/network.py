"""What sharing is worth on real sales: the juice of twelve stores, replayed for half a year.

    python -m benchmarks.network [wait] [lost] [rounds]

Each week, every way of planning gets the same forecast, made from earlier sales and the coming
promotions. The lanes and costs below are assumed. A store's absent week has no demand.
"""

import csv
import itertools
import sys
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import truckload
from benchmarks.network_bounds import floor, hindsight
from truckload.engine.replay.books import ShelfRules, Shelves

PANEL = Path(__file__).resolve().parents[2] / "shared" / "data" / "panels" / "juice_stores"
WEEKS, WARM_UP, LOOK_AHEAD = 26, 3, 8
LEAD_TIME = 1
HOLDING = 0.07
TERMS = {"holding_cost": HOLDING, "pack_size": 2}
# What a week of waiting costs, as a share of running short. The juice panel has 0.7 and 2.
WAITING_SHARE = 0.35
SUPPLIED_SHARE = 0.9
# A truck to one store costs a drive and a stop. A round costs the drive, and each of its stops.
DRIVE, STOP, CAPACITY = 60, 30, 3000
TRANSPORTS = (
    (DRIVE, STOP, CAPACITY),
    (200, 100, 3000),
    (300, 150, 6000),
    (600, 300, 12_000),
    (150, 150, 6000),
    (100, 200, 6000),
)
SMALL_STORES, STORES_IN_A_ROUND = 6, 3

Ints = NDArray[np.int64]
Json = dict[str, Any]


def rows(name: str) -> list[Json]:
    with (PANEL / f"{name}.csv").open() as file:
        return [
            {
                key: text if key in ("date", "site", "sku") else float(text)
                for key, text in row.items()
            }
            for row in csv.DictReader(file)
        ]


HISTORY, EVENTS = rows("history"), rows("events")
DATES, SITES, SKUS = (sorted({row[key] for row in HISTORY}) for key in ("date", "site", "sku"))
START = len(DATES) - WEEKS
# What a unit short costs at each store.
LIKE_STORES, UNLIKE_STORES = np.full(len(SITES), 2), np.resize([1, 3], len(SITES))
DEMAND = np.zeros((len(DATES), len(SITES), len(SKUS)), np.int64)
for sale in HISTORY:
    cell = DATES.index(sale["date"]), SITES.index(sale["site"]), SKUS.index(sale["sku"])
    DEMAND[cell] = round(sale["quantity"])


@cache
def forecast(week: int) -> Json:
    past = [row for row in HISTORY if row["date"] < DATES[week]]
    asked = {"today": DATES[week], "time_unit": "week", "horizon": 2 * LOOK_AHEAD}
    return truckload.forecast(asked, history=past, events=EVENTS).forecast.model_dump()


class Week(NamedTuple):
    loads: Ints  # (sites, SKUs)
    transport: float


class Score(NamedTuple):
    """Per week."""

    holding: float
    short: float
    transport: float
    fill_rate: float


def planned(
    week: int,
    shelves: Shelves,
    lanes: list[Json],
    short: Ints = LIKE_STORES,
    unmet: str = "lost",
    **fields: Any,
) -> Week:
    sites = [site for lane in lanes for site in lane["sites"]]
    pairs = [(site, sku, (SITES.index(site), at)) for site in sites for at, sku in enumerate(SKUS)]
    expected, waiting = forecast(week), WAITING_SHARE * short * (unmet == "wait")
    answer = truckload.network(
        fields,
        today=DATES[week],
        horizon=1,
        unmet=unmet,
        lanes=lanes,
        items=[
            {"site": site, "sku": sku, "backorder_cost": int(short[at[0]]), **TERMS}
            | {"shortage_cost": float(waiting[at[0]])}
            for site, sku, at in pairs
        ],
        forecast=expected | {"items": [one for one in expected["items"] if one["site"] in sites]},
        stock=[
            {"site": site, "sku": sku, "on_hand": int(shelves.net[at])} for site, sku, at in pairs
        ],
        receipts=[
            {"site": site, "sku": sku, "date": DATES[week], "quantity": int(shelves.on_order[at])}
            for site, sku, at in pairs
        ],
    )
    loads, transport = np.zeros_like(shelves.net), 0.0
    trucks = [truck for lane in answer.lanes for truck in lane.trucks]
    for truck in trucks:
        transport += truck.cost + lanes[0]["stop_cost"] * len({line.site for line in truck.lines})
        for line in truck.lines:
            loads[SITES.index(line.site), SKUS.index(line.sku)] += line.quantity
    return Week(loads, transport)


def replay(
    plan: Callable[[int, Shelves], Week],
    sites: list[str],
    short: Ints = LIKE_STORES,
    unmet: str = "lost",
) -> Score:
    counted = np.isin(SITES, sites)[:, None]
    opening = np.rint(2 * np.median(DEMAND[START - 13 : START], axis=0)).astype(np.int64)
    shelves = Shelves(opening * counted, LEAD_TIME, 0, ShelfRules(lost=unmet == "lost"))
    sums = np.zeros(5)
    for week in range(START, START + WEEKS):
        sent, demand = plan(week, shelves), DEMAND[week] * counted
        books = shelves.pass_period(sent.loads, demand)
        if week >= START + WARM_UP:
            cost = short @ (books.short + WAITING_SHARE * books.waiting).sum(axis=1)
            sums += books.on_hand.sum(), cost, sent.transport, books.short.sum(), demand.sum()
    on_hand, short_cost, transport, short_units, sold = sums / (WEEKS - WARM_UP)
    return Score(HOLDING * on_hand, short_cost, transport, 1 - short_units / sold)


def lane(sites: list[str], cost: float, stop_cost: float = 0, capacity: float = CAPACITY) -> Json:
    truck = {"cost": cost, "capacity": capacity}
    terms = {"lead_time": LEAD_TIME, "truck": truck, "stop_cost": stop_cost}
    return {"id": sites[0], "sites": sites, **terms}


OWN_TRUCKS = [lane([site], DRIVE + STOP) for site in SITES]


def week_date(week: int) -> str:
    return str(date.fromisoformat(DATES[0]) + timedelta(weeks=week))


def in_proportion(orders: Ints, supply: Ints) -> Ints:
    """Each SKU's orders cut alike, in whole packs. The largest remainders get what is left."""
    pack = int(TERMS["pack_size"])
    packs = orders / pack * np.minimum(1, supply // pack * pack / orders.sum(axis=0).clip(min=1))
    whole = np.floor(packs + 1e-9).astype(np.int64)
    rank = np.argsort(np.argsort(whole - packs, axis=0), axis=0)
    return pack * (whole + (rank < np.rint((packs - whole).sum(axis=0))))


def shared(weekly: Ints, short: Ints, unmet: str, by_need: bool) -> tuple[Score, Ints, Ints]:
    """`weekly` is shaped (weeks, SKUs). What is not loaded waits at the supplier.

    Also gives the stores' stock and the supplier's as the warm-up ends.
    """
    left, warm = np.zeros(len(SKUS), np.int64), []

    def plan(week: int, shelves: Shelves) -> Week:
        nonlocal left
        if week == START + WARM_UP:
            warm.extend([shelves.net + shelves.on_order, left])
        left = left + weekly[week]
        if by_need:
            coming = [left, *weekly[week + 1 : week + LOOK_AHEAD]]
            supply = [
                {"sku": sku, "date": week_date(week + later), "quantity": int(units)}
                for later, amounts in enumerate(coming)
                for sku, units in zip(SKUS, amounts, strict=True)
            ]
            sent = planned(week, shelves, OWN_TRUCKS, short, unmet, supply=supply)
        else:
            orders = planned(week, shelves, OWN_TRUCKS, short, unmet)
            sent = orders._replace(loads=in_proportion(orders.loads, left))
        left = left - sent.loads.sum(axis=0)
        assert left.min() >= 0
        return sent

    return replay(plan, SITES, short, unmet), *warm


def supplies() -> dict[str, Ints]:
    """A supply that follows the sales knows their future, which a plant's steady rate does not."""
    sold = DEMAND.sum(axis=1)
    steady = np.tile(sold[START : START + WEEKS].mean(axis=0), (len(DATES) + LOOK_AHEAD, 1))
    ways = {"following the sales": np.roll(sold, -LEAD_TIME, axis=0), "steady": steady}
    return {name: (SUPPLIED_SHARE * units).astype(np.int64) for name, units in ways.items()}


def show(name: str, score: Score, figure: float, yardstick: float) -> None:
    print(
        f"  {name:32} holding {score.holding:7.1f}  short {score.short:7.1f}  "
        f"transport {score.transport:7.1f}  fill {score.fill_rate:.1%}  {figure / yardstick:.3f}",
        flush=True,
    )


def show_bounds(weekly: Ints, short: Ints, stock: Ints, left: Ints, yardstick: float) -> None:
    """From the stock that the yardstick had after the warm-up."""
    weeks = slice(START + WARM_UP, START + WEEKS)
    supply = np.vstack([weekly[weeks][0] + left, weekly[weeks][1:]])
    skus = [(DEMAND[weeks, :, at], stock[:, at], supply[:, at], short) for at in range(len(SKUS))]
    bounds = {"the missing units alone": floor, "hindsight": partial(hindsight, holding=HOLDING)}
    for name, bound in bounds.items():
        cost = sum(bound(*sku) for sku in skus) / (WEEKS - WARM_UP)
        print(f"  {name:32} {cost:7.1f}  {cost / yardstick:.3f}", flush=True)


def compare_sharing(unmet: str) -> None:
    stores = {"like": LIKE_STORES, "unlike": UNLIKE_STORES}
    for (kind, short), (flow, weekly) in itertools.product(stores.items(), supplies().items()):
        print(f"Unmet: {unmet}. {kind.title()} stores, supply {flow}. Last: holding + short")
        plain, *warm = shared(weekly, short, unmet, by_need=False)
        needed, *_ = shared(weekly, short, unmet, by_need=True)
        for label, score in (("in proportion to orders", plain), ("by need", needed)):
            show(label, score, sum(score[:2]), sum(plain[:2]))
        if unmet == "lost":
            show_bounds(weekly, short, *warm, sum(plain[:2]))


def wait() -> None:
    compare_sharing("wait")


def lost() -> None:
    compare_sharing("lost")
    print("Like stores with unlimited supply, for what the forecast's errors cost")
    score = replay(partial(planned, lanes=OWN_TRUCKS), SITES)
    print(f"  holding + short {sum(score[:2]):7.1f}", flush=True)


def compare_rounds(drive: float, stop: float, capacity: float) -> None:
    small = [SITES[at] for at in DEMAND[:START].sum(axis=(0, 2)).argsort()[:SMALL_STORES]]
    groups = [small[at : at + STORES_IN_A_ROUND] for at in range(0, len(small), STORES_IN_A_ROUND)]
    every_stop = drive + STORES_IN_A_ROUND * stop
    ways = {
        "separate trucks": [lane([site], drive + stop, 0, capacity) for site in small],
        "rounds that call everywhere": [lane(group, every_stop, 0, capacity) for group in groups],
        "rounds that choose their stops": [lane(group, drive, stop, capacity) for group in groups],
    }
    print(
        f"The {SMALL_STORES} smallest stores, a stop for {stop}. Last: the total cost, as a ratio"
    )
    scores = {name: replay(partial(planned, lanes=lanes), small) for name, lanes in ways.items()}
    for name, score in scores.items():
        show(name, score, sum(score[:3]), sum(scores["separate trucks"][:3]))


def rounds() -> None:
    for transport in TRANSPORTS:
        compare_rounds(*transport)


if __name__ == "__main__":
    for part in (wait, lost, rounds):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
