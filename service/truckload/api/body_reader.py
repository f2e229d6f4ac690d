"""Reading a body within bounds, and noticing when its sender has left."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeVar

from starlette.requests import Request

from truckload.contract.errors import TruckloadError
from truckload.runtime.settings import MEGABYTE
from truckload.runtime.solvers.outcomes import Busy

Result = TypeVar("Result")
_SILENCE = 30.0
_BODIES_HELD = 3
# Bodies up to this size, which dispatch calls are, keep a share that large ones cannot take.
_SMALL = MEGABYTE
_SMALL_RESERVE = 64 * MEGABYTE


class BodyTooLarge(TruckloadError):
    code = "body_too_large"
    title = "The body is too large"


class BodyTimeout(TruckloadError):
    code = "body_timeout"
    title = "The body did not arrive"


class UnsupportedEncoding(TruckloadError):
    code = "unsupported_encoding"
    title = "The body is compressed"


class CallerLeft(TruckloadError):
    code = "caller_left"
    title = "The caller closed the connection"


class BodyReader:
    """Bounds each body, and the bytes of all the bodies that the server holds at once."""

    def __init__(self, largest: int) -> None:
        self._largest = largest
        self._held = 0

    async def handle(
        self, request: Request, work: Callable[[bytes], Awaitable[Result]], limit: int | None = None
    ) -> Result:
        """Do `work` on the body, whatever its content type: curl -d calls JSON a form."""
        limit = min(limit or self._largest, self._largest)
        if request.headers.get("content-encoding", "identity").lower() != "identity":
            raise UnsupportedEncoding("Send the body without a Content-Encoding.")
        self._check(int(request.headers.get("content-length", 0)), limit)
        chunks, size, more = [], 0, True
        try:
            while more:
                chunk, more = await _next_chunk(request)
                size += len(chunk)
                self._held += len(chunk)
                self._check(size, limit)
                chunks.append(chunk)
            body = b"".join(chunks)
            chunks.clear()
            return await _unless_left(request, work(body))
        finally:
            self._held -= size

    def _check(self, size: int, limit: int) -> None:
        if size > limit:
            message = f"The body may be at most {limit // MEGABYTE} MB here: split the request."
            raise BodyTooLarge.at("", message)
        if self._held > _BODIES_HELD * self._largest + (_SMALL_RESERVE if size <= _SMALL else 0):
            raise Busy("The server holds too many large requests. Try again shortly.")


async def _next_chunk(request: Request) -> tuple[bytes, bool]:
    try:
        async with asyncio.timeout(_SILENCE):
            message = await request.receive()
    except TimeoutError:
        raise BodyTimeout(f"No part of the body came for {_SILENCE:g} s.") from None
    if message["type"] == "http.disconnect":
        raise CallerLeft("The body was cut short.")
    return message.get("body", b""), message.get("more_body", False)


async def _unless_left(request: Request, work: Awaitable[Result]) -> Result:
    # After the body, the only message that can come is the disconnect.
    working, leaving = asyncio.ensure_future(work), asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait((working, leaving), return_when=asyncio.FIRST_COMPLETED)
        if working.done():
            return working.result()
        raise CallerLeft("The work was stopped.")
    finally:
        working.cancel()
        leaving.cancel()
