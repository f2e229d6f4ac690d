import numpy as np
import pytest

from truckload.engine.forecasting.cleaning import clean
from truckload.engine.forecasting.odd_sales import find_odd_sales
from truckload.engine.forecasting.sold_out import find_sold_out


def steady(rates=(20, 12, 6), periods=112, seed=0):
    return np.random.default_rng(seed).poisson(rates, (periods, len(rates))).astype(float)


def odd(demand, week=7, events=None):
    return [(sale.period, sale.item) for sale in find_odd_sales(demand, week, events)]


@pytest.mark.parametrize("times", [3, 10, 250, 1e6])
@pytest.mark.parametrize(
    ("week", "periods", "at"), [(7, 112, 0), (7, 112, 40), (7, 112, 111), (1, 30, 9), (1, 30, 29)]
)
def test_one_large_sale_is_found_wherever_it_falls(times, week, periods, at):
    demand = steady(periods=periods)
    demand[at, 0] += 20 * times
    (sale,) = find_odd_sales(demand, week)
    assert (sale.period, sale.item, sale.sold) == (at, 0, demand[at, 0])
    assert sale.counted_as == pytest.approx(20, abs=7)


@pytest.mark.parametrize(("rate", "first"), [(0.05, 0), (6, 108), (6, 110), (0, 0)])
def test_it_is_found_on_a_slow_a_new_and_an_unsold_item(rate, first):
    demand = steady((20, 12, rate))
    demand[:first, 2] = 0
    demand[-1, 2] += 1500
    (sale,) = find_odd_sales(demand, 7)
    assert (sale.period, sale.item) == (111, 2)
    assert sale.counted_as <= 2 * rate


@pytest.mark.parametrize("sizes", [(1500, 1400), (1500, 600), (1e6, 1500)])
def test_two_slips_do_not_vouch_for_each_other(sizes):
    demand = steady()
    demand[[20, 90], 2] = sizes
    assert odd(demand) == [(20, 2), (90, 2)]


@pytest.mark.parametrize(
    ("periods", "items", "times"),
    [
        pytest.param(slice(300, None, 40), 2, 50, id="recurring orders"),
        pytest.param(slice(100, 104), 2, 30, id="a promotion"),
        pytest.param(slice(-2, None), 2, 30, id="a step two days ago"),
        pytest.param(slice(-30, None), 2, 10, id="a step a month ago"),
        pytest.param([20, 384], 2, 50, id="the same day of two years"),
        pytest.param(-1, slice(None), 4, id="a peak of the whole site"),
        pytest.param(200, slice(None), 20, id="a festival"),
    ],
)
def test_high_sales_with_a_pattern_are_demand(periods, items, times):
    demand = steady(periods=400)
    busy = np.random.default_rng(1).poisson(times * np.array([20, 12, 6]), (400, 3))
    demand[periods, items] = busy[periods, items]
    assert odd(demand) == []


@pytest.mark.parametrize(("items", "units"), [([0, 1, 2], 900), ([1, 2], 200)])
def test_one_order_for_most_of_a_few_items_is_no_peak(items, units):
    demand = steady()
    demand[50, items] += units
    assert odd(demand) == [(50, item) for item in items]


@pytest.mark.parametrize("second", [51, 54])
def test_a_huge_order_in_two_parts_is_no_promotion(second):
    demand = steady()
    demand[[50, second], 2] = 800, 700
    assert odd(demand) == [(50, 2), (second, 2)]


def test_the_days_of_a_promotion_may_be_very_uneven():
    demand = steady()
    demand[50:52, 2] = 400, 60
    assert odd(demand) == []


def test_a_slip_is_found_among_recurring_orders_and_on_a_peak_day():
    demand = steady()
    demand[::14, 2] += 300
    demand[30, 2] = 30_000
    demand[50] *= 3
    demand[50, 0] = 5000
    assert odd(demand) == [(30, 2), (50, 0)]


def test_an_event_explains_a_high_day_but_not_an_absurd_one():
    demand, events = steady(), np.zeros((112, 3), bool)
    demand[[40, 60, 80], [2, 1, 0]] = 400, 1e6, 200
    events[[40, 60]] = True
    assert odd(demand, events=events) == [(60, 1), (80, 0)]


def test_a_first_bulk_order_is_demand_at_a_wholesaler_only():
    random = np.random.default_rng(1)
    lumpy = np.rint(random.lognormal(1.5, 1.6, (112, 40))) * (random.random((112, 40)) < 0.3)
    for demand, found in ((lumpy, False), (steady([9] * 40), True)):
        demand[:, 0] = steady()[:, 2]
        demand[70, 0] = 150
        assert ((70, 0) in odd(demand)) == found
        demand[70, 0] = 15_000
        assert (70, 0) in odd(demand)


def test_a_slip_on_every_item_does_not_pass_for_a_wholesaler():
    demand = steady([9] * 40)
    demand[np.arange(40), np.arange(40)] = 500
    assert odd(demand) == [(at, at) for at in range(40)]


@pytest.mark.parametrize("week", [1, 7])
def test_ordinary_sales_are_left_almost_alone(week):
    random = np.random.default_rng(2)
    rates = 10 ** random.uniform(-1.5, 2.5, 500)
    demand = random.negative_binomial(rates / 2, 1 / 3, (150, 500)).astype(float)
    cleaned = clean(demand, week)
    assert len(cleaned.odd) <= 15
    assert cleaned.sold_out.any(axis=0).sum() <= 10


@pytest.mark.parametrize(
    ("days", "empty", "found"),
    [
        (24, True, 24),
        (24, None, 24),
        (24, False, 0),
        (2, True, 2),
        (2, None, 0),
        (60, True, 60),
        (60, None, 0),
        (120, True, 0),
    ],
)
def test_a_silence_is_a_stock_out_by_its_length_and_the_stock(days, empty, found):
    demand = steady(periods=200)
    demand[-days:, 0] = 0
    cleaned = clean(demand, 7, out_of_stock=None if empty is None else np.full(3, empty))
    assert cleaned.sold_out.sum(axis=0).tolist() == [found, 0, 0]
    assert cleaned.demand[-days:, 0].mean() == pytest.approx(20 if found else 0, rel=0.2)


def test_a_past_stock_out_is_filled_weekday_by_weekday():
    whole = np.tile([[5.0, 3], [5, 3], [5, 3], [5, 3], [9, 3], [30, 3], [0, 3]], (16, 1))
    demand = whole.copy()
    demand[70:91, 0] = 0
    assert clean(demand, 7, out_of_stock=np.zeros(2, bool)).demand == pytest.approx(whole)


def test_a_closed_site_and_a_slow_item_are_not_sold_out():
    demand = steady((20, 12, 0))
    demand[::10, 2] = 1
    demand[60:74] = 0
    demand[-20:, 2] = 0
    assert not find_sold_out(demand, 7, out_of_stock=np.ones(3, bool)).any()
