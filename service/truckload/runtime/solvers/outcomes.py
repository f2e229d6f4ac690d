"""What a call gives back, or refuses with."""

from dataclasses import dataclass

from truckload.contract.errors import ErrorDocument, TruckloadError


@dataclass(frozen=True)
class Answer:
    json: bytes
    cacheable: bool = False
    # Pointers count items in the order of one request, so they fit no reordered one.
    has_pointers: bool = False


@dataclass(frozen=True)
class NeedsOptimum:
    """A dispatch without a policy waits for the answer to this optimize request."""

    key: str
    body: bytes


class Refused(TruckloadError):
    """A refusal that another process made."""

    def __init__(self, document: ErrorDocument) -> None:
        super().__init__(document.detail, document.errors)
        self.code, self.title = document.code, document.title
        self._document = document

    def document(self) -> ErrorDocument:
        return self._document


class Busy(TruckloadError):
    code = "busy"
    title = "The server is busy"


class TookTooLong(TruckloadError):
    code = "took_too_long"
    title = "The work took too long"


class OutOfMemory(TruckloadError):
    code = "out_of_memory"
    title = "The work needs too much memory"


class InternalError(TruckloadError):
    code = "internal_error"
    title = "Truckload failed"

    def __init__(self) -> None:
        super().__init__("This is a bug in Truckload. Its log has the place, by request id.")
