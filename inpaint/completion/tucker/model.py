"""A tensor held as a core and orthonormal factors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inpaint.completion.algebra import Rank, attainable_rank, expand, fold, leading_vectors, unfold

# Below this share of the largest, a singular value is rounding error, and dividing by it is not safe.
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class TuckerModel:
    """A higher-order SVD: the rows of each unfolding of ``core`` are orthogonal, with norms ``spectra``."""

    core: np.ndarray
    factors: tuple[np.ndarray, ...]
    spectra: tuple[np.ndarray, ...]

    @property
    def rank(self) -> Rank:
        return self.core.shape

    def tensor(self) -> np.ndarray:
        return expand(self.core, self.factors)


def truncated(core: np.ndarray, bases: Sequence[np.ndarray], rank: Sequence[int]) -> TuckerModel:
    """The model of at most ``rank`` near to ``core`` times the orthonormal ``bases``."""
    factors = list(bases)
    while True:
        before, spectra = core.shape, []
        for mode, most in enumerate(attainable_rank(rank)):
            matrix = unfold(core, mode)
            vectors, values = leading_vectors(matrix, most)
            count = max(1, int(np.count_nonzero(values > _NEGLIGIBLE * values[0])))
            core = fold(vectors[:, :count].T @ matrix, mode, core.shape)
            factors[mode] = factors[mode] @ vectors[:, :count]
            spectra.append(values[:count])
        # Cutting one mode disturbs the others' orthogonality, so the last pass must cut nothing.
        if core.shape == before:
            return TuckerModel(np.ascontiguousarray(core), tuple(factors), tuple(spectra))


def padded(core: np.ndarray, shape: Sequence[int]) -> np.ndarray:
    """``core`` in the first corner of a tensor of zeros."""
    larger = np.zeros(shape)
    larger[tuple(map(slice, core.shape))] = core
    return larger
