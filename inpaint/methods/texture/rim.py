"""Joining a fill to the known pixels around it."""

import cv2
import numpy as np

from inpaint.methods.kernels.smooth import blurred, spread
from inpaint.methods.texture.settings import TUNING


def rim_of(hole: np.ndarray, tainted: np.ndarray) -> np.ndarray:
    """The known pixels that touch the (H, W) ``hole``."""
    return cv2.dilate(hole.astype(np.uint8), None).view(bool) & ~tainted


def bridge(mismatch: np.ndarray, rim: np.ndarray, most_light: float = np.inf) -> np.ndarray:
    """Carry the (H, W, C) ``mismatch`` at the ``rim`` into the hole.

    A small one, up to ``most_light``, is a change of light, and holds for the whole hole. A large one is an
    edge out of place, which would smear if it were carried far: it fades within a few pixels.
    """
    if not rim.any():
        return np.zeros_like(mismatch)
    size = np.linalg.norm(mismatch[rim], axis=1, keepdims=True)
    small = np.zeros_like(mismatch)
    light = min(TUNING.light * float(np.median(size)), most_light)
    small[rim] = mismatch[rim] * np.minimum(1, light / (size + 1e-6))
    broad = spread(small, rim)
    nearness = blurred(rim.astype(np.float32), TUNING.fade) + np.float32(TUNING.faded)
    rest = blurred((mismatch - broad) * rim[..., None], TUNING.fade)
    return broad + rest / nearness[..., None]
