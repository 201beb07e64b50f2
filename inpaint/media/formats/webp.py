"""WebP of one frame. A lossless file stays lossless."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from inpaint.media.formats.pillow import (
    encoded,
    image_of,
    metadata_of,
    open_image,
    pixels_of,
    previews_of,
    save_options,
)
from inpaint.media.kinds import Format, check_size, read_head
from inpaint.media.picture import Still

_QUALITY = 95
_OWN_CHUNKS = (b"VP8 ", b"VP8L", b"VP8X", b"ALPH", b"ANIM", b"ANMF", b"ICCP", b"EXIF", b"XMP ")


def read(path: Path, max_pixels: int) -> Still:
    """The layout says whether the file is lossless."""
    check_size(path, *_size(read_head(path, 30)), max_pixels)  # opening it would reserve the memory
    with open_image(path, Format.WEBP) as image:
        metadata, lossless = metadata_of(image.info), has_chunk(path, b"VP8L")
        return Still(
            pixels_of(image),
            Format.WEBP,
            metadata,
            subsampled=not lossless,
            layout=lossless,
            dropped=(*previews_of(image.info), *other_chunks(path)),
        )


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
    return wanted in _chunk_names(path, in_frames)


def other_chunks(path: Path) -> list[str]:
    """Words for the chunks that are no part of WebP itself."""
    names = dict.fromkeys(name for name in _chunk_names(path, False) if name not in _OWN_CHUNKS)
    return list(dict.fromkeys(f"chunk {name.decode()}" if name.isalnum() else "other data" for name in names))


def _chunk_names(path: Path, in_frames: bool) -> Iterator[bytes]:
    with path.open("rb") as file:
        file.seek(12)
        while len(header := file.read(8)) == 8:
            name, length = struct.unpack("<4sI", header)
            yield name
            # A frame's chunks follow its header.
            file.seek(16 if in_frames and name == b"ANMF" else length + length % 2, 1)
