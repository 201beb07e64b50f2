"""The tangent space of the tensors of one rank, and the Gauss–Newton step in it."""

from collections.abc import Sequence

import numpy as np

from inpaint.completion.algebra import mode_product, norm
from inpaint.completion.tucker.chain import Chain, partials_of
from inpaint.completion.tucker.model import TuckerModel, padded, truncated


class TangentSpace:
    """Small changes of a model, in orthonormal coordinates packed into one vector.

    The coordinates are the core's change and, for each mode, the factor's change times the singular
    values. A factor changes only across its own span; the core covers the rest.
    """

    def __init__(self, model: TuckerModel, chain: Chain) -> None:
        self.model, self.chain = model, chain
        self.factors: list[np.ndarray] = [factor.astype(chain.quick_type) for factor in model.factors]
        self.spectra: list[np.ndarray] = [values.astype(chain.quick_type) for values in model.spectra]
        self.partials = partials_of(chain, model.core.astype(chain.quick_type), self.factors)
        self.ends = np.cumsum([model.core.size, *(factor.size for factor in model.factors)])[:-1]

    def forward(self, vector: np.ndarray) -> np.ndarray:
        """How the measurements change along ``vector``."""
        change, turns = self._unpack(vector)
        for mode, partial in zip(self.chain.modes, self.partials, strict=True):
            change = self.chain.expand(mode, [self.factors[mode], turns[mode]], [change, partial])
        return self.chain.observe(change).astype(vector.dtype, copy=False)

    def adjoint(self, measurements: np.ndarray) -> np.ndarray:
        """The adjoint of `forward`."""
        change = self.chain.spread(measurements)
        turns = list(self.factors)
        for mode, partial in zip(self.chain.modes[::-1], self.partials[::-1], strict=True):
            factor = self.factors[mode]
            turn = self.chain.correlate(mode, partial, change)
            change = self.chain.contract(mode, factor, change)
            turns[mode] = (turn - factor @ (factor.T @ turn)) / self.spectra[mode]
        return np.concatenate([part.ravel() for part in (change, *turns)], dtype=self.chain.quick_type)

    def position(self, scale: float) -> np.ndarray:
        """The model itself, which lies in its own tangent space, times ``scale``."""
        vector = np.zeros(self.ends[-1] + self.factors[-1].size, self.chain.quick_type)
        vector[: self.ends[0]] = scale * self.model.core.ravel()
        return vector

    def moved(self, vector: np.ndarray) -> TuckerModel:
        """Add ``vector`` to the model, and threshold the sum back to the model's rank."""
        model = self.model
        change, turns = self._unpack(vector.astype(np.float64))
        bases = [extended(factor, turn) for factor, turn in zip(model.factors, turns, strict=True)]
        core = padded(model.core + change.reshape(model.rank), [basis.shape[1] for basis in bases])
        for mode, (basis, turn) in enumerate(zip(bases, turns, strict=True)):
            block = [slice(own) for own in model.rank]
            block[mode] = slice(None)
            core[tuple(block)] += mode_product(model.core, basis.T @ turn, mode)
        return truncated(core, bases, model.rank)

    def _unpack(self, vector: np.ndarray) -> tuple[np.ndarray, Sequence[np.ndarray]]:
        change, *parts = np.split(vector, self.ends)
        return change, [
            part.reshape(-1, len(values)) / values for part, values in zip(parts, self.spectra, strict=True)
        ]


def extended(factor: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """``factor``, followed by orthonormal columns that complete the span of ``directions``."""
    basis = np.linalg.qr(np.hstack([factor, directions]))[0]
    basis[:, : factor.shape[1]] = factor  # the same up to sign
    return basis


def least_squares(
    space: TangentSpace,
    residual: np.ndarray,
    ignored: np.ndarray,
    weights: np.ndarray,
    limit: int,
    tolerance: float,
) -> tuple[np.ndarray, int]:
    """The tangent vector that best explains ``residual``, but for its entries at ``ignored``.

    ``weights`` set the squared coordinates of the moved model against the squared misfit.
    Conjugate gradients run for ``limit`` steps, or until the gradient has fallen to ``tolerance`` times
    its first size. Also returns the number of steps.
    """
    remaining = residual.copy()
    remaining[ignored] = 0
    size = norm(remaining)  # working at unit size keeps float32 in range
    remaining = (remaining / size).astype(space.chain.quick_type)
    weights = weights.astype(space.chain.quick_type)
    position = space.position(1 / size)
    direction = gradient = space.adjoint(remaining) - weights * position
    vector = np.zeros_like(gradient)
    power = first_power = float(gradient @ gradient)
    for step in range(1, limit + 1):
        image = space.forward(direction)
        image[ignored] = 0
        curvature = float(image @ image) + float(direction @ (weights * direction))
        if curvature == 0:
            break
        vector += power / curvature * direction
        if step == limit:
            break
        remaining -= power / curvature * image
        gradient = space.adjoint(remaining) - weights * (position + vector)
        previous, power = power, float(gradient @ gradient)
        if power < tolerance**2 * first_power:
            break
        direction = gradient + power / previous * direction
    return size * vector.astype(np.float64), step
