"""The OpenAPI document."""

from typing import Any, get_args

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import JsonSchemaMode, models_json_schema

from truckload.api.error_responses import MEDIA_TYPE, ProblemDocument
from truckload.api.examples import EXAMPLES
from truckload.api.route_types import CACHED_ROUTES, ROUTE_TYPES
from truckload.contract.imports import TableName

Json = dict[str, Any]


_REFUSALS = {
    "401": "The server has API keys, and none of them was sent",
    "404": "No such job, or it is another key's",
    "408": "The body stopped arriving",
    "413": "The body is past the size limit",
    "415": "The body is compressed",
    "422": "The request is not valid, or cannot be answered. `errors` lists every fault",
    "503": "Not now. Try again after `Retry-After` seconds",
}
_SECURITY = {
    "bearer": {"type": "http", "scheme": "bearer"},
    "key": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
}
# The empty choice stands for a server without keys.
_KEYED: list[Json] = [{"bearer": []}, {"key": []}, {}]
_REQUEST_ID = {
    "name": "X-Request-ID",
    "in": "header",
    "description": "The caller's own name for this request, for the log and the answer's header",
    "schema": {"type": "string"},
}
_PAGING = {
    "offset": "The index of the first result to list",
    "limit": "The most results to list. 0 is for polling. Default: all",
}


def describe(app: FastAPI) -> Json:
    spec = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    wanted: list[tuple[type[BaseModel], JsonSchemaMode]] = [(ProblemDocument, "serialization")]
    for request, answer in ROUTE_TYPES.values():
        wanted += [(request, "validation")] if request else []
        wanted += [(answer, "serialization")]
    references, schemas = models_json_schema(wanted, ref_template="#/components/schemas/{model}")
    reference: dict[type, Json] = {model: dict(schema) for (model, _), schema in references.items()}
    own = {name: spec["components"]["schemas"][name] for name in ("Health", "Readiness")}
    _suit_client_generators(schemas["$defs"])
    spec["components"] = {"schemas": schemas["$defs"] | own, "securitySchemes": _SECURITY}
    operations = {
        operation["operationId"]: operation
        for methods in spec["paths"].values()
        for operation in methods.values()
    }
    for name in ROUTE_TYPES:
        _describe_route(name, operations[name], reference)
    _describe_upload(operations["import"]["requestBody"])
    _describe_jobs(operations)
    operations["readyz"]["responses"] |= _refusals(reference, "503")
    operations["metrics"]["security"] = _KEYED
    operations["metrics"]["responses"] = {
        "200": {"description": "The metrics", "content": {"text/plain": {}}},
        **_refusals(reference, "401"),
    }
    return spec


def _suit_client_generators(schemas: dict[str, Json]) -> None:
    for name, schema in schemas.items():
        # A class is named by its title, which Item-Input and Item-Output would share.
        schema["title"] = name.replace("-", "")

    def required_fields(choice: Json) -> int:
        return len(schemas.get(choice.get("$ref", "").rpartition("/")[2], {}).get("required", ()))

    # A generated client takes the first choice that fits, and drops the fields that it lacks. A
    # sweep also fits optimize, so the choices that require most come first.
    request = schemas["JobRequest"]["properties"]["requests"]["items"]
    for union in (request, schemas["JobResult"]["properties"]["result"]):
        union["anyOf"].sort(key=required_fields, reverse=True)


def _describe_route(name: str, operation: Json, reference: dict[type, Json]) -> None:
    request, answer = ROUTE_TYPES[name]
    success: Json = {
        "description": "The answer",
        "content": {"application/json": {"schema": reference[answer]}},
    }
    if name in CACHED_ROUTES:
        meaning = "Whether the solve came from the cache. Dispatch solves only without a policy"
        success["headers"] = {"X-Cache": _header(meaning, type="string", enum=["hit", "miss"])}
    if request:
        body = {"schema": reference[request], "example": EXAMPLES[name]}
        operation["requestBody"] = {"required": True, "content": {"application/json": body}}
    statuses = ("401", "408", "413", "415") if request else ("401", "404")
    operation["security"] = _KEYED
    # openapi-python-client also needs it: its module for a route with two kinds of body, as import
    # has, cannot be imported unless the route has an optional parameter.
    operation.setdefault("parameters", []).append(_REQUEST_ID)
    operation["responses"] = {
        "202" if name == "submit_job" else "200": success,
        **_refusals(reference, *statuses, "422", "503"),
    }


def _describe_upload(body: Json) -> None:
    file = {"type": "string", "format": "binary", "description": "CSV or XLSX"}
    fields = dict.fromkeys(get_args(TableName), file)
    form = {
        "schema": {
            "type": "object",
            "properties": fields | {"options": {"$ref": "#/components/schemas/ImportOptions"}},
        },
        "encoding": {"options": {"contentType": "application/json"}},
        "example": EXAMPLES["import"],
    }
    body["content"]["multipart/form-data"] = form


def _describe_jobs(operations: dict[str, Json]) -> None:
    accepted = operations["submit_job"]["responses"]["202"]
    accepted["headers"] = {"Location": _header("Where to read the job", type="string")}
    accepted["links"] = {}
    for name in ("read_job", "cancel_job"):
        link = {"operationId": name, "parameters": {"job_id": "$response.body#/id"}}
        accepted["links"][name] = link
        operations[name]["parameters"][0]["description"] = "The id that POST /v1/jobs gave"
        operations[name]["parameters"] += [
            {"name": option, "in": "query", **_header(meaning, type="integer", minimum=0)}
            for option, meaning in _PAGING.items()
        ]


def _header(description: str, **schema: object) -> Json:
    return {"description": description, "schema": schema}


def _refusals(reference: dict[type, Json], *statuses: str) -> Json:
    content = {MEDIA_TYPE: {"schema": reference[ProblemDocument]}}
    found: Json = {one: {"description": _REFUSALS[one], "content": content} for one in statuses}
    if "503" in found:
        found["503"]["headers"] = {"Retry-After": _header("Seconds to wait", type="integer")}
    return found
