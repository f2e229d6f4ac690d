"""The base model and the field types that every request shares."""

import datetime
import re
from functools import lru_cache
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    WithJsonSchema,
)

from truckload.contract.limits import MAX_NUMBER, MAX_UNITS, MIN_NUMBER

MAX_SKU_LENGTH = 200
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ][\d:.+Z-]+)?", re.ASCII)


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def optional(description: str) -> Any:
    """A field that is left out of the JSON while it has no value."""
    return Field(default=None, description=description, exclude_if=lambda value: value is None)


def sku_text(value: object) -> object:
    """ERPs send the same SKU as 1001 in one place and "1001" in another."""
    return str(value) if type(value) is int and abs(value) < 10**100 else value


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _not_vanishing(value: float) -> float:
    if 0 < value < MIN_NUMBER:
        raise ValueError(f"is too small to compute with: use 0, or at least {MIN_NUMBER:g}")
    return value


# The cache also makes a million rows share a few hundred strings.
@lru_cache(maxsize=4096)
def _calendar_day(text: str) -> str:
    try:
        if _ISO_DATE.fullmatch(text):
            return datetime.datetime.fromisoformat(text).date().isoformat()
    except ValueError:
        pass
    raise ValueError("must be a real date, written as year-month-day like 2026-12-31")


Sku = Annotated[
    str,
    Field(strict=True, min_length=1, max_length=MAX_SKU_LENGTH),
    BeforeValidator(sku_text),
    WithJsonSchema(
        {
            "anyOf": [
                {"type": "string", "minLength": 1, "maxLength": MAX_SKU_LENGTH},
                {"type": "integer"},
            ]
        },
        mode="validation",
    ),
]
NonNegative = Annotated[
    float, Field(strict=True, ge=0, le=MAX_NUMBER), AfterValidator(_not_vanishing)
]
Positive = Annotated[float, Field(strict=True, ge=MIN_NUMBER, le=MAX_NUMBER)]
Units = Annotated[float, Field(strict=True, ge=-MAX_UNITS, le=MAX_UNITS)]
Level = Annotated[int, Field(strict=True, ge=-MAX_UNITS, le=MAX_UNITS), BeforeValidator(_whole)]
Count = Annotated[int, Field(strict=True, ge=0, le=MAX_UNITS), BeforeValidator(_whole)]
PackSize = Annotated[int, Field(strict=True, ge=1, le=1_000_000), BeforeValidator(_whole)]
Seed = Annotated[int, Field(strict=True, ge=0, le=2**63 - 1), BeforeValidator(_whole)]
Flag = Annotated[bool, Field(strict=True)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Name = Annotated[str, Field(strict=True, min_length=1, max_length=MAX_SKU_LENGTH)]
Date = Annotated[
    str,
    Field(strict=True, max_length=40),
    AfterValidator(_calendar_day),
    WithJsonSchema({"type": "string", "format": "date"}),
]
Quantity = Annotated[float, Field(strict=True, ge=0, le=MAX_UNITS)]
# Units in an answer. An item counted in hectolitres has fractions; a whole number stays an int.
Amount = Annotated[int | float, BeforeValidator(_whole), WithJsonSchema({"type": "number"})]
# Whole on every route. Only plan, which is none, may turn it back into a file's fractions.
LoadUnits = Annotated[Amount, WithJsonSchema({"type": "integer"})]

# Space is counted in units or in pallets, so it may be a fraction; 18 is still written as 18.
Space = Annotated[
    Positive,
    PlainSerializer(_whole),
    WithJsonSchema({"type": "number"}, mode="serialization"),
]
