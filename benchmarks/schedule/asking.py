"""Asks the planner, as a user would."""

import datetime

from truckload.contract.schedule import ScheduleRequest
from truckload.operations.schedule import todays_trucks

MONDAY = datetime.date(2026, 1, 5)


def date(day):
    return (MONDAY + datetime.timedelta(int(day))).isoformat()


def ask(request, day, on_hand, **more):
    """The units of each item, in the problem's order, and the trucks."""
    skus = [item["sku"] for item in request["problem"]["items"]]
    stock = [{"sku": sku, "on_hand": int(units)} for sku, units in zip(skus, on_hand, strict=True)]
    trucks = todays_trucks(ScheduleRequest(**request, today=date(day), stock=stock, **more))
    units = dict.fromkeys(skus, 0)
    for truck in trucks:
        for line in truck.lines:
            units[line.sku] += int(line.quantity)
    return list(units.values()), trucks
