"""Flattening, growing and stretching a mask, whose first two axes are those of a picture."""

import numpy as np

_BAND_ROWS = 1024  # distances take four bytes a pixel, so a huge mask is grown a band at a time


def dilate(missing: np.ndarray, radius: int) -> np.ndarray:
    """Add every pixel whose distance from the hole rounds to ``radius`` or less."""
    if not radius:
        return missing
    if missing.ndim > 2:
        return np.stack([dilate(plane, radius) for plane in np.moveaxis(missing, -1, 0)], axis=-1)
    import cv2

    radius = min(radius, sum(missing.shape))
    grown = missing.copy()
    for top in range(0, len(missing), _BAND_ROWS):
        rows = slice(max(top - radius, 0), top + _BAND_ROWS + radius)
        used = np.flatnonzero(missing[rows].any(axis=0))
        if used.size:
            window = rows, slice(max(used[0] - radius, 0), used[-1] + radius + 1)
            known = np.ascontiguousarray(~missing[window]).view(np.uint8)
            grown[window] |= cv2.distanceTransform(known, cv2.DIST_L2, cv2.DIST_MASK_PRECISE) < radius + 0.5
    return grown


def stretch(missing: np.ndarray, height: int, width: int) -> np.ndarray:
    """Resize a mask. In shrinking, a pixel is missing if any under it was, so thin scratches survive."""
    for axis, size in enumerate((height, width)):
        old = missing.shape[axis]
        if size < old:
            missing = np.logical_or.reduceat(missing, np.arange(size) * old // size, axis=axis)
        else:
            missing = missing.take((2 * np.arange(size) + 1) * old // (2 * size), axis=axis)
    return missing
