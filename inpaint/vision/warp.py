"""Moving a picture: as a whole by a motion, or pixel by pixel along a flow.

A motion is a 3×3 matrix that takes (x, y, 1) in one picture to its place in another. A flow is (h, w, 2).
"""

from functools import lru_cache

import cv2
import numpy as np

_SMALLEST_SIDE = 32  # pixels; OpenCV's flow needs room for its patches


def shift(by: np.ndarray | tuple[float, float]) -> np.ndarray:
    return np.array([[1, 0, by[0]], [0, 1, by[1]], [0, 0, 1]], float)


def scaling(across: float, down: float | None = None) -> np.ndarray:
    """As `cv2.resize` does it, about the corner of the first pixel and not its centre."""
    return shift((-0.5, -0.5)) @ np.diag([across, down or across, 1]) @ shift((0.5, 0.5))


def moved(points: np.ndarray, motion: np.ndarray) -> np.ndarray:
    """Where (..., 2) ``points`` go."""
    return cv2.perspectiveTransform(np.reshape(points, (-1, 1, 2)), motion).reshape(points.shape)


def warp(
    values: np.ndarray, motion: np.ndarray, shape: tuple[int, ...], *, flags: int = cv2.INTER_LINEAR
) -> np.ndarray:
    """``values`` after a ``motion``, in a picture of ``shape``. Bytes repeat their border; floats do not."""
    border = cv2.BORDER_REPLICATE if values.dtype == np.uint8 else cv2.BORDER_CONSTANT
    return cv2.warpPerspective(values, motion, (shape[1], shape[0]), flags=flags, borderMode=border)


@lru_cache(maxsize=4)
def places(shape: tuple[int, int]) -> np.ndarray:
    """The (h, w, 2) x and y of each pixel."""
    return cv2.merge(list(np.indices(shape, np.float32)[::-1]))


def pulled(values: np.ndarray, flow: np.ndarray, flags: int = cv2.INTER_LINEAR) -> np.ndarray:
    """``values`` looked up where ``flow`` points."""
    return cv2.remap(values, places(flow.shape[:2]) + flow, None, flags, None, cv2.BORDER_REPLICATE)


def dense_flow(now: np.ndarray, before: np.ndarray, *, is_small: bool = False) -> np.ndarray:
    """For each pixel of the grey bytes ``now``, the (x, y) way to its place in ``before``.

    It is quicker if the way ``is_small``, as when the motion of the whole has been undone.
    """
    if min(now.shape) < _SMALLEST_SIDE:
        return np.zeros((*now.shape, 2), np.float32)
    solver = cv2.DISOpticalFlow_create(cv2.DISOpticalFlow_PRESET_FAST)
    solver.setFinestScale(1)
    if is_small:
        solver.setCoarsestScale(2 if min(now.shape) < 96 else 3)
        solver.setVariationalRefinementIterations(2)
    return solver.calc(now, before, None)
