"""Running one operation for the command line: its files in, and its answer or refusal out."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

import truckload
from truckload.cli import terminal, views
from truckload.cli.compile_notice import compile_notice
from truckload.contract.answers import Notice, OptimizeAnswer
from truckload.contract.errors import InvalidRequest, TooLarge, TruckloadError
from truckload.contract.network import NetworkAnswer
from truckload.contract.parsing import read_json
from truckload.contract.plan import PlanAnswer
from truckload.files.formats.writing import csv_bytes, xlsx_bytes
from truckload.files.tables.loads import load_rows

MAX_REQUEST_BYTES = 256 * 2**20
# Exit statuses. Wrong flags end in 2.
REFUSED, GRAVE_WARNING = 1, 3


@dataclass(frozen=True)
class Showing:
    """The flags that say what becomes of an answer."""

    as_json: bool = False
    output: Path | None = None
    strict: bool = False


@contextmanager
def refusals(as_json: bool) -> Iterator[None]:
    """End the command with a refusal's message."""
    try:
        yield
    except TruckloadError as error:
        terminal.show_refusal(error)
        if as_json:
            terminal.show_json(error.document())
        raise typer.Exit(REFUSED) from None


def run(operation: str, request: Callable[[], object], showing: Showing) -> None:
    """`request` reads what the operation takes, and may refuse as the operation may."""
    output = showing.output
    with refusals(showing.as_json):
        body = request()
        if output:
            if output.suffix.lower() not in (".csv", ".xlsx"):
                raise cannot_write(output, "end it in .csv or .xlsx")
            check_output(output, body.values() if isinstance(body, dict) else ())
        with (
            terminal.watching(operation.partition("_")[0].capitalize()) as watch,
            compile_notice(operation),
        ):
            answer = getattr(truckload, operation)(body, watch=watch)
        # The load is saved first: a reader of the table may close the pipe early.
        if output:
            _write_load(output, answer)
    show(answer, showing)
    if output and not showing.as_json:
        if getattr(answer, "dispatch", True):
            terminal.say(f"The load is in {output}.")
        else:
            terminal.say(f"No truck leaves, so {output} holds only its header.")
    end_if_grave(answer, showing)


def show(answer: Any, showing: Showing) -> None:
    if showing.as_json:
        terminal.show_json(answer)
    else:
        views.show(answer)
        terminal.show_warnings(warnings_of(answer))


def warnings_of(answer: Any) -> list[Notice]:
    """Its own, with those of its best policy or of its lanes."""
    warnings: list[Notice] = list(answer.warnings)
    if isinstance(answer, OptimizeAnswer):
        warnings += answer.results[answer.best].warnings
    for lane in answer.lanes if isinstance(answer, NetworkAnswer) else ():
        warnings += [
            notice.model_copy(update={"message": f"Lane {lane.id}: {notice.message}"})
            for notice in getattr(lane, "warnings", ())
        ]
    return warnings


def end_if_grave(answer: Any, showing: Showing) -> None:
    grave = [notice for notice in warnings_of(answer) if notice.severity == "grave"]
    if showing.strict and grave:
        # A nightly script's log is its standard error.
        terminal.show_warnings(grave if showing.as_json else [], stderr=True)
        terminal.say(
            f"Grave warnings: {len(grave):,}. Read them before a truck is sent.", stderr=True
        )
        raise typer.Exit(GRAVE_WARNING)


def read_json_file(path: Path) -> object:
    """The path - is standard input."""
    try:
        if str(path) == "-":
            content = sys.stdin.buffer.read(MAX_REQUEST_BYTES + 1)
        else:
            with path.open("rb") as file:
                content = file.read(MAX_REQUEST_BYTES + 1)
    except OSError as error:
        raise InvalidRequest.at("", f"{path} cannot be read: {error.strerror}.") from None
    if len(content) > MAX_REQUEST_BYTES:
        raise TooLarge.at("", f"{path} is larger than {MAX_REQUEST_BYTES // 2**20} MiB.")
    return read_json(content)


def cannot_write(output: Path, reason: str | None) -> InvalidRequest:
    return InvalidRequest.at("", f"The load cannot go to {output}: {reason}.")


def check_output(output: Path, inputs: Iterable[object]) -> None:
    """Before the work, so that none is wasted."""
    if not output.parent.is_dir():
        raise cannot_write(output, "its folder does not exist")
    files = [path for path in inputs if isinstance(path, Path) and path.exists()]
    if output.exists() and any(map(output.samefile, files)):
        raise InvalidRequest.at("", f"The load would overwrite {output}, which is being read.")


def _write_load(output: Path, answer: Any) -> None:
    """Without a truck only the header is written, so that yesterday's load is not picked again."""
    problem = answer.problem_as_read() if isinstance(answer, PlanAnswer) else None
    rows = load_rows(getattr(answer, "trucks", [answer]), problem)
    content = xlsx_bytes("Load", rows) if output.suffix.lower() == ".xlsx" else csv_bytes(rows)
    write_file(output, content)


def write_file(output: Path, content: bytes) -> None:
    try:
        output.write_bytes(content)
    except OSError as error:
        raise cannot_write(output, error.strerror) from None
