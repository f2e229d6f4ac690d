"""Which sheet holds the table, and which of its rows are the header."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise, zip_longest

from truckload.contract.imports import MAX_COLUMNS, TableName, TableOptions
from truckload.files.formats.sheets import Row, Sheet, Unreadable, quoted, text_of
from truckload.files.tables import cell_kinds, headers, numbers
from truckload.files.tables.groups import find_grouping
from truckload.files.tables.mapping import Layout, field_of, map_columns
from truckload.files.tables.missing_columns import complain_of_gaps
from truckload.files.tables.multipliers import multiplier
from truckload.files.tables.spellings import is_extra
from truckload.files.tables.unit_names import header_unit, unit_named

_ROWS_SEARCHED = 50
# The rows under a header by whose cells its columns are judged.
_ROWS_JUDGED = 300
_MOST_HEADER_ROWS = 3


def find_layout(table: TableName, sheets: list[Sheet], options: TableOptions) -> Layout:
    for name in options.columns.keys() - headers.fields(table):
        known = ", ".join(headers.fields(table))
        message = f"has no field {quoted(name)} to map. Its fields are {known}."
        raise Unreadable(message, option="columns")
    layouts: list[Layout] = []
    refusal = Unreadable("is empty.")
    if options.header_row:
        refusal = Unreadable("has no headers in that row.", options.header_row, "header_row")
    for sheet in _wanted(sheets, options.sheet):
        head: list[Row] = []
        try:
            wanted = (options.header_row or _ROWS_SEARCHED) + _ROWS_JUDGED
            for number, cells in islice(sheet.rows(), wanted):
                head.append((number, cells[:MAX_COLUMNS]))
        except Unreadable as error:
            # The wrong separator can upset quotes. With the right one, reading fails again later.
            if sheet.format != "csv":
                raise
            refusal = error
        if best := max(_possible_layouts(table, sheet, head, options), key=_merit, default=None):
            layouts.append(best)
    if not layouts:
        raise refusal
    best = max(layouts, key=_merit)
    labels = [best.headers[index] for index in best.columns.values()]
    if options.header_row is None and any(map(numbers.readings, labels)):
        message = "has a figure where a header should be. If it has no header, give row 0."
        raise Unreadable(message, best.header_row, "header_row")
    return _choose_sheet(table, layouts) if best.sheet.name and not best.complaints else best


def _merit(layout: Layout) -> tuple[bool, int, int]:
    labels = sum(any(map(str.isalpha, header)) for header in layout.headers)
    read = [layout.headers[index] for index in layout.columns.values()]
    units = sum(bool(header_unit(header)) or multiplier(header) != 1 for header in read)
    has_periods = layout.periods or any(each.option != "columns" for each in layout.complaints)
    # A row of data may hold a word that is also a header, and a refusal should quote the real ones.
    is_data = layout.complaints and not has_periods and any(map(numbers.readings, layout.headers))
    fields = len(layout.columns) + 2 * bool(has_periods) - bool(is_data)
    return not layout.complaints, fields, labels + units


def _main_fields(layout: Layout) -> set[str]:
    return {name for name in layout.columns if not is_extra(layout.table, field_of(name))}


def _wanted(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None or not sheets or sheets[0].format == "csv":
        return [sheet for sheet in sheets if not sheet.hidden] or sheets
    if named := [sheet for sheet in sheets if str(sheet.name).casefold() == name.casefold()]:
        return named
    names = ", ".join(quoted(str(sheet.name)) for sheet in sheets)
    raise Unreadable(f"has no sheet {quoted(name)}. It has {names}.", option="sheet")


def _choose_sheet(table: TableName, layouts: list[Layout]) -> Layout:
    fitting = [layout for layout in layouts if not layout.complaints]
    # Any sheet with SKUs could list items, but one with nothing else does not.
    fitting = [layout for layout in fitting if len(_main_fields(layout)) > 1] or fitting
    named = [
        each
        for each in fitting
        if table.rstrip("s").removeprefix("own_") in str(each.sheet.name).casefold()
    ]
    if len(named or fitting) > 1:
        names = ", ".join(quoted(str(layout.sheet.name)) for layout in fitting)
        raise Unreadable(f"has several sheets that fit: choose among {names}.", option="sheet")
    chosen = (named or fitting)[0]
    chosen.other_sheets = [
        str(other.sheet.name)
        for other in fitting
        if other is not chosen and _main_fields(other) == _main_fields(chosen)
    ]
    return chosen


def _possible_layouts(
    table: TableName, sheet: Sheet, head: list[Row], options: TableOptions
) -> Iterator[Layout]:
    def laid_out(number: int, names: list[str], below: list[Row]) -> Layout:
        layout = Layout(table, sheet, number, names)
        map_columns(layout, below, options)
        find_grouping(layout, below, "sku" in options.columns)
        complain_of_gaps(layout, below, options)
        return layout

    if options.header_row == 0:
        yield from (laid_out(0, [""] * len(cells), head) for _, cells in head[:1])
        return
    # Columns chosen by number fit any row, the data too.
    by_number = any(isinstance(choice, int) for choice in options.columns.values())
    for at, (number, _) in enumerate(head if options.header_row else head[:_ROWS_SEARCHED]):
        if options.header_row not in (None, number) or not any(names := _labels(head[at])):
            continue
        yield (layout := laid_out(number, names, head[at + 1 :]))
        if by_number and not layout.complaints:
            return
        for top in range(at - 1, max(at - _MOST_HEADER_ROWS, -1), -1):
            if options.header_row or head[top][0] != number - (at - top):
                break
            if stacked := _stacked(table, [_labels(row) for row in head[top : at + 1]]):
                yield laid_out(number, stacked, head[at + 1 :])


def _labels(row: Row) -> list[str]:
    return [" ".join(text_of(cell)[:200].split()) for cell in row[1]]


def _stacked(table: TableName, rows: list[list[str]]) -> list[str] | None:
    """One header from several rows, in which a label may span the columns to its right."""
    *upper, lowest = rows
    is_title = not any(upper[0][1:]) and all(lowest)
    if is_title:
        return None
    lower = (label for labels in rows[1:] for label in labels if multiplier(label) == 1)
    if any(map(cell_kinds.is_number, lower)):
        return None
    has_headers = any(headers.meanings(table, label) for label in lowest if label) or all(
        unit_named(label).is_known or cell_kinds.is_date(label) or multiplier(label) != 1
        for label in lowest
        if label
    )
    if not has_headers and lowest[0] and upper[-1][0]:
        return None
    columns = [list(labels) for labels in zip_longest(*rows, fillvalue="")]
    for left, labels in pairwise(columns):
        for level in range(len(upper)):
            if labels[level] or not any(labels[level:]):
                break
            labels[level] = left[level]
    repeats = Counter(labels[-1] for labels in columns)
    return [_joined(table, labels, repeats[labels[-1]] > 1) for labels in columns]


def _joined(table: TableName, labels: list[str], is_repeated: bool) -> str:
    *above, own = [label for label in labels if label] or [""]
    if above and (own[0] in "([" or header_unit(f"({own})") or multiplier(own) != 1):
        return f"{' '.join(above)} ({own.strip('()[]')})"
    for first in range(len(above)):
        if headers.meanings(table, whole := " ".join([*above[first:], own])):
            return whole
    # "Incoming" says all under any heading, but "Quantity" under "Opening" does not.
    stands_alone = headers.meanings(table, own) or cell_kinds.is_date(own)
    return own if stands_alone and not is_repeated else " ".join([*above, own])
