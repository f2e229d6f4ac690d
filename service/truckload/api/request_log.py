"""The outermost layer: a request id, a log line and a latency for each request."""

import asyncio
import logging
import re
import time
import uuid

from prometheus_client import Histogram
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from truckload.api.error_responses import error_response
from truckload.contract.errors import TruckloadError
from truckload.runtime.logs import log, log_bug, request_id
from truckload.runtime.solvers.metrics import SECONDS
from truckload.runtime.solvers.outcomes import InternalError

_LATENCY = Histogram(
    "truckload_request_seconds", "HTTP latency", ["method", "route", "status"], buckets=SECONDS
)
_SAFE_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_POLLED = {"/healthz", "/readyz", "/metrics"}


class Stopping(TruckloadError):
    code = "stopping"
    title = "The server is stopping"


class RequestLog:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        offered = Headers(scope=scope).get("x-request-id", "")
        identity = offered if _SAFE_ID.fullmatch(offered) else uuid.uuid4().hex
        request_id.set(identity)
        started, status = time.perf_counter(), 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", identity.encode())]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except asyncio.CancelledError:
            if not status:
                stopping = Stopping("The server stopped before it could answer. Try again.")
                await error_response(stopping.document())(scope, receive, send_with_id)
        except Exception:
            log_bug()
            # An answer that has begun is left unfinished, which closes its connection.
            if not status:
                await error_response(InternalError().document())(scope, receive, send_with_id)
        finally:
            _record(scope, status, time.perf_counter() - started)


def _record(scope: Scope, status: int, seconds: float) -> None:
    # The route's pattern, never the path: a caller can put anything in a path.
    route = getattr(scope.get("route"), "path", "other")
    method = scope["method"] if scope["method"] in _METHODS else "other"
    _LATENCY.labels(method, route, status).observe(seconds)
    refusal = {"code": scope["truckload.code"]} if "truckload.code" in scope else {}
    level = logging.DEBUG if route in _POLLED and status != 401 else logging.INFO
    log(
        "request",
        level,
        method=method,
        route=route,
        status=status,
        milliseconds=round(seconds * 1000, 1),
        **refusal,
    )
