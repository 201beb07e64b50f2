"""Editing EXIF and XMP as little as possible: their orientation, and the previews that they hide.

EXIF is changed in place, never rebuilt, because makers' notes hold offsets that no one else can mend.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from inpaint.media.xmp_claims import claims_in, without_claims

PREFIX = b"Exif\0\0"
_ORIENTATION = 0x0112
_PREVIEW_SPANS = ((0x0201, 0x0202), (0x0111, 0x0117))  # offset and length of a JPEG or a raw thumbnail
_JPEG_START = re.compile(rb"\xff\xd8\xff[\xc0\xc4\xdb\xe0-\xef\xfe]")
_XMP_ORIENTATION = re.compile(rb"(tiff:Orientation(?:=[\"']|>))[2-8]")


def orientation_of(exif: bytes | None) -> int:
    with suppress(struct.error):
        for tag, value, _ in entries(exif or b"", first_directory(exif or b"")):
            if tag == _ORIENTATION and 1 <= value <= 8:
                return value
    return 1


def exif_upright(exif: bytes | None) -> bytes | None:
    """The same EXIF for pixels that need no turning."""
    if exif is None or orientation_of(exif) == 1:
        return exif
    place = next(place for tag, _, place in entries(exif, first_directory(exif)) if tag == _ORIENTATION)
    return exif[: place + 2] + struct.pack(byte_order(exif) + "HIHH", 3, 1, 1, 0) + exif[place + 12 :]


def xmp_upright(xmp: bytes | None) -> bytes | None:
    return xmp and _XMP_ORIENTATION.sub(rb"\g<1>1", xmp)


def clean_exif(exif: bytes | None) -> bytes | None:
    """EXIF without its prefix, and with every preview, which still shows what was removed, wiped out."""
    if not exif:
        return None
    data = bytearray(exif.removeprefix(PREFIX))
    with suppress(struct.error):  # damaged EXIF is kept as it is, but for the search below
        _drop_second_directory(data)
    end = 0
    while (found := _JPEG_START.search(data, end)) and (scan := data.find(b"\xff\xda", found.end())) >= 0:
        if (end := data.find(b"\xff\xd9", scan) + 2) < scan:
            break
        data[found.start() : end] = bytes(end - found.start())
    return bytes(data)


def clean_xmp(xmp: bytes | str | None) -> bytes | None:
    """XMP without its previews, and with no word of a gain map, a video or another picture beside it."""
    if not xmp:
        return None
    return without_claims(xmp.encode() if isinstance(xmp, str) else xmp)


def previews_in(exif: bytes | None, xmp: bytes | str | None) -> tuple[str, ...]:
    """Words for what `clean_exif` and `clean_xmp` take out."""
    has_thumbnail = exif and clean_exif(exif) != exif.removeprefix(PREFIX)
    claims = claims_in(xmp.encode() if isinstance(xmp, str) else xmp or b"")
    return tuple(dict.fromkeys((["thumbnail"] if has_thumbnail else []) + claims))


def to_display(stored: np.ndarray, orientation: int) -> np.ndarray:
    """A view of stored pixels, turned as a viewer shows them."""
    return _flipped(stored.swapaxes(0, 1) if orientation > 4 else stored, orientation)


def to_stored(shown: np.ndarray, orientation: int) -> np.ndarray:
    """The inverse of `to_display`."""
    flipped = _flipped(shown, orientation)
    return flipped.swapaxes(0, 1) if orientation > 4 else flipped


def _flipped(pixels: np.ndarray, orientation: int) -> np.ndarray:
    return pixels[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]


def _drop_second_directory(data: bytearray) -> None:
    first = first_directory(data)
    link = first + 2 + 12 * struct.unpack_from(byte_order(data) + "H", data, first)[0]
    (second,) = struct.unpack_from(byte_order(data) + "I", data, link)
    if not second:
        return
    data[link : link + 4] = bytes(4)
    values = {tag: value for tag, value, _ in entries(data, second)}
    for offset_tag, length_tag in _PREVIEW_SPANS:
        start, length = values.get(offset_tag, 0), values.get(length_tag, 0)
        if start > link and start + length >= len(data):
            del data[start:]
        elif start > link:
            data[start : start + length] = bytes(length)


def byte_order(exif: bytes | bytearray) -> str:
    return ">" if exif[:2] == b"MM" else "<"


def first_directory(exif: bytes | bytearray) -> int:
    return struct.unpack_from(byte_order(exif) + "I", exif, 4)[0]


def entries(exif: bytes | bytearray, directory: int) -> Iterator[tuple[int, int, int]]:
    """The tag, first whole-number value and position of each entry of a directory."""
    order = byte_order(exif)
    for index in range(struct.unpack_from(order + "H", exif, directory)[0]):
        place = directory + 2 + 12 * index
        tag, kind = struct.unpack_from(order + "HH", exif, place)
        yield tag, struct.unpack_from(order + ("H" if kind == 3 else "I"), exif, place + 8)[0], place
