"""What a status, or a kind of document, says of its row."""

import re
from collections.abc import Collection
from typing import Literal

from truckload.contract.imports import TableName
from truckload.files.tables.words import folded

# out: the row does not count. return: it counts against the sales. None: the word is not known.
Verdict = Literal["counts", "out", "return"] | None

_MOST_STATUSES = 12
_VOID = (
    r"cancel\w*|void\w*|stornier\w*|storno|annul\w*|anulad\w*|deleted|trash\w*|rejected|declined"
    r"|failed|expired|abandoned|refunded|restocked|quot(?:e|es|ation)|estimate"
    r"|angebot|pro ?forma|rfq|request for quotation"
)
# As a kind of product or of sale, "Draft" is beer.
_DRAFT = r"draft(?: order| invoice)?|entwurf"
_LIVE = (
    r"sales?(?: order| receipt| invoice| shipment)?|orders?|invoice[ds]?|(?:un)?paid|open|closed"
    r"|complete[d]?|done|locked|confirmed|approved|accepted|authori[sz]ed|posted|released|sent"
    r"|processing|pending.*|on hold|overdue|due|viewed|(?:un)?fulfilled|(?:un)?shipped|delivered"
    r"|delivery(?: note)?|dispatched|picked|packed|billed|partial.*|fully .*|to .*|submitted|issued"
    r"|active|new|ok|in progress|in transit|backorder\w*|shipment|consumption|pos invoice|cash sale"
    r"|ordered|purchase(?: order)?|rechnung|auftrag|(?:in|low|out of) ?stock"
)
_RETURN = (
    r"(?:sales )?(?:credit(?: memo| note)?|returns?(?: receipt)?|refund(?: receipt)?)|gutschrift"
)
# SAP's movement types: 1xx receipts, 3xx and 4xx transfers, 5xx and 7xx corrections and scrap.
_NO_SALE = (
    r"purchas.*|(?:item |goods )?receipt|bill|vendor credit|.*transfer.*|.*adj(?:ust|mt).*|output"
    r"|stock (?:entry|reconciliation)|opening.*|scrap.*|write ?off|build assembly|[13457]\d\d"
)
_ARRIVED = r"closed|complete[d]?|(?:fully )?(?:received|delivered|shipped|fulfilled)"
_NOT_FOR_SALE = (
    r"blocked|quarantine[d]?|damaged|defective|expired|(?:on |qc |quality )?hold|rejected|scrap\w*"
    r"|(?:in )?quality (?:inspection|control)|unsellable|gesperrt"
)
_WITHDRAWN = (
    r"inactive|not active|discontinued|disabled|archived|obsolete|blocked|delisted|deleted|retired"
    r"|end of life|eol|phas(?:ed?|ing) ?out|do not (?:re)?order|inaktiv|gesperrt|auslauf\w*"
)
_STOCKED = (
    r"active|available|unrestricted.*|released|sellable|ok|good|new|current|live|enabled|draft"
    r"|publish\w*|unlisted|(?:in|low|out of) ?stock|aktiv"
)


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(text[:100]).removeprefix("wc-")))


def verdict(table: TableName, field: str, text: str) -> Verdict:
    plain = _plain(text)
    if table in ("items", "stock"):
        if re.fullmatch(_WITHDRAWN if table == "items" else _NOT_FOR_SALE, plain):
            return "out"
        return "counts" if re.fullmatch(f"{_STOCKED}|{_WITHDRAWN}", plain) else None
    if re.match(r"partial|not |un(?!der)|non ", plain) or " partial" in plain:
        return "counts"
    if re.search(rf"\b(?:{_VOID})\b", plain):
        return "out"
    if field == "status" and re.fullmatch(_DRAFT, plain):
        return "out"
    if table != "sales" and re.fullmatch(_ARRIVED, plain):
        return "out"
    if table == "sales" and re.fullmatch(_RETURN, plain):
        return "return"
    if field == "type" and re.fullmatch(_NO_SALE, plain):
        return "out"
    is_issue = field == "type" and re.fullmatch(r"[26]\d\d", plain)
    return "counts" if is_issue or re.fullmatch(_LIVE, plain) else None


def are_statuses(table: TableName, texts: Collection[str]) -> bool:
    """Whether these, the different cells of a column, are plainly statuses that rule rows out."""
    if len(texts) > _MOST_STATUSES:
        return False
    verdicts = [verdict(table, "unknown", text) for text in texts]
    return "out" in verdicts and 2 * verdicts.count(None) <= len(verdicts)
