"""Connecting to Redis, and saying why it refused."""

import re
from urllib.parse import parse_qs, urlsplit

from redis import (
    AuthenticationError,
    BusyLoadingError,
    ConnectionPool,
    ReadOnlyError,
    Redis,
    RedisError,
    ResponseError,
)
from redis.backoff import NoBackoff
from redis.retry import Retry

SILENT = "Redis does not answer."
FULL = "Redis has reached its maxmemory: raise it, or lower TRUCKLOAD_RESULT_DAYS."
# By the words of Redis's reply. The reply itself is never shown, since it can quote a request.
_CAUSES = {
    "maxmemory": FULL,
    "read only replica": "Redis is a read-only replica: point TRUCKLOAD_REDIS_URL at the primary.",
    "link with master": "Redis is a replica without its primary: point TRUCKLOAD_REDIS_URL at one.",
    "not enough good replicas": "Redis takes no writes until more of its replicas are back.",
    "misconf": "Redis takes no writes, because it cannot save to its disk.",
    "persist": "Redis takes no writes, because it cannot save to its disk.",
    "permissions": "Redis's user lacks a permission: allow it the keys truckload:* and rq:*.",
    "db index": "Redis has no database of that number: correct TRUCKLOAD_REDIS_URL.",
    "cluster": "Redis is a cluster, which is not supported: use one primary.",
}
# redis-py takes any option as text, and fails on a wrong one only when it first connects.
_URL_OPTIONS = re.compile(
    r"db|username|password|protocol|client_name|lib_name|lib_version|max_connections|ssl_\w+"
    r"|socket_(timeout|connect_timeout|keepalive|read_size)|retry_on_timeout|health_check_interval"
)
_EXAMPLE = "write it like redis://localhost:6379/0"


def connect(url: str, timeout: float) -> Redis:
    """A client that gives up at once. With the default retries a frozen Redis holds a minute."""
    return Redis.from_url(
        url, socket_timeout=timeout, socket_connect_timeout=timeout, retry=Retry(NoBackoff(), 0)
    )


def check_url(url: str) -> None:
    """Raise a ValueError, which quotes no secret, unless redis-py reads the URL as it is meant."""
    try:
        pool, parts = ConnectionPool.from_url(url), urlsplit(url)
    except (ValueError, TypeError, AttributeError, RedisError):
        raise ValueError(_EXAMPLE) from None
    if "@" in parts.fragment or ("@" in parts.query and "password=" not in parts.query):
        raise ValueError("a password's ? and # must be written %3F and %23")
    if parts.scheme != "unix" and not re.fullmatch("/*[0-9]*/*", parts.path):
        raise ValueError(f"its database must be a number: {_EXAMPLE}")
    for option in parse_qs(parts.query):
        if option in ("ssl", "tls") or (option.startswith("ssl_") and parts.scheme != "rediss"):
            raise ValueError("for TLS, begin it with rediss:// and leave ssl=true out")
        if not _URL_OPTIONS.fullmatch(option):
            raise ValueError(f"it has an option, {option!r}, that cannot be used: leave it out")
    numbers = [one for one in pool.connection_kwargs.values() if isinstance(one, int | float)]
    try:
        # This makes the object, and opens no socket.
        pool.make_connection()
        usable = all(number >= 0 for number in numbers)
    except (ValueError, TypeError, RedisError):
        usable = False
    if not usable:
        raise ValueError("one of the options after its ? has a wrong name or value")


def cause_of(error: Exception) -> str:
    """A sentence for the operator."""
    if isinstance(error, AuthenticationError):
        return "Redis refused the password: correct TRUCKLOAD_REDIS_URL."
    if isinstance(error, BusyLoadingError):
        return "Redis is still loading its data."
    if not isinstance(error, ResponseError):
        return SILENT
    reply = "read only replica" if isinstance(error, ReadOnlyError) else str(error).lower()
    known = (cause for words, cause in _CAUSES.items() if words in reply)
    return next(known, f"Redis refused a command ({type(error).__name__}).")
