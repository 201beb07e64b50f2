"""Keeping the colour of the damage out of its own fill.

Lossy formats store colour at half size, so paint tints the known pixels around it, and a fill that
trusted them would paint the hole again. Their brightness is stored in full, and stays.
"""

import cv2
import numpy as np

from inpaint.core.morphology import dilate
from inpaint.core.values import cast_like
from inpaint.media.picture import COLOUR_REACH

_NEAR, _FAR = 2.0, 5.0  # pixels, as Gaussian widths: where a clean colour is taken from
_FAR_WEIGHT = 0.05  # so small that the far ones count only between close strokes, as in lettering
_LEAST_CLEAN = 0.002  # weight of clean pixels; in dense damage there is nothing better than the rim
_PAINT = 20 / 255  # how far the hole's colour must be from its surroundings' to have tinted them
_TILE, _MARGIN = 256, 24  # pixels
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def without_bleed(pixels: np.ndarray, missing: np.ndarray, white: float) -> np.ndarray:
    """(H, W, 3) ``pixels`` with the rim of the (H, W) hole recoloured; the same array if none is tinted."""
    cleaned = pixels
    for top, left in np.ndindex(*(-(-side // _TILE) for side in missing.shape)):
        starts = top * _TILE, left * _TILE
        window = tuple(slice(max(start - _MARGIN, 0), start + _TILE + _MARGIN) for start in starts)
        if not missing[window].any():
            continue
        tinted, colors = _recolored(pixels[window], missing[window], white)
        inner = tuple(slice(min(start, _MARGIN), min(start, _MARGIN) + _TILE) for start in starts)
        if tinted[inner].any():
            cleaned = pixels.copy() if cleaned is pixels else cleaned
            cleaned[window][inner][tinted[inner]] = cast_like(colors[inner][tinted[inner]], pixels.dtype)
    return cleaned


def _recolored(pixels: np.ndarray, missing: np.ndarray, white: float) -> tuple[np.ndarray, np.ndarray]:
    """Which pixels are tinted, and every pixel with the colour of the clean ones near it."""
    luma = (pixels @ _LUMA)[..., None]
    near = dilate(missing, COLOUR_REACH)
    clean, clean_share = _local_mean(pixels - luma, ~near)
    paint, _ = _local_mean(pixels - luma, missing)
    differs = np.abs(paint - clean).max(axis=2) > _PAINT * white
    return near & ~missing & differs & (clean_share > _LEAST_CLEAN), luma + clean


def _local_mean(values: np.ndarray, counted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    def blurred(plane: np.ndarray) -> np.ndarray:
        return cv2.GaussianBlur(plane, (0, 0), _NEAR) + _FAR_WEIGHT * cv2.GaussianBlur(plane, (0, 0), _FAR)

    share = blurred(counted.astype(np.float32))
    return blurred(values * counted[..., None]) / np.maximum(share, 1e-6)[..., None], share
