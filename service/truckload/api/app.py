"""The application: routes, error handlers and documentation."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from truckload.api import health, job_routes, planning
from truckload.api.error_responses import on_http_error, on_refusal
from truckload.api.request_log import RequestLog
from truckload.api.spec import describe
from truckload.contract.errors import TruckloadError
from truckload.web.routes import add_page

_DESCRIPTION = """When should a truck leave, and what goes on it?

Rates, costs and times share one time unit of your choice. Every example works as it stands."""


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    warming = asyncio.create_task(app.state.service.warm_up())
    yield
    warming.cancel()


def create_app() -> FastAPI:
    """To serve it, set `state.service` first, as server.py does."""
    app: FastAPI = FastAPIOffline(
        title="Truckload",
        version=version("truckload"),
        description=_DESCRIPTION,
        redoc_url=None,
        # Behind a TLS proxy, that redirect would send the caller and its key to plain http.
        redirect_slashes=False,
        lifespan=_lifespan,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={TruckloadError: on_refusal, HTTPException: on_http_error},
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
    )
    app.add_middleware(RequestLog)
    for routes in (planning, job_routes, health):
        app.include_router(routes.router)
    add_page(app)
    app.openapi = cache(lambda: describe(app))  # type: ignore[method-assign]
    return app
