"""Equal keys for requests that must have equal answers."""

import hashlib
import json
from operator import itemgetter

from truckload.contract.requests import EvaluateRequest, OptimizeRequest
from truckload.engine.compiled import source_hash


def cache_key(operation: str, request: OptimizeRequest | EvaluateRequest) -> str:
    # A time limit only cuts a search short, and a cut answer is never cached.
    fields = request.model_dump(exclude={"time_limit"}, exclude_defaults=True)
    fields["problem"]["items"].sort(key=itemgetter("sku"))
    digest = hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()
    return f"{source_hash()}:{operation}:{digest}"
