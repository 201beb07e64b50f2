"""Two fills that work along the axes of an array: straight lines, and each axis's covariance."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from inpaint.completion.algebra import mode_product, unfold

_RIDGES = np.geomspace(1, 1e-3, 12)  # of the data's variance; a lower end gains nothing on real arrays
_STEPS = 12  # conjugate-gradient steps for each ridge


def interpolate(values: np.ndarray, missing: np.ndarray, axis: int) -> np.ndarray:
    """Join the known entries along ``axis`` by straight lines. A fibre with none gets the array's mean."""
    length = values.shape[axis]
    fibres, gaps = np.moveaxis(values, axis, -1), np.moveaxis(missing, axis, -1)
    places = np.arange(length, dtype=np.int32)
    before = np.maximum.accumulate(np.where(gaps, -1, places), axis=-1)[gaps]
    after = np.minimum.accumulate(np.where(gaps, length, places)[..., ::-1], axis=-1)[..., ::-1][gaps]
    before, after = np.where(before < 0, after, before), np.where(after == length, before, after)
    *fibre, place = np.nonzero(gaps)
    first, last = (fibres[*fibre, np.clip(end, 0, length - 1)] for end in (before, after))
    lines = first + (last - first) * (place - before) / np.maximum(after - before, 1)
    filled = values.copy()
    np.moveaxis(filled, axis, -1)[gaps] = np.where(after < 0, values[~missing].mean(), lines)
    return filled


def fill_by_covariance(values: np.ndarray, missing: np.ndarray, axes: list[int]) -> np.ndarray:
    """Make the fibres along ``axes`` most likely under their own covariance, which is estimated in turn.

    That lowers the log-determinant of each unfolding: a soft rank, which keeps weak components too.
    """
    known, gaps = values[~missing], np.flatnonzero(missing)
    mean, spread = known.mean(), known.std() or 1
    estimate = np.where(missing, 0, (values - mean) / spread).astype(np.float32)
    precisions: dict[int, np.ndarray] = {}

    def gradient(array: np.ndarray) -> np.ndarray:
        parts = (mode_product(array, matrix, axis).take(gaps) for axis, matrix in precisions.items())
        return sum(parts, np.zeros(len(gaps), array.dtype))

    def curvature(step: np.ndarray) -> np.ndarray:
        array = np.zeros_like(estimate)
        array.put(gaps, step)
        return gradient(array)

    system = LinearOperator((len(gaps), len(gaps)), curvature, dtype=np.float32)
    for ridge in _RIDGES:
        for axis in axes:
            rows = unfold(estimate, axis)
            covariance = rows @ rows.T / rows.shape[1] + ridge * np.eye(len(rows))
            precisions[axis] = np.linalg.inv(covariance).astype(np.float32)
        step, _ = cg(system, -gradient(estimate), atol=1e-6, maxiter=_STEPS)
        estimate.put(gaps, estimate.take(gaps) + step)
    return estimate * spread + mean
