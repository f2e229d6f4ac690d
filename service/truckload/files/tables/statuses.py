"""Leaving out the rows that a status or a kind of document rules out, and saying so."""

from collections import Counter

from truckload.files.formats.sheets import Cell, Unreadable, quoted, text_of
from truckload.files.tables import cell_kinds
from truckload.files.tables.mapping import field_of
from truckload.files.tables.spellings import DIRECTIONS, RETURN_FLAGS
from truckload.files.tables.status_words import Verdict, is_customers, is_destination, verdict
from truckload.files.tables.table import Table, listed
from truckload.files.tables.words import is_among, key, words

# A status of these says little of whether there was demand, so a word not known is no news.
_SIDE_MATTERS = {"payment", "financial", "fulfillment", "fulfilment", "delivery", "billing"}
_IN, _OUT = {"in", "inbound", "incoming", "s"}, {"out", "outbound", "outgoing", "h"}
_UNITS_SOLD = "units unitssold qty quantity actual actuals menge absatz ist"
# Kinds of row that are no sales where the column also holds one of some others: an order or a
# delivery beside its invoice, an adjustment in a ledger, and money or plans in a pivot table.
_OUT_BESIDE = {
    "salesorder itemfulfillment": "invoice",
    "auftrag lieferschein": "rechnung",
    "abgang": "verkauf",
    "revenue amount value netsales grosssales margin forecast budget plan umsatz wert": _UNITS_SOLD,
}


def rows_judged(table: Table, wanted: Verdict) -> tuple[list[bool], str]:
    """Which rows any status gives this verdict, and those statuses for a message."""
    found, reasons = [False] * len(table.rows.numbers), []
    for name in _status_columns(table):
        cells = table.rows.cells[name]
        chosen = {cell for cell, said in _verdicts(table, name).items() if said == wanted}
        if not chosen:
            continue
        counts = Counter(
            cell for cell, was in zip(cells, found, strict=True) if not was and cell in chosen
        )
        found = [was or cell in chosen for cell, was in zip(cells, found, strict=True)]
        if counts and field_of(name) == "cancelled":
            reasons.append(f"{counts.total():,} with {quoted(table.header(name))} set")
        elif counts:
            values = listed(f"{count:,} {quoted(cell)}" for cell, count in counts.most_common())
            reasons.append(f"{values} under {quoted(table.header(name))}")
    return found, "; ".join(reasons)


def leave_out_void_rows(table: Table) -> None:
    """For sales, open orders and events."""
    void, reasons = rows_judged(table, "out")
    if reasons:
        if all(void) and table.name == "sales":
            message = f"has no row that is a sale: {reasons}. If some are, name their values."
            raise Unreadable(message, option="only")
        table.rows.keep([not is_void for is_void in void])
        what = {"sales": "demand", "events": "in force"}.get(table.name, "open")
        table.warn(
            "rows_left_out",
            f"rows that are not {what} were left out: {reasons}. To choose the rows yourself, set"
            " the option only for that column.",
        )
    warn_of_unknown_statuses(table)


def warn_of_unknown_statuses(table: Table) -> None:
    for name in _status_columns(table):
        verdicts, header = _verdicts(table, name), table.header(name)
        unknown = sorted(quoted(c) for c, said in verdicts.items() if not said and text_of(c))
        # These may as well be an address's state and a product's type.
        is_other = key(header) in ("state", "type") and not any(verdicts.values())
        is_aside = is_other or (field_of(name) == "status" and _SIDE_MATTERS & {*words(header)})
        if unknown and len(verdicts) > 1 and not is_aside:
            table.warn(
                "mixed_rows",
                f"rows with {listed(unknown)} under {quoted(header)} were read like any other."
                " If some should not count, the option only picks the rest.",
            )


def _status_columns(table: Table) -> list[str]:
    """Bar those by which the caller has picked rows."""
    picked = {index for header in table.options.only for index in table.layout.find(header)}
    return [
        name
        for name, index in table.layout.columns.items()
        if field_of(name) in ("status", "type", "cancelled", "bin") and index not in picked
    ]


def _is_set(cell: Cell) -> bool:
    is_denied = text_of(cell).lower().startswith(("not ", "nicht "))
    return not (cell_kinds.is_empty(cell) or cell_kinds.flag_of(cell) is False or is_denied)


def _verdicts(table: Table, name: str) -> dict[Cell, Verdict]:
    cells, field = table.distinct(name), field_of(name)
    if is_among(table.header(name), RETURN_FLAGS):
        return {cell: "return" if cell_kinds.flag_of(cell) else "counts" for cell in cells}
    if field == "cancelled":
        return {cell: "out" if _is_set(cell) else "counts" for cell in cells}
    if field == "type" and is_destination(table.header(name), [*map(text_of, cells)]):
        return {cell: "counts" if is_customers(text_of(cell)) else "out" for cell in cells}
    verdicts = {cell: verdict(table.name, field, text_of(cell)) for cell in cells}
    spelt = {key(text_of(cell)): cell for cell in cells}
    if table.name == "sales":
        # Odoo's "sent" is a quotation.
        for kinds, others in (_OUT_BESIDE if field == "type" else {"sent": "sale"}).items():
            if present := spelt.keys() & others.split():
                verdicts |= {spelt[word]: "counts" for word in present}
                verdicts |= {spelt[word]: "out" for word in spelt.keys() & kinds.split()}
    if is_among(table.header(name), DIRECTIONS):
        # With a kind of movement beside it, what comes in may be a return.
        coming_in: Verdict = "counts" if len(table.columns_of("type")) > 1 else "out"
        verdicts |= {spelt[word]: coming_in for word in spelt.keys() & _IN}
        verdicts |= {spelt[word]: "counts" for word in spelt.keys() & _OUT}
    if key(table.header(name)) == "docstatus":
        # ERPNext: 0 is a draft, 1 submitted and 2 cancelled.
        verdicts |= {spelt[n]: "counts" if n == "1" else "out" for n in "012" if n in spelt}
    return verdicts
