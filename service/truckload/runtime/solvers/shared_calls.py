"""Identical work is done once for all who wait for it, and stops when the last of them leaves."""

import asyncio
from collections.abc import Callable, Coroutine, Hashable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")


@dataclass
class _SharedCall(Generic[Result]):
    task: asyncio.Task[Result]
    callers: int = 0


class SharedCalls(Generic[Result]):
    def __init__(self) -> None:
        self._calls: dict[Hashable, _SharedCall[Result]] = {}

    async def share(self, key: Hashable, work: Callable[[], Coroutine[Any, Any, Result]]) -> Result:
        if key not in self._calls:
            self._calls[key] = _SharedCall(asyncio.create_task(work()))
        call = self._calls[key]
        call.callers += 1
        try:
            return await asyncio.shield(call.task)
        finally:
            call.callers -= 1
            if not call.callers:
                del self._calls[key]
                call.task.cancel()
