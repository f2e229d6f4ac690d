"""Text files, in the encodings and with the separators that people save them in."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from typing import cast

from truckload.contract.imports import MAX_SHEET_ROWS
from truckload.files.formats.sheets import PastLimit, Row, Sheet, Unreadable, quoted

SEPARATORS = ",;\t|"
MAX_ROW_CHARACTERS = 100_000
# Some exports write an empty line after every row.
MAX_LINES = 2 * MAX_SHEET_ROWS

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
# A word of another script, or UTF-8 letters in a file that is not UTF-8 throughout.
_NOT_WESTERN = re.compile(rb"([\x80-\xff])(?!\1)[\x80-\xff]{3}|\xc3[\x80-\xbf]")
_PIECE = 2**20


def csv_sheets(content: bytes, encoding: str | None, separator: str | None) -> list[Sheet]:
    """One sheet for each separator that the file may have: its headers tell which is right."""
    if max(content.count(b"\n"), content.count(b"\r")) > MAX_LINES:
        raise PastLimit(f"has over {MAX_LINES:,} lines: export fewer rows.")
    chosen, is_guess = _encoding(content, encoding)
    start = _open(content, chosen).read(2_000).lstrip("\ufeff")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise Unreadable("is XML or HTML, whatever its name says: save it as CSV or XLSX.")
    if separator in ('"', "\r", "\n"):
        raise Unreadable("cannot have a quote or a line break as separator.", option="separator")
    if not separator and (declared := _DECLARED_SEPARATOR.match(start)) and declared[1] != '"':
        separator = declared[1]
    return [
        Sheet(
            format="csv",
            rows=partial(_rows, content, chosen, candidate),
            encoding=chosen,
            encoding_is_guess=is_guess,
            separator=candidate,
        )
        for candidate in separator or SEPARATORS
    ]


def _open(content: bytes, encoding: str) -> io.TextIOWrapper:
    skip_mark = "utf-8-sig" if encoding == "utf-8" else encoding
    return io.TextIOWrapper(io.BytesIO(content), skip_mark, newline="")


def _encoding(content: bytes, given: str | None) -> tuple[str, bool]:
    # Charset guessers misread short Western files, so only what the bytes prove is trusted.
    marked = next((name for mark, name in BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if certain := marked or (given and known_encoding(given)) or _unmarked_utf16(content):
        if not _decodes(content, certain):
            raise Unreadable(f"is not {certain} text: give its encoding.", option="encoding")
        return certain, False
    if _decodes(content, "utf-8"):
        return "utf-8", False
    foreign = _NOT_WESTERN.search(content)
    if not foreign and _decodes(content, "cp1252"):
        return "cp1252", True
    row = content.count(b"\n", 0, foreign.start()) + 1 if foreign else None
    message = "is neither UTF-8 nor Western text: give its encoding, or save it as UTF-8."
    raise Unreadable(message, row, "encoding")


def known_encoding(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        # These are Python's own transforms, which no file is saved in.
        if re.search("escape|idna|punycode|undefined|utf-7", name):
            raise LookupError
        _open(b"", name)
    except (LookupError, ValueError):
        message = f"was given the unknown encoding {quoted(encoding)}: use one like cp1250."
        raise Unreadable(message, option="encoding") from None
    return name


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 4 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 4 > odd.count(0):
        return "utf-16-be"
    return None


def _decodes(content: bytes, encoding: str) -> bool:
    stream = _open(content, encoding)
    try:
        while piece := stream.read(_PIECE):
            if "\0" in piece:
                raise Unreadable("holds NUL bytes, so it is not text: save it as CSV or XLSX.")
    except UnicodeError:
        return False
    return True


def _rows(content: bytes, encoding: str, separator: str) -> Iterator[Row]:
    stream = _open(content, encoding)
    lines: list[str] = []
    number = 0

    def read_lines() -> Iterator[str]:
        room = MAX_ROW_CHARACTERS
        while line := stream.readline(MAX_ROW_CHARACTERS + 1):
            room = (room if lines else MAX_ROW_CHARACTERS) - len(line)
            if room < 0:
                message = f"has a row of over {MAX_ROW_CHARACTERS:,} characters. Is a quote open?"
                raise PastLimit(message, number + 1)
            lines.append(line)
            yield line

    for number, cells in enumerate(
        csv.reader(read_lines(), delimiter=separator, skipinitialspace=separator != " "), 1
    ):
        if len(lines) > 1 and not _quotes_close(lines, separator):
            message = "has a quote that is not closed, so that later rows run into this one."
            raise Unreadable(message, number)
        lines.clear()
        if any(cells):
            yield cast(Row, (number, cells))


def _quotes_close(lines: list[str], separator: str) -> bool:
    """A stray quote within one line is harmless; over several it would swallow rows."""
    try:
        next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True
