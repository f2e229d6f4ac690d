"""From the bytes of a body to a checked request."""

import io
import json
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, Field
from python_multipart import multipart
from python_multipart.exceptions import FormParserError

from truckload.contract.crosschecks import pointer_to, printable
from truckload.contract.errors import InvalidRequest, TooLarge
from truckload.contract.imports import ImportRequest, TableName
from truckload.contract.limits import DEFAULT_TIME_LIMIT, MAX_TIME_LIMIT_OUTSIDE_JOB
from truckload.contract.parsing import parse, read_json
from truckload.contract.requests import OptimizeRequest, SweepRequest

# Enough for the most items and stock lines with every field given, and for the longest history.
MAX_VALUES = 400_000
MAX_BULK_VALUES = 10_000_000
# A job may hold more where they are as long as those of real rows, so that the limit on its body
# bounds the memory that they take.
_BYTES_OF_A_JOBS_VALUE = 12


def _fits_a_call(seconds: float) -> float:
    if seconds > MAX_TIME_LIMIT_OUTSIDE_JOB:
        raise ValueError(
            f"may be at most {MAX_TIME_LIMIT_OUTSIDE_JOB:g} outside a job: "
            "lower it, or send the request to /v1/jobs"
        )
    return seconds


_TimeLimit = Annotated[float, Field(strict=True, gt=0), AfterValidator(_fits_a_call)]


class AwaitedOptimize(OptimizeRequest):
    """As a caller who waits for the answer may ask it."""

    time_limit: _TimeLimit = DEFAULT_TIME_LIMIT


class AwaitedSweep(SweepRequest):
    time_limit: _TimeLimit = DEFAULT_TIME_LIMIT


def read_values(body: bytes, most: int = MAX_VALUES) -> object:
    """Count first: a few bytes of JSON can stand for a hundred bytes of Python objects."""
    if not body.strip():
        raise InvalidRequest.at("", "The body is empty: send the request as JSON.")
    if len(body) > most and sum(map(body.count, (b",", b"[", b"{"))) > most:
        raise TooLarge.at("", f"The body may hold at most {most:,} values: split the request.")
    return read_json(body)


def read_job_values(body: bytes) -> object:
    return read_values(body, max(MAX_BULK_VALUES, len(body) // _BYTES_OF_A_JOBS_VALUE))


def written(values: object) -> bytes:
    return json.dumps(values, separators=(",", ":")).encode()


def read_import(body: bytes, content_type: str) -> ImportRequest:
    """A multipart form, or the same fields in JSON with each file as text."""
    if content_type.lower().startswith("multipart/"):
        return parse(ImportRequest, _form(body, content_type))
    if not body.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
        raise InvalidRequest.at(
            "", "Send the files as multipart/form-data, as curl -F items=@items.csv does."
        )
    fields: Any = read_values(body)
    for name in get_args(TableName):
        if isinstance(text := fields.get(name), str):
            fields[name] = {"content": text.encode(errors="surrogatepass")}
        elif text is not None:
            raise InvalidRequest.at(f"/{name}", f"{name} must be the text of a CSV file.")
    return parse(ImportRequest, fields)


def _form(body: bytes, content_type: str) -> dict[str, object]:
    fields: dict[str, object] = {}

    def add(field: bytes | None, file_name: bytes | None, content: bytes) -> None:
        name = (field or b"").decode(errors="replace")
        # Browsers and /docs send an empty part for an input that was left alone.
        if not content and not file_name:
            return
        if name in fields:
            raise InvalidRequest.at(
                pointer_to(name), f"{printable(name)} is given twice: keep one."
            )
        if name == "options":
            fields[name] = read_values(content)
        else:
            shown = printable((file_name or b"").decode(errors="replace"))
            fields[name] = {"name": shown, "content": content}
        if len(fields) > len(ImportRequest.model_fields):
            parse(ImportRequest, fields)

    def add_field(field: multipart.Field) -> None:
        add(field.field_name, None, field.value or b"")

    def add_file(file: multipart.File) -> None:
        assert isinstance(file.file_object, io.BytesIO)
        add(file.field_name, file.file_name, file.file_object.getvalue())

    try:
        headers = {"Content-Type": content_type.encode("latin-1")}
        parser = multipart.create_form_parser(
            headers, add_field, add_file, {"MAX_MEMORY_FILE_SIZE": len(body)}
        )
        ended: list[bool] = []
        parser.on_end = lambda: ended.append(True)
        parser.write(body)
        parser.finalize()
    except (FormParserError, ValueError, LookupError):
        ended = []
    if not ended:
        raise InvalidRequest.at("", "The multipart form is broken or cut short: send it again.")
    return fields
