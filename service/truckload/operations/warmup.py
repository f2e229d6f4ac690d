"""Compiling or loading every kernel ahead of the first request."""

import threading
from functools import cache

import numpy as np

from truckload.contract.problem import Item, Problem, Truck
from truckload.contract.schedule import ScheduleRequest
from truckload.engine.bounds.optimum import true_optimum
from truckload.engine.costs.stock_levels import shifts_to_fill
from truckload.engine.loading.live import check_trigger, next_load
from truckload.engine.loading.workspace import workspace_for
from truckload.engine.policies.catalog import POLICIES, idle_policy, rules_for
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
    _run_the_physical_simulator()
    schedule(ScheduleRequest(**WARM_UP))


def warm_up_policies() -> None:
    with _ONE_AT_A_TIME:
        _run_the_policies_kernels()


def _small_site() -> Site:
    items = [Item(sku=sku, demand_rate=1, holding_cost=1, backorder_cost=9) for sku in "AB"]
    return Site.of(Problem(lead_time=1, truck=Truck(cost=5, capacity=2), items=items))


def _run_the_physical_simulator() -> None:
    site = _small_site()
    Warehouse(site, rules_for(site, idle_policy(site, "sQ")), np.random.default_rng(0)).run(1.0)


@cache
def _run_the_policies_kernels() -> None:
    site = _small_site()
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
    check_trigger(rules, positions)
    next_load(rules.loading, positions, workspace_for(len(site)))
