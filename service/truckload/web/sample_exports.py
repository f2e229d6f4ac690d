"""An example as of a given day: its set-up, and the export files that its ERP would write."""

import csv
import datetime
import io
import math
import random
from collections.abc import Iterable, Iterator
from typing import Any, get_args

from truckload.contract.schedule import Weekday
from truckload.web.sample_sites import EXAMPLES, Example, Product

Row = dict[str, object]

_DAYS_OF_SALES = 280
_WEEKDAY_TRADE = (0.9, 0.9, 1.0, 1.1, 1.4, 1.1, 0.6)
_FLYER_DAYS, _FLYER_LIFT = 7, 2.2
# Of the gamma factor on a day's sales. The higher it is, the steadier they are.
_SALES_SHAPE = 9


def example_on(name: str, today: datetime.date) -> dict[str, Any]:
    """The seed is fixed, so a name and a day always give the same files."""
    example = EXAMPLES[name]
    skus = [f"{name[0].upper()}-{101 + index}" for index in range(len(example.products))]

    def dated(lines: Iterable[tuple[int, int, int]], header: str) -> list[Row]:
        return [
            {"Item Code": skus[product], header: _day(today, day), "Quantity": quantity}
            for product, day, quantity in lines
        ]

    open_orders = dated(example.open_orders, "Due Date")
    tables: dict[str, Iterable[Row]] = {
        "items": (_item(example, *pair) for pair in zip(skus, example.products, strict=True)),
        "sales": _sales(example, skus, today, random.Random(name)),
        "stock": _stock(example, skus),
        "receipts": [{"PO Number": f"PO-{4471 + at}"} | row for at, row in enumerate(open_orders)],
        "orders": dated(example.customer_orders, "Date"),
        "supply": dated(example.supply, "Date"),
        "events": _flyers(example, skus, today),
    }
    return {
        "settings": example.settings,
        "lanes": [_lane(lane, today) for lane in example.lanes],
        "files": {table: text for table, rows in tables.items() if (text := _csv(list(rows)))},
    }


def _day(today: datetime.date, days: int) -> datetime.date:
    return today + datetime.timedelta(days)


def _lane(lane: dict[str, Any], today: datetime.date) -> dict[str, Any]:
    """Its loading days follow today's weekday, so that there is always a truck to look at."""
    days = lane["calendar"]
    calendar = {"closed": [_day(today, day).isoformat() for day in days.get("closed", [])]}
    if "dispatch_days" in days:
        weekdays = sorted(_day(today, day).weekday() for day in days["dispatch_days"])
        calendar["dispatch_days"] = [get_args(Weekday)[weekday] for weekday in weekdays]
    return lane | {"review_period": 1, "calendar": calendar}


def _item(example: Example, sku: str, product: Product) -> Row:
    return {
        "Item Code": sku,
        "Description": product.name,
        "Unit": product.unit,
        "Supplier": product.supplier,
        "Unit Cost": f"{product.unit_cost:.2f}",
        "Order Multiple": product.pack_size,
        "Unit Space": f"{math.floor(1e5 / product.units_per_pallet) / 1e5:.5f}",
        "Weight": product.kilograms,
        "Backorder Cost": example.lost_margin and f"{product.unit_cost * example.lost_margin:.2f}",
    }


def _stock(example: Example, skus: list[str]) -> Iterator[Row]:
    for site in example.sites:
        for index, product in enumerate(example.products):
            days = product.days_in_stock * site.stock
            yield {
                "Warehouse": site.name,
                "Item Code": skus[index],
                "On Hand": round(product.sold_a_day * site.size * days),
                "Incoming": str(sum(units for at, _, units in example.open_orders if at == index)),
            }


def _sales(
    example: Example, skus: list[str], today: datetime.date, rng: random.Random
) -> Iterator[Row]:
    promoted = {(at, first + day) for at, first in example.flyers for day in range(_FLYER_DAYS)}
    odd = {(at, day): quantity for at, day, quantity in example.odd_sales}
    for day in range(-_DAYS_OF_SALES, 0):
        date = _day(today, day)
        trade = _WEEKDAY_TRADE[date.weekday()] * (1 + 0.1 * math.cos(2 * math.pi * day / 365))
        for site in example.sites:
            for index, product in enumerate(example.products):
                lift = _FLYER_LIFT if (index, day) in promoted else 1
                luck = rng.gammavariate(_SALES_SHAPE, 1 / _SALES_SHAPE)
                # Rounding up or down at random keeps the slow movers' means.
                sold = int(product.sold_a_day * site.size * trade * lift * luck + rng.random())
                if sold := odd.get((index, day), sold):
                    place = {"Warehouse": site.name, "Item Code": skus[index]}
                    yield {"Date": date, **place, "Quantity": sold}


def _flyers(example: Example, skus: list[str], today: datetime.date) -> Iterator[Row]:
    for product, first in sorted(example.flyers, key=lambda flyer: flyer[1]):
        days = {"Date": _day(today, first), "Until": _day(today, first + _FLYER_DAYS - 1)}
        yield {"Item Code": skus[product], **days, "Name": "Flyer", "Promotion": 1}


def _csv(rows: list[Row]) -> str:
    """A column that no row fills is left out."""
    if not rows:
        return ""
    text = io.StringIO()
    headers = [header for header in rows[0] if any(row[header] for row in rows)]
    writer = csv.DictWriter(text, headers, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
