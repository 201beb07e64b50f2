"""GIF of one frame."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image

from inpaint.media.formats.pillow import encoded, metadata_of, open_image, palette_of, save_options
from inpaint.media.kinds import Format, check_size, read_head
from inpaint.media.palette import Palette
from inpaint.media.picture import Still

_LOOPS = (b"NETSCAPE", b"ANIMEXTS")
_EXTENSIONS = {b"XMP Data": "XMP", b"ICCRGBG1": "ICC profile"}


def blocks(path: Path) -> Iterator[tuple[bytes, bytes]]:
    """Each block's mark and its first bytes: a frame's place and size, an extension's label and name."""
    with path.open("rb") as file:
        _skip_colors(file, struct.unpack("<10xB2x", file.read(13))[0])
        while mark := file.read(1):
            if mark not in b",!":
                yield mark, b""
                if mark == b";":
                    return
                continue
            head = file.read(9 if mark == b"," else 13)
            yield mark, head
            if mark == b",":
                _skip_colors(file, head[-1] if head else 0)
            file.seek(1 if mark == b"," else 1 - len(head), 1)
            while length := int.from_bytes(file.read(1)):
                file.seek(length, 1)


def frame_sizes(path: Path) -> Iterator[tuple[int, int]]:
    """The width and height that each frame needs. Nothing is decoded."""
    width, height = struct.unpack("<6xHH", read_head(path, 10))
    places = (struct.unpack("<4Hx", head) for mark, head in blocks(path) if mark == b",")
    return ((max(width, left + across), max(height, top + down)) for left, top, across, down in places)


def other_extensions(path: Path) -> tuple[str, ...]:
    """Words for the data that programs have added, but for the loop count."""
    names = (head[2:10] for mark, head in blocks(path) if mark == b"!" and head.startswith(b"\xff"))
    return tuple(
        dict.fromkeys(_EXTENSIONS.get(name, "a program's own data") for name in names if name not in _LOOPS)
    )


def read(path: Path, max_pixels: int) -> Still:
    for size in frame_sizes(path):
        check_size(path, *size, max_pixels)
    with open_image(path, Format.GIF) as image:
        palette = palette_of(image)
        return Still(
            palette.pixels(),
            Format.GIF,
            metadata_of(image.info),
            palette=palette,
            dropped=other_extensions(path),
        )


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    palette = still.palette or _quantized(still)
    colors = palette.colors.reshape(len(palette.colors), -1)
    image = Image.fromarray(palette.indices)
    image.putpalette(colors[:, [0, 1, 2] if colors.shape[1] > 2 else [0, 0, 0]].tobytes())
    options = save_options(still.metadata)
    if still.has_alpha:
        options["transparency"] = int(colors[:, -1].argmin())
    path.write_bytes(encoded(image, Format.GIF, optimize=False, **options))
    if still.palette or np.array_equal(palette.pixels(), still.pixels):
        return []
    return ["GIF holds only 256 colours and no partial transparency: the picture was reduced to them."]


def _quantized(still: Still) -> Palette:
    if still.channels == 1:
        return Palette.of_greys(np.ascontiguousarray(still.pixels), 8)
    reduced = palette_of(Image.fromarray(still.color).convert("RGB").quantize(256 - still.has_alpha))
    if still.alpha is None:
        return reduced
    colors = np.vstack([np.pad(reduced.colors[:255], ((0, 0), (0, 1)), constant_values=255), np.zeros(4)])
    indices = np.where(still.alpha < 128, len(colors) - 1, reduced.indices)
    return Palette(colors[:, [0, 3] if still.channels == 2 else slice(4)].astype(np.uint8), indices)


def _skip_colors(file: BinaryIO, flags: int) -> None:
    if flags & 0x80:
        file.seek(6 << (flags & 7), 1)
