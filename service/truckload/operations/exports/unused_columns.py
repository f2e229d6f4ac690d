"""What the files say that plan cannot use, since its policies know no dates."""

import datetime
from collections.abc import Iterator, Sequence

from truckload.contract.answers import Notice
from truckload.contract.forecast import SiteQuantity
from truckload.contract.imports import ImportAnswer, TableName
from truckload.contract.network import SiteStock
from truckload.contract.plan import PlanAnswer, PlanRequest
from truckload.files.formats.sheets import quoted
from truckload.files.tables.table import listed

_ADVICE = "Use schedule, which honours it."
_UNUSED_FILES: tuple[TableName, ...] = ("events", "own_forecast", "supply", "lanes")


def unused_columns(
    request: PlanRequest, imported: ImportAnswer, decision: PlanAnswer
) -> Iterator[Notice]:
    """Grave where today's decision may be wrong for it."""
    problem = decision.problem_as_read()
    last = request.until or max((row["date"] for row in imported.history), default=None)
    today = datetime.date.fromisoformat(last).toordinal() + 1 if last else None
    days = 7 if request.options.time_unit == "week" else 1
    rates = {item.sku: item.demand_rate / days for item in problem.items}
    reach = (request.lead_time + request.review_period) * days

    def days_until(date: str) -> float | None:
        return today and datetime.date.fromisoformat(date).toordinal() - today

    def notice(
        sources: Sequence[tuple[TableName, str]], effect: str, skus: list[str], grave: list[str]
    ) -> Iterator[Notice]:
        headers = [
            f"{quoted(column.header)} in the {table} file"
            for table, field in sources
            if table in imported.files
            for column in imported.files[table].columns
            if column.field == field
        ]
        if (skus := list(dict.fromkeys(grave or skus))) and headers:
            matters = "That matters for" if grave else "That changes nothing today for"
            yield Notice(
                code="unused_column",
                message=f"The column {' and '.join(headers)} is not used, so {effect}. {matters}"
                f" {listed(skus)}. {_ADVICE}",
                sku=skus[0],
                severity="grave" if grave else "info",
            )

    def far_off(rows: list[SiteQuantity]) -> tuple[list[str], list[str]]:
        waits = [(row["sku"], days_until(row["date"])) for row in rows if row["sku"] in rates]
        return [sku for sku, _ in waits], [sku for sku, n in waits if n is None or n > reach]

    def spoils(line: SiteStock) -> bool:
        ahead = 0.0
        for lot in line.lots or ():
            ahead += lot.quantity
            if (left := days_until(lot.expires)) is None or ahead > rates[line.sku] * (left + 1):
                return True
        return False

    yield from notice(
        [("stock", "due_date"), ("receipts", "date")],
        "what is on order counts as if it came within the lead time",
        *far_off(imported.receipts),
    )
    yield from notice(
        [("stock", "ship_date" if _has(imported, "ship_date") else "due_date"), ("orders", "date")],
        "customers' orders count as due today",
        *far_off(imported.orders),
    )
    lotted = [line for line in imported.stock if line.lots and line.sku in rates]
    yield from notice(
        [("stock", "expires")],
        "stock counts as on hand even if it expires unsold",
        [line.sku for line in lotted],
        [line.sku for line in lotted if spoils(line)],
    )
    loaded = dict.fromkeys(rates, 0.0)
    for line in (line for truck in decision.trucks for line in truck.lines):
        loaded[line.sku] += line.quantity
    stocked = {sku: decision.positions[sku] + loaded[sku] for sku in rates if loaded[sku]}
    items = problem.items
    spoilt = {
        "min_order": [i.sku for i in items if 0 < loaded[i.sku] < (i.min_order or 0)],
        "shelf_life": [
            i.sku
            for i in items
            if i.shelf_life
            and stocked.get(i.sku, 0) > i.demand_rate * (i.shelf_life + request.lead_time)
        ],
        "line_cost": [i.sku for i in items if i.line_cost and loaded[i.sku]],
        "replaced_by": [i.sku for i in items if i.replaced_by and i.demand_rate],
    }
    for field, effect in (
        ("min_order", "a line may be below its minimum"),
        ("shelf_life", "more may be loaded than sells before it expires"),
        ("line_cost", "lines are taken to be free"),
        (
            "replaced_by",
            "a successor does not inherit sales and stock, though the old item stays off",
        ),
    ):
        skus = [item.sku for item in items if getattr(item, field)]
        yield from notice([("items", field)], effect, skus, spoilt[field])
    for table in _UNUSED_FILES:
        if getattr(imported, table):
            planner = "network" if table in ("supply", "lanes") else "schedule"
            message = f"The {table} file is not used. Use {planner}, which honours it."
            yield Notice(code="unused_file", message=message, severity="grave")


def _has(imported: ImportAnswer, field: str) -> bool:
    return any(column.field == field for column in imported.files["stock"].columns)
