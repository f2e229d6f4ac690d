"""The page's examples: invented sites, as the export files that their ERPs would write."""

import csv
import datetime
import io
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

_LAST_DAY, _DAYS = datetime.date(2026, 6, 30), 280
_WEEKDAYS = (0.9, 0.9, 1.0, 1.1, 1.4, 1.1, 0.6)


class Product(NamedTuple):
    name: str
    unit_cost: float
    pack_size: int
    units_per_pallet: int
    kilograms: float
    sold_a_day: float
    days_in_stock: float


class Example(NamedTuple):
    title: str
    summary: str
    settings: dict[str, str]  # what a planner would type into the page's form
    products: list[Product]
    lost_margin: float = 0  # the share of its cost that a unit short loses; 0 leaves it unpriced


EXAMPLES = {
    "drinks": Example(
        "Drinks wholesaler",
        "12 drinks on a truck of 12 pallets, with a price on running short.",
        {"lead_time": "2", "cost": "240", "capacity": "12", "max_weight": "9000"}
        | {"currency": "€", "space": "pallets", "weight": "kg"},
        [
            Product("Spring water 1.5 l", 4.2, 16, 80, 9.5, 30, 4.1),
            Product("Soda water 1 l", 7.5, 12, 60, 12.7, 13, 6.0),
            Product("Cola cans", 14.0, 10, 100, 8.5, 24, 2.9),
            Product("Diet cola cans", 14.0, 10, 100, 8.4, 15, 5.2),
            Product("Cloudy lemonade", 13.0, 10, 100, 8.7, 8, 9.5),
            Product("Mango juice", 24.0, 6, 60, 12.9, 6, 4.4),
            Product("Green iced tea", 11.5, 12, 120, 6.5, 9, 7.3),
            Product("Energy cans", 31.0, 6, 120, 6.8, 11, 3.6),
            Product("Pilsner bottles", 22.0, 8, 40, 18.5, 19, 4.8),
            Product("Wheat beer", 29.0, 4, 40, 18.0, 5, 12.0),
            Product("Pear cider", 21.0, 6, 60, 11.0, 3, 16.0),
            Product("Ginger beer", 19.0, 4, 96, 7.2, 1.5, 10.0),
        ],
        lost_margin=0.3,
    ),
    "builders": Example(
        "Builders' merchant",
        "6 heavy or bulky goods that share one truck, with a 97% service target.",
        {"lead_time": "3", "cost": "420", "capacity": "26", "max_weight": "18000"}
        | {"currency": "£", "space": "pallets", "weight": "kg"}
        | {"shortage": "target", "fill_rate_target": "97"},
        [
            Product("Cement 25 kg", 6.5, 14, 56, 25, 34, 4.5),
            Product("Plaster 25 kg", 9.8, 8, 48, 25, 16, 6.5),
            Product("Tile adhesive 20 kg", 15.0, 6, 54, 20, 7, 11.0),
            Product("Loft insulation roll", 27.0, 6, 18, 9, 13, 5.0),
            Product("Foam board 50 mm", 22.0, 4, 20, 4.5, 11, 8.0),
            Product("Drain pipe 3 m", 12.5, 5, 40, 4.8, 4, 14.0),
        ],
    ),
}


@cache
def exports(name: str) -> dict[str, str]:
    """The item, sales and stock files as CSV. The seed is fixed, so they never change."""
    example = EXAMPLES[name]
    products = {
        f"{name[0].upper()}-{101 + index}": product
        for index, product in enumerate(example.products)
    }
    stock = [(sku, round(p.sold_a_day * p.days_in_stock), 0) for sku, p in products.items()]
    return {
        "items": _csv(_items(products, example.lost_margin)),
        "sales": _csv([("Date", "Item Code", "Quantity"), *_sales(products, random.Random(name))]),
        "stock": _csv([("Item Code", "On Hand", "Incoming"), *stock]),
    }


def _items(products: dict[str, Product], lost_margin: float) -> Iterator[Sequence[object]]:
    width = 7 if lost_margin else 6
    yield (
        *("Item Code", "Description", "Unit Cost", "Order Multiple"),
        *("Unit Space", "Weight", "Backorder Cost"),
    )[:width]
    for sku, product in products.items():
        terms = (product.pack_size, f"{1 / product.units_per_pallet:.5f}", product.kilograms)
        lost = f"{product.unit_cost * lost_margin:.2f}"
        yield (sku, product.name, f"{product.unit_cost:.2f}", *terms, lost)[:width]


def _sales(products: dict[str, Product], rng: random.Random) -> Iterator[Sequence[object]]:
    for days_ago in reversed(range(_DAYS)):
        day = _LAST_DAY - datetime.timedelta(days_ago)
        trade = _WEEKDAYS[day.weekday()] * (1 + 0.1 * math.cos(2 * math.pi * days_ago / 365))
        for sku, product in products.items():
            mean = product.sold_a_day * trade * rng.gammavariate(6, 1 / 6)
            # Rounding up or down at random keeps the slow movers' means.
            if sold := int(mean + rng.random()):
                yield day.isoformat(), sku, sold


def _csv(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()
