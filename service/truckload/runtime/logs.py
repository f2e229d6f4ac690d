"""One JSON object a line on standard error, with no customer data."""

import json
import logging
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
_log = logging.getLogger("truckload")


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if current := request_id.get():
            line["request_id"] = current
        if record.exc_info and (error := record.exc_info[1]):
            # An exception's text often quotes its input, so only its type and place are kept.
            line["exception"] = type(error).__name__
            line["stack"] = [
                f"{frame.filename}:{frame.lineno} {frame.name}"
                for frame in traceback.extract_tb(error.__traceback__)
            ]
        return json.dumps(line)


def start_logging(level: str) -> None:
    """Send every library's warnings, and our own lines from `level` up, through one formatter."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    # It quotes the bytes that it cannot parse.
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)
    _log.setLevel(level)


def log(message: str, level: int = logging.INFO, **fields: object) -> None:
    _log.log(level, message, extra={"fields": fields})


def log_bug() -> None:
    """Record the exception that is being handled."""
    _log.exception("unexpected error")
