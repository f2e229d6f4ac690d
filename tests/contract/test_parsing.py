import json

import pytest

from truckload.contract.errors import InvalidRequest, TooLarge
from truckload.contract.limits import MAX_ITEMS
from truckload.contract.parsing import MAX_FAULTS, parse, read_json
from truckload.contract.requests import DispatchRequest, EvaluateRequest, OptimizeRequest

ITEM = {"sku": "A", "demand_rate": 5, "holding_cost": 6}
PROBLEM = {"lead_time": 1, "truck": {"cost": 100, "capacity": 33}, "items": [ITEM]}


def faults(model, body):
    with pytest.raises(InvalidRequest) as refusal:
        parse(model, body)
    return {fault.pointer: fault for fault in refusal.value.errors}


@pytest.mark.parametrize(
    "text", ["NaN", "Infinity", "1e999", "true", '"5"', "-1", "null", "1e-300"]
)
def test_a_rate_must_be_a_plain_number(text):
    body = json.dumps({"problem": PROBLEM}).replace('"demand_rate": 5', f'"demand_rate": {text}')
    found = faults(OptimizeRequest, read_json(body.encode()))
    assert [(pointer, fault.sku) for pointer, fault in found.items()] == [
        ("/problem/items/0/demand_rate", "A")
    ]


def test_faults_of_fields_and_across_fields_come_together():
    items = [ITEM | {"sku": 7}, ITEM | {"sku": "7", "pack_size": 1.5}, ITEM]
    body = {
        "problem": PROBLEM | {"lead_time": -1, "items": items},
        "stock": [{"sku": "7", "on_hand": 1}],
        "policy": {"type": "QS", "order_quantity": 40, "order_up_to": {"7": 1, "a/b": 2}},
    }
    found = faults(DispatchRequest, body)
    assert set(found) == {
        "/problem/lead_time",
        "/problem/items/1/pack_size",
        "/problem/items/1/sku",
        "/stock",
        "/policy/order_quantity",
        "/policy/order_up_to",
        "/policy/order_up_to/a~1b",
    }
    assert found["/stock"].sku == found["/policy/order_up_to"].sku == "A"


def test_a_misspelt_field_is_matched_among_its_own_object_s_fields():
    policy = {"type": "sQ", "order_quantity": 3, "reorder_points": {"A": 1}, "alocation": 1}
    problem = PROBLEM | {"items": [ITEM | {"Shortage_cots": 1}]}
    found = faults(EvaluateRequest, {"problem": problem, "policy": policy})
    assert "Did you mean allocation?" in found["/policy/alocation"].message
    assert "Did you mean shortage_cost?" in found["/problem/items/0/Shortage_cots"].message


def test_a_reorder_point_must_be_below_its_level():
    policy = {
        "type": "QSs",
        "order_quantity": 3,
        "order_up_to": {"A": 4},
        "reorder_points": {"A": 4},
    }
    assert set(faults(EvaluateRequest, {"problem": PROBLEM, "policy": policy})) == {
        "/policy/reorder_points/A"
    }


def test_free_holding_has_no_finite_optimum():
    found = faults(OptimizeRequest, {"problem": PROBLEM | {"items": [ITEM | {"holding_cost": 0}]}})
    assert "no finite optimum" in found["/problem/items/0/holding_cost"].message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_is_read_with_or_without_a_byte_order_mark(encoding):
    assert read_json('{"sku": "Ä"}'.encode(encoding)) == {"sku": "Ä"}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'{"a": }', "line 1, column 7"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"a": 1, "a": 2}', "given twice"),
        (b'{"a": "\xe4"}', "UTF-8"),
        (b"1" * 5000, "too many digits"),
    ],
    ids=range(5),
)
def test_broken_json_names_its_cause(body, cause):
    with pytest.raises(InvalidRequest, match=cause):
        read_json(body)


@pytest.mark.parametrize("body", [None, [], 5, {"problem": []}, {"problem": {"items": [1, []]}}])
def test_any_shape_is_refused_cleanly(body):
    assert faults(DispatchRequest, body)


def test_half_a_surrogate_pair_does_not_break_the_refusal():
    with pytest.raises(InvalidRequest) as refusal:
        parse(OptimizeRequest, {"problem": PROBLEM | {"items": [ITEM | {"sku": "\ud800"}] * 2}})
    assert "items/1/sku" in refusal.value.document().model_dump_json()


def test_sizes_are_bounded_and_so_is_the_list_of_faults():
    with pytest.raises(TooLarge, match="5,000"):
        parse(OptimizeRequest, {"problem": PROBLEM | {"items": [ITEM] * (MAX_ITEMS + 1)}})
    assert len(faults(OptimizeRequest, {f"k{n}": 1 for n in range(150_000)})) == MAX_FAULTS
