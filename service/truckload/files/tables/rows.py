"""Gathering a sheet's data rows, without its titles, totals and notes."""

import re
from array import array
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field
from itertools import chain, compress
from typing import Literal

from truckload.contract.imports import SkippedRow
from truckload.contract.watch import Watch
from truckload.files.formats.sheets import MESSAGE_FORMATS, Cell, PastLimit, Row, text_of
from truckload.files.tables import cell_kinds, dates, numbers
from truckload.files.tables.groups import filled_rows
from truckload.files.tables.mapping import Layout
from truckload.files.tables.repeats import Fingerprints
from truckload.files.tables.site_headings import under_headings
from truckload.files.tables.skus import Catalogue
from truckload.files.tables.spellings import REQUIRED
from truckload.files.tables.words import folded

Kind = Literal["data", "empty", "total", "note", "repeated_header", "no_sku"]

_MOST_LISTED = 100
_SAMPLES = 3
_ADDING_UP = ("sales", "receipts", "orders", "own_forecast", "supply")
_MOST_WATCHED_VALUES = 6
_TOTAL = (
    r"(?:(?:grand|sub|overall|report) ?-?)?(?:totals?|totaal|totale|totalt|sum|summe|suma|result)"
    r"(?: general)?|gesamt(?:summe|ergebnis)?|zwischensumme|ergebnis|toplam|razem|итого|合計|合计"
)
_ONLY_TOTAL = re.compile(rf"(?:{_TOTAL}) ?:?(?: ?\(.*\)| for .*| - .*)?:?|\*+")
_WITH_TOTAL = re.compile(rf"(?:\*+ ?)?(?:{_TOTAL})(?:[ :].*)?|.* (?:{_TOTAL}):?|\*+")
_NOTE = re.compile(
    r"#+ .*|\W*(?:generated|printed|exported|created|page|source|notes?|end of|report)[ :].*"
    r"|\W*\d+ (?:rows?|records?|items?)\b.*"
)
# Odoo heads each group with its name, its number of rows and its totals.
_ODOO_GROUP = re.compile(r".+ \(\d+\)")
_RULE = re.compile(r"[-=_+|:`\s]*")


@dataclass
class Gathered:
    """The columns that are read. Equal cells are one object, so a row costs a few pointers."""

    numbers: "array[int]" = field(default_factory=lambda: array("l"))
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    samples: list[list[Cell]] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    without_sku: list[int] = field(default_factory=list)
    # Rows without a SKU that name an item of their own, as a shop's lists do.
    unnumbered: list[tuple[int, str]] = field(default_factory=list)
    overlong: list[int] = field(default_factory=list)
    uneven: list[int] = field(default_factory=list)
    unlabelled_total: int | None = None
    # A few of the values in each unread column that may matter.
    watched: dict[int, set[Cell]] = field(default_factory=dict)
    # With a column for each period: the column that each quantity came from.
    period_columns: "array[int]" = field(default_factory=lambda: array("l"))
    # Of the rows as they were gathered, in a file whose rows add up.
    fingerprints: Fingerprints | None = None

    def keep(self, wanted: list[bool]) -> None:
        self.numbers = array("l", compress(self.numbers, wanted))
        self.period_columns = array("l", compress(self.period_columns, wanted))
        self.cells = {name: list(compress(cells, wanted)) for name, cells in self.cells.items()}

    def skip(self, row: Row, reason: str) -> None:
        if len(self.skipped) < _MOST_LISTED:
            text = " ".join(filter(None, map(text_of, row[1])))[:100]
            self.skipped.append(SkippedRow(row=row[0], reason=reason, text=text))


def gather(
    layout: Layout,
    only: dict[int, set[str]],
    watched: list[int],
    catalogue: Catalogue,
    most_rows: int,
    watch: Watch,
) -> Gathered:
    """`only` holds the folded values that a row must have in some columns."""
    found = Gathered(cells={name: [] for name in layout.columns})
    found.watched = {index: set() for index in watched if index not in only}
    if layout.table in _ADDING_UP and layout.sheet.format not in MESSAGE_FORMATS:
        found.fingerprints = Fingerprints(layout)
    add_periods = _period_reader(layout, found)
    readers = [(index, found.cells[name].append) for name, index in layout.columns.items()]
    # Rows are told apart by their SKU, or in a file without one by its first required field.
    width, sku_column = len(layout.headers), layout.columns[REQUIRED[layout.table][0]]
    named_width = max((at for at, name in enumerate(layout.headers, 1) if name), default=width)
    is_text = layout.sheet.format == "csv"
    shared: dict[Cell, Cell] = {}
    plain_skus: set[Cell] = set()
    last_number, usual_length = layout.header_row, 0
    # A row of figures without a SKU is a total if it turns out to be the last.
    maybe_total: Row | None = None
    rows = filled_rows(layout, _below_header(layout, found), catalogue, found.skip)
    if layout.headings:
        rows = under_headings(layout, rows, found.skip)
    for count, row in enumerate(rows):
        number, cells = row
        after_gap, last_number = number > last_number + 1, number
        if count % 10_000 == 0:
            # The number of rows is not known until the end.
            watch.report(count / (count + 300_000))
        length = len(cells)
        if length < width:
            cells += [""] * (width - length)
        kind: Kind = "data"
        if cells[sku_column] not in plain_skus:
            kind = _kind(cells, layout, catalogue.skus, after_gap)
            if (
                kind == "data"
                and layout.table != "lanes"
                and not _WITH_TOTAL.fullmatch(_label(cells[sku_column]))
            ):
                plain_skus.add(cells[sku_column])
        if kind not in ("data", "no_sku"):
            if kind != "empty":
                found.skip(row, kind)
            continue
        if only and any(_label(cells[index]) not in wanted for index, wanted in only.items()):
            continue
        if maybe_total:
            _lacks_sku(found, maybe_total)
            maybe_total = None
        if kind == "no_sku":
            name = cells[layout.columns["name"]] if "name" in layout.columns else ""
            if text_of(name) and [name] != found.cells["name"][-1:]:
                found.unnumbered.append((number, text_of(name)[:60]))
                found.skip(row, "no_sku")
            elif text_of(name) or text_of(cells[layout.columns.get("date", sku_column)]):
                _lacks_sku(found, row)
            else:
                maybe_total = row
            continue
        usual_length = usual_length or max(length, named_width)
        if is_text and (
            length != usual_length or (length > named_width and any(cells[named_width:]))
        ):
            found.uneven.append(number)
        if is_text and length > width and any(map(text_of, cells[width:])):
            found.overlong.append(number)
        if add_periods:
            add_periods(number, cells)
        else:
            found.numbers.append(number)
            if found.fingerprints:
                found.fingerprints.add(cells)
            for index, append in readers:
                append(shared.setdefault(cells[index], cells[index]))
        if len(found.numbers) > most_rows:
            raise PastLimit(f"has more than {most_rows:,} rows: export fewer.", number)
        for index, values in found.watched.items():
            if len(values) < _MOST_WATCHED_VALUES:
                values.add(cells[index])
        if len(found.samples) < _SAMPLES:
            found.samples.append(cells)
    if maybe_total:
        found.skip(maybe_total, "total")
        found.unlabelled_total = maybe_total[0]
    return found


def _below_header(layout: Layout, found: Gathered) -> Iterator[Row]:
    rows = layout.sheet.rows()
    for row in rows:
        if row[0] > layout.header_row:
            return chain([row], rows)
        if row[0] < layout.header_row:
            found.skip(row, "title")
    return rows


def _period_reader(layout: Layout, found: Gathered) -> Callable[[int, list[Cell]], None] | None:
    """Makes a row of each filled cell, where the file has a column for each period."""
    if layout.periods is None:
        return None
    starts, days, quantities = layout.periods.starts, list[Cell](), list[Cell]()
    found.cells |= {"date": days, "quantity": quantities}

    def add(number: int, cells: list[Cell]) -> None:
        filled = [index for index in starts if cells[index] != ""]
        found.numbers.extend([number] * len(filled))
        found.period_columns.extend(filled)
        if found.fingerprints:
            found.fingerprints.add_periods(cells, filled)
        days.extend(starts[index] for index in filled)
        quantities.extend(cells[index] for index in filled)
        for name, index in layout.columns.items():
            found.cells[name] += [cells[index]] * len(filled)

    return add


def may_be_summary(sku: str) -> bool:
    """Only the user knows that Total Drinks is a subtotal, and Total 5W30 a product."""
    return bool(_WITH_TOTAL.fullmatch(_label(sku))) or _label(sku) in ("average", "avg", "mean")


def _lacks_sku(found: Gathered, row: Row) -> None:
    found.without_sku.append(row[0])
    found.skip(row, "no_sku")


def _label(cell: Cell) -> str:
    return folded(text_of(cell)[:200])


def _kind(cells: list[Cell], layout: Layout, known_skus: Container[str], after_gap: bool) -> Kind:
    def under(name: str) -> str:
        return text_of(cells[layout.columns[name]]) if name in layout.columns else ""

    sku = under("sku")
    if sku in known_skus or layout.sheet.format in MESSAGE_FORMATS:
        return "data"
    filled = [text for cell in cells if cell != "" and (text := text_of(cell))]
    if all(_RULE.fullmatch(text) for text in filled):
        return "empty"
    if all(under(name) == layout.headers[index] for name, index in layout.columns.items()):
        return "repeated_header"
    if "sku" not in REQUIRED[layout.table]:
        is_dated = dates.readings(dates.without_time(under("date")))
        if not is_dated and _ONLY_TOTAL.fullmatch(_label(filled[0])):
            return "total"
        return "data" if len(filled) > 1 or is_dated else "note"
    others = [under(name) for name in layout.columns if name != "sku"]
    others += [text_of(cells[index]) for index in layout.periods.starts] if layout.periods else []
    is_sale = "date" in layout.columns
    if _ODOO_GROUP.fullmatch(text_of(cells[0])[:300]) and all(map(numbers.readings, filled[1:])):
        is_unplaced = layout.table == "stock" and "site" in layout.columns and not under("site")
        if not sku or (is_unplaced and sku.startswith("[")):
            return "total"
    if is_sale and sku and dates.readings(dates.without_time(cells[layout.columns["date"]])):
        return "total" if _ONLY_TOTAL.fullmatch(_label(sku)) and known_skus else "data"
    if sku and not is_sale:
        # A product may be called Total, but then it has a name as well.
        is_named = under("name") not in ("", filled[0]) and not _NOTE.fullmatch(
            _label(under("name"))
        )
        if not is_named and any(_ONLY_TOTAL.fullmatch(_label(text)) for text in (sku, filled[0])):
            return "total"
        is_prose = _NOTE.fullmatch(_label(sku)) or (after_gap and sku.count(" ") > 1)
        return "note" if is_prose and not any(others) else "data"
    if sku:
        labels = [sku, under("date")]
    else:
        labels = [text for text in filled if any(map(str.isalpha, text)) or "*" in text][:1]
    if any(_WITH_TOTAL.fullmatch(_label(label)) for label in labels):
        return "total"
    has_figures = any(numbers.readings(str(cell_kinds.figure_and_unit(o)[0])) for o in others)
    is_entry = (sku and under("date") and len(filled) > 1) or (under("name") and len(filled) > 2)
    if not has_figures and not is_entry:
        return "note"
    return "data" if sku else "no_sku"
