"""Running one operation for the command line: its files in, and its answer or refusal out."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import typer

import truckload
from truckload.cli import terminal, views
from truckload.contract.errors import InvalidRequest, TooLarge, TruckloadError
from truckload.contract.parsing import read_json
from truckload.files.formats.writing import csv_bytes, xlsx_bytes
from truckload.files.tables.loads import load_rows

MAX_REQUEST_BYTES = 256 * 2**20


def run(
    operation: str,
    request: Callable[[], object],
    as_json: bool,
    output: Path | None = None,
) -> None:
    """`request` reads what the operation takes, and may refuse as the operation may."""
    try:
        body = request()
        if output:
            _check_output(output, body.values() if isinstance(body, dict) else ())
        with terminal.watching(operation.partition("_")[0].capitalize()) as watch:
            answer = getattr(truckload, operation)(body, watch=watch)
        # The load is saved first: a reader of the table may close the pipe early.
        if output:
            _write_load(output, answer)
    except TruckloadError as error:
        terminal.show_refusal(error)
        if as_json:
            terminal.show_json(error.document())
        raise typer.Exit(1) from None
    if as_json:
        terminal.show_json(answer)
        return
    views.show(answer)
    if output and getattr(answer, "dispatch", True):
        terminal.say(f"The load is in {output}.")
    elif output:
        terminal.say(f"No truck leaves, so {output} holds only its header.")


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


def _check_output(output: Path, inputs: Iterable[object]) -> None:
    """Before the work, so that none is wasted."""
    if output.suffix.lower() not in (".csv", ".xlsx"):
        raise InvalidRequest.at("", f"The load cannot go to {output}: end it in .csv or .xlsx.")
    if not output.parent.is_dir():
        raise InvalidRequest.at("", f"The load cannot go to {output}: its folder does not exist.")
    files = [path for path in inputs if isinstance(path, Path) and path.exists()]
    if output.exists() and any(map(output.samefile, files)):
        raise InvalidRequest.at("", f"The load would overwrite {output}, which is being read.")


def _write_load(output: Path, answer: Any) -> None:
    """Without a truck only the header is written, so that yesterday's load is not picked again."""
    rows = load_rows(getattr(answer, "trucks", [answer]), getattr(answer, "problem", None))
    content = xlsx_bytes("Load", rows) if output.suffix.lower() == ".xlsx" else csv_bytes(rows)
    try:
        output.write_bytes(content)
    except OSError as error:
        raise InvalidRequest.at("", f"The load cannot go to {output}: {error.strerror}.") from None
