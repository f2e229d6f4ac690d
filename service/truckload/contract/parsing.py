"""From raw data to a checked request, or to a refusal that lists every fault."""

import difflib
import json
from collections.abc import Iterator
from itertools import islice
from typing import Any, TypeVar, get_args, get_type_hints

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from truckload.contract.crosschecks import cross_faults, member, pointer_to, printable, sku_of
from truckload.contract.errors import Fault, InvalidRequest, TooLarge, TruckloadError
from truckload.contract.policy import POLICY_TYPES

MAX_FAULTS = 1_000
Parsed = TypeVar("Parsed", bound=BaseModel)

_COMPLAINTS = {
    "missing": "is required: add it",
    "float_type": "must be a number: not text in quotes, true, false or null",
    "int_type": "must be a whole number: not a fraction, text in quotes, true or false",
    "string_type": "must be text",
    "string_unicode": "must be valid Unicode text",
    "bool_type": "must be true or false",
    "finite_number": "must be a finite number, not NaN or infinity",
    "list_type": "must be a list",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "too_short": "must not be empty",
    "string_too_short": "must not be empty",
    "too_long": "may hold at most {max_length:,} entries: split the request",
    "string_too_long": "may have at most {max_length} characters",
    "literal_error": "must be {expected}",
    "union_tag_invalid": "must be one of {expected_tags}",
    "union_tag_not_found": "is required: add it",
    "value_error": "{error}",
}


class InvalidJson(InvalidRequest):
    code = "invalid_json"
    title = "The body is not valid JSON"


def read_json(body: bytes) -> object:
    """Decode JSON in any Unicode encoding, with or without a byte-order mark.

    NaN and infinities pass here, so that `parse` can say which field holds them.
    """
    try:
        return json.loads(body, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        message = f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}."
    except UnicodeDecodeError as error:
        message = f"Byte {error.start} is not valid text: save the JSON as UTF-8."
    except RecursionError:
        message = "The JSON is nested too deeply: no request needs more than a few levels."
    except ValueError:
        message = "A number in the JSON has too many digits."
    raise InvalidJson.at("", message)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                message = f'The field "{printable(name)}" is given twice in one object: keep one.'
                raise InvalidJson.at("", message)
            seen.add(name)
    return fields


def parse(model: type[Parsed], data: object) -> Parsed:
    """Check `data` (plain JSON values, or models within them) as a `model`."""
    try:
        request = model.model_validate(data)
    except ValidationError as error:
        details = _first_details(model, data, error)
        faults = [_fault(model, data, detail) for detail in details]
        if any(detail["type"] == "too_long" for detail in details):
            raise refusal(TooLarge, faults) from None
        faults += islice(cross_faults(data), MAX_FAULTS - len(faults))
        raise refusal(InvalidRequest, faults) from None
    if faults := list(islice(cross_faults(data), MAX_FAULTS)):
        raise refusal(InvalidRequest, faults)
    return request


def _first_details(
    model: type[BaseModel], data: object, error: ValidationError
) -> list[ErrorDetails]:
    """Describing a million faults would take a gigabyte, so look at the request's start instead."""
    if error.error_count() > 100 * MAX_FAULTS:
        try:
            model.model_validate(_start_of(data, depth=4))
        except ValidationError as fewer:
            error = fewer
    if (count := error.error_count()) > 200 * MAX_FAULTS:
        raise InvalidRequest.at("", f"The request has {count:,} faults: try a part of it first.")
    return error.errors(include_url=False, include_input=False)[:MAX_FAULTS]


def _start_of(value: object, depth: int) -> object:
    if depth and isinstance(value, list):
        return [_start_of(entry, depth - 1) for entry in value[:MAX_FAULTS]]
    if depth and isinstance(value, dict):
        return {key: _start_of(value[key], depth - 1) for key in islice(value, MAX_FAULTS)}
    return value


def refusal(kind: type[TruckloadError], faults: list[Fault]) -> TruckloadError:
    more = f" There are {len(faults)} faults in all." if len(faults) > 1 else ""
    if len(faults) == MAX_FAULTS:
        more = f" Only the first {MAX_FAULTS:,} faults are listed."
    return kind(faults[0].message + more, faults)


def _fault(model: type[BaseModel], data: object, detail: ErrorDetails) -> Fault:
    location = detail["loc"]
    # Pydantic names the kind of policy as a step of its own, which the request does not have.
    path = [
        step
        for before, step in zip(("", *location), location, strict=False)
        if not (before == "policy" and step in POLICY_TYPES)
    ]
    if detail["type"].startswith("union_tag"):
        path.append("type")
    sku, value = None, data
    for step in path:
        value = member(value, step)
        sku = sku_of(value) or sku
    name = next((printable(step) for step in reversed(path) if isinstance(step, str)), "The body")
    if path and isinstance(path[-1], int):
        name = f"Entry {path[-1]} of {name}"
    return Fault(
        pointer=pointer_to(*path),
        sku=sku and printable(sku),
        message=f"{name} {_complaint(model, detail, name)}.",
    )


def _complaint(model: type[BaseModel], detail: ErrorDetails, name: str) -> str:
    if detail["type"] == "extra_forbidden":
        known = list(_fields_at(model, detail["loc"][:-1]))
        if nearest := difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.5):
            return f"is not a known field. Did you mean {nearest[0]}? If not, remove it"
        return f"is not a known field: remove it. The fields here are {', '.join(known)}"
    if name == "holding_cost" and detail["type"] == "greater_than_equal":
        return "must be above 0: if stock is free to hold, there is no finite optimum"
    if name == "fill_rate_target" and detail["type"] == "less_than_equal":
        return "must be a share of at most 0.999999: write 0.98 for 98%"
    if template := _COMPLAINTS.get(detail["type"]):
        return template.format(**detail.get("ctx", {}))
    return f"is not valid: {detail['msg']}"


def _fields_at(model: type[BaseModel], location: tuple[str | int, ...]) -> dict[str, Any]:
    candidates = [_fields(model)]
    for step in location:
        if isinstance(step, int):
            continue
        if step in candidates[0]:
            candidates = [_fields(kind) for kind in _objects_in(candidates[0][step])] or [{}]
        else:
            tagged = [fields for fields in candidates if step in get_args(fields.get("type"))]
            candidates = tagged or [{}]
    return candidates[0]


def _fields(kind: Any) -> dict[str, Any]:
    if not issubclass(kind, BaseModel):
        return get_type_hints(kind)
    return {name: field.annotation for name, field in kind.model_fields.items()}


def _objects_in(annotation: Any) -> Iterator[type]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel | dict):
        yield annotation
    for argument in get_args(annotation):
        yield from _objects_in(argument)
