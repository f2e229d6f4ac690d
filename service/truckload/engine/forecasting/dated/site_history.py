"""One site's sales before today, cleaned, with what is known of its coming periods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from truckload.engine.forecasting.cleaning import Cleaned, clean
from truckload.engine.forecasting.dated.drivers import SiteDrivers
from truckload.engine.forecasting.dated.panel import Flags, Floats, Panel
from truckload.engine.forecasting.sales import Sales, SalesFlags

# After this many pauses that ended, the site's own record says best what follows a silence.
_PAUSES_TO_LEARN_FROM = 20


@dataclass(frozen=True)
class SiteHistory:
    sales: Sales
    drivers: SiteDrivers
    cleaned: Cleaned
    sold: Floats  # (periods, items), without the sales that were set aside
    sold_out: Flags  # marked so, or silent up to today and taken for sold out

    @staticmethod
    def of(
        sales: Sales,
        drivers: SiteDrivers,
        sold: Floats,
        flags: SalesFlags,
        explained: Flags | None,
        out_of_stock: Flags | None,
    ) -> "SiteHistory":
        """`sold` is what is known of `sales`, and `out_of_stock` is of today, where it is known."""
        sold = np.asarray(sold, float)
        cleaned = clean(sold, sales.periods_per_week, flags, explained, out_of_stock)
        marked = flags.out_of_stock[: len(sold)]
        guessed = cleaned.sold_out & ~marked
        ongoing = np.logical_and.accumulate(cleaned.sold_out[::-1])[::-1] & guessed
        pauses = np.count_nonzero(guessed[:-1] & ~cleaned.sold_out[1:])
        if out_of_stock is None and pauses >= _PAUSES_TO_LEARN_FROM:
            cleaned = replace(cleaned, sold_out=cleaned.sold_out & ~ongoing)
            unfilled, ongoing = cleaned.sold_out | ongoing, np.zeros_like(ongoing)
        else:
            unfilled = cleaned.sold_out
        # The forecast makes up for stock-outs by itself, and learns from the pauses that ended.
        kept = np.where(unfilled, np.minimum(sold, cleaned.demand), cleaned.demand)
        return SiteHistory(sales, drivers, cleaned, kept, marked | ongoing)


def joint_panel(sites: Sequence[tuple[SiteHistory, Sequence[int]]]) -> Panel:
    """These items of these sites, side by side. All the histories end on the same day."""
    longest = max((site for site, _ in sites), key=lambda site: len(site.sold))

    def padded(values: np.ndarray) -> np.ndarray:
        return np.pad(values, ((len(longest.sold) - len(values), 0), (0, 0)))

    skus = [site.sales.skus[item] for site, items in sites for item in items]
    return Panel(
        sold=np.hstack([padded(site.sold[:, items]) for site, items in sites]),
        sold_out=np.hstack([padded(site.sold_out[:, items]) for site, items in sites]),
        first_day=longest.sales.first_day,
        days_per_period=longest.sales.days_per_period,
        site=np.repeat(np.arange(len(sites)), [len(items) for _, items in sites]),
        sku=np.unique(skus, return_inverse=True)[1],
    )
