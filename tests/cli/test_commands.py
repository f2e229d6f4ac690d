import csv
import json
import os
import subprocess
import sys
from importlib.metadata import version

import openpyxl
import pytest
from typer.testing import CliRunner

import truckload
from truckload.cli import commands, terminal

HOSTILE = "=[/bold]\x1b[2J\x9b:smile:"
PROBLEM = {
    "lead_time": 1,
    "truck": {"cost": 100, "capacity": 20},
    "items": [
        {"sku": sku, "demand_rate": 5, "holding_cost": 6, "backorder_cost": 100}
        for sku in ("007", HOSTILE)
    ],
}
POLICY = {"type": "QS", "order_quantity": 18, "order_up_to": {"007": 18, HOSTILE: 18}}
STOCK = [{"sku": "007", "on_hand": 8}, {"sku": HOSTILE, "on_hand": 9}]
HISTORY = [
    {"sku": sku, "date": f"2026-0{month}-{day:02d}", "quantity": 3 + day % 5}
    for sku in ("007", HOSTILE)
    for month in (1, 2)
    for day in range(1, 29)
]
REQUESTS = {
    "optimize": {"policies": ["QS", "QSs"]},
    "evaluate": {"policy": POLICY},
    "simulate": {"policy": POLICY, "duration": 200},
    "allocate": {"stock": STOCK},
    "dispatch": {"stock": STOCK, "policy": POLICY},
    "sweep": {"policies": ["QS"], "vary": {"field": "truck.cost", "values": [50, 100]}},
    "fit": {"history": HISTORY},
    "backtest": {"history": HISTORY, "start": "2026-02-22", "policies": ["QS"]},
}
SHOWN = {"sweep": "Lower bound", "backtest": "erp_practice"}


def invoke(*arguments, body=None):
    content = json.dumps(body) if isinstance(body, dict) else body
    return CliRunner().invoke(
        commands.app, list(map(str, arguments)), input=content, catch_exceptions=False
    )


def process(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, **options)


@pytest.mark.parametrize("name", REQUESTS)
def test_each_operation_prints_a_table_or_the_answer_as_json(name):
    request = {"problem": PROBLEM, **REQUESTS[name]}
    table, as_json = invoke(name, "-", body=request), invoke(name, "-", "--json", body=request)
    assert (table.exit_code, as_json.exit_code) == (0, 0)
    assert SHOWN.get(name, "=[/bold]\\u001b[2J\\u009b:smile:") in table.stdout
    assert not {"\x1b", "\x9b"} & set(table.stdout + as_json.stdout)
    assert json.loads(as_json.stdout) == getattr(truckload, name)(request).model_dump(mode="json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_request_file_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "request.json"
    path.write_text(json.dumps({"problem": PROBLEM, "policy": POLICY}), encoding)
    assert "QS with order_quantity 18" in invoke("evaluate", path).stdout


def test_a_refusal_lists_its_faults_and_fails():
    request = {"problem": PROBLEM | {"lead_time": -1, "lead_tme": 1}}
    with pytest.raises(truckload.InvalidRequest) as caught:
        truckload.optimize(request)
    result = invoke("optimize", "-", body=request)
    assert (result.exit_code, result.stdout) == (1, "")
    assert all(f"{f.pointer}: {f.message}" in result.stderr for f in caught.value.errors)
    document = json.loads(invoke("optimize", "-", "--json", body=request).stdout)
    assert document == caught.value.document().model_dump()


@pytest.mark.parametrize(
    ("arguments", "body", "cause"),
    [
        (["optimize", "-"], "{", "line 1, column 2"),
        (["optimize", "-"], "[]", "must be an object"),
        (["optimize", "absent.json"], None, "absent.json cannot be read"),
        (["import", "--sales", "."], None, "cannot be read"),
        (["import"], None, "no file to read"),
        (["dispatch", "-", "-o", "load.pdf"], "{}", ".csv or .xlsx"),
        (["dispatch", "-", "-o", "absent/load.csv"], "{}", "folder does not exist"),
    ],
)
def test_bad_input_names_its_cause(arguments, body, cause):
    result = invoke(*arguments, body=body)
    assert result.exit_code == 1
    assert cause in result.stderr


def test_a_sweep_says_which_values_do_not_compare(tmp_path):
    item = {"demand_rate": 5, "holding_cost": 6, "backorder_cost": 100}
    items = [item | {"sku": "A"}, item | {"sku": "B", "pack_size": 10}]
    request = {
        "problem": {"lead_time": 1, "truck": {"cost": 100}, "items": items},
        "policies": ["QS"],
        "vary": {"field": "truck.capacity", "values": [5, 20]},
    }
    (tmp_path / "sweep.json").write_text(json.dumps(request))
    shown = invoke("sweep", tmp_path / "sweep.json").stdout
    assert "At 5: One pack of SKU B fits no truck" in shown
    assert "At 20" not in shown


def test_import_flags_reach_the_reader(tmp_path):
    sales, options = tmp_path / "sales.csv", tmp_path / "options.json"
    sales.write_text("sku\tdate\tOut\tSite\nA\t03/04/2026\t1.500\tN\nA\t03/04/2026\t2\tS\n")
    options.write_text('{"sales": {"columns": {"quantity": "Out"}}, "date_order": "dmy"}')
    refused = invoke("import", "--sales", sales, "--map", "sales.quantity=3")
    assert refused.exit_code == 1
    assert "(--date-order)" in refused.stderr
    flags = ["--options", options, "--date-order", "sales=mdy", "--decimal", "comma"]
    flags += ["--only", "sales.Site=N", "--separator", "tab", "--header-row", "1"]
    history = json.loads(invoke("import", "--sales", sales, *flags, "--json").stdout)["history"]
    assert history == [{"sku": "A", "date": "2026-03-04", "quantity": 1500}]
    assert "month first" in invoke("import", "--sales", sales, *flags).stdout
    assert invoke("import", "--sales", sales, "--map", "quantity").exit_code == 2


@pytest.fixture
def planning(tmp_path):
    (tmp_path / "items.csv").write_text(
        "sku,name,holding_cost,backorder_cost,demand_rate\n007,=cmd(),6,100,5\n-B,,6,100,5\n"
    )
    (tmp_path / "stock.csv").write_text("sku,on_hand\n7,8\n-B,9\n")
    files = ["--items", tmp_path / "items.csv", "--stock", tmp_path / "stock.csv"]
    return [
        "plan",
        *files,
        "--lead-time",
        1,
        "--truck-cost",
        100,
        "--policy",
        "QS",
        "--review-period",
        0,
    ]


def test_plan_says_why_and_writes_the_load(planning, tmp_path):
    result = invoke(*planning, "-o", tmp_path / "load.xlsx")
    assert result.stdout.startswith("Send a truck: ")
    sheet = openpyxl.load_workbook(tmp_path / "load.xlsx").active
    # The thesis's two items: S is 18 for each.
    assert [row[:4] for row in sheet.values] == [
        ("truck", "sku", "name", "quantity"),
        (1, "-B", None, 9),
        (1, "007", "=cmd()", 10),
    ]
    assert sheet["C3"].data_type == "s"


def test_without_a_truck_the_old_load_is_emptied(planning, tmp_path):
    load = tmp_path / "load.csv"
    invoke(*planning, "--out", load)
    assert len(load.read_text().splitlines()) == 3
    (tmp_path / "stock.csv").write_text("sku,on_hand\n7,18\n-B,18\n")
    assert json.loads(invoke(*planning, "--out", load, "--json").stdout)["dispatch"] is False
    assert len(list(csv.reader(load.read_text().splitlines()))) == 1
    assert "holds only its header" in invoke(*planning, "--out", load).stdout


def test_plan_shows_how_the_dates_were_read(planning, tmp_path):
    (tmp_path / "sales.csv").write_text("sku,date,qty\n007,12/01/2026,4\n-B,13/01/2026,5\n")
    result = invoke(*planning, "--sales", tmp_path / "sales.csv")
    assert "Dates: day first; 2026-01-12 to 2026-01-13" in result.stdout


def test_the_load_never_overwrites_an_export(planning, tmp_path):
    assert invoke(*planning, "-o", tmp_path / "stock.csv").exit_code == 1
    assert (tmp_path / "stock.csv").read_text().startswith("sku,on_hand")


def test_progress_goes_to_stderr(monkeypatch):
    monkeypatch.setattr(terminal, "SECONDS_BETWEEN_LOG_LINES", -1)
    result = invoke("optimize", "-", "--json", body={"problem": PROBLEM, "policies": ["QS"]})
    assert "Optimize: 100%" in result.stderr
    assert json.loads(result.stdout)["best"] == "QS"


def test_a_fault_of_ours_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr(commands, "app", lambda **_: 1 / 0)
    with pytest.raises(SystemExit, match="1"):
        commands.main()
    assert capsys.readouterr().err == "Error: ZeroDivisionError: division by zero\n"


def test_help_loads_nothing_heavy():
    result = process("-X", "importtime", "-m", "truckload", "--help")
    assert all(name in result.stdout for name in [*REQUESTS, "plan", "import", "serve", "worker"])
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "fastapi", "redis", "openpyxl"}


def test_version():
    assert invoke("--version").stdout == f"truckload {version('truckload')}\n"


def test_a_terminal_that_lacks_a_letter_still_gets_its_table(tmp_path):
    (tmp_path / "stock.csv").write_text("sku,on_hand\n水,1", "utf-8")
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    result = process("-m", "truckload", "import", "--stock", tmp_path / "stock.csv", env=ascii_only)
    assert (result.returncode, "\\u6c34" in result.stdout) == (0, True)
