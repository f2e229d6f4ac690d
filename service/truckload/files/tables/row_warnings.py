"""Warnings about a file's rows as they were gathered, before their cells are read."""

from truckload.files.formats.sheets import quoted
from truckload.files.tables.repeats import repeated_rows
from truckload.files.tables.table import Table, listed

# Copies of a smaller share of the sales hardly move a forecast.
_GRAVE_SHARE_OF_COPIES = 0.02


def warn_of_rows(table: Table) -> None:
    _warn_of_doubts(table)
    _warn_of_headings(table)
    _warn_of_copies(table)


def _warn_of_doubts(table: Table) -> None:
    layout = table.layout
    if layout.sheet.encoding_is_guess:
        message = "it is not UTF-8, and was read as Windows-1252. If names look wrong,"
        table.warn("encoding_guessed", f"{message} set the option encoding.")
    if layout.other_sheets:
        message = f"only the sheet {layout.sheet.name} was read, not"
        table.warn("other_sheets", f"{message} {listed(layout.other_sheets)}.")
    if table.rows.uneven:
        message = "have more or fewer cells than the header. Check that none has slipped."
        table.warn("uneven_rows", f"rows {listed(table.rows.uneven)} {message}")
    if row := table.rows.unlabelled_total:
        table.warn("total_assumed", f"row {row} has figures but no SKU, and passed for a total.")
    if hidden := [
        row
        for row in dict.fromkeys(table.rows.numbers if layout.sheet.hidden_rows else ())
        if row in layout.sheet.hidden_rows
    ]:
        message = "are hidden or filtered out in the workbook, and were read all the same."
        table.warn(
            "hidden_rows", f"rows {listed(hidden)} {message} Delete any that should not count."
        )
    if layout.grouping:
        source = "the heading above it" if layout.grouping == "headings" else "the last one given"
        message = f"a line without a SKU took {source}."
        table.warn("grouped_rows", message, "info" if layout.grouping == "headings" else "warning")


def _warn_of_headings(table: Table) -> None:
    names = listed(map(quoted, dict.fromkeys(table.layout.headings.values())))
    if table.layout.headings_are_sites:
        table.note("site", "from the headings")
        table.warn("grouped_rows", f"the headings {names} were read as sites.", "info")
    elif names:
        message = 'were passed over as headings. Write a site\'s like "Warehouse: North".'
        table.warn("grouped_rows", f"{names} {message}")


def _warn_of_copies(table: Table) -> None:
    rows, numbers = table.rows, table.rows.numbers
    if not rows.fingerprints or not numbers:
        return
    copies = repeated_rows(rows.fingerprints, rows.cells["date"], rows.cells["quantity"])
    rows.fingerprints = None
    if pairs := {numbers[at]: numbers[copies[at]] for at in sorted(copies)}:
        is_slight = table.name == "sales" and len(copies) < _GRAVE_SHARE_OF_COPIES * len(numbers)
        cases = listed(f"row {copy} repeats row {first}" for copy, first in pairs.items())
        table.warn(
            "repeated_rows",
            f"rows seem to have been exported twice, {len(pairs):,} in all: {cases}. Each was"
            " counted, so delete those that are copies.",
            "warning" if is_slight else "grave",
        )
