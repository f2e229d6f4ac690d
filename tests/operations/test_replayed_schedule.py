import pytest

from benchmarks.generated_sales import backtest_request
from truckload.contract.backtest import BacktestRequest
from truckload.contract.parsing import parse
from truckload.operations.backtest import backtest


def replayed(body):
    answer = backtest(parse(BacktestRequest, body | {"policies": ["schedule"]}))
    return answer.results["schedule"].series.trucks


@pytest.mark.parametrize(("time_unit", "unmet"), [("day", "wait"), ("week", "lost")])
def test_changing_later_sales_changes_no_earlier_decision(time_unit, unmet):
    weeks = 3 if time_unit == "day" else 12
    body = backtest_request("promotions", time_unit, 1, 5, weeks_known=14, weeks_replayed=weeks)
    body["unmet"] = unmet
    trucks = replayed(body)
    day = trucks[len(trucks) // 2].date
    changed = [
        row | {"quantity": 3 * row["quantity"], "in_stock": False} if row["date"] >= day else row
        for row in body["history"]
    ]
    others = replayed(body | {"history": changed})
    earlier = [truck for truck in trucks if truck.date <= day]
    assert len(earlier) > 1
    assert [truck for truck in others if truck.date <= day] == earlier
    assert others != trucks
