"""An item's costs, from the file or else from the options."""

import statistics

from truckload.contract.imports import ImportOptions
from truckload.files.tables.item_terms import Values, some
from truckload.files.tables.table import Table

DEFAULT_FILL_RATE = 0.98

_SHORTAGE_TERMS = ("backorder_cost", "shortage_cost", "fill_rate_target")
_PERIODS_A_YEAR = {"day": 365, "week": 365 / 7}


def price_shortage(items: list[Values], table: Table, options: ImportOptions) -> None:
    for field in _SHORTAGE_TERMS:
        if (default := getattr(options, field)) is not None:
            for item in items:
                item.setdefault(field, default)
    if unpriced := [item for item in items if item.keys().isdisjoint(_SHORTAGE_TERMS)]:
        for item in unpriced:
            item["fill_rate_target"] = DEFAULT_FILL_RATE
        table.warn(
            "fill_rate_assumed",
            f"for {some(unpriced)}, running short has no cost, so the fill rate target is"
            f" {DEFAULT_FILL_RATE:.0%}. The options fill_rate_target and backorder_cost change"
            " that.",
            "info",
        )


def price_holding(items: list[Values], table: Table, options: ImportOptions) -> None:
    rate = options.holding_rate / _PERIODS_A_YEAR[options.time_unit]
    derived = [item for item in items if "holding_cost" not in item and "unit_cost" in item]
    for item in items:
        if "unit_cost" in item:
            item["unit_cost"] /= item.get("price_unit", 1)
    for item in derived:
        item["holding_cost"] = item["unit_cost"] * rate
    if "price_unit" in table:
        table.note("price_unit", "the unit cost is for this many units")
    if derived:
        basis = f"{options.holding_rate * 100:g}% of the unit cost a year"
        table.note("unit_cost", f"holding costs {basis}")
        table.warn(
            "holding_cost_derived",
            f"the holding cost per {options.time_unit} of {some(derived)}"
            f" comes from {basis}. The option holding_rate changes that.",
            "info",
        )
    if derived and options.holding_rate > 1:
        message = f"a holding_rate of {options.holding_rate:g} is {options.holding_rate:.0%} a year"
        table.warn("holding_rate_high", f"{message}. It is a share: 0.25 is 25%.")
    known = [item["holding_cost"] for item in items if "holding_cost" in item]
    lacking = [item for item in items if "holding_cost" not in item]
    default = options.holding_cost or (statistics.median(known) if known else None)
    if lacking and not options.holding_cost:
        outcome = (
            f"the others' median, {default:.3g}, stands in" if default else "no plan can be made"
        )
        table.warn(
            "holding_cost_assumed" if default else "holding_cost_missing",
            f"for {some(lacking)} there is neither a holding cost nor a"
            f" unit cost, so {outcome}. Map a column, or set the option holding_cost.",
        )
    for item in lacking if default else ():
        item["holding_cost"] = default
