"""Messages between the server and its own child processes: a length, then a pickle.

They cross a private socket pair only. Nothing stored or received from outside is unpickled.
"""

import asyncio
import pickle
import struct
from io import BufferedIOBase
from typing import Any

_LENGTH = struct.Struct("!Q")


def encode(message: object) -> tuple[bytes, bytes]:
    payload = pickle.dumps(message)
    return _LENGTH.pack(len(payload)), payload


def read(stream: BufferedIOBase) -> Any:
    header = stream.read(_LENGTH.size)
    if len(header) < _LENGTH.size:
        raise EOFError
    return pickle.loads(stream.read(*_LENGTH.unpack(header)))


async def receive(stream: asyncio.StreamReader) -> Any:
    header = await stream.readexactly(_LENGTH.size)
    return pickle.loads(await stream.readexactly(*_LENGTH.unpack(header)))
