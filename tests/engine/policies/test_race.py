"""Dropping candidates early must save work, and cost next to nothing."""

import pytest

from tests.problems import with_options
from truckload.contract.problem import Problem
from truckload.engine.policies.catalog import POLICIES
from truckload.engine.policies.measure import measure
from truckload.engine.policies.study import Effort, Study
from truckload.engine.simulation.positions import PositionSimulator
from truckload.operations.solvable import site_for


@pytest.mark.parametrize(("items", "kind"), [(8, "sQ"), (50, "QSs")])
def test_a_race_finds_as_good_a_policy_sooner(items, kind, monkeypatch):
    site, run, demands = site_for(Problem(**with_options(5, items, 0.4))), PositionSimulator.run, []

    def counted(simulator, stream):
        demands[-1] += len(stream.items)
        return run(simulator, stream)

    monkeypatch.setattr(PositionSimulator, "run", counted)
    costs = []
    for drops_early in (False, True):
        demands.append(0)
        study = Study(site, effort=Effort(length=0.3, drops_early=drops_early))
        costs.append(measure(study, POLICIES[kind].search(study).policy).figures.summary(site)[4])
    assert demands[1] < 0.95 * demands[0]
    assert costs[1] < 1.001 * costs[0]
