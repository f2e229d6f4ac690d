"""From what import read to the body of a request to forecast, schedule or network."""

import datetime
from collections import Counter
from typing import Any

from truckload.contract.answers import Notice
from truckload.contract.errors import InvalidRequest
from truckload.contract.history import TimeUnit
from truckload.contract.imports import ImportAnswer

Body = dict[str, Any]

_DRIVERS = ("history", "events", "own_forecast")
_DATED = ("stock", "receipts", "orders", *_DRIVERS)
# Leaves room for the week after it.
_LAST_DAY = datetime.date.max - datetime.timedelta(7)


def forecast_body(imported: ImportAnswer) -> Body:
    if not imported.history:
        raise InvalidRequest.at("/sales", "There are no sales to learn from: give a sales file.")
    return _tables(imported, *_DRIVERS)


def schedule_body(imported: ImportAnswer, lane: Body) -> Body:
    """`lane` has the problem's fields, but for its items."""
    if imported.lanes or imported.supply:
        message = (
            "Lanes and a shared supply are for the command network, which takes these flags too."
        )
        raise InvalidRequest.at("/lanes" if imported.lanes else "/supply", message)
    return {"problem": lane | {"items": imported.items}} | _tables(imported, *_DATED)


def network_body(imported: ImportAnswer, lane: Body) -> Body:
    """Without a file of lanes, each site gets one like `lane` for each supplier and lead time."""
    body = {"items": imported.items} | _tables(imported, "lanes", "supply", *_DATED)
    if imported.lanes:
        return body
    sources = [
        (item.get("supplier"), item.get("lead_time", lane.get("lead_time")))
        for item in imported.items
    ]
    lead_times = Counter(supplier for supplier, _ in set(sources))
    lanes, items = {}, []
    for item, (supplier, lead_time) in zip(imported.items, sources, strict=True):
        if lead_time is None:
            message = f"SKU {item['sku']} has no lead time: give --lead-time, or a file of --lanes."
            raise InvalidRequest.at("/lanes", message, item["sku"])
        name = supplier or "supplier"
        if lead_times[supplier] > 1:
            name = f"{name}, lead time {lead_time:g}"
        lanes[name] = lane | {"id": name, "supplier": name, "lead_time": lead_time}
        items.append({**item, "supplier": name})
    return body | {"items": items, "lanes": list(lanes.values())}


def default_today(imported: ImportAnswer, unit: TimeUnit, until: str | None) -> str:
    """The period after the last sale, or the day of the stock if a message dates it later."""
    if until:
        return str(_date(until, "--until") + datetime.timedelta(1))
    days = {_date(text, "A sale's date") for text in {row["date"] for row in imported.history}}
    weekly_totals = unit == "week" and len({day.weekday() for day in days}) == 1
    after_sales = str(max(days) + datetime.timedelta(7 if weekly_totals else 1)) if days else ""
    counted = "" if weekly_totals else _stock_date(imported) or ""
    if not (today := max(after_sales, counted)):
        message = "Without sales there is no last day to go by: give --today."
        raise InvalidRequest.at("/today", message)
    return today


def old_stock_notices(imported: ImportAnswer, today: str, unit: TimeUnit) -> list[Notice]:
    if not (counted := _stock_date(imported)):
        return []
    age = (_date(today, "--today") - _date(counted, "The stock's date")).days
    if age < (7 if unit == "week" else 1):
        return []
    message = (
        f"The stock is that of {counted}, but was planned as that of {today}. What has been sold "
        "or received since is not in it."
    )
    return [Notice(code="old_stock", severity="grave", date=counted, message=message)]


def _stock_date(imported: ImportAnswer) -> str | None:
    return imported.files["stock"].as_of if "stock" in imported.files else None


def _date(text: str, source: str) -> datetime.date:
    try:
        return min(datetime.date.fromisoformat(text), _LAST_DAY)
    except ValueError:
        raise InvalidRequest.at("", f"{source} must be a date like 2026-12-31.") from None


def _tables(imported: ImportAnswer, *names: str) -> Body:
    """As plain data, without the fields that were not read."""
    return {
        name: [row if isinstance(row, dict) else row.model_dump(exclude_none=True) for row in rows]
        for name in names
        if (rows := getattr(imported, name))
    }
