"""The header of an OpenEXR file: a list of named attributes, and then the places of its blocks of rows."""

import re
import struct

import numpy as np

from inpaint.media.formats.general.plugins import Header

_ATTRIBUTE = re.compile(rb"([^\0]{1,255})\0[^\0]{1,255}\0(....)", re.DOTALL)
_CHANNEL = re.compile(rb"([^\0]{1,255})\0(....).{12}", re.DOTALL)
_LONG_NAMES, _DEEP, _MULTIPART = 4, 8, 16  # in the sixth byte
_WHOLE_NUMBERS = bytes(4)  # a channel's type
_COLOURS = ("R", "G", "B", "A", "Y")
# These say how the pixels are stored, and so are the new file's own.
_STRUCTURE = b"channels compression dataWindow displayWindow lineOrder tiles type chunkCount version dwaCompressionLevel".split()
_ROUTINE = b"pixelAspectRatio screenWindowCenter screenWindowWidth writer name gamma framesPerSecond".split()

Attributes = dict[bytes, tuple[bytes, bytes]]  # by name: all of its bytes, and its value


def header(data: bytes) -> Header:
    attributes, _ = _attributes(data)
    if data[5] & _DEEP:
        raise ValueError("it holds deep data")
    shown, stored = (struct.unpack("<4i", attributes[name][1]) for name in (b"displayWindow", b"dataWindow"))
    channels = {
        name.decode(errors="replace"): kind for name, kind in _CHANNEL.findall(attributes[b"channels"][1])
    }
    colours = [name for name in channels if name.upper() in _COLOURS]
    if not colours or {"RY", "BY"} & set(channels) or _WHOLE_NUMBERS in map(channels.get, colours):
        raise ValueError("it has no plain R, G and B, or Y, in floats")
    lost = {
        "further parts": data[5] & _MULTIPART,
        "preview": b"preview" in attributes,
        "smaller copies": b"tiles" in attributes and attributes[b"tiles"][1][-1] & 15,
        "data window": stored != shown,
        "origin": shown[:2] != (0, 0),
    } | {f"channel {name}": name not in colours for name in channels}
    names = (
        name.decode(errors="replace")
        for name in attributes
        if name not in (*_STRUCTURE, *_ROUTINE, b"preview")
    )
    return Header(
        shown[2] - shown[0] + 1,
        shown[3] - shown[1] + 1,
        extras=tuple(f"attribute {name}" for name in names),
        dropped=tuple(words for words, is_there in lost.items() if is_there),
    )


def restored(source: bytes, written: bytes) -> bytes:
    """The new file with the source's attributes, which moves its blocks."""
    (old, _), (new, end) = _attributes(source), _attributes(written)
    kept = [
        whole
        for name, (whole, _) in new.items()
        if name in _STRUCTURE or (name not in old and name in _ROUTINE[:3])
    ]
    kept += [whole for name, (whole, _) in old.items() if name not in (*_STRUCTURE, b"preview")]
    head = written[:5] + bytes([source[5] & _LONG_NAMES, 0, 0]) + b"".join(kept) + b"\0"
    first_block = int.from_bytes(written[end : end + 8], "little")
    places = np.frombuffer(written[end:first_block], "<i8") + (len(head) - end)
    return head + places.astype("<i8").tobytes() + written[first_block:]


def _attributes(data: bytes) -> tuple[Attributes, int]:
    """Those of the first part, and where they end."""
    attributes, position = {}, 8
    while found := _ATTRIBUTE.match(data, position):
        end = found.end() + int.from_bytes(found[2], "little")
        attributes[found[1]] = data[position:end], data[found.end() : end]
        position = end
    if position >= len(data):
        raise ValueError("its header is cut short")
    return attributes, position + 1
