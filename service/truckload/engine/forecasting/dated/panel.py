"""What the forecast by date is given. A series is one SKU at one site."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]  # the largest tables have single precision
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

WEEKS_PER_YEAR = 52


@dataclass(frozen=True)
class Panel:
    """The sales of the periods before today."""

    sold: Floats  # (periods, series)
    sold_out: Flags  # (periods, series): demand may have been more
    first_day: int  # an ordinal, as date.toordinal gives
    days_per_period: int
    site: Ints  # (series,), numbered from 0
    sku: Ints  # (series,), numbered from 0

    @property
    def week(self) -> int:
        """The periods in a week."""
        return 7 // self.days_per_period

    def before(self, period: int) -> "Panel":
        return replace(self, sold=self.sold[:period], sold_out=self.sold_out[:period])


@dataclass(frozen=True)
class Drivers:
    """What is known in advance. Arrays are (periods, series), from the panel's first period on."""

    periods: int
    price: Floats | None = None  # NaN where none is given
    promotion: Floats | None = None  # 0 to 1
    named: dict[str | None, Floats] = field(default_factory=dict)
    """The share of each period that the events of a name cover. None holds the rarer names."""
    own: Floats | None = None  # the user's forecast, NaN where none is given
    holidays: dict[int, str] = field(default_factory=dict)  # names, by ordinal day
