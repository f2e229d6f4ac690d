"""Jobs as Redis holds them. RQ carries only a job's id and a task's number.

    truckload:job:ID            hash: the record, and each started task's progress and tries
    truckload:job:ID:requests   hash: task -> its body, until it has finished
    truckload:job:ID:parts      hash: task -> the outcome of a part, until it has been merged
    truckload:job:ID:passages   hash: index of a request/place -> what its result quotes
    truckload:job:ID:results    hash: index of a request -> the JSON of its JobResult
    truckload:open              hash: id of an unfinished job -> the bytes of its tasks' bodies
    truckload:unfinished        hash: id of an unfinished job -> its unfinished tasks

A task may run twice, so each change is one script that first checks that it is still due.
"""

import json
import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from redis import ResponseError
from rq import Queue, Retry
from rq.serializers import JSONSerializer
from rq.worker_registration import get_keys

from truckload.contract.errors import ErrorDocument, TruckloadError
from truckload.runtime.cache.redis_cache import drop_all_answers, make_room
from truckload.runtime.jobs.record import Backlog, QueueFull, Record, outcome_json
from truckload.runtime.logs import log
from truckload.runtime.redis_connection import FULL, cause_of, connect
from truckload.runtime.settings import Settings
from truckload.runtime.solvers.split_requests import PartOutcome, summary_and_passages

# Seconds in which a large batch or result reaches the disk of a Redis that is well.
BULK_TIMEOUT = 30.0

_OPEN, _UNFINISHED = "truckload:open", "truckload:unfinished"
# Part of the stored format, not an import path: every release's workers know a task by this name.
TASK_NAME = "truckload.jobs.task.run"
_FIXED_FIELDS = ("id", "format_version", "kind", "owner", "total", "request_id", "created")
# The first byte of a part's stored outcome.
_ANSWERED, _REFUSED = b"+", b"-"

_PRELUDE = """
local job, requests, results, parts, passages, open, unfinished = unpack(KEYS)
local id, keep, task = ARGV[1], tonumber(ARGV[2]), ARGV[3]
local function due() return redis.call('HEXISTS', requests, task) == 1 end
local function close()
    local clock = redis.call('TIME')
    local now = clock[1] + clock[2] / 1e6
    redis.call('DEL', requests, parts)
    redis.call('HDEL', open, id)
    redis.call('HDEL', unfinished, id)
    redis.call('HSET', job, 'finished', now, 'expires', now + keep)
    redis.call('EXPIRE', job, keep)
    redis.call('EXPIRE', results, keep)
    redis.call('EXPIRE', passages, keep)
end
"""
_BEGIN = """
if not due() then return nil end
redis.call('HSETNX', job, 'progress:' .. task, 0)
return {redis.call('HINCRBY', job, 'tries:' .. task, 1), redis.call('HGET', requests, task)}
"""
_REPORT = """
if not due() then return 0 end
local field = 'progress:' .. task
if tonumber(ARGV[4]) > tonumber(redis.call('HGET', job, field) or 0) then
    redis.call('HSET', job, field, ARGV[4])
end
return 1
"""
# A script that begins by deleting may go on to write when Redis is full, so accepted work ends.
_FINISH = """
if redis.call('HDEL', requests, task) == 0 then return end
redis.call('HSET', results, task, ARGV[4])
redis.call('HDEL', job, 'progress:' .. task, 'tries:' .. task)
for part = tonumber(ARGV[6]), tonumber(ARGV[7]) - 1 do
    redis.call('HDEL', parts, part)
    redis.call('HDEL', job, 'progress:' .. part)
end
redis.call('HDEL', job, 'parts ended:' .. task, 'last part:' .. task)
redis.call('HINCRBY', job, ARGV[5], 1)
if redis.call('HINCRBY', unfinished, id, -1) == 0 then close() end
"""
_FINISH_PART = """
if redis.call('HDEL', requests, task) == 0 then return end
redis.call('HSET', parts, task, ARGV[4])
for at = 7, #ARGV, 2 do
    redis.call('HSET', passages, ARGV[5] .. '/' .. ARGV[at], ARGV[at + 1])
end
redis.call('HSET', job, 'progress:' .. task, 1)
redis.call('HDEL', job, 'tries:' .. task)
redis.call('HINCRBY', unfinished, id, -1)
if redis.call('HINCRBY', job, 'parts ended:' .. ARGV[5], 1) == tonumber(ARGV[6]) then
    redis.call('HSET', job, 'last part:' .. ARGV[5], task)
end
"""
_CANCEL = """
if redis.call('HEXISTS', open, id) == 0 then return {} end
local left = redis.call('HKEYS', requests)
for _, name in ipairs(redis.call('HKEYS', passages)) do
    if redis.call('HEXISTS', requests, string.match(name, '%d+')) == 1 then
        redis.call('HDEL', passages, name)
    end
end
close()
redis.call('HSET', job, 'cancelled', 1)
return left
"""


def _keys(job_id: str) -> tuple[str, ...]:
    job = f"truckload:job:{job_id}"
    return job, f"{job}:requests", f"{job}:results", f"{job}:parts", f"{job}:passages"


def _stored_part(part: int, outcome: bytes | TruckloadError) -> tuple[bytes, dict[str, bytes]]:
    if isinstance(outcome, bytes):
        summary, passages = summary_and_passages(part, outcome)
        return _ANSWERED + summary, passages
    return _REFUSED + outcome.document().model_dump_json().encode(), {}


class RedisStore:
    def __init__(self, settings: Settings, timeout: float) -> None:
        assert settings.redis_url
        redis = connect(settings.redis_url.get_secret_value(), timeout)
        self.queue = Queue("truckload", connection=redis, serializer=JSONSerializer)
        self._redis: Any = redis
        self._keep = math.ceil(settings.result_days * 86_400)

    def add(self, record: Record, bodies: list[bytes]) -> None:
        size = sum(map(len, bodies))
        if not make_room(self._redis, size):
            raise QueueFull("Redis has no memory left for this job. Try again later.")
        job, pending, *_ = _keys(record.id)
        names = (*_FIXED_FIELDS, "parts") if record.parts else _FIXED_FIELDS
        fixed = {name: getattr(record, name) for name in names}
        tasks = [
            Queue.prepare_data(
                TASK_NAME,
                (record.id, task),
                job_id=f"{record.id}-{task}",
                timeout=-1,
                result_ttl=0,
                failure_ttl=self._keep,
                # RQ never gives up. The task counts its own tries, and can then say why it failed.
                retry=Retry(max=1_000_000, enqueue_at_front=True),
            )
            for task in record.first_tasks()
        ]
        with self._redis.pipeline(transaction=True) as together:
            together.hset(job, "record", json.dumps(fixed))
            together.hset(pending, mapping=dict(enumerate(bodies)))
            together.hset(_OPEN, record.id, size)
            together.hset(_UNFINISHED, record.id, len(bodies))
            self.queue.enqueue_many(tasks, pipeline=together)
            together.execute()

    def find(self, job_id: str) -> Record | None:
        stored = self._redis.hgetall(_keys(job_id)[0])
        if not stored:
            return None
        progress = {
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
            progress=progress,
        )

    def outcomes(self, job_id: str, indexes: range) -> list[bytes | None]:
        return list(self._redis.hmget(_keys(job_id)[2], list(indexes)))

    def passage(self, job_id: str, index: int, place: str) -> bytes | None:
        found: bytes | None = self._redis.hget(_keys(job_id)[4], f"{index}/{place}")
        return found

    def begin(self, job_id: str, task: int) -> tuple[int, bytes] | None:
        """Which try this is, and the task's body. None if it is finished or cancelled."""
        begun = self._run(_BEGIN, job_id, task)
        return (begun[0], begun[1]) if begun else None

    def report(self, job_id: str, task: int, share: float) -> bool:
        """Note the progress, and say whether the task is still wanted."""
        return bool(self._run(_REPORT, job_id, task, share))

    def finish(self, record: Record, task: int, outcome: bytes | TruckloadError) -> None:
        index = record.request_of(task)
        parts = record.part_tasks(index)
        if isinstance(outcome, bytes):
            make_room(self._redis, len(outcome))
        if task == index:
            counter = "succeeded" if isinstance(outcome, bytes) else "failed"
            result = outcome_json(index, outcome)
            self._run(_FINISH, record.id, task, result, counter, parts.start, parts.stop)
        else:
            stored, passages = _stored_part(parts.index(task), outcome)
            named = chain.from_iterable(passages.items())
            self._run(_FINISH_PART, record.id, task, stored, index, len(parts), *named)

    def ended_last(self, record: Record, task: int) -> bool:
        """Whether this part was its request's last to end, and the merge is still to be done."""
        last = self._redis.hget(_keys(record.id)[0], f"last part:{record.request_of(task)}")
        return last is not None and int(last) == task

    def part_outcomes(self, record: Record, index: int) -> list[PartOutcome] | None:
        """None if they are gone, as after a cancellation."""
        outcomes: list[PartOutcome] = []
        for task in record.part_tasks(index):
            stored = self._redis.hget(_keys(record.id)[3], task)
            if stored is None:
                return None
            answered, content = stored.startswith(_ANSWERED), stored[1:]
            outcomes.append(content if answered else ErrorDocument.model_validate_json(content))
        return outcomes

    def cancel(self, job_id: str) -> None:
        left: Sequence[bytes] = self._run(_CANCEL, job_id)
        # Only tidying: a task that stays in the queue finds nothing to do.
        with self._redis.pipeline(transaction=False) as removals:
            tasks = [f"{job_id}-{task.decode()}" for task in left]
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
            stalled_by=self.stalled_by(),
        )

    def stalled_by(self) -> str | None:
        """Why Redis takes no writes, if it takes none even when the cache has given way.

        A replica and a full Redis both answer PING, so only a write can tell.
        """
        cause = self._write_refused_by()
        if cause == FULL:
            with suppress(ResponseError):
                drop_all_answers(self._redis)
            cause = self._write_refused_by()
        return cause

    def warn_if_forgetful(self) -> None:
        facts = self._facts()
        if not facts.get("aof_enabled", True):
            log("a restart of Redis can lose jobs: set appendonly yes", logging.WARNING)
        if facts.get("maxmemory_policy", "noeviction") != "noeviction":
            log("a full Redis can drop jobs: set maxmemory-policy noeviction", logging.WARNING)

    def _write_refused_by(self) -> str | None:
        try:
            # The key never exists, so nothing is written, and no disk is waited for.
            self._redis.set("truckload:probe", "", xx=True)
        except ResponseError as error:
            return cause_of(error)
        return None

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
