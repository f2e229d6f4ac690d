"""Between dates and the planner's times, which are periods from the opening of today."""

import datetime
import math
from dataclasses import dataclass
from functools import cached_property

from truckload.contract.history import TimeUnit
from truckload.contract.schedule import ScheduleRequest

# strftime would follow the locale, and the same request must give the same answer.
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = "January February March April May June July August September October November December"


@dataclass(frozen=True)
class Dates:
    today: datetime.date
    unit: TimeUnit

    @staticmethod
    def of(request: ScheduleRequest) -> "Dates":
        unit = request.time_unit or (request.forecast.time_unit if request.forecast else "day")
        return Dates(datetime.date.fromisoformat(request.today), unit)

    @cached_property
    def per_period(self) -> int:
        return 7 if self.unit == "week" else 1

    def days_to(self, date: str) -> int:
        return (datetime.date.fromisoformat(date) - self.today).days

    def time_of(self, date: str) -> float:
        return self.days_to(date) / self.per_period

    def day(self, time: float, later: int = 0) -> datetime.date:
        """The first day that opens at or after the time, or so many days later."""
        days = math.ceil(round(time * self.per_period, 6)) + later
        return self.today + datetime.timedelta(days)

    def iso(self, time: float) -> str:
        return self.day(time).isoformat()

    def spoken(self, day: datetime.date) -> str:
        """Such as "Thursday 24 December", with the year if it is far off."""
        year = f" {day.year}" if abs((day - self.today).days) > 300 else ""
        return f"{WEEKDAYS[day.weekday()]} {day.day} {_MONTHS.split()[day.month - 1]}{year}"

    def when(self, period: float) -> str:
        day = self.spoken(self.day(period))
        if self.unit == "week":
            return f"in the week from {day}" if period else "this week"
        return f"on {day}" if period else "today"
