"""A photo as the finders of watermarks and spots look at it."""

import cv2
import numpy as np

from inpaint.media.clip.frame import as_rgb
from inpaint.media.picture import Model, Still, rescale

_SMALLEST_SIDE = 32  # pixels


def is_photo(still: Still) -> bool:
    """Inks and bands blend by other rules than light."""
    is_light = still.model is Model.LIGHT and still.pixels.dtype.kind in "uf"
    return is_light and min(still.pixels.shape[:2]) >= _SMALLEST_SIDE


def shown(still: Still) -> np.ndarray:
    """As 8-bit RGB."""
    return np.ascontiguousarray(as_rgb(np.atleast_3d(rescale(still.color, np.uint8))))


def slopes(plane: np.ndarray) -> np.ndarray:
    """(H, W, 2), across and down, for each pixel."""
    return cv2.merge([cv2.Sobel(plane, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1))])
