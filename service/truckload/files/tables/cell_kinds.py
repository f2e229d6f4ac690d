"""What a column's cells show it to be, whatever its header says."""

import datetime
import re
from collections.abc import Collection, Container

from truckload.files.formats.sheets import Cell, text_of
from truckload.files.tables import dates, numbers
from truckload.files.tables.spellings import Kind
from truckload.files.tables.unit_names import unit_named
from truckload.files.tables.words import key

_YES = (
    "1 yes y true t x ja j oui si sim wahr vrai verdadero vero waar active instock available"
    " checked ✓ ✔"
)
_NO = (
    "0 no n false f nein non nee nao falsch faux falso onwaar inactive notactive outofstock"
    " soldout unavailable"
)
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
# A length of time, with Business Central's "2W".
SPAN = re.compile(
    r"(.*\d) ?(d|days?|t|tage?|w|wks?|weeks?|wochen?|m|months?|monate?|y|years?|jahre?)", re.I
)
# "1.5 kg", "10 cases" and "2 cases of 24", but not "2 cases 5 bottles".
_WITH_UNIT = re.compile(r"([-+(]?[\d.,' ]*\d[-)]?) ?([^\W\d]+\.?(?:\(s\)| of \d+| ?\(\d+\))?)")


def flag_of(cell: Cell) -> bool | None:
    text = text_of(cell)
    if text[:1].isdigit() or text[:1] == "-":
        return {"0": False, "1": True}.get(re.sub(r"[.,]0+$", "", text))
    return _FLAGS.get(key(text) or text)


def is_empty(cell: Cell) -> bool:
    text = text_of(cell)
    return numbers.is_blank(text) or numbers.means_nothing(text)


def is_date(cell: Cell) -> bool:
    return bool(dates.readings(dates.without_time(cell)))


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(numbers.readings(text_of(cell).removesuffix("%")))
    return not isinstance(cell, datetime.date)


def figure_and_unit(cell: Cell, other_units: Container[str] = ()) -> tuple[Cell, str]:
    """The "10" and "cases" of "10 cases". Any other cell comes back as it is, without a unit."""
    match = _WITH_UNIT.fullmatch(text_of(cell)[:80]) if isinstance(cell, str) else None
    if match and numbers.readings(match[1]):
        unit = unit_named(match[2])
        if unit.is_known or unit.name in other_units:
            return match[1], match[2]
    return cell, ""


def is_count(cell: Cell) -> bool:
    return is_number(figure_and_unit(cell)[0])


def is_yes_or_no(header: str, cells: Collection[Cell]) -> bool:
    """Whether a column answers a question, so that its 1 is no quantity."""
    texts = {text_of(cell) for cell in cells} - {""}
    in_words = any(len(text) > 1 for text in texts) and not any(map(is_number, texts))
    return header.endswith("?") or (in_words and all(flag_of(text) is not None for text in texts))


def fits(kind: Kind, cells: Collection[Cell]) -> bool:
    """Whether at least half of the different cells that hold anything are of this kind."""
    filled = [cell for cell in cells if not is_empty(cell)]
    if kind == "count":
        fitting = sum(map(is_count, filled))
    elif kind in ("money", "exact"):
        fitting = sum(map(is_number, filled))
    elif kind == "span":
        fitting = sum(is_number(cell) or bool(SPAN.fullmatch(text_of(cell))) for cell in filled)
    elif kind == "date":
        fitting = sum(is_date(cell) or dates.is_placeholder(cell) for cell in filled)
    elif kind == "flag":
        # A count that is often 0 or 1 is still a count.
        has_counts = any(is_number(cell) and flag_of(cell) is None for cell in filled)
        fitting = 0 if has_counts else sum(flag_of(cell) is not None for cell in filled)
    elif kind == "unit":
        fitting = len(filled) - sum(map(is_number, filled))
    else:
        return True
    return 2 * fitting >= len(filled)
