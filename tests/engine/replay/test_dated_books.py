import numpy as np
import pytest

from truckload.engine.replay.books import ShelfRules, Shelves
from truckload.engine.replay.truck_times import TruckTimes


@pytest.mark.parametrize("lost", [False, True])
@pytest.mark.parametrize("life", [0, 1, 2, 5])
def test_the_books_agree_with_following_every_unit(lost, life):
    random = np.random.default_rng(life)
    rules = ShelfRules(lost, closing=True, shelf_life=np.array([life, 3]))
    shelves = Shelves(np.array([6, 0]), 1, 0, rules)
    last_day = (lambda day: day + life - 1) if life else (lambda day: 10**6)
    units, waiting, coming = [last_day(0)] * 6, 0, {}
    for day in range(200):
        lots = {last: units.count(last) for last in units if life}
        assert dict(shelves.lots(0)) == lots
        shipped, takes, demand = map(int, random.integers(0, [8, 4, 8]))
        books = shelves.pass_period(np.array([shipped, 1]), np.array([demand, 0]), takes)

        coming[day + takes] = coming.get(day + takes, 0) + shipped
        units += [last_day(day)] * coming.pop(day, 0)
        units, waiting = units[waiting:], max(waiting - len(units), 0)
        short = max(demand - len(units), 0)
        units, waiting = units[demand:], waiting + (0 if lost else short)
        expired = units.count(day)
        units = units[expired:]
        seen = [books.short, books.expired, books.on_hand, books.waiting, shelves.on_order]
        expected = [short, expired, len(units), waiting, sum(coming.values())]
        assert [column[0] for column in seen] == expected


def test_trucks_leave_on_dispatch_days_and_wait_for_a_receiving_day():
    weekday = np.arange(28) % 7
    truck_times = TruckTimes(np.isin(weekday, [0, 3]), weekday < 5, 2, 0, seed=0)
    assert np.flatnonzero(truck_times.decisions(1, 1))[:3].tolist() == [3, 7, 10]
    assert np.flatnonzero(truck_times.decisions(0, 4))[:3].tolist() == [0, 7, 14]
    assert [truck_times.actual_time(day) for day in (0, 3)] == [2, 4]


def test_arrivals_scatter_around_the_promised_time():
    always = np.ones(3000, bool)
    truck_times = TruckTimes(always, always, 6, 2, seed=0)
    times = [truck_times.actual_time(day) for day in range(2900)]
    assert (np.mean(times), np.std(times)) == pytest.approx((6, 2), abs=0.15)
    assert truck_times.promised_time(5) == 6
