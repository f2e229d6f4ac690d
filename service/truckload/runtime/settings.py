"""The TRUCKLOAD_* environment variables of the server and the worker."""

import os
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from truckload.contract.errors import TruckloadError
from truckload.runtime import container
from truckload.runtime.redis_connection import check_url

MEGABYTE = 2**20
_PREFIX = "TRUCKLOAD_"
# What the server and its loaded kernels take at rest, and what a common solve adds.
_RESTING_MB, _COMMON_SOLVE_MB = 400, 256


class CannotStart(TruckloadError):
    code = "cannot_start"
    title = "Truckload cannot start"


def _container_allows(has_redis: bool) -> dict[str, int]:
    """The most that each default may be, given the cores and the memory that there are."""
    most = {"solvers": container.cores()}
    if limit := container.memory_limit():
        total = limit // MEGABYTE
        spare = total - _RESTING_MB
        most["solvers"] = min(most["solvers"], spare // _COMMON_SOLVE_MB)
        most |= {"solve_memory_mb": max(64, total // 4, spare), "max_body_mb": total // 16}
        if not has_redis:
            most |= {"cache_mb": total // 16, "queue_mb": total // 4, "result_mb": total // 4}
    return {name: max(1, value) for name, value in most.items()}


class Settings(BaseSettings):
    """docs/operations.md explains each. A small container lowers some of the defaults."""

    model_config = SettingsConfigDict(
        env_prefix=_PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    redis_url: SecretStr | None = None
    api_keys: Annotated[tuple[SecretStr, ...], NoDecode] = ()
    allow_anonymous: bool = False
    solvers: int = Field(default=8, ge=1, le=256)
    solve_backlog: int = Field(default=8, ge=0)
    solve_timeout: float = Field(default=300, gt=0)
    solve_memory_mb: int = Field(default=2048, ge=64)
    max_body_mb: int = Field(default=128, ge=1, le=500)
    cache_mb: int = Field(default=128, ge=0)
    cache_days: float = Field(default=7, gt=0, le=3650)
    queue_requests: int = Field(default=20_000, ge=1)
    queue_mb: int = Field(default=512, ge=1)
    result_days: float = Field(default=7, gt=0, le=3650)
    result_mb: int = Field(default=512, ge=1)
    worker_lease: int = Field(default=30, ge=2)
    log_level: Annotated[
        Literal["DEBUG", "INFO", "WARNING", "ERROR"], BeforeValidator(str.upper)
    ] = "INFO"

    @model_validator(mode="before")
    @classmethod
    def _fit_the_container(cls, given: dict[str, Any]) -> dict[str, Any]:
        allowed = _container_allows(bool(given.get("redis_url"))).items()
        return {name: min(most, cls.model_fields[name].default) for name, most in allowed} | given

    @field_validator("api_keys", mode="before")
    @classmethod
    def _split(cls, keys: object) -> object:
        if not isinstance(keys, str):
            return keys
        listed = [key.strip() for key in keys.split(",") if key.strip()]
        if not listed:
            raise ValueError("it holds no key: give one, or unset it")
        return listed

    @field_validator("redis_url")
    @classmethod
    def _is_redis(cls, url: SecretStr | None) -> SecretStr | None:
        if url:
            check_url(url.get_secret_value())
        return url


def read_settings() -> Settings:
    """A refusal names the variable and never its value, which may be a secret."""
    try:
        return Settings()
    except ValidationError as error:
        faults = [
            f"{_PREFIX}{str(fault['loc'][0]).upper()} is not valid: "
            f"{fault['msg'].removeprefix('Value error, ')}."
            for fault in error.errors()
        ]
        raise CannotStart(" ".join(faults)) from None


def setting_warnings(settings: Settings) -> Iterator[str]:
    limit = container.memory_limit()
    if limit and settings.solve_memory_mb * MEGABYTE > limit:
        yield (
            f"{_PREFIX}SOLVE_MEMORY_MB is above this container's {limit // MEGABYTE} MB, "
            "so one large request can have the whole container killed"
        )
    yield from _misspelt_settings()


def _misspelt_settings() -> Iterator[str]:
    """Near misses only: Kubernetes sets the likes of TRUCKLOAD_PORT itself."""
    known = [name.upper() for name in Settings.model_fields]
    for variable in sorted(os.environ):
        name = variable.upper().removeprefix(_PREFIX)
        if variable.upper().startswith(_PREFIX) and name not in known:
            for meant in get_close_matches(name, known, n=1, cutoff=0.7):
                yield f"{variable} is not a setting: did you mean {_PREFIX}{meant}?"
