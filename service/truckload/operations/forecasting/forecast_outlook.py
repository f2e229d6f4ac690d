"""A forecast for people: its bands, its past accuracy, and what was set aside."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.special import betainc

from truckload.contract.forecast import Accuracy, ItemOutlook, SetAside
from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.cleaning_notices import set_aside
from truckload.engine.forecasting.dated.panel import Floats
from truckload.engine.forecasting.dated.site_history import SiteHistory
from truckload.engine.forecasting.dated.track_record import TrackRecord
from truckload.operations.forecasting.forecast_notices import patterns

_BAND_CHANCE = 0.1


def item_outlooks(
    site: SiteHistory, name: str | None, demand: DatedDemand, record: TrackRecord, horizon: int
) -> list[ItemOutlook]:
    law = demand.for_stocking(_BAND_CHANCE)
    mean = law.mean[:, :horizon]
    variance = law.variance[:, :horizon] + (law.level_sd[:, None] * mean) ** 2
    low, high = (quantiles(mean, variance, p).tolist() for p in (_BAND_CHANCE, 1 - _BAND_CHANCE))
    aside = defaultdict(list)
    for sku, date, quantity, counted_as, reason in set_aside(site.sales, site.cleaned):
        aside[sku].append(
            SetAside(date=date, quantity=quantity, counted_as=counted_as, reason=reason)
        )
    means, sums = mean.round(4).tolist(), np.transpose(record).tolist()
    return [
        ItemOutlook(
            sku=sku,
            site=name,
            pattern=pattern,
            mean=means[item],
            low=low[item],
            high=high[item],
            accuracy=accuracy(sums[item], site.sales.periods_per_week),
            set_aside=aside[sku],
        )
        for item, (sku, pattern) in enumerate(zip(site.sales.skus, patterns(site), strict=True))
    ]


def accuracy(sums: Sequence[float], span: int) -> Accuracy | None:
    """`sums` are in the order of TrackRecord."""
    sold, *misses = sums
    if not sold:
        return None
    error, bias, naive_error, naive_bias = (round(miss / sold, 4) for miss in misses)
    return Accuracy(
        span=span, error=error, bias=bias, naive_error=naive_error, naive_bias=naive_bias
    )


def quantiles(mean: Floats, variance: Floats, share: float) -> Floats:
    """The least whole demand that is not passed in this share of cases, by bisection."""
    mean = mean.clip(min=1e-12)
    excess = np.maximum(variance - mean, 1e-6 * mean)
    size, success = mean**2 / excess, mean / (mean + excess)
    # By Cantelli's inequality, no law has its quantile beyond these.
    deviation = np.sqrt(mean + excess)
    low: Floats = np.floor(mean - deviation * np.sqrt((1 - share) / share)).clip(min=0)
    high = np.ceil(mean + deviation * np.sqrt(share / (1 - share)))
    while (open_ := low < high).any():
        middle = (low[open_] + high[open_]) // 2
        reached = betainc(size[open_], middle + 1, success[open_]) >= share
        high[open_] = np.where(reached, middle, high[open_])
        low[open_] = np.where(reached, low[open_], middle + 1)
    return low
