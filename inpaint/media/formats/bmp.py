"""BMP. Pillow reads every kind but writes few, so a file's own header and rows are edited instead."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inpaint.media.formats.pillow import (
    encoded,
    image_of,
    metadata_of,
    open_image,
    palette_of,
    pixels_of,
    save_options,
)
from inpaint.media.kinds import Format, check_size
from inpaint.media.palette import Palette, pack_rows
from inpaint.media.picture import Still, rescale

_OS2_HEADER_BYTES, _PROFILED_HEADER_BYTES = 12, 124
_PROFILES = (b"DEBM", b"KNIL")  # embedded and linked
_RUN_LENGTH, _BIT_FIELDS = (1, 2), 3
_PLAIN_FIELDS = {16: (0x7C00, 0x3E0, 0x1F), 24: (0xFF0000, 0xFF00, 0xFF), 32: (0xFF0000, 0xFF00, 0xFF)}


@dataclass(frozen=True)
class BmpHeader:
    start: int  # of the rows, in bytes
    bits: int
    compression: int
    top_down: bool

    @classmethod
    def of(cls, data: bytes) -> "BmpHeader":
        start, size = struct.unpack_from("<II", data, 10)
        if size == _OS2_HEADER_BYTES:
            return cls(start, struct.unpack_from("<H", data, 24)[0], 0, False)
        height, bits, compression = struct.unpack_from("<i2xHI", data, 22)
        return cls(start, bits, compression, height < 0)


def read(path: Path, max_pixels: int) -> Still:
    """The layout is the file itself."""
    with open_image(path, Format.BMP) as image:
        check_size(path, *image.size, max_pixels)
        palette: Palette | None = palette_of(image) if image.mode in ("1", "P") else None
        pixels = palette.pixels() if palette else pixels_of(image)
        data = path.read_bytes()
        extras = ("ICC profile",) * _has_profile(data)
        return Still(pixels, Format.BMP, metadata_of(image.info), palette=palette, layout=data, extras=extras)


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    if still.layout is None:
        path.write_bytes(encoded(image_of(still), Format.BMP, **save_options(still.metadata)))
        return []
    header, (height, width) = BmpHeader.of(still.layout), changed.shape
    row_bytes = (width * header.bits + 31) // 32 * 4
    end = header.start + height * row_bytes
    data = bytearray(
        still.layout[: header.start if header.compression in _RUN_LENGTH else None].ljust(end, b"\0")
    )
    if header.compression in _RUN_LENGTH:
        struct.pack_into("<I", data, 2, end)
        struct.pack_into("<II", data, 30, 0, height * row_bytes)
    rows = np.frombuffer(data, np.uint8, height * row_bytes, header.start).reshape(height, row_bytes)
    rows = rows if header.top_down else rows[::-1]
    if header.bits <= 8:
        packed = pack_rows(still.palette.indices if still.palette else still.pixels, header.bits)
        rows[:, : packed.shape[1]] = packed
    else:
        cells = rows[:, : width * header.bits // 8].reshape(height, width, -1)
        cells[changed] = _repacked(cells[changed], still.pixels[changed], _fields(still, header))
    path.write_bytes(data)
    return []


def on_canvas(data: bytes, size: tuple[int, int], padded: Callable[[np.ndarray], np.ndarray]) -> bytes:
    """The file grown to a width and height, for `write` to fill in. ``padded`` grows (H, W, bytes) pixels."""
    header = BmpHeader.of(data)
    fields = "<2H" if data[14] == _OS2_HEADER_BYTES else "<2i"
    width, height = map(abs, struct.unpack_from(fields, data, 18))
    rows = np.zeros((size[1], (size[0] * header.bits + 31) // 32 * 4), np.uint8)
    old_bytes = height * ((width * header.bits + 31) // 32 * 4)
    if header.bits > 8:  # `write` packs all the rows of a palette anew
        step = 1 if header.top_down else -1
        old = np.frombuffer(data[header.start :].ljust(old_bytes), np.uint8, old_bytes).reshape(height, -1)
        cells = padded(old[::step, : width * header.bits // 8].reshape(height, width, -1))
        rows[::step, : cells[0].size] = cells.reshape(size[1], -1)
    head, profile = bytearray(data[: header.start]), b""
    struct.pack_into(fields, head, 18, size[0], -size[1] if header.top_down else size[1])
    if data[14] != _OS2_HEADER_BYTES:
        struct.pack_into("<I", head, 34, rows.size)
    if _has_profile(data):
        start, length = struct.unpack_from("<2I", data, 126)
        profile = data[14 + start :][:length]
        struct.pack_into("<I", head, 126, len(head) + rows.size - 14)
    struct.pack_into("<I", head, 2, len(head) + rows.size + len(profile))
    return bytes(head) + rows.tobytes() + profile


def _has_profile(data: bytes) -> bool:
    return int.from_bytes(data[14:18], "little") >= _PROFILED_HEADER_BYTES and data[70:74] in _PROFILES


def _fields(still: Still, header: BmpHeader) -> tuple[int, ...]:
    """The bits of a pixel that belong to each channel."""
    fields = struct.unpack_from(f"<{still.channels}I", still.layout.ljust(70), 54)
    if header.compression == _BIT_FIELDS and all(fields):
        return fields
    return (*_PLAIN_FIELDS[header.bits], 0xFF000000)[: still.channels]


def _repacked(cells: np.ndarray, colors: np.ndarray, fields: tuple[int, ...]) -> np.ndarray:
    """(N, bytes) stored pixels with their channels replaced by (N, C) colours, and any spare bits kept."""
    words = np.pad(cells, ((0, 0), (0, 4 - cells.shape[1]))).view("<u4")[:, 0]
    for levels, field in zip(colors.T, fields, strict=True):
        lowest = field & -field
        words = words & ~np.uint32(field) | rescale(levels, np.uint32, new=field // lowest) * np.uint32(
            lowest
        )
    return words.astype("<u4").view(np.uint8).reshape(-1, 4)[:, : cells.shape[1]]
