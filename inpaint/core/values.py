"""Between the caller's arrays and those that the methods work on."""

from functools import reduce

import numpy as np


def cast_like(values: np.ndarray, dtype: np.dtype | type[np.generic]) -> np.ndarray:
    """Convert floats to ``dtype``, rounding them and holding them to its range."""
    kind: np.dtype = np.dtype(dtype)
    if kind.kind == "b":
        return values >= 0.5
    if kind.kind == "f":
        largest = min(np.finfo(kind).max, np.finfo(values.dtype).max)
        return np.clip(values, -largest, largest).astype(kind)
    if kind.kind not in "ui":
        return values.astype(kind)
    limits = np.iinfo(kind)
    if kind.itemsize <= 2:
        return np.clip(np.rint(values), limits.min, limits.max).astype(kind)
    # The largest 64-bit integers round up to a float that is out of range.
    highest = np.nextafter(float(limits.max), 0) if kind.itemsize == 8 else limits.max
    return np.clip(np.rint(values.astype(np.float64)), limits.min, highest).astype(kind)


def paste(original: np.ndarray, filled: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """A copy of ``original`` with its ``missing`` entries, and no others, taken from ``filled``."""
    result = original.copy()
    taken = filled[missing]
    result[missing] = taken if taken.dtype == original.dtype else cast_like(taken, original.dtype)
    return result


def any_channel(marks: np.ndarray) -> np.ndarray:
    """The (H, W) pixels of (H, W[, C]) ``marks`` that are true in some channel."""
    return _across_channels(np.logical_or, marks)


def every_channel(marks: np.ndarray) -> np.ndarray:
    """The (H, W) pixels of (H, W[, C]) ``marks`` that are true in all channels."""
    return _across_channels(np.logical_and, marks)


def _across_channels(combine: np.ufunc, marks: np.ndarray) -> np.ndarray:
    """Plane by plane, which is far quicker than reducing a short last axis. One channel gives a view."""
    return marks if marks.ndim == 2 else reduce(combine, np.moveaxis(marks, 2, 0))
