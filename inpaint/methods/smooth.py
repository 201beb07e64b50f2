"""A quick smooth fill."""

import cv2
import numpy as np


def smooth_fill(values: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Fill (H, W, C) ``values`` smoothly, in float32. ``missing`` is (H, W) or (H, W, C)."""
    known = np.broadcast_to(~np.atleast_3d(missing), values.shape)
    planes = [
        _pull_push(
            np.where(known[..., c], values[..., c], 0).astype(np.float32), known[..., c].astype(np.float32)
        )
        for c in range(values.shape[2])
    ]
    return np.stack(planes, axis=2)


def _pull_push(weighted: np.ndarray, weight: np.ndarray) -> np.ndarray:
    mean = weighted / np.maximum(weight, 1e-12)
    if max(weight.shape) <= 1 or weight.min() >= 1:
        return mean
    trust = np.minimum(weight, 1)
    coarse = _pull_push(4 * cv2.pyrDown(mean * trust), 4 * cv2.pyrDown(trust))
    return trust * mean + (1 - trust) * cv2.resize(coarse, weight.shape[::-1])
