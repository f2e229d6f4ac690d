"""When should a truck leave, and what goes on it?

`__all__` is all that is public. Its names load on first use, since importing any module of the
package runs this one.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from truckload.contract.answers import (
        AllocateAnswer,
        DispatchAnswer,
        Evaluation,
        OptimizeAnswer,
        SimulateAnswer,
        SweepAnswer,
    )
    from truckload.contract.backtest import BacktestAnswer
    from truckload.contract.errors import (
        Cancelled,
        InvalidRequest,
        NoFiniteOptimum,
        TooLarge,
        TruckloadError,
    )
    from truckload.contract.forecast import ForecastAnswer
    from truckload.contract.history import FitAnswer
    from truckload.contract.imports import ImportAnswer, InvalidFile
    from truckload.contract.network import NetworkAnswer
    from truckload.contract.orders import OrdersAnswer
    from truckload.contract.plan import PlanAnswer
    from truckload.contract.schedule_answer import ScheduleAnswer
    from truckload.contract.watch import Watch
    from truckload.operations.python_api import (
        allocate,
        backtest,
        dispatch,
        evaluate,
        fit,
        forecast,
        import_files,
        network,
        optimize,
        plan,
        schedule,
        simulate,
        sweep,
        write_orders,
    )

    __version__: str

__all__ = [
    "AllocateAnswer",
    "BacktestAnswer",
    "Cancelled",
    "DispatchAnswer",
    "Evaluation",
    "FitAnswer",
    "ForecastAnswer",
    "ImportAnswer",
    "InvalidFile",
    "InvalidRequest",
    "NetworkAnswer",
    "NoFiniteOptimum",
    "OptimizeAnswer",
    "OrdersAnswer",
    "PlanAnswer",
    "ScheduleAnswer",
    "SimulateAnswer",
    "SweepAnswer",
    "TooLarge",
    "TruckloadError",
    "Watch",
    "__version__",
    "allocate",
    "backtest",
    "dispatch",
    "evaluate",
    "fit",
    "forecast",
    "import_files",
    "network",
    "optimize",
    "plan",
    "schedule",
    "simulate",
    "sweep",
    "write_orders",
]

_HOMES = (
    "contract.errors",
    "contract.watch",
    "contract.answers",
    "contract.history",
    "contract.backtest",
    "contract.imports",
    "contract.plan",
    "contract.forecast",
    "contract.orders",
    "contract.network",
    "contract.schedule_answer",
    "operations.python_api",
)

if not TYPE_CHECKING:

    def __getattr__(name):
        if name == "__version__":
            return import_module("importlib.metadata").version("truckload")
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(f"truckload.{home}"), name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'truckload' has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})
