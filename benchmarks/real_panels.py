"""Reads the panels of real sales, which are not in this repository.

Each is a folder. Its request.json is a body for backtest, less the CSV files beside it, which are
named after their fields.
"""

import csv
import json
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data" / "panels"
PANELS = ("drinks", "foods", "pasta", "wholesale", "juice")
HOLIDAYS = {"foods": "US", "pasta": "IT"}
_TEXT = {"date", "until", "site", "sku", "name"}


def add_data_option(options):
    options.add_argument("--data", type=Path, default=FOLDER, help="the folder of the panels")


def read_rows(path):
    if not path.exists():
        raise SystemExit(f"{path} is missing: give the folder of the panels with --data.")
    with open(path, newline="", encoding="utf-8") as file:
        return [
            {key: _cell(key, text) for key, text in row.items() if text}
            for row in csv.DictReader(file)
        ]


def _cell(column, text):
    if column == "in_stock":
        return text == "1"
    return text if column in _TEXT else float(text)


def read_panel(folder):
    """The panel's backtest request."""
    history = read_rows(folder / "history.csv")
    body = json.loads((folder / "request.json").read_text(encoding="utf-8"))
    if folder.name in HOLIDAYS:
        body.setdefault("holidays", HOLIDAYS[folder.name])
    for field in ("events", "own_forecast"):
        if (path := folder / f"{field}.csv").exists():
            body[field] = read_rows(path)
    return body | {"history": history}
