"""Refusals. Each has a stable code; the fronts decide how to show it."""

from collections.abc import Sequence
from typing import Self

from truckload.contract.fields import Model


class Fault(Model):
    """One thing wrong with a request: where it is, and how to mend it."""

    pointer: str
    sku: str | None = None
    message: str


class TruckloadError(Exception):
    """The base of every refusal. `code` is stable, and `errors` lists the faults."""

    code = "error"
    title = "The request was refused"

    def __init__(self, detail: str, errors: Sequence[Fault] = ()) -> None:
        super().__init__(detail)
        self.detail = detail
        self.errors = list(errors)

    @classmethod
    def at(cls, pointer: str, message: str, sku: str | None = None) -> Self:
        """The refusal of a request with a single fault."""
        return cls(message, [Fault(pointer=pointer, sku=sku, message=message)])

    def document(self) -> "ErrorDocument":
        return ErrorDocument(
            code=self.code, title=self.title, detail=self.detail, errors=self.errors
        )


class ErrorDocument(Model):
    """A refusal as data, for one point of a sweep or one request of a job."""

    code: str
    title: str
    detail: str
    errors: list[Fault]


class InvalidRequest(TruckloadError):
    code = "invalid_request"
    title = "The request is not valid"


class TooLarge(TruckloadError):
    code = "too_large"
    title = "The request is past a stated limit"


class NoFiniteOptimum(TruckloadError):
    code = "no_finite_optimum"
    title = "The problem has no finite optimum"


class Cancelled(TruckloadError):
    code = "cancelled"
    title = "The work was cancelled"
