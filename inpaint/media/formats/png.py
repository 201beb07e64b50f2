"""PNG, at every depth. It is written here, because no library keeps depth and chunks and is also quick."""

import io
import struct
from dataclasses import dataclass
from pathlib import Path

import imagecodecs
import numpy as np

from inpaint.core.threads import parallel_map
from inpaint.media.formats import png_chunks
from inpaint.media.formats.png_chunks import Chunk
from inpaint.media.kinds import Format, check_size, read_head
from inpaint.media.palette import Palette, pack_rows
from inpaint.media.picture import Still, full_scale

_GREY, _RGB, _INDEXED = 0, 2, 3
_COLOR_TYPES = {1: _GREY, 2: 4, 3: _RGB, 4: 6}  # by the number of channels
_STRIP_BYTES = 1 << 19  # filtered at a time, so that the temporaries stay in the cache
_LARGE_BYTES = 1 << 23  # past this, the quickest level: twice as fast, and about 3% larger on photos
_CHUNK_BYTES = 1 << 22


@dataclass(frozen=True)
class PngLayout:
    bits: int
    color_type: int
    chunks: list[Chunk]


def read(path: Path, max_pixels: int) -> Still:
    name, width, height, bits, color_type = struct.unpack(">12x4sIIBB", read_head(path, 26))
    if name != b"IHDR":
        raise ValueError("it has no header")
    check_size(path, width, height, max_pixels)
    data = path.read_bytes()
    layout = PngLayout(bits, color_type, png_chunks.lasting_chunks(data))
    palette = _read_palette(data, layout) if color_type == _INDEXED or bits < 8 else None
    pixels = palette.pixels() if palette else imagecodecs.png_decode(data)
    return Still(
        pixels,
        Format.PNG,
        png_chunks.metadata_of(layout.chunks),
        palette=palette,
        layout=layout,
        extras=png_chunks.extra_words(layout.chunks),
        dropped=png_chunks.dropped_words(data),
    )


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    layout = still.layout or PngLayout(
        8 * still.pixels.itemsize, _COLOR_TYPES[still.channels], png_chunks.chunks_for(still.metadata)
    )
    if still.palette:
        rows = pack_rows(still.palette.indices, layout.bits)
    elif still.has_alpha and layout.color_type in (_GREY, _RGB):
        rows = _with_color_key(still, dict(layout.chunks)[b"tRNS"])
    else:
        rows = still.pixels
    filtered = _filtered(rows, plain=still.palette is not None)
    stream = memoryview(imagecodecs.deflate_encode(filtered, 1 if filtered.size > _LARGE_BYTES else 6))
    header = struct.pack(">IIBB3x", *still.pixels.shape[1::-1], layout.bits, layout.color_type)
    with path.open("wb") as file:
        file.write(png_chunks.SIGNATURE)
        png_chunks.write_chunk(file, b"IHDR", header)
        for name, content in layout.chunks:
            png_chunks.write_chunk(file, name, content)
        for start in range(0, len(stream), _CHUNK_BYTES):
            png_chunks.write_chunk(file, b"IDAT", stream[start : start + _CHUNK_BYTES])
        png_chunks.write_chunk(file, b"IEND", b"")
    return []


def _read_palette(data: bytes, layout: PngLayout) -> Palette:
    from inpaint.media.formats.pillow import open_image, palette_of, pixels_of

    bare = io.BytesIO()  # Pillow refuses a file for metadata that it finds too large
    bare.write(png_chunks.SIGNATURE)
    for name, content in png_chunks.read_chunks(data):
        if name in (b"IHDR", b"PLTE", b"tRNS", b"IDAT"):
            png_chunks.write_chunk(bare, name, content)
    png_chunks.write_chunk(bare, b"IEND", b"")
    with open_image(bare, Format.PNG) as image:
        if layout.color_type == _INDEXED:
            palette = palette_of(image)
            return Palette(palette.colors[: 2**layout.bits], palette.indices)
        greys = Palette.of_greys(pixels_of(image.convert("L")) >> (8 - layout.bits), layout.bits)
    if (key := dict(layout.chunks).get(b"tRNS")) is None:
        return greys
    alpha = np.where(np.arange(len(greys.colors)) == int.from_bytes(key), 0, 255).astype(np.uint8)
    return Palette(np.column_stack([greys.colors, alpha]), greys.indices)


def _with_color_key(still: Still, key_bytes: bytes) -> np.ndarray:
    """The pixels of a file in which one colour stands for transparency, and only there."""
    key = np.frombuffer(key_bytes, ">u2").astype(still.pixels.dtype)
    color = np.atleast_3d(still.color).copy()
    color[(color == key).all(axis=2), -1] ^= 1
    color[still.pixels[..., -1] < full_scale(color.dtype) / 2] = key
    return color


def _filtered(pixels: np.ndarray, *, plain: bool) -> np.ndarray:
    """(H, 1 + bytes in a row): each row's filter type, then its bytes less their prediction."""
    height, row_bytes, step = len(pixels), pixels[0].nbytes, pixels[0, 0].nbytes
    filtered = np.empty((height, 1 + row_bytes), np.uint8)
    strip_rows = max(1, _STRIP_BYTES // row_bytes)

    def filter_strip(top: int) -> None:
        strip = np.ascontiguousarray(
            pixels[max(top - 1, 0) : top + strip_rows], pixels.dtype.newbyteorder(">")
        )
        rows = np.zeros((len(strip) + (top == 0), step + row_bytes), np.uint8)  # zeros above and to the left
        rows[-len(strip) :, step:] = strip.reshape(len(strip), -1).view(np.uint8)
        kind = 0 if plain else _best_filter(rows[len(rows) // 2 - 1 :][:3], step)
        filtered[top : top + strip_rows, 0] = kind
        filtered[top : top + strip_rows, 1:] = _residuals(rows, step, kind)

    parallel_map(filter_strip, range(0, height, strip_rows))
    return filtered


def _best_filter(sample: np.ndarray, step: int) -> int:
    """Of left, above and their mean. The Paeth filter gains little on them, and is ten times the work."""
    return min((1, 2, 3), key=lambda kind: np.abs(_residuals(sample, step, kind).view(np.int8)).sum())


def _residuals(rows: np.ndarray, step: int, kind: int) -> np.ndarray:
    here, left, above = rows[1:, step:], rows[1:, :-step], rows[:-1, step:]
    if kind == 3:
        return here - ((left & above) + ((left ^ above) >> 1))  # their mean, with no overflow
    return here if kind == 0 else here - (left if kind == 1 else above)
