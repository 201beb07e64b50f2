"""Square pieces of a picture, at full size or halved some times, for the page to show."""

import io
from dataclasses import replace

import numpy as np
from PIL import Image

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.core.errors import InputError
from inpaint.edit.session import Layer
from inpaint.media.picture import shown_range
from inpaint.review.compare import marked, shown, shrunk

SIDE = 512  # pixels
_MOST_HALVINGS = 12
_SENSOR_BITS = (8, 10, 12, 14)


def levels_of(color: np.ndarray) -> tuple[float, float]:
    """The values to show as black and as white. A camera may use only the lowest of 16 bits."""
    low, high = shown_range(color)
    if color.dtype == np.uint16:
        high = min([high, *(2**bits - 1 for bits in _SENSOR_BITS if color.max() < 2**bits)])
    return low, high


def tile_png(layer: Layer, levels: tuple[float, float], halvings: int, column: int, row: int) -> bytes:
    side = SIDE << min(max(halvings, 0), _MOST_HALVINGS)
    box = overlap(Box(0, 0, side, side).moved(row * side, column * side), whole_box(layer.still.pixels.shape))
    if not box.area:
        raise InputError("That tile lies outside the picture.")
    still = replace(layer.still, pixels=layer.still.pixels[box.slices]).as_light()
    pixels = shrunk(still.pixels, SIDE / side) if halvings else still.pixels
    if layer.tinted and (tinted := layer.tinted(box)).any():
        pixels = marked(pixels, tinted, levels, fit=False)
    else:
        pixels = shown(pixels, levels, fit=False)
    profile = still.metadata.icc if still.channels >= 3 else None
    # It never leaves this computer, so compressing it would only take time.
    Image.fromarray(pixels).save(file := io.BytesIO(), "png", compress_level=0, icc_profile=profile)
    return file.getvalue()
