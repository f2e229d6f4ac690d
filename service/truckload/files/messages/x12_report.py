"""The X12 852, Product Activity Data."""

from dataclasses import dataclass, field

from truckload.files.formats.edi_envelopes import Message
from truckload.files.formats.edi_segments import Segment
from truckload.files.formats.sheets import quoted
from truckload.files.messages.codes import WORD_OF_X12
from truckload.files.messages.report import (
    SALES_CODES,
    Day,
    Figure,
    Period,
    Reading,
    Report,
    checked_id,
    checked_period,
    day_in,
    expiry_in,
    quantity_in,
)

# The likeliest SKU first.
_ITEM_IDS = {
    **dict.fromkeys(("VN", "VP", "VC"), "supplier"),
    **dict.fromkeys(("IN", "BP", "SK", "CB"), "buyer"),
    **dict.fromkeys(("UK", "EN", "UP", "UA", "UI", "EO"), "gtin"),
}
# The roles that name the reporting site, the surest first.
_SITE_ROLES = ("RL", "ST", "WH")
# Delivery: estimated, scheduled, promised, arriving, requested, and not after.
_DUE_DATES = ("017", "067", "069", "371", "002", "074", "063")
_SOLD_ON, _EXPIRES, _REPORT_START, _REPORT_END = "006", "036", "090", "091"
_LAST_SDQ_SITE = 21
_INNER_PACK = 14


@dataclass
class _Activity:
    """A ZA, with the segments that belong to it."""

    za: Segment
    sdqs: list[Segment] = field(default_factory=list)
    # By qualifier: the segment, and the date as written.
    dates: dict[str, tuple[Segment, str]] = field(default_factory=dict)

    def day(self, *qualifiers: str) -> Day | None:
        return next((day_in(*self.dates[each]) for each in qualifiers if each in self.dates), None)


def read_852(message: Message, reading: Reading) -> Report:
    reader = _Reader852(Report(message.sender, message.sent), reading)
    for segment in message.body:
        reader.take(segment)
    return reader.finish()


class _Reader852:
    def __init__(self, report: Report, reading: Reading) -> None:
        self._report, self._reading = report, reading
        self._period: Period | None = None
        self._header_dates: dict[str, Day] = {}
        self._sites: dict[str, set[str]] = {}
        self._sku: str | None = None
        self._lines = 0
        self._activity: _Activity | None = None

    def take(self, segment: Segment) -> None:
        if segment.tag in ("ZA", "LIN", "CTT", "N1", "XQ"):
            self._close_activity()
        match segment.tag:
            case "XQ":
                start = day_in(segment, segment.get(2))
                end = day_in(segment, segment.get(3)) if segment.get(3) else start
                self._period = checked_period(segment, start, end)
            case "N1" if segment.get(1) in _SITE_ROLES:
                self._name_site(segment)
            case "LIN":
                self._sku, self._lines = self._item(segment), self._lines + 1
            case "PO4" if self._sku:
                self._reading.note_pack(self._sku, segment.get(1), segment.get(_INNER_PACK) or "1")
            case "ZA":
                self._activity = _Activity(segment)
                if segment.get(5):
                    self._activity.dates[segment.get(4)] = segment, segment.get(5)
            case "SDQ" if self._activity:
                self._activity.sdqs.append(segment)
            case "SDQ":
                raise segment.fault("has quantities by site with no ZA to say what they are")
            case "DTM" if self._activity and segment.get(2):
                self._activity.dates[segment.get(1)] = segment, segment.get(2)
            case "DTM" if not self._lines and segment.get(1) in (_REPORT_START, _REPORT_END):
                self._narrow_period(segment)
            case "CTT" if segment.get(1).lstrip("0") != str(self._lines).lstrip("0"):
                counted = f"CTT in segment {segment.number:,} counts {quoted(segment.get(1))}"
                self._reading.findings.add(
                    "edi_wrong_count", f"{counted} where there are {self._lines}"
                )

    def finish(self) -> Report:
        self._close_activity()
        figures = self._report.figures
        # Where all sales are dated at one end of the period, the date only labels its total.
        dated = {figure.period for figure in figures} - {self._period}
        if self._period and dated in [{(day, day)} for day in self._period]:
            self._report.figures = [figure._replace(period=self._period) for figure in figures]
        return self._report

    def _name_site(self, n1: Segment) -> None:
        # Some senders start each site's lines with its N1, though the standard has N1 only above.
        if self._sku is not None:
            self._sites, self._sku = {}, None
        if site := checked_id(n1, n1.get(4) or n1.get(2)):
            self._sites.setdefault(n1.get(1), set()).add(site)

    def _narrow_period(self, dtm: Segment) -> None:
        self._header_dates[dtm.get(1)] = day_in(dtm, dtm.get(2))
        if len(self._header_dates) == 2:
            start, end = self._header_dates[_REPORT_START], self._header_dates[_REPORT_END]
            self._period = checked_period(dtm, start, end)

    def _item(self, lin: Segment) -> str:
        given = {lin.get(at): lin.get(at + 1) for at in range(2, len(lin.elements), 2)}
        ids = [(kind, given.pop(code)) for code, kind in _ITEM_IDS.items() if code in given]
        return self._reading.sku(lin, ids + [("other", text) for text in given.values()])

    def _close_activity(self) -> None:
        activity, self._activity = self._activity, None
        if activity is None:
            return
        za = activity.za
        if self._sku is None or self._period is None:
            raise za.fault(f"has a quantity with no {'LIN' if self._period else 'XQ'} before it")
        activity_code = za.get(1)
        sold_on = activity.day(_SOLD_ON) if activity_code in SALES_CODES else None
        expiry = activity.dates.get(_EXPIRES)
        period = (sold_on, sold_on) if sold_on else self._period
        details = (
            activity.day(*_DUE_DATES),
            za.get(7) if za.get(6) == "PO" else "",
            expiry_in(*expiry) if expiry else None,
        )
        for site, quantity, code in self._by_site(activity):
            unit = WORD_OF_X12.get(code, code)
            figure = Figure(site, self._sku, activity_code, quantity, unit, period, *details)
            self._reading.keep(self._report, figure)

    def _by_site(self, activity: _Activity) -> list[tuple[str, float, str]]:
        """Sites, quantities and units. Beside SDQs, the ZA's own quantity is only their total."""
        za = activity.za
        stated = quantity_in(za, za.get(2)) if za.get(2) else None
        if not activity.sdqs:
            return [] if stated is None else [(self._header_site(za), stated, za.get(3))]
        shares = []
        for sdq in activity.sdqs:
            # SDQ23 is a place within the site, but a sender may run on past ten pairs.
            last = _LAST_SDQ_SITE if len(sdq.elements) == _LAST_SDQ_SITE + 3 else len(sdq.elements)
            for at in range(3, last + 1, 2):
                site, text = checked_id(sdq, sdq.get(at)), sdq.get(at + 1)
                if text and not site:
                    raise sdq.fault("has a quantity without its site")
                if site:
                    shares.append((site, quantity_in(sdq, text), sdq.get(1) or za.get(3)))
        added = round(sum(quantity for _, quantity, _ in shares), 6)
        same_unit = all(za.get(3) in ("", unit) for *_, unit in shares)
        if stated and same_unit and added != round(stated, 6):
            case = f"{self._sku} has {added:g}, not {stated:g}, in segment {za.number:,}"
            self._reading.findings.add("edi_sites_disagree", case)
        return shares

    def _header_site(self, za: Segment) -> str:
        sites = next((self._sites[role] for role in _SITE_ROLES if role in self._sites), {""})
        if len(sites) > 1:
            raise za.fault("names several sites in N1, and has no SDQ to say which one is meant")
        return next(iter(sites))
