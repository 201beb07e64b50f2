"""Keeping the colour of the damage out of its own fill.

Lossy formats store colour at half size, so paint tints the known pixels around it, and a fill that
trusted them would paint the hole again. Their brightness is stored in full, and stays.
"""

import cv2
import numpy as np

from inpaint.core.boxes import Box, bounds, overlap, whole_box
from inpaint.core.morphology import dilate
from inpaint.core.values import any_channel, cast_like
from inpaint.media.picture import COLOUR_REACH

_NEAR, _FAR = 2.0, 5.0  # pixels, as Gaussian widths: where a clean colour is taken from
_FAR_WEIGHT = 0.05  # so small that the far ones count only between close strokes, as in lettering
_LEAST_CLEAN = 0.002  # weight of clean pixels; in dense damage there is nothing better than the rim
_PAINT = 20 / 255  # how far the hole's colour must be from its surroundings' to have tinted them
_TILE, _MARGIN = 256, 24  # pixels
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def without_bleed(
    pixels: np.ndarray, missing: np.ndarray, white: float, area: Box | None = None
) -> np.ndarray:
    """(H, W, 3) ``pixels`` with the rim of the (H, W) hole recoloured; the same array if none is tinted.

    Outside ``area``, some of the rim may stay as it is.
    """
    cleaned, area = pixels, area or whole_box(missing.shape)
    for top, left in np.ndindex(*(-(-side // _TILE) for side in missing.shape)):
        tile = Box(0, 0, _TILE, _TILE).moved(top * _TILE, left * _TILE)
        reach = tile.grown(COLOUR_REACH, missing.shape)
        if not overlap(tile, area).area or (hole := bounds(missing[reach.slices])) is None:
            continue
        rim = overlap(hole.moved(reach.top, reach.left).grown(COLOUR_REACH, missing.shape), tile)
        window = rim.grown(_MARGIN, missing.shape)
        tinted, colors = (
            each[rim.within(window).slices]
            for each in _recolored(pixels[window.slices], missing[window.slices], white)
        )
        if tinted.any():
            cleaned = pixels.copy() if cleaned is pixels else cleaned
            cleaned[rim.slices][tinted] = cast_like(colors[tinted], pixels.dtype)
    return cleaned


def _recolored(pixels: np.ndarray, missing: np.ndarray, white: float) -> tuple[np.ndarray, np.ndarray]:
    """Which pixels are tinted, and every pixel with the colour of the clean ones near it."""
    luma = (pixels @ _LUMA)[..., None]
    near = dilate(missing, COLOUR_REACH)
    clean, clean_share = _local_mean(pixels - luma, ~near)
    paint, _ = _local_mean(pixels - luma, missing)
    differs = any_channel(np.abs(paint - clean) > _PAINT * white)
    return near & ~missing & differs & (clean_share > _LEAST_CLEAN), luma + clean


def _local_mean(values: np.ndarray, counted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    def blurred(plane: np.ndarray) -> np.ndarray:
        return cv2.GaussianBlur(plane, (0, 0), _NEAR) + _FAR_WEIGHT * cv2.GaussianBlur(plane, (0, 0), _FAR)

    share = blurred(counted.astype(np.float32))
    return blurred(values * counted[..., None]) / np.maximum(share, 1e-6)[..., None], share
