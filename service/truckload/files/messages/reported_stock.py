"""Each site's latest stock, as rows that add up to an item's position."""

import datetime
from collections.abc import Iterator, Sequence

from truckload.contract.edi import EdiOptions
from truckload.files.formats.sheets import Cell, Unreadable
from truckload.files.messages import report
from truckload.files.messages.findings import Findings
from truckload.files.messages.report import Day, Figure, by_item, first_given, total

Cells = dict[str, Cell]

STOCK_HEADERS = (
    "site", "sku", "unit", "on_hand", "on_order", "due", "po number", "backorders", "expires",
    "max_stock",
)  # fmt: skip
_NOT_IN_THE_PLAN = {
    report.EXTRA_DEMAND: "edi_extra_demand",
    report.ASKED_FOR: "edi_asked_for",
    report.BACKORDERED: "edi_backordered",
    **dict.fromkeys(report.UNMET, "edi_out_of_stock"),
    **dict.fromkeys(report.PARTNERS_LEVELS, "edi_partner_levels"),
}


def stock_rows(
    figures: Sequence[Figure], options: EdiOptions, findings: Findings
) -> tuple[list[list[Cell]], Day | None]:
    """Rows under STOCK_HEADERS, and the last day that the newest stock is reported for."""
    on_hand = {*report.AVAILABLE, *report.GROSS}
    if options.consignment_is_stock:
        on_hand.add(report.CONSIGNMENT)
    counted: dict[str, Day] = {}
    for figure in figures:
        if figure.code in on_hand:
            counted[figure.site] = max(figure.period[1], counted.get(figure.site, Day.min))
    if not counted:
        if any(figure.code == report.CONSIGNMENT for figure in figures):
            message = "gives only consignment stock (152), which need not be the site's to sell."
            raise Unreadable(message, option="edi.consignment_is_stock")
        return [], None
    newest = max(counted.values())
    for site, day in sorted(counted.items()):
        if day < newest:
            findings.add("edi_stock_old", f"{site} is of {day}, not {newest}")
    rows: list[Cells] = []
    for own in _latest_by_item(figures, counted, findings):
        if any(figure.code in on_hand for figure in own):
            rows += _ItemStock(own, options, findings).rows()
        else:
            findings.add("edi_stock_unknown", own[0].label)
        for figure in own:
            if figure.quantity and figure.code in _NOT_IN_THE_PLAN:
                findings.add(_NOT_IN_THE_PLAN[figure.code], f"{figure.quantity:g} {figure.label}")
    # A sender that has ever reported an order would report one now, so none means 0.
    if rows and any(each.code in (*report.ON_ORDER, *report.IN_TRANSIT) for each in figures):
        rows[0].setdefault("on_order", 0.0)
    return [[row.get(header, "") for header in STOCK_HEADERS] for row in rows], newest


def _latest_by_item(
    figures: Sequence[Figure], counted: dict[str, Day], findings: Findings
) -> Iterator[list[Figure]]:
    """A figure from before a site's last count is out of date: what was on order may have come."""
    for own in by_item(figures):
        last: dict[str, report.Period] = {}
        for figure in sorted(own, key=lambda figure: figure.period[::-1]):
            if figure.period[1] >= counted.get(figure.site, Day.min):
                last[figure.code] = figure.period
        if latest := [figure for figure in own if last.get(figure.code) == figure.period]:
            yield latest
        else:
            findings.add("edi_stock_unknown", own[0].label)


class _ItemStock:
    """One item at one site."""

    def __init__(self, figures: list[Figure], options: EdiOptions, findings: Findings) -> None:
        self._figures, self._options, self._findings = figures, options, findings
        self._label = figures[0].label
        self._available = first_given(figures, report.AVAILABLE)
        self._gross = first_given(figures, report.GROSS)
        self._not_for_sale = [each for each in figures if each.code in report.NOT_FOR_SALE]

    def rows(self) -> list[Cells]:
        """One row for each unit, and one for each lot and each dated or numbered receipt."""
        plain: dict[str, dict[str, float]] = {}
        detailed: list[Cells] = []
        where: Cells = {"site": self._figures[0].site, "sku": self._figures[0].sku}
        for column, figures in (
            ("on_hand", self._on_hand()),
            ("on_order", self._on_order()),
            ("backorders", self._backorders()),
            (
                "max_stock",
                [f for f in first_given(self._figures, report.MAXIMUM) if f.quantity][:1],
            ),
        ):
            for figure in figures:
                details = _details(column, figure)
                if any(details.values()) and figure.quantity > 0:
                    detailed.append(
                        {**where, "unit": figure.unit, column: figure.quantity, **details}
                    )
                else:
                    sums = plain.setdefault(figure.unit, {})
                    sums[column] = round(sums.get(column, 0) + figure.quantity, 9)
        return [*({**where, "unit": unit, **sums} for unit, sums in plain.items()), *detailed]

    def _on_hand(self) -> list[Figure]:
        stock = self._available or self._less(self._gross, self._not_for_sale)
        if sum(not figure.expires for figure in stock) > 1:
            self._findings.add("edi_stock_added", self._label)
        consigned = first_given(self._figures, [report.CONSIGNMENT])
        if self._options.consignment_is_stock:
            return stock + consigned
        if total(consigned):
            self._findings.add("edi_consignment", f"{total(consigned):g} {self._label}")
        return stock

    def _on_order(self) -> list[Figure]:
        ordered = first_given(self._figures, report.ON_ORDER)
        moving = first_given(self._figures, report.IN_TRANSIT)
        if self._options.in_transit == "included":
            # What is on its way keeps its own date, or else that of its order.
            if any(figure.due for figure in moving):
                return moving + self._less(ordered, moving)
            return ordered + self._less(moving, ordered)
        if self._options.in_transit is None and 0 < total(moving) <= total(ordered):
            self._findings.add("edi_in_transit", f"{total(moving):g} {self._label}")
        return ordered + moving

    def _backorders(self) -> list[Figure]:
        committed = first_given(self._figures, report.COMMITTED)
        if not self._available or not total(committed):
            return committed
        # By definition, X12's available stock is net of promises, and EDIFACT's actual is not.
        setting = self._options.committed or (
            "deducted" if self._available[0].code == "QA" else "owed"
        )
        if self._options.committed is None:
            case = f"{total(committed):g} {self._label}, taken as {setting}"
            self._findings.add("edi_committed", case)
        if setting == "owed":
            return committed
        # Available stock stops at 0, and then hides the promises that exceed the stock.
        if self._gross and total(self._available) == 0:
            return self._less(committed, self._less(self._gross, self._not_for_sale))
        return []

    def _less(self, figures: list[Figure], taken: list[Figure]) -> list[Figure]:
        """`figures` less the total of `taken`, undated and then earliest first, and not below 0."""
        left = total(taken)
        if left <= 0 or not figures:
            return figures
        if len(units := sorted({each.unit for each in figures + taken} - {""})) > 1:
            message = f"counts {self._label} in both {units[0]} and {units[1]}, where one figure"
            raise Unreadable(f"{message} must be taken from the other: ask for one unit.")
        rest = []
        for figure in sorted(
            figures, key=lambda each: each.due or each.expires or datetime.date.min
        ):
            part = min(max(figure.quantity, 0), left)
            left -= part
            rest.append(figure._replace(quantity=round(figure.quantity - part, 9)))
        return rest


def _details(column: str, figure: Figure) -> Cells:
    if column == "on_order":
        return {"due": figure.due or "", "po number": figure.order_number}
    return {"expires": figure.expires or ""} if column == "on_hand" else {}
