"""The header of a DPX file (SMPTE 268), which holds a film scan's timecode, key code and transfer curve."""

import struct

import numpy as np

from inpaint.media.formats.general.plugins import Header
from inpaint.media.picture import Metadata, rescale

_DATA_AT, _FILE_SIZE_AT, _CREATOR_AT, _ORIENTATION_AT, _ELEMENTS_AT = 4, 16, 160, 768, 770
_DESCRIPTOR_AT, _BITS_AT, _PACKING_AT, _LINE_PADDING_AT = 800, 803, 804, 812
_GENERIC_BYTES = 1664  # of the part of the header that every file has
_LIGHT, _ABGR = (6, 50, 51, 52), 52  # the descriptors of grey, RGB, RGBA and ABGR
_EXIF_ORIENTATIONS = dict(enumerate((1, 2, 4, 3, 5, 6, 8, 7)))
_UNPADDED = (b"Scanity", b"Lasergraphics Inc.")  # scanners whose rows of 10 bits begin in mid-word


def header(data: bytes) -> Header:
    order = _order(data)
    if data[_DESCRIPTOR_AT] not in _LIGHT:
        raise ValueError("only grey and RGB are read, not YCbCr")
    orientation, elements, width, height = struct.unpack_from(order + "2H2I", data, _ORIENTATION_AT)
    if not _GENERIC_BYTES <= struct.unpack_from(order + "I", data, _DATA_AT)[0] < len(data):
        raise ValueError("its pixels are not where its header says")
    if 4 <= struct.unpack_from(order + "I", data, _LINE_PADDING_AT)[0] < 2**32 - 1:
        raise ValueError("its rows have gaps between them")
    return Header(
        width,
        height,
        metadata=Metadata(orientation=_EXIF_ORIENTATIONS.get(orientation, 1)),
        extras=("DPX header, with its transfer curve and timecode",),
        dropped=("further image elements",) * (1 < elements <= 8),
    )


def rewritten(source: bytes, pixels: np.ndarray) -> bytes:
    """The source's header over new pixels of its own depth. FFmpeg can write only some of the depths."""
    order, bits = _order(source), source[_BITS_AT]
    (start,) = struct.unpack_from(order + "I", source, _DATA_AT)
    head = bytearray(source[:start])
    if head[_DESCRIPTOR_AT] == _ABGR and bits == 8:
        pixels = pixels[..., ::-1]
    is_unpadded = bits == 10 and source.startswith(_UNPADDED, _CREATOR_AT)
    rows = pixels.reshape(1 if is_unpadded else len(pixels), -1)
    if bits in (10, 12):
        rows = rescale(rows, np.uint16, new=2**bits - 1)
    if bits == 10:  # three to a word, from its high end, or in grey from its low end
        triples = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 3))).reshape(len(rows), -1, 3)
        shifts = (2, 12, 22) if pixels.ndim == 2 else (22, 12, 2)
        rows = np.bitwise_or.reduce(triples << np.array(shifts, np.uint32), axis=2)
    elif bits == 12:
        rows = rows << 4
    words = np.pad(rows, ((0, 0), (0, -rows.shape[1] % (4 // rows.itemsize))))
    body = words.astype(rows.dtype.newbyteorder(order)).tobytes()  # type: ignore[arg-type]
    if bits in (10, 12):
        struct.pack_into(order + "H", head, _PACKING_AT, 1)
    struct.pack_into(order + "H3I", head, _PACKING_AT + 2, 0, start, 0, 0)  # no run-length coding or padding
    struct.pack_into(order + "H2I", head, _ELEMENTS_AT, 1, *pixels.shape[1::-1])
    struct.pack_into(order + "I", head, _FILE_SIZE_AT, min(start + len(body), 2**32 - 1))
    return bytes(head) + body


def _order(data: bytes) -> str:
    return ">" if data.startswith(b"SDPX") else "<"
