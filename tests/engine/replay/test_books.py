import numpy as np
import pytest

from truckload.engine.replay.books import Shelves


def keep_books(opening, shipped, demand, lead_time):
    """For each period: on hand, waiting, units short, net stock and stock on order."""
    shelves = Shelves(np.array([opening]), lead_time, seed=0)
    periods = zip(np.c_[shipped], np.c_[demand], strict=True)
    rows = [
        (*shelves.pass_period(*period)[:3], shelves.net, shelves.on_order) for period in periods
    ]
    return np.array(rows)[:, :, 0]


def by_the_clock(opening, shipped, demand, lead_time, random):
    """Totals of stock-time, waiting time and units short, with every sale at a moment."""
    events = [(day + lead_time, units) for day, units in enumerate(shipped)]
    events += [
        (day + random.random(), -1) for day, units in enumerate(demand) for _ in range(units)
    ]
    stock, then, held, waited, short = opening, 0, 0, 0, 0
    for now, change in [*sorted(e for e in events if e[0] < len(demand)), (len(demand), 0)]:
        held += max(stock, 0) * (now - then)
        waited += max(-stock, 0) * (now - then)
        short += change < 0 and stock <= 0
        stock, then = stock + change, now
    return held, waited, short, stock


@pytest.mark.parametrize("lead_time", [0, 0.3, 2, 2.5])
def test_the_books_agree_with_a_clock(lead_time):
    random = np.random.default_rng(1)
    demand = random.poisson(3, 6000)
    shipped = np.zeros_like(demand)
    shipped[2::2] = (demand[::2] + demand[1::2])[:-1]
    opening = round(3 * lead_time) + 4
    books = keep_books(opening, shipped, demand, lead_time)
    *totals, closing = by_the_clock(opening, shipped, demand, lead_time, random)
    assert books.sum(axis=0)[:3] == pytest.approx(totals, rel=0.02)
    assert books[-1, 3] == closing


def test_a_worked_example():
    # Day one passes through 2, 1, 0 and -1. Day two opens at 5 and closes at 4.
    assert keep_books(2, [6, 0], [3, 1], lead_time=1).tolist() == [
        [0.75, 0.25, 1, -1, 6],
        [4.5, 0, 0, 4, 0],
    ]
