"""Inputs on which other replenishment systems went wrong, under every policy."""

import pytest

import truckload

TYPES = ["QS", "QSs", "sQ", "risk"]
FULL = {"on_hand": 40}


@pytest.fixture(params=TYPES)
def ask(request):
    """Dispatch for an item A on the given terms, beside an item B that is well stocked."""

    def dispatch(line, terms=(), truck=(), level=40, others=(), quantity=20):
        common = {"demand_rate": 5, "holding_cost": 1, "backorder_cost": 100, "shortage_cost": 9}
        items = [common | {"sku": "A"} | dict(terms), common | {"sku": "B"}]
        policy = {"type": request.param, "order_quantity": quantity}
        if request.param in ("QS", "QSs"):
            policy["order_up_to"] = {"A": level, "B": 40}
        if request.param in ("QSs", "sQ"):
            policy["reorder_points"] = {"A": level - 20, "B": 8}
        if request.param == "risk":
            policy |= {"threshold": 20, "deficit_weight": 1, "safety_stock": {"A": level - 40}}
        return truckload.dispatch(
            problem={
                "lead_time": 1,
                "truck": {"cost": 50, "capacity": 30} | dict(truck),
                "items": items,
            },
            stock=[{"sku": "A"} | line, {"sku": "B"} | FULL, *others],
            policy=policy,
        )

    return dispatch


def shipped(answer, sku="A"):
    return sum(line.quantity for truck in answer.trucks for line in truck.lines if line.sku == sku)


def warned(answer):
    return [(notice.code, notice.sku) for notice in answer.warnings]


def allocation(truck, stock=None, **terms):
    item = {"sku": "A", "demand_rate": 5, "holding_cost": 1, "backorder_cost": 50} | terms
    problem = {"lead_time": 1, "truck": {"cost": 50} | truck, "items": [item]}
    return truckload.allocate(problem=problem, stock=[{"sku": "A", "on_hand": 0} | (stock or {})])


def test_what_is_on_order_is_not_ordered_again(ask):
    first = ask({"on_hand": 0})
    assert first.dispatch
    assert first.triggered_by == ["A"]
    assert first == ask({"on_hand": 0})
    again = ask({"on_hand": 0, "on_order": shipped(first)})
    assert (again.dispatch, again.trucks, again.triggered_by) == (False, [], [])
    assert again.reason.startswith("Wait")


@pytest.mark.parametrize(
    ("line", "position"),
    [
        ({"on_hand": -4, "on_order": 2}, -2),
        ({"on_hand": 11.9999999}, 12),
        ({"on_hand": 12.5}, 12),
        ({"on_hand": 12.5, "on_order": 0.5}, 13),
        ({"on_hand": 3, "on_order": 10, "backorders": 5}, 8),
    ],
)
def test_positions(ask, line, position):
    answer = ask(line)
    assert answer.positions["A"] == position
    assert warned(answer) == ([("short_until_delivery", "A")] if position < 0 else [])


def test_an_over_receipt_counts_as_nothing_on_order(ask):
    answer = ask({"on_hand": 35, "on_order": -20})
    assert (answer.positions["A"], warned(answer)) == (35, [("negative_on_order", "A")])


def test_an_unknown_sku_is_ignored_with_a_warning(ask):
    answer = ask(FULL, others=[{"sku": "Z", "on_hand": -99}])
    assert (answer.dispatch, warned(answer)) == (False, [("unknown_sku", "Z")])


def test_missing_and_repeated_stock_lines_are_refused_by_name(ask):
    with pytest.raises(truckload.InvalidRequest) as refusal:
        ask({"sku": "B", "on_hand": 1})
    assert {(fault.pointer, fault.sku) for fault in refusal.value.errors} == {
        ("/stock", "A"),
        ("/stock/1/sku", "B"),
    }


def test_a_sku_is_the_same_as_a_number_and_as_text():
    assert allocation({"capacity": 5}, {"sku": "1001"}, sku=1001).lines[0].sku == "1001"


def test_an_item_that_does_not_sell_gets_only_its_backlog(ask):
    assert not ask({"on_hand": 0}, {"demand_rate": 0}).dispatch
    assert shipped(ask({"on_hand": -23}, {"demand_rate": 0}, quantity=23)) == 23


def test_a_backlog_of_several_truckloads(ask):
    answer = ask({"on_hand": -100})
    assert len(answer.trucks) >= 4
    assert all(0 < truck.space <= 30 for truck in answer.trucks)
    assert shipped(answer) >= 100


def test_a_backlog_past_the_limit_is_refused(ask):
    with pytest.raises(truckload.TooLarge, match="trucks at once"):
        ask({"on_hand": -1e9})


def test_whole_packs_stay_under_max_stock(ask):
    terms = {"max_stock": 300, "pack_size": 100}
    answer = ask({"on_hand": 194}, terms, {"capacity": 500}, level=400, quantity=100)
    assert shipped(answer) == 100


@pytest.mark.parametrize(
    ("line", "terms", "truck", "code"),
    [
        ({}, {"max_stock": 5, "pack_size": 6}, {}, "max_stock"),
        ({}, {"pack_size": 31}, {}, "fits_no_truck"),
        ({}, {"unit_weight": 11}, {"max_weight": 10}, "fits_no_truck"),
        ({"available": 0}, {}, {}, "unavailable"),
        ({"available": 5}, {"pack_size": 6}, {}, "unavailable"),
    ],
)
def test_an_urgent_item_that_cannot_be_loaded_sends_no_truck(ask, line, terms, truck, code):
    answer = ask({"on_hand": 0} | line, terms, truck)
    assert not answer.dispatch
    assert warned(answer) == [("runs_out", "A"), (f"left_off_{code}", "A")]


def test_the_best_policy_copes_with_items_that_cannot_be_planned():
    common = {"holding_cost": 1, "backorder_cost": 50}
    items = [
        common | {"sku": "big", "demand_rate": 1, "pack_size": 99},
        common | {"sku": "idle", "demand_rate": 0},
        common | {"sku": "usual", "demand_rate": 3},
    ]
    answer = truckload.dispatch(
        problem={"lead_time": 1, "truck": {"cost": 50, "capacity": 12}, "items": items},
        stock=[{"sku": item["sku"], "on_hand": -2} for item in items],
    )
    assert (shipped(answer, "big"), shipped(answer, "idle")) == (0, 2)
    assert ("left_off_fits_no_truck", "big") in warned(answer)


def test_a_need_of_one_pack_is_one_pack():
    item = {"sku": "A", "demand_rate": 5, "holding_cost": 1, "pack_size": 6}
    (truck,) = truckload.dispatch(
        problem={"lead_time": 1, "truck": {"cost": 5}, "items": [item]},
        stock=[{"sku": "A", "on_hand": 4}],
        policy={"type": "QS", "order_quantity": 6, "order_up_to": {"A": 10}},
    ).trucks
    assert (truck.quantity, truck.lines[0].packs, truck.limited_by) == (6, 1, "need")


@pytest.mark.parametrize(
    ("truck", "stock", "terms", "quantity", "limit"),
    [
        ({"capacity": 5.1}, {}, {"unit_space": 0.1}, 51, "space"),
        ({"capacity": 26, "max_weight": 20_000}, {}, {"unit_weight": 1000}, 20, "weight"),
        ({"max_weight": 20_500}, {}, {"unit_weight": 1000}, 20, "weight"),
        ({"capacity": 26}, {}, {"pack_size": 6}, 24, "space"),
        ({"capacity": 26}, {}, {"max_stock": 9}, 9, "max_stock"),
        ({"capacity": 26}, {"available": 7.5}, {}, 7, "available"),
        ({"capacity": 26}, {"on_hand": -3}, {"demand_rate": 0}, 3, "need"),
    ],
)
def test_a_load_says_what_bound_it(truck, stock, terms, quantity, limit):
    load = allocation(truck, stock, **terms)
    assert (load.quantity, load.limited_by) == (quantity, limit)
    assert load.space <= truck.get("capacity", load.space)


def test_a_supplier_who_cannot_cover_a_backlog_is_named(ask):
    answer = ask({"on_hand": -50, "available": 1})
    assert warned(answer) == [("runs_out", "A"), ("left_off_unavailable", "A")]


def test_a_weight_limit_without_weights_is_pointed_out(ask):
    assert warned(ask(FULL, truck={"max_weight": 500})) == [("unused_field", None)]
