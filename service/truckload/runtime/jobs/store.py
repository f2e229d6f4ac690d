"""Jobs as Redis holds them. RQ carries only a job's id and a request's index.

    truckload:job:ID            hash: the record, and each started request's progress and tries
    truckload:job:ID:requests   hash: index -> the JSON of a request that has not finished
    truckload:job:ID:results    hash: index -> the JSON of its JobResult
    truckload:open              hash: id of an unfinished job -> the bytes of its requests
    truckload:unfinished        hash: id of an unfinished job -> its unfinished requests

A task may run twice, so each change is one script that first checks that it is still due.
"""

import json
import logging
import math
from collections.abc import Sequence
from typing import Any

from redis import ResponseError
from rq import Queue, Retry
from rq.serializers import JSONSerializer
from rq.worker_registration import get_keys

from truckload.contract.errors import TruckloadError
from truckload.runtime.cache.shared import connect
from truckload.runtime.jobs.record import Backlog, QueueFull, Record, outcome_json
from truckload.runtime.logs import log
from truckload.runtime.settings import Settings

# Seconds in which a large batch or result reaches the disk of a Redis that is well.
BULK_TIMEOUT = 30.0

_OPEN, _UNFINISHED = "truckload:open", "truckload:unfinished"
# Part of the stored format, not an import path: every release's workers know a task by this name.
TASK_NAME = "truckload.jobs.task.run"
_FIXED_FIELDS = ("id", "format_version", "kind", "owner", "total", "request_id", "created")

_PRELUDE = """
local job, requests, results, open, unfinished = unpack(KEYS)
local id, keep, index = ARGV[1], tonumber(ARGV[2]), ARGV[3]
local function due() return redis.call('HEXISTS', requests, index) == 1 end
local function close()
    local clock = redis.call('TIME')
    local now = clock[1] + clock[2] / 1e6
    redis.call('DEL', requests)
    redis.call('HDEL', open, id)
    redis.call('HDEL', unfinished, id)
    redis.call('HSET', job, 'finished', now, 'expires', now + keep)
    redis.call('EXPIRE', job, keep)
    redis.call('EXPIRE', results, keep)
end
"""
_BEGIN = """
if not due() then return nil end
redis.call('HSETNX', job, 'progress:' .. index, 0)
return {redis.call('HINCRBY', job, 'tries:' .. index, 1), redis.call('HGET', requests, index)}
"""
_REPORT = """
if not due() then return 0 end
local field = 'progress:' .. index
if tonumber(ARGV[4]) > tonumber(redis.call('HGET', job, field) or 0) then
    redis.call('HSET', job, field, ARGV[4])
end
return 1
"""
# A script that begins by deleting may go on to write when Redis is full, so accepted work ends.
_FINISH = """
if redis.call('HDEL', requests, index) == 0 then return end
redis.call('HSET', results, index, ARGV[4])
redis.call('HDEL', job, 'progress:' .. index, 'tries:' .. index)
redis.call('HINCRBY', job, ARGV[5], 1)
if redis.call('HINCRBY', unfinished, id, -1) == 0 then close() end
"""
_CANCEL = """
if redis.call('HEXISTS', open, id) == 0 then return {} end
local left = redis.call('HKEYS', requests)
close()
redis.call('HSET', job, 'cancelled', 1)
return left
"""


def _keys(job_id: str) -> tuple[str, str, str]:
    job = f"truckload:job:{job_id}"
    return job, f"{job}:requests", f"{job}:results"


class Store:
    def __init__(self, settings: Settings, timeout: float) -> None:
        assert settings.redis_url
        redis = connect(settings.redis_url.get_secret_value(), timeout)
        self.queue = Queue("truckload", connection=redis, serializer=JSONSerializer)
        self._redis: Any = redis
        self._keep = math.ceil(settings.result_days * 86_400)

    def add(self, record: Record, requests: list[bytes]) -> None:
        size = sum(map(len, requests))
        facts = self._facts()
        # Workers need the rest for their results, and for RQ's own books.
        if 0 < 0.75 * facts.get("maxmemory", 0) < facts.get("used_memory", 0) + size:
            raise QueueFull("Redis has no memory left for this job. Try again later.")
        job, pending, _ = _keys(record.id)
        fixed = {name: getattr(record, name) for name in _FIXED_FIELDS}
        tasks = [
            Queue.prepare_data(
                TASK_NAME,
                (record.id, index),
                job_id=f"{record.id}-{index}",
                timeout=-1,
                result_ttl=0,
                failure_ttl=self._keep,
                # RQ never gives up. The task counts its own tries, and can then say why it failed.
                retry=Retry(max=1_000_000, enqueue_at_front=True),
            )
            for index in range(record.total)
        ]
        with self._redis.pipeline(transaction=True) as together:
            together.hset(job, "record", json.dumps(fixed))
            together.hset(pending, mapping=dict(enumerate(requests)))
            together.hset(_OPEN, record.id, size)
            together.hset(_UNFINISHED, record.id, record.total)
            self.queue.enqueue_many(tasks, pipeline=together)
            together.execute()

    def find(self, job_id: str) -> Record | None:
        stored = self._redis.hgetall(_keys(job_id)[0])
        if not stored:
            return None
        running = {
            int(name.removeprefix(b"progress:")): float(share)
            for name, share in stored.items()
            if name.startswith(b"progress:") and b"finished" not in stored
        }
        return Record(
            **json.loads(stored[b"record"]),
            finished=float(stored.get(b"finished", 0)) or None,
            expires=float(stored.get(b"expires", 0)) or None,
            cancelled=b"cancelled" in stored,
            succeeded=int(stored.get(b"succeeded", 0)),
            failed=int(stored.get(b"failed", 0)),
            running=running,
        )

    def outcomes(self, job_id: str, indexes: range) -> list[bytes | None]:
        return list(self._redis.hmget(_keys(job_id)[2], list(indexes)))

    def begin(self, job_id: str, index: int) -> tuple[int, bytes] | None:
        """Which try this is, and the request. None if it is finished or cancelled."""
        begun = self._run(_BEGIN, job_id, index)
        return (begun[0], begun[1]) if begun else None

    def report(self, job_id: str, index: int, share: float) -> bool:
        """Note the progress, and say whether the request is still wanted."""
        return bool(self._run(_REPORT, job_id, index, share))

    def finish(self, job_id: str, index: int, outcome: bytes | TruckloadError) -> None:
        counter = "succeeded" if isinstance(outcome, bytes) else "failed"
        self._run(_FINISH, job_id, index, outcome_json(index, outcome), counter)

    def cancel(self, job_id: str) -> None:
        left: Sequence[bytes] = self._run(_CANCEL, job_id)
        # Only tidying: a task that stays in the queue finds nothing to do.
        with self._redis.pipeline(transaction=False) as removals:
            tasks = [f"{job_id}-{index.decode()}" for index in left]
            for task in tasks:
                self.queue.remove(task, pipeline=removals)
            removed = [task for task, count in zip(tasks, removals.execute(), strict=True) if count]
        if removed:
            self._redis.delete(*map(self.queue.job_class.key_for, removed))

    def backlog(self) -> Backlog:
        return Backlog(
            requests=sum(map(int, self._redis.hvals(_UNFINISHED))),
            size=sum(map(int, self._redis.hvals(_OPEN))),
            workers=self._live_workers(),
        )

    def warn_if_forgetful(self) -> None:
        facts = self._facts()
        if not facts.get("aof_enabled", True):
            log("a restart of Redis can lose jobs: set appendonly yes", logging.WARNING)
        if facts.get("maxmemory_policy", "noeviction") != "noeviction":
            log("a full Redis can drop jobs: set maxmemory-policy noeviction", logging.WARNING)

    def _live_workers(self) -> int:
        # A killed worker stays registered until another tidies up, but its own key runs out.
        registered = get_keys(queue=self.queue)
        return int(self._redis.exists(*registered)) if registered else 0

    def _facts(self) -> dict[str, Any]:
        try:
            return dict(self._redis.info())
        except ResponseError:
            # Some hosted services forbid INFO.
            return {}

    def _run(self, script: str, job_id: str, *arguments: object) -> Any:
        keys = (*_keys(job_id), _OPEN, _UNFINISHED)
        return self._redis.eval(_PRELUDE + script, len(keys), *keys, job_id, self._keep, *arguments)
