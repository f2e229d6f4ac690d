"""A small ERP to work against: it sells, books orders, receives them, and writes exports."""

import datetime
import random
from dataclasses import dataclass

from tests.web.browser import as_csv

# In the past, so that a file written by a test is never older than the browser's set clock.
MONDAY = datetime.date(2024, 3, 4)
DAY = datetime.timedelta(1)


@dataclass
class Line:
    place: tuple
    quantity: int
    due: datetime.date
    number: str
    booked: datetime.date | None  # from when the exports show it as on order
    arrives: datetime.date


class Erp:
    """`rates` are the mean daily sales of each (site, SKU). A single site's name is ""."""

    def __init__(self, rates, days_in_stock, seed=0, days_of_sales=70):
        self.rates, self.rng, self.lines, self.sales = rates, random.Random(seed), [], []
        self.on_hand = dict.fromkeys(rates, 10**6)
        self.today = MONDAY - days_of_sales * DAY
        while self.today < MONDAY:
            self.next_day()
        self.on_hand = {place: rate * days_in_stock for place, rate in rates.items()}

    def next_day(self):
        for place, rate in self.rates.items():
            sold = min(round(rate * self.rng.uniform(0.7, 1.3)), self.on_hand[place])
            self.on_hand[place] -= sold
            self.sales.append((place, self.today, sold))
        self.today += DAY
        for line in [line for line in self.lines if line.arrives <= self.today]:
            self.on_hand[line.place] += line.quantity
            self.lines.remove(line)

    def order(self, place, quantity, due, number="", booked_after=0, late=0):
        booked = None if booked_after is None else self.today + booked_after * DAY
        self.lines.append(Line(place, quantity, due, number, booked, due + late * DAY))

    def open_lines(self):
        return [line for line in self.lines if line.booked and line.booked <= self.today]

    def on_order(self, place):
        return sum(line.quantity for line in self.open_lines() if line.place == place)

    def position(self, place):
        """The truth, whatever has been booked."""
        coming = sum(line.quantity for line in self.lines if line.place == place)
        return self.on_hand[place] + coming

    def _csv(self, headers, rows):
        has_sites = any(site for site, _ in self.rates)
        table = [("Warehouse", "SKU", *headers), *((*place, *rest) for place, *rest in rows)]
        return as_csv(row if has_sites else row[1:] for row in table)

    def stock_csv(self):
        rows = [(place, units, self.on_order(place)) for place, units in self.on_hand.items()]
        return self._csv(("On Hand", "On Order"), rows)

    def sales_csv(self, days=1000):
        recent = [sale for sale in self.sales if sale[1] >= self.today - days * DAY]
        return self._csv(("Date", "Quantity"), recent)

    def receipts_csv(self):
        rows = [(line.place, line.due, line.quantity, line.number) for line in self.open_lines()]
        return self._csv(("Due Date", "Quantity", "PO Number"), rows)
