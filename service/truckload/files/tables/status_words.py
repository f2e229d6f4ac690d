"""What a status, or a kind of document, says of its row."""

import re
from collections.abc import Collection
from typing import Literal

from truckload.contract.imports import TableName
from truckload.files.tables.words import folded, is_among, key

# out: the row does not count. return: it counts against the sales. None: the word is not known.
Verdict = Literal["counts", "out", "return"] | None

_MOST_STATUSES = 12
# Under a header that is not known, these may as well be codes of any kind, or ways to pay.
_VAGUE = r".{,3}|credit|bill|receipt|.+ transfer|transfer|purchase order"
_VOID = (
    r"cancel\w*|void\w*|stornier\w*|storno|annul\w*|anulad\w*|deleted|trash\w*|rejected|declined"
    r"|failed|expired|abandoned|refunded|restocked|quot(?:e|es|ation)|estimate"
    r"|angebot|pro ?forma|rfq|request for quotation|blanket (?:sales |purchase )?order"
    r"|abgesagt|abgelehnt|abgebrochen|fehlgeschlagen|geloscht|(?:ruck)?erstattet|rahmenauftrag"
    r"|rahmenbestellung|anfrage|devis|presupuesto|cotizacion|orcamento|preventivo|offerte"
    r"|geannuleerd|cxl|anulowan\w*|makuler\w*|iptal"
)
# As a kind of product or of sale, "Draft" is beer.
_DRAFT = (
    r"(?:checkout |auto )?draft(?: order| invoice)?|entwurf|brouillon|borrador|bozza|rascunho"
    r"|concept"
)
_LIVE = (
    r"sales?(?: order| receipt| invoice| shipment)?|orders?|invoice[ds]?|(?:un)?paid|open|closed"
    r"|complete[d]?|done|locked|confirmed|approved|accepted|authori[sz]ed|posted|released|sent"
    r"|processing|pending.*|on hold|overdue|due|viewed|(?:un)?fulfilled|(?:un)?shipped|delivered"
    r"|delivery(?: note)?|dispatched|picked|packed|billed|partial.*|fully .*|to .*|submitted|issued"
    r"|active|new|ok|in progress|in transit|backorder\w*|shipment|consumption|pos invoice|cash sale"
    r"|ordered|purchase(?: order)?|rechnung|auftrag|(?:in|low|out of) ?stock"
    r"|item fulfillment|verkauf\w*|bestellung|lieferung|offen|abgeschlossen|geliefert|bezahlt"
    r"|gebucht|freigegeben|bestatigt|versendet|in bearbeitung|bon de commande|pedido de venta"
    r"|completa[dt]o|voltooid|(?:out|customer) invoice|(?:gd )?goods issue.*|gi .*"
)
_RETURN = (
    r"(?:sales |cash |customer |out )?"
    r"(?:credit(?: memo| note)?|returns?(?: receipt| order)?|refund(?: receipt)?)"
    r"|(?:verkaufs)?(?:gutschrift|rucksendung|reklamation)|retoure?|avoir|devolucion"
)
# SAP's reversed issues and returns, and its billing types for cancellations, credits and returns.
_SAP_RETURN = r"[26][0-46-9][2468]|65[1357]|s1|g2|re"
_SAP_SALE = r"[26]\d\d|f[12]|s2|l2"
_NO_GOODS = r"services?(?: item)?|non ?(?:inventory|stock)(?: item| part)?|dienstleistung"
# SAP's movement types: 1xx receipts, 3xx and 4xx transfers, 5xx and 7xx corrections and scrap.
_NO_SALE = (
    r"purchas.*|(?:item |goods )?receipt|bill|vendor credit|.*transfer.*|.*adj(?:ust|mt).*|output"
    r"|stock (?:entry|reconciliation)|opening.*|scrap.*|write ?off|build assembly|[13457]\d\d"
    r"|f[58]|einkauf\w*|umlagerung\w*|umbuchung|zugang|wareneingang|inventur|istmeldung"
    r"|in (?:invoice|refund|receipt)|vendor .*|(?:gr|tf) .*"
)
_ARRIVED = (
    r"closed|complete[d]?|(?:fully )?(?:received|delivered|shipped|fulfilled)"
    r"|abgeschlossen|erledigt|geliefert"
)
_NOT_FOR_SALE = (
    r"blocked|quarantine[d]?|damaged|defective|expired|(?:on |qc |quality )?hold|rejected|scrap\w*"
    r"|(?:in )?quality (?:inspection|control)|unsellable|gesperrt"
    r"|sperr(?:bestand|lager)|(?:in )?qualitatsprufung|quarantane|defekt|beschadigt|abgelaufen"
)
_WITHDRAWN = (
    r"inactive|not active|discontinued|disabled|archived|obsolete|blocked|delisted|deleted|retired"
    r"|end of life|eol|phas(?:ed?|ing) ?out|do not (?:re)?order|inaktiv|gesperrt|auslauf\w*"
    r"|ausgelistet|archiviert|deaktiviert|geloscht|inactif|archive|inactivo|descatalogado"
)
_STOCKED = (
    r"active|available|unrestricted.*|released|sellable|ok|good|new|current|live|enabled|draft"
    r"|publish\w*|unlisted|(?:in|low|out of) ?stock|aktiv|actif|activo|frei(?: verwendbar)?"
)


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(text[:100]).removeprefix("wc-")))


def verdict(table: TableName, field: str, text: str) -> Verdict:
    plain = _plain(text)
    if table == "items" and field == "type":
        return "out" if re.fullmatch(_NO_GOODS, plain) else "counts"
    if field == "bin":
        # Such as "WH/Quarantine" or "DAMAGED-01".
        is_held = re.search(rf"\b(?:{_NOT_FOR_SALE})(?: \d+)?$", plain)
        return "out" if is_held else "counts"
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
    if table == "events":
        return "counts"
    if table != "sales" and re.fullmatch(f"{_ARRIVED}|{_RETURN}", plain):
        return "out"
    is_movement = table == "sales" and field == "type"
    if re.fullmatch(_RETURN, plain) or (is_movement and re.fullmatch(_SAP_RETURN, plain)):
        return "return"
    if is_movement and re.fullmatch(_NO_SALE, plain):
        return "out"
    is_issue = is_movement and re.fullmatch(_SAP_SALE, plain)
    return "counts" if is_issue or re.fullmatch(_LIVE, plain) else None


def are_statuses(table: TableName, texts: Collection[str]) -> bool:
    """Whether these, the different cells of a column, are plainly statuses that rule rows out."""
    if len(texts) > _MOST_STATUSES:
        return False
    verdicts = [verdict(table, "unknown", text) for text in texts]
    return "out" in verdicts and 2 * verdicts.count(None) <= len(verdicts)


def are_types(header: str, texts: Collection[str]) -> bool:
    """Whether a sales column's different cells tell sales from returns, purchases or transfers."""
    if is_destination(header, texts):
        return True
    if len(texts) > _MOST_STATUSES:
        return False
    verdicts = [
        None if re.fullmatch(_VAGUE, _plain(text)) else verdict("sales", "type", text)
        for text in texts
    ]
    is_mixed = "counts" in verdicts and ("return" in verdicts or "out" in verdicts)
    is_status = are_statuses("sales", texts)
    return is_mixed and not is_status and 2 * verdicts.count(None) < len(verdicts)


def is_destination(header: str, texts: Collection[str]) -> bool:
    """Odoo's stock moves are sales if they go to "Partners/Customers"."""
    names = "to, destination location, location_dest_id"
    return is_among(header, names) and any(map(is_customers, texts))


def is_customers(location: str) -> bool:
    return key(location).endswith(("customers", "kunden"))
