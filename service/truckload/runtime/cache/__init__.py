"""Answers kept by key, in Redis or in process. Losing one costs time and nothing else."""

from typing import Protocol

from truckload.runtime.cache.memory_cache import MemoryCache
from truckload.runtime.cache.redis_cache import RedisCache
from truckload.runtime.settings import MEGABYTE, Settings


class Cache(Protocol):
    """Safe to call from any thread. Neither method raises."""

    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, answer: bytes) -> None: ...


def open_cache(settings: Settings) -> Cache:
    size, seconds = settings.cache_mb * MEGABYTE, settings.cache_days * 86_400
    if settings.redis_url:
        return RedisCache(settings.redis_url.get_secret_value(), size, seconds)
    return MemoryCache(size, seconds)
