"""Telling stills, arrays and clips apart by their content."""

import struct
from enum import StrEnum
from itertools import islice
from pathlib import Path

from inpaint.media.kinds import Format, decoding, format_of, read_head


class Kind(StrEnum):
    STILL = "still"
    ARRAY = "array"  # .npy, .npz, or a TIFF of several pages
    CLIP = "clip"  # a video, or an animation of several frames


def kind_of(path: Path) -> Kind:
    """What the file holds. Only headers are read."""
    format = format_of(path)
    if format in (Format.NPY, Format.NPZ):
        return Kind.ARRAY
    with decoding(path, format):
        if format is Format.TIFF:
            from inpaint.media.formats.tiff.pages import has_several_pages

            return Kind.ARRAY if has_several_pages(path) else Kind.STILL
        return Kind.CLIP if format is Format.VIDEO or _is_animated(path, format) else Kind.STILL


def _is_animated(path: Path, format: Format) -> bool:
    if format is Format.PNG:
        return _png_frame_count(path) > 1
    if format is Format.WEBP:
        head = read_head(path, 21)
        return head[12:16] == b"VP8X" and bool(int.from_bytes(head[20:]) & 0x02)
    if format is Format.AVIF:
        return read_head(path, 12)[8:] == b"avis"
    if format is Format.GIF:
        from inpaint.media.formats.gif import frame_sizes

        return len(list(islice(frame_sizes(path), 2))) > 1
    return False


def _png_frame_count(path: Path) -> int:
    with path.open("rb") as file:
        file.seek(8)
        while True:
            length, name = struct.unpack(">I4s", file.read(8))
            if name == b"acTL":
                return int.from_bytes(file.read(4))
            if name == b"IDAT" or not name.isalpha():
                return 1
            file.seek(length + 4, 1)
