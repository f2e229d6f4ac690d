"""What the routes share."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from starlette.requests import Request

from truckload.api.authentication import ApiKeys
from truckload.api.body_reader import BodyReader, Result
from truckload.contract.errors import TruckloadError
from truckload.runtime.jobs import open_jobs
from truckload.runtime.logs import log
from truckload.runtime.settings import MEGABYTE, Settings
from truckload.runtime.solvers.fork_server import ForkServer
from truckload.runtime.solvers.outcomes import Busy
from truckload.runtime.solvers.solver import Solver


class Starting(TruckloadError):
    code = "starting"
    title = "The server is starting"

    def __init__(self) -> None:
        super().__init__("The kernels are loading. The first start also compiles them.")


class Service:
    def __init__(self, settings: Settings, fork_server: ForkServer) -> None:
        self.settings = settings
        self.keys = ApiKeys(settings)
        self._body_reader = BodyReader(settings.max_body_mb * MEGABYTE)
        self.solver = Solver(settings, fork_server)
        self.jobs = open_jobs(settings, self.solver)
        self.ready = asyncio.Event()

    async def warm_up(self) -> None:
        log("loading the kernels; the first start also compiles them, which can take a minute")
        while not self.ready.is_set():
            with suppress(Busy):
                await self.solver.quick.warm_up()
                self.ready.set()
                log("ready")
            await asyncio.sleep(1)

    async def handle(
        self, request: Request, work: Callable[[bytes], Awaitable[Result]], limit: int | None = None
    ) -> Result:
        """Do `work` on the request's body, once the kernels are loaded."""

        async def when_ready(body: bytes) -> Result:
            # Waiting in a pool would spend a call's patience there, and end in a false `busy`.
            if not self.ready.is_set():
                try:
                    await asyncio.wait_for(self.ready.wait(), self.settings.solve_timeout)
                except TimeoutError:
                    raise Starting from None
            return await work(body)

        return await self._body_reader.handle(request, when_ready, limit)


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def require_key(request: Request) -> None:
    request.state.owner = service_of(request).keys.owner(request.headers)
