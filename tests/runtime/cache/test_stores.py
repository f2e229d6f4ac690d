import random

import pytest

from truckload.runtime.cache import redis_cache
from truckload.runtime.cache.memory_cache import MemoryCache
from truckload.runtime.cache.redis_cache import RedisCache


@pytest.fixture(params=["memory", "redis"])
def cache(request):
    if request.param == "memory":
        return MemoryCache(1_000, 60)
    return RedisCache(request.getfixturevalue("redis").url, 1_000, 60)


def test_a_cache_stays_within_its_size_and_never_mixes_answers_up(cache):
    draw, written = random.Random(1), {}
    for _ in range(150):
        key = f"key {draw.randrange(30)}"
        written[key] = draw.randbytes(draw.randrange(1, 300))
        cache.put(key, written[key])
        assert cache.get(key) == written[key]
        held = {key: answer for key in written if (answer := cache.get(key))}
        assert held.items() <= written.items()
        assert sum(map(len, held.values())) <= 1_000


def test_an_answer_larger_than_the_cache_evicts_nothing(cache):
    cache.put("small", b"1")
    cache.put("large", b"2" * 1_001)
    assert (cache.get("small"), cache.get("large")) == (b"1", None)


def test_entries_expire(redis):
    brief = MemoryCache(1_000, 0)
    brief.put("key", b"1")
    assert brief.get("key") is None
    RedisCache(redis.url, 1_000, 60).put("key", b"1")
    assert 0 < redis.client.ttl("truckload:cache:key") <= 60


def test_damage_of_any_kind_is_a_miss_and_heals(redis):
    cache, client, name = RedisCache(redis.url, 1_000, 60), redis.client, "truckload:cache:key"
    cache.put("other", b'{"total": 2}')
    damages = [
        lambda: client.set(name, client.get(name).replace(b": 1", b": 7")),
        lambda: client.set(name, client.get(name)[:-1]),
        lambda: client.set(name, client.get("truckload:cache:other")),
        lambda: (client.delete(name), client.hset(name, "a", "b")),
        lambda: client.mset(dict.fromkeys(client.keys(), b"\x80junk")),
    ]
    cache.put("key", b'{"total": 1}')
    for damage in damages:
        damage()
        assert cache.get("key") is None
        cache.put("key", b'{"total": 1}')
        assert cache.get("key") == b'{"total": 1}'


def test_after_one_failure_redis_is_left_alone_for_a_while(redis, monkeypatch):
    monkeypatch.setattr(redis_cache, "REST", 600)
    cache = RedisCache(redis.url, 1_000, 60)
    cache.put("key", b"1")
    redis.freeze()
    assert cache.get("key") is None
    redis.thaw()
    assert cache.get("key") is None
    assert RedisCache(redis.url, 1_000, 60).get("key") == b"1"
