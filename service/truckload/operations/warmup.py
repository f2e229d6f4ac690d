"""Compiling or loading every kernel ahead of the first request."""

import threading
from functools import cache

import numpy as np

from truckload.contract.problem import Item, Problem, Truck
from truckload.contract.schedule import ScheduleRequest
from truckload.engine.bounds.optimum import true_optimum
from truckload.engine.costs.stock_levels import shifts_to_fill
from truckload.engine.loading.greedy import workspace_for
from truckload.engine.loading.live import check_trigger, next_load
from truckload.engine.policies.catalog import POLICIES, rules_for
from truckload.engine.policies.study import Study
from truckload.engine.simulation.figures import priced
from truckload.engine.simulation.physical import Warehouse
from truckload.engine.simulation.positions import PositionSimulator
from truckload.engine.simulation.stream import draw_stream
from truckload.engine.site import Site

_ONE_AT_A_TIME = threading.Lock()


def warm_up() -> None:
    # Imported here, since the four policies need none of it.
    from truckload.operations.schedule import schedule
    from truckload.operations.scheduling.first_compile import WARM_UP

    warm_up_policies()
    schedule(ScheduleRequest(**WARM_UP))


def warm_up_policies() -> None:
    with _ONE_AT_A_TIME:
        _run_the_policies_kernels()


@cache
def _run_the_policies_kernels() -> None:
    items = [Item(sku=sku, demand_rate=1, holding_cost=1, backorder_cost=9) for sku in "AB"]
    site = Site.of(Problem(lead_time=1, truck=Truck(cost=5, capacity=2), items=items))
    study = Study(site, allocation="lead_time_backorders")
    POLICIES["QSs"].search(study)
    rules = rules_for(site, POLICIES["sQ"].search(study).policy)
    true_optimum(site, 10.0, 1.0, study.out_of_time)
    random, positions = np.random.default_rng(0), rules.steady_start()
    simulator, stream = PositionSimulator(site, rules, 1.0), draw_stream(site, 10, random)
    simulator.run_by_list(stream)
    occupancy = simulator.occupancy(simulator.run_by_packing(stream))
    priced(site, occupancy)
    shifts_to_fill(site.curves.unfilled, occupancy.laws, site.fill_target)
    Warehouse(site, rules, random).run(1.0)
    check_trigger(rules, positions)
    next_load(rules.loading, positions, workspace_for(len(site)))
