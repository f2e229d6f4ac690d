"""schedule, network and forecast from exports, on the cases that need dates."""

import csv
import datetime
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from truckload.api.examples import EXAMPLES
from truckload.cli import commands

CASES = Path(__file__).parents[1] / "cases"
TRUCK = ["--lead-time", "2", "--truck-cost", "20", "--capacity", "400"]


def invoke(*arguments, body=None):
    arguments = list(map(str, arguments))
    return CliRunner().invoke(commands.app, arguments, json.dumps(body), catch_exceptions=False)


def files(case):
    for table in ("items", "sales", "stock"):
        own = CASES / case / f"{table}.csv"
        yield from (f"--{table}", own if own.exists() else CASES / "base" / own.name)


def answer(case, *flags, command="schedule", truck=TRUCK):
    result = invoke(command, *files(case), *truck, "--json", *flags)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def load(answer):
    return {item["sku"]: item["quantity"] for item in answer["items"]}


def test_ten_days_of_stock_wait_and_today_is_the_day_after_the_last_sale():
    planned = answer("base", "--strict")
    assert (planned["dispatch"], planned["today"]) == (False, "2026-12-21")
    assert "2026-12-24" <= planned["next_dispatch"] <= "2026-12-29"


def test_an_order_due_in_twelve_weeks_is_no_cover():
    units = load(answer("late-po"))
    assert units["LAGER"] > units["COLA"] + units["TONIC"]


def test_a_customers_order_for_june_sends_no_truck():
    assert not answer("future-sales-order")["dispatch"]


def test_a_truck_leaves_before_the_closed_days():
    planned = answer("closed-days", "--closed", "2026-12-22,2026-12-23,2026-12-24,2026-12-25")
    assert [truck["arrives"] for truck in planned["trucks"]][:1] == ["2026-12-26"]


def test_a_minimum_order_holds():
    planned = answer("moq")
    assert planned["dispatch"]
    assert load(planned)["TONIC"] == 0 or load(planned)["TONIC"] >= 150


def test_expired_lots_are_no_stock():
    planned = answer("expired-lots")
    lager = next(item for item in planned["items"] if item["sku"] == "LAGER")
    assert (lager["sum"]["stock"], lager["runs_out"]) == (5, "2026-12-21")
    assert lager["quantity"] > 100


def test_a_successor_takes_over():
    planned = answer("superseded")
    assert not planned["dispatch"]
    later = [truck for departure in planned["outlook"] for truck in departure["trucks"]]
    skus = {line["sku"] for truck in later for line in truck["lines"]}
    assert skus == {"LAGER-NEW", "COLA", "TONIC"}


def test_an_item_from_a_slow_supplier_gets_its_own_lane_and_is_ordered_now():
    brewery, importer = answer("item-lead-time", command="network")["lanes"]
    assert (brewery["id"], brewery["dispatch"]) == ("Brewery A", False)
    assert load(importer)["TONIC"] > 50
    assert importer["trucks"][0]["arrives"] == "2027-01-11"


def test_a_one_off_order_is_set_aside_unless_it_is_kept():
    planned = answer("one-off-order")
    (odd,) = [notice for notice in planned["warnings"] if notice["code"] == "odd_sale"]
    assert (planned["dispatch"], odd["sku"]) == (False, "TONIC")
    kept = answer("one-off-order", "--keep-sale", f"TONIC={odd['date']}")
    assert "odd_sale" not in [notice["code"] for notice in kept["warnings"]]
    assert kept["cost"]["total"] > planned["cost"]["total"]


def test_the_calendar_and_locks_come_from_flags():
    planned = answer("base", "--dispatch-days", "Monday,thu", "--lock", "COLA=48")
    assert load(planned)["COLA"] == 48
    assert {later["date"] for later in planned["outlook"]} <= set(
        planned["dates"][0::7] + planned["dates"][3::7]
    )


def test_the_load_is_written_and_explained(tmp_path):
    result = invoke("schedule", *files("late-po"), *TRUCK, "--why", "-o", tmp_path / "load.csv")
    rows = list(csv.DictReader((tmp_path / "load.csv").read_text("utf-8-sig").splitlines()))
    planned = answer("late-po")
    assert sum(int(row["quantity"]) for row in rows) == sum(load(planned).values())
    assert all(item["why"] in result.stdout for item in planned["items"])


@pytest.mark.parametrize("command", ["schedule", "plan"])
def test_strict_turns_a_grave_warning_into_an_exit_status(command, tmp_path):
    mondays = [datetime.date(2026, 12, 14) - datetime.timedelta(7 * week) for week in range(12)]
    weekly_totals = "".join(f"{day},LAGER,140\n" for day in mondays)
    (tmp_path / "sales.csv").write_text(f"date,sku,quantity\n{weekly_totals}")
    flags = [*files("base"), *TRUCK, "--sales", tmp_path / "sales.csv"]
    flags += ["--policy", "QS"] if command == "plan" else []
    lenient, strict = invoke(command, *flags), invoke(command, *flags, "--strict", "--json")
    assert (lenient.exit_code, strict.exit_code) == (0, 3)
    assert "Grave warning: " in lenient.stdout
    assert json.loads(strict.stdout)["warnings"][0]["severity"] == "grave"


@pytest.mark.parametrize("command", ["schedule", "network", "forecast", "orders"])
def test_a_json_request_prints_a_table(command):
    result = invoke(command, "-", body=EXAMPLES[command])
    assert result.exit_code == 0
    assert "COLA" in result.stdout


def test_forecast_reads_sales_alone():
    result = invoke("forecast", "--sales", CASES / "base" / "sales.csv", "--horizon", "7", "--json")
    rates = {item["sku"]: sum(item["mean"]) / 7 for item in json.loads(result.stdout)["items"]}
    assert rates == pytest.approx({"LAGER": 20, "COLA": 12, "TONIC": 6}, rel=0.2)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["schedule", *files("base")], "--lead-time"),
        (["schedule", "-", "--capacity", "5"], "JSON request"),
        (["schedule", *files("base"), *TRUCK, "--lock", "COLA"], "COLA=48"),
        (["schedule", *files("base"), *TRUCK, "--dispatch-days", "someday"], "'mon'"),
        (["schedule", *files("base"), *TRUCK, "-o", "orders.edi"], "--order-format"),
    ],
)
def test_wrong_flags_are_named(arguments, named):
    result = invoke(*arguments)
    assert result.exit_code in (1, 2)
    assert named in result.stderr


@pytest.mark.parametrize(("flags", "codes"), [([], []), (["--today", "2026-10-08"], ["old_stock"])])
def test_stock_from_an_older_message_is_a_grave_warning(flags, codes):
    depots = Path(__file__).parents[2] / "examples" / "brewery" / "depots.edi"
    flags = [*flags, "--items", depots.with_name("items.csv"), "--stock", depots, "--sales", depots]
    result = invoke("network", *flags, *TRUCK, "--horizon", "1", "--json")
    warnings = json.loads(result.stdout)["warnings"]
    assert [notice["code"] for notice in warnings if notice["severity"] == "grave"] == codes


@pytest.mark.parametrize("left", [0, 1])
def test_a_sold_out_item_keeps_its_rate(left, tmp_path):
    (tmp_path / "stock.csv").write_text(f"sku,on_hand\nLAGER,{left}\nCOLA,120\nTONIC,70\n")
    planned = answer("stockout-history", "--stock", tmp_path / "stock.csv")
    lager = next(item for item in planned["items"] if item["sku"] == "LAGER")
    assert sum(lager["projection"]["demand"]) / 28 == pytest.approx(20, rel=0.2)
