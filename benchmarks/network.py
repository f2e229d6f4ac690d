"""What sharing is worth on real sales: the juice of twelve stores, replayed for half a year.

    python -m benchmarks.network [like] [unlike] [rounds]

Each week, every way of planning gets the same forecast, made from earlier sales and the coming
promotions. The lanes and costs below are assumed. A store's absent week has no demand.
"""

import csv
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import truckload
from truckload.engine.replay.books import ShelfRules, Shelves

PANEL = Path(__file__).resolve().parents[2] / "shared" / "data" / "panels" / "juice_stores"
WEEKS, WARM_UP, LOOK_AHEAD = 26, 3, 8
LEAD_TIME = 1
HOLDING = 0.07
TERMS = {"holding_cost": HOLDING, "pack_size": 2}
SUPPLIED_SHARE = 0.9
# A truck to one store costs a drive and a stop. A round costs the drive, and each of its stops.
DRIVE, STOP, CAPACITY = 60, 30, 3000
# Where transport is ten times as dear and trucks are large, a stop is not worth making every week.
DEAR_TRANSPORT = 600, 300, 12_000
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
# What a lost sale costs at each store.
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
    week: int, shelves: Shelves, lanes: list[Json], short: Ints = LIKE_STORES, **fields: Any
) -> Week:
    sites = [site for lane in lanes for site in lane["sites"]]
    pairs = [(site, sku, (SITES.index(site), at)) for site in sites for at, sku in enumerate(SKUS)]
    expected = forecast(week)
    answer = truckload.network(
        fields,
        today=DATES[week],
        horizon=1,
        unmet="lost",
        lanes=lanes,
        items=[
            {"site": site, "sku": sku, "backorder_cost": int(short[at[0]]), **TERMS}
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
    plan: Callable[[int, Shelves], Week], sites: list[str], short: Ints = LIKE_STORES
) -> Score:
    counted = np.isin(SITES, sites)[:, None]
    opening = np.rint(2 * np.median(DEMAND[START - 13 : START], axis=0)).astype(np.int64)
    shelves = Shelves(opening * counted, LEAD_TIME, 0, ShelfRules(lost=True))
    sums = np.zeros(5)
    for week in range(START, len(DATES)):
        sent, demand = plan(week, shelves), DEMAND[week] * counted
        books = shelves.pass_period(sent.loads, demand)
        if week >= START + WARM_UP:
            lost = books.short.sum(axis=1)
            sums += books.on_hand.sum(), short @ lost, sent.transport, lost.sum(), demand.sum()
    on_hand, lost_cost, transport, lost_units, sold = sums / (WEEKS - WARM_UP)
    return Score(HOLDING * on_hand, lost_cost, transport, 1 - lost_units / sold)


def lane(sites: list[str], cost: float, stop_cost: float = 0, capacity: float = CAPACITY) -> Json:
    truck = {"cost": cost, "capacity": capacity}
    terms = {"lead_time": LEAD_TIME, "truck": truck, "stop_cost": stop_cost}
    return {"id": sites[0], "sites": sites, **terms}


def in_proportion(orders: Ints, supply: Ints) -> Ints:
    """Each SKU's orders cut alike, in whole packs. The largest remainders get what is left."""
    pack = int(TERMS["pack_size"])
    packs = orders / pack * np.minimum(1, supply // pack * pack / orders.sum(axis=0).clip(min=1))
    whole = np.floor(packs + 1e-9).astype(np.int64)
    rank = np.argsort(np.argsort(whole - packs, axis=0), axis=0)
    return pack * (whole + (rank < np.rint((packs - whole).sum(axis=0))))


def shared(weekly: Ints, short: Ints, by_need: bool) -> Score:
    """`weekly` is shaped (weeks, SKUs). What is not loaded waits at the supplier."""
    lanes, left = [lane([site], DRIVE + STOP) for site in SITES], np.zeros(len(SKUS), np.int64)

    def plan(week: int, shelves: Shelves) -> Week:
        nonlocal left
        left = left + weekly[week]
        if by_need:
            coming = [left, *weekly[week + 1 : week + LOOK_AHEAD]]
            supply = [
                {"sku": sku, "date": DATES[week + later], "quantity": int(units)}
                for later, amounts in enumerate(coming)
                for sku, units in zip(SKUS, amounts, strict=True)
            ]
            sent = planned(week, shelves, lanes, short, supply=supply)
        else:
            orders = planned(week, shelves, lanes, short)
            sent = orders._replace(loads=in_proportion(orders.loads, left))
        left = left - sent.loads.sum(axis=0)
        assert left.min() >= 0
        return sent

    return replay(plan, SITES, short)


def show(name: str, score: Score, figure: float, yardstick: float) -> None:
    print(
        f"  {name:32} holding {score.holding:7.1f}  lost {score.short:7.1f}  "
        f"transport {score.transport:7.1f}  fill {score.fill_rate:.1%}  {figure / yardstick:.3f}",
        flush=True,
    )


def compare_sharing(title: str, short: Ints) -> None:
    print(f"Supply is {SUPPLIED_SHARE:.0%} of demand, {title}. Last: holding + lost, as a ratio")
    weekly = (SUPPLIED_SHARE * np.roll(DEMAND.sum(axis=1), -LEAD_TIME, axis=0)).astype(np.int64)
    plain, needed = shared(weekly, short, by_need=False), shared(weekly, short, by_need=True)
    for label, score in (("in proportion to orders", plain), ("by need", needed)):
        show(label, score, score.holding + score.short, plain.holding + plain.short)


def like() -> None:
    compare_sharing("and the stores are alike", LIKE_STORES)


def unlike() -> None:
    compare_sharing("and every other store loses less on a sale", UNLIKE_STORES)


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
    compare_rounds(*DEAR_TRANSPORT)
    compare_rounds(DRIVE, STOP, CAPACITY)


if __name__ == "__main__":
    for part in (like, unlike, rounds):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
