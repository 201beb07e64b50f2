"""Linear operators, and the problem that every solver is given."""

from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any, Protocol

import numpy as np

from inpaint.completion.algebra import norm

_POWER_STEPS = 20  # gives an operator's norm within a few per cent


class Operator(Protocol):
    """A linear map from tensors of ``shape`` to vectors of measurements."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def forward(self, tensor: np.ndarray) -> np.ndarray: ...

    def adjoint(self, measurements: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class Sampling:
    """Picks the entries at ``indices``, which are ascending positions in the flattened tensor."""

    shape: tuple[int, ...]
    indices: np.ndarray

    def forward(self, tensor: np.ndarray) -> np.ndarray:
        return tensor.take(self.indices)

    def adjoint(self, measurements: np.ndarray) -> np.ndarray:
        tensor = np.zeros(prod(self.shape), measurements.dtype)
        tensor[self.indices] = measurements
        return tensor.reshape(self.shape)

    def replaced(self, tensor: np.ndarray, measurements: np.ndarray) -> np.ndarray:
        """A copy of ``tensor`` that has ``measurements`` at the known entries."""
        entries = tensor.flatten()
        entries[self.indices] = measurements
        return entries.reshape(self.shape)

    @property
    def ratio(self) -> float:
        return len(self.indices) / prod(self.shape)


@dataclass(frozen=True)
class MatrixOperator:
    """Applies a SciPy ``LinearOperator`` to the tensor flattened in C order."""

    shape: tuple[int, ...]
    matrix: Any

    def forward(self, tensor: np.ndarray) -> np.ndarray:
        return np.array(self.matrix.matvec(tensor.astype(np.float64).ravel()), np.float64).ravel()

    def adjoint(self, measurements: np.ndarray) -> np.ndarray:
        return np.array(self.matrix.rmatvec(measurements.astype(np.float64)), np.float64).reshape(self.shape)

    def squared_norm(self) -> float:
        """The largest eigenvalue of A*A, from below, by power iteration."""
        tensor = np.random.default_rng(0).standard_normal(self.shape)
        for _ in range(_POWER_STEPS):
            tensor = self.adjoint(self.forward(tensor / norm(tensor)))
        return norm(tensor)


@dataclass(frozen=True)
class Problem:
    """Find a tensor X of low rank with ``operator.forward(X)`` close to ``measurements``."""

    operator: Operator
    measurements: np.ndarray

    @property
    def shape(self) -> tuple[int, ...]:
        return self.operator.shape

    @property
    def sampling(self) -> Sampling:
        """The operator, for the solvers that work on known entries only."""
        if not isinstance(self.operator, Sampling):
            raise TypeError("this solver needs known entries, not a general operator")
        return self.operator

    def misfit(self, estimate: np.ndarray) -> np.ndarray:
        """A(X) − b."""
        return self.operator.forward(estimate) - self.measurements

    def relative(self, misfit: np.ndarray) -> float:
        """The size of ``misfit`` against that of the measurements."""
        return norm(misfit) / self._size

    @cached_property
    def _size(self) -> float:
        return norm(self.measurements) or 1.0
