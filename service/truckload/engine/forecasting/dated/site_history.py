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
# A gap at the end is judged by these periods. A site that always sold these units is never silent.
_EVIDENCE_PERIODS, _SURE_SALES = 56, 5
_GAP_CHANCE, _LONGEST_GAP_WEEKS = 1e-3, 4


@dataclass(frozen=True)
class SiteHistory:
    sales: Sales
    drivers: SiteDrivers
    cleaned: Cleaned
    sold: Floats  # (periods, items), without the sales that were set aside
    sold_out: Flags  # marked so, or silent up to today and taken for sold out
    missing: int  # the last periods, for which the history seems to lack its rows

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
        cleaned = clean(sold.astype(float), sales.periods_per_week, flags, explained, out_of_stock)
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
        unseen, missing = marked | ongoing, _missing_periods(sales, sold)
        unseen[len(sold) - missing :] = True
        return SiteHistory(sales, drivers, cleaned, kept, unseen, missing)


def _missing_periods(sales: Sales, sold: Floats) -> int:
    """The last periods without any row, if the site's record makes such a silence incredible.

    It covers sites of too few items for `opening_days` to tell that they were closed.
    """
    week, periods = sales.periods_per_week, sales.rows.day // sales.days_per_period
    end = int(periods[periods < len(sold)].max(initial=-1)) + 1
    run, before = len(sold) - end, sold[:end].sum(axis=1)[-_EVIDENCE_PERIODS:]
    if not run or run > _LONGEST_GAP_WEEKS * week or len(before) < 4:
        return 0
    chance = (np.count_nonzero(before == 0) + 0.5) / (len(before) + 1)
    return run if chance**run < _GAP_CHANCE or before.min() >= _SURE_SALES else 0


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
