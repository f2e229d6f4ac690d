"""Tables made at random of known headers and odd cells."""

import random

import pytest

import truckload
from tests.files.exports import read
from truckload.files.tables.spellings import FIELDS, REQUIRED

CELLS = {
    "sku": ["A", "B", "a", "Total", "Beer:A"],
    "date": ["2026-01-05", "2026-01-12", "13/02/2026", "03/04/2026", "9999-12-31", "2026-W03"],
    "unit": ["Case", "Case of 0", "Bottle", "hl", "Keg 50 l", "Box (12)", "?"],
    "status": ["Cancelled", "Invoice", "Credit Memo", "Blocked", "601"],
    "flag": ["yes", "no", "1"],
    "label": ["N", "S", "A", "B"],
    "name": ["Mon-Fri", "Ale", "yes", "2026-12-24"],
}
FIGURES = ["0", "1", "2", "24", "0.5", "12", "1e9", "-3"]
ODD = ["", "", "x", "-", "not stocked", "1,234", "1e-12", "2W", "2026-01-01", "50%"]
OPTIONS = [
    {"by_site": True},
    {"time_unit": "week"},
    {"spread_totals": True},
    {"sum_repeated_stock": True},
    {"missing_stock_is_zero": True},
    {"skip_blank_skus": True},
    {"unit_factors": {"Case": 24}},
    {"date_order": "dmy"},
]


def table(rng, name):
    fields = [*REQUIRED[name], *rng.sample(sorted(FIELDS[name]), min(4, len(FIELDS[name])))]
    columns = {
        rng.choice([field, *filter(None, FIELDS[name][field].spellings.split(", "))])
        + rng.choice([""] * 15 + [" (cases)", " (hl)"]): CELLS.get(
            FIELDS[name][field].kind, FIGURES
        )
        for field in dict.fromkeys(fields)
        if rng.random() > 0.04
    }
    if rng.random() < 0.1:
        columns |= dict.fromkeys(["2026-01-05", "2026-01-12"], FIGURES)
    rows = [
        [rng.choice(ODD if rng.random() < 0.08 else cells) for cells in columns.values()]
        for _ in range(rng.randint(1, 3))
    ]
    return "\n".join(";".join(row) for row in [columns, *rows])


@pytest.mark.filterwarnings("error")
def test_a_table_is_read_into_a_valid_answer_or_refused():
    rng, answers = random.Random(5), 0
    for _ in range(250):
        files = {name: table(rng, name) for name in rng.sample(list(FIELDS), rng.randint(1, 2))}
        options = {name: value for each in rng.sample(OPTIONS, 2) for name, value in each.items()}
        try:
            answer = read(options, **files)
        except truckload.InvalidFile as refusal:
            assert refusal.document().errors
        else:
            truckload.ImportAnswer.model_validate_json(answer.model_dump_json())
            answers += 1
    assert answers > 50
