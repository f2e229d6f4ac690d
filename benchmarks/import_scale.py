"""Import's time and memory as a sales file grows to the row limit.

Each size is read in a fresh process. The yardstick is the bare reading of the same file: the
standard `csv` module, or openpyxl in read-only mode.
"""

import csv
import datetime
import io
import multiprocessing
import random
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl

import truckload
from truckload.contract.limits import MAX_HISTORY_ROWS

SIZES = (MAX_HISTORY_ROWS // 10, MAX_HISTORY_ROWS)
HEADER = ("Posting Date", "Item No.", "Quantity")


def sales(rows: int) -> Iterator[tuple[datetime.date, str, int]]:
    rng = random.Random(rows)
    for row in range(rows):
        day = datetime.date(2023, 1, 1) + datetime.timedelta(row * 1_000 // rows)
        yield day, f"{rng.randrange(2_000):06d}", rng.randrange(1, 200)


def write_csv(path: Path, rows: int) -> None:
    with path.open("w") as file:
        file.write(";".join(HEADER) + "\n")
        file.writelines(f"{day:%d.%m.%Y};{sku};{sold},00\n" for day, sku, sold in sales(rows))


def write_xlsx(path: Path, rows: int) -> None:
    """openpyxl writes the parts around the rows; writing those too would take it minutes."""
    workbook, shell = openpyxl.Workbook(), io.BytesIO()
    workbook.active.append([datetime.date(2023, 1, 1)])
    workbook.save(shell)
    text = '<c r="{}" t="inlineStr"><is><t>{}</t></is></c>'.format
    with zipfile.ZipFile(shell) as parts, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as out:
        sheet = "xl/worksheets/sheet1.xml"
        for name in set(parts.namelist()) - {sheet}:
            out.writestr(name, parts.read(name))
        with io.TextIOWrapper(out.open(sheet, "w")) as xml:
            xml.write(parts.read(sheet).decode().partition("<sheetPr")[0])
            xml.write(f'<dimension ref="A1:C{rows + 1}"/><sheetData>')
            xml.write(f'<row r="1">{"".join(map(text, ("A1", "B1", "C1"), HEADER))}</row>')
            for n, (day, sku, sold) in enumerate(sales(rows), 2):
                serial = (day - datetime.date(1899, 12, 30)).days
                xml.write(f'<row r="{n}"><c r="A{n}" s="1"><v>{serial}</v></c>')
                xml.write(f'{text(f"B{n}", sku)}<c r="C{n}"><v>{sold}</v></c></row>')
            xml.write("</sheetData></worksheet>")


def peak_megabytes() -> float:
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte


def measure(path: Path, rows: int) -> tuple[float, float, float]:
    """Import's processor seconds and added megabytes, and the yardstick's seconds."""
    truckload.import_files(sales=b"sku,date,quantity\nA,2026-01-01,1")
    before, start = peak_megabytes(), time.process_time()
    history = truckload.import_files(sales=path).history
    seconds, megabytes = time.process_time() - start, peak_megabytes() - before
    for row, (day, sku, sold) in zip(history, sales(rows), strict=True):
        assert row == {"sku": sku, "date": day.isoformat(), "quantity": sold}
    del history
    start = time.process_time()
    if path.suffix == ".csv":
        with path.open() as file:
            list(csv.reader(file, delimiter=";"))
    else:
        list(openpyxl.load_workbook(path, read_only=True).active.values)
    return seconds, megabytes, time.process_time() - start


def main() -> None:
    print("format       rows  seconds  added MB  x bare reading")
    with tempfile.TemporaryDirectory() as folder:
        for suffix, write in (("csv", write_csv), ("xlsx", write_xlsx)):
            results = []
            for rows in SIZES:
                write(path := Path(folder, f"sales.{suffix}"), rows)
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    seconds, megabytes, bare = pool.apply(measure, (path, rows))
                print(
                    f"{suffix:6} {rows:10,} {seconds:8.1f} {megabytes:9.0f} {seconds / bare:15.1f}"
                )
                results.append((seconds, megabytes))
            times, memory = (large / small for small, large in zip(*results, strict=True))
            print(f"{suffix}: 10 times the rows, {times:.1f} x the time, {memory:.1f} x the memory")


if __name__ == "__main__":
    main()
