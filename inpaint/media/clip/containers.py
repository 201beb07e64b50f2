"""The little of the containers' own structure that FFmpeg does not expose."""

import os
import struct
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

_EBML, _SEGMENT, _TRACKS, _TRACK = 0x1A45DFA3, 0x18538067, 0x1654AE6B, 0xAE
_NAME, _VIDEO, _VOID = 0x536E, 0xE0, 0xEC
_DISPLAY_WIDTH, _DISPLAY_HEIGHT, _DISPLAY_UNIT = 0x54B0, 0x54BA, 0x54B2
_HEAD_BYTES = 1 << 20  # the list of tracks is within this much of the start
_MOST_BOXES = 100_000  # bounds the walk over a file of tiny boxes

# Ends a video track's title, so that `set_matroska_aspect` has room to work in.
ASPECT_ROOM = "#" * 48


def is_cut_short(path: Path) -> bool:
    """Whether an MP4, MOV, Matroska or AVI file is smaller than its own headers say."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(256)
        if head.startswith(b"RIFF"):
            return size < int.from_bytes(head[4:8], "little") + 8 < 2**32
        if int.from_bytes(head[:4]) == _EBML:
            return any(name == _SEGMENT and end > size for name, _, _, end in _elements(head, 0, len(head)))
        return any(name in (b"mdat", b"moov", b"moof") and end > size for name, _, end in _boxes(file, 0))


def movie_timescale(path: Path) -> int | None:
    """The ticks a second in which an MP4 or MOV file counts its duration."""
    with path.open("rb") as file:
        movie = next((body for name, body, _ in _boxes(file, 0) if name == b"moov"), None)
        header = movie and next((body for name, body, _ in _boxes(file, movie) if name == b"mvhd"), None)
        if not header:
            return None
        file.seek(header)
        fields = file.read(24)
        return int.from_bytes(fields[20:] if fields.startswith(b"\x01") else fields[12:16])


def _boxes(file: BinaryIO, position: int) -> Iterator[tuple[bytes, int, int]]:
    """Yield the name, body's start and end of each QuickTime box from ``position`` on."""
    size = file.seek(0, os.SEEK_END)
    for _ in range(_MOST_BOXES):
        file.seek(min(position, size))
        length, name, long_length = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\0"))
        if length == 0 or not name.isalnum():
            return
        body, position = (
            (position + 16, position + long_length) if length == 1 else (position + 8, position + length)
        )
        yield name, body, position


def set_matroska_aspect(path: Path, width: int, height: int, aspect: Fraction) -> None:
    """Write the first track's display size, which PyAV cannot, over the ``ASPECT_ROOM`` in its title."""
    with path.open("r+b") as file:
        head = file.read(_HEAD_BYTES)
        start, end = 0, len(head)
        for wanted in (_SEGMENT, _TRACKS, _TRACK):
            start, end = next((s, e) for name, _, s, e in _elements(head, start, end) if name == wanted)
        track = b""
        for name, first, body, last in _elements(head, start, end):
            if name == _NAME:
                title = head[body:last].removesuffix(ASPECT_ROOM.encode())
                track += _element(_NAME, title) if title else b""
            elif name == _VIDEO:
                kept = [head[f:e] for part, f, _, e in _elements(head, body, last) if part != _DISPLAY_UNIT]
                shown = Fraction(width, height) * aspect
                times = max(1, round(height / shown.denominator))
                kept.append(_element(_DISPLAY_WIDTH, (shown.numerator * times).to_bytes(4)))
                kept.append(_element(_DISPLAY_HEIGHT, (shown.denominator * times).to_bytes(4)))
                track += _element(_VIDEO, b"".join(kept))
            else:
                track += head[first:last]
        file.seek(start)
        file.write(track + _element(_VOID, bytes(end - start - len(track) - len(_element(_VOID, b"")))))


def _elements(data: bytes, position: int, end: int) -> Iterator[tuple[int, int, int, int]]:
    """Yield each EBML element's name, start, body's start and end. One of unknown size ends the walk."""
    while position < min(end, len(data)):
        size_at = position + 9 - data[position].bit_length()
        if size_at >= len(data):
            return
        width = 9 - data[size_at].bit_length()
        body, unknown = size_at + width, (1 << 7 * width) - 1
        size = int.from_bytes(data[size_at:body]) & unknown
        if size == unknown:
            return
        yield int.from_bytes(data[position:size_at]), position, body, body + size
        position = body + size


def _element(name: int, body: bytes) -> bytes:
    return name.to_bytes((name.bit_length() + 7) // 8) + (1 << 28 | len(body)).to_bytes(4) + body
