"""AVIF of one frame. Pillow has the metadata but only 8 bits; imagecodecs has depth and lossless coding."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

import imagecodecs
import numpy as np

from inpaint.media.adapt import lost_metadata
from inpaint.media.exif import to_display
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
from inpaint.media.picture import Still, rescale
from inpaint.media.xmp_claims import GAIN_MAP

_QUALITY = 90
LOSSY = {"quality": _QUALITY, "subsampling": "4:4:4", "max_threads": 2}  # Pillow's options
_HEADER_BYTES = 1 << 16  # the boxes that describe the picture come first
_SRGB = (1, 13)  # the standard's codes for primaries and transfer
_UNSPECIFIED = (2, 2)
_USUAL_PRIMARIES, _USUAL_TRANSFERS = (1, 2, 5, 6), (1, 2, 6, 13)  # those two, and ordinary television's
_OTHER_ITEMS = {
    rb"infe.{8}tmap|aux:hdrgainmap": GAIN_MAP,
    rb"auxiliary:depth|auxid:2": "depth map",
    rb"aux:\w*matte": "portrait mattes",
    rb"thmb": "thumbnail",
    rb"\0\0\0\x0cclli": "HDR light levels",
    rb"\0\0\0\x20mdcv": "HDR mastering display",
    rb"\0\0\0\x10pasp(....)(?!\1)": "pixel aspect",
}


@dataclass(frozen=True)
class AvifLayout:
    bits: int = 12
    color: tuple[int, int] = _SRGB
    lossless: bool = False
    subsampled: bool = False


def check_declared_sizes(path: Path, max_pixels: int) -> None:
    """Check the sizes in the header of an AVIF or HEIF file."""
    for size in re.findall(rb"\0\0\0\x14ispe\0\0\0\0(.{8})", read_head(path, _HEADER_BYTES), re.DOTALL):
        width, height = struct.unpack(">II", size)
        check_size(path, width, height, max_pixels)


def other_items(path: Path) -> list[str]:
    """Words for what an AVIF or HEIF file's header lists besides the picture, its alpha and its metadata."""
    head = read_head(path, _HEADER_BYTES).partition(b"mdat")[0]
    return [words for mark, words in _OTHER_ITEMS.items() if re.search(mark, head, re.DOTALL)]


def colour_words(primaries: int, transfer: int) -> tuple[str, ...]:
    """Words for a colour space that is given by its numbers, unless it is the one that viewers assume."""
    is_usual = primaries in _USUAL_PRIMARIES and transfer in _USUAL_TRANSFERS
    return () if is_usual else ("colour space or HDR curve",)


def read(path: Path, max_pixels: int) -> Still:
    check_declared_sizes(path, max_pixels)
    layout = layout_of(path)
    with open_image(path, Format.AVIF) as image:
        check_size(path, *image.size, max_pixels)
        if layout.bits == 8:
            pixels = pixels_of(image)
        else:
            pixels = rescale(imagecodecs.avif_decode(path.read_bytes()), np.uint16, 2**layout.bits - 1)
        return Still(
            pixels,
            Format.AVIF,
            metadata_of(image.info),
            subsampled=layout.subsampled,
            layout=layout,
            extras=colour_words(*layout.color),
            dropped=tuple(dict.fromkeys([*previews_of(image.info), *other_items(path)])),
        )


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    layout = still.layout or AvifLayout()
    lossless = lossless or layout.lossless
    warnings = [] if lossless else ["Lossy AVIF changes every pixel a little. Use --lossless to avoid that."]
    is_plain = layout.color in (_SRGB, _UNSPECIFIED) or still.metadata.icc
    if still.pixels.dtype == np.uint8 and is_plain and not lossless:
        path.write_bytes(encoded(image_of(still), Format.AVIF, **LOSSY, **save_options(still.metadata)))
        return warnings
    path.write_bytes(_encoded_in_depth(still, layout, lossless))
    if still.pixels.dtype == np.uint16 and still.layout is None:
        warnings.append("AVIF cannot hold 16 bits: the picture was reduced to 12.")
    if lost := lost_metadata(still.metadata):
        warnings.append(f"This kind of AVIF is written without {lost}. Write .png or .tif to keep it.")
    return warnings


def _encoded_in_depth(still: Still, layout: AvifLayout, lossless: bool) -> bytes:
    bits = 8 if still.pixels.dtype == np.uint8 else layout.bits
    pixels = to_display(still.pixels, still.metadata.orientation)
    return imagecodecs.avif_encode(
        np.ascontiguousarray(rescale(pixels, pixels.dtype, new=2**bits - 1)),
        100 if lossless else _QUALITY,
        speed=6,
        bitspersample=bits,
        primaries=layout.color[0],
        transfer=layout.color[1],
    )


def layout_of(path: Path) -> AvifLayout:
    head = read_head(path, _HEADER_BYTES)
    coding = re.search(rb"av1C..(.)", head, re.DOTALL)
    flags = coding[1][0] if coding else 0
    bits = 8 if not flags & 0x40 else 12 if flags & 0x20 else 10
    color = re.search(rb"colrnclx(.{6})", head, re.DOTALL)
    primaries, transfer, matrix = struct.unpack(">3H", color[1]) if color else (*_UNSPECIFIED, 2)
    lossless = matrix == 0  # only lossless files skip YCbCr
    return AvifLayout(bits, (primaries, transfer), lossless, subsampled=bool(flags & 0x08))
