"""What to tell the user of a file that lacks a required column."""

from truckload.contract.imports import TableOptions
from truckload.files.formats.sheets import Row, quoted
from truckload.files.tables import cell_kinds
from truckload.files.tables.mapping import Layout
from truckload.files.tables.spellings import REQUIRED

_ROWS_JUDGED = 10
_MOST_HEADERS_SHOWN = 30


def complain_of_gaps(layout: Layout, below: list[Row], options: TableOptions) -> None:
    has_periods = layout.periods or any(each.option != "columns" for each in layout.complaints)
    missing = [
        name
        for name in REQUIRED[layout.table]
        if name not in layout.columns
        and options.columns.get(name) is None
        and not (name == "on_hand" and layout.columns.keys() & {"position", "free"})
        and not (name != "sku" and has_periods)
    ]
    if not missing:
        return
    shown = [quoted(header) for header in layout.headers if header][:_MOST_HEADERS_SHOWN]
    advice = _advice_on_wide_table(layout, below, missing)
    for name in missing:
        layout.complain(
            f"has no column for {name}: say which one it is."
            f" Its headers are {', '.join(shown) or 'none'}.{advice}"
        )


def _advice_on_wide_table(layout: Layout, below: list[Row], missing: list[str]) -> str:
    """No mapping reads a column for each SKU, and one reads only one of several warehouses."""
    is_by_sku = "date" in layout.columns and "sku" in missing
    if not is_by_sku and missing != ["on_hand"]:
        return ""
    figures = []
    for at, header in layout.unread().items():
        cells = {row[at] for _, row in below[:_ROWS_JUDGED] if at < len(row)} - {""}
        if header and cells and cell_kinds.fits("count", cells):
            figures.append(header)
    if len(figures) < 2:
        return ""
    both = f"{quoted(figures[0])} and {quoted(figures[1])}"
    if is_by_sku:
        turned = layout.table in ("sales", "own_forecast", "supply")
        return (
            f" If {both} are SKUs, no option will help: give a row for each SKU and date, under"
            " the headers sku, date and quantity"
            + (", or transpose the table and head its first column sku." if turned else ".")
        )
    return (
        f" If {both} are warehouses, plan one of them with"
        f" --map {quoted(f'stock.on_hand={figures[0]}')}. To plan them all, give a row for each"
        " SKU and warehouse, under the headers sku, site and on_hand, and set by_site."
    )
