"""Where a history begins and ends, in spite of mistyped dates. Days are ordinal numbers."""

import datetime

import numpy as np
from numpy.typing import NDArray

from truckload.contract.answers import Notice
from truckload.contract.errors import InvalidRequest, TooLarge

Ints = NDArray[np.int64]

REMEMBERED_WEEKS = 160
MAX_REPLAYED_PERIODS = 1_100
_SILENCE_DAYS = 366
_STRAY_SHARE = 0.1


def day_number(text: str) -> int:
    return datetime.date.fromisoformat(text).toordinal()


def day_text(day: int) -> str:
    return datetime.date.fromordinal(min(max(day, 1), datetime.date.max.toordinal())).isoformat()


def last_day_of(day: Ints, until: str | None) -> int:
    if until:
        if not np.any(
            (day <= day_number(until)) & (day > day_number(until) - 7 * REMEMBERED_WEEKS)
        ):
            raise InvalidRequest.at(
                "/until",
                f"The history has no row in the three years up to {until}: it runs from "
                f"{day_text(day.min())} to {day_text(day.max())}. Set until within it.",
            )
        return day_number(until)
    ordered = np.sort(day)
    for at in np.flatnonzero(np.diff(ordered) > _SILENCE_DAYS) + 1:
        forgets_all = ordered[at] - ordered[at - 1] > 7 * REMEMBERED_WEEKS
        if len(day) - at <= len(day) * (0.5 if forgets_all else _STRAY_SHARE):
            raise InvalidRequest.at(
                f"/history/{np.argmax(day == ordered[at])}/date",
                f"The date {day_text(ordered[at])} is over a year after the one before it, "
                f"{day_text(ordered[at - 1])}. Mend it, or set until to the history's last day.",
            )
    _check_last_rows(day, ordered)
    return int(ordered[-1])


def _check_last_rows(day: Ints, ordered: Ints) -> None:
    """A mistyped year would add months without demand, and bring every rate down to nothing."""
    gaps = np.diff(ordered)
    for at in range(max(30, len(gaps) - 3), len(gaps)):
        if gaps[at] > max(60, 8 * gaps[:at].max()):
            raise InvalidRequest.at(
                f"/history/{np.argmax(day == ordered[at + 1])}/date",
                f"The date {day_text(ordered[at + 1])} is {gaps[at]} days after the one before it, "
                f"{day_text(ordered[at])}. Mend it, or set until to the history's last day.",
            )


def first_day_of(day: Ints, decision: int, warnings: list[Notice]) -> int:
    """Where the history begins, without what is too old and the stray dates of typing slips."""
    ordered = np.sort(day)
    after_silence = np.flatnonzero(np.diff(ordered) > _SILENCE_DAYS) + 1
    strays = after_silence[after_silence <= len(day) * _STRAY_SHARE].max(initial=0)
    dropped = max(strays, np.searchsorted(ordered, decision - 7 * REMEMBERED_WEEKS))
    if dropped == len(day):
        raise InvalidRequest.at("/start", "The history has no row in the three years before start.")
    first = int(ordered[dropped])
    if dropped:
        message = (
            f"Rows before {day_text(first)} are too old to use, and were ignored: {dropped:,}."
        )
        warnings.append(Notice(code="old_sales_ignored", severity="info", message=message))
    return first


def check_span(known: int, ahead: int, start: str | None) -> None:
    if known == 0:
        message = "There is less than a whole week of sales to learn from: set time_unit to day."
        raise InvalidRequest.at("/time_unit", message)
    if start and ahead == 0:
        message = "There is less than a whole week of sales to replay: start earlier."
        raise InvalidRequest.at("/start", message)
    if ahead > MAX_REPLAYED_PERIODS:
        raise TooLarge.at(
            "/start",
            f"A replay covers at most {MAX_REPLAYED_PERIODS:,} time units, and this one has "
            f"{ahead:,}: start later, or set until.",
        )
