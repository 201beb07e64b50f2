"""JPEG 2000, as a bare stream or in the boxes of a JP2 file. It is always written without loss."""

import io
import struct
from dataclasses import dataclass
from typing import Any, cast

import imagecodecs
import imageio.v3 as iio
import numpy as np
from imageio.core.v3_plugin_api import PluginV3

from inpaint.media.boxes import XMP_UUID, FileBox, box, boxes
from inpaint.media.exif import clean_xmp, previews_in
from inpaint.media.formats.general.plugins import Header
from inpaint.media.picture import Metadata, rescale

_STREAM = b"\xff\x4f\xff\x51"  # its start, and the mark of the segment that gives its sizes
_BARE_SUFFIXES = (".j2k", ".j2c", ".jpc")
_STRUCTURE = (
    b"jP  ",
    b"ftyp",
    b"rreq",
    b"jp2h",
    b"jp2c",
    b"ihdr",
    b"bpcc",
    b"colr",
    b"cdef",
    b"pclr",
    b"cmap",
)
_WORDS = {b"res ": "resolution", b"xml ": "XML", b"uuid": "maker's or map data", b"asoc": "map data"}
_SRGB, _GREY, _YCC = 16, 17, 18  # JP2's numbers for colour spaces


class _OpenJpeg(PluginV3):
    """A plugin for imageio. Of its own, Pillow cuts colour to 8 bits, and the others lose signs and bands."""

    def read(self, *, index: int | None = 0) -> np.ndarray:
        return imagecodecs.jpeg2k_decode(self.request.get_file().read(), planar=False)

    def write(self, ndimage: Any, **options: Any) -> bytes:
        return bytes(imagecodecs.jpeg2k_encode(ndimage, reversible=True, planar=False, **options))


@dataclass(frozen=True)
class _Storage:
    bits: int
    is_bare: bool  # only the stream is to be written


class ThroughOpenJpeg:
    def decode(self, data: bytes, header: Header) -> tuple[np.ndarray, Any]:
        with iio.imopen(data, "r", plugin=_OpenJpeg) as file:
            values = file.read()
        bits = header.bits or 8 * values.itemsize
        pixels = rescale(values, values.dtype, 2**bits - 1) if _is_scaled(values) else values
        return pixels, _Storage(bits, data.startswith(_STREAM) or _holds_plain_samples(data))

    def encode(self, pixels: np.ndarray, storage: _Storage | None, suffix: str) -> bytes:
        storage = storage or _Storage(8 * pixels.itemsize, suffix in _BARE_SUFFIXES)
        top = 2**storage.bits - 1
        values = (
            rescale(pixels, pixels.dtype, new=top)
            if _is_scaled(pixels)
            else np.clip(pixels, *_limits(pixels, top))
        )
        space = "SRGB" if np.atleast_3d(pixels).shape[2] in (3, 4) else "GRAY"
        options = {
            "codecformat": "j2k" if storage.is_bare else "jp2",
            "bitspersample": storage.bits,
            "colorspace": space,
        }
        with iio.imopen("<bytes>", "w", plugin=_OpenJpeg) as file:
            return cast(bytes, file.write(np.ascontiguousarray(values), **options))


def _is_scaled(values: np.ndarray) -> bool:
    return values.dtype in (np.uint8, np.uint16)


def _limits(values: np.ndarray, top: int) -> tuple[int, int]:
    return (0, top) if values.dtype.kind == "u" else (-(top // 2) - 1, top // 2)


def header(data: bytes) -> Header:
    found = _boxes(data)
    named = {each.name: data[each.body : each.end] for each in reversed(found)}
    stream = data if data.startswith(_STREAM) else named[b"jp2c"]
    right, bottom, left, top, count = struct.unpack_from(">4I16xH", stream, 8)
    depths = {depth & 0x7F for depth in stream[42 : 42 + 3 * count : 3]}
    if len(depths) != 1 or not stream.startswith(_STREAM):
        raise ValueError("its channels differ in depth")
    colour = named.get(b"colr", b"")
    space = int.from_bytes(colour[3:7]) if colour.startswith(b"\x01") else _SRGB
    xmp = next((data[each.body + 16 : each.end] for each in found if _is_xmp(data, each)), None)
    others = (each.name for each in found if each.name not in _STRUCTURE and not _is_xmp(data, each))
    extras = tuple(dict.fromkeys(_WORDS.get(name, f"box {name.decode('latin-1')}") for name in others))
    icc = colour[3:] if colour[:1] in (b"\x02", b"\x03") else None
    is_kept = not found or _holds_plain_samples(data)
    lost = () if is_kept else (*extras, *(["ICC profile"] if icc else []), *(["XMP"] if xmp else []))
    return Header(
        right - left,
        bottom - top,
        bits=None if b"pclr" in named else depths.pop() + 1,
        bands=count,
        has_bands=space not in (_SRGB, _GREY, _YCC) or (count == 4 and bool(found) and b"cdef" not in named),
        metadata=Metadata(icc=icc, xmp=clean_xmp(xmp)),
        extras=extras,
        dropped=(*lost, *previews_in(None, xmp)),
    )


def restored(source: bytes, written: bytes) -> bytes:
    """A new stream inside the source's boxes."""
    if source.startswith(_STREAM) or not written.startswith(_STREAM):
        return written
    parts = []
    for each in boxes(io.BytesIO(source)):
        if _is_xmp(source, each):
            parts.append(box(b"uuid", XMP_UUID + (clean_xmp(source[each.body + 16 : each.end]) or b"")))
        elif each.name == b"jp2c":
            parts.append(box(b"jp2c", written) if written else b"")
            written = b""  # a further stream would show the picture unrepaired
        else:
            parts.append(source[each.start : each.end])
    return b"".join(parts)


def _boxes(data: bytes) -> list[FileBox]:
    """Those of the file, and those inside its header box."""
    file = io.BytesIO(data)
    found = [] if data.startswith(_STREAM) else list(boxes(file))
    return found + [
        inner for each in found if each.name == b"jp2h" for inner in boxes(file, each.body, each.end)
    ]


def _is_xmp(data: bytes, found: FileBox) -> bool:
    return found.name == b"uuid" and data.startswith(XMP_UUID, found.body)


def _holds_plain_samples(data: bytes) -> bool:
    """Whether the boxes are also true of the decoded pixels: no palette, YCC or other order was undone."""
    named = {each.name: data[each.body : each.end] for each in reversed(_boxes(data))}
    channels = struct.iter_unpack(">3H", named.get(b"cdef", b"")[2:])
    is_reordered = any(kind == 0 and colour != number + 1 for number, kind, colour in channels)
    is_ycc = named.get(b"colr", b"") == bytes([1, 0, 0, 0, 0, 0, _YCC])
    return not (b"pclr" in named or is_reordered or is_ycc)
