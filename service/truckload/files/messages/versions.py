"""Which reports count, where a file holds copies, replacements and corrections."""

from collections.abc import Iterable, Sequence

from truckload.files.formats.sheets import Unreadable, quoted
from truckload.files.messages.findings import Findings
from truckload.files.messages.report import Figure, Period, Report, total


def current_figures(reports: Sequence[Report], findings: Findings) -> list[Figure]:
    """Where two messages speak of one item, site, code and period, the later one holds."""
    standing = _standing(sorted(reports, key=lambda report: report.sent), findings)
    _name_sites(standing, findings)
    # Going back from the last report, the first to speak of something is the one that holds.
    read: dict[tuple[str, str, str], dict[Period, float]] = {}
    current: list[Figure] = []
    for report in reversed(standing):
        for (site, sku, code, period), figures in _by_subject(report):
            totals, quantity = read.setdefault((site, sku, code), {}), total(figures)
            if period not in totals:
                totals[period] = quantity
                current += reversed(figures)
            elif totals[period] != quantity:
                change = f"{quantity:g} became {totals[period]:g}"
                findings.add("edi_restated", f"{figures[0].label} on {period[1]}, {change}")
    return current[::-1]


def _by_subject(report: Report) -> Iterable[tuple[tuple[str, str, str, Period], list[Figure]]]:
    """From the report's last subject to its first."""
    subjects: dict[tuple[str, str, str, Period], list[Figure]] = {}
    for figure in report.figures:
        subjects.setdefault((figure.site, figure.sku, figure.code, figure.period), []).append(
            figure
        )
    return reversed(subjects.items())


def _standing(reports: list[Report], findings: Findings) -> list[Report]:
    """Without the reports that others repeat, replace or cancel."""
    by_number: dict[tuple[str, str], list[Report]] = {}
    by_cover: dict[tuple[str, str, Period], list[Report]] = {}
    dropped: set[int] = set()
    # A correction may overtake its original on the way, so originals go first.
    for report in sorted(reports, key=lambda each: each.purpose != "original"):
        number = report.sender, report.number
        cover = {(report.sender, figure.site, figure.period) for figure in report.figures}
        if report.purpose == "copy" and report.number and number in by_number:
            findings.add("edi_repeat_skipped", quoted(report.number))
            dropped.add(id(report))
            continue
        if report.purpose in ("replacement", "cancellation"):
            named = by_number.pop((report.sender, report.refers_to or report.number), [])
            if named:
                findings.add("edi_replaced", quoted(report.refers_to or report.number))
                dropped.update(map(id, _meant(named, report)))
            else:
                _withdraw(cover, report, by_cover, findings)
        if report.purpose == "cancellation":
            dropped.add(id(report))
            continue
        if report.number:
            by_number.setdefault(number, []).append(report)
        for key in cover:
            by_cover.setdefault(key, []).append(report)
    return [report for report in reports if id(report) not in dropped]


def _meant(named: list[Report], correction: Report) -> list[Report]:
    """Some senders give every report the same number. Then the dates tell which one is meant."""
    periods = {figure.period for figure in correction.figures}
    same_days = [each for each in named if any(f.period in periods for f in each.figures)]
    return same_days or named[-1:]


def _withdraw(
    cover: Iterable[tuple[str, str, Period]],
    correction: Report,
    by_cover: dict[tuple[str, str, Period], list[Report]],
    findings: Findings,
) -> None:
    """A correction that names no report stands for the earlier ones on its sites and days."""
    keys = set(cover)
    earlier = {id(each): each for key in sorted(keys) for each in by_cover.pop(key, [])}
    for report in earlier.values():
        findings.add("edi_replaced", quoted(report.number))
        report.figures = [
            figure
            for figure in report.figures
            if (correction.sender, figure.site, figure.period) not in keys
        ]


def _name_sites(reports: Sequence[Report], findings: Findings) -> None:
    """A report that names no site is about its sender, which matters once there are several."""
    pairs = {(figure.site, report.sender) for report in reports for figure in report.figures}
    senders: dict[str, list[str]] = {}
    for site, sender in sorted(pairs):
        senders.setdefault(site, []).append(sender)
    for site, names in senders.items():
        if site and len(names) > 1:
            findings.add("edi_site_shared", f"{site}, by {quoted(names[0])} and {quoted(names[1])}")
    if "" not in senders or len(pairs) == 1:
        return
    named_senders = {sender for site, sender in pairs if site}
    if "" in senders[""] or named_senders.intersection(senders[""]):
        raise Unreadable("names the site of some quantities and not of others: ask for all sites.")
    for report in reports:
        report.figures = [
            figure if figure.site else figure._replace(site=report.sender)
            for figure in report.figures
        ]
