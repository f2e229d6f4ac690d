"""What every file format is read into."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from truckload.contract.crosschecks import printable
from truckload.contract.imports import FileFormat

# Only a workbook has cells that are not text.
Cell = str | int | float | datetime.date
Row = tuple[int, list[Cell]]

EXCEL_EPOCH = datetime.date(1899, 12, 30)
# Sheets that are made from EDI messages, and so hold nothing but data.
MESSAGE_FORMATS = ("x12", "edifact")
# Stands in for a formula whose result was never saved.
UNCALCULATED = "#FORMULA"

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\x1a"))


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or a text file as one separator would split it."""

    format: FileFormat
    rows: Callable[[], Iterator[Row]]
    name: str | None = None
    hidden: bool = False
    encoding: str | None = None
    encoding_is_guess: bool = False
    separator: str | None = None
    # The day whose opening stock the file says it holds.
    as_of: str | None = None
    # The day from which a workbook counts its dates.
    epoch: datetime.date = EXCEL_EPOCH
    # Of a sheet made from messages: the pieces in each SKU's case, and a row's SKU and source.
    case_sizes: dict[str, float] = field(default_factory=dict)
    origin: Callable[[int], tuple[str | None, str]] | None = None
    # Filled as the rows are read.
    hidden_rows: set[int] = field(default_factory=set)


class Unreadable(Exception):
    """Reading a file cannot go on. The message continues "The sales file ..."."""

    def __init__(self, message: str, row: int | None = None, option: str | None = None) -> None:
        super().__init__(message)
        self.row = row
        self.option = option


class PastLimit(Unreadable):
    """The file is past a stated limit."""


def text_of(cell: Cell) -> str:
    """A cell as a person sees it, without what surrounds it unseen."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    text = str(cell)
    text = (text if text.isascii() and text.isprintable() else text.translate(_INVISIBLE)).strip()
    # The two ways in which exports keep a spreadsheet from changing a value.
    if text.startswith('="') and text.endswith('"') and '"' not in text[2:-1]:
        return text[2:-1].strip()
    if len(text) > 1 and text[0] == "'" and text[1] in "0123456789=+-@" and text[-1] != "'":
        return text[1:]
    return text


def quoted(cell: Cell) -> str:
    """A cell for a message."""
    text = " ".join(printable(text_of(cell)).split())
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'
