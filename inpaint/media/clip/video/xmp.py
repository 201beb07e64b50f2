"""A video's XMP, which FFmpeg does not read out or write."""

import os
import struct
from pathlib import Path

from inpaint.media.clip.video import quicktime

HOLDERS = ("mov", "avi")  # the kinds of file in which it is written
_SEARCHED = ("avi", "flv", "asf", "mxf")  # Adobe's programs put it among these files' headers, or at the end
_END_BYTES = 1 << 22  # looked at, at either end
_OPENING, _CLOSING = b"<x:xmpmeta", b"</x:xmpmeta>"


def read(path: Path, demuxer: str) -> bytes | None:
    if demuxer == "mov":
        return quicktime.xmp_of(path)
    if demuxer not in _SEARCHED:
        return None
    with path.open("rb") as file:
        for place in (max(0, path.stat().st_size - _END_BYTES), 0):
            file.seek(place)
            body, closing, _ = file.read(_END_BYTES).partition(_OPENING)[2].partition(_CLOSING)
            if closing:
                return _OPENING + body + closing
    return None


def add_to_avi(path: Path, xmp: bytes) -> None:
    """As a chunk at the end of the last of the file's parts, of which a large one has several."""
    chunk = struct.pack("<4sI", b"_PMX", len(xmp)) + xmp + bytes(len(xmp) % 2)
    with path.open("r+b") as file:
        size, start, end = file.seek(0, os.SEEK_END), 0, 0
        while end < size:
            file.seek((start := end) + 4)
            end = start + 8 + int.from_bytes(file.read(4), "little")
        file.seek(start + 4)
        file.write(struct.pack("<I", size + len(chunk) - start - 8))
        file.seek(size)
        file.write(chunk)
