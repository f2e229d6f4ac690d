"""The forecast as a replay asks for it: anew each period, from the sales seen so far."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from truckload.contract.forecast import DemandDrivers
from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.dated.batches import Batch, demand_of, in_batches, joined
from truckload.engine.forecasting.dated.drivers import Grid, SiteDrivers, explained
from truckload.engine.forecasting.dated.model import DatedModel
from truckload.engine.forecasting.dated.panel import Flags, Floats
from truckload.engine.forecasting.dated.site_history import SiteHistory
from truckload.engine.forecasting.sales import Sales

# However seldom a refit is asked for, a model is not carried further than this.
_LONGEST_CARRY_WEEKS = 13


class ReplayForecaster:
    """A refit gives what `forecast` would. In between, only the levels are brought up to date."""

    def __init__(
        self, request: DemandDrivers, skus: Sequence[str], sales: Sales, periods: int
    ) -> None:
        self._sales, self._periods, self._drivers = sales, periods, SiteDrivers(request)
        self._longest_carry = _LONGEST_CARRY_WEEKS * sales.periods_per_week
        columns = {sku: column for column, sku in enumerate(sales.skus)}
        self._order = np.array([columns[sku] for sku in skus])
        self._batches: list[Batch] = []
        self._models: list[DatedModel] = []
        self._explained: Flags | None = None
        self._fitted_at = 0

    def demand(
        self,
        sold: Floats,
        sold_out: Flags | None = None,
        refit: bool = False,
        out_of_stock: Flags | None = None,
    ) -> DatedDemand:
        """The demand after `sold`, which is (periods so far, SKUs), as is `sold_out`.

        `out_of_stock` says of each SKU whether it has no stock now.
        """
        sales, known, columns = self._sales, len(sold), np.argsort(self._order)
        refit = refit or not self._models or known - self._fitted_at > self._longest_carry
        if refit:
            grid = Grid(sales.first_day, sales.days_per_period, known + self._longest_carry)
            self._explained = explained(self._drivers, sales.skus, grid)
        marked = sales.flags.out_of_stock[:known]
        if sold_out is not None:
            marked = marked | sold_out[:, columns]
        site = SiteHistory.of(
            sales,
            self._drivers,
            sold[:, columns],
            replace(sales.flags, out_of_stock=marked),
            self._explained,
            None if out_of_stock is None else out_of_stock[columns],
        )
        if refit:
            self._batches, self._fitted_at = list(in_batches([site])), known
            reach = self._periods + self._longest_carry
            self._models = [
                DatedModel(batch.panel([site]), batch.drivers([site], reach))
                for batch in self._batches
            ]
        parts = [
            model.predict(self._periods, None if refit else batch.panel([site]))
            for batch, model in zip(self._batches, self._models, strict=True)
        ]
        return demand_of(joined(self._batches, parts), self._order)
