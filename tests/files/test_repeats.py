"""Rows that were exported twice, and sales that merely look alike."""

import random

import pytest

from tests.files.exports import codes, read, said

HEADER = "sku,date,quantity"
ROWS = [
    f"{sku},2026-10-{day:02},{day + at}" for day in range(1, 21) for at, sku in enumerate("ABCDEF")
]


def file(rows, header=HEADER):
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("rows", "copies"),
    [
        (ROWS + ROWS, 120),
        (sorted(ROWS + ROWS), 120),
        (ROWS[:60] + ROWS[45:], 15),
        (ROWS[:60] + ROWS[54:], 6),
    ],
)
def test_a_repeated_block_is_named_and_still_counted(rows, copies):
    answer = read(sales=file(rows))
    assert f"twice, {copies} in all" in said(answer, "repeated_rows")
    assert answer.warnings[0].severity == "grave"
    assert len(answer.history) == len(rows)


def test_the_same_line_of_a_document():
    header = f"Invoice No.,Line,{HEADER},Exported"
    rows = ["I1,1,A,2026-10-01,2,am", "I1,2,A,2026-10-01,2,am", "I2,1,A,2026-10-01,2,am"]
    assert "repeated_rows" not in codes(read(sales=file(rows, header)))
    rows.append("I1,2,A,2026-10-01,2,pm")
    for name in ("sales", "receipts"):
        answer = read(**{name: file(rows, header)})
        assert "1 in all: row 5 repeats row 3." in said(answer, "repeated_rows")
    by_batch = file(rows, header.replace("Exported", "Batch"))
    assert "repeated_rows" not in codes(read(sales=by_batch))


def test_a_document_that_comes_again_but_not_an_item_scanned_twice():
    rows = [f"{number},{sku},2026-10-01,1" for number, sku in ("1A", "1A", "2A", "2B", "3A")]
    header = f"Receipt,{HEADER}"
    assert "repeated_rows" not in codes(read(sales=file(rows, header)))
    assert "2 in all" in said(read(sales=file(rows + rows[2:4], header)), "repeated_rows")


def test_a_repeated_row_of_periods():
    header = "sku," + ",".join(f"2026-10-0{day}" for day in range(1, 7))
    answer = read(sales=file(["A,1,2,3,4,5,6", "B,1,2,3,4,5,6", "A,1,2,3,4,5,6"], header))
    assert "1 in all: row 4 repeats row 2." in said(answer, "repeated_rows")


@pytest.mark.parametrize(("skus", "a_day"), [(1, 2), (1, 9), (3, 4), (6, 60), (40, 60)])
def test_ordinary_repeated_sales_raise_no_alarm(skus, a_day):
    draw = random.Random(skus * a_day)
    rows = [
        f"S{draw.randrange(skus)},2026-{month}-{day:02},{draw.choice([1, 1, 1, 2])}"
        for month in (10, 11, 12)
        for day in range(1, 31)
        for _ in range(draw.randint(1, a_day))
    ]
    assert len(set(rows)) < len(rows)
    for ordered in (rows, sorted(rows)):
        assert "repeated_rows" not in codes(read(sales=file(ordered)))
