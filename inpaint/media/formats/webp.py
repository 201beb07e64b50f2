"""WebP of one frame. A lossless file stays lossless."""

import struct
from pathlib import Path

import numpy as np

from inpaint.media.formats.pillow import encoded, image_of, metadata_of, open_image, pixels_of, save_options
from inpaint.media.kinds import Format, check_size, read_head
from inpaint.media.picture import Still

_QUALITY = 95


def read(path: Path, max_pixels: int) -> Still:
    """The layout says whether the file is lossless."""
    check_size(path, *_size(read_head(path, 30)), max_pixels)  # opening it would reserve the memory
    with open_image(path, Format.WEBP) as image:
        metadata, lossless = metadata_of(image.info), has_chunk(path, b"VP8L")
        return Still(pixels_of(image), Format.WEBP, metadata, subsampled=not lossless, layout=lossless)


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    # Without `exact`, the colours under transparent pixels are thrown away.
    coding = {"lossless": True, "exact": True} if lossless or still.layout else {"quality": _QUALITY}
    path.write_bytes(encoded(image_of(still), Format.WEBP, **coding, **save_options(still.metadata)))
    if "quality" in coding:
        return ["Lossy WebP changes every pixel a little. Use --lossless to keep those outside the mask."]
    return []


def _size(head: bytes) -> tuple[int, int]:
    if head[12:16] == b"VP8X":
        return int.from_bytes(head[24:27], "little") + 1, int.from_bytes(head[27:30], "little") + 1
    if head[12:16] == b"VP8L":
        both = int.from_bytes(head[21:25], "little")
        return (both & 0x3FFF) + 1, (both >> 14 & 0x3FFF) + 1
    width, height = struct.unpack_from("<HH", head, 26)
    return width & 0x3FFF, height & 0x3FFF


def has_chunk(path: Path, wanted: bytes, *, in_frames: bool = False) -> bool:
    """Whether the file holds such a chunk. ``in_frames`` also looks inside an animation's frames."""
    with path.open("rb") as file:
        file.seek(12)
        while len(header := file.read(8)) == 8:
            name, length = struct.unpack("<4sI", header)
            if name == wanted:
                return True
            # A frame's chunks follow its header.
            file.seek(16 if in_frames and name == b"ANMF" else length + length % 2, 1)
    return False
