"""Routes pass bodies on unparsed, so the types of their requests and answers are listed here."""

from typing import Any, get_args

from pydantic import BaseModel, Field, create_model

from truckload.contract import answers, backtest, forecast, history, requests
from truckload.contract.fields import Model
from truckload.contract.imports import ImportAnswer, ImportOptions, TableName
from truckload.contract.jobs import Job, JobRequest
from truckload.contract.network import NetworkAnswer, NetworkRequest
from truckload.contract.orders import OrdersAnswer, OrdersRequest
from truckload.contract.schedule import ScheduleRequest
from truckload.contract.schedule_answer import ScheduleAnswer

_TEXTS: dict[str, Any] = dict.fromkeys(get_args(TableName), (str | None, None))
ImportTexts = create_model(
    "ImportTexts",
    __base__=Model,
    __doc__="The form's fields as JSON. Each file is the text of a CSV file or an EDI message.",
    **_TEXTS,
    options=(ImportOptions, Field(default_factory=ImportOptions)),
)

ROUTE_TYPES: dict[str, tuple[type[BaseModel] | None, type[BaseModel]]] = {
    "orders": (OrdersRequest, OrdersAnswer),
    "network": (NetworkRequest, NetworkAnswer),
    "schedule": (ScheduleRequest, ScheduleAnswer),
    "optimize": (requests.OptimizeRequest, answers.OptimizeAnswer),
    "evaluate": (requests.EvaluateRequest, answers.Evaluation),
    "simulate": (requests.SimulateRequest, answers.SimulateAnswer),
    "sweep": (requests.SweepRequest, answers.SweepAnswer),
    "dispatch": (requests.DispatchRequest, answers.DispatchAnswer),
    "allocate": (requests.AllocateRequest, answers.AllocateAnswer),
    "import": (ImportTexts, ImportAnswer),
    "forecast": (forecast.ForecastRequest, forecast.ForecastAnswer),
    "fit": (history.FitRequest, history.FitAnswer),
    "backtest": (backtest.BacktestRequest, backtest.BacktestAnswer),
    "submit_job": (JobRequest, Job),
    "read_job": (None, Job),
    "cancel_job": (None, Job),
}
CACHED_ROUTES = ("schedule", "optimize", "evaluate", "simulate", "sweep", "dispatch")
