import numpy as np
import pytest

from truckload.history.books import keep_books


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


@pytest.mark.parametrize("lead_time", [0, 0.3, 2, 2.5, 1e6])
def test_the_books_agree_with_a_clock(lead_time):
    random = np.random.default_rng(1)
    demand = random.poisson(3, 6000)
    shipped = np.zeros_like(demand)
    shipped[2::2] = (demand[::2] + demand[1::2])[:-1]
    opening = round(3 * min(lead_time, 3)) + 4
    books = keep_books(np.array([opening]), shipped[:, None], demand[:, None], lead_time, seed=0)
    held, waited, short, closing = by_the_clock(opening, shipped, demand, lead_time, random)
    assert books.on_hand.sum() == pytest.approx(held, rel=0.02, abs=10)
    assert books.waiting.sum() == pytest.approx(waited, rel=0.02)
    assert books.short.sum() == pytest.approx(short, rel=0.02)
    assert books.closing[-1, 0] == closing


def test_a_worked_example():
    books = keep_books(np.array([2]), np.array([[6], [0]]), np.array([[3], [1]]), 1, seed=0)
    # Day one passes through 2, 1, 0 and -1. Day two opens at 5 and closes at 4.
    assert books.on_hand[:, 0].tolist() == [0.75, 4.5]
    assert books.waiting[:, 0].tolist() == [0.25, 0]
    assert books.short[:, 0].tolist() == [1, 0]
    assert books.closing[:, 0].tolist() == [-1, 4]
