"""The cache of a server without Redis."""

import threading
import time
from collections import OrderedDict


class MemoryCache:
    """Holds at most `max_bytes` of answers, and drops the least recently used first."""

    def __init__(self, max_bytes: int, seconds: float) -> None:
        self._max_bytes = max_bytes
        self._seconds = seconds
        self._entries: OrderedDict[str, tuple[bytes, float]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            answer, expiry = self._entries.get(key, (None, 0.0))
            if answer is None or expiry <= time.monotonic():
                return None
            self._entries.move_to_end(key)
            return answer

    def put(self, key: str, answer: bytes) -> None:
        if len(answer) > self._max_bytes:
            return
        with self._lock:
            replaced, _ = self._entries.pop(key, (b"", 0.0))
            self._entries[key] = answer, time.monotonic() + self._seconds
            self._bytes += len(answer) - len(replaced)
            while self._bytes > self._max_bytes:
                _, (dropped, _) = self._entries.popitem(last=False)
                self._bytes -= len(dropped)
