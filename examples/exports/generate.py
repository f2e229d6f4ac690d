"""Write the example exports: a year of an invented drinks depot, in cases.

Run `python examples/exports/generate.py [FOLDER]`. The seed is fixed, so the files do not change.
"""

import csv
import datetime
import math
import random
import sys
from pathlib import Path

FIRST_DAY, DAYS = datetime.date(2025, 1, 1), 365
WEEKDAYS = (0.9, 0.9, 1.0, 1.2, 1.6, 1.4, 0.0)

# Name, cost and kg of a case, cases in a layer, cases sold a day, and how much summer adds.
DRINKS = [
    ("Still water 6 x 1.5 l", 2.10, 9.4, 20, 34, 0.35),
    ("Still water 24 x 0.5 l", 4.30, 12.6, 12, 22, 0.40),
    ("Sparkling water 12 x 1 l", 4.90, 12.8, 12, 16, 0.30),
    ("Cola 24 x 0.33 l", 9.60, 8.6, 10, 26, 0.15),
    ("Cola zero 24 x 0.33 l", 9.60, 8.4, 10, 18, 0.15),
    ("Cola 6 x 2 l", 6.80, 12.9, 8, 11, 0.10),
    ("Lemonade 24 x 0.33 l", 8.90, 8.6, 10, 9, 0.35),
    ("Orangeade 24 x 0.33 l", 8.90, 8.6, 10, 7, 0.25),
    ("Tonic water 24 x 0.2 l", 11.40, 9.1, 6, 5, 0.20),
    ("Ginger ale 24 x 0.2 l", 11.90, 9.1, 6, 2.5, 0.0),
    ("Iced tea peach 12 x 0.5 l", 7.20, 6.6, 12, 8, 0.50),
    ("Iced tea lemon 12 x 0.5 l", 7.20, 6.6, 12, 6, 0.50),
    ("Orange juice 12 x 1 l", 16.50, 13.0, 5, 7, -0.10),
    ("Apple juice 12 x 1 l", 12.80, 13.0, 5, 5, -0.05),
    ("Energy drink 24 x 0.25 l", 21.00, 6.7, 6, 10, 0.05),
    ("Sports drink 12 x 0.5 l", 9.90, 6.6, 6, 4, 0.30),
    ("Lager 24 x 0.5 l", 17.50, 12.7, 9, 21, 0.25),
    ("Pale ale 24 x 0.33 l", 26.00, 8.5, 9, 6, 0.10),
    ("Stout 24 x 0.44 l", 29.00, 11.2, 9, 2, -0.30),
    ("Alcohol-free lager 24 x 0.33 l", 15.20, 8.5, 9, 4, 0.15),
    ("Dry cider 12 x 0.5 l", 14.60, 10.8, 6, 3, 0.45),
    ("Rosé spritzer 12 x 0.25 l", 18.40, 3.3, 4, 1.2, 0.60),
    ("Elderflower cordial 6 x 0.5 l", 13.10, 6.2, 2, 0.4, 0.20),
    ("Cold brew coffee 12 x 0.25 l", 15.80, 3.3, 4, 3, 0.0),
]
# The last drink is launched in the summer.
LAUNCH = 190


def poisson(rng: random.Random, mean: float) -> int:
    count, elapsed = 0, rng.expovariate(1)
    while elapsed < mean:
        count, elapsed = count + 1, elapsed + rng.expovariate(1)
    return count


def write(path: Path, rows: list[list[object]], separator: str = ",") -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=separator, lineterminator="\n").writerows(rows)


def main(folder: Path) -> None:
    rng = random.Random(7)
    skus = [f"{410 + 10 * index:05d}" for index in range(len(DRINKS))]

    items: list[list[object]] = [
        ["Item No.", "Description", "Unit Cost", "Order Multiple", "Gross Weight"]
    ]
    for sku, (name, cost, kilograms, layer, _, _) in zip(skus, DRINKS, strict=True):
        items.append([sku, name, f"{cost:.2f}", layer, kilograms])
    write(folder / "items.csv", items)

    sales: list[list[object]] = [["Posting Date", "Item No.", "Quantity"]]
    for offset in range(DAYS):
        day = FIRST_DAY + datetime.timedelta(offset)
        summer = math.cos(2 * math.pi * (offset - 200) / 365)
        # A busy day is busy for every drink.
        trade = WEEKDAYS[day.weekday()] * rng.gammavariate(25, 1 / 25)
        for sku, (*_, rate, season) in zip(skus, DRINKS, strict=True):
            sold = poisson(rng, rate * (1 + season * summer) * trade * rng.gammavariate(5, 1 / 5))
            if sold and (sku != skus[-1] or offset >= LAUNCH):
                sales.append([f"{day:%d.%m.%Y}", sku, sold])
    write(folder / "sales.csv", sales, ";")

    lines = [
        [sku, round(rate * rng.uniform(2, 8)), layer * 2 if rng.random() < 0.15 else 0, 0]
        for sku, (_, _, _, layer, rate, _) in zip(skus, DRINKS, strict=True)
    ]
    lines[3][1:] = [0, 0, 14]
    totals = [sum(line[column] for line in lines) for column in (1, 2, 3)]
    header = ["Item No.", "Inventory", "Qty. on Purch. Order", "Qty. on Sales Order"]
    title = ["Stock by item, 31.12.2025"]
    write(folder / "stock.csv", [title, [], header, *lines, ["Total", *totals]], ";")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
