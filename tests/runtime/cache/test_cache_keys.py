from tests import workloads
from truckload.contract.parsing import parse
from truckload.contract.requests import EvaluateRequest, OptimizeRequest
from truckload.runtime.cache import keys


def key(body):
    return keys.cache_key("optimize", parse(OptimizeRequest, body))


def test_spelling_order_and_time_limit_do_not_matter():
    body = workloads.quick()
    plain = key(body)
    body["problem"]["items"].reverse()
    body["problem"]["items"][0].update(pack_size=1.0, unit_weight=0, name=None)
    body["problem"]["lead_time"] = 2.0
    assert key(body | {"seed": 0, "time_limit": 3}) == plain


def test_the_order_of_a_policys_levels_does_not_matter():
    body = workloads.dispatch(3)
    del body["stock"]
    plain = keys.cache_key("evaluate", parse(EvaluateRequest, body))
    body["policy"]["order_up_to"] = dict(reversed(body["policy"]["order_up_to"].items()))
    assert keys.cache_key("evaluate", parse(EvaluateRequest, body)) == plain
    assert keys.cache_key("simulate", parse(EvaluateRequest, body)) != plain


def test_every_field_of_an_item_matters():
    found = {key(workloads.quick()), key(workloads.quick() | {"seed": 1})}
    fields = ["demand_rate", "demand_variance", "holding_cost", "backorder_cost", "shortage_cost"]
    fields += ["pack_size", "unit_space", "unit_weight", "max_stock"]
    for field in fields:
        body = workloads.quick()
        body["problem"]["items"][1][field] = 7
        found.add(key(body))
    assert len(found) == 2 + len(fields)


def test_a_changed_solver_changes_the_key(monkeypatch):
    before = key(workloads.quick())
    monkeypatch.setattr(keys, "source_hash", lambda: "another")
    assert key(workloads.quick()) != before
