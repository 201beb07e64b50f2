"""The elements of a Matroska track that PyAV cannot make FFmpeg write."""

import struct
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

EBML, SEGMENT, CLUSTER = 0x1A45DFA3, 0x18538067, 0x1F43B675
COLOUR = 0x55B0
_TRACKS, _TRACK, _NAME, _VIDEO, _VOID = 0x1654AE6B, 0xAE, 0x536E, 0xE0, 0xEC
_DISPLAY_WIDTH, _DISPLAY_HEIGHT, _DISPLAY_UNIT = 0x54B0, 0x54BA, 0x54B2
_HEAD_BYTES = 1 << 20  # the list of tracks is within this much of the start

Elements = dict[int, bytes]  # the body of each, by its name


def element(name: int, body: bytes | int | float) -> bytes:
    if not isinstance(body, bytes):
        body = body.to_bytes(4) if isinstance(body, int) else struct.pack(">d", body)
    return name.to_bytes((name.bit_length() + 7) // 8) + (1 << 28 | len(body)).to_bytes(4) + body


def header_at(data: bytes, position: int) -> tuple[int, int, int | None] | None:
    """An element's name, its body's start, and its size if that is stated. None if ``data`` ends first."""
    size_at = position + 9 - data[position].bit_length()
    if size_at >= len(data):
        return None
    width = 9 - data[size_at].bit_length()
    body, unknown = size_at + width, (1 << 7 * width) - 1
    size = int.from_bytes(data[size_at:body]) & unknown
    return int.from_bytes(data[position:size_at]), body, None if size == unknown else size


def elements(data: bytes, position: int, end: int) -> Iterator[tuple[int, int, int]]:
    """Yield each element's name, body's start and end. One of unknown size ends the walk."""
    while position < min(end, len(data)) and (header := header_at(data, position)) and header[2] is not None:
        position = header[1] + header[2]
        yield header[0], header[1], position


def display_size(width: int, height: int, aspect: Fraction) -> Elements:
    shown = (Fraction(width, height) * aspect).limit_denominator(1 << 14)
    times = max(1, round(height / shown.denominator))
    sizes = {_DISPLAY_WIDTH: shown.numerator * times, _DISPLAY_HEIGHT: shown.denominator * times}
    return {name: min(size, 2**32 - 1).to_bytes(4) for name, size in sizes.items()}


def room_for(added: Elements) -> str:
    """What must end the first track's title, so that `add_to_video` need not move the media."""
    return "#" * (64 + sum(len(element(name, body)) for name, body in added.items())) if added else ""


def add_to_video(path: Path, added: Elements) -> None:
    """Describe the first track's pictures further. The file was written with `room_for`, and no checksums."""
    with path.open("r+b") as file:
        head = file.read(_HEAD_BYTES)
        start, end = 0, len(head)
        for wanted in (SEGMENT, _TRACKS, _TRACK):
            start, end = next((s, e) for name, s, e in elements(head, start, end) if name == wanted)
        track = b""
        for name, whole, body in _parts(head[start:end]):
            if name == _NAME:
                title = body.removesuffix(room_for(added).encode())
                track += element(_NAME, title) if title else b""
            else:
                track += element(_VIDEO, _merged(body, added)) if name == _VIDEO else whole
        file.seek(start)
        file.write(track + element(_VOID, bytes(end - start - len(track) - len(element(_VOID, b"")))))


def _parts(data: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """Each element's name, all its bytes, and its body."""
    start = 0
    for name, body, end in elements(data, 0, len(data)):
        yield name, data[start:end], data[body:end]
        start = end


def _merged(old: bytes, added: Elements) -> bytes:
    """The elements of ``old`` with ``added`` in place of theirs. Those that describe colour add up."""
    added, kept = dict(added), b""
    for name, whole, body in _parts(old):
        if name == COLOUR and name in added:
            added[name] = _merged(body, {part: content for part, _, content in _parts(added[name])})
        elif name not in added and not (name == _DISPLAY_UNIT and _DISPLAY_WIDTH in added):
            kept += whole
    return kept + b"".join(element(name, body) for name, body in added.items())
