"""Writing to a terminal or a pipe. Users' text is never read as markup or as an escape."""

import re
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from pydantic import BaseModel
from rich.console import Console, JustifyMethod
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from truckload.contract.answers import Notice, gravest_first
from truckload.contract.errors import TruckloadError
from truckload.contract.history import OddSaleChoices
from truckload.contract.imports import ImportOptions, TableOptions
from truckload.contract.watch import Watch

Figure = str | int | float | None

SECONDS_BETWEEN_LOG_LINES = 5.0

# Control characters, and the marks that reverse the text after them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_MOST_FAULTS = 20
_MOST_OF_A_WARNING = 5
_SEVERITIES = {
    "grave": ("Grave warning", "bold red"),
    "warning": ("Warning", "yellow"),
    "info": ("Note", "dim"),
}
_OPTIONS = {*ImportOptions.model_fields, *TableOptions.model_fields, *OddSaleChoices.model_fields}
_FLAGS = {
    "columns": "--map",
    "fill_rate_target": "--fill-rate",
    "keep_sales": "--keep-sale SKU=DATE",
    "unit_factors": "--unit NAME=FACTOR",
}


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        # A pipe has no width, and a folded row would defeat grep.
        console.width = 10_000
    return console


def _escaped(match: re.Match[str]) -> str:
    return match[0] if match[0] == "\n" else f"\\u{ord(match[0]):04x}"


def _text(text: str, style: str = "") -> Text:
    return Text(_UNSAFE.sub(_escaped, text.replace("\n", " ")), style)


def say(text: str = "", style: str = "", stderr: bool = False) -> None:
    _console(stderr).print(_text(text, style), soft_wrap=True)


def figure(value: Figure) -> str:
    if value is None:
        return "-"
    if isinstance(value, str):
        return value
    if isinstance(value, int) or value.is_integer():
        return f"{value:,.0f}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"


def show_table(headers: Sequence[str], rows: Iterable[Sequence[Figure]], labels: int = 1) -> None:
    """The first `labels` columns are text. A column without any value is left out."""
    rows = list(rows)
    shown = [index for index in range(len(headers)) if any(row[index] is not None for row in rows)]
    table = Table(box=None, pad_edge=False, header_style="bold")
    for index in shown:
        justify: JustifyMethod = "left" if index < labels else "right"
        table.add_column(_text(headers[index]), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(_text(figure(row[index])) for index in shown))
    _console().print(table)


def show_json(document: BaseModel) -> None:
    text = _UNSAFE.sub(_escaped, document.model_dump_json(indent=2))
    sys.stdout.buffer.write(text.encode() + b"\n")
    sys.stdout.buffer.flush()


def _with_flags(message: str) -> str:
    """The messages are the service's, which name options as its JSON does."""
    named = re.findall(r"\boptions? ([a-z_]+)(?: and ([a-z]+_[a-z]+))?", message)
    options = [option for pair in named for option in pair if option in _OPTIONS]
    flags = [_FLAGS.get(option, "--" + option.replace("_", "-")) for option in options]
    return f"{message} ({', '.join(flags)})" if flags else message


def show_warnings(warnings: Iterable[Notice], stderr: bool = False) -> None:
    kinds: dict[tuple[str, str], list[Notice]] = {}
    for notice in gravest_first(warnings):
        kinds.setdefault((notice.severity, notice.code), []).append(notice)
    if kinds:
        say(stderr=stderr)
    for (severity, code), notices in kinds.items():
        label, style = _SEVERITIES[severity]
        for notice in notices[:_MOST_OF_A_WARNING]:
            say(f"{label}: {_with_flags(notice.message)}", style, stderr)
        if (more := len(notices) - _MOST_OF_A_WARNING) > 0:
            say(f"{label}: {more:,} more of the kind {code}; --json lists them all.", style, stderr)


def show_refusal(error: TruckloadError) -> None:
    say(f"Error: {error.title} ({error.code}).", "bold red", stderr=True)
    if not any(fault.message in error.detail for fault in error.errors[:1]):
        say(f"  {error.detail}", stderr=True)
    for fault in error.errors[:_MOST_FAULTS]:
        where = "" if hasattr(fault, "file") else fault.pointer
        where += f" (SKU {fault.sku})" if where and fault.sku else ""
        say(f"  {where}{': ' if where else ''}{_with_flags(fault.message)}", stderr=True)
    if (more := len(error.errors) - _MOST_FAULTS) > 0:
        say(f"  And {more:,} more; --json lists them all.", stderr=True)


@contextmanager
def watching(label: str) -> Iterator[Watch]:
    """Progress on stderr: a bar in a terminal, and a line now and then in a log."""
    console, interrupted = _console(stderr=True), threading.Event()
    columns = TextColumn(label), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=4)
    task = bar.add_task(label, total=1)
    last_line = time.monotonic()

    def on_progress(share: float) -> None:
        nonlocal last_line
        bar.update(task, completed=share)
        if not console.is_interactive and time.monotonic() - last_line > SECONDS_BETWEEN_LOG_LINES:
            last_line = time.monotonic()
            say(f"{label}: {share:.0%}", stderr=True)

    def interrupt(*_: object) -> None:
        # Work on other threads stops only when it is told to.
        interrupted.set()
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, interrupt)
    if console.is_interactive:
        bar.start()
    try:
        yield Watch(on_progress, interrupted.is_set)
    finally:
        signal.signal(signal.SIGINT, before)
        if console.is_interactive:
            bar.stop()
