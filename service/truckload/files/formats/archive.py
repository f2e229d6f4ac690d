"""The XML parts of a workbook, streamed in bounded memory."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from xml.parsers import expat

from truckload.contract.imports import MAX_UNPACKED_BYTES
from truckload.files.formats.sheets import PastLimit, Unreadable

# Its name, its parent's name, its attributes and its text.
Element = tuple[str, str, dict[str, str], str]

DAMAGED = "is a damaged workbook: save it again as XLSX or CSV."

_PIECE = 2**16
_MAX_DEPTH = 50
_MAX_NAMES = 5_000
_MAX_TOKEN_BYTES = 2**20
_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class Archive:
    def __init__(self, content: bytes) -> None:
        # Listing an archive takes far more memory than the entries themselves.
        if content.count(b"PK\x01\x02") > 10_000:
            raise PastLimit("has over 10,000 parts: save the one sheet as a new workbook.")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _BROKEN_ZIP:
            raise Unreadable(DAMAGED) from None
        parts = self._zip.infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            megabytes = MAX_UNPACKED_BYTES // 2**20
            raise PastLimit(f"unpacks to over {megabytes} MiB: save it as CSV, or export less.")
        # Other methods unpack without a bound on each step.
        if any(part.compress_type > zipfile.ZIP_DEFLATED for part in parts):
            raise Unreadable(DAMAGED)
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        # A sheet is read up to three times; sheets that share one part are not to loop over it.
        self._bytes_left = 3 * MAX_UNPACKED_BYTES

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def elements(self, name: str) -> Iterator[Element]:
        """Each element of a part as it ends, without namespaces."""
        try:
            yield from self._elements(self._parts[name.lower()])
        except (*_BROKEN_ZIP, LookupError, expat.ExpatError):
            raise Unreadable(DAMAGED) from None

    def _elements(self, part: zipfile.ZipInfo) -> Iterator[Element]:
        ended: list[Element] = []
        opened: list[tuple[str, dict[str, str]]] = [("", {})]
        texts: list[str] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            opened.append((tag.rpartition(":")[2] if ":" in tag else tag, attributes))
            texts.clear()

        def end(_: str) -> None:
            tag, attributes = opened.pop()
            ended.append((tag, opened[-1][0], attributes, "".join(texts)))
            texts.clear()

        def refuse_entities(*_: object) -> None:
            raise Unreadable(DAMAGED)

        names: dict[str, str] = {}
        parser = expat.ParserCreate(intern=names)
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = texts.append
        parser.StartDoctypeDeclHandler = refuse_entities
        fed = 0
        with self._zip.open(part) as stream:
            while piece := stream.read(_PIECE):
                parser.Parse(piece)
                fed += len(piece)
                self._bytes_left -= len(piece)
                pending = fed - max(parser.CurrentByteIndex, 0) + sum(map(len, texts))
                if (
                    len(opened) > _MAX_DEPTH
                    or len(names) > _MAX_NAMES
                    or pending > _MAX_TOKEN_BYTES
                    or self._bytes_left < 0
                ):
                    raise Unreadable(DAMAGED)
                yield from ended
                ended.clear()
        parser.Parse(b"", True)
        yield from ended
