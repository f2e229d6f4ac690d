"""Reports that write a SKU, or an order's date and status, once for several lines."""

import re
from collections.abc import Callable, Container, Iterable, Iterator
from itertools import takewhile

from truckload.files.formats.sheets import Cell, Row, text_of
from truckload.files.tables import cell_kinds
from truckload.files.tables.headers import LINE_PREFIX
from truckload.files.tables.mapping import Layout, field_of
from truckload.files.tables.words import key

Skip = Callable[[Row, str], None]

HEADINGS = "SKU, from the headings"

GROUP_TOTAL = re.compile(
    r"(?:(?:sub-?|grand )?total(?: for)?|(?:zwischen|gesamt)?summe)\b:? *(.*)|(.*) total",
    re.IGNORECASE,
)
_LABELLED = re.compile(
    r"(?:item|sku|product|material|article|artikel)(?: no\.?| code)?: *", re.IGNORECASE
)
# "LAGER (Lager 24)" and "LAGER - Lager 24".
_DESCRIBED = re.compile(r"(.+?)(?: \(.*\)| - .*)")
_OF_THE_DOCUMENT = ("name", "status", "cancelled", "type", "date", "site", "supplier")


def find_grouping(layout: Layout, below: list[Row], has_sku_option: bool) -> None:
    """Note in the layout where the SKUs are, if the lines do not have their own."""
    if not below or _figure_column(layout) is None:
        return
    lines = [cells for _, cells in below if _is_line(cells, layout)]
    is_dated = "date" in layout.columns
    if "sku" in layout.columns:
        at = layout.columns["sku"]
        skus = [sku for cells in lines if (sku := _text(cells, at))]
        # A few blank SKUs are faults. In a pivot table most are blank, and none is written twice.
        is_pivot = is_dated and 2 < len(lines) >= 2 * len(skus) and len({*skus}) == len(skus)
        if lines and _text(below[0][1], at) and (is_pivot or not skus):
            layout.grouping = "first_line"
    elif lines and not has_sku_option:
        labels = (cell for cells in lines for cell in cells[: _margin(layout)] if text_of(cell))
        is_headed = is_dated and any(_heading(cells, layout) for _, cells in below[:3])
        if is_headed or not all(map(cell_kinds.is_number, labels)):
            layout.grouping = "headings"
            layout.columns["sku"] = len(layout.headers)
            layout.headers.append(HEADINGS)


def filled_rows(
    layout: Layout, rows: Iterable[Row], known: Container[str], skip: Skip
) -> Iterable[Row]:
    """The rows below the header, each with what it shares with the rows above it."""
    if layout.grouping == "headings":
        return _under_headings(layout, rows, known, skip)
    if layout.grouping == "first_line":
        return _under_first_lines(layout, rows, known, skip)
    keys = [key(header) for header in layout.headers]
    # Shopify repeats only a product's handle, or an order's name.
    link = "name" if "lineitemquantity" in keys else "handle"
    if link in keys:
        return _continued(layout, rows, keys.index(link))
    if LINE_PREFIX.match(layout.header("sku")) and "date" in layout.columns:
        return _continued(layout, rows, None)
    return rows


def _text(cells: list[Cell], index: int) -> str:
    return text_of(cells[index]) if index < len(cells) else ""


def _margin(layout: Layout) -> int:
    """How many columns without a header come first. QuickBooks indents its headings in them."""
    return len(list(takewhile(lambda header: not header, layout.headers)))


def _figure_column(layout: Layout) -> int | None:
    if layout.periods:
        return min(layout.periods.starts)
    return layout.columns.get("quantity", layout.columns.get("on_hand"))


def _is_line(cells: list[Cell], layout: Layout) -> bool:
    date, figure = layout.columns.get("date"), _figure_column(layout) or 0
    is_dated = date is None or cell_kinds.is_date(_text(cells, date))
    return is_dated and cell_kinds.is_count(_text(cells, figure))


def _heading(cells: list[Cell], layout: Layout) -> str:
    """The text of a row that has nothing else, bar a description."""
    filled = {at: text for at, cell in enumerate(cells) if cell != "" and (text := text_of(cell))}
    if not 0 < len(filled) <= 2 or any(
        cell_kinds.is_date(text) and not text.isdigit() for text in filled.values()
    ):
        return ""
    first, *others = filled.values()
    if any(map(cell_kinds.is_number, others)) or layout.columns.get("quantity") in filled:
        return ""
    return first + " " + others[0] if others and _LABELLED.fullmatch(first) else first


def _sku_in(label: str, known: Container[str]) -> str:
    label = label[match.end() :] if (match := _LABELLED.match(label)) else label
    described = _DESCRIBED.fullmatch(label[:500])
    if label in known:
        return label
    first_word = label.partition(" ")[0]
    return described[1] if described else first_word if match and first_word in known else label


def _under_headings(
    layout: Layout, rows: Iterable[Row], known: Container[str], skip: Skip
) -> Iterator[Row]:
    margin, width = _margin(layout), layout.columns["sku"]
    date = layout.columns.get("date")
    # Groups nest, and lines after an inner group's total belong to the group around it.
    opened: list[str] = []
    for row in rows:
        number, cells = row
        first = next((text for text in map(text_of, cells) if any(map(str.isalpha, text))), "")
        own = next(filter(None, map(text_of, cells[:margin])), "")
        is_dated = date is not None and bool(re.search(r"\d", _text(cells, date)))
        is_dated = is_dated and date is not None and cell_kinds.is_date(cells[date])
        heading = _heading(cells, layout)
        total = (
            None
            if is_dated or _sku_in(first, known) in known
            else GROUP_TOTAL.fullmatch(first[:500])
        )
        if total and (not heading or (total[1] or total[2]) in opened):
            skip(row, "total")
            if (closed := total[1] or total[2]) in opened:
                del opened[opened.index(closed) :]
        elif heading:
            opened = [*opened[-20:], heading]
        else:
            label = own or (opened[-1] if opened and date is not None else "")
            padded = cells[:width] + [""] * (width - len(cells))
            yield number, [*padded, _sku_in(label, known), *cells[width:]]


def _under_first_lines(
    layout: Layout, rows: Iterable[Row], known: Container[str], skip: Skip
) -> Iterator[Row]:
    at = layout.columns["sku"]
    mark = layout.columns.get("date", _figure_column(layout) or 0)
    sku: Cell = ""
    for row in rows:
        cells = row[1]
        cells += [""] * (len(layout.headers) - len(cells))
        is_dated = "date" in layout.columns and cell_kinds.is_date(cells[mark])
        if not is_dated and any(GROUP_TOTAL.fullmatch(text_of(cell)[:500]) for cell in cells):
            skip(row, "total")
            continue
        if text_of(cells[at]):
            sku = cells[at]
            if not text_of(cells[mark]):
                sku = _sku_in(text_of(sku), known) if _LABELLED.match(text_of(sku)) else sku
                continue
        elif text_of(cells[mark]):
            cells[at] = sku
        yield row


def _continued(layout: Layout, rows: Iterable[Row], link: int | None) -> Iterator[Row]:
    """Lines go on from the row above if `link` is the same, or else if their date is blank."""
    shared = [
        index
        for name, index in layout.columns.items()
        if field_of(name) in _OF_THE_DOCUMENT and not LINE_PREFIX.match(layout.headers[index])
    ]
    own = [index for index in layout.columns.values() if index not in shared]
    first: list[Cell] = []
    for row in rows:
        cells = row[1]
        cells += [""] * (len(layout.headers) - len(cells))
        if link is None:
            goes_on = cells[layout.columns["date"]] == ""
        else:
            goes_on = cells[link] != "" and cells[link : link + 1] == first[link : link + 1]
        if not goes_on or not first:
            first = cells
        elif any(cells[index] != "" for index in own):
            for index in shared:
                cells[index] = cells[index] or first[index]
        else:
            # A further picture of a product.
            continue
        yield row
