"""The page at /, and its files under /page. None of them needs a key."""

import datetime
import mimetypes
import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from fastapi import APIRouter, FastAPI, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from truckload.web.sample_exports import example_on
from truckload.web.sample_sites import EXAMPLES

_STATIC = Path(__file__).with_name("static")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # Browsers ask again each time, so an upgrade never leaves old modules beside new ones.
    "Cache-Control": "no-cache",
}
_EXAMPLE_DAY, _EXAMPLE_YEARS = datetime.date(2026, 6, 29), range(1971, 3000)
_STYLE_GUARD = re.compile(rb"""getElementById\(["']([0-9a-f]{64})["']\)""")


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


_router = APIRouter(include_in_schema=False)


def add_page(app: FastAPI) -> None:
    # The Windows registry can call a script plain text, which browsers refuse to run.
    mimetypes.add_type("text/javascript", ".js")
    app.include_router(_router)
    app.mount("/page", _Files(directory=_STATIC))


def _plotly() -> Path:
    return Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))


@cache
def _html() -> str:
    """Plotly adds inline styles for its maps, unless an element named by their hash exists."""
    guards = _STYLE_GUARD.findall(_plotly().read_bytes())
    marks = "".join(f'<template id="{guard.decode()}"></template>' for guard in guards)
    return (_STATIC / "index.html").read_text("utf-8").replace("<!-- style guards -->", marks)


@_router.api_route("/", methods=["GET", "HEAD"])
def page() -> Response:
    return HTMLResponse(_html(), headers=_HEADERS)


@_router.get("/page/plotly.min.js")
async def chart_library(request: Request) -> Response:
    bundle = _plotly()
    return await _Files(directory=bundle.parent).get_response(bundle.name, request.scope)


@_router.get("/page/examples")
def examples() -> Response:
    listed = [
        {"name": name, "title": example.title, "summary": example.summary}
        for name, example in EXAMPLES.items()
    ]
    return JSONResponse(listed, headers=_HEADERS)


@_router.get("/page/examples/{name}")
def example(name: str, today: datetime.date = _EXAMPLE_DAY) -> Response:
    """The browser gives its date, since no route reads the clock."""
    if name not in EXAMPLES or today.year not in _EXAMPLE_YEARS:
        raise HTTPException(404)
    return JSONResponse(example_on(name, today), headers=_HEADERS)
