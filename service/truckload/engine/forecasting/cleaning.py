"""From sales as they were booked to the demand that a forecast should learn from."""

from dataclasses import dataclass

import numpy as np

from truckload.engine.forecasting.odd_sales import OddSale, find_odd_sales
from truckload.engine.forecasting.reversals import Reversal
from truckload.engine.forecasting.sales import Flags, Floats, SalesFlags
from truckload.engine.forecasting.sold_out import find_sold_out, with_lost_sales

# Sales are summed in millionths, so less than this is what rounding left of a reversed sale.
_DECIMALS = 6


@dataclass(frozen=True)
class Cleaned:
    demand: Floats
    """Shaped (periods, items): without odd and reversed sales, and with the sales lost."""
    sold_out: Flags
    odd: list[OddSale]
    reversals: list[Reversal]


def clean(
    demand: Floats,
    week: int,
    flags: SalesFlags | None = None,
    events: Flags | None = None,
    out_of_stock: Flags | None = None,
) -> Cleaned:
    """`demand` is a history's first periods, and nothing of the later ones is read.

    `events` marks the periods and items whose high sales have a known cause, and `out_of_stock`
    the items that have no stock now, where that is known.
    """
    periods, days = len(demand), 7 // week
    kept = np.zeros(demand.shape, bool) if flags is None else flags.kept[:periods]
    reversals = [
        reversal
        for reversal in (flags.reversals if flags else [])
        if reversal.credited_on // days < periods
        and not kept[reversal.sold_on // days, reversal.item]
    ]
    demand = demand.copy()
    for item, sold_on, credited_on, quantity, hidden_sales in reversals:
        if sold_on < credited_on:
            demand[credited_on // days, item] += hidden_sales
            rest = round(demand[sold_on // days, item] - quantity, _DECIMALS)
            demand[sold_on // days, item] = max(rest, 0)

    found = find_odd_sales(demand, week, None if events is None else events[:periods])
    odd = [sale for sale in found if not kept[sale.period, sale.item]]
    for sale in odd:
        demand[sale.period, sale.item] = sale.counted_as

    marked = None if flags is None else flags.out_of_stock[:periods]
    sold_out = find_sold_out(demand, week, marked, out_of_stock)
    return Cleaned(with_lost_sales(demand, week, sold_out), sold_out, odd, reversals)
