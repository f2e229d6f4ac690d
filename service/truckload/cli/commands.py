"""The commands and their flags."""

import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import truckload
from truckload.cli.file_flags import FileRequest, with_file_flags

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

RequestFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="The request as JSON, or - for standard input")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "--out", "-o", metavar="FILE", help="Write the load as .csv or .xlsx"),
]

_EXPORTS, _REQUESTS, _SERVICE = "From ERP exports", "From a JSON request", "The service"
_OPERATIONS = {
    "optimize": "Find each policy's best parameters and cost.",
    "evaluate": "Give a policy's cost and fill rate.",
    "simulate": "Run a policy in the physical simulator.",
    "dispatch": "Say whether a truck should leave, and what goes on it.",
    "allocate": "Split one truck among the items.",
    "sweep": "Optimize for each value of one field.",
    "fit": "Forecast each item's demand from a sales history.",
    "backtest": "Replay a sales history: promised against delivered.",
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"truckload {truckload.__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["--help", "-h"]})
def _truckload(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """When should a truck leave, and what goes on it?"""


def _number(text: str, *names: str) -> Any:
    return typer.Option(*names, metavar="NUMBER", help=text)


@app.command("plan", rich_help_panel=_EXPORTS)
@with_file_flags
def plan(
    files: FileRequest,
    lead_time: Annotated[float, _number("Time units from dispatch to arrival")],
    truck_cost: Annotated[float, _number("The cost of one truck, however full")],
    capacity: Annotated[
        float | None, _number("The space on a truck", "--capacity", "--truck-capacity")
    ] = None,
    max_weight: Annotated[float | None, _number("The weight that a truck carries")] = None,
    review_period: Annotated[float, _number("Time units until the next plan")] = 1,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day that the sales cover")
    ] = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(metavar="TYPE", help="QS, QSs, sQ or risk; default: the best of all"),
    ] = None,
    seed: Annotated[int | None, _number("Of the simulations")] = None,
    time_limit: Annotated[float | None, _number("Seconds for the search; default 60")] = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Go from item, sales and stock exports to today's truck."""
    from truckload.cli.running import run

    fields = {
        "lead_time": lead_time,
        "review_period": review_period,
        "truck": {"cost": truck_cost, "capacity": capacity, "max_weight": max_weight},
        "until": until,
        "policies": policy or None,
        "seed": seed,
        "time_limit": time_limit,
    }
    given = {name: value for name, value in fields.items() if value is not None}
    run("plan", lambda: files() | given, as_json, output)


@app.command("import", rich_help_panel=_EXPORTS)
@with_file_flags
def import_files(files: FileRequest, as_json: AsJson = False) -> None:
    """Read exports, and show how each column was read."""
    from truckload.cli.running import run

    run("import_files", files, as_json)


def _add_operation(name: str, summary: str) -> None:
    def with_output(file: RequestFile, as_json: AsJson = False, output: Output = None) -> None:
        from truckload.cli.running import read_json_file, run

        run(name, lambda: read_json_file(file), as_json, output)

    def without_output(file: RequestFile, as_json: AsJson = False) -> None:
        with_output(file, as_json)

    command = with_output if name in ("dispatch", "allocate") else without_output
    app.command(name, help=summary, rich_help_panel=_REQUESTS)(command)


for _name, _summary in _OPERATIONS.items():
    _add_operation(_name, _summary)


@app.command(rich_help_panel=_SERVICE)
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65_535, help="The port to listen on")] = 8000,
) -> None:
    """Serve the HTTP routes and the planner's page."""
    from truckload.api.server import serve

    serve(host, port)


@app.command(rich_help_panel=_SERVICE)
def worker() -> None:
    """Run the jobs that are queued in Redis."""
    from truckload.runtime.jobs.worker import work

    work()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's encoding lacks must not cost the answer.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="truckload")
    except Exception as error:
        from truckload.cli.terminal import say, show_refusal

        if isinstance(error, truckload.TruckloadError):
            show_refusal(error)
        else:
            say(f"Error: {type(error).__name__}: {error}", "bold red", stderr=True)
        sys.exit(1)
