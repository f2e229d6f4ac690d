"""EDIFACT's INVRPT and SLSRPT.

A place or a date holds for what it stands in: the header, a site's group (SLSRPT), a line, or one
quantity. The innermost one wins.
"""

import datetime
from dataclasses import dataclass, field

from truckload.files.formats.edi_envelopes import Message
from truckload.files.formats.edi_segments import Segment
from truckload.files.formats.sheets import quoted
from truckload.files.messages.codes import WORD_OF_EDIFACT
from truckload.files.messages.edifact_line import LineFigure, without_double_counts
from truckload.files.messages.report import (
    KNOWN_CODES,
    SOLD,
    STOCK_CODES,
    Day,
    Figure,
    Period,
    Purpose,
    Reading,
    Report,
    checked_id,
    checked_period,
    day_in,
    day_of,
    expiry_in,
    quantity_in,
)

_PURPOSES: dict[str, Purpose] = {
    **dict.fromkeys(("", "9", "4", "6", "43"), "original"),
    **dict.fromkeys(("7", "31"), "copy"),
    "5": "replacement",
    "1": "cancellation",
}
_ITEM_IDS = {
    **dict.fromkeys(("EN", "SRV", "UP"), "gtin"),
    **dict.fromkeys(("SA", "VN", "VP"), "supplier"),
    **dict.fromkeys(("IN", "BP"), "buyer"),
}
# PIA's functions that name the line's own item. The others name a substitute.
_SAME_ITEM = ("1", "5")
_BATCH = "NB"
# Qualifiers of LOC, and then roles of NAD, the surest first.
_PLACES = ("162", "14", "18", "19", "7", "GY", "WH", "DP", "ST")
_STOCK_DAY, _MESSAGE_DAY = "366", "137"
_SALES_PERIODS = ("356", "273")
_PERIOD_ENDS = (("90", "91"), ("194", "206"))
_DUE_DATES = ("17", "69", "132", "2", "44", "63")
_EXPIRY_DATES = ("36", "361", "360")
_PACK_CONTENTS = ("52", "59")
_OLD_DIRECTORIES = ("90", "91", "92", "93", "94", "95", "96")
_DAMAGED = "2"
_EARLIER_MESSAGE = "ACW"


@dataclass
class _Scope:
    # The LIN or QTY that opens it.
    opening: Segment | None = None
    places: dict[str, set[str]] = field(default_factory=dict)
    dates: dict[str, Segment] = field(default_factory=dict)
    ids: list[tuple[str, str]] = field(default_factory=list)
    inv: Segment | None = None
    order_number: str = ""
    # Pieces in a case.
    pack: str = ""
    is_lot: bool = False
    has_status: bool = False


def read_edifact_report(message: Message, reading: Reading) -> Report:
    reader = _EdifactReader(message, reading)
    for segment in message.body:
        reader.take(segment)
    reader.close_line()
    return reader.report


class _EdifactReader:
    def __init__(self, message: Message, reading: Reading) -> None:
        self.report, self._reading = Report(message.sender, message.sent), reading
        self._sites_head_lines = message.kind == "SLSRPT"
        self._header, self._site, self._line = _Scope(), _Scope(), _Scope()
        self._current = self._header
        # Each of the line's quantities, with the site's group that it stands in.
        self._quantities: list[tuple[_Scope, _Scope]] = []
        self._lines = 0
        # Directories since 1997 put INV before its QTY, and the older ones after it.
        self._inv_leads = not message.version.startswith(_OLD_DIRECTORIES)
        self._leading_inv: Segment | None = None

    def take(self, segment: Segment) -> None:
        match segment.tag:
            case "BGM":
                self._begin(segment)
            case "GIS":
                # From here on an SLSRPT lists each line's sites, not each site's lines.
                self.close_line()
                self._sites_head_lines, self._site = False, _Scope()
            case "LOC" | "NAD":
                self._place(segment)
            case "DTM":
                self._date(segment)
            case "RFF" if self._current is self._header and segment.get(1) == _EARLIER_MESSAGE:
                self.report.refers_to = segment.get(1, 1)
            case "RFF" if segment.get(1) == "ON":
                self._current.order_number = segment.get(1, 1)
            case "LIN":
                self.close_line()
                self._current = self._line = _Scope(segment, ids=[_item_id(segment, 3)])
                self._lines += 1
            case "PIA" if segment.get(1) in _SAME_ITEM:
                others = range(2, len(segment.elements))
                self._line.ids += [
                    _item_id(segment, at) for at in others if segment.get(at, 1) != _BATCH
                ]
            case "INV" if self._inv_leads or not self._quantities:
                self._inv_leads, self._leading_inv = True, segment
            case "INV":
                self._current.inv = segment
            case "QTY" if segment.get(1) not in _PACK_CONTENTS:
                self._quantity(segment)
            case "QTY" if WORD_OF_EDIFACT.get(segment.get(1, 2) or "EA") == "each":
                self._line.pack = segment.get(1, 1)
            case "GIN" | "CPS":
                self._current.is_lot = True
            case "STS":
                self._current.has_status = True
            case "CNT" if segment.get(1) == "2" and segment.get(1, 1).lstrip("0") != str(
                self._lines
            ):
                counted = f"CNT in segment {segment.number:,} counts {quoted(segment.get(1, 1))}"
                self._reading.findings.add(
                    "edi_wrong_count", f"{counted} where there are {self._lines}"
                )

    def _begin(self, bgm: Segment) -> None:
        if bgm.get(3) not in _PURPOSES:
            raise bgm.fault(f"has a message whose function, {quoted(bgm.get(3))}, cannot be read")
        self.report.number, self.report.purpose = bgm.get(2), _PURPOSES[bgm.get(3)]

    def _place(self, segment: Segment) -> None:
        if segment.get(1) not in _PLACES:
            return
        if segment.tag == "LOC" and self._sites_head_lines:
            self.close_line()
            self._current = self._site = _Scope()
        elif segment.tag == "LOC" and segment.get(1) == "162" and self._line.opening:
            self._current = self._site = _Scope()
        elif self._sites_head_lines and self._current is not self._header:
            # Under a sale, NAD is the customer who bought.
            return
        if site := checked_id(segment, segment.get(2) or segment.get(2, 3)):
            self._current.places.setdefault(segment.get(1), set()).add(site)

    def _date(self, dtm: Segment) -> None:
        # Of several best-before dates in one quantity, the earliest is safe. Of others the first
        # is meant, since a later one dates a reference.
        known = self._current.dates.setdefault(dtm.get(1), dtm)
        if dtm.get(1) in _EXPIRY_DATES and dtm.get(1, 1) < known.get(1, 1):
            self._current.dates[dtm.get(1)] = dtm

    def _quantity(self, qty: Segment) -> None:
        if self._line.opening is None:
            if qty.get(1) in KNOWN_CODES:
                raise qty.fault("has a quantity with no LIN before it")
            return
        self._current = _Scope(qty, inv=self._leading_inv)
        self._leading_inv = None
        self._quantities.append((self._current, self._site))

    def close_line(self) -> None:
        if self._line.opening and self._quantities:
            sku = self._reading.sku(self._line.opening, self._line.ids)
            self._reading.note_pack(sku, self._line.pack)
            figures = [self._figure(sku, *scopes) for scopes in self._quantities]
            for figure in without_double_counts([each for each in figures if each]):
                self._reading.keep(self.report, figure)
        self._line, self._quantities = _Scope(), []

    def _figure(self, sku: str, own: _Scope, site: _Scope) -> LineFigure | None:
        qty, scopes = own.opening, (own, self._line, site, self._header)
        assert qty
        code, unit = qty.get(1), qty.get(1, 2)
        expiry = _first_date(scopes[:2], _EXPIRY_DATES)
        due = _first_date(scopes[:2], _DUE_DATES)
        figure = Figure(
            site=_site(scopes, qty),
            sku=sku,
            code=code,
            quantity=quantity_in(qty, qty.get(1, 1)),
            unit=WORD_OF_EDIFACT.get(unit, unit),
            period=self._period(scopes, qty),
            due=_span(due)[1] if due else None,
            order_number=own.order_number or self._line.order_number,
            expires=_expiry(expiry) if expiry else None,
        )
        if code in STOCK_CODES and own.inv and own.inv.get(1):
            self._reading.findings.add("edi_movements", figure.label)
            return None
        if code in STOCK_CODES and own.inv and own.inv.get(2) == _DAMAGED:
            return None
        if code in STOCK_CODES and own.has_status:
            self._reading.findings.add("edi_status", figure.label)
        is_lot = own.is_lot or _first_date([own], _EXPIRY_DATES) is not None
        return LineFigure(figure, is_lot, has_own_site=bool(own.places))

    def _period(self, scopes: tuple[_Scope, ...], qty: Segment) -> Period:
        is_sale = qty.get(1) in SOLD
        if not is_sale and (dtm := _first_date(scopes, [_STOCK_DAY])):
            return _span(dtm)
        for scope in scopes:
            if dtm := _first_date([scope], _SALES_PERIODS):
                return _span(dtm)
            for start, end in _PERIOD_ENDS:
                if start in scope.dates and end in scope.dates:
                    first, last = _span(scope.dates[start])[0], _span(scope.dates[end])[1]
                    return checked_period(scope.dates[end], first, last)
        if is_sale and not (dtm := _first_date(scopes, [_STOCK_DAY])):
            raise qty.fault("has a sale without its day or period (DTM 356, or 90 and 91)")
        if dtm := dtm or _first_date([self._header], [_MESSAGE_DAY]):
            return _span(dtm)
        if sent := day_of(self.report.sent[:8]):
            return sent, sent
        raise qty.fault("has a quantity without a date (DTM 366 or 137)")


def _item_id(segment: Segment, at: int) -> tuple[str, str]:
    return _ITEM_IDS.get(segment.get(at, 1), "other"), segment.get(at)


def _site(scopes: tuple[_Scope, ...], qty: Segment) -> str:
    places = next((scope.places for scope in scopes if scope.places), {})
    sites = next((places[each] for each in _PLACES if each in places), {""})
    if len(sites) > 1:
        raise qty.fault("names several sites, and has no LOC to say which one is meant")
    return next(iter(sites))


def _first_date(
    scopes: tuple[_Scope, ...] | list[_Scope], qualifiers: tuple[str, ...] | list[str]
) -> Segment | None:
    for scope in scopes:
        for qualifier in qualifiers if scope.dates else ():
            if qualifier in scope.dates:
                return scope.dates[qualifier]
    return None


def _expiry(dtm: Segment) -> Day | None:
    return expiry_in(dtm, dtm.get(1, 1)) if dtm.get(1, 2) == "102" else _span(dtm)[1]


def _span(dtm: Segment) -> Period:
    """The first and last day of a date, a week, a month or a range."""
    text, form = dtm.get(1, 1), dtm.get(1, 2)
    if form in ("718", "717") or (not form and len(text) == 16):
        both = text.replace("-", "")
        half = len(both) // 2
        return checked_period(dtm, day_in(dtm, both[:half]), day_in(dtm, both[half:]))
    if form == "616":
        year = day_in(dtm, f"{text[:4]}0101").year
        try:
            monday = Day.fromisocalendar(year, int(text[4:]), 1)
        except (ValueError, OverflowError):
            raise dtm.fault(f"has {quoted(text)} where a year and week should be") from None
        return monday, monday + datetime.timedelta(6)
    if form == "610":
        first = day_in(dtm, f"{text}01")
        return first, (first + datetime.timedelta(31)).replace(day=1) - datetime.timedelta(1)
    digits = {"": len(text), "101": 6, "102": 8, "201": 6, "203": 8, "204": 8, "303": 8}
    if form not in digits:
        raise dtm.fault(f"has a date in the format {quoted(form)}, which cannot be read")
    day = day_in(dtm, text if form in ("101", "102") else text[: digits[form]])
    return day, day
