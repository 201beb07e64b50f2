"""The header of an OpenEXR file: a list of named attributes, and then the places of its blocks of rows."""

import re
import struct
from collections.abc import Iterable

import numpy as np

from inpaint.media.formats.general.plugins import Header, check_whole

_ATTRIBUTE = re.compile(rb"([^\0]{1,255})\0[^\0]{1,255}\0(....)", re.DOTALL)
_CHANNEL = re.compile(rb"([^\0]{1,255})\0(.{16})", re.DOTALL)
_LONG_NAMES, _DEEP, _MULTIPART = 4, 8, 16  # in the sixth byte
_WHOLE_NUMBERS = bytes(4)  # a channel's type
_MAIN_LAYER = re.compile(rb"(?i)combined|beauty|rgba")  # renderers' names for the finished picture
# These say how the pixels are stored, and so are the new file's own.
_STRUCTURE = (
    b"channels compression dataWindow displayWindow lineOrder tiles type chunkCount version "
    b"dwaCompressionLevel"
).split()
_REQUIRED = (b"pixelAspectRatio", b"screenWindowCenter", b"screenWindowWidth")
_ROUTINE = (*_REQUIRED, b"writer", b"name", b"gamma", b"framesPerSecond")

Attributes = dict[bytes, tuple[bytes, bytes]]  # by name: all of its bytes, and its value
Channels = dict[bytes, bytes]  # by name: its type and sampling


def header(data: bytes) -> Header:
    attributes, _ = _attributes(data)
    if data[5] & _DEEP:
        raise ValueError("it holds deep data")
    _check_blocks(data, attributes)
    shown, stored = (struct.unpack("<4i", attributes[name][1]) for name in (b"displayWindow", b"dataWindow"))
    channels = _channels(attributes)
    picture = _picture(channels)
    lost = {
        "further parts": data[5] & _MULTIPART,
        "preview": b"preview" in attributes,
        "smaller copies": b"tiles" in attributes and attributes[b"tiles"][1][-1] & 15,
        "data window (the picture is the display window)": stored != shown,
        "origin": shown[:2] != (0, 0),
        "storage as grey (it is written as RGB)": len(picture) == 2,
    } | {f"channel {_text(name)}": name not in picture for name in channels}
    names = (name for name in attributes if name not in (*_STRUCTURE, *_ROUTINE, b"preview"))
    return Header(
        shown[2] - shown[0] + 1,
        shown[3] - shown[1] + 1,
        extras=tuple(f"attribute {_text(name)}" for name in names),
        dropped=tuple(words for words, is_there in lost.items() if is_there),
    )


def prepared(data: bytes) -> bytes:
    """The file with its picture's channels under the only names that the plugin looks for."""
    attributes, _ = _attributes(data)
    channels = _channels(attributes)
    picture = _picture(channels)
    if all(old == new for old, new in picture.items()):
        return data
    if data[5] & _MULTIPART:
        raise ValueError("it has several parts, and the first has no plain R, G and B")
    names = [picture.get(name, b"other%d" % number) for number, name in enumerate(channels)]
    return _with_header(data, data[5], _named(attributes, names))


def restored(source: bytes, written: bytes) -> bytes:
    """The new file with the source's attributes, and its names for the channels."""
    (old, _), (new, _) = _attributes(source), _attributes(written)
    if len(picture := _picture(_channels(old))) == len(_channels(new)):
        new = _named(new, sorted(picture))
    own = {name: new[name] for name in new if name in (*_STRUCTURE, *_REQUIRED)}
    kept = {name: old[name] for name in old if name not in (*_STRUCTURE, b"preview")}
    return _with_header(written, source[5] & _LONG_NAMES, own | kept)


def without_attributes(source: bytes, names: Iterable[bytes]) -> tuple[bytes, list[bytes]]:
    """A source for `restored`, and the names that it has lost."""
    attributes, _ = _attributes(source)
    found = [name for name in names if attributes.pop(name, None)]
    return source[:8] + b"".join(whole for whole, _ in attributes.values()) + b"\0", found


def _picture(channels: Channels) -> dict[bytes, bytes]:
    """The channels to fill, each with its plain name: a layer's colours, or a channel that is alone."""
    layers = dict.fromkeys(name[: name.rfind(b".") + 1] for name in channels)
    choices = (
        {layer + name: name for name in (*colors, b"A") if layer + name in channels}
        for layer in sorted(layers, key=lambda layer: (layer != b"", not _MAIN_LAYER.search(layer)))
        for colors in ((b"R", b"G", b"B"), (b"r", b"g", b"b"), (b"Y",))
        if all(layer + name in channels for name in colors)
    )
    picture = dict.fromkeys(channels, b"Y") if len(channels) == 1 else next(choices, {})
    if not picture or b"RY" in channels or any(channels[name].startswith(_WHOLE_NUMBERS) for name in picture):
        raise ValueError("it has no R, G and B, or single channel, in floats")
    return picture


def _check_blocks(data: bytes, attributes: Attributes) -> None:
    """A renderer that was stopped leaves zeros for the places of the blocks that it did not write."""
    _, start = _attributes(data)
    if data[5] & _MULTIPART:  # the headers end with an empty one, and each block names its part
        while data[start]:
            _, start = _attributes(data, start)
        count = int.from_bytes(attributes[b"chunkCount"][1], "little")
        places = np.frombuffer(data, "<i8", count, start + 1) + 4
    else:
        places = _places(data, start)
    length_at = int(places.max()) + (16 if b"tiles" in attributes else 4)
    end = length_at + 4 + int.from_bytes(data[length_at : length_at + 4], "little")
    check_whole(places.min() > start and end <= len(data))


def _places(data: bytes, start: int) -> np.ndarray:
    """Of the blocks. Their list has no length, and ends where they begin."""
    end, first_block = start, len(data)
    while end < first_block:
        first_block, end = min(first_block, struct.unpack_from("<Q", data, end)[0]), end + 8
    return np.frombuffer(data[start:end], "<i8")


def _attributes(data: bytes, position: int = 8) -> tuple[Attributes, int]:
    """Those of one part, by default the first, and where they end."""
    attributes = {}
    while found := _ATTRIBUTE.match(data, position):
        end = found.end() + int.from_bytes(found[2], "little")
        attributes[found[1]] = data[position:end], data[found.end() : end]
        position = end
    check_whole(position < len(data))
    return attributes, position + 1


def _channels(attributes: Attributes) -> Channels:
    return dict(_CHANNEL.findall(attributes[b"channels"][1]))


def _named(attributes: Attributes, names: Iterable[bytes]) -> Attributes:
    kinds = _channels(attributes).values()
    value = b"".join(name + b"\0" + kind for name, kind in zip(names, kinds, strict=True)) + b"\0"
    return attributes | {b"channels": (b"channels\0chlist\0" + struct.pack("<I", len(value)) + value, value)}


def _with_header(data: bytes, flags: int, attributes: Attributes) -> bytes:
    """A file of one part with other attributes, which moves its blocks."""
    head = data[:5] + bytes([flags, 0, 0]) + b"".join(whole for whole, _ in attributes.values()) + b"\0"
    _, start = _attributes(data)
    places = _places(data, start) + (len(head) - start)
    return head + places.astype("<i8").tobytes() + data[start + places.nbytes :]


def _text(name: bytes) -> str:
    return name.decode(errors="replace")
