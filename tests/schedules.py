"""Requests for schedule, a check of its loads, and a site that asks it every day.

The check and the site read only the request and the answer, and share no code with the planner.
"""

import copy
import datetime
import math
from collections import Counter, defaultdict

import numpy as np

from truckload.contract.parsing import parse
from truckload.contract.schedule import ScheduleRequest
from truckload.operations.schedule import schedule, todays_trucks

TODAY = datetime.date(2026, 12, 21)  # a Monday
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def day(days):
    return (TODAY + datetime.timedelta(int(days))).isoformat()


def days_to(date):
    return (datetime.date.fromisoformat(date) - TODAY).days


def plan(request, **more):
    return schedule(parse(ScheduleRequest, request), **more)


def trucks_for(request, **more):
    return todays_trucks(parse(ScheduleRequest, request), **more)


def totals(trucks):
    found = Counter()
    for truck in trucks:
        found.update({line.sku: line.quantity for line in truck.lines})
    return found


def drinks(on_hand=(200, 120, 70), problem=(), lager=(), cola=(), tonic=(), **fields):
    """A site that sells 20 LAGER, 12 COLA and 6 TONIC a day."""
    rows = (("LAGER", 20, 14, lager), ("COLA", 12, 9, cola), ("TONIC", 6, 11, tonic))
    items = [
        {"sku": sku, "demand_rate": rate, "holding_cost": cost / 1460, "backorder_cost": cost / 20}
        | dict(more)
        for sku, rate, cost, more in rows
    ]
    supply = {"lead_time": 2, "truck": {"cost": 20, "capacity": 400}, "items": items}
    stock = [{"sku": row[0], "on_hand": units} for row, units in zip(rows, on_hand, strict=True)]
    return {"today": day(0), "problem": supply | dict(problem), "stock": stock} | fields


def generated(seed, chance=0.3, most_items=25):
    """A request in which each optional field is used with this chance."""
    random = np.random.default_rng([seed, 3])

    def maybe(**fields):
        return {name: value for name, value in fields.items() if random.random() < chance}

    def whole(low, high):
        return int(random.integers(low, high + 1))

    items, stock, forecast, receipts, orders = [], [], [], [], []
    scale = float(random.choice([1, 1, 40]))
    for at in range(whole(1, most_items)):
        sku, rate = f"S{at}", float(random.choice([0, 0.2, 2, 5, 15]) * scale)
        pack, holding = whole(1, 12) if random.random() < chance else 1, random.uniform(0.01, 0.1)
        item = {"sku": sku, "holding_cost": holding, "pack_size": pack}
        item |= maybe(fill_rate_target=0.97) or {"backorder_cost": holding * whole(10, 200)}
        item |= maybe(
            shortage_cost=holding * 10,
            unit_space=random.uniform(0.3, 3),
            unit_weight=random.uniform(0, 4),
            line_cost=random.uniform(0, 5),
            shelf_life=whole(2, 20),
            waste_cost=1.0,
        )
        item |= maybe(max_stock=int(rate * whole(4, 20)) + 12) or maybe(min_order=whole(1, 40))
        item |= maybe(**maybe(discontinued=True)) if at else {}
        item |= maybe(**maybe(replaced_by=f"S{at - 1}")) if at else {}
        on_hand = int(rate * random.uniform(-1, 9))
        lots = [{"quantity": max(on_hand, 0) // 2, "expires": day(whole(-2, 9))}]
        line = maybe(on_order=int(rate * 2), backorders=whole(0, 5), lots=lots)
        line |= maybe(available=int(rate * whole(0, 12)))
        mean = rate * random.uniform(0.3, 1.7, 21)
        noise = maybe(variance=(mean * random.choice([0, 0.5, 4, 30])).tolist(), level_sd=0.4)
        for dated in (receipts, orders):
            if random.random() < chance:
                dated.append(
                    {"sku": sku, "date": day(whole(-3, 40)), "quantity": int(rate * 4) + 3}
                )
        items.append(item)
        stock.append({"sku": sku, "on_hand": on_hand} | line)
        forecast.append({"sku": sku, "mean": mean.tolist()} | noise)

    def truck():
        size = 40 + scale * len(items) * random.uniform(2, 50)
        limits = maybe(max_weight=size, min_fill=random.uniform(0.2, 0.9))
        limits |= {"capacity": size} if random.random() < 0.8 else {}
        return {"cost": float(random.choice([0, 0.05, 0.3]) * size)} | limits

    problem = {
        "lead_time": float(random.choice([0, 1, 2, 2.5, 9])),
        "truck": truck(),
        "items": items,
    }
    problem |= maybe(review_period=whole(1, 7), lead_time_sd=1.0, other_trucks=[truck(), truck()])
    calendar = maybe(
        dispatch_days=list(WEEKDAYS[whole(0, 1) :: whole(1, 4)]),
        receiving_days=list(WEEKDAYS[:5]),
        closed=[day(whole(0, 12)) for _ in range(4)],
        max_trucks=whole(1, 3),
    )
    locks = [{"sku": "S0", "quantity": items[0]["pack_size"] * whole(0, 2) * 4}]
    return {
        "today": day(0),
        "problem": problem,
        "stock": stock,
        "forecast": {"start": day(0), "items": forecast},
        "receipts": receipts,
        "orders": orders,
        "calendar": calendar,
    } | maybe(unmet="lost", count_stock="closing", locks=locks, horizon=whole(1, 45))


def check_limits(request, answer):
    """Every departure keeps to the trucks, the items' limits and the calendar."""
    problem, calendar = request["problem"], request.get("calendar", {})
    items = {item["sku"]: item for item in problem["items"]}
    kinds = [problem["truck"], *problem.get("other_trucks", [])]
    departures = [(answer.today, answer.trucks)] if answer.trucks else []
    departures += [(later.date, later.trucks) for later in answer.outlook]
    shipped, last = Counter(), -math.inf
    for date, trucks in departures:
        assert date not in calendar.get("closed", [])
        assert WEEKDAYS[days_to(date) % 7] in calendar.get("dispatch_days", WEEKDAYS)
        assert days_to(date) - last >= problem.get("review_period", 1)
        assert 0 < len(trucks) <= calendar.get("max_trucks", math.inf)
        last = days_to(date)
        for truck in trucks:
            kind = kinds[truck.kind]
            space = sum(ln.quantity * items[ln.sku].get("unit_space", 1) for ln in truck.lines)
            weight = sum(ln.quantity * items[ln.sku].get("unit_weight", 0) for ln in truck.lines)
            limits = kind.get("capacity", math.inf), kind.get("max_weight", math.inf)
            least = kind.get("min_fill", 0) if min(limits) < math.inf else 0
            assert least - 1e-7 <= max(space / limits[0], weight / limits[1]) <= 1 + 1e-9
            assert truck.lines
            assert truck.arrives not in calendar.get("closed", [])
            assert WEEKDAYS[days_to(truck.arrives) % 7] in calendar.get("receiving_days", WEEKDAYS)
            assert days_to(truck.arrives) >= last + problem["lead_time"]
            for line in truck.lines:
                assert line.quantity == line.packs * items[line.sku].get("pack_size", 1) > 0
                assert line.position_after <= items[line.sku].get("max_stock", math.inf)
        for sku, units in totals(trucks).items():
            assert units >= items[sku].get("min_order", 0)
            assert not items[sku].get("discontinued") and not items[sku].get("replaced_by")
            shipped[sku] += units
    for line in request["stock"]:
        assert shipped[line["sku"]] <= line.get("available", math.inf)
    for lock in request.get("locks", []):
        assert totals(answer.trucks)[lock["sku"]] == lock["quantity"]


class AskingSite:
    """Keeps its stock unit by unit, and asks schedule each morning. Items have a demand_rate."""

    def __init__(self, request, seed):
        self._request, self._random = copy.deepcopy(request), np.random.default_rng(seed)
        self._items = {item["sku"]: item for item in request["problem"]["items"]}
        # Each unit on a shelf is its last day of sale.
        self._shelf = {line["sku"]: [] for line in request["stock"]}
        self._waiting, self._road, self._day = Counter(), [], 0
        self.costs, self.demand, self.short = Counter(), Counter(), Counter()
        self.closing = defaultdict(list)
        for line in request["stock"]:
            self._receive(line["sku"], line["on_hand"])

    def _receive(self, sku, units):
        owed = min(units, self._waiting[sku])
        self._waiting[sku] -= owed
        last_day = self._day + self._items[sku].get("shelf_life", 9999) - 1
        self._shelf[sku] += [last_day] * int(units - owed)

    def _ask(self):
        stock = [
            {"sku": sku, "on_hand": len(units), "backorders": self._waiting[sku]}
            for sku, units in self._shelf.items()
        ]
        for line in stock:
            if "shelf_life" in self._items[line["sku"]]:
                lots = Counter(self._shelf[line["sku"]]).items()
                line["lots"] = [{"quantity": n, "expires": day(last)} for last, n in lots]
        receipts = [{"sku": s, "date": day(due), "quantity": n} for due, s, n in self._road]
        today = {"today": day(self._day), "stock": stock, "receipts": receipts}
        return trucks_for(self._request | today)

    def pass_day(self):
        trucks = self._ask()
        self.costs["ordering"] += sum(truck.cost for truck in trucks)
        for sku, units in totals(trucks).items():
            self.costs["lines"] += self._items[sku].get("line_cost", 0)
            self._road.append((days_to(trucks[0].arrives), sku, units))
        for due, sku, units in self._road:
            if due == self._day:
                self._receive(sku, units)
        self._road = [load for load in self._road if load[0] > self._day]
        for sku, item in self._items.items():
            self._sell(sku, item)
        self._day += 1

    def _sell(self, sku, item):
        shelf, closing = self._shelf[sku], self._request.get("count_stock") == "closing"
        times = np.sort(self._random.random(self._random.poisson(item["demand_rate"])))
        held = waited = 0.0
        for number, gap in enumerate(np.diff([0, *times, 1])):
            held, waited = held + gap * len(shelf), waited + gap * self._waiting[sku]
            if number < len(times) and shelf:
                shelf.pop(0)
            elif number < len(times):
                self.short[sku] += 1
                self.costs["backorder"] += item.get("backorder_cost", 0)
                self._waiting[sku] += self._request.get("unmet") != "lost"
        self.demand[sku] += len(times)
        expired = shelf.count(self._day)
        del shelf[:expired]
        held, waited = (len(shelf), self._waiting[sku]) if closing else (held, waited)
        self.costs["waste"] += expired * item.get("waste_cost", 0)
        self.costs["holding"] += held * item["holding_cost"]
        self.costs["shortage"] += waited * item.get("shortage_cost", 0)
        self.closing[sku].append(len(shelf) - self._waiting[sku])


def lived(request, runs, days):
    """Each run's cost per day and fill rate, and its closing stock as (runs, items, days)."""
    costs, fills, stock = [], [], []
    for seed in range(runs):
        site = AskingSite(request, seed)
        for _ in range(days):
            site.pass_day()
        costs.append(site.costs.total() / days)
        fills.append(1 - site.short.total() / site.demand.total())
        stock.append([site.closing[sku] for sku in sorted(site.closing)])
    return np.array(costs), np.array(fills), np.array(stock)
