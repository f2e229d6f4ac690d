"""Release 1's example requests, and the policies and problems that it returned, sent again."""

import pytest

from tests.release_1.comparing import changes, changes_of_search, changes_of_shape
from tests.release_1.recordings import recorded

CALLS = recorded("answers")


def faults(route, request, old, new):
    if "code" in old:
        yield from changes(old, new)
    elif any(one.get("fill_rate_target") for one in request.get("problem", {}).get("items", ())):
        yield from faults_under_targets(route, request, old, new)
    elif route == "optimize":
        yield from changes_of_search(old, new)
    elif route == "sweep":
        yield from changes_of_shape(old, new)
        for before, now in zip(old["points"], new["points"], strict=True):
            yield from changes(before["value"], now["value"])
            yield from changes_of_search(before["result"], now["result"], f"/{before['value']}")
    elif route == "backtest":
        # A policy's replay begins with a search. The baselines and the calendar do not.
        yield from changes_of_shape(old, new)
        fixed = {
            name: one for name, one in old["results"].items() if name not in request["policies"]
        }
        yield from changes(old | {"results": fixed, "warnings": []}, new)
    else:
        yield from changes(old, new)


def faults_under_targets(route, request, old, new):
    """Release 1 priced targets too low on a tight truck, so its costs and loads may be mended."""
    yield from changes_of_shape(old, new)
    if route != "optimize":
        yield from changes(request["policy"], new["policy"])
        return
    targets = {one["sku"]: one.get("fill_rate_target") or 0 for one in request["problem"]["items"]}
    for kind, result in old["results"].items():
        for before, now in zip(result["items"], new["results"][kind]["items"], strict=True):
            if now["fill_rate"] < min(before["fill_rate"], targets[now["sku"]]) - 0.005:
                yield f"{kind} no longer meets the target of {now['sku']}"


@pytest.mark.parametrize("name", CALLS)
def test_a_request_gets_what_it_got(server, name):
    route, request, status, old = CALLS[name].values()
    # A busy machine must not cut a search short.
    patience = {"time_limit": 60} if route in ("optimize", "sweep") else {}
    answer = server.post(route, request | patience)
    assert answer.status_code == status, answer.text
    assert list(faults(route, request, old, answer.json())) == []


def test_the_metrics_keep_their_names(server):
    route, request, *_ = CALLS["evaluate"].values()
    assert server.post(route, request).headers["X-Cache"] in ("hit", "miss")
    shown = server.client.get("/metrics").text
    for name, kind in recorded("metrics").items():
        assert f"# TYPE {name} {kind}" in shown


@pytest.mark.parametrize(
    "new",
    [
        {"cost": 1.0001, "lines": [1], "warnings": [{"code": "a", "sku": None, "message": "A"}]},
        {"cost": 1.0, "lines": [1, 2], "warnings": [{"code": "a", "sku": None, "message": "A"}]},
        {"cost": 1.0, "lines": [1.0], "warnings": [{"code": "a", "sku": None, "message": "A"}]},
        {"cost": 1.0, "lines": [1], "warnings": []},
        {"lines": [1], "warnings": [{"code": "a", "sku": None, "message": "A"}]},
    ],
)
def test_the_comparison_sees_a_change(new):
    old = {"cost": 1.0, "lines": [1], "warnings": [{"code": "a", "sku": None, "message": "B"}]}
    assert len(list(changes(old, new))) == 1
