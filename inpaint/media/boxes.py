"""The nested boxes of which MP4, MOV and JP2 files are made."""

import os
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

XMP_UUID = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")  # begins the uuid box that holds XMP
_MOST_BOXES = 100_000  # bounds the walk over a file of tiny boxes


class FileBox(NamedTuple):
    name: bytes
    start: int
    body: int
    end: int


def box(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", len(body) + 8, name) + body


def boxes(file: BinaryIO, position: int = 0, end: int | None = None) -> Iterator[FileBox]:
    """Those between two places in the file, or all of its outermost."""
    size = file.seek(0, os.SEEK_END)
    for _ in range(_MOST_BOXES):
        if position + 8 > min(size, size if end is None else end):
            return
        file.seek(position)
        length, name, long_length = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\0"))
        header, length = (16, long_length) if length == 1 else (8, length)
        length = length or (size - position if end is None else 0)  # the last of a file need not be counted
        if length < header or not name.decode("latin-1").isprintable():
            return
        yield FileBox(name, position, position + header, position + length)
        position += length
