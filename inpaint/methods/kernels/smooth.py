"""Quick smooth fills, from coarse to fine."""

from collections.abc import Callable

import cv2
import numpy as np

from inpaint.methods.kernels.canvas import Canvas

_LAPLACIAN = np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]]) / 4
_SQUARED_LAPLACIAN = (
    np.array([[0, 0, 1, 0, 0], [0, 2, -8, 2, 0], [1, -8, 20, -8, 1], [0, 2, -8, 2, 0], [0, 0, 1, 0, 0]]) / 16
)
_TENSION = 0.05  # the weight of the slope beside the curvature: it keeps a wide hole from overshooting
_STEPS = (8, 8)  # conjugate-gradient steps at each scale; the picture's border is mirrored anew between them
_ROUGH_STEPS = (6,)
_MOST_BANDS = 128  # that OpenCV takes at once


def smooth_fill(values: np.ndarray, missing: np.ndarray, *, roughly: bool = False) -> np.ndarray:
    """The biharmonic fill of (H, W, C) ``values``, in float32. ``missing`` is (H, W) or (H, W, C).

    A channel with no known value comes out as zero. ``roughly`` is good enough as another method's start.
    """
    holes = np.atleast_3d(missing)
    planes = np.moveaxis(values, 2, 0).astype(np.float32, order="C")
    np.copyto(planes, 0, where=np.moveaxis(holes, 2, 0))
    known = np.moveaxis(~holes, 2, 0).astype(np.float32, order="C")
    return np.ascontiguousarray(np.moveaxis(_fill(planes, known, _ROUGH_STEPS if roughly else _STEPS), 0, 2))


def spread(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Extend (H, W, C) ``values`` from their (H, W) ``known`` pixels like a membrane, with no overshoot."""
    weights = known.astype(np.float32)
    return _by_bands(lambda bands: _push_pull(bands * weights[..., None], weights), values)


def blurred(picture: np.ndarray, sigma: float) -> np.ndarray:
    """The Gaussian blur of an (H, W) or (H, W, C) ``picture``, in the same shape."""
    return _by_bands(lambda bands: cv2.GaussianBlur(bands, (0, 0), sigma).reshape(bands.shape), picture)


def local_mean(picture: np.ndarray, counted: np.ndarray, sigma: float) -> np.ndarray:
    """The Gaussian mean of an (H, W) or (H, W, C) ``picture``, with the (H, W) weights ``counted``."""
    weights = counted.astype(np.float32).reshape(*counted.shape, *[1] * (picture.ndim - 2))
    return blurred(picture * weights, sigma) / np.maximum(blurred(weights, sigma), 1e-6)


def _by_bands(function: Callable[[np.ndarray], np.ndarray], picture: np.ndarray) -> np.ndarray:
    if picture.ndim == 2 or picture.shape[2] <= _MOST_BANDS:
        return function(picture)
    starts = range(0, picture.shape[2], _MOST_BANDS)
    return np.dstack([function(picture[..., start : start + _MOST_BANDS]) for start in starts])


def _push_pull(weighted: np.ndarray, weights: np.ndarray) -> np.ndarray:
    means = weighted / np.maximum(weights, 1e-12)[..., None]
    if weights.size == 1 or weights.min() >= 1:
        return means
    trust = np.minimum(weights, 1)
    means *= trust[..., None]
    coarse = _push_pull(4 * np.atleast_3d(cv2.pyrDown(means)), 4 * cv2.pyrDown(trust))
    return means + (1 - trust)[..., None] * np.atleast_3d(cv2.resize(coarse, weights.shape[::-1]))


def _fill(planes: np.ndarray, known: np.ndarray, steps: tuple[int, ...]) -> np.ndarray:
    """Fill (C, H, W) ``planes`` where the count of ``known`` pixels behind an entry is zero."""
    holes = known == 0
    if not holes.any() or planes[0].size == 1:
        return planes
    counts = _halve(known)
    coarse = _fill(_halve(planes * known) / np.maximum(counts, 1), counts, steps)
    height, width = planes.shape[1:]
    enlarged = np.stack([cv2.resize(plane, None, fx=2, fy=2)[:height, :width] for plane in coarse])
    return _relax(np.where(holes, enlarged, planes), holes, steps)


def _halve(planes: np.ndarray) -> np.ndarray:
    """The sums of 2×2 blocks."""
    if planes.shape[1] % 2 or planes.shape[2] % 2:
        planes = np.pad(planes, ((0, 0), (0, planes.shape[1] % 2), (0, planes.shape[2] % 2)))
    rows = planes[:, ::2] + planes[:, 1::2]
    return rows[:, :, ::2] + rows[:, :, 1::2]


def _relax(start: np.ndarray, holes: np.ndarray, steps: tuple[int, ...]) -> np.ndarray:
    canvas = Canvas(np.moveaxis(holes, 0, 2)[None])
    planes = canvas.planes_of(np.moveaxis(start, 0, 2)[None])
    stencil = canvas.stencil(_SQUARED_LAPLACIAN + _TENSION * np.pad(_LAPLACIAN, 1))
    bent = np.zeros_like(planes)

    def bend(surface: np.ndarray) -> np.ndarray:
        return canvas.take(canvas.filter(surface, stencil, canvas.inside, bent))

    for count in steps:
        canvas.descend(planes, bend(planes), bend, lambda residual: residual * canvas.unknown, count)
    return canvas.interior(planes)[:, 0]
