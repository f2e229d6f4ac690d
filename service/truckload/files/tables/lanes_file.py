"""The lanes of a network, as a table or as the JSON that the request takes."""

import re
from typing import Any, get_args

from truckload.contract.errors import TruckloadError
from truckload.contract.fields import Model
from truckload.contract.limits import MAX_LANES
from truckload.contract.network import Lane
from truckload.contract.parsing import parse, read_json
from truckload.contract.schedule import Weekday
from truckload.files.formats.sheets import Cell, PastLimit, Unreadable, quoted, text_of
from truckload.files.tables import dates
from truckload.files.tables.columns import read_numbers, read_spans
from truckload.files.tables.context import Context
from truckload.files.tables.table import Table

_WEEKDAYS: tuple[str, ...] = get_args(Weekday)
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_BETWEEN_SITES = re.compile(r"[;,|\n]|-?>")
_TRUCK = {
    "truck_cost": "cost",
    "capacity": "capacity",
    "max_weight": "max_weight",
    "min_fill": "min_fill",
}
_CALENDAR = ("dispatch_days", "receiving_days", "closed", "max_trucks")


class _Lanes(Model):
    lanes: list[Lane]


def is_json(content: bytes) -> bool:
    """In any Unicode encoding, with or without a byte-order mark."""
    return content[:200].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n")[:1] in (b"[", b"{")


def read_json_lanes(content: bytes) -> list[Lane]:
    """A list of lanes, or an object with one under "lanes"."""
    try:
        data = read_json(content)
        if isinstance(data, list) and len(data) > MAX_LANES:
            raise PastLimit(f"has more than {MAX_LANES:,} lanes.")
        return parse(_Lanes, data if isinstance(data, dict) else {"lanes": data}).lanes
    except TruckloadError as refusal:
        where = f" at {refusal.errors[0].pointer}" if refusal.errors[0].pointer else ""
        raise Unreadable(f"has a fault{where}: {refusal.detail}") from None


def read_lanes(table: Table, context: Context) -> list[Lane]:
    def sites(cell: Cell) -> list[str] | None:
        names = filter(None, map(str.strip, _BETWEEN_SITES.split(text_of(cell))))
        return [context.spelling(name) for name in names] or None

    spans = ("lead_time", "review_period", "lead_time_sd")
    columns: dict[str, list[Any]] = {
        "id": table.texts("id"),
        "supplier": [name and context.spelling(name) for name in table.texts("supplier")],
        "sites": table.convert("sites", sites),
        **{name: read_spans(table, name, context.options.time_unit) for name in spans},
        **read_numbers(table, [*_TRUCK, "stop_cost", "max_trucks"]),
        "dispatch_days": table.convert("dispatch_days", _weekdays),
        "receiving_days": table.convert("receiving_days", _weekdays),
        "closed": table.convert("closed", lambda cell: _closed_days(cell, table)),
    }
    for header in filter(None, table.layout.unread().values()):
        table.warn("unread_column", f"{quoted(header)} was not read: it is no field of a lane.")
    lanes = []
    for row, *values in (
        [] if table.faults else zip(table.rows.numbers, *columns.values(), strict=True)
    ):
        lane = {
            name: value for name, value in zip(columns, values, strict=True) if value is not None
        }
        parts = [lane.get("supplier"), "+".join(lane.get("sites", ()))]
        lane.setdefault("id", " to ".join(filter(None, parts))[:200] or f"row {row}")
        lane["truck"] = {to: lane.pop(name) for name, to in _TRUCK.items() if name in lane}
        if calendar := {name: lane.pop(name) for name in _CALENDAR if name in lane}:
            lane["calendar"] = calendar
        try:
            lanes.append(parse(Lane, lane))
        except TruckloadError as refusal:
            for fault in refusal.errors:
                name = fault.pointer.rpartition("/")[2]
                table.fault(row, "truck_cost" if name == "cost" else name, fault.message)
    return lanes


def _weekdays(cell: Cell) -> list[str] | None:
    """ "Mon, Thu" or "Monday-Friday"."""

    def number(word: str) -> int:
        found = [
            at for at, name in enumerate(_FULL_NAMES) if len(word) > 1 and name.startswith(word)
        ]
        if not found:
            raise ValueError("is not a list of weekdays, such as Mon, Thu or Mon-Fri")
        return found[0]

    text = re.sub(r" *(?:[-\u2013]|\bto\b) *", "-", text_of(cell).lower())
    if text in ("", "all", "daily", "every day"):
        return None
    days = set()
    for part in re.findall(r"[\w-]+", text.replace(" and ", " ")):
        first, _, last = part.partition("-")
        start = number(first)
        days |= {(start + step) % 7 for step in range((number(last or first) - start) % 7 + 1)}
    return [_WEEKDAYS[day] for day in sorted(days)]


def _closed_days(cell: Cell, table: Table) -> list[str] | None:
    days = []
    for text in re.findall(r"[^;,|\s]+", text_of(cell)):
        meaning, order = dates.readings(text), table.options.date_order
        choices = {meaning[order]} if order and order in meaning else set(meaning.values())
        if len(choices) != 1:
            raise ValueError("is not a list of sure dates: write them like 2026-12-24; 2026-12-25")
        days.append(choices.pop().isoformat())
    return days or None
