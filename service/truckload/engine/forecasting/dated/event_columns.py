"""Prices, promotions and named events, as columns of the regression."""

from collections.abc import Iterator

import numpy as np

from truckload.engine.forecasting.dated.panel import Drivers, Floats, Panel
from truckload.engine.forecasting.dated.regression import Column
from truckload.engine.forecasting.dated.smoothing import divide, group_sums, window_sums

# The regular price is the highest of this many weeks.
_REGULAR_WEEKS = 10
# A series with a price in fewer of its periods has one only while it is on offer.
_LISTED_SHARE = 0.6
# Cuts are logs of the regular price over the price.
_FULL_OFFER_CUT = 0.2
_DEEP_CUT = 0.25
_DEEPEST_CUT = 1.0


def event_columns(panel: Panel, drivers: Drivers) -> Iterator[Column]:
    offer: Floats = np.zeros((drivers.periods, len(panel.site)))
    if drivers.promotion is not None:
        offer = drivers.promotion
        yield Column(drivers.promotion, prior=0.35, sd=0.5, series_sd=0.25)
    if drivers.price is not None:
        cut, regular, offer_price = _read_prices(drivers.price, panel)
        yield Column(cut, prior=1.5, sd=1.0, series_sd=0.6)
        yield Column((cut - _DEEP_CUT).clip(min=0), prior=0, sd=0.7, series_sd=0.3)
        yield Column(regular, prior=-0.7, sd=0.6, series_sd=0.4)
        yield Column(offer_price, prior=0.1, sd=0.5, series_sd=0.2)
        yield Column(cut * offer, prior=0, sd=0.5, series_sd=0.3)
        yield Column(_at_rivals(cut, panel), prior=0, sd=0.8, series_sd=0.6)
        offer = np.maximum.reduce([offer, offer_price, (cut / _FULL_OFFER_CUT).clip(0, 1)])
    if drivers.named:
        any_name = np.maximum.reduce(list(drivers.named.values()))
        yield Column(any_name, prior=0, sd=0.4, series_sd=0.15)
        for name, shares in drivers.named.items():
            if name is not None:
                yield Column(shares, prior=0, sd=0.4, series_sd=0.15)
        # An event of all series is an occasion, such as a school holiday, and no offer.
        for_some = any_name * ~any_name.all(axis=1, keepdims=True)
        if for_some.any():
            offer = np.maximum(offer, for_some)
        else:
            yield Column(_last_week(any_name, panel) * (1 - any_name), 0, sd=0.15, series_sd=0.05)
    if offer.any():
        lately = _last_week(offer, panel)
        yield Column(lately * (1 - offer), prior=0, sd=0.15, series_sd=0.07)  # the dip after
        yield Column(lately * offer, prior=0, sd=0.2, series_sd=0.1)  # an offer wears off
        yield Column(_at_rivals(offer, panel), prior=0, sd=0.3, series_sd=0.25)


def _last_week(values: Floats, panel: Panel) -> Floats:
    return window_sums(values, panel.week, -1) / panel.week


def _at_rivals(offer: Floats, panel: Panel) -> Floats:
    """The mean of `offer` over the site's other series, of which the larger weigh more."""
    size = np.sqrt(panel.sold.mean(axis=0))
    others = group_sums(size, panel.site)[panel.site] - size
    on_offer = group_sums(offer * size, panel.site)[:, panel.site] - offer * size
    mean = divide(on_offer, others * (others > 1e-6))
    # The past says nothing of more offers at once than it has seen.
    past = mean[: len(panel.sold)]
    centred: Floats = np.minimum(mean, past.max(axis=0)) - past.mean(axis=0)
    return centred


def _read_prices(price: Floats, panel: Panel) -> tuple[Floats, Floats, Floats]:
    """The cut, the log of the regular price against today's, and where a price means an offer."""
    known, given = len(panel.sold), ~np.isnan(price)
    logs = np.log(np.where(given, price, 1))
    selling = panel.sold > 0
    listed = (given[:known] & selling).sum(axis=0) > _LISTED_SHARE * selling.sum(axis=0)

    highest = np.where(given, logs, -np.inf)
    reach = 1
    while reach < _REGULAR_WEEKS * panel.week:
        step = min(reach, _REGULAR_WEEKS * panel.week - reach)
        highest[step:] = np.maximum(highest[step:], highest[:-step])
        reach += step
    # A period without a price keeps the regular price of the last one with, or of the first.
    rows = np.maximum.accumulate(given * np.arange(len(price))[:, None], axis=0)
    regular = np.take_along_axis(highest, np.maximum(rows, given.argmax(axis=0)), axis=0)
    regular = np.where(np.isfinite(regular), regular, 0)
    # Without regular prices, an offer's price can only be set against those of the other offers.
    usual_offer = divide(logs[:known].sum(axis=0), given[:known].sum(axis=0), np.nan)
    cut = np.nan_to_num(np.where(listed, regular, usual_offer) - logs) * given
    change = (regular - regular[known - 1]) * listed
    limits = (-_DEEPEST_CUT, _DEEPEST_CUT)
    return cut.clip(*limits), change.clip(*limits), (given & ~listed).astype(float)
