"""The header of a DPX file (SMPTE 268), which holds a film scan's timecode, key code and transfer curve."""

import struct

import numpy as np

from inpaint.media.formats.general.plugins import Header

_DATA_AT, _FILE_SIZE_AT, _ELEMENTS_AT, _SIZE_AT = 4, 16, 770, 772
_DESCRIPTOR_AT, _BITS_AT, _PACKING_AT = 800, 803, 804
_GENERIC_BYTES = 1664  # of the part of the header that every file has
_LIGHT = (6, 50, 51, 52)  # the descriptors of grey, RGB, RGBA and ABGR


def header(data: bytes) -> Header:
    order = _order(data)
    if data[_DESCRIPTOR_AT] not in _LIGHT:
        raise ValueError("only grey and RGB are read, not YCbCr")
    (start,), (elements,) = (
        struct.unpack_from(order + "I", data, _DATA_AT),
        struct.unpack_from(order + "H", data, _ELEMENTS_AT),
    )
    if not _GENERIC_BYTES <= start < len(data):
        raise ValueError("its pixels are not where its header says")
    width, height = struct.unpack_from(order + "2I", data, _SIZE_AT)
    dropped = ("further image elements",) * (1 < elements <= 8)
    return Header(
        width, height, extras=("DPX header, with its transfer curve and timecode",), dropped=dropped
    )


def restored(source: bytes, written: bytes) -> bytes:
    """The source's header, with the fields that say how the pixels are packed taken from the new file's."""
    order, new_order = _order(source), _order(written)
    (start,), (new_start,) = (
        struct.unpack_from(order + "I", source, _DATA_AT),
        struct.unpack_from(new_order + "I", written, _DATA_AT),
    )
    head, pixels = bytearray(source[:start]), written[new_start:]
    bits = written[_BITS_AT]
    if order != new_order and bits > 8:
        pixels = np.frombuffer(pixels, "u4" if bits == 10 else "u2").byteswap().tobytes()
    head[_DESCRIPTOR_AT], head[_BITS_AT] = written[_DESCRIPTOR_AT], bits
    packing, encoding = struct.unpack_from(new_order + "2H", written, _PACKING_AT)
    struct.pack_into(order + "2H3I", head, _PACKING_AT, packing, encoding, start, 0, 0)
    struct.pack_into(
        order + "H2I", head, _ELEMENTS_AT, 1, *struct.unpack_from(new_order + "2I", written, _SIZE_AT)
    )
    struct.pack_into(order + "I", head, _FILE_SIZE_AT, min(start + len(pixels), 2**32 - 1))
    return bytes(head) + pixels


def _order(data: bytes) -> str:
    return ">" if data.startswith(b"SDPX") else "<"
