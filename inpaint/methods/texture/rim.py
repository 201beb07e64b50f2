"""Joining a fill to the known pixels around it."""

import cv2
import numpy as np

from inpaint.methods.kernels.smooth import spread
from inpaint.methods.texture.settings import TUNING


def rim_of(hole: np.ndarray, tainted: np.ndarray) -> np.ndarray:
    """The known pixels that touch the (H, W) ``hole``."""
    return cv2.dilate(hole.astype(np.uint8), None).view(bool) & ~tainted


def bridge(mismatch: np.ndarray, rim: np.ndarray) -> np.ndarray:
    """Carry the (H, W, C) ``mismatch`` at the ``rim`` into the hole.

    A small one is a change of light, and holds for the whole hole. A large one is an edge out of
    place, which would smear if it were carried far: it fades within a few pixels.
    """
    if not rim.any():
        return np.zeros_like(mismatch)
    size = np.linalg.norm(mismatch[rim], axis=1, keepdims=True)
    small = np.zeros_like(mismatch)
    small[rim] = mismatch[rim] * np.minimum(1, TUNING.light * np.median(size) / (size + 1e-6))
    broad = spread(small, rim)
    sigma = TUNING.fade
    nearness = cv2.GaussianBlur(rim.astype(np.float32), (0, 0), sigma) + np.float32(0.02 / sigma)
    rest = np.atleast_3d(cv2.GaussianBlur((mismatch - broad) * rim[..., None], (0, 0), sigma))
    return broad + rest / nearness[..., None]
