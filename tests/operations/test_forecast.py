import datetime

import numpy as np
import pytest
from scipy.stats import nbinom

from truckload.contract.errors import Cancelled, InvalidRequest, TooLarge
from truckload.contract.forecast import DemandDrivers, Forecast, ForecastRequest
from truckload.contract.parsing import parse
from truckload.contract.watch import Watch
from truckload.engine.dated_demand import DatedDemand
from truckload.engine.forecasting.dated import batches
from truckload.engine.forecasting.sales import read_history
from truckload.operations.forecast import ReplayForecaster, demand_forecast, forecast
from truckload.operations.forecasting.forecast_outlook import quantiles

MONDAY = datetime.date(2024, 1, 1)
WEEKDAYS = np.array([0.8, 0.8, 0.9, 1.1, 1.6, 1.8, 0])


def date(day):
    return str(MONDAY + datetime.timedelta(int(day)))


def rows(table, every=1, first=0, **more):
    """Rows for the cells of (periods, items) that are neither 0 nor NaN."""
    return [
        {"sku": f"S{item:02}", "date": date(first + period * every)}
        | {"quantity": float(table[period, item]), **more}
        for period, item in np.argwhere(np.nan_to_num(table)).tolist()
    ]


def draw(means, seed=0):
    return np.random.default_rng(seed).poisson(means).astype(float)


def ask(sales, every=1, **options):
    body = {"history": rows(sales, every), "today": date(len(sales) * every)}
    body["time_unit"] = "day" if every == 1 else "week"
    return forecast(parse(ForecastRequest, body | options))


def means(answer):
    """Shaped (periods, items)."""
    return np.array([item.mean for item in answer.forecast.items]).T


def codes(answer):
    return {(warning.code, warning.sku) for warning in answer.warnings}


def promoted(weeks, items=8, seed=1):
    """Weekly means of 50 that a promotion triples and then dents, and the promotions' events."""
    on = np.random.default_rng(seed).random((weeks, items)) < 0.15
    on[-6:] = False
    on[-3] = True
    after = np.roll(on, 1, axis=0) & ~on
    events = [
        {"sku": f"S{item:02}", "date": date(7 * week), "promotion": 1}
        for week, item in np.argwhere(on).tolist()
    ]
    return 50 * np.where(on, 3, np.where(after, 0.7, 1)), events


class TestCalendar:
    def test_weekdays_and_a_closed_sunday_are_learnt_from_any_weekday(self):
        truth = np.resize(WEEKDAYS, 157)[:, None] * np.full(8, 20)
        found = means(ask(draw(truth[:143]), horizon=14))
        assert found.reshape(2, 7, -1).mean(axis=(0, 2)) == pytest.approx(truth[150:, 0], rel=0.07)

    def test_a_single_item_learns_its_closed_sunday_too(self):
        truth = np.resize(WEEKDAYS, 147)[:, None] * 20
        assert means(ask(draw(truth[:140]), horizon=7)) == pytest.approx(
            truth[140:], rel=0.2, abs=0.5
        )

    def test_a_moving_holiday_is_closed_and_its_eve_is_busy(self):
        thanksgivings = [
            (datetime.date(y, 11, d) - MONDAY).days for y, d in [(2024, 28), (2025, 27)]
        ]
        truth = np.full((thanksgivings[1] + 3, 8), 20.0)
        truth[thanksgivings], truth[np.subtract(thanksgivings, 1)] = 0, 40
        found = means(ask(draw(truth[:-6]), holidays="us", horizon=6)).mean(axis=1)
        assert found[3] == 0
        assert found[2] > 30
        assert found[[0, 1, 4, 5]] == pytest.approx(20, rel=0.15)

    def test_christmas_is_learnt_without_a_country(self):
        truth = np.full((720, 6), 10.0)
        truth[359] = 0
        answer = ask(draw(truth), horizon=7)
        closed = [
            day for day, row in zip(answer.dates, means(answer), strict=True) if not row.any()
        ]
        assert closed == ["2025-12-25"]

    def test_a_season_is_seen_coming(self):
        weeks = np.arange(150)
        truth = (30 + 60 * np.exp(-(((weeks % 52 - 40) / 3) ** 2)))[:, None] * np.ones(12)
        found = means(ask(draw(truth[:138]), 7, horizon=12)).mean(axis=1)
        assert found.argmax() == truth[138:, 0].argmax()
        assert abs(found / truth[138:, 0] - 1).mean() < 0.1

    def test_a_trend_is_followed(self):
        truth = 50 * 1.015 ** np.arange(49)[:, None] * np.ones(12)
        found = means(ask(draw(truth[:45]), 7, horizon=4)).mean(axis=1)
        assert found == pytest.approx(truth[45:, 0], rel=0.06)

    def test_weeks_count_back_from_any_weekday(self):
        answer = ask(np.full((73, 3), 10.0), time_unit="week", horizon=2)
        assert answer.dates == [date(73), date(80)]
        assert means(answer) == pytest.approx(70, rel=0.02)

    @pytest.mark.parametrize(("every", "chance"), [(1, 0.25), (7, 0.5)])
    def test_a_customer_who_orders_in_bursts_is_not_taken_for_closed(self, every, chance):
        orders = np.random.default_rng(8).random((150, 1)) < chance
        sales = draw(orders * np.full(8, 40))
        assert means(ask(sales, every)).mean() == pytest.approx(40 * chance, rel=0.3)

    def test_a_christmas_peak_counts_once(self):
        sales = np.full((1085, 1), 20.0)
        sales[[357, 358, 722, 723]], sales[[359, 724]] = 60, 0
        found = means(ask(sales, holidays="US", horizon=4))[:, 0]
        assert found == pytest.approx([20, 20, 60, 60], rel=0.2)

    @pytest.mark.parametrize(("items", "every"), [(6, 1), (1, 1), (1, 7)])
    def test_days_missing_at_the_end_are_no_fall_in_demand(self, items, every):
        sales = draw(np.full((90, items), 20))
        answer = ask(sales, every, today=date(90 * every + 9), horizon=7)
        assert means(answer).mean() == pytest.approx(20, rel=0.1)
        assert ("no_recent_sales", None) in codes(answer)


class TestEvents:
    def test_promotions_and_their_dip_are_learnt_and_leave_ordinary_weeks_alone(self):
        truth, events = promoted(64)
        found = means(ask(draw(truth[:60]), 7, events=events, horizon=4)).mean(axis=1)
        assert found == pytest.approx([50, 150, 35, 50], rel=0.1)

    def test_an_item_that_was_never_promoted_learns_from_the_others(self):
        truth, events = promoted(64)
        truth[:60, 0] = 50
        events = [one for one in events if one["sku"] != "S00" or one["date"] >= date(420)]
        assert means(ask(draw(truth[:60]), 7, events=events))[1, 0] == pytest.approx(150, rel=0.15)

    def test_prices_give_an_elasticity(self):
        price = np.random.default_rng(2).choice([2, 2, 2, 1.8, 1.5], (62, 6))
        price[60], price[61] = 2, 1.6
        events = [
            {"sku": r["sku"], "date": r["date"], "price": r["quantity"]} for r in rows(price, 7)
        ]
        truth = 80 * (price / 2) ** -2.5
        found = means(ask(draw(truth[:60]), 7, events=events, horizon=2)).mean(axis=1)
        assert found == pytest.approx(truth[60:, 0], rel=0.08)

    def test_each_name_has_its_own_effect_on_every_item(self):
        truth, events = np.full((150, 5), 20.0), []
        for start in range(5, 150, 23):
            for name, day, factor in (("fair", start, 2.5), ("roadworks", start + 4, 0.5)):
                truth[day : day + 2] *= factor
                events.append({"name": name, "date": date(day), "until": date(day + 1)})
        found = means(ask(draw(truth[:141]), events=events, horizon=9)).mean(axis=1)
        assert found == pytest.approx(truth[141:, 0], rel=0.15)

    def test_a_huge_sale_under_an_event_is_not_odd(self):
        sales = draw(np.full((120, 3), 6))
        sales[100, 0] = 200
        assert [one.quantity for one in ask(sales).items[0].set_aside] == [200]
        event = {"sku": "S00", "date": date(100), "name": "festival"}
        told = ask(sales, events=[event])
        assert told.items[0].set_aside == []
        assert means(told)[:, 0].mean() < 12

    def test_events_that_stop_before_today_are_pointed_out(self):
        events = [{"sku": "S00", "date": date(7 * week), "price": 2} for week in range(20)]
        assert ("no_coming_events", None) in codes(
            ask(draw(np.full((20, 3), 30)), 7, events=events)
        )


class TestOwnForecast:
    @staticmethod
    def blended(own_of):
        """The error with the user's forecast, that without it, and the variance of each."""
        truth = 100 * np.random.default_rng(3).lognormal(0, 0.4, (70, 10))
        own = rows(own_of(truth), 7)
        answers = [ask(draw(truth[:66]), 7, own_forecast=given, horizon=4) for given in (own, [])]
        errors = [abs(means(answer) - truth[66:]).mean() / 100 for answer in answers]
        spreads = [np.mean([np.subtract(i.high, i.low) for i in one.items]) for one in answers]
        return *errors, spreads[0] / spreads[1]

    @pytest.mark.parametrize("bias", [1, 1.6])
    def test_a_good_one_is_followed_whatever_its_bias_and_narrows_the_band(self, bias):
        error, alone, spread = self.blended(lambda truth: truth * bias)
        assert error < 0.04 < 0.25 < alone
        assert spread < 0.5

    def test_a_useless_one_does_no_harm(self):
        error, alone, spread = self.blended(lambda truth: truth[::-1, ::-1] * 2)
        assert error < 1.05 * alone
        assert spread == pytest.approx(1, abs=0.2)

    def test_without_a_record_it_is_taken_as_given_for_the_periods_it_names(self):
        sales = draw(np.full((70, 3), 20))
        own = [{"sku": "S01", "date": date(day), "quantity": q} for day, q in [(72, 90), (73, 0)]]
        expected = means(ask(sales))
        expected[2:4, 1] = 90, 0
        answer = ask(sales, own_forecast=own)
        assert means(answer) == pytest.approx(expected)
        assert not answer.warnings

    def test_a_week_that_its_record_overrules_is_pointed_out(self):
        sales, own = draw(np.full((40, 3), 100)), draw(np.full((44, 3), 100), seed=1)
        own[:40] *= np.random.default_rng(2).lognormal(0, 0.5, (40, 3))
        own[42, 1] = 900
        (warning,) = ask(sales, 7, own_forecast=rows(own, 7)).warnings
        assert (warning.code, warning.sku) == ("own_forecast_overruled", "S01")
        assert f"from {date(42 * 7)} you expect 900" in warning.message

    def test_weekly_totals_among_daily_sales_are_pointed_out(self):
        own = rows(np.full((4, 1), 140), 7, first=21)
        assert ("weekly_own_forecast", None) in codes(ask(np.full((21, 1), 20), own_forecast=own))

    def test_it_gives_a_new_item_a_forecast(self):
        own = [{"sku": "NEW", "date": date(71), "quantity": 40}]
        answer = ask(draw(np.full((70, 3), 20)), own_forecast=own, horizon=3)
        item = answer.items[0]
        assert ("own_forecast_ends", "NEW") in codes(answer)
        assert (item.sku, item.pattern, item.mean) == ("NEW", "never_sold", [0, 40, 0])
        assert 5 < item.low[1] < 40 < item.high[1] < 90


class TestStockOuts:
    def test_marked_periods_are_not_low_demand(self):
        sales = draw(np.full((140, 4), 20))
        sales[-40:, 0] = 0
        marks = [
            {"sku": "S00", "date": date(d), "quantity": 0, "in_stock": False}
            for d in range(100, 140)
        ]
        found = means(ask(sales, history=rows(sales) + marks))
        assert found[:, 0].mean() == pytest.approx(20, rel=0.1)

    def test_sales_cut_short_by_the_shelf_are_made_up_for(self):
        sales = draw(np.full((60, 20), 20)).clip(max=21)
        history = [row | {"in_stock": row["quantity"] < 21} for row in rows(sales, 7)]
        assert sales.mean() < 18.8
        assert means(ask(sales, 7, history=history, horizon=2)).mean() == pytest.approx(
            20, rel=0.04
        )

    def test_a_last_run_without_sales_is_read_by_the_stock(self):
        sales = draw(np.full((140, 4), 20))
        sales[-24:, 0] = 0
        for options in ({}, {"out_of_stock": [{"sku": "S00"}]}):
            answer = ask(sales, horizon=7, **options)
            assert means(answer)[:, 0].mean() == pytest.approx(20, rel=0.1)
            assert ("sold_out", "S00") in codes(answer)
        stocked = ask(sales, horizon=7, out_of_stock=[])
        assert means(stocked)[:, 0].mean() < 6
        assert ("stopped_selling", "S00") in codes(stocked)

    def test_an_item_that_is_back_resumes_its_level(self):
        sales = draw(np.full((140, 4), 20))
        sales[-42:-2, 0] = 0
        assert means(ask(sales, horizon=7))[:, 0].mean() == pytest.approx(20, rel=0.15)


class TestLaw:
    @pytest.mark.parametrize("wander", [0, 0.04])
    def test_the_upper_quantiles_of_a_span_are_right(self, wander):
        random = np.random.default_rng(4)
        level = random.lognormal(1.5, 0.7, 300) * np.exp(
            random.normal(0, wander, (160, 300)).cumsum(0)
        )
        sales = draw(random.gamma(level / 2, 2))
        request = parse(ForecastRequest, {"history": rows(sales[:150]), "today": date(150)})
        made, _ = demand_forecast(request, [f"S{item:02}" for item in range(300)], 10)
        mean, variance = DatedDemand.of(made.items, 0, 10, 7).for_stocking(0.1).cumulative()
        # The true law, by many more draws of the same future.
        paths = level[149] * np.exp(random.normal(0, wander, (200, 10, 300)).cumsum(axis=1))
        demand = draw(random.gamma(paths / 2, 2)).cumsum(axis=1)
        passed = (demand > quantiles(mean, variance, 0.9).T).mean(axis=(0, 2))
        assert passed[[2, 5, 9]] == pytest.approx(0.095, abs=0.03)

    @pytest.mark.parametrize(("surge", "least", "most"), [(1, 0.8, 1.25), (6, 1.5, 8)])
    def test_rare_surges_widen_the_law_of_the_units_short(self, surge, least, most):
        random = np.random.default_rng(5)
        level = 60 * np.where(random.random((80, 60)) < 0.01, surge, 1)
        answer = ask(draw(random.gamma(level / 4, 4)), 7, keep_odd_sales=True)
        assert least < answer.forecast.items[0].shortfall < most

    def test_quantiles_agree_with_scipy(self):
        mean = np.random.default_rng(5).lognormal(1, 3, 300)
        variance = mean * np.random.default_rng(6).uniform(1.01, 50, 300)
        for share in (0.1, 0.9, 0.98):
            expected = nbinom.ppf(share, mean**2 / (variance - mean), mean / variance)
            assert quantiles(mean, variance, share).tolist() == expected.tolist()

    def test_the_horizon_changes_no_number(self):
        truth, events = promoted(44)
        laws = []
        for horizon in (1, 3, 40):
            made = ask(draw(truth[:40]), 7, events=events, horizon=horizon).forecast
            assert len(made.items[0].mean) == horizon
            laws.append(DatedDemand.of(parse(Forecast, made.model_dump()).items, 2, 24, 1))
        for law in laws[1:]:
            assert all(np.array_equal(*pair) for pair in zip(law, laws[0], strict=True))

    def test_sales_from_today_on_and_the_order_of_rows_change_nothing(self):
        sales = draw(np.full((100, 4), 9))
        later = rows(np.full((30, 6), 999), first=100) + rows(np.ones((1, 1)), first=9000)
        assert ask(sales, history=(rows(sales) + later)[::-1]) == ask(sales)

    def test_accuracy_is_stated_beside_the_naive_forecast(self):
        accuracy = ask(draw(np.full((140, 30), 10))).accuracy
        # Poisson sales of 70 a week miss their mean by 9.5%, and the week before by 13.5%.
        assert (accuracy.span, accuracy.error) == (7, pytest.approx(0.1, abs=0.015))
        assert accuracy.naive_error == pytest.approx(0.135, abs=0.02)
        assert abs(accuracy.bias) < 0.03
        assert ask(draw(np.full((20, 3), 10))).accuracy is None

    @pytest.mark.filterwarnings("error")
    @pytest.mark.parametrize("seed", range(24))
    def test_any_history_gives_a_bounded_forecast(self, seed):
        random = np.random.default_rng(seed)
        every, shape = (1, 7)[seed % 2], ((1, 2, 5, 9, 60, 130)[seed // 4], random.integers(1, 5))
        sales = random.lognormal(random.uniform(-3, 14), 1, shape) * (
            random.random(shape) < random.random()
        )
        sales[0, 0] = 1
        history = [row | {"in_stock": bool(random.random() < 0.8)} for row in rows(sales, every)]
        drivers = {
            "events": [
                {
                    "date": date(day),
                    "price": random.uniform(1, 9),
                    "promotion": random.random(),
                    "name": "x",
                }
                for day in random.integers(-9, (len(sales) + 9) * every, 6)
            ],
            "own_forecast": rows(sales[::-1], every, first=2 * every),
            "holidays": "DE-BY",
        }
        answer = ask(sales, every, history=history, **(drivers if seed % 4 > 1 else {}))
        assert 0 <= means(answer).min() <= means(answer).max() <= 100 * sales.max()
        assert all(np.less_equal(item.low, item.high).all() for item in answer.items)


class TestSites:
    @staticmethod
    def network():
        """Site 3 never had a promotion, and lacks the rows of its last week but one."""
        on = np.random.default_rng(7).random((41, 4, 4)) < 0.2
        on[:, 3], on[39], on[40] = False, False, True
        sales = draw(40 * np.where(on, [1, 1, 4, 4], 1))[:40]
        sales[38, 3] = 0
        history = [row for site in range(4) for row in rows(sales[:, site], 7, site=site)]
        events = [
            {"site": site, "sku": f"S{item:02}", "date": date(7 * week), "promotion": 1}
            for week, site, item in np.argwhere(on).tolist()
        ]
        return {
            "history": history,
            "events": events,
            "today": date(280),
            "time_unit": "week",
            "horizon": 1,
        }

    def test_a_site_learns_each_skus_promotions_from_the_other_sites(self):
        answer = forecast(parse(ForecastRequest, self.network()))
        found = [item.mean[0] for item in answer.forecast.items if item.site == "3"]
        assert found == pytest.approx([40, 40, 160, 160], rel=0.2)

    @pytest.mark.parametrize("cells", [200, 50])
    def test_batches_keep_every_series_in_its_place(self, monkeypatch, cells):
        monkeypatch.setitem(batches._MOST_CELLS, 1, cells)
        rates = 100.0 + 10 * np.arange(12).reshape(4, 3)
        history = [row for at in range(4) for row in rows(np.tile(rates[at], (4, 1)), 7, site=at)]
        answer = ask(np.ones((4, 1)), 7, history=history, horizon=1)
        assert means(answer)[0] == pytest.approx(rates.ravel(), rel=0.02)
        assert [item.site for item in answer.items] == list("000111222333")


class TestReplay:
    def test_a_refit_is_the_forecast_and_a_carried_one_is_close_to_it(self):
        sales = draw(np.resize(WEEKDAYS, 120)[:, None] * np.arange(5, 45, 5))
        sales[112:, 7] *= 2
        skus = [f"S{item:02}" for item in range(8)]
        replay = ReplayForecaster(DemandDrivers(), skus, read_history(rows(sales), skus, "day"), 7)
        assert (
            pytest.approx(means(ask(sales[:112], horizon=7)), abs=1e-4)
            == replay.demand(sales[:112]).mean.T
        )
        carried = replay.demand(sales[:116]).mean.sum(axis=1)
        assert carried[:7] == pytest.approx(
            means(ask(sales[:116], horizon=7)).sum(axis=0)[:7], rel=0.1
        )
        assert carried[7] > 1.1 * 7 * 40


class TestRefusals:
    @pytest.mark.parametrize(
        ("options", "pointer", "words"),
        [
            ({"holidays": "Narnia"}, "/holidays", "such as US or DE-BY"),
            ({"holidays": "XX"}, "/holidays", "No holidays are known for XX"),
            ({"holidays": "DE-QQ"}, "/holidays", "BY"),
            ({"today": date(0)}, "/today", "no row before today"),
            ({"today": date(2000)}, "/today", "over three years"),
            ({"today": "9999-12-31"}, "/today", "must lie between"),
            (
                {"events": [{"date": date(5), "until": date(4)}]},
                "/events/0/until",
                "before it begins",
            ),
            ({"events": [{"date": date(5), "site": "N"}]}, "/events/0/site", "no row of site N"),
            (
                {"history": rows(np.ones((1, 1)), site="N") + rows(np.ones((1, 1)))},
                "/history/1/site",
                "must too",
            ),
        ],
    )
    def test_the_fault_is_named(self, options, pointer, words):
        with pytest.raises(InvalidRequest, match=words) as refusal:
            ask(np.ones((20, 2)), **options)
        assert refusal.value.errors[0].pointer == pointer

    def test_too_many_skus(self):
        with pytest.raises(TooLarge, match="5,000 SKUs"):
            ask(np.ones((1, 5001)))

    def test_it_can_be_cancelled(self):
        request = parse(ForecastRequest, {"history": rows(np.ones((20, 2))), "today": date(20)})
        with pytest.raises(Cancelled):
            forecast(request, Watch(cancelled=lambda: True))
