"""The order quantities that a search may try."""

import math

import numpy as np

from truckload.contract.limits import MAX_TRUCK_UNITS
from truckload.engine.site import SLACK, Site


class Quantities:
    """Q counted in whole steps of about a pack, from `least` to `most`."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._alike = np.ptp(site.pack_space) == 0
        self._step = float(site.pack_space[0] if self._alike else site.pack_space.min() / 2)
        self.most = self._most()
        # A truck of Q must take the largest pack.
        self.least = min(math.ceil(site.pack_space.max() / self._step), self.most)

    def space(self, steps: int) -> float:
        return min(float(f"{steps * self._step:.12g}"), self._site.capacity)

    def steps_in(self, space: float) -> int:
        return math.ceil(space / self._step / SLACK)

    def cycle(self, steps: int) -> float:
        return self._site.cycle_time(self.space(steps))

    def steps_for(self, cycle: float) -> int:
        """The demand of so much time."""
        return round(min(cycle * self._site.space_rate / self._step, self.most))

    def _most(self) -> int:
        site = self._site
        if site.classic:
            return int(min(site.unit_capacity, MAX_TRUCK_UNITS))
        # Where weight fills a truck first, leave room for a load of its lighter goods.
        cycle = min(2 * site.cycle_time(math.inf), site.longest_cycle)
        useful = max(cycle * site.space_rate, site.pack_space.max())
        if site.capacity > 50 * useful:
            return math.ceil(useful / self._step)
        steps = site.capacity / self._step
        return int(steps * SLACK) if self._alike else math.ceil(steps)
