"""Spreading what is measured on a hole's rim over its inside."""

import cv2
import numpy as np


def spread(values: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """Interpolate (h, w, C) ``values``, which are zero where not ``measured``, ever more smoothly inwards.

    It is linear in ``values``, so noise that is added in one frame and taken away in the next leaves
    nothing behind. With nothing measured it is zero.
    """
    weight = measured.astype(np.float32)
    return _pull_push(cv2.merge([values, weight]))[..., :-1]


def _pull_push(weighted: np.ndarray) -> np.ndarray:
    """The last channel is the weight of the others."""
    height, width, depth = weighted.shape
    weight = weighted[..., -1].copy()
    if max(height, width) <= 2:
        mean = weighted.sum(axis=(0, 1)) / max(weight.sum(), 1e-12)
        return np.tile(mean, (height, width, 1))
    coarse = cv2.pyrUp(_pull_push(cv2.pyrDown(weighted) * 2), dstsize=(width, height))
    scale = 1 / np.maximum(weight, 1)
    return weighted * cv2.merge([scale] * depth) + coarse * cv2.merge([1 - weight * scale] * depth)
