"""What the routes share."""

import asyncio
from contextlib import suppress

from starlette.requests import Request

from truckload.api.intake import Intake
from truckload.api.keys import Keys
from truckload.compute.outcomes import Busy
from truckload.compute.solver import Solver
from truckload.compute.zygote import Zygote
from truckload.jobs import open_jobs
from truckload.logs import log
from truckload.settings import MEGABYTE, Settings


class Service:
    def __init__(self, settings: Settings, zygote: Zygote) -> None:
        self.settings = settings
        self.keys = Keys(settings)
        self.intake = Intake(settings.max_body_mb * MEGABYTE)
        self.solver = Solver(settings, zygote)
        self.jobs = open_jobs(settings, self.solver)
        self.ready = False

    async def warm_up(self) -> None:
        log("loading the kernels; the first start also compiles them, which can take a minute")
        while not self.ready:
            with suppress(Busy):
                await self.solver.quick.warm_up()
                self.ready = True
                log("ready")
            await asyncio.sleep(1)


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def require_key(request: Request) -> None:
    request.state.owner = service_of(request).keys.owner(request.headers)
