import json
from typing import get_args

from typer.testing import CliRunner

from tests.files.exports import CASES, case
from truckload.cli import commands, file_flags
from truckload.contract.imports import TableName


def imported(*flags):
    result = CliRunner().invoke(commands.app, ["import", "--json", *map(str, flags)])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_every_file_of_the_contract_has_its_flag():
    assert get_args(TableName) == file_flags._TABLES


def test_a_unit_may_be_a_fraction_of_the_stocks():
    sales = case("mixed-unit-lines")["sales"]
    assert imported("--sales", sales, "--unit", "Bottle=1/24")["history"][2]["quantity"] == 2
    refused = CliRunner().invoke(commands.app, ["import", "--sales", str(sales), "--unit", "Case"])
    assert (refused.exit_code, "Case=24" in refused.output) == (2, True)


def test_numbered_weeks_of_a_forecast_are_dated_and_spread():
    weeks = CASES / "wide-weeks/sales.csv"
    answer = imported("--own-forecast", weeks, "--first-date", "2026-10-12", "--spread-totals")
    assert answer["own_forecast"][1] == {"sku": "LAGER", "date": "2026-10-13", "quantity": 20}


def test_sites_are_kept_when_asked_for():
    answer = imported("--stock", case("warehouse-rows")["stock"], "--by-site")
    assert [line["site"] for line in answer["stock"][:2]] == ["North - X", "South - X"]
