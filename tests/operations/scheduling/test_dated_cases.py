"""What a planner expects of each dated field."""

import pytest

from tests.schedules import check_limits, day, drinks, plan, totals, trucks_for
from truckload.operations.schedule import Stops

LOW = (40, 30, 15)


def item(answer, sku):
    return next(one for one in answer.items if one.sku == sku)


def codes(answer):
    return {notice.code for notice in answer.warnings}


def dated(sku, days, quantity):
    return [{"sku": sku, "date": day(days), "quantity": quantity}]


def test_ample_stock_waits_and_says_until_when():
    answer = plan(drinks())
    assert not answer.dispatch
    assert day(5) <= answer.next_dispatch == answer.outlook[0].date <= day(8)
    assert answer.reason.startswith("Wait until ")
    assert [one.runs_out for one in answer.items] == [day(10), day(10), day(11)]


def test_a_truck_names_what_would_run_out_and_each_line_adds_up():
    answer = plan(drinks(LOW))
    assert "without it LAGER runs out on Wednesday 23 December" in answer.reason
    assert answer.trucks[0].arrives == day(2)
    for one in answer.items:
        s = one.sum
        parts = s.demand + s.backorders - s.stock - s.receipts + s.expiring + s.safety_stock
        assert one.quantity == pytest.approx(parts + s.rounding, abs=0.02)
        assert one.why.startswith(f"Load {one.quantity:.0f}. Demand through ")


def test_a_late_purchase_order_is_no_cover():
    request = drinks((5, 60, 35), receipts=dated("LAGER", 84, 600))
    request["stock"][0]["on_order"] = 600
    (truck,) = plan(request).trucks
    assert totals([truck])["LAGER"] > truck.quantity / 2
    assert next(line for line in truck.lines if line.sku == "LAGER").position_before == 605


def test_an_order_for_june_waits_and_one_for_wednesday_does_not():
    request = drinks(orders=dated("LAGER", 162, 1500))
    request["stock"][0]["backorders"] = 1500
    assert not trucks_for(request)
    assert totals(trucks_for(drinks(orders=dated("LAGER", 2, 1500))))["LAGER"] >= 1360


def test_a_truck_leaves_before_closed_days():
    closed = {"closed": [day(days) for days in (1, 2, 3, 4)]}
    assert not trucks_for(drinks((90, 60, 32)))
    (truck,) = trucks_for(drinks((90, 60, 32), calendar=closed))
    assert truck.arrives == day(5)


def test_no_truck_leaves_on_another_day_than_a_dispatch_day():
    answer = plan(drinks(LOW, calendar={"dispatch_days": ["thu"]}))
    assert (answer.dispatch, answer.next_dispatch) == (False, day(3))
    assert "no truck can leave today" in answer.reason
    assert "runs_out" in codes(answer)


def test_a_minimum_order_is_met():
    assert totals(trucks_for(drinks(LOW, tonic={"min_order": 150})))["TONIC"] >= 150


def test_a_minimum_order_may_need_two_trucks():
    assert totals(trucks_for(drinks(LOW, lager={"min_order": 500})))["LAGER"] >= 500


def test_a_line_cost_buys_an_item_less_often():
    answer = plan(drinks(LOW, tonic={"line_cost": 25}, horizon=56))
    loads = [totals(trucks) for trucks in [answer.trucks, *(o.trucks for o in answer.outlook)]]
    assert 0 < sum("TONIC" in load for load in loads) <= len(loads) / 2
    assert answer.cost.lines > 0


def test_expired_lots_are_not_stock():
    request = drinks((200, 60, 35))
    lots = [{"quantity": 195, "expires": day(-21)}, {"quantity": 5, "expires": day(160)}]
    request["stock"][0]["lots"] = lots
    answer = plan(request)
    assert answer.dispatch
    assert item(answer, "LAGER").sum.stock == 5
    assert "expired_stock" in codes(answer)


def test_a_lot_that_will_expire_is_replaced_in_time():
    request = drinks()
    request["stock"][0]["lots"] = [{"quantity": 200, "expires": day(1)}]
    lager = item(plan(request), "LAGER")
    assert (lager.runs_out, lager.sum.expiring) == (day(2), 160)
    assert lager.quantity > 100


def test_no_more_is_loaded_than_sells_within_its_life():
    request = drinks(LOW, lager={"shelf_life": 4, "waste_cost": 14})
    assert 50 <= totals(trucks_for(request))["LAGER"] <= 90


def test_a_successor_inherits_history_and_stock():
    request = drinks((150, 120, 70), lager={"replaced_by": "NEW", "demand_rate": None})
    new = request["problem"]["items"][0] | {"sku": "NEW", "replaced_by": None}
    request["problem"]["items"].append(new)
    request["stock"].append({"sku": "NEW", "on_hand": 50})
    request["history"] = [
        {"sku": "LAGER" if ago > 5 else "NEW", "date": day(-ago), "quantity": 19 + ago % 3}
        for ago in range(1, 57)
    ]
    answer = plan(request)
    assert not answer.dispatch
    assert item(answer, "NEW").sum.stock == 200
    assert sum(item(answer, "NEW").projection.demand) / 28 == pytest.approx(20, rel=0.1)
    assert all("LAGER" not in totals(later.trucks) for later in answer.outlook)


def test_lost_sales_are_not_bought_back():
    waiting = totals(trucks_for(drinks((0, 0, 0), {"truck": {"cost": 20}})))
    lost = totals(trucks_for(drinks((0, 0, 0), {"truck": {"cost": 20}}, unmet="lost")))
    assert waiting.total() - lost.total() == pytest.approx(2 * 38, abs=35)


def test_scattered_lead_times_send_a_truck_sooner():
    dear = {"backorder_cost": 5}
    request = drinks((105, 63, 35), lager=dear, cola=dear, tonic=dear)
    assert not trucks_for(request)
    request["problem"]["lead_time_sd"] = 2
    assert trucks_for(request)


def test_a_part_load_goes_when_it_is_cheaper():
    (truck,) = trucks_for(drinks(LOW, {"truck": {"cost": 2, "capacity": 400}}))
    assert truck.limited_by == "need"
    assert truck.fill < 0.6


@pytest.mark.parametrize(("lorry_cost", "name"), [(21, "lorry"), (200, "van")])
def test_the_cheaper_kind_of_truck_is_picked(lorry_cost, name):
    van = {"name": "van", "cost": 15, "capacity": 100}
    lorry = {"name": "lorry", "cost": lorry_cost, "capacity": 400}
    trucks = trucks_for(drinks(LOW, {"truck": van, "other_trucks": [lorry]}))
    assert {truck.name for truck in trucks} == {name}


def test_min_fill_tops_a_load_up():
    (truck,) = trucks_for(drinks(LOW, {"truck": {"cost": 2, "capacity": 400, "min_fill": 0.9}}))
    assert truck.fill >= 0.9


def test_heavy_and_light_goods_fill_both_limits():
    truck = {"cost": 60, "capacity": 400, "max_weight": 2100}
    (sent,) = trucks_for(drinks(LOW, {"truck": truck}, lager={"unit_weight": 10}))
    assert sent.space > 380
    assert 1900 < sent.weight <= 2100


def test_locks_are_kept_and_the_rest_is_planned_around_them():
    locks = [{"sku": "TONIC", "quantity": 120}, {"sku": "COLA", "quantity": 0}]
    load = totals(trucks_for(drinks(LOW, locks=locks)))
    assert (load["TONIC"], load["COLA"]) == (120, 0)
    assert load["LAGER"] > 0
    assert totals(trucks_for(drinks(locks=locks[:1])))["TONIC"] == 120


def test_an_overdue_receipt_is_counted_and_told():
    answer = plan(drinks((40, 120, 70), receipts=dated("LAGER", -3, 160)))
    (notice,) = [one for one in answer.warnings if one.code == "overdue_receipt"]
    assert not answer.dispatch
    assert (notice.quantity, notice.date) == (160, day(-3))
    assert "within the lead time" in notice.message


def test_receipts_date_on_order_and_are_not_added_to_it():
    request = drinks(receipts=dated("LAGER", 5, 100))
    request["stock"][0]["on_order"] = 130
    receipts = item(plan(request), "LAGER").projection.receipts
    assert (receipts[1], receipts[5], sum(receipts)) == (30, 100, 130)


def test_an_item_that_the_supplier_lacks_calls_no_trucks():
    request = drinks((0, 120, 70))
    request["stock"][0]["available"] = 0
    answer = plan(request)
    assert not answer.dispatch
    assert "left_off_unavailable" in codes(answer)
    assert "the supplier has none" in answer.reason
    assert 1 <= len(answer.outlook) <= 2


def test_stock_is_built_ahead_of_a_peak_that_the_trucks_cannot_carry():
    request = drinks((90, 120, 70), {"truck": {"cost": 5, "capacity": 100}})
    assert not trucks_for(request | {"orders": dated("LAGER", 6, 400)})
    assert trucks_for(request | {"orders": dated("LAGER", 6, 400), "calendar": {"max_trucks": 1}})


@pytest.mark.parametrize(("count_stock", "held"), [("closing", 0), ("average", 2500)])
def test_certain_demand_with_free_trucks_is_bought_exactly(count_stock, held):
    means = [5000, 7000, 3000] * 10
    items = [{"sku": "A", "holding_cost": 1, "backorder_cost": 50}]
    answer = plan(
        {
            "today": day(0),
            "horizon": 3,
            "count_stock": count_stock,
            "problem": {"lead_time": 0, "truck": {"cost": 0}, "items": items},
            "stock": [{"sku": "A", "on_hand": 0}],
            "forecast": {
                "start": day(0),
                "items": [{"sku": "A", "mean": means, "variance": [0] * 30}],
            },
        }
    )
    assert answer.items[0].quantity == 5000
    assert answer.cost.holding == pytest.approx(held)
    assert answer.fill_rate == 1


def test_weeks_plan_as_days_would():
    days = drinks(LOW, {"lead_time": 7, "review_period": 7})
    weeks = drinks(LOW, {"lead_time": 1}, time_unit="week", horizon=4)
    for one in weeks["problem"]["items"]:
        one.update(demand_rate=7 * one["demand_rate"], holding_cost=7 * one["holding_cost"])
    by_day, by_week = plan(days), plan(weeks)
    assert by_week.dates == [day(0), day(7), day(14), day(21)]
    assert by_week.trucks[0].arrives == by_day.trucks[0].arrives == day(7)
    assert by_week.cost.total == pytest.approx(7 * by_day.cost.total, rel=0.1)


def test_a_forecast_is_read_from_today_and_its_gaps_are_told():
    lager = {"sku": "LAGER", "mean": [999] * 20 + [20, 30]}
    request = drinks(cola={"demand_rate": None}, forecast={"start": day(-20), "items": [lager]})
    answer = plan(request)
    assert item(answer, "LAGER").projection.demand[:2] == [20, 30]
    assert item(answer, "TONIC").projection.demand[0] == 6
    assert {"stale_forecast", "short_forecast", "no_forecast"} <= codes(answer)


def test_a_site_without_demand_gets_only_what_is_owed():
    idle = {"demand_rate": 0, "shortage_cost": 1}
    assert plan(drinks(lager=idle, cola=idle, tonic=idle)).next_dispatch is None
    assert totals(trucks_for(drinks((-30, 0, 5), lager=idle, cola=idle, tonic=idle))) == {
        "LAGER": 30
    }


def test_trucks_that_leave_together_split_few_skus():
    items = [
        {"sku": f"S{at}", "demand_rate": 3 + at, "holding_cost": 0.01, "backorder_cost": 1}
        for at in range(30)
    ]
    request = drinks(
        problem={"items": items, "review_period": 7, "truck": {"cost": 50, "capacity": 900}}
    )
    request["stock"] = [{"sku": one["sku"], "on_hand": 0} for one in items]
    answer = plan(request)
    check_limits(request, answer)
    assert len(answer.trucks) >= 5
    assert sum(len(truck.lines) for truck in answer.trucks) < 30 + len(answer.trucks)


def test_a_stop_is_left_out_unless_it_is_worth_its_cost():
    request, sites = drinks((40, 30, 80)), {"LAGER": "north", "COLA": "north", "TONIC": "south"}
    request["problem"]["truck"]["capacity"] = 800
    request["problem"]["truck"]["cost"] = 40
    assert "TONIC" in totals(trucks_for(request, stops=Stops(sites, 0)))
    (truck,) = trucks_for(
        request | {"stock": drinks((40, 30, 130))["stock"]}, stops=Stops(sites, 10)
    )
    assert {line.site for line in truck.lines} == {"north"}


def test_dated_supply_is_never_loaded_early():
    answer = plan(drinks(LOW), supply={"LAGER": [50] * 5 + [300]})
    assert totals(answer.trucks)["LAGER"] == 50
    later = [(o.date, totals(o.trucks)["LAGER"]) for o in answer.outlook]
    assert sum(units for _, units in later) == 250
    assert all(date >= day(5) for date, units in later if units)


@pytest.mark.parametrize("unmet", ["wait", "lost"])
def test_a_firm_order_for_an_item_that_does_not_sell_is_met_just_in_time(unmet):
    special = {"demand_rate": 0, "backorder_cost": 9, "holding_cost": 0.05}
    request = drinks((900, 600, 0), tonic=special, orders=dated("TONIC", 10, 100), unmet=unmet)
    answer = plan(request, draft=True)
    assert (answer.dispatch, answer.next_dispatch) == (False, day(8))
    assert item(answer, "TONIC").fill_rate == 1
    assert totals(trucks_for(request | {"today": day(8)}))["TONIC"] == 100


def test_a_firm_order_is_sent_early_when_arrivals_scatter():
    request = drinks((300, 200, 100), lager={"backorder_cost": 9}, orders=dated("LAGER", 3, 300))
    assert not trucks_for(request)
    request["problem"]["lead_time_sd"] = 1.5
    assert totals(trucks_for(request))["LAGER"] > 100


def test_a_minimum_order_that_would_mostly_expire_is_not_planned():
    wasteful = {"shelf_life": 3, "min_order": 300, "waste_cost": 4}
    answer = plan(drinks(LOW, lager=wasteful, unmet="lost"), draft=True)
    assert not any(item(answer, "LAGER").projection.deliveries)


def test_what_keeps_an_item_short_is_named():
    request = drinks(LOW, lager={"max_stock": 300}, tonic={"discontinued": True})
    request |= {"receipts": dated("LAGER", 80, 600), "orders": dated("TONIC", 5, 50)}
    assert {"max_stock_taken_by_receipt", "order_unmet"} <= codes(plan(request, draft=True))
