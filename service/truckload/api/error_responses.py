"""Every error as an RFC 9457 problem document."""

from http import HTTPStatus

from pydantic import Field
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse

from truckload.contract.errors import ErrorDocument, TruckloadError
from truckload.contract.imports import FileFault, TableName, TableReport
from truckload.runtime.logs import request_id

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER = 5

# Any other code is a fault of the request's content: 422.
_STATUS = {
    "unauthorized": 401,
    "job_not_found": 404,
    "body_timeout": 408,
    "body_too_large": 413,
    "unsupported_encoding": 415,
    "caller_left": 499,
    "internal_error": 500,
    "busy": 503,
    "starting": 503,
    "stopping": 503,
    "queue_full": 503,
    "queue_unavailable": 503,
}


class ProblemFault(FileFault):
    """One fault. Only those of an imported file have a file, row, column, header and option."""

    file: TableName | None = None  # type: ignore[assignment]


class ProblemDocument(ErrorDocument):
    """RFC 9457. Programs should act on `code`, which is stable."""

    type: str
    status: int
    request_id: str = Field(description="Also in the X-Request-ID header, and in the log")
    errors: list[ProblemFault]  # type: ignore[assignment]
    files: dict[TableName, TableReport] | None = Field(
        default=None, description="Of an import: how far the files were read"
    )


def error_response(
    document: ErrorDocument, status: int | None = None, headers: dict[str, str] | None = None
) -> JSONResponse:
    status = status or _STATUS.get(document.code, 422)
    headers = dict(headers or {})
    if status == 503:
        headers["Retry-After"] = str(RETRY_AFTER)
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    content = {
        "type": f"urn:truckload:problem:{document.code}",
        "status": status,
        **document.model_dump(mode="json"),
        "request_id": request_id.get(),
    }
    return JSONResponse(content, status, headers, MEDIA_TYPE)


async def on_refusal(request: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, TruckloadError)
    request.scope["truckload.code"] = error.code
    return error_response(error.document())


async def on_http_error(request: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, HTTPException)
    status, headers = HTTPStatus(error.status_code), dict(error.headers or {})
    detail = str(error.detail)
    if status is HTTPStatus.NOT_FOUND:
        detail = "There is nothing at this path. /docs lists the routes."
    if status is HTTPStatus.METHOD_NOT_ALLOWED and "Allow" in headers:
        # Starlette names the methods of the first matching route only.
        if "job_id" in request.path_params:
            headers["Allow"] = "GET, DELETE"
        detail = f"This path takes {headers['Allow']}, not {request.method}."
    document = ErrorDocument(
        code=status.name.lower(), title=status.phrase, detail=detail, errors=[]
    )
    return error_response(document, status, headers)
