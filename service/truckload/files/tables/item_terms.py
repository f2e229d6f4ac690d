"""Beyond an item's costs: whether it is still bought, from whom, and in what unit."""

import datetime
from collections import defaultdict
from typing import Any

from truckload.files.formats.sheets import quoted
from truckload.files.tables.columns import read_dates, read_flags
from truckload.files.tables.context import Context
from truckload.files.tables.quantities import tidy
from truckload.files.tables.statuses import rows_judged, warn_of_unknown_statuses
from truckload.files.tables.table import Table, listed
from truckload.files.tables.unit_names import KILOGRAMS, header_unit, unit_named
from truckload.files.tables.words import key, words

Values = dict[str, Any]

# An end of life that is further off than this does not bear on today's loads.
_NEAR_END = datetime.timedelta(90)
# ERPNext's "never" is the end of 2099.
_NEVER = "2099"
_CASE_WORDS = {"case", "carton", "vpe", "verpackungseinheit"}


def some(items: list[Values]) -> str:
    skus = list(dict.fromkeys(item["sku"] for item in items))
    return f"SKU {skus[0]}" if len(skus) == 1 else f"{len(skus):,} items ({listed(skus)})"


def mark_discontinued(items: list[Values], table: Table) -> None:
    withdrawn, reasons = rows_judged(table, "out")
    warn_of_unknown_statuses(table)
    causes = [reasons] if reasons else []
    for field, stops in (("discontinued", True), ("active", False)):
        for name in table.columns_of(field):
            flags = read_flags(table, name)
            withdrawn = [was or flag is stops for was, flag in zip(withdrawn, flags, strict=True)]
            causes += [quoted(table.header(name))] if stops in flags else []
    ends = read_dates(table, "end_of_life", may_be_blank=True)
    for item, is_withdrawn, end in zip(items, withdrawn, ends, strict=True):
        if is_withdrawn:
            item["discontinued"] = True
        elif end and end < _NEVER:
            item["end_of_life"] = end
    if gone := [item for item in items if item.get("discontinued")]:
        message = f"{some(gone)} will never be loaded, going by {'; '.join(causes)}."
        table.warn("items_discontinued", message, "info")


def settle_ends_of_life(items: list[Values], table: Table, last_sale: str | None) -> None:
    """No route reads the clock, so the last sale stands for today."""
    ending = {
        index: item.pop("end_of_life") for index, item in enumerate(items) if "end_of_life" in item
    }
    if not ending:
        return
    header = quoted(table.header("end_of_life"))
    near = last_sale and (datetime.date.fromisoformat(last_sale) + _NEAR_END).isoformat()
    past = [items[index] for index, end in ending.items() if last_sale and end <= last_sale]
    for item in past:
        item["discontinued"] = True
    if past:
        table.warn(
            "items_discontinued", f"{some(past)} will never be loaded, going by {header}.", "info"
        )
    if soon := [
        items[i]
        for i, end in ending.items()
        if end <= (near or end) and "discontinued" not in items[i]
    ]:
        when = "soon" if last_sale else "on a day that, without sales, may be past"
        message = f"for {some(soon)}, {header} ends the item {when}, but it is still ordered."
        table.warn("end_of_life", f"{message} Mark it discontinued to stop that.")


def warn_of_lanes(items: list[Values], table: Table, lead_time: float | None) -> None:
    """Without by_site all items share one truck, whose `lead_time` may be known already."""
    groups: dict[str, dict[object, list[Values]]] = {}
    for field in ("supplier", "lead_time"):
        groups[field] = defaultdict(list)
        for item in items:
            if (value := item.pop(field, None)) and not item.get("discontinued"):
                groups[field][value].append(item)
    advice = "Plan them apart with the option only, or together with network and by_site."
    if len(suppliers := groups["supplier"]) > 1:
        header, names = quoted(table.header("supplier")), listed(quoted(str(s)) for s in suppliers)
        message = f"{header} names {names}, but all items are planned for one truck."
        table.warn("several_suppliers", f"{message} {advice}")
    times = {float(str(time)): group for time, group in groups["lead_time"].items()}
    usual = (
        lead_time if lead_time is not None else max(times, key=lambda t: len(times[t]), default=0)
    )
    if others := sorted((time for time in times if abs(time - usual) > 1e-6), reverse=True):
        examples = listed(f"{time:.3g} for {some(times[time])}" for time in others)
        table.warn(
            "lead_time_unused",
            f"{quoted(table.header('lead_time'))} is not used, since one lead time holds for all"
            f" items. It gives {examples}, against {usual:.3g}. {advice}",
            "grave" if others[0] > usual else "warning",
        )


def note_units(items: list[Values], table: Table, context: Context) -> None:
    pack_words = set(words(table.header("pack_size")))
    for item in items:
        if unit := item.get("unit"):
            context.units.of.setdefault(item["sku"], unit)
        is_in_pieces = not unit or unit_named(unit).pieces == 1
        if pack_words & _CASE_WORDS and _is_case_size(table) and "pack_size" in item:
            context.units.case_sizes[item["sku"]] = item["pack_size"]
            if not is_in_pieces and unit_named(unit or "").container in ("case", "crate"):
                # An item that is counted in cases ships in ones.
                del item["pack_size"]


def _is_case_size(table: Table) -> bool:
    """ "Units per case" is, and "Order multiple (cases)" is not."""
    return not {"multiple", "rounding"} & {*words(table.header("pack_size"))} and not header_unit(
        "".join(table.header("pack_size").partition("(")[1:])
    )


def settle_units(items: list[Values], table: Table, context: Context) -> None:
    """Once all files are read: each item's unit, and limits that a header gives in another."""
    for item in items:
        if unit := context.units.of.get(item["sku"]):
            item["unit"] = unit
    for field in ("pack_size", "min_order", "max_stock"):
        stated = header_unit(table.header(field))
        if not stated or (field == "pack_size" and _is_case_size(table)):
            continue
        unsure = []
        for item in (item for item in items if field in item):
            factor = context.units.factor(item["sku"], stated, item.get("unit", "unit"))
            if factor:
                item[field] = tidy(item[field] * factor)
            elif "unit" in item or unit_named(stated).container:
                unsure.append(item)
        if unsure:
            table.warn(
                "unit_not_converted",
                f"for {some(unsure)}, {quoted(table.header(field))} was taken to be in the unit of"
                f" stock. If that is not {quoted(stated)}, set the option unit_factors.",
            )


def convert_weights(items: list[Values], table: Table) -> None:
    """Weights in one unit stay as they are, since the truck's limit is given in that unit too."""
    rows = zip(table.rows.numbers, items, strict=True)
    weighed = [(row, item) for row, item in rows if item.get("unit_weight")]
    if key(table.header("unit_weight")) == "variantgrams":
        # Shopify's grams are grams, whatever unit the shop shows.
        table.note("unit_weight", "converted to kg")
        for _, item in weighed:
            item["unit_weight"] /= 1000
        return
    units = sorted({item.get("weight_unit", "") for _, item in weighed} - {""})
    if weighed and not units:
        units = sorted({header_unit(table.header("unit_weight")).lower()} & {*KILOGRAMS})
    if len(units) == 1 and KILOGRAMS.get(units[0]) != 1:
        table.warn("weight_unit", f"weights are in {quoted(units[0])}: give max_weight in it too.")
    if len(units) < 2:
        return
    table.warn("weight_unit", f"weights in {listed(map(quoted, units))} were converted to kg.")
    table.note("unit_weight", "converted to kg")
    for row, item in weighed:
        if (unit := item.get("weight_unit", "")) in KILOGRAMS:
            item["unit_weight"] *= KILOGRAMS[unit]
        else:
            table.fault(row, "weight_unit", f"{quoted(unit)} is not one of kg, g, t, lb and oz.")
