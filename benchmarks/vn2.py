"""Replays the rules of the VN2 Inventory Planning Challenge on earlier stretches of its sales.

Six weekly orders are placed, and each is on the shelf two weeks later. Weeks 3 to 8 are scored: a
lost sale costs 1, and a unit of closing stock 0.2. The recorded sales stand for demand. Both plans
open with what the organiser's rule would have had on hand and on order, and each sees only what it
sold itself.
"""

import argparse
import datetime

import numpy as np
from rich.console import Console
from rich.table import Table

from benchmarks.real_panels import add_data_option, read_rows
from truckload.contract.parsing import parse
from truckload.contract.schedule import ScheduleRequest
from truckload.operations.schedule import schedule

LEAD_TIME, WEEKS, LOST_SALE, HOLDING = 2, 8, 1.0, 0.2


class Contest:
    def __init__(self, rows):
        self.skus = sorted({row["sku"] for row in rows})
        self._first = datetime.date.fromisoformat(min(row["date"] for row in rows))
        last = datetime.date.fromisoformat(max(row["date"] for row in rows))
        weeks = {self.date(week): week for week in range((last - self._first).days // 7 + 1)}
        columns = {sku: column for column, sku in enumerate(self.skus)}
        self.demand = np.zeros((len(weeks), len(columns)))
        self.out = np.zeros(self.demand.shape, bool)
        for row in rows:
            cell = weeks[row["date"]], columns[row["sku"]]
            self.demand[cell], self.out[cell] = row["quantity"], not row["in_stock"]

    def date(self, week):
        return str(self._first + datetime.timedelta(weeks=week))

    def organiser(self, sold, out, on_hand, coming):
        """Order up to four weeks of a 13-week mean without stock-outs, by pooled weekly factors."""
        dates = [datetime.date.fromisoformat(self.date(week)) for week in range(len(sold) + 4)]
        of_year = np.array([date.isocalendar().week for date in dates])
        past, means = of_year[: len(sold)], np.ma.array(sold, mask=out).mean(axis=1).filled(0)
        factors = np.array([means[past == week].mean() for week in of_year]) / means.mean()
        plain = np.ma.array(sold / factors[: len(sold), None], mask=out)
        wanted = plain[-13:].mean(axis=0).filled(0) * factors[-4:].sum()
        return (wanted - on_hand - coming.sum(axis=0)).clip(min=0).round()

    def ours(self, sold, out, on_hand, coming):
        skus, dates = self.skus, [self.date(week) for week in range(len(sold) + LEAD_TIME)]
        terms = {"holding_cost": HOLDING, "backorder_cost": LOST_SALE}
        body = {
            "problem": {
                "lead_time": LEAD_TIME,
                "review_period": 1,
                "truck": {"cost": 0},
                "items": [{"sku": sku} | terms for sku in skus],
            },
            "stock": [{"sku": sku, "on_hand": int(on_hand[at])} for at, sku in enumerate(skus)],
            "receipts": [
                {
                    "sku": skus[at],
                    "date": dates[len(sold) + week],
                    "quantity": int(coming[week, at]),
                }
                for week, at in np.argwhere(coming).tolist()
            ],
            "history": [
                {
                    "sku": skus[at],
                    "date": dates[week],
                    "quantity": int(sold[week, at]),
                    "in_stock": not out[week, at],
                }
                for week, at in np.argwhere((sold > 0) | out).tolist()
            ],
            "today": dates[len(sold)],
            "time_unit": "week",
            "horizon": 1,
            "unmet": "lost",
            "count_stock": "closing",
        }
        order = dict.fromkeys(skus, 0)
        for truck in schedule(parse(ScheduleRequest, body)).trucks:
            for line in truck.lines:
                order[line.sku] += line.quantity
        return np.array(list(order.values()))

    def play(self, rule, start, on_hand, coming, orders=WEEKS - LEAD_TIME):
        """The cost of the scored weeks, and the stock on hand and on order after the last."""
        sold, out, cost = self.demand.copy(), self.out.copy(), 0
        for week in range(start, start + WEEKS):
            order = np.zeros_like(on_hand)
            if week < start + orders:
                order = rule(sold[:week], out[:week], on_hand, coming)
            shelf, coming = on_hand + coming[0], np.vstack([coming[1:], order])
            sold[week] = np.minimum(shelf, self.demand[week])
            on_hand = shelf - sold[week]
            out[week] |= on_hand == 0
            if week >= start + LEAD_TIME:
                cost += LOST_SALE * (self.demand[week] - sold[week]).sum() + HOLDING * on_hand.sum()
        return cost, on_hand, coming

    def opening(self, start):
        """After eight weeks of the organiser's rule, begun with two weeks of sales on the shelf."""
        weekly = self.demand[start - 2 * WEEKS : start - WEEKS].mean(axis=0).round()
        return self.play(self.organiser, start - WEEKS, weekly, np.array([weekly] * 2), WEEKS)[1:]


def main():
    options = argparse.ArgumentParser(description=__doc__)
    add_data_option(options)
    options.add_argument("--stretches", type=int, default=6)
    options.add_argument("--skip", type=int, default=0, help="leave out the latest stretches")
    chosen = options.parse_args()
    contest = Contest(read_rows(chosen.data / "vn2" / "history.csv"))
    table, savings = Table("First order", "Organiser's rule", "schedule", "Saving"), []
    for back in range(chosen.skip + chosen.stretches, chosen.skip, -1):
        start = len(contest.demand) - back * WEEKS
        opening = contest.opening(start)
        theirs, ours = (
            contest.play(rule, start, *opening)[0] for rule in (contest.organiser, contest.ours)
        )
        savings.append(1 - ours / theirs)
        table.add_row(contest.date(start), f"{theirs:,.0f}", f"{ours:,.0f}", f"{savings[-1]:.1%}")
    table.add_row("Mean", "", "", f"{np.mean(savings):.1%}")
    Console().print(table)


if __name__ == "__main__":
    main()
