"""Bringing every quantity of an item to one unit: the items file's, or else the stock file's."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from truckload.contract.answers import Severity
from truckload.contract.limits import MAX_UNITS
from truckload.files.formats.sheets import quoted
from truckload.files.tables.columns import read_numbers
from truckload.files.tables.quantities import Figures, apply_multipliers, split_off_units, tidy
from truckload.files.tables.table import Table, listed
from truckload.files.tables.unit_names import header_unit, plain_factor, unit_named


class Units:
    def __init__(self, factors: Mapping[str, float]) -> None:
        self._given = {unit_named(name).name: factor for name, factor in factors.items()}
        # Each SKU's unit, once a file has named it.
        self.of: dict[str, str] = {}
        # Pieces in a case, where the items file says so.
        self.case_sizes: dict[str, float] = {}
        # The same from EDI messages, which holds only where nothing else tells.
        self._packs: dict[str, float] = {}
        # Whether the stock file names no unit.
        self.has_unnamed = False

    def factor(self, sku: str, text: str, target_text: str) -> float | None:
        """How many of the target make one of this unit, if anything tells."""
        factor = self._factor(text, target_text, self.case_sizes.get(sku))
        return factor or self._factor(text, target_text, self._packs.get(sku))

    def _factor(self, text: str, target_text: str, size: float | None) -> float | None:
        unit, target = unit_named(text), unit_named(target_text)
        if unit.name == target.name:
            return 1
        given, target_given = self._given.get(unit.name), self._given.get(target.name)
        if size:
            unit, target = (
                u._replace(pieces=size) if u.name == "case" else u for u in (unit, target)
            )
        if (plain := plain_factor(unit, target)) and (size or not (given or target_given)):
            return plain
        if given:
            return given / (target_given or 1)
        return unit.pieces / target_given if target_given and unit.pieces else plain

    def read(
        self, table: Table, skus: Sequence[str | None], fields: Sequence[str]
    ) -> dict[str, Figures]:
        """Each field's quantities, in the unit of each row's SKU."""
        if packs := table.layout.sheet.case_sizes:
            spelt = dict(zip(table.rows.cells["sku"], skus, strict=True))
            self._packs |= {sku: size for name, size in packs.items() if (sku := spelt.get(name))}
        other_units = {*self._given, *(unit_named(unit).name for unit in self.of.values())}
        in_cells = split_off_units(table, fields, other_units)
        columns = read_numbers(table, fields)
        apply_multipliers(table, columns)
        self._convert(table, skus, columns, in_cells)
        return columns

    def _convert(
        self,
        table: Table,
        skus: Sequence[str | None],
        columns: dict[str, Figures],
        in_cells: dict[str, list[str]],
    ) -> None:
        """A cell's unit holds over its header's. A header without a unit has the first one's."""
        in_headers = {
            field: header_unit(table.header(field)) for field in columns if field in table
        }
        first, usual = next(iter(in_headers.items()), ("", ""))
        is_unnamed = not usual and "unit" not in table and "unit_factor" not in table
        if is_unnamed and not in_cells:
            self.has_unnamed |= table.name == "stock"
            if not any(in_headers.values()):
                return
            if not all(sku in self.of for sku in skus if sku):
                others = listed(quoted(table.header(f)) for f, unit in in_headers.items() if unit)
                message = f"{quoted(table.header(first))} names no unit, and was taken to be in"
                table.warn("unit_not_converted", f"{message} that of {others}.")
        in_rows = table.texts("unit")
        own_factors = read_numbers(table, ["unit_factor"])["unit_factor"]
        if (least := min(filter(None, own_factors), default=0)) < 0:
            table.fault(
                table.rows.numbers[own_factors.index(least)], "unit_factor", "it is below 0."
            )
        named = {
            field: [
                None if own else stated or unit or usual
                for unit, own in zip(in_rows, own_factors, strict=True)
            ]
            for field, stated in in_headers.items()
        }
        for field, of_cells in in_cells.items():
            for at, own_unit in enumerate(of_cells):
                if not own_unit:
                    continue
                # The row's own factor is for the row's unit, which the cell may only repeat.
                if not own_factors[at] or self.factor("", own_unit, in_rows[at] or own_unit) != 1:
                    named[field][at] = own_unit
        if in_cells:
            self._warn_of_bare_figures(table, skus, columns, named, own_factors)
        first_rows: dict[tuple[str, str], int] = {}
        for units in named.values():
            for row, sku, unit in zip(table.rows.numbers, skus, units, strict=True):
                if sku and unit:
                    first_rows.setdefault((sku, unit), row)
        factors = self._factors(table, first_rows, "unit" if "unit" in table else first)
        self.has_unnamed |= is_unnamed and table.name == "stock"
        for field, units in named.items():
            values = columns[field]
            for at, (sku, unit) in enumerate(zip(skus, units, strict=True)):
                factor = factors.get((sku or "", unit), 1) if unit else own_factors[at] or 1
                if factor != 1 and (value := values[at]):
                    values[at] = tidy(value * factor)
                    if abs(value * factor) > MAX_UNITS:
                        message = f"converted, it is too large: the most is {MAX_UNITS:,}."
                        table.fault(table.rows.numbers[at], field, message)

    def _warn_of_bare_figures(
        self,
        table: Table,
        skus: Sequence[str | None],
        columns: dict[str, Figures],
        named: dict[str, list[str | None]],
        own_factors: Figures,
    ) -> None:
        """Beside "10 cases", a plain 5 may be cases or pieces, in this file or in the stock's."""
        with_unit, bare = dict[str, None](), set()
        for field, units in named.items():
            for sku, unit, value, own in zip(skus, units, columns[field], own_factors, strict=True):
                if sku and unit and unit_named(unit).pieces != 1:
                    with_unit[sku] = None
                elif value and not unit and not own:
                    bare.add(sku)
        unsettled = with_unit.keys() - self.of.keys()
        bare |= unsettled if self.has_unnamed else set()
        if mixed := [sku for sku in with_unit if sku in bare]:
            table.warn(
                "unit_assumed",
                f"some quantities of {listed(mixed)} name a unit, and others, here or in the stock"
                " file, do not. Those were taken to be in the unit that the item is counted in:"
                " name it in the items file, or in every cell.",
                "grave" if unsettled & bare else "warning",
            )

    def _factors(
        self, table: Table, first_rows: dict[tuple[str, str], int], field: str
    ) -> dict[tuple[str, str], float]:
        by_sku = defaultdict(list)
        for sku, unit in first_rows:
            by_sku[sku].append(unit)
        factors: dict[tuple[str, str], float] = {}
        conversions: dict[str, None] = {}
        packed: dict[str, None] = {}
        refused, is_assumed = set(), False
        for sku, units in by_sku.items():
            is_settled = sku in self.of
            target = self.of.get(sku) or self._likeliest(sku, units, table.name == "stock")
            for unit in units:
                factor = self.factor(sku, unit, target)
                if factor is None and (unit, target) not in refused:
                    refused.add((unit, target))
                    message = (
                        f"SKU {sku} is in {quoted(unit)} here and in {quoted(target)} elsewhere."
                        f" Say how many {quoted(target)} make one {quoted(unit)}."
                    )
                    table.fault(first_rows[sku, unit], field, message, "unit_factors", sku)
                elif factor and factor != 1:
                    factors[sku, unit] = factor
                    conversions[f"one {quoted(unit)} is {factor:.6g} {quoted(target)}"] = None
                    is_assumed |= not is_settled and self.has_unnamed
            if not is_settled and self.has_unnamed and (unit_named(target).pieces or 1) > 1:
                packed[target] = None
            self.of[sku] = target
        if packed:
            message = f"quantities in {listed(map(quoted, packed))} were not converted, since the"
            table.warn("unit_not_converted", f"{message} stock file names no unit. Check it.")
        if conversions:
            table.note(field, "converted")
            message = f"units were converted: {listed(conversions)}."
            if is_assumed:
                message += " The stock file names no unit: check that it counts in the same."
            severity: Severity = "warning" if self._given else "grave"
            table.warn("units_converted", message, severity if is_assumed else "info")
        return factors

    def _likeliest(self, sku: str, units: list[str], is_stock: bool) -> str:
        """The unit to count a SKU in, when no earlier file has named one."""
        given = {unit: self._given.get(unit_named(unit).name, 1) for unit in units}
        if any(factor != 1 for factor in given.values()) and not (is_stock and len(units) == 1):
            # The factors are in the unit of stock, which is the one that needs none.
            return next((unit for unit in units if given[unit] == 1), "unit")
        return min(units, key=lambda unit: self.factor(sku, unit, units[0]) or 1)
