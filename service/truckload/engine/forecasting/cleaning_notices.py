"""Tells people what was set aside from their sales, and what was added for stock-outs."""

from typing import NamedTuple

import numpy as np

from truckload.contract.answers import Notice
from truckload.contract.notice_limit import at_most
from truckload.engine.forecasting.cleaning import Cleaned
from truckload.engine.forecasting.sales import Sales

# What lies further back hardly moves a forecast, so it calls for no action.
_RECENT_WEEKS = 26
_SOLD_OUT_WEEKS = 8


class SaleSetAside(NamedTuple):
    sku: str
    date: str
    quantity: float
    counted_as: float
    reason: str


def set_aside(sales: Sales, cleaned: Cleaned) -> list[SaleSetAside]:
    """The odd sales and then the reversed ones, each with the latest first."""
    return _odd(sales, cleaned) + _reversed(sales, cleaned)


def cleaning_notices(sales: Sales, cleaned: Cleaned) -> list[Notice]:
    recent = sales.date(len(cleaned.demand) - _RECENT_WEEKS * sales.periods_per_week)
    odd = [
        _notice(
            "odd_sale",
            sale,
            "If such orders will come again, keep it with keep_sales "
            f"(--keep-sale {sale.sku}={sale.date}).",
            sale.date >= recent,
        )
        for sale in _odd(sales, cleaned)
    ]
    credited = [
        _notice("reversed_sale", sale, "The pair counts as nothing.", sale.date >= recent)
        for sale in _reversed(sales, cleaned)
    ]
    return [
        *at_most(odd, "{:,} earlier odd sales were set aside too. keep_odd_sales keeps them all."),
        *at_most(credited, "{:,} earlier sales that were credited were set aside too."),
        *at_most(_sold_out(sales, cleaned), "{:,} more SKUs look sold out, or lately were."),
    ]


def _notice(code: str, sale: SaleSetAside, advice: str, recent: bool) -> Notice:
    return Notice(
        code=code,
        sku=sale.sku,
        date=sale.date,
        quantity=sale.quantity,
        severity="warning" if recent else "info",
        message=f"The sale of {sale.quantity:,.10g} of SKU {sale.sku} on {sale.date} was set "
        f"aside: {sale.reason}. {advice}",
    )


def _odd(sales: Sales, cleaned: Cleaned) -> list[SaleSetAside]:
    found = []
    for period, item, sold, counted_as in reversed(cleaned.odd):
        date, quantity = sales.largest_sale(period, item, sold - counted_as)
        reason = "it is far beyond the item's other sales, like a one-off order or a typing slip"
        counts = max(counted_as - max(sold - quantity, 0), 0)
        found.append(SaleSetAside(sales.skus[item], date, quantity, counts, reason))
    return found


def _reversed(sales: Sales, cleaned: Cleaned) -> list[SaleSetAside]:
    return [
        SaleSetAside(
            sales.skus[reversal.item],
            sales.date(0, reversal.sold_on),
            reversal.quantity,
            0,
            f"it was credited on {sales.date(0, reversal.credited_on)}",
        )
        for reversal in sorted(cleaned.reversals, key=lambda reversal: -reversal.sold_on)
    ]


def _sold_out(sales: Sales, cleaned: Cleaned) -> list[Notice]:
    """Items that look sold out now, and then those that lately were."""
    periods, notices = len(cleaned.demand), []
    lately = cleaned.sold_out[-_SOLD_OUT_WEEKS * sales.periods_per_week :]
    for item in np.flatnonzero(lately.any(axis=0)).tolist():
        sku, out = sales.skus[item], cleaned.sold_out[:, item]
        last = int(np.flatnonzero(out)[-1])
        first = int(np.flatnonzero(~out[:last]).max(initial=-1)) + 1
        rate = cleaned.demand[first : last + 1, item].mean()
        since, ongoing = sales.date(first), last == periods - 1
        when = f"since {since}" if ongoing else f"from {since} to {sales.date(last + 1, -1)}"
        message = (
            f"SKU {sku} looks sold out {when}, so its demand in that time is taken as about "
            f"{float(f'{rate:.3g}'):,.10g} a {'day' if sales.days_per_period == 1 else 'week'}."
        )
        if ongoing:
            message += " If it is no longer sold, mark it as discontinued."
        notices.append(
            Notice(
                code="sold_out",
                sku=sku,
                date=since,
                severity="warning" if ongoing else "info",
                message=message,
            )
        )
    return sorted(notices, key=lambda notice: notice.severity == "info")
