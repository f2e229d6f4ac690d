"""A problem as arrays, in SKU order so that no answer depends on the order of the items."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from truckload.contract.limits import MAX_TRUCK_UNITS
from truckload.contract.problem import Problem
from truckload.engine.costs.curves import Curves, Terms, cost_curve, cost_curves
from truckload.engine.costs.demand import burst_rates
from truckload.engine.costs.position_table import UNLIMITED, Flags, Floats, Ints, Table

# 51 units of 0.1 fill a truck of 5.1, whatever binary fractions make of the sum.
SLACK = 1 + 1e-10

_COPIED = attrgetter(
    "demand_rate",
    "demand_variance",
    "holding_cost",
    "backorder_cost",
    "shortage_cost",
    "pack_size",
    "unit_space",
    "unit_weight",
    "max_stock",
    "fill_rate_target",
)


@dataclass(frozen=True, eq=False)
class Site:
    skus: list[str]
    rate: Floats  # λ
    dispersion: Floats  # variance ÷ mean, at least 1
    holding_cost: Floats  # h
    backorder_cost: Floats  # π
    shortage_cost: Floats  # p
    pack: Ints
    unit_space: Floats
    unit_weight: Floats
    max_stock: Ints
    fill_target: Floats  # 0 for none
    fill_aim: Floats  # what a plan must fill: the target, or less where max_stock bars it
    lead_time: float  # L
    review_period: float  # R, 0 for continuous review
    truck_cost: float  # K
    capacity: float  # C, infinite for none
    max_weight: float

    @staticmethod
    def of(problem: Problem) -> "Site":
        items = sorted(problem.items, key=attrgetter("sku"))
        columns = np.array([_COPIED(item) for item in items], dtype=float).T.copy()
        rate, variance, holding, backorder, shortage, pack, space, weight, most, target = columns
        lumpy = (rate > 0) & (variance > rate * (1 + 1e-6))
        return Site(
            skus=[item.sku for item in items],
            rate=rate,
            dispersion=np.divide(variance, rate, out=np.ones(len(items)), where=lumpy),
            holding_cost=holding,
            backorder_cost=backorder,
            shortage_cost=shortage,
            pack=pack.astype(np.int64),
            unit_space=space,
            unit_weight=weight,
            max_stock=np.fmin(most, UNLIMITED).astype(np.int64),
            fill_target=np.fmax(target, 0),
            fill_aim=np.fmax(target, 0),
            lead_time=float(problem.lead_time),
            review_period=float(problem.review_period or 0),
            truck_cost=float(problem.truck.cost),
            capacity=float(problem.truck.capacity or math.inf),
            max_weight=float(problem.truck.max_weight or math.inf),
        )

    def __len__(self) -> int:
        return len(self.skus)

    def _columns(self) -> dict[str, np.ndarray]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    def only(self, kept: Flags) -> "Site":
        if kept.all():
            return self
        columns = {name: column[kept] for name, column in self._columns().items()}
        return replace(self, skus=[self.skus[i] for i in np.flatnonzero(kept)], **columns)  # type: ignore[arg-type]

    def levels(self, by_sku: Mapping[str, int] | None) -> Ints:
        by_sku = by_sku or {}
        return np.array([by_sku.get(sku, 0) for sku in self.skus], np.int64)

    def by_sku(self, levels: Ints) -> dict[str, int]:
        return dict(zip(self.skus, levels.tolist(), strict=True))

    def nonzero(self, levels: Ints) -> dict[str, int] | None:
        return {sku: level for sku, level in self.by_sku(levels).items() if level} or None

    @cached_property
    def pack_space(self) -> Floats:
        return self.pack * self.unit_space

    @cached_property
    def pack_weight(self) -> Floats:
        return self.pack * self.unit_weight

    @cached_property
    def fits_truck(self) -> Flags:
        return (self.pack_space <= self.capacity * SLACK) & (
            self.pack_weight <= self.max_weight * SLACK
        )

    @cached_property
    def moving(self) -> Flags:
        """The items that a plan is about: they sell, and a truck can bring them."""
        return (self.rate > 0) & self.fits_truck

    @property
    def moving_part(self) -> "Site":
        """The site of the moving items. It is one object, so that its curves are made once."""
        return self if self.moving.all() else self._moving_part

    @cached_property
    def _moving_part(self) -> "Site":
        return self.only(self.moving)

    @cached_property
    def total_rate(self) -> float:
        return float(self.rate @ self.moving)

    @cached_property
    def space_rate(self) -> float:
        return float(self.rate * self.unit_space @ self.moving)

    @cached_property
    def weight_rate(self) -> float:
        return float(self.rate * self.unit_weight @ self.moving)

    @cached_property
    def holding_rate(self) -> float:
        """What it costs, per time, to hold one time unit's demand."""
        return float(self.rate * self.holding_cost @ self.moving)

    @cached_property
    def burst_rate(self) -> Floats:
        return burst_rates(self.rate, self.dispersion)

    @cached_property
    def identical(self) -> bool:
        columns = np.array(list(self._columns().values()))[:, self.moving]
        return bool((columns == columns[:, :1]).all())

    def identical_groups(self) -> list[Flags]:
        """The groups of items that are alike in everything."""
        rows = zip(*(column.tolist() for column in self._columns().values()), strict=True)
        numbers: dict[tuple[float, ...], int] = {}
        groups = np.array([numbers.setdefault(row, len(numbers)) for row in rows])
        return [groups == number for number in range(len(numbers))]

    @cached_property
    def has_targets(self) -> bool:
        return bool(self.fill_target.any())

    @cached_property
    def has_max_stock(self) -> bool:
        return bool((self.max_stock < UNLIMITED).any())

    @property
    def capped_targets(self) -> Flags:
        return (self.fill_aim > 0) & (self.max_stock < UNLIMITED)

    @cached_property
    def unit_demands(self) -> bool:
        """Whether the planner sees demand one unit at a time."""
        return self.review_period == 0 and bool((self.dispersion == 1).all())

    @cached_property
    def unit_capacity(self) -> float:
        """The units that always fit a truck, whichever items they are."""
        by_weight = self.max_weight / max(self.unit_weight.max(), 1e-100)
        units = min(self.capacity / self.unit_space.max(), by_weight) * SLACK
        return math.floor(units) if units < UNLIMITED else math.inf

    @cached_property
    def classic(self) -> bool:
        """Whether this is the thesis's model: unit demands, and a truck that only counts units."""
        room = self.capacity / self.unit_space[0] * SLACK
        weight_is_no_matter = np.ptp(self.unit_weight) == 0 or self.unit_capacity + 1 > room
        return bool(
            self.unit_demands
            and (self.pack == 1).all()
            and np.ptp(self.unit_space) == 0
            and (weight_is_no_matter or self.max_weight == math.inf)
        )

    def cycle_time(self, space: float) -> float:
        """How long demand takes to fill `space`, or the truck's weight if that comes first."""
        if self.total_rate == 0:
            return 1.0
        by_weight = self.max_weight / self.weight_rate if self.weight_rate else math.inf
        return min(space / self.space_rate, by_weight)

    @property
    def longest_cycle(self) -> float:
        """The cycle of the largest truck that the stated limits allow."""
        return MAX_TRUCK_UNITS / self.total_rate if self.total_rate else 1.0

    @cached_property
    def curves(self) -> Curves:
        """The cost rate G of each position."""
        return cost_curves(self._terms, self.review_period)

    def mean_cost_over(self, window: float) -> Table:
        """G's mean over a stretch of time in which no truck leaves."""
        return cost_curve(self._terms, window)

    @property
    def _terms(self) -> Terms:
        prices = self.holding_cost, self.backorder_cost, self.shortage_cost
        return Terms(self.rate, self.dispersion, *prices, self.lead_time)
