"""Packs that are added many at a time must be those that would go on one by one."""

import numpy as np
import pytest

from tests.problems import with_options
from truckload.contract.problem import Problem
from truckload.engine.loading.gains import cycle_gains
from truckload.engine.loading.live import next_load
from truckload.engine.loading.rules import loading_rule
from truckload.engine.loading.workspace import workspace_for
from truckload.engine.site import Site


def one_by_one(loading, positions):
    after, space, weight, full = positions.copy(), 0.0, 0.0, False
    waiting = list(range(len(after)))

    def order(item):
        gain = loading.ranks.table.between(item, after[item], after[item])[0]
        share = loading.tight_share[item]
        return -(gain + loading.room_value * share) * (1 / share), positions[item], item

    while waiting:
        item = min(waiting, key=order)
        level = after[item] + loading.pack[item]
        fits = space + loading.pack_space[item] <= loading.space_limit
        fits &= weight + loading.pack_weight[item] <= loading.weight_limit
        allowed = level <= loading.ceiling[item]
        full |= allowed and not fits
        if fits and allowed and not (full and level > loading.top_up[item]):
            after[item] = level
            space, weight = space + loading.pack_space[item], weight + loading.pack_weight[item]
        else:
            waiting.remove(item)
    return after


@pytest.mark.parametrize("seed", range(25))
def test_a_large_load_is_the_greedy_one(seed):
    random, problem = np.random.default_rng(seed), with_options(seed, 1 + seed % 5, chance=0.6)
    for limit in problem["truck"].keys() - {"cost"}:
        problem["truck"][limit] *= 8
    site = Site.of(Problem(**problem))
    gains = cycle_gains(site, site.cycle_time(site.capacity))
    # Without mixed sizes a truck is packed in one greedy pass.
    loading = loading_rule(site, "cycle_cost", gains, site.capacity)._replace(mixed_sizes=False)
    loading = loading._replace(reorder_point=np.full(len(site), -1000))
    positions = random.integers(-60, 30, len(site))
    after, _ = next_load(loading, positions, workspace_for(len(site)))
    assert after.tolist() == one_by_one(loading, positions).tolist()
