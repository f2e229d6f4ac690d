"""Many items that stay short for one reason get a few warnings, and one for the rest."""

import truckload


def test_items_that_the_supplier_lacks_are_summed_up():
    skus = [f"S{number:02}" for number in range(30)]
    items = [{"sku": s, "demand_rate": 2, "holding_cost": 1, "backorder_cost": 50} for s in skus]
    answer = truckload.allocate(
        problem={"lead_time": 1, "truck": {"cost": 10, "capacity": 100}, "items": items},
        stock=[{"sku": sku, "on_hand": 0, "available": 0} for sku in skus],
    )
    left_off = [notice for notice in answer.warnings if notice.code == "left_off_unavailable"]
    assert [notice.sku for notice in left_off] == [*skus[:20], None]
    assert left_off[-1].message.startswith("10 more")
