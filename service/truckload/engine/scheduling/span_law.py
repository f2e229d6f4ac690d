"""The law of an item's demand over a span of slots. `dated_demand` states it."""

import math

from truckload.engine.compiled import inner
from truckload.engine.scheduling.lane import Floats
from truckload.engine.scheduling.timetable import Slots

# Demand with a larger deviation is counted in bundles, so that work does not grow with units.
_MOST_STEPS_PER_DEVIATION = 10.0
_NO_CHANCE = 1e-13


@inner
def span_moments(slots: Slots, item: int, first: int, end: int) -> tuple[float, float]:
    """The mean and variance of the demand in the slots from `first` up to `end`."""
    mean = noise = shared = earlier = 0.0
    for slot in range(first, end):
        part = slots.mean[item, slot]
        mean += part
        noise += slots.variance[item, slot]
        shared += part * (part + 2 * earlier)
        earlier += part
        if slots.closes[slot]:
            earlier *= slots.persistence[item]
    return mean, noise + slots.level_sd[item] * slots.level_sd[item] * shared


@inner
def losses(mean: float, variance: float, first: float, step: float, out: Floats) -> None:
    """Sets out[c] to E(D - y)+ for y = first + c * step.

    D is `shift + bundle * N`, with N negative binomial or Poisson. For a deviation of up to ten
    units and a variance of at least the mean, D is N itself. Otherwise the shift and the bundle
    keep D's mean and variance. N's chances follow from p[k+1] = p[k] * (a + b * k) / (k + 1), and
    E(D - y)+ is mean - y + E(y - D)+.
    """
    bundle = max(1.0, math.sqrt(variance) / _MOST_STEPS_PER_DEVIATION)
    spread = variance / (bundle * bundle) if mean > 0 else 0.0
    count = min(mean / bundle, spread)
    shift = mean - bundle * count
    a, b, chance = count, 0.0, math.exp(-count)
    if spread > count * (1 + 1e-9):
        a, b = count * count / spread, 1 - count / spread
        chance = math.exp(a / b * math.log(count / spread))
    k, at_most, left = 0.0, chance, 0.0  # P(N <= k) and E(k - N)+
    per_bundle = 1 / bundle
    for cell in range(len(out)):
        y = (first + cell * step - shift) * per_bundle
        while k + 1 <= y and at_most < 1 - _NO_CHANCE and (chance > 1e-18 or k < count):
            left += at_most
            chance *= (a + b * k) / (k + 1)
            at_most += chance
            k += 1
        if y <= 0:
            out[cell] = bundle * (count - y)
        elif k + 1 <= y:
            out[cell] = 0.0
        else:
            out[cell] = bundle * max(0.0, count - y + left + (y - k) * at_most)
