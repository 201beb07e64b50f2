"""Unfoldings, singular vectors and ranks.

TensorLy has some of these, but takes longer to import than most problems take to solve.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

Rank = tuple[int, ...]

# A Gram matrix squares the singular values, so it blurs those below about 1e-8 of the largest.
_SMALLEST_TRUSTED_EIGENVALUE = 1e-11  # as a share of the largest


def unfold(tensor: np.ndarray, mode: int) -> np.ndarray:
    """The matrix whose columns are the fibres along ``mode``."""
    return np.moveaxis(tensor, mode, 0).reshape(tensor.shape[mode], -1)


def fold(matrix: np.ndarray, mode: int, shape: Sequence[int]) -> np.ndarray:
    """The inverse of `unfold`. The length of ``mode`` is the matrix's, whatever ``shape`` says."""
    others = [length for axis, length in enumerate(shape) if axis != mode]
    return np.moveaxis(matrix.reshape(len(matrix), *others), 0, mode)


def mode_product(tensor: np.ndarray, matrix: np.ndarray, mode: int) -> np.ndarray:
    """Multiply every fibre along ``mode`` by ``matrix``."""
    return fold(matrix @ unfold(tensor, mode), mode, tensor.shape)


def expand(core: np.ndarray, factors: Sequence[np.ndarray]) -> np.ndarray:
    """Multiply every mode of ``core`` by its factor."""
    tensor = core
    for factor in reversed(factors):
        # Each product moves the last mode to the front, so none needs a transposed copy.
        tensor = factor @ tensor.reshape(-1, factor.shape[1]).T
    return tensor.reshape([len(factor) for factor in factors])


def leading_vectors(matrix: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The first ``count`` left singular vectors and values, through the smaller Gram matrix if it serves."""
    wide = matrix.shape[0] <= matrix.shape[1]
    squares, vectors = np.linalg.eigh(matrix @ matrix.T if wide else matrix.T @ matrix)
    squares, vectors = squares[::-1][:count], np.ascontiguousarray(vectors[:, ::-1][:, :count])
    if squares[-1] > _SMALLEST_TRUSTED_EIGENVALUE * squares[0]:
        values = np.sqrt(squares)
        return (vectors if wide else matrix @ (vectors / values)), values
    vectors, values, _ = np.linalg.svd(matrix, full_matrices=False)
    return vectors[:, :count], values[:count]


def norm(array: np.ndarray) -> float:
    """The Frobenius norm."""
    return float(np.linalg.norm(array))


def attainable_rank(rank: Sequence[int]) -> Rank:
    """Lower ``rank`` to one that a tensor can have: no mode's exceeds the product of the others'.

    Given a shape, this is the full rank.
    """
    return tuple(int(min(own, prod(rank) // own)) for own in rank)


def degrees_of_freedom(rank: Sequence[int], shape: Sequence[int]) -> int:
    """How many numbers it takes to single out a tensor of this rank."""
    rank = attainable_rank(rank)
    return prod(rank) + sum(own * (length - own) for own, length in zip(rank, shape, strict=True))
