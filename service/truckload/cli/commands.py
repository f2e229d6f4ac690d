"""The commands and their flags."""

import io
import sys
from typing import Annotated

import typer

import truckload
from truckload.cli import dated_commands, flags
from truckload.cli.file_flags import FileRequest, with_file_flags
from truckload.cli.flags import AsJson, Output, RequestFile, Strict

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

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


dated_commands.add_commands(app)


@app.command("plan", rich_help_panel=flags.EXPORTS)
@with_file_flags
def plan(
    files: FileRequest,
    lead_time: Annotated[float, flags.number("Time units from dispatch to arrival")],
    truck_cost: Annotated[float, flags.number("The cost of one truck, however full")],
    capacity: flags.Capacity = None,
    max_weight: flags.MaxWeight = None,
    review_period: Annotated[float, flags.number("Time units until the next plan")] = 1,
    until: flags.Until = None,
    keep_odd_sales: flags.KeepOddSales = False,
    keep_sale: flags.KeepSale = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(metavar="TYPE", help="QS, QSs, sQ or risk; default: the best of all"),
    ] = None,
    seed: flags.Seed = None,
    time_limit: Annotated[float | None, flags.number("Seconds for the search; default 60")] = None,
    output: Output = None,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Go from exports to the best standing policy, and its truck for today."""
    from truckload.cli.running import Showing, run

    fields = flags.kept_sales(keep_odd_sales, keep_sale) | flags.given(
        lead_time=lead_time,
        review_period=review_period,
        truck={"cost": truck_cost, "capacity": capacity, "max_weight": max_weight},
        until=until,
        policies=policy or None,
        seed=seed,
        time_limit=time_limit,
    )
    run("plan", lambda: files() | fields, Showing(as_json, output, strict))


@app.command("import", rich_help_panel=flags.EXPORTS)
@with_file_flags
def import_files(files: FileRequest, as_json: AsJson = False, strict: Strict = False) -> None:
    """Read exports, and show how each column was read."""
    from truckload.cli.running import Showing, run

    run("import_files", files, Showing(as_json, strict=strict))


def _add_operation(name: str, summary: str) -> None:
    def with_output(
        file: RequestFile, as_json: AsJson = False, output: Output = None, strict: Strict = False
    ) -> None:
        from truckload.cli.running import Showing, read_json_file, run

        run(name, lambda: read_json_file(file), Showing(as_json, output, strict))

    def without_output(file: RequestFile, as_json: AsJson = False, strict: Strict = False) -> None:
        with_output(file, as_json, None, strict)

    command = with_output if name in ("dispatch", "allocate") else without_output
    app.command(name, help=summary, rich_help_panel=flags.REQUESTS)(command)


for _name, _summary in _OPERATIONS.items():
    _add_operation(_name, _summary)


@app.command(rich_help_panel=flags.SERVICE)
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65_535, help="The port to listen on")] = 8000,
) -> None:
    """Serve the HTTP routes and the planner's page."""
    from truckload.api.server import serve

    serve(host, port)


@app.command(rich_help_panel=flags.SERVICE)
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
