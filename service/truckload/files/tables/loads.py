"""Loads as a table, for those who pick them."""

from collections.abc import Sequence

from truckload.contract.answers import Load
from truckload.contract.problem import Problem
from truckload.files.formats.writing import Rows


def load_rows(loads: Sequence[Load], problem: Problem | None = None) -> Rows:
    """A header, then a row for each line. With the problem come names and cover, in time units."""
    items = {item.sku: item for item in problem.items} if problem else {}
    headers = ["truck", "sku", "quantity", "packs", "position_before", "position_after"]
    if problem:
        headers = [*headers[:2], "name", *headers[2:], "cover_before", "cover_after"]
    rows = []
    for number, load in enumerate(loads, 1):
        for line in load.lines:
            cells = {"truck": number, **line.model_dump()}
            if item := items.get(line.sku):
                cells["name"] = item.name
                if item.demand_rate:
                    cells["cover_before"] = round(line.position_before / item.demand_rate, 1)
                    cells["cover_after"] = round(line.position_after / item.demand_rate, 1)
            rows.append([cells.get(header) for header in headers])
    return [headers, *rows]
