"""Workbooks.

openpyxl's reader holds a whole row in memory however long, pads out to any far-away cell, and shows
a formula that was never calculated as an empty cell, which would pass for zero. So the cells are
streamed here, and openpyxl only says what their formats mean.
"""

import datetime
import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice, pairwise

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string

from truckload.contract.imports import MAX_COLUMNS, MAX_SHEET_ROWS
from truckload.files.formats.archive import DAMAGED, Archive
from truckload.files.formats.sheets import (
    EXCEL_EPOCH,
    UNCALCULATED,
    Cell,
    PastLimit,
    Row,
    Sheet,
    Unreadable,
)

MAX_SHEETS = 200
MAX_TEXTS = 4_000_000
MAX_TEXT_CHARACTERS = 128 * 2**20

# Longer than any SKU or name that is kept.
_MAX_CELL_CHARACTERS = 1_000
_TRUE = ("1", "true")
_MAX_STYLES = 100_000
_MAC_EPOCH = datetime.date(1904, 1, 1)
_EAST_ASIAN_DATE_FORMATS = {*range(27, 32), 36, *range(50, 55), 57, 58}
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


def xlsx_sheets(content: bytes) -> list[Sheet]:
    archive = Archive(content)
    main = next(
        (path for kind, path in _links(archive, "").values() if kind == "officeDocument"), ""
    )
    if not main.endswith(".xml") or "word/document.xml" in archive:
        raise Unreadable("is an archive or document, but not XLSX: save it as CSV or XLSX.")
    try:
        return _Workbook(archive, main).sheets
    except (LookupError, ValueError):
        raise Unreadable(DAMAGED) from None


def _links(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and path of each part that `part` refers to, by id."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in archive:
        return {}
    return {
        link.get("Id", ""): (
            posixpath.basename(link.get("Type", "")),
            posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
        )
        for _, _, link, _ in islice(archive.elements(listing), 10_000)
    }


class _Workbook:
    def __init__(self, archive: Archive, main: str) -> None:
        self._archive = archive
        self._epoch = EXCEL_EPOCH
        self._is_stale = False
        self._was_calculated: dict[str, bool] = {}
        self.sheets: list[Sheet] = []
        links = _links(archive, main)
        for tag, _, attributes, _ in archive.elements(main):
            if tag == "workbookPr" and attributes.get("date1904") in _TRUE:
                self._epoch = _MAC_EPOCH
            elif tag == "calcPr":
                self._is_stale = attributes.get("fullCalcOnLoad") in _TRUE
            elif tag == "sheet":
                link = next((v for key, v in attributes.items() if key.endswith(":id")), "")
                self._add_sheet(attributes, *links[link])
        paths = dict(links.values())
        self._texts = self._shared_texts(paths["sharedStrings"]) if "sharedStrings" in paths else []
        self._date_styles: set[str] = set()
        self._padded_styles: dict[str, int] = {}
        if "styles" in paths:
            self._read_styles(paths["styles"])

    def _add_sheet(self, attributes: dict[str, str], kind: str, path: str) -> None:
        if len(self.sheets) == MAX_SHEETS:
            raise PastLimit(f"has over {MAX_SHEETS} sheets: save the one as a new workbook.")
        if kind == "worksheet":
            hidden = attributes.get("state", "visible") != "visible"
            name = attributes["name"][:200]
            hidden_rows: set[int] = set()
            rows = partial(self._rows, path, hidden_rows)
            self.sheets.append(
                Sheet("xlsx", rows, name, hidden, epoch=self._epoch, hidden_rows=hidden_rows)
            )

    def _shared_texts(self, path: str) -> list[str]:
        texts: list[str] = []
        joined, characters = "", 0
        for tag, parent, _, text in self._archive.elements(path) if path in self._archive else ():
            # rPh holds a pronunciation, which the cell does not show.
            if tag == "t" and parent != "rPh":
                joined = (joined + text)[:_MAX_CELL_CHARACTERS]
            elif tag == "si":
                texts.append(_unescaped(joined))
                joined, characters = "", characters + len(joined)
                if len(texts) > MAX_TEXTS or characters > MAX_TEXT_CHARACTERS:
                    raise PastLimit("holds too much text: leave out the columns that are not read.")
        return texts

    def _read_styles(self, path: str) -> None:
        formats = dict(BUILTIN_FORMATS) | dict.fromkeys(_EAST_ASIAN_DATE_FORMATS, "yyyy")
        styles = 0
        for tag, parent, attributes, _ in self._archive.elements(path):
            if (tag, parent) == ("numFmt", "numFmts"):
                formats[int(attributes["numFmtId"])] = attributes["formatCode"][:255]
            elif (tag, parent) == ("xf", "cellXfs"):
                code = formats.get(int(attributes.get("numFmtId", 0)), "")
                if is_date_format(code):
                    self._date_styles.add(str(styles))
                elif re.fullmatch("00+", code):
                    self._padded_styles[str(styles)] = len(code)
                styles += 1
            if styles + len(formats) > _MAX_STYLES:
                raise Unreadable(DAMAGED)

    def _rows(self, path: str, hidden_rows: set[int]) -> Iterator[Row]:
        cells: list[Cell] = []
        number = column = 0
        value: str | None = None
        inline: str | None = None
        is_formula = False
        try:
            for tag, parent, attributes, text in self._archive.elements(path):
                if tag == "v":
                    value = text
                elif tag == "c":
                    # Some writers give a text twice: inline, and as the cell's value.
                    value = value if inline is None else inline
                    if is_formula and value == "0" and not self._has_results(path):
                        value = None
                    place = attributes.get("r")
                    column = _column(place.rstrip("0123456789")) if place else column + 1
                    # A stray cell far to the right has no header, and so cannot be data.
                    if (value or is_formula) and column <= MAX_COLUMNS:
                        if column > len(cells):
                            cells += [""] * (column - len(cells))
                        cells[column - 1] = self._cell(value, attributes)
                    value, inline, is_formula = None, None, False
                elif tag == "row":
                    before, number = number, int(attributes.get("r", number + 1))
                    if not before < number <= MAX_SHEET_ROWS:
                        raise Unreadable(DAMAGED)
                    if cells:
                        if attributes.get("hidden") in _TRUE:
                            hidden_rows.add(number)
                        yield number, cells
                    cells, column = [], 0
                elif tag == "t" and parent != "rPh":
                    inline = ((inline or "") + text)[:_MAX_CELL_CHARACTERS]
                elif tag == "f":
                    is_formula = True
        except (LookupError, ValueError):
            raise Unreadable(DAMAGED, number + 1) from None

    def _has_results(self, path: str) -> bool:
        """A library that cannot calculate stores 0 for every formula, and asks Excel to do it."""
        if self._is_stale and path not in self._was_calculated:
            pairs = pairwise(self._archive.elements(path))
            self._was_calculated[path] = any(
                (first[0], second[0]) == ("f", "v") and second[3] not in ("", "0")
                for first, second in pairs
            )
        return self._was_calculated.get(path, True)

    def _cell(self, value: str | None, attributes: dict[str, str]) -> Cell:
        kind = attributes.get("t", "n")
        if not value:
            return "" if kind == "str" and value is not None else UNCALCULATED
        if kind == "s":
            return self._texts[int(value)]
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        if kind != "n":
            return _unescaped(value[:_MAX_CELL_CHARACTERS])
        number = int(value) if value.isdigit() and len(value) < 40 else float(value)
        style = attributes.get("s", "0")
        if style in self._date_styles and 0 <= number < 2_000_000:
            # Midnight is sometimes stored as a hair before it.
            return self._epoch + datetime.timedelta(int(number + 1e-8))
        if style in self._padded_styles and number >= 0 and float(number).is_integer():
            return str(int(number)).zfill(self._padded_styles[style])
        return number


@lru_cache(maxsize=MAX_COLUMNS)
def _column(letters: str) -> int:
    return column_index_from_string(letters)


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    # Each escape is a UTF-16 unit, so an emoji takes two.
    units = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
