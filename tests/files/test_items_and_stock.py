import pytest

from tests.files.exports import codes, places, read, refusal, stock_of, workbook


def test_sap_files():
    answer = read(
        items="MATNR;VERPR;PEINH\n000000000012345678;1.460,00;100",
        stock="Material;Frei verwendbar\n12345678;1.234,56-",
        sales="MATNR;BUDAT;ERFMG\n000000000012345678;20261231;3,0",
    )
    assert answer.items[0]["sku"] == "12345678"
    assert answer.items[0]["holding_cost"] == pytest.approx(0.01)
    assert stock_of(answer) == {"12345678": (-1234.56, 0, 0)}
    assert answer.history == [{"sku": "12345678", "date": "2026-12-31", "quantity": 3}]


def test_skus_take_the_spelling_of_the_items_file():
    answer = read(
        items="sku,cost\n00042,1\nCola,1\nE-7,1",
        stock=workbook(Data=[["sku", "on_hand"], [42, 1], ["COLA", 2], ["[E-7] Energy drink", 3]]),
    )
    assert list(stock_of(answer)) == ["00042", "Cola", "E-7"]
    assert "sku_respelt" in codes(answer)


def test_skus_that_differ_in_zeros_stay_apart():
    items = "sku,cost\n007,1\n7,1"
    assert list(stock_of(read(items=items, stock="sku,on_hand\n7,1\n007,2"))) == ["7", "007"]
    assert places(refusal(items=items, stock="sku,on_hand\n07,1")) == [("stock", 2, 1, None)]


@pytest.mark.parametrize("sku", ["4.00638E+12", "#REF!", "x" * 201])
def test_a_ruined_sku_is_refused(sku):
    assert places(refusal(stock=f"sku,on_hand\n{sku},1")) == [("stock", 2, 1, None)]


def test_a_repeated_sku_is_named():
    assert refusal(items="sku,cost\nA,1\nA,2").errors[0].sku == "A"
    stock = "sku,on_hand,available\nA,1,50\nA,2,50"
    assert places(refusal(stock=stock)) == [("stock", 3, 1, "sum_repeated_stock")]
    (line,) = read({"sum_repeated_stock": True}, stock=stock).stock
    assert (line.on_hand, line.available) == (3, 50)


def test_zero_means_no_pack_and_no_maximum():
    answer = read(
        items="sku,holding_cost,backorder_cost,Order Multiple,Maximum Inventory\nA,1,2,0,0"
    )
    assert answer.items == [{"sku": "A", "holding_cost": 1, "backorder_cost": 2}]
    assert codes(answer) == {"max_stock_zero"}


def test_holding_costs_come_from_the_file_then_the_unit_cost_then_a_default():
    items = "sku,holding_cost,cost\nA,0.5,9\nB,,365\nC,,0\nD,0.1,"

    def holding(**options):
        return [item["holding_cost"] for item in read(options, items=items).items]

    assert holding() == pytest.approx([0.5, 0.25, 0.25, 0.1])
    assert holding(holding_rate=0.1, time_unit="week", holding_cost=2) == pytest.approx(
        [0.5, 0.7, 2, 0.1]
    )
    assert {"holding_cost_derived", "holding_cost_assumed"} <= codes(read(items=items))


def test_no_cost_at_all_is_invented():
    answer = read(items="sku\nA")
    assert "holding_cost" not in answer.items[0]
    assert "holding_cost_missing" in codes(answer)


def test_fill_rate_targets():
    items = "sku,cost,backorder_cost,fill_rate_target\nA,1,,95%\nB,1,,90\nC,1,4,\nD,1,,"

    def targets(**options):
        return [item.get("fill_rate_target") for item in read(options, items=items).items]

    assert targets() == [0.95, 0.9, None, 0.98]
    assert targets(fill_rate_target=0.99) == [0.95, 0.9, 0.99, 0.99]
    assert targets(backorder_cost=3) == [0.95, 0.9, None, None]


def test_an_item_is_held_to_the_problems_rules_at_its_row():
    error = refusal(items="sku,cost,pack\nA,1,6\nB,-1,6\nC,1,-2")
    assert places(error) == [("items", 3, 2, None), ("items", 4, 3, None)]


def test_mixed_weight_units_become_kilograms():
    answer = read(items="MATNR;BRGEW;GEWEI\nA;500;G\nB;2;KG")
    assert [item["unit_weight"] for item in answer.items] == [0.5, 2]


def test_pallets_are_counted_only_when_asked_for():
    items = "sku,cost,Units per Pallet\nA,1,80"
    assert "unit_space" not in read(items=items).items[0]
    options = {"items": {"columns": {"units_per_pallet": "Units per Pallet"}}}
    assert read(options, items=items).items[0]["unit_space"] == 1 / 80


def test_blank_is_zero_and_transit_is_on_order():
    stock = "No.,Inventory,Qty. on Purch. Order,Qty. in Transit\nA,,10,5\nB,3,,\nC,,,"
    assert stock_of(read(stock=stock)) == {"A": (0, 15, 0), "B": (3, 0, 0), "C": (0, 0, 0)}


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Quantity On Hand,Incoming,Outgoing", "10,6,2", (10, 6, 2)),
        ("Quantity On Hand", "10", (10, 4, 0)),
        ("Quantity On Hand,Incoming", "10,6", (10, 6, 2)),
        ("Incoming,Outgoing", "6,2", (10, 6, 2)),
    ],
)
def test_odoos_forecast_is_never_counted_twice(headers, cells, expected):
    answer = read(stock=f"Internal Reference,Forecasted Quantity,{headers}\nA,14,{cells}")
    assert stock_of(answer) == {"A": expected}


def test_an_erps_available_is_not_the_suppliers():
    answer = read(stock="Item,On Hand,Incoming,Available\nA,5,0,3")
    assert (answer.stock[0].available, codes(answer)) == (None, {"unread_column"})
    ours = read(stock="sku,on_hand,available\nA,5,0\nB,5,")
    assert [line.available for line in ours.stock] == [0, None]


def test_an_item_without_stock_is_zero_only_when_asked():
    files = {"items": "sku,cost\nA,1\nB,1", "stock": "sku,on_hand\nA,1"}
    assert list(stock_of(read(**files))) == ["A"]
    assert "stock_missing" in codes(read(**files))
    assert stock_of(read({"missing_stock_is_zero": True}, **files))["B"] == (0, 0, 0)
