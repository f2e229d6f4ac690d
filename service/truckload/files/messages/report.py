"""A report of stock or sales, whichever standard it came in, as a list of figures."""

import datetime
import math
import re
import sys
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

from truckload.contract.edi import EdiOptions
from truckload.contract.fields import MAX_SKU_LENGTH
from truckload.contract.limits import MAX_UNITS
from truckload.files.formats.edi_segments import Segment
from truckload.files.formats.sheets import PastLimit, quoted
from truckload.files.messages.findings import Findings

MAX_FIGURES = 1_000_000
MAX_PERIOD_DAYS = 366

Day = datetime.date
Period = tuple[Day, Day]
Purpose = Literal["original", "replacement", "copy", "cancellation"]

# X12's activity codes are letters, and EDIFACT's quantity qualifiers are numbers. Where a row has
# several codes for the same thing, the first that a report gives is read.
AVAILABLE = ("QA", "145")
GROSS = ("OH", "QE", "17")
CONSIGNMENT = "152"
ON_ORDER = ("QP", "73", "113", "21")
IN_TRANSIT = ("QI", "198")
COMMITTED = ("QC", "66")
MAXIMUM = ("QM", "98")
SOLD = ("QS", "Q1", "TS", "QW", "153", "212", "199")
UNMET = ("LS", "QO")
# These add up.
NOT_FOR_SALE = ("QH", "DG", "HL", "89", "96", "124")
EXTRA_DEMAND, ASKED_FOR, BACKORDERED = "QD", "QX", "83"
PARTNERS_LEVELS = ("QL", "PO", "97", "146", "197")
# Movements that are not demand, the partner's own plans, and the contents of a pack.
WITHOUT_BEARING = (
    "QR", "QT", "QZ", "Q2", "QU", "QB", "QN", "OQ", "61", "48", "157", "52", "59",
)  # fmt: skip

STOCK_CODES = frozenset(
    (*AVAILABLE, *GROSS, CONSIGNMENT, *ON_ORDER, *IN_TRANSIT, *COMMITTED, *MAXIMUM, *NOT_FOR_SALE)
) | {*UNMET, EXTRA_DEMAND, ASKED_FOR, BACKORDERED, *PARTNERS_LEVELS}
SALES_CODES = frozenset((*SOLD, *UNMET))
KNOWN_CODES = STOCK_CODES | SALES_CODES | set(WITHOUT_BEARING)

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,18}(?:\.[0-9]{0,18})?|\.[0-9]{1,18})")
_PACK = re.compile(r"0{0,6}[1-9][0-9]{0,5}(?:\.0{0,6})?")
_YEARS = range(1900, 2200)


class Figure(NamedTuple):
    """One quantity of one item at one site. A balance stands at the end of its period."""

    site: str
    sku: str
    code: str
    quantity: float
    unit: str
    period: Period
    due: Day | None = None
    order_number: str = ""
    expires: Day | None = None

    @property
    def label(self) -> str:
        return f"{self.sku} at {self.site}" if self.site else self.sku


@dataclass
class Report:
    sender: str
    # CCYYMMDDHHMM, as far as it is known.
    sent: str
    number: str = ""
    purpose: Purpose = "original"
    # The number of the report that this one replaces or cancels, if that is not its own.
    refers_to: str = ""
    figures: list[Figure] = field(default_factory=list)
    # How a refusal names the message.
    description: str = ""


class Reading:
    """What the readers of one file's messages share."""

    def __init__(
        self, codes: frozenset[str], options: EdiOptions, skus: Collection[str], findings: Findings
    ) -> None:
        self.options, self.findings, self._codes = options, findings, codes
        self._listed = {_loosely(sku) for sku in skus}
        self._count = 0
        self._packs: dict[str, set[int]] = {}

    def keep(self, report: Report, figure: Figure) -> None:
        if figure.code not in KNOWN_CODES and figure.quantity:
            self.findings.add("edi_unknown_code", quoted(figure.code))
        if figure.code in self._codes:
            self._count += 1
            if self._count > MAX_FIGURES:
                raise PastLimit(
                    f"has over {MAX_FIGURES:,} quantities: give fewer messages at once."
                )
            report.figures.append(figure)

    def note_pack(self, sku: str, *counts: str) -> None:
        """A case holds the product of `counts`, such as 4 inner packs of 6."""
        if all(_PACK.fullmatch(count) for count in counts):
            self._packs.setdefault(sku, set()).add(math.prod(int(float(n)) for n in counts))

    def case_sizes(self) -> dict[str, float]:
        """Of the SKUs on whose pack all messages agree."""
        return {sku: min(sizes) for sku, sizes in self._packs.items() if len(sizes) == 1}

    def sku(self, line: Segment, ids: Sequence[tuple[str, str]]) -> str:
        """Of a line's kinds and ids, likeliest first, the id that the other files would use."""
        wanted = self.options.item_id
        texts = [text for kind, text in ids if text and wanted in (None, kind)]
        if not texts:
            complaint = f"has a line without a {wanted} id" if wanted else "has a line with no item"
            raise line.fault(complaint, wanted and "edi.item_id")
        listed = (text for text in texts if _loosely(text) in self._listed)
        return checked_id(line, next(listed, texts[0]))


def _loosely(sku: str) -> str:
    return sku.casefold().lstrip("0")


def checked_id(segment: Segment, text: str) -> str:
    if len(text) > MAX_SKU_LENGTH or not text.isprintable():
        raise segment.fault(f"has the id {quoted(text)}, which is too long or is not plain text")
    # A million figures then share a few thousand strings.
    return sys.intern(text)


def quantity_in(segment: Segment, text: str) -> float:
    plain = text
    # EDIFACT allows either decimal mark, but one that was not declared may separate thousands.
    if segment.marks.component:
        other = "," if segment.marks.decimal == "." else "."
        is_doubtful = other in text and re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", text)
        plain = "" if is_doubtful else text.replace(",", ".")
    if not _NUMBER.fullmatch(plain):
        raise segment.fault(f"has {quoted(text)} where a quantity should be")
    if abs(quantity := float(plain)) > MAX_UNITS:
        raise segment.fault(f"has the quantity {text}, which is over {MAX_UNITS:,}")
    return quantity


@lru_cache(maxsize=4096)
def day_of(text: str) -> Day | None:
    """From CCYYMMDD or YYMMDD."""
    if not re.fullmatch(r"[0-9]{6}|[0-9]{8}", text):
        return None
    try:
        day = Day.fromisoformat(text if len(text) == 8 else f"20{text}")
    except ValueError:
        return None
    return day if day.year in _YEARS else None


def day_in(segment: Segment, text: str) -> Day:
    if day := day_of(text):
        return day
    raise segment.fault(f"has {quoted(text)} where a date should be")


def expiry_in(segment: Segment, text: str) -> Day | None:
    """Systems write a year such as 9999 for goods that keep."""
    is_never = len(text) == 8 and text.isascii() and text.isdigit() and int(text[:4]) >= _YEARS.stop
    return None if is_never else day_in(segment, text)


def checked_period(segment: Segment, start: Day, end: Day) -> Period:
    if not 0 <= (end - start).days < MAX_PERIOD_DAYS:
        raise segment.fault(f"has a period from {start} to {end}: backwards, or over a year long")
    return start, end


def by_item(figures: Iterable[Figure]) -> Iterable[list[Figure]]:
    """The figures of each item at each site."""
    items: dict[tuple[str, str], list[Figure]] = {}
    for figure in figures:
        items.setdefault((figure.site, figure.sku), []).append(figure)
    return items.values()


def first_given(figures: Sequence[Figure], codes: Sequence[str]) -> list[Figure]:
    """The figures under the first of `codes` that has any."""
    if len(figures) == 1:
        return [*figures] if figures[0].code in codes else []
    given = {figure.code for figure in figures}
    code = next((code for code in codes if code in given), None)
    return [figure for figure in figures if figure.code == code]


def total(figures: Sequence[Figure]) -> float:
    return round(sum(figure.quantity for figure in figures), 9)
