"""The warnings of reading EDI: one for each code, which names the first few cases."""

from truckload.contract.answers import Notice, Severity

_CASES_SHOWN = 5
_MOST_COUNTED = 1_000

_WARNINGS: dict[str, tuple[Severity, str]] = {
    "edi_unclosed": (
        "grave",
        "an envelope is not closed ({}). Its messages are whole, but later ones may be lost.",
    ),
    "edi_wrong_count": ("warning", "a count or control number is wrong: {}. All was read."),
    "edi_other_messages": ("info", "other kinds of message were passed over: {}."),
    "edi_test_skipped": (
        "warning",
        "test interchanges were not counted: {}. The option edi.count_tests reads them.",
    ),
    "edi_repeat_skipped": ("info", "messages that came twice were counted once: {}."),
    "edi_replaced": ("info", "reports were replaced or cancelled by later ones: {}."),
    "edi_restated": (
        "warning",
        "two messages give different figures for the same days, and the later was read: {}.",
    ),
    "edi_site_shared": (
        "warning",
        "several senders report on one site: {}. If these are different places, read them apart.",
    ),
    "edi_unknown_code": ("warning", "quantities under these codes were not read: {}."),
    "edi_sites_disagree": (
        "warning",
        "the sites' quantities (SDQ) were read, and do not add up to their total (ZA): {}.",
    ),
    "edi_movements": ("warning", "movements (INV) were not read as stock: {}."),
    "edi_status": ("warning", "stock with a status (STS) was counted as fit for sale: {}."),
    "edi_stock_added": ("warning", "one message gives several balances, which were added: {}."),
    "edi_stock_unknown": (
        "warning",
        "the site's latest report gives no stock on hand for {}, so none was read.",
    ),
    "edi_stock_old": (
        "grave",
        "some sites' stock is older than the rest, and has been sold from since: {}.",
    ),
    "edi_committed": (
        "warning",
        "stock is promised to customers: {}. Set edi.committed to deducted if the stock figure is"
        " already net of it, or else to owed.",
    ),
    "edi_in_transit": (
        "warning",
        "stock in transit was added to stock on order: {}. Set edi.in_transit to included if that"
        " counts it twice, or else to separate.",
    ),
    "edi_consignment": (
        "warning",
        "consignment stock (152) was not counted: {}. To count it, set edi.consignment_is_stock.",
    ),
    "edi_backordered": (
        "warning",
        "backordered quantities (83) were not read, as they may be owed to the site or by it: {}.",
    ),
    "edi_extra_demand": (
        "grave",
        "the partner expects extra demand (QD), which is not in the plan: {}. Give it as orders.",
    ),
    "edi_asked_for": (
        "grave",
        "the partner asks for set quantities (QX), which are not in the plan: {}. Give them as"
        " locks.",
    ),
    "edi_partner_levels": (
        "info",
        "the partner's minimum, target or reorder levels do not bind the plan: {}.",
    ),
    "edi_out_of_stock": (
        "warning",
        "demand went unmet (QO or LS): {}. It was not read as owed to customers, nor as on order.",
    ),
    "edi_lost_sales": (
        "warning",
        "demand went unmet (QO or LS): {}. Those days are marked as out of stock. Set edi.unmet to"
        " add to count it as demand instead.",
    ),
    "edi_weeks_assumed": (
        "warning",
        "the reports of {} have one date each, a week apart, and were read as totals of the week"
        " that ends on it. The option edi.period_days settles it.",
    ),
    "edi_periods_overlap": (
        "warning",
        "periods overlap, so the longer or later one counts only for what the other leaves: {}.",
    ),
    "edi_reports_missing": (
        "warning",
        "no report covers {}. Their sales are unknown, so those days are marked as out of stock.",
    ),
    "edi_totals_spread": (
        "warning",
        "totals of {} days were spread evenly over their days. That hides how days differ, so"
        " safety stock may be too small: ask for daily figures, or set time_unit to week.",
    ),
}


class Findings:
    def __init__(self, table: str) -> None:
        self._table = table
        self._cases: dict[str, dict[str, None]] = {}

    def add(self, code: str, case: str) -> None:
        cases = self._cases.setdefault(code, {})
        if len(cases) < _MOST_COUNTED:
            cases[case] = None

    def notices(self) -> list[Notice]:
        return [self._notice(code, list(cases)) for code, cases in self._cases.items()]

    def _notice(self, code: str, cases: list[str]) -> Notice:
        severity, template = _WARNINGS[code]
        shown = "; ".join(cases[:_CASES_SHOWN])
        if len(cases) > _CASES_SHOWN:
            rest = "many" if len(cases) == _MOST_COUNTED else len(cases) - _CASES_SHOWN
            shown += f"; and {rest} more"
        message = f"The {self._table} file: {template.format(shown)}"
        return Notice(code=code, message=message, severity=severity)
