"""The weave of a picture: how steeply it changes around each pixel, in each of four directions.

Where no source fits pixel for pixel, the one that differs least is the blandest, such as gravel for a
painted wall. Comparing weaves asks for the same contrast and the same run of lines, wherever they fall.
"""

import cv2
import numpy as np

from inpaint.methods.kernels.smooth import spread
from inpaint.methods.texture.align.settings import ALIGN

_ANGLES = np.arange(4) * np.pi / 4
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)], np.float32)  # across and down
MIRRORED = np.array([0, 3, 2, 1])  # the directions that they become in a mirror


def weave_of(light: np.ndarray, sound: np.ndarray) -> np.ndarray:
    """The (H, W, 4) root mean square slopes of ``light``, carried from its ``sound`` pixels to the rest."""
    blurred = cv2.GaussianBlur(light, (0, 0), ALIGN.weave_blur)
    slopes = np.dstack([cv2.Sobel(blurred, -1, *order, ksize=1, scale=0.5) for order in ((1, 0), (0, 1))])
    weights = sound.astype(np.float32)
    squares = np.square(cv2.transform(slopes, _DIRECTIONS.T.copy())) * weights[..., None]
    squares, weights = (cv2.GaussianBlur(each, (0, 0), ALIGN.weave_area) for each in (squares, weights))
    return spread(np.sqrt(squares / np.maximum(weights, 1e-3)[..., None]), sound)


def warped_weave(weave: np.ndarray, linear: np.ndarray) -> np.ndarray:
    """How the (4, S, K, N) ``weave`` of sources looks through (S, K, 2, 2) ``linear`` maps."""
    x, y = np.einsum("skij,jd->idsk", linear, _DIRECTIONS)[..., None]
    level, falling, upright, rising = np.square(weave)
    # A mean squared slope is a quadratic form in its direction, which the four directions determine.
    return np.sqrt(np.abs(x * x * level + y * y * upright + x * y * (falling - rising)))


def lines_of(weave: np.ndarray) -> np.ndarray:
    """From a (..., 4) ``weave``, the (3, ...) strength of the line there, and its normal's doubled angle.

    The strength is near 1 on a strong, straight edge. The angle is given as a cosine and a sine.
    """
    level, falling, upright, rising = np.moveaxis(np.square(weave), -1, 0)
    cosine, sine = level - upright, falling - rising
    size = np.sqrt(cosine * cosine + sine * sine) + np.float32(1e-6)
    return np.array([np.square(size / (level + upright + ALIGN.faint_line**2)), cosine / size, sine / size])
