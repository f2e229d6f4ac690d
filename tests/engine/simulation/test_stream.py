import numpy as np
import pytest

from truckload.contract.problem import Problem
from truckload.engine.simulation.stream import decision_rate, draw_stream
from truckload.engine.site import Site


@pytest.mark.parametrize("review_period", [None, 0.001, 1, 30])
def test_demand_comes_at_its_rate(review_period):
    terms = {"A": (4, 4), "B": (0.5, 3), "C": (2, 0)}
    items = [
        {"sku": sku, "demand_rate": rate, "demand_variance": variance, "holding_cost": 1}
        for sku, (rate, variance) in terms.items()
    ]
    site = Site.of(
        Problem(lead_time=1, review_period=review_period, truck={"cost": 1}, items=items)
    )
    stream = draw_stream(site, 300_000, np.random.default_rng(0))
    time = stream.decides.sum() / decision_rate(site)
    assert stream.decides[-1]
    assert np.bincount(stream.items, stream.sizes) / time == pytest.approx([4, 0.5, 2], rel=0.04)
