"""Equal keys for requests that must have equal answers."""

import hashlib
import json
from operator import itemgetter

from truckload.contract.requests import EvaluateRequest, OptimizeRequest
from truckload.contract.schedule import ScheduleRequest
from truckload.engine.compiled import source_hash


def cache_key(operation: str, request: OptimizeRequest | EvaluateRequest | ScheduleRequest) -> str:
    # A time limit only cuts a search short, and a cut answer is never cached.
    fields = request.model_dump(exclude={"time_limit"}, exclude_defaults=True)
    fields["problem"]["items"].sort(key=itemgetter("sku"))
    return key_of_text(operation, json.dumps(fields, sort_keys=True).encode())


def key_of_text(operation: str, text: bytes) -> str:
    return f"{source_hash()}:{operation}:{hashlib.sha256(text).hexdigest()}"
