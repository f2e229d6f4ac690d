"""API keys."""

import hashlib
import hmac

from starlette.datastructures import Headers

from truckload.contract.errors import TruckloadError
from truckload.runtime.settings import Settings

ANONYMOUS = "anonymous"


class Unauthorized(TruckloadError):
    code = "unauthorized"
    title = "A valid API key is needed"


def _digest(key: bytes) -> str:
    return hashlib.sha256(b"truckload key " + key).hexdigest()


class ApiKeys:
    """Digests are compared, in constant time, so that not even a key's length shows."""

    def __init__(self, settings: Settings) -> None:
        self._digests = [_digest(key.get_secret_value().encode()) for key in settings.api_keys]

    def owner(self, headers: Headers) -> str:
        """Who is calling: the digest of the key, which is all that a job stores of it."""
        if not self._digests:
            return ANONYMOUS
        scheme, _, token = headers.get("authorization", "").partition(" ")
        offered = [headers.get("x-api-key", ""), token if scheme.lower() == "bearer" else ""]
        for key in filter(None, offered):
            digest = _digest(key.strip().encode("latin-1"))
            if sum(hmac.compare_digest(digest, known) for known in self._digests):
                return digest
        if any(offered):
            raise Unauthorized("The API key is not one that this server knows.")
        raise Unauthorized("Send an API key as Authorization: Bearer KEY, or as X-API-Key: KEY.")
