"""An INVRPT line may give a total and then its parts, all under one qualifier."""

from typing import NamedTuple

from truckload.files.messages.report import (
    AVAILABLE,
    GROSS,
    KNOWN_CODES,
    STOCK_CODES,
    Figure,
    total,
)

_ON_HAND = (*AVAILABLE, *GROSS)


class LineFigure(NamedTuple):
    figure: Figure
    # It has a batch number, a best-before date or packages of its own.
    is_lot: bool
    has_own_site: bool


def without_double_counts(line: list[LineFigure]) -> list[Figure]:
    """The line's figures, such that those under one code can be added up."""
    if len(line) == 1:
        return [line[0].figure]
    by_site: dict[tuple[str, object], list[LineFigure]] = {}
    for each in _without_totals_of_sites(line):
        by_site.setdefault((each.figure.site, each.figure.period), []).append(each)
    return [figure for figures in by_site.values() for figure in _without_total_of_lots(figures)]


def _without_totals_of_sites(line: list[LineFigure]) -> list[LineFigure]:
    by_code: dict[str, list[LineFigure]] = {}
    for each in line:
        by_code.setdefault(each.figure.code, []).append(each)
    kept = []
    for code, (first, *rest) in by_code.items():
        parts = [each.figure for each in rest if each.has_own_site]
        is_total = (
            code in STOCK_CODES
            and not first.has_own_site
            and bool(parts)
            and total(parts) == total([first.figure])
        )
        kept += rest if is_total else [first, *rest]
    return kept


def _without_total_of_lots(line: list[LineFigure]) -> list[Figure]:
    figures = [each.figure for each in line]
    head = next((each for each in line if each.figure.code in _ON_HAND), None)
    if head is None or head.is_lot:
        return figures
    whole = head.figure
    # GS1's own example gives some of a total's lots under other qualifiers than the total's.
    is_part = [
        each is not head
        and each.figure.unit in (whole.unit, "")
        and (
            each.figure.code == whole.code
            or (
                each.is_lot
                and (each.figure.code in _ON_HAND or each.figure.code not in KNOWN_CODES)
            )
        )
        for each in line
    ]
    parts = [each for each, chosen in zip(line, is_part, strict=True) if chosen]
    rest = round(whole.quantity - total([each.figure for each in parts]), 9)
    if not parts or rest < 0 or (rest > 0 and not any(each.is_lot for each in parts)):
        return figures
    lots = [each.figure._replace(code=whole.code, unit=whole.unit) for each in parts]
    undated = [lot for lot in lots if not lot.expires]
    others = [
        each.figure
        for each, chosen in zip(line, is_part, strict=True)
        if not chosen and each is not head
    ]
    remainder = whole._replace(quantity=rest + total(undated))
    return [remainder, *(lot for lot in lots if lot.expires), *others]
