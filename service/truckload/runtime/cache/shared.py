"""The cache that servers and workers share in Redis."""

import logging
import math
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from redis import Redis, RedisError, ResponseError
from redis.backoff import NoBackoff
from redis.retry import Retry

from truckload.runtime.logs import log

TIMEOUT = 0.25
REST = 2.0
_PREFIX = "truckload:cache:"
_LEDGER = ("truckload:ledger:entries", "truckload:ledger:bytes")

# An eviction policy would cover the whole instance and drop jobs too, so the cache bounds itself:
# a ledger lists "size key" in the order of writing, and the oldest entries make room.
_PUT = """
local entries, total, key = KEYS[1], KEYS[2], KEYS[3]
redis.call('RPUSH', entries, #ARGV[1] .. ' ' .. key)
local bytes = redis.call('INCRBY', total, #ARGV[1])
while bytes > tonumber(ARGV[3]) do
    local size, oldest = string.match(redis.call('LPOP', entries), '(%d+) (.+)')
    redis.call('DEL', oldest)
    bytes = redis.call('DECRBY', total, size)
end
redis.call('SET', key, ARGV[1], 'EX', ARGV[2])
"""


def connect(url: str, timeout: float) -> Redis:
    """A client that gives up at once. With the default retries a frozen Redis holds a minute."""
    return Redis.from_url(
        url, socket_timeout=timeout, socket_connect_timeout=timeout, retry=Retry(NoBackoff(), 0)
    )


def _checksum(key: str, answer: bytes) -> bytes:
    return b"%08x" % zlib.crc32(answer, zlib.crc32(key.encode()))


class RedisCache:
    """An entry is a checksum, then the answer's JSON. A damaged one is a miss."""

    def __init__(self, url: str, max_bytes: int, seconds: float) -> None:
        self._redis = connect(url, TIMEOUT)
        self._put = self._redis.register_script(_PUT)
        self._max_bytes = max_bytes
        self._seconds = math.ceil(seconds)
        self._resting_until = 0.0

    def get(self, key: str) -> bytes | None:
        if time.monotonic() < self._resting_until:
            return None
        with self._resting_on_failure():
            # Unlike GET, MGET takes a key of the wrong type as missing.
            [entry] = self._redis.mget(_PREFIX + key)
            if isinstance(entry, bytes) and entry[:8] == _checksum(key, entry[8:]):
                return entry[8:]
        return None

    def put(self, key: str, answer: bytes) -> None:
        entry = _checksum(key, answer) + answer
        if time.monotonic() < self._resting_until or len(entry) > self._max_bytes:
            return
        keys, arguments = (*_LEDGER, _PREFIX + key), (entry, self._seconds, self._max_bytes)
        with self._resting_on_failure():
            try:
                self._put(keys, arguments)
            except ResponseError as error:
                if "OOM" in str(error) or "maxmemory" in str(error):
                    return
                # The ledger is damaged. The entries that it listed still expire by themselves.
                self._redis.delete(*_LEDGER)
                self._put(keys, arguments)

    @contextmanager
    def _resting_on_failure(self) -> Iterator[None]:
        try:
            yield
        except (RedisError, OSError) as error:
            self._resting_until = time.monotonic() + REST
            log("the cache is unreachable", logging.WARNING, cause=type(error).__name__)
