"""Write depots.edi: ten weeks of nightly 852s from an invented wholesaler to an invented brewery.

Run `python examples/brewery/generate.py [FOLDER]`. The seed is fixed, so the file does not change.
"""

import datetime
import random
import sys
from pathlib import Path

FIRST_DAY, DAYS = datetime.date(2026, 7, 27), 70
WEEKDAYS = (0.9, 0.9, 1.0, 1.3, 1.8, 1.1, 0.0)
# Each depot's size beside the city's.
DEPOTS = {"CITY": 1.0, "NORTH": 0.35, "LAKE": 0.25}
# The unit, and the city's sales a day.
BEERS = {
    "LAGER": ("CA", 60),
    "PILS": ("CA", 32),
    "WHEAT": ("CA", 14),
    "STOUT": ("CA", 9),
    "LAGER-KEG": ("KE", 8),
}
# Until now the brewery has topped each depot up on Mondays, to arrive on Wednesday.
DAYS_OF_COVER, LEAD_TIME = 13, 2
# Except that the last wheat beer for the lake was held up, and is still to come.
LATE_ORDER = ("LAKE", "WHEAT")
LATE_DAYS = 6


def sales(rng: random.Random, mean: float) -> int:
    return max(round(rng.gauss(mean, (2.5 * mean) ** 0.5)), 0)


def activity(code: str, unit: str, by_depot: dict[str, int], due: str = "") -> list[str]:
    pairs = "*".join(f"{depot}*{quantity}" for depot, quantity in by_depot.items())
    return [f"ZA*{code}**{unit}" + (due and f"*017*{due}"), f"SDQ*{unit}*92*{pairs}"]


def interchange(number: int, day: datetime.date, lines: list[str]) -> str:
    sent = day + datetime.timedelta(1)
    body = [f"XQ*G*{day:%Y%m%d}", *lines, f"CTT*{len(BEERS)}"]
    segments = [
        f"ISA*00*{'':10}*00*{'':10}*ZZ*{'DEPOTS':15}*ZZ*{'BREWERY':15}*{sent:%y%m%d}*0200*U*00401"
        f"*{number:09}*0*P*>",
        f"GS*PD*DEPOTS*BREWERY*{sent:%Y%m%d}*0200*{number}*X*004010",
        "ST*852*0001",
        *body,
        f"SE*{len(body) + 2}*0001",
        f"GE*1*{number}",
        f"IEA*1*{number:09}",
    ]
    return "~".join(segments) + "~\n"


def reports() -> str:
    rng = random.Random(852)
    rates = {
        (depot, beer): size * rate
        for depot, size in DEPOTS.items()
        for beer, (_, rate) in BEERS.items()
    }
    stock = {key: round(6 * rate) for key, rate in rates.items()}
    on_order: dict[tuple[str, str], tuple[datetime.date, int]] = {}
    text = ""
    for number in range(DAYS):
        day, sold = FIRST_DAY + datetime.timedelta(number), {}
        for key, rate in rates.items():
            if day.weekday() == 0:
                delay = LATE_DAYS if key == LATE_ORDER and number == DAYS - 7 else 0
                due = day + datetime.timedelta(LEAD_TIME + delay)
                on_order[key] = due, round(DAYS_OF_COVER * rate) - stock[key]
            if key in on_order and on_order[key][0] == day:
                stock[key] += on_order.pop(key)[1]
            sold[key] = min(sales(rng, rate * WEEKDAYS[day.weekday()]), stock[key])
            stock[key] -= sold[key]
        lines = []
        for beer, (unit, _) in BEERS.items():
            lines.append(f"LIN**VN*{beer}")
            lines += activity("QA", unit, {depot: stock[depot, beer] for depot in DEPOTS})
            lines += activity("QS", unit, {depot: sold[depot, beer] for depot in DEPOTS})
            coming = {d: on_order[d, beer] for d in DEPOTS if (d, beer) in on_order}
            for due in sorted({due for due, _ in coming.values()}):
                quantities = {d: quantity for d, (on, quantity) in coming.items() if on == due}
                lines += activity("QP", unit, quantities, f"{due:%Y%m%d}")
        text += interchange(number + 1, day, lines)
    return text


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    (folder / "depots.edi").write_bytes(reports().encode())
