"""Which items have no stock today, so that their silence is not read as the end of their demand."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from truckload.contract.history import SalesRow

# Up to this share of what an item sells on a day with sales is as good as no stock.
_REMNANT = 0.25


def out_of_stock(history: Iterable[SalesRow], stock: Mapping[str, float]) -> set[str]:
    """Books often keep a unit or two of an item that has run out, broken or never to be found."""
    units: defaultdict[str, float] = defaultdict(float)
    days: defaultdict[str, set[str]] = defaultdict(set)
    for row in history:
        if row["quantity"] > 0:
            units[row["sku"]] += row["quantity"]
            days[row["sku"]].add(row["date"])
    remnant = {sku: _REMNANT * units[sku] / len(days[sku]) for sku in units}
    return {sku for sku, left in stock.items() if left <= remnant.get(sku, 0)}
