"""The case files through plan: what it cannot use is named, and units change nothing."""

import datetime
import random

import pytest

import truckload
from tests.files.exports import CASES, case

SUPPLY = {"lead_time": 2, "truck": {"cost": 20, "capacity": 400}, "policies": ["QS"]}


def loaded(answer):
    totals = {}
    for line in (line for truck in answer.trucks for line in truck.lines):
        totals[line.sku] = totals.get(line.sku, 0) + line.quantity
    return totals


def grave(answer):
    return " ".join(notice.message for notice in answer.warnings if notice.severity == "grave")


@pytest.mark.parametrize(
    ("name", "header", "sku"),
    [
        ("late-po", "Expected Receipt Date", "LAGER"),
        ("future-sales-order", "Shipment Date", "LAGER"),
        ("moq", "Minimum Order Qty", "TONIC"),
        ("expired-lots", "Expiry Date", "LAGER"),
        ("superseded", "Successor", "LAGER"),
        ("item-lead-time", "Lead Time in days", "TONIC"),
    ],
)
def test_a_column_that_needs_dates_is_named_in_a_grave_warning(name, header, sku):
    answer = truckload.plan(case(name) | SUPPLY)
    (warning,) = [notice for notice in answer.warnings if f'"{header}"' in notice.message]
    assert warning.severity == "grave"
    assert sku in warning.message
    assert "COLA" not in warning.message
    assert answer.warnings[0].severity == "grave"


def test_a_clean_site_gets_no_warning_that_needs_reading():
    assert {each.severity for each in truckload.plan(case("base") | SUPPLY).warnings} == {"info"}


def test_dates_that_change_nothing_are_not_grave():
    stock = (
        b"sku,On Hand,Incoming,ETA,Expiry\nLAGER,200,60,2026-12-22,2027-06-01\nCOLA,120,0,,\n"
        b"TONIC,70,0,,"
    )
    answer = truckload.plan(case("base") | SUPPLY, stock=stock)
    assert [w.severity for w in answer.warnings if w.code == "unused_column"] == ["info", "info"]


def test_a_lead_time_that_all_items_share_is_held_against_the_plans():
    items = b"sku,Cost,Lead time (weeks)\nLAGER,14,2\nCOLA,9,2\nTONIC,11,2"
    assert "14 for 3 items" in grave(truckload.plan(case("base") | SUPPLY, items=items))


def test_receipts_count_as_on_order_and_other_dated_files_are_named():
    answer = truckload.plan(
        case("base") | SUPPLY,
        receipts=b"sku,due,qty\nCOLA,2027-02-01,30",
        events=b"date,name\n2026-12-24,fair",
    )
    assert answer.positions["COLA"] == 150
    assert '"due" in the receipts file' in grave(answer)
    assert "events file is not used" in grave(answer)


def test_plan_is_for_one_site():
    with pytest.raises(truckload.InvalidRequest, match="network"):
        truckload.plan(case("warehouse-rows") | SUPPLY, options={"by_site": True})


@pytest.mark.parametrize(("name", "sku"), [("disabled-item", "TONIC"), ("superseded", "LAGER")])
def test_a_retired_item_is_not_loaded(name, sku):
    assert sku not in loaded(truckload.plan(case(name) | SUPPLY))


@pytest.mark.parametrize(
    ("name", "capacity", "sku", "rate"),
    [("cancelled-orders", 400, "TONIC", 6.2), ("unit-differs-between-files", 9600, "LAGER", 485)],
)
def test_the_rate_is_that_of_the_real_sales(name, capacity, sku, rate):
    answer = truckload.plan(case(name) | SUPPLY, truck={"cost": 20, "capacity": capacity})
    rates = {item.sku: item.demand_rate for item in answer.problem.items}
    assert rates[sku] == pytest.approx(rate, rel=0.08)


def test_weekly_totals_give_a_daily_rate():
    answer = truckload.plan(case("base") | SUPPLY, sales=CASES / "wide-weeks/sales-dated.csv")
    rates = {item.sku: item.demand_rate for item in answer.problem.items}
    assert rates == pytest.approx({"LAGER": 20, "COLA": 12, "TONIC": 0}, rel=0.03)


def in_litres(path, columns):
    header, *lines = path.read_text().replace(" (hl)", "").splitlines()
    rows = [line.split(",") for line in lines]
    for row in rows:
        for column, factor in columns.items():
            row[column] = f"{float(row[column]) * factor:.10g}"
    return "\n".join([header, *map(",".join, rows)]).encode()


@pytest.mark.parametrize("has_packs", [True, False])
def test_hectolitres_give_the_decision_of_litres(has_packs):
    files = case("hectolitres")
    litres = {
        "items": in_litres(files["items"], {1: 0.01, 2: 100}),
        "sales": in_litres(files["sales"], {2: 100}),
        "stock": b"sku,on_hand,on_order\nLAGER,150,0\nCOLA,90,0\nTONIC,90,0",
    }
    files["stock"] = b"sku,On Hand (hl),on_order\nLAGER,1.5,0\nCOLA,0.9,0\nTONIC,0.9,0"
    options = {} if has_packs else {"items": {"columns": {"pack_size": None}}}
    large, small = (
        truckload.plan(given | SUPPLY, options=options, truck={"cost": 20, "capacity": capacity})
        for given, capacity in ((files, 20), (litres, 2000))
    )
    assert large.dispatch
    assert loaded(large) == pytest.approx({sku: n / 100 for sku, n in loaded(small).items()})
    assert large.positions == {"LAGER": 1.5, "COLA": 0.9, "TONIC": 0.9}
    assert (large.scales, small.scales) == (dict.fromkeys(large.positions, 100), {})
    assert truckload.PlanAnswer.model_validate_json(large.model_dump_json()) == large


def random_site(seed, per_unit):
    """One site, counted in a unit of which `per_unit` make a case."""
    rng = random.Random(seed)
    items, stock, sales = ["sku,cost,pack"], ["sku,on_hand,on_order"], ["date,sku,qty"]
    for sku in "ABC":
        rate, pack = rng.uniform(8, 30), rng.choice([2, 3, 6])
        items.append(f"{sku},{rng.uniform(5, 30) / per_unit},{pack * per_unit:.10g}")
        stock.append(f"{sku},{round(rate * rng.uniform(0, 3)) * per_unit:.10g},0")
        for day in range(84):
            date = datetime.date(2026, 9, 1) + datetime.timedelta(day)
            sold = round(rng.gammavariate(5, rate / 5))
            sales.append(f"{date},{sku},{sold * per_unit:.10g}")
    files = {"items": items, "stock": stock, "sales": sales}
    truck = {"cost": 20, "capacity": 400 * per_unit}
    return {name: "\n".join(lines).encode() for name, lines in files.items()} | {"truck": truck}


@pytest.mark.parametrize(("seed", "per_unit"), list(enumerate([0.01, 0.25, 6, 24])))
def test_counting_in_another_unit_changes_the_decision_only_by_rounding(seed, per_unit):
    choices = {"options": {"decimal": "."}, "policies": ["risk"]}
    cases, other = (truckload.plan(SUPPLY | random_site(seed, n) | choices) for n in (1, per_unit))
    assert len(other.trucks) == len(cases.trucks) > 0
    packs = {item.sku: item.pack_size for item in cases.problem.items}
    for sku, pack in packs.items():
        assert abs(loaded(other).get(sku, 0) / per_unit - loaded(cases).get(sku, 0)) <= 6 + pack
