"""What every plan in one replay has to live with."""

from dataclasses import dataclass

from truckload.engine.forecasting.sales import Floats, Ints
from truckload.engine.replay.books import ShelfRules, Shelves
from truckload.engine.replay.truck_times import TruckTimes


@dataclass(frozen=True)
class Conditions:
    """Periods are those of the history. The arrays have an entry for each item."""

    truck_times: TruckTimes
    lead_time: float
    review: int
    max_trucks: int | None
    rules: ShelfRules
    line_cost: Floats
    waste_cost: Floats
    seed: int

    def shelves(self, opening: Ints) -> Shelves:
        return Shelves(opening, self.lead_time, self.seed, self.rules)
