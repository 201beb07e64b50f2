"""The header of a Targa file."""

import struct

from inpaint.media.formats.general.plugins import Header

_FOOTER = b"TRUEVISION-XFILE.\0"


def header(data: bytes) -> Header:
    label_bytes, has_palette, width, height, bits = struct.unpack_from("<BB10xHHB", data)
    areas = struct.unpack("<2I", data[-26:-18]) if data.endswith(_FOOTER) else (0, 0)
    lost = {
        "palette (its colours are written out in full)": has_palette,
        "packing into 16 bits": bits == 16 and data[2] & 3 == 2,
        "extension area": areas[0],
        "developer's area": areas[1],
    }
    dropped = tuple(words for words, is_there in lost.items() if is_there)
    return Header(width, height, extras=("image ID",) * bool(label_bytes), dropped=dropped)
