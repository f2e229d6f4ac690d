from pathlib import Path

import pytest
import yaml

from truckload.runtime import container
from truckload.runtime.settings import CannotStart, read_settings, setting_warnings

MB = 2**20


@pytest.mark.parametrize(
    ("url", "advice"),
    [
        ("redis://:hunter2@localhost/0?ssl=true", "rediss://"),
        ("rediss://:hunter2@localhost/0?ssl=True", "rediss://"),
        ("redis://:hunter2@localhost/0?ssl_cert_reqs=none", "rediss://"),
        ("redis://:hunter2@localhost/page", "must be a number"),
        ("redis://:hunter2@localhost/1/2", "must be a number"),
        ("redis://:hunter2@localhost/-1", "must be a number"),
        ("redis://:hunter2@localhost?db=page", "like redis://"),
        ("redis://:hunter2@localhost?db=-1", "wrong name or value"),
        ("redis://:hunter2@localhost?pool_size=5", "'pool_size'"),
        ("redis://:hunter2@localhost?decode_responses=true", "'decode_responses'"),
        ("rediss://:hunter2@localhost?ssl_verify=no", "wrong name or value"),
        ("rediss://:hunter2@localhost?ssl_cert_reqs=perhaps", "wrong name or value"),
        ("redis://:12?hunter2=x@localhost", "%3F"),
        ("redis://user:12?hunter2=x@localhost", "%3F"),
        ("redis://user:12#hunter2@localhost", "%23"),
        ("http://:hunter2@localhost", "like redis://"),
    ],
)
def test_a_redis_url_that_would_be_misread_stops_the_start(monkeypatch, url, advice):
    monkeypatch.setenv("TRUCKLOAD_REDIS_URL", url)
    with pytest.raises(CannotStart, match="TRUCKLOAD_REDIS_URL") as refusal:
        read_settings()
    assert advice in refusal.value.detail
    assert "hunter2" not in refusal.value.detail


@pytest.mark.parametrize(
    "url",
    [
        "redis://localhost",
        "redis://localhost:6379/",
        "redis://user:p%3F%40ss@localhost:6379/12",
        "redis://localhost?db=3&socket_timeout=5&health_check_interval=30&password=a@b",
        "rediss://localhost/0?ssl_cert_reqs=none&ssl_check_hostname=false",
        "unix:///run/redis.sock?db=1",
    ],
)
def test_a_sound_redis_url_is_accepted(monkeypatch, url):
    monkeypatch.setenv("TRUCKLOAD_REDIS_URL", url)
    assert read_settings().redis_url.get_secret_value() == url


@pytest.mark.parametrize(
    ("groups", "files", "cores", "memory"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": 512 * MB}, 2, 512 * MB),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64, None),
        (
            "0::/pod/box",
            {"pod/cpu.max": "5000 100000", "pod/memory.max": MB, "pod/box/memory.max": 2 * MB},
            1,
            MB,
        ),
        (
            "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a",
            {
                "cpu,cpuacct/cpu.cfs_quota_us": 300_000,
                "cpu,cpuacct/cpu.cfs_period_us": 100_000,
                "memory/memory.limit_in_bytes": 900 * MB,
            },
            3,
            900 * MB,
        ),
        (
            "4:memory:/\n2:cpu:/",
            {
                "cpu/cpu.cfs_quota_us": -1,
                "cpu/cpu.cfs_period_us": 100_000,
                "memory/memory.limit_in_bytes": 9223372036854771712,
            },
            64,
            None,
        ),
        ("", {}, 64, None),
    ],
)
def test_limits_are_read_from_either_version_of_cgroups(
    tmp_path, monkeypatch, groups, files, cores, memory
):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    written = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (written | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert (container.cores(tmp_path), container.memory_limit(tmp_path)) == (cores, memory)


@pytest.fixture
def within(monkeypatch):
    def settings(cores, megabytes):
        monkeypatch.setattr(container, "cores", lambda: cores)
        monkeypatch.setattr(container, "memory_limit", lambda: megabytes and megabytes * MB)
        return read_settings()

    return settings


def test_the_defaults_follow_a_small_container(within):
    assert (within(2, None).solvers, within(64, None).solvers) == (2, 8)
    assert within(64, 8192) == within(64, None)
    for megabytes in (256, 512, 1024, 2000):
        small = within(64, megabytes)
        assert small.solve_memory_mb <= max(megabytes - 400, megabytes / 4)
        assert small.cache_mb + small.queue_mb + small.result_mb + 3 * small.max_body_mb < megabytes
        assert 1 <= small.solvers < 8
        assert list(setting_warnings(small)) == []


def test_a_given_setting_stands_with_a_warning(within, monkeypatch):
    monkeypatch.setenv("TRUCKLOAD_SOLVE_MEMORY_MB", "2048")
    monkeypatch.setenv("TRUCKLOAD_SOLVERS", "6")
    settings = within(1, 512)
    assert (settings.solve_memory_mb, settings.solvers) == (2048, 6)
    [warning] = setting_warnings(settings)
    assert "512 MB" in warning


def test_composes_worker_has_a_lower_cpu_share_than_its_server():
    compose = yaml.safe_load((Path(__file__).parents[2] / "docker-compose.yml").read_text())
    shares = {name: one.get("cpu_shares", 1024) for name, one in compose["services"].items()}
    assert shares["worker"] <= min(shares["api"], shares["redis"]) / 4
