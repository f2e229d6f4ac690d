"""What demand was likely to be in a period that sold out."""

import numpy as np
from scipy.special import betainc

from truckload.engine.forecasting.dated.panel import Flags, Floats, Panel
from truckload.engine.forecasting.dated.silences import on_sale
from truckload.engine.forecasting.dated.smoothing import dispersion, divide, local_rate

_REACH_WEEKS = 6
_ROUNDS = 3


def seen_periods(panel: Panel) -> Flags:
    """A period that was out of stock and sold nothing says nothing."""
    return ~panel.sold_out | (panel.sold > 0)


def likely_demand(panel: Panel, effects: Floats | float = 1.0) -> Floats:
    """The sales, with E[demand | demand >= sold] for those of periods that sold out.

    Leaving such periods out would not do: they are the busy ones.
    """
    cut_short = panel.sold_out & (panel.sold > 0)
    if not cut_short.any():
        return panel.sold
    exposure = seen_periods(panel) * on_sale(panel.sold) * effects
    demand, sold = panel.sold.copy(), panel.sold[cut_short]
    for _ in range(_ROUNDS):
        expected = (
            local_rate(demand * (exposure > 0), exposure, _REACH_WEEKS * panel.week) * exposure
        )
        noise = np.broadcast_to(dispersion(demand, expected), demand.shape)[cut_short]
        demand[cut_short] = _mean_from(sold, expected[cut_short].clip(min=1e-6), noise + 1e-3)
    return demand


def _mean_from(least: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """E[D | D >= least] for a negative binomial D, whose variance is `dispersion` times `mean`."""
    size, failure = mean / (dispersion - 1), 1 - 1 / dispersion
    reached = betainc(least, size, failure)
    weighted = np.where(least > 1, betainc((least - 1).clip(min=1e-9), size + 1, failure), 1)
    return np.maximum(divide(mean * weighted, reached * (reached > 1e-12)), least)
