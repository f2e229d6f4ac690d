"""Columns of quantities, whose cells may name a unit and whose headers a multiplier."""

from collections.abc import Container, Iterable

from truckload.contract.limits import MAX_UNITS
from truckload.files.formats.sheets import quoted
from truckload.files.tables.cell_kinds import figure_and_unit
from truckload.files.tables.multipliers import hints_at_multiplier, multiplier
from truckload.files.tables.table import Table, listed
from truckload.files.tables.unit_names import unit_named

Figures = list[float | None]


def tidy(amount: float) -> float:
    """Without the noise of binary fractions, so that 48 bottles are exactly 2 cases."""
    return float(f"{amount:.12g}")


def split_off_units(
    table: Table, fields: Iterable[str], other_units: Container[str]
) -> dict[str, list[str]]:
    """Leave just the 10 of "10 cases" in the table. Give each row's unit, by field, if any has."""
    units = {}
    for field in (field for field in fields if field in table):
        parts = {cell: figure_and_unit(cell, other_units) for cell in table.distinct(field)}
        # "10 units" says no more than 10, unless it stands beside cases.
        if any(unit and unit_named(unit).name != "unit" for _, unit in parts.values()):
            cells = table.rows.cells[field]
            units[field] = [parts[cell][1] for cell in cells]
            table.rows.cells[field] = [parts[cell][0] for cell in cells]
    return units


def apply_multipliers(table: Table, columns: dict[str, Figures]) -> None:
    """Apply those that the headers surely name, and warn of hints there and in titles."""
    layout, applied = table.layout, dict[int, float]()
    for field, values in columns.items():
        is_wide = layout.periods is not None and field == "quantity"
        if layout.periods and is_wide:
            sizes = {at: multiplier(layout.headers[at]) for at in layout.periods.starts}
        elif field in layout.columns:
            sizes = {layout.columns[field]: multiplier(table.header(field))}
        else:
            continue
        if not (sizes := {at: size for at, size in sizes.items() if size != 1}):
            continue
        applied |= sizes
        table.note(field, f"multiplied by {max(sizes.values()):,.0f}")
        for at, value in enumerate(values):
            column = table.rows.period_columns[at] if is_wide else layout.columns[field]
            if value:
                values[at] = tidy(product := value * sizes.get(column, 1))
                if abs(product) > MAX_UNITS:
                    message = f"multiplied, it is too large: the most is {MAX_UNITS:,}."
                    table.fault(table.rows.numbers[at], field, message, column=column + 1)
    if applied:
        cases = listed(f"{quoted(layout.headers[at])} by {n:,.0f}" for at, n in applied.items())
        table.warn("multiplier_applied", f"figures were multiplied as their headers say: {cases}.")
    read = [layout.columns[field] for field in columns if field in layout.columns]
    read += layout.periods.starts if layout.periods else ()
    notes = [row.text for row in table.rows.skipped if row.reason in ("title", "note")]
    texts = [layout.headers[at] for at in read if at not in applied]
    _warn_of_hints(table, texts if applied else texts + notes)


def warn_of_multipliers(table: Table, fields: Iterable[str]) -> None:
    """For figures that are not quantities, and so are never multiplied."""
    _warn_of_hints(table, [table.header(field) for field in fields])


def _warn_of_hints(table: Table, texts: list[str]) -> None:
    if hints := [quoted(text) for text in texts if hints_at_multiplier(text)]:
        table.warn(
            "multiplier_not_applied",
            f"{listed(hints)} may mean that figures are to be scaled, but they were read"
            " as they stand. If so, scale them in the file. If not, reword it.",
            "grave",
        )
