"""Which column is which field, judged by one row of headers and the cells below it."""

from dataclasses import dataclass, field
from typing import Literal

from truckload.contract.imports import TableName, TableOptions
from truckload.files.formats.sheets import Cell, Row, Sheet, Unreadable, quoted, text_of
from truckload.files.tables import cell_kinds, headers, status_words
from truckload.files.tables.periods import Periods, find_periods
from truckload.files.tables.spellings import (
    BASE_QUANTITIES,
    ENTRY_UNITS,
    FIELDS,
    REASONS_TO_CANCEL,
    REQUIRED,
    is_extra,
)
from truckload.files.tables.unit_names import unit_named
from truckload.files.tables.words import is_among, key, words

_STOCK_UNITS = "stock uom, base unit of measure, base unit, base uom, MEINS, BUn, BME"
# These hold a number in some files, and a unit's name in others.
_EITHER = ("per", "vpe", "verpackungseinheit")


@dataclass
class Layout:
    """Columns count from 0 here, and rows from 1."""

    table: TableName
    sheet: Sheet
    header_row: int
    headers: list[str]
    # A field's further columns, where it may have several, are under "status#2" and so on.
    columns: dict[str, int] = field(default_factory=dict)
    # For a column that spells a field which another column supplies: that field.
    passed_over: dict[int, str] = field(default_factory=dict)
    complaints: list[Unreadable] = field(default_factory=list)
    other_sheets: list[str] = field(default_factory=list)
    periods: Periods | None = None
    # Where a line's SKU is if not in its own cell: in a heading above it, or on the first line.
    grouping: Literal["headings", "first_line"] | None = None
    # Headings over lines that have their own SKUs, by row.
    headings: dict[int, str] = field(default_factory=dict)
    headings_are_sites: bool = False

    def find(self, choice: str | int) -> list[int]:
        """The columns that have this header or number."""
        if isinstance(choice, int):
            return [choice - 1] if 1 <= choice <= len(self.headers) else []
        exact = [index for index, header in enumerate(self.headers) if header == choice.strip()]
        name = key(choice)
        return exact or [i for i, header in enumerate(self.headers) if name and key(header) == name]

    def header(self, name: str) -> str:
        return self.headers[self.columns[name]] if name in self.columns else ""

    def unread(self) -> dict[int, str]:
        read = {*self.columns.values(), *(self.periods.starts if self.periods else ())}
        return {index: header for index, header in enumerate(self.headers) if index not in read}

    def add(self, name: str, index: int) -> None:
        count = sum(field_of(each) == name for each in self.columns)
        self.columns[f"{name}#{count + 1}" if count else name] = index
        self.passed_over.pop(index, None)

    def complain(self, message: str) -> None:
        self.complaints.append(Unreadable(message, option="columns"))


def field_of(name: str) -> str:
    """The "status" of "status#2"."""
    return name.partition("#")[0]


def map_columns(layout: Layout, below: list[Row], options: TableOptions) -> None:
    """`below` holds the first rows under the header."""
    for name, choice in options.columns.items():
        if choice is None:
            continue
        if len(found := layout.find(choice)) == 1:
            layout.columns[name] = found[0]
        elif found:
            layout.complain(f"has {quoted(choice)} twice: give {name} a column number.")
        else:
            layout.complain(f"has no column {quoted(choice)} to read as {name}.")
    _Matcher(layout, below, options).match()


class _Matcher:
    def __init__(self, layout: Layout, below: list[Row], options: TableOptions) -> None:
        self._layout, self._below, self._options = layout, below, options
        self._table = layout.table
        self._meanings = [
            headers.meanings(layout.table, header) if any(map(str.isalpha, header)) else {}
            for header in layout.headers
        ]

    def match(self) -> None:
        layout = self._layout
        meant = {name for meaning in self._meanings for name in meaning}
        open_fields = [name for name in FIELDS[self._table] if name not in self._options.columns]
        # Known spellings choose first, so that no looser match takes their columns.
        for by_words in (False, True):
            for name in open_fields:
                if name in meant and not self._is_unsafe(name):
                    self._take_best(name, by_words)
        if "sku" in layout.columns and "status" in open_fields:
            self._take_statuses_by_cells()
        if {"date", "quantity"} <= layout.columns.keys():
            if "unit" in open_fields and "unit" not in layout.columns:
                self._take_unit_by_cells()
            self._pair_unit_with_quantity()
        elif self._table in ("sales", "own_forecast", "supply"):
            self._find_periods()

    def _cells(self, index: int) -> set[Cell]:
        cells = {row[index] for _, row in self._below if index < len(row)}
        return cells - {"", self._layout.headers[index]}

    def _is_unsafe(self, name: str) -> bool:
        """Whether a field's usual headers may mean something else, so only a mapping reads it."""
        layout = self._layout
        if name == "position":
            return {"on_hand", "on_order", "backorders"} <= layout.columns.keys()
        if name == "available":
            # To an ERP it is stock less reservations, not what the supplier can ship.
            own = "on_hand" in map(str.lower, layout.headers)
            return not own and not {"supplieravailable", "supplierstock"} & {
                *map(key, layout.headers)
            }
        return name == "units_per_pallet"

    def _suits(self, name: str, index: int) -> bool:
        """A well-spelt column is read despite bad cells, which are then refused one by one."""
        kind, header = FIELDS[self._table][name].kind, self._layout.headers[index]
        if kind in ("sku", "name", "label") or name in ("status", "type"):
            return True
        cells = self._cells(index)
        is_flag = cell_kinds.fits("flag", cells)
        if name == "cancelled" and not is_among(header, REASONS_TO_CANCEL):
            # A number of units that were cancelled does not cancel the rest.
            return is_flag or all(map(cell_kinds.is_date, filter(cell_kinds.is_number, cells)))
        if kind == "count" and cell_kinds.is_yes_or_no(header, cells):
            return False
        if name == "unavailable" and key(header) == "blocked" and is_flag:
            # SAP counts blocked units, and Business Central blocks an item.
            return "unrestricted" in key(self._layout.header("on_hand"))
        if kind == "unit" and words(header) == ("unit",) and cells:
            return any(unit_named(text_of(cell)).is_known for cell in cells)
        is_sure = self._meanings[index][name] < headers.BY_WORDS and key(header) not in _EITHER
        return (is_sure and not is_extra(self._table, name)) or cell_kinds.fits(kind, cells)

    def _says_little(self, name: str, index: int) -> int:
        """2 for an empty column, 1 for a count that holds only 0 and 1, else 0."""
        cells = self._cells(index)
        if FIELDS[self._table][name].kind not in ("count", "money", "sku"):
            return 0
        if not cells:
            return 2
        flags = {cell_kinds.flag_of(cell) for cell in cells}
        return key(self._layout.headers[index]) == "instock" and None not in flags

    def _take_best(self, name: str, by_words: bool) -> None:
        layout = self._layout
        ranked = sorted(
            (self._says_little(name, index), meaning[name], index)
            for index, meaning in enumerate(self._meanings)
            if name in meaning
            and (meaning[name] >= headers.BY_WORDS) == by_words
            and index not in layout.columns.values()
            and self._suits(name, index)
        )
        if FIELDS[self._table][name].several:
            for *_, index in ranked:
                layout.add(name, index)
            return
        # A loose match with cells in it beats a known spelling without any.
        taken = layout.columns.get(name)
        if ranked and taken is not None and self._says_little(name, taken) > ranked[0][0]:
            layout.passed_over[layout.columns.pop(name)] = name
        if ranked and name not in layout.columns:
            best, *ranked = ranked
            layout.add(name, best[2])
            if ranked and ranked[0][:2] == best[:2] and self._must_be_sure(name, by_words):
                layout.complain(
                    f"has {name} in both column {best[2] + 1} and column {ranked[0][2] + 1}:"
                    " say which one to read."
                )
        for *_, index in ranked:
            layout.passed_over.setdefault(index, name)

    def _must_be_sure(self, name: str, by_words: bool) -> bool:
        if name in REQUIRED[self._table]:
            return True
        return not (by_words or is_extra(self._table, name) or name in ("name", "site", "unit"))

    def _texts(self, index: int) -> set[str]:
        return {text_of(cell) for cell in self._cells(index)}

    def _take_statuses_by_cells(self) -> None:
        may_be_type = self._table == "sales" and "type" not in self._options.columns
        for index, header in self._layout.unread().items():
            texts = self._texts(index)
            if may_be_type and status_words.are_types(header, texts):
                self._layout.add("type", index)
            elif status_words.are_statuses(self._table, texts):
                self._layout.add("status", index)

    def _take_unit_by_cells(self) -> None:
        for index, header in self._layout.unread().items():
            texts = self._texts(index)
            if (
                not {"weight", "dimension", "price"} & {*words(header)}
                and any(len(text) > 2 for text in texts)
                and all(unit_named(text).is_known for text in texts)
                and self._varies_within_a_sku(index)
            ):
                self._layout.add("unit", index)
                return

    def _varies_within_a_sku(self, index: int) -> bool:
        """A column such as Packaging only describes the item."""
        sku = self._layout.columns.get("sku", index)
        pairs = {(row[sku], row[index]) for _, row in self._below if len(row) > max(sku, index)}
        return len(pairs) > len({sku for sku, _ in pairs})

    def _pair_unit_with_quantity(self) -> None:
        """A ledger gives each line twice: as it was entered, and in the unit of stock."""
        layout, quantity = self._layout, self._layout.header("quantity")
        # Business Central's ledger counts in base units, beside the unit that was entered.
        is_ledger = "entrytype" in map(key, layout.headers) and key(quantity) == "quantity"
        is_base = is_among(quantity, BASE_QUANTITIES) or is_ledger
        if is_base and "unit_factor" not in self._options.columns:
            layout.columns.pop("unit_factor", None)
        if "unit" in self._options.columns or "unit" not in layout.columns:
            return
        is_entered = "entry" in words(quantity) or is_among(quantity, "ERFMG, FKIMG, qty in UnE")
        is_sap = any(
            is_among(header, "unit of entry, ERFME, EUn, EME") for header in layout.headers
        )
        if is_base or is_entered or is_sap:
            wanted = ENTRY_UNITS if is_entered else _STOCK_UNITS
            paired = [at for at, header in enumerate(layout.headers) if is_among(header, wanted)]
            if paired or is_base:
                layout.passed_over[layout.columns.pop("unit")] = "unit"
            if paired:
                layout.add("unit", paired[0])

    def _find_periods(self) -> None:
        layout = self._layout
        try:
            layout.periods = find_periods(layout.unread(), self._options)
        except Unreadable as doubt:
            layout.complaints.append(doubt)
        if layout.periods:
            # Beside the periods, a quantity is their sum and a date is the item's own.
            layout.columns.pop("quantity", None)
            layout.columns.pop("date", None)
            layout.passed_over = {
                i: f for i, f in layout.passed_over.items() if f not in ("quantity", "date")
            }
