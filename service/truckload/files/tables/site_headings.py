"""Reports whose lines stand under a heading for each warehouse, or for each kind of goods."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from truckload.files.formats.sheets import Cell, Row, text_of
from truckload.files.tables import cell_kinds
from truckload.files.tables.groups import GROUP_TOTAL, Skip
from truckload.files.tables.mapping import Layout
from truckload.files.tables.skus import Catalogue

_SITE = r"(?:warehouse|whse|site|depot|plant|location|store|branch|werk|standort|filiale|lagerort)"
# "Lager" is a German warehouse only with a colon, and otherwise a beer.
_LABELLED = re.compile(rf"(?:{_SITE}|lager)(?: code| name| no\.?)? ?: *(.+)", re.IGNORECASE)
_NAMES_A_SITE = re.compile(rf"\b{_SITE}\b", re.IGNORECASE)
_PLAIN_WORDS = re.compile(r"[A-Z][a-z]{2}[^\d_-]*")
_ADDED_HEADER = "Warehouse"


def find_headings(layout: Layout, catalogue: Catalogue, most_rows: int) -> None:
    """Note the headings in the layout, and give it a column for the site if they name sites."""
    if layout.grouping or "sku" not in layout.columns:
        return
    rows = (
        row
        for row in layout.sheet.rows()
        if layout.header_row < row[0] <= 2 * most_rows and any(map(text_of, row[1]))
    )
    first = next(rows, None)
    top = _heading(first[1], catalogue) if first else ""
    is_labelled = bool(_LABELLED.fullmatch(top))
    if not first or not top or not (is_labelled or layout.table == "stock"):
        return
    headings: dict[int, str] = {}
    # The headings that each SKU stands under.
    places: dict[str, set[str]] = {}
    current, at = top, layout.columns["sku"]
    for number, cells in chain([first], rows):
        text = _heading(cells, catalogue)
        is_alike = _LABELLED.fullmatch(text) if is_labelled else text.isupper() == top.isupper()
        if text and text not in places and (is_alike or (catalogue.skus and not is_labelled)):
            current = headings[number] = text
        elif at < len(cells) and (sku := text_of(cells[at])) and not GROUP_TOTAL.fullmatch(sku):
            places.setdefault(sku, set()).add(current)
    headings = {number: text for number, text in headings.items() if text not in places}
    if first[0] not in headings or not places:
        return
    are_sites = is_labelled or any(len(under) > 1 for under in places.values())
    are_sites = are_sites or any(map(_NAMES_A_SITE.search, headings.values()))
    # Without a list of items, only its look tells a heading from a SKU whose stock is blank.
    look_like_headings = len(headings) > 1 and all(map(_PLAIN_WORDS.fullmatch, headings.values()))
    if not (are_sites or look_like_headings or any(sku in catalogue for sku in places)):
        return
    layout.headings = {number: _name(text) for number, text in headings.items()}
    layout.headings_are_sites = are_sites
    if are_sites and "site" not in layout.columns:
        layout.columns["site"] = len(layout.headers)
        layout.headers.append("Heading" if layout.find(_ADDED_HEADER) else _ADDED_HEADER)


def under_headings(layout: Layout, rows: Iterable[Row], skip: Skip) -> Iterator[Row]:
    """The lines without their headings and their groups' totals, each with its site."""
    heading = ""
    for row in rows:
        number, cells = row
        total = GROUP_TOTAL.fullmatch(next(filter(None, map(text_of, cells)), "")[:500])
        if number in layout.headings:
            heading = layout.headings[number]
            skip(row, "title")
        elif total and heading and _name(total[1] or total[2] or "").endswith(heading):
            skip(row, "total")
        else:
            cells += [""] * (len(layout.headers) - len(cells))
            if layout.headings_are_sites and text_of(cells[layout.columns["sku"]]):
                cells[layout.columns["site"]] = cells[layout.columns["site"]] or heading
            yield row


def _heading(cells: list[Cell], catalogue: Catalogue) -> str:
    """The text of a row that has nothing else, or that begins like "Warehouse: North"."""
    first, *others = [text[:200] for cell in cells if (text := text_of(cell))]
    if first in catalogue:
        return ""
    if others and first.endswith(":") and _LABELLED.fullmatch(joined := f"{first} {others[0]}"):
        return joined
    is_alone = not others and not cell_kinds.is_number(first) and any(map(str.isalpha, first))
    return first if is_alone or _LABELLED.fullmatch(first) else ""


def _name(heading: str) -> str:
    return match[1] if (match := _LABELLED.fullmatch(heading)) else heading.removesuffix(":")
