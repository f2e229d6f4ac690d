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
from truckload.files.tables.table import listed
from truckload.operations.dispatch import dispatch
from truckload.operations.empty_shelves import out_of_stock
from truckload.operations.exports.import_gaps import refuse_gaps
from truckload.operations.exports.unused_columns import unused_columns
from truckload.operations.fit import fit
from truckload.operations.fractional_units import Scales, choose_scales
from truckload.operations.imports import import_files
from truckload.operations.optimize import optimize
from truckload.operations.orderable import orderable_part


def plan(request: PlanRequest, watch: Watch = UNWATCHED) -> PlanAnswer:
    imported = _imported(request, watch.part(0, 0.1))
    scales = choose_scales(imported.items, imported.history, request.truck)
    problem, fit_warnings = _problem(request, imported, scales, watch.part(0.1, 0.2))
    search = request.model_dump(include={"policies", "seed", "time_limit"})
    optimization = optimize(
        parse(OptimizeRequest, {"problem": orderable_part(problem, "/truck")} | search),
        watch.part(0.2, 0.95),
    )
    best = optimization.results[optimization.best]
    stock = scales.stock(imported.stock)
    decision = dispatch(
        parse(DispatchRequest, {"problem": problem, "stock": stock, "policy": best.policy}),
        watch.part(0.95, 1),
        time_unit=request.options.time_unit,
    )
    warnings = decision.warnings + fit_warnings + optimization.warnings + best.warnings
    # An item's unused fields are told below, by the columns that they came from.
    warnings = [each for each in warnings if not (each.code == "unused_field" and each.sku)]
    answer = PlanAnswer(
        **dict(
            decision,
            trucks=list(map(scales.load_back, decision.trucks)),
            positions={sku: scales.back(sku, units) for sku, units in decision.positions.items()},
        ),
        problem=problem,
        scales=scales.steps,
        time_unit=request.options.time_unit,
        optimization=optimization,
        files=imported.files,
    )
    warnings = [
        *unused_columns(request, imported, answer),
        *map(scales.notice_back, warnings),
        *imported.warnings,
        *_scale_notices(scales),
    ]
    return answer.model_copy(update={"warnings": gravest_first(warnings)})


def _imported(request: PlanRequest, watch: Watch) -> ImportAnswer:
    if request.options.by_site:
        message = "plan is for one site: pick one with the option only, or use network."
        raise InvalidRequest.at("/options/by_site", message)
    options = request.options.model_copy(update={"spread_totals": True})
    imported = import_files(
        request.model_copy(update={"options": options}), watch, request.lead_time
    )
    refuse_gaps(imported)
    return imported


def _scale_notices(scales: Scales) -> list[Notice]:
    if not scales.steps:
        return []
    steps = listed(f"{sku} in {scales.step_name(sku)}" for sku in scales.steps)
    message = (
        f"Items with fractions were planned in smaller units: {steps}. The trucks and positions"
        " are in the files' units, and the problem and the policies in the smaller ones."
    )
    return [Notice(code="planned_in_steps", message=message, severity="info")]


def _problem(
    request: PlanRequest, imported: ImportAnswer, scales: Scales, watch: Watch
) -> tuple[Problem, list[Notice]]:
    supply = request.model_dump(include={"lead_time", "review_period", "truck"})
    problem = supply | {"items": scales.items(imported.items)}
    if request.sales is None:
        if any("demand_rate" not in item for item in imported.items):
            message = "Give a sales file, or a demand_rate for every item in the items file."
            raise InvalidRequest.at("/sales", message)
        return parse(Problem, problem), []
    net_stock = {line.sku: line.on_hand - line.backorders for line in imported.stock}
    fitting = {
        "problem": problem,
        "history": scales.rows(imported.history),
        "time_unit": request.options.time_unit,
        "until": request.until,
        "keep_odd_sales": request.keep_odd_sales,
        "keep_sales": request.keep_sales,
        "out_of_stock": sorted(out_of_stock(imported.history, net_stock)),
    }
    fitted = fit(parse(FitRequest, fitting), watch)
    return fitted.problem, fitted.warnings
