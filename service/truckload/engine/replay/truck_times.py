"""When the trucks of a replay may leave, and when they arrive. Every plan gets the same."""

import math

import numpy as np

from truckload.engine.forecasting.sales import Flags, Floats


class TruckTimes:
    """Periods count from the first of `sends` and `receives`, which say when the site is open.

    They must run on past the replay's end, until its last truck has been received.
    """

    def __init__(
        self, sends: Flags, receives: Flags, lead_time: float, lead_time_sd: float, seed: int
    ) -> None:
        self._sends, self._receives, self._lead_time = sends, receives, lead_time
        scatter = np.random.default_rng(seed).normal(0, lead_time_sd, len(sends))
        self._delays: Floats = np.rint(scatter)

    def decisions(self, first: int, review: int) -> Flags:
        """The periods in which trucks are decided on, if the first chance is in period `first`."""
        decides, earliest = np.zeros_like(self._sends), first
        for period in np.flatnonzero(self._sends).tolist():
            if period >= earliest:
                decides[period], earliest = True, period + review
        return decides

    def promised_time(self, period: int) -> float:
        """How long a truck that leaves in `period` is due to take."""
        return self._until_received(period, self._lead_time)

    def actual_time(self, period: int) -> float:
        soonest = self._lead_time % 1
        return self._until_received(period, max(self._lead_time + self._delays[period], soonest))

    def _until_received(self, period: int, time: float) -> float:
        reached = self._receives[period + math.floor(time) :]
        if not reached.any() or reached[0]:
            return time
        return math.floor(time) + int(reached.argmax())
