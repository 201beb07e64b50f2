"""The channels of a tile, turned to their principal components.

The first component carries nearly all the detail, so most of the work is done on it alone.
"""

from collections.abc import Callable
from functools import reduce
from operator import iadd

import numpy as np

from inpaint.methods.colour import principal_axes
from inpaint.methods.kernels.canvas import Canvas

_FLAT = 1e-3  # the variance, on 0-255, below which a component is left as it is
_LARGEST_GAIN = 30.0  # more would couple the channels better, but slow the solver down


class Channels:
    """The components of (T, H, W, C) ``values``, as ``planes`` on a canvas.

    The channels are ``coupled`` when each has its own missing entries. Then a known channel says much
    about the others at its pixel, and all components are solved together.
    """

    def __init__(self, canvas: Canvas, values: np.ndarray) -> None:
        self.canvas = canvas
        self.coupled = len(canvas.unknown) > 1
        mean, basis, variances = principal_axes(values.reshape(-1, values.shape[3]))
        self.basis = basis if self.coupled else basis[: max(1, np.count_nonzero(variances > _FLAT))]
        self.original = canvas.planes_of(values)
        self.planes = _mix(self.basis, self.original - mean[:, None])
        self.start = canvas.take(self.planes)

    def values(self) -> np.ndarray:
        """The (T, H, W, C) values, with the changes made to ``planes``."""
        change = _mix(self.basis.T * len(self.original), self.canvas.take(self.planes) - self.start)
        result = self.original.copy()
        self.canvas.put(result, self.canvas.take(result) + change)
        return self.canvas.values_of(result)

    def gains(self, whitened: np.ndarray) -> np.ndarray:
        """Each component's weight in the penalty, as (components, 1, 1): the less detail, the more."""
        if not self.coupled:
            return np.ones((len(self.planes), 1, 1), np.float32)
        detail = (
            np.square(np.diff(self.canvas.take(whitened), axis=2)).mean(axis=(1, 2), keepdims=True) + _FLAT
        )
        return np.minimum(detail.max() / detail, _LARGEST_GAIN)

    def preconditioner(self, diagonal: np.ndarray, gains: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Divide by the Hessian's ``diagonal`` on the missing entries, and hold all others still."""
        # The floor stills the pixels that only the fringe of a group reaches.
        reached = diagonal > 0
        floor = 1e-2 * np.median(diagonal[reached][::7]) if reached.any() else 1
        scale = self.canvas.unknown * reached / np.maximum(diagonal, floor)
        if not self.coupled:
            return lambda residual: residual * scale
        scale /= _mix(np.square(self.basis.T), gains)
        return lambda residual: _mix(self.basis, scale * _mix(self.basis.T, residual))


def _mix(matrix: np.ndarray, planes: np.ndarray) -> np.ndarray:
    """``matrix`` times the first axis of ``planes``. Not by BLAS, whose sums may depend on its threads."""
    return reduce(iadd, map(np.multiply.outer, np.ascontiguousarray(matrix.T), planes))
