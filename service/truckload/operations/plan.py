"""From export files to today's trucks: import, fit, optimize and dispatch."""

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.errors import InvalidRequest
from truckload.contract.history import FitRequest
from truckload.contract.imports import ImportAnswer
from truckload.contract.parsing import parse
from truckload.contract.plan import PlanAnswer, PlanRequest
from truckload.contract.problem import Problem
from truckload.contract.requests import DispatchRequest, OptimizeRequest
from truckload.contract.watch import UNWATCHED, Watch
from truckload.operations.dispatch import dispatch
from truckload.operations.fit import fit
from truckload.operations.import_gaps import refuse_gaps
from truckload.operations.imports import import_files
from truckload.operations.optimize import optimize
from truckload.operations.orderable import orderable_part


def plan(request: PlanRequest, watch: Watch = UNWATCHED) -> PlanAnswer:
    imported = import_files(request, watch.part(0, 0.1))
    refuse_gaps(imported)
    problem, fit_warnings = _problem(request, imported, watch.part(0.1, 0.2))
    search = request.model_dump(include={"policies", "seed", "time_limit"})
    optimization = optimize(
        parse(OptimizeRequest, {"problem": orderable_part(problem, "/truck")} | search),
        watch.part(0.2, 0.95),
    )
    best = optimization.results[optimization.best]
    decision = dispatch(
        parse(
            DispatchRequest, {"problem": problem, "stock": imported.stock, "policy": best.policy}
        ),
        watch.part(0.95, 1),
    )
    warnings = imported.warnings + fit_warnings + optimization.warnings + best.warnings
    return PlanAnswer(
        **dict(decision, warnings=gravest_first(decision.warnings + warnings)),
        problem=problem,
        time_unit=request.options.time_unit,
        optimization=optimization,
        files=imported.files,
    )


def _problem(
    request: PlanRequest, imported: ImportAnswer, watch: Watch
) -> tuple[Problem, list[Notice]]:
    supply = request.model_dump(include={"lead_time", "review_period", "truck"})
    problem = supply | {"items": imported.items}
    if request.sales is None:
        if any("demand_rate" not in item for item in imported.items):
            message = "Give a sales file, or a demand_rate for every item in the items file."
            raise InvalidRequest.at("/sales", message)
        return parse(Problem, problem), []
    fitting = {
        "problem": problem,
        "history": imported.history,
        "time_unit": request.options.time_unit,
        "until": request.until,
        "keep_odd_sales": request.keep_odd_sales,
        "keep_sales": request.keep_sales,
        "out_of_stock": [line.sku for line in imported.stock if line.on_hand <= line.backorders],
    }
    fitted = fit(parse(FitRequest, fitting), watch)
    return fitted.problem, fitted.warnings
