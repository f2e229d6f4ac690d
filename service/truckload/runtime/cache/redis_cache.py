"""The cache that servers and workers share in Redis."""

import logging
import math
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from redis import Redis, RedisError, ResponseError

from truckload.runtime.logs import log
from truckload.runtime.redis_connection import FULL, cause_of, connect

TIMEOUT = 0.25
REST = 2.0
# The share of Redis's maxmemory that the cache and new jobs may fill. The rest is for the results
# of accepted jobs, and for RQ's own books.
_USABLE_SHARE = 0.75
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
# It begins by deleting, so Redis runs it when it is full. It is short, since Redis does nothing
# else meanwhile.
_DROP_OLDEST = """
local entries, total, dropped, freed = KEYS[1], KEYS[2], 0, 0
while freed < tonumber(ARGV[1]) and dropped < 1000 do
    local entry = redis.call('LPOP', entries)
    if not entry then break end
    local size, oldest = string.match(entry, '(%d+) (.+)')
    redis.call('DEL', oldest)
    redis.call('DECRBY', total, size)
    dropped, freed = dropped + 1, freed + size
end
return dropped
"""


def make_room(redis: Redis, size: int = 0) -> bool:
    """Drop the oldest answers until `size` more bytes fit the usable share, if they can."""
    try:
        while True:
            memory: Any = redis.info("memory")
            usable = _USABLE_SHARE * memory.get("maxmemory", 0)
            excess = memory.get("used_memory", 0) + size - usable
            if not usable or excess <= 0:
                return True
            if size > usable or not redis.eval(_DROP_OLDEST, 2, *_LEDGER, str(excess)):
                return False
    except ResponseError:
        # Some hosted services forbid INFO, and a replica any change. The write itself will tell.
        return True


def drop_all_answers(redis: Redis) -> None:
    """For a Redis that is full. It needs no INFO."""
    while redis.eval(_DROP_OLDEST, 2, *_LEDGER, str(2**53)):
        pass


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
            if not make_room(self._redis, len(entry)):
                return
            try:
                self._put(keys, arguments)
            except ResponseError as error:
                if cause_of(error) == FULL:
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
            log("the cache is unreachable", logging.WARNING, cause=cause_of(error))
