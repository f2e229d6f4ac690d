import pytest

import truckload
from truckload.engine import compiled
from truckload.engine.scheduling import lane_plan, site_values
from truckload.operations.scheduling import first_compile

KERNELS = {
    "fill_item_values": lane_plan,
    "_pool_steps": site_values,
    "_fill_later": site_values,
    "simulate": lane_plan,
}


@pytest.mark.parametrize(
    ("half", "expected"),
    [
        (first_compile.solve_tables, {"fill_item_values", "_pool_steps", "_fill_later"}),
        (first_compile.follow_tables, {"simulate"}),
    ],
)
def test_each_half_calls_only_its_own_kernels(half, expected, monkeypatch):
    called = set()
    for name, module in KERNELS.items():

        def noted(*arguments, name=name, kernel=getattr(module, name)):  # noqa: B008
            called.add(name)
            kernel(*arguments)

        monkeypatch.setattr(module, name, noted)
    half()
    assert called == expected


def test_the_halves_compile_for_the_types_that_a_real_request_has():
    first_compile.solve_tables()
    first_compile.follow_tables()
    truckload.schedule(first_compile.WARM_UP)
    assert all(len(getattr(module, name).signatures) == 1 for name, module in KERNELS.items())


def test_a_kernel_awaits_compiling_until_the_cache_holds_it(monkeypatch, tmp_path):
    first_compile.follow_tables()
    assert not compiled.awaits_compiling(lane_plan.simulate)
    monkeypatch.setattr(compiled, "_cache_folder", lambda module: tmp_path)
    assert compiled.awaits_compiling(lane_plan.simulate)
